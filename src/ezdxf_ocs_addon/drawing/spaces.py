"""Visits every entity of a document: in modelspace, paperspace and block definitions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFTagStorage, Insert, MText, Polyline
from ezdxf.layouts import BlockLayout

from ..entity.provenance import origin_of
from ..entity.storage.access import Entity, attributes

_CARRIERS = (Insert, MText)


class Space(NamedTuple):
    """A layout or a block definition."""

    name: str
    is_block: bool
    block: BlockLayout

    def placed_entities(self) -> tuple[list[int], list[Entity]]:
        """Return positions and entities. What an entity carries shares its position."""
        positions, entities = [], []
        for position, entity in enumerate(self.block):
            positions.append(position)
            entities.append(entity)
            if isinstance(entity, _CARRIERS):
                carried = _carried_by(entity)
                positions += [position] * len(carried)
                entities += carried
        return positions, entities


def _carried_by(entity: Insert | MText) -> list[Entity]:
    if isinstance(entity, Insert):
        return live_attribs(entity)
    return list(entity.columns.linked_columns) if entity.columns else []


def spaces(doc: Drawing) -> list[Space]:
    """Return the modelspace, then the paperspace layouts, then the blocks."""
    names = {layout.block_record: layout.name for layout in doc.layouts}
    added = origin.added_blocks if (origin := origin_of(doc)) else ()
    found = [
        Space(names.get(block.block_record, block.name), block.block_record not in names, block)
        for block in doc.blocks
        if block.name not in added
    ]
    return sorted(found, key=lambda space: (space.is_block, not space.block.is_modelspace))


def all_entities(doc: Drawing) -> Iterator[Entity]:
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
        if isinstance(entity, Polyline):
            counts["VERTEX"] += len(entity)
    return +counts


def layer_of(entity: Entity, values: Mapping[str, Any] | None = None) -> str:
    layer = (attributes(entity) if values is None else values).get("layer")
    if layer is None and isinstance(entity, DXFTagStorage):  # ezdxf keeps only its raw tags
        layer = next((tag.value for tag in entity.xtags if tag.code == 8), None)
    return "0" if layer is None else str(layer)


def live_attribs(insert: Entity) -> list[Entity]:
    return [attrib for attrib in insert.attribs if attrib.is_alive]
