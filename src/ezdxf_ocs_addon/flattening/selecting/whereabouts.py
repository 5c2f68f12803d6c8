"""Says where a drawing has geometry outside the layout that was to be cut."""

from __future__ import annotations

from collections.abc import Iterator

from ezdxf.document import Drawing
from ezdxf.layouts import Layout

from ...blocks.tree import BlockTree
from ...curves.planarity import GEOMETRY
from ...curves.scene import Scene
from ...entity.plain_text import plain_name
from ...support.notes import Note, NoteKind
from ...support.wording import listing
from ..options import as_typed

_IN_MODELSPACE = NoteKind("the modelspace has geometry, which is cut without --layout")
_IN_OTHER_LAYOUT = NoteKind(
    "layout {name!r} has geometry: flatten this file alone and use {option}"
)
_IN_UNUSED_BLOCKS = NoteKind(
    "there is geometry in blocks that are not inserted: {blocks}; "
    "insert the one to cut in a CAD program"
)

#: The blocks of layouts, of dimensions' pictures and of arrowheads begin with one of these.
_SYSTEM_BLOCK_PREFIXES = ("*", "_", "$")
_MAX_BLOCKS_NAMED = 3


def notes_on_unused_blocks(doc: Drawing, scene: Scene) -> Iterator[Note]:
    """Yield a note on the user's blocks that have geometry, and are not in the scene."""
    names = [
        repr(plain_name(block.name))
        for block in doc.blocks
        if not block.name.startswith(_SYSTEM_BLOCK_PREFIXES)
        and block not in scene.tree.blocks
        and any(entity.DXFTYPE in GEOMETRY for entity in block)
    ]
    if names:
        yield _IN_UNUSED_BLOCKS(blocks=listing(names, most=_MAX_BLOCKS_NAMED))


def notes_on_other_layouts(doc: Drawing, chosen: Layout) -> Iterator[Note]:
    """Yield how to cut each other layout that has geometry."""
    for layout in doc.layouts:
        if layout.layout_key == chosen.layout_key:
            continue
        entities = BlockTree(layout, pictures=False).entities
        if not any(entity.DXFTYPE in GEOMETRY for entity in entities):
            continue
        if layout.is_modelspace:
            yield _IN_MODELSPACE()
        else:
            name = plain_name(layout.name)
            yield _IN_OTHER_LAYOUT(name=name, option=as_typed("--layout", name))
