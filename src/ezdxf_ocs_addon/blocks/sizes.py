"""Counts what a block tree would expand to, without expanding it.

A few nested blocks can stand for more points than any memory holds, so every expansion is
counted first. The caller says what counts: points, entities or references. Each block is added
up once, from the inside out, in Python's integers, which cannot overflow.

>>> import ezdxf
>>> doc = ezdxf.new()
>>> _ = doc.blocks.new("BOLT").add_point((0, 0))
>>> _ = doc.blocks.new("PLATE").add_blockref("BOLT", (0, 0)).grid((2, 3), (1, 1))
>>> _ = doc.modelspace().add_blockref("PLATE", (0, 0)).grid((10, 10), (5, 5))
>>> Sizes(BlockTree(doc.modelspace()), of_span=len).total
600
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate

from .tree import BlockTree, Container, Contents, Item


def _only_contents(container: Container, inside: int) -> int:
    return inside


class Sizes:
    """The size of everything in a tree, once it is expanded.

    `of_span` gives the size of a span. `of_cell` gives the size of one cell of a container, from
    the container and the size of its contents. By default, a container adds nothing of its own.
    """

    def __init__(
        self,
        tree: BlockTree,
        of_span: Callable[[range], int],
        of_cell: Callable[[Container, int], int] = _only_contents,
    ) -> None:
        self._of_span = of_span
        self._of_cell = of_cell
        #: The size of each of the tree's contents, with all that is nested in it.
        self.of_contents: dict[Contents, int] = {}
        for contents in tree.contents:
            self.of_contents[contents] = sum(map(self.of_item, contents.items))
        #: The size of the whole tree.
        self.total = self.of_contents[tree.top]

    def of_cell(self, container: Container) -> int:
        """Return the size of one cell of a container."""
        return self._of_cell(container, self.of_contents[container.contents])

    def of_item(self, item: Item) -> int:
        """Return the size of a span, or of all cells of a container."""
        if isinstance(item, range):
            return self._of_span(item)
        return item.cells * self._of_cell(item, self.of_contents[item.contents])

    def starts_in(self, contents: Contents) -> list[int]:
        """Return, for each item of some contents, the size of the items before it."""
        return list(accumulate(map(self.of_item, contents.items), initial=0))[:-1]
