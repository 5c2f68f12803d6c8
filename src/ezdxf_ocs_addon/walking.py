"""Visits every entity of a document: in modelspace, paperspace and block definitions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFTagStorage, Insert, MText, Polyline
from ezdxf.layouts import BlockLayout

from .blocks import live_attribs
from .provenance import origin_of
from .storage import Entity, attributes


class Space(NamedTuple):
    """A layout or a block definition."""

    name: str
    is_block: bool
    block: BlockLayout

    def placed_entities(self) -> Iterator[tuple[int, Entity]]:
        """Yield each entity with its position. What an entity carries shares its position."""
        for position, entity in enumerate(self.block):
            yield position, entity
            if isinstance(entity, Insert):
                for attrib in live_attribs(entity):
                    yield position, attrib
            elif isinstance(entity, MText) and entity.columns is not None:
                for column in entity.columns.linked_columns:
                    yield position, column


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
    return (entity for space in spaces(doc) for _, entity in space.placed_entities())


def census(doc: Drawing) -> Counter[str]:
    """Count the entities by type, vertices and attributes included."""
    entities = list(all_entities(doc))
    counts = Counter(entity.DXFTYPE for entity in entities)
    counts["VERTEX"] += sum(len(entity) for entity in entities if isinstance(entity, Polyline))
    return +counts


def layer_of(entity: Entity) -> str:
    layer = attributes(entity).get("layer")
    if layer is None and isinstance(entity, DXFTagStorage):  # ezdxf keeps only its raw tags
        layer = next((tag.value for tag in entity.xtags if tag.code == 8), None)
    return "0" if layer is None else str(layer)
