"""Decides which curves of a layout are cut. Start at `selection`.

- `occurrences` lists each entity as often as it is shown, with what is in effect there.
- `layer_choice` and `look_choice` match the options with the drawing's layers, colours, linetypes.
- `selection` sorts the occurrences into those that are cut, left out or unknown.
- `whereabouts` says where else a drawing has geometry, if nothing is left to cut.
"""

from .occurrences import ShownEntity

__all__ = ["ShownEntity"]
