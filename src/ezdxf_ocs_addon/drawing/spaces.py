"""Visits every entity of a document: in modelspace, paperspace and block definitions.

ezdxf keeps two sorts of entity out of their layout: the attributes of an INSERT, and the further
columns of an MTEXT. Here these are *carried* by that entity, and are visited right after it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import Attrib, DXFEntity, DXFGraphic, DXFTagStorage, Insert, MText, Polyline
from ezdxf.layouts import BlockLayout

from ..entity.provenance import origin_of
from ..entity.storage.access import attributes

_CARRIERS = (Insert, MText)
_LAYER_CODE = 8


class Space(NamedTuple):
    """A layout or a block definition.

    Attributes:
        name: The name that a user knows, such as "Model" rather than "*Model_Space".
        is_block: False for the modelspace and for paperspace layouts.
        block: What holds its entities. A layout has a block too.
    """

    name: str
    is_block: bool
    block: BlockLayout

    def placed_entities(self) -> tuple[list[int], list[DXFGraphic]]:
        """Return two lists of one length: each entity's index in the space, and the entities.

        A carried entity has the index of its carrier.
        """
        positions: list[int] = []
        entities: list[DXFGraphic] = []
        for position, entity in enumerate(self.block):
            positions.append(position)
            entities.append(entity)
            if isinstance(entity, _CARRIERS):
                carried = _carried_by(entity)
                positions += [position] * len(carried)
                entities += carried
        return positions, entities


def spaces(doc: Drawing) -> list[Space]:
    """Return the modelspace, then the paperspace layouts, then the blocks.

    Blocks that ezdxf added while it loaded the file are left out.
    """
    layout_names = {layout.block_record: layout.name for layout in doc.layouts}
    origin = origin_of(doc)
    added_blocks = origin.added_blocks if origin else ()
    found = [
        Space(
            name=layout_names.get(block.block_record, block.name),
            is_block=block.block_record not in layout_names,
            block=block,
        )
        for block in doc.blocks
        if block.name not in added_blocks
    ]
    return sorted(found, key=lambda space: (space.is_block, not space.block.is_modelspace))


def all_entities(doc: Drawing) -> Iterator[DXFGraphic]:
    """Yield the entities of all `spaces`, with those that they carry, but not their vertices."""
    for space in spaces(doc):
        for entity in space.block:
            yield entity
            if isinstance(entity, _CARRIERS):
                yield from _carried_by(entity)


def census(doc: Drawing) -> Counter[str]:
    """Count the entities by type, vertices and attributes included."""
    counts: Counter[str] = Counter()
    for entity in all_entities(doc):
        counts[entity.DXFTYPE] += 1
        if isinstance(entity, Polyline) and len(entity):
            counts["VERTEX"] += len(entity)
    return counts


def layer_of(entity: DXFEntity, values: Mapping[str, Any] | None = None) -> str:
    """Return the name of an entity's own layer, also where ezdxf does not know its type.

    `values` stand in for the attributes of an entity that has been deleted.
    """
    if values is None:
        values = attributes(entity)
    layer = values.get("layer")
    if layer is None and isinstance(entity, DXFTagStorage):  # ezdxf keeps only its raw tags
        layer = next((tag.value for tag in entity.xtags if tag.code == _LAYER_CODE), None)
    return "0" if layer is None else str(layer)


def live_attribs(insert: Insert) -> list[Attrib]:
    """Return the attributes of a block reference. ezdxf's own list keeps deleted ones."""
    return [attrib for attrib in insert.attribs if attrib.is_alive]


def _carried_by(entity: Insert | MText) -> list[Attrib] | list[MText]:
    if isinstance(entity, Insert):
        return live_attribs(entity)
    return list(entity.columns.linked_columns) if entity.columns else []
