"""Facts about one block reference or its block: what it shows, its grid, whether it is clipped."""

from __future__ import annotations

from ezdxf.entities import AttDef, Attrib, DXFEntity, DXFGraphic
from ezdxf.layouts import BlockLayout
from ezdxf.xclip import get_spatial_filter

from ..entity.storage.access import as_array, attributes
from ..maths.arrays import Floats


def find_block(entity: DXFEntity, name: str | None) -> BlockLayout | None:
    """Return the block of this name in an entity's document, or None if there is none."""
    block: BlockLayout | None = entity.doc.blocks.get(name) if entity.doc and name else None
    return block


def drawn_entities(block: BlockLayout) -> list[DXFGraphic]:
    """Return what a reference shows of a block. An ATTDEF is only a template, unless constant."""
    return [entity for entity in block if not isinstance(entity, AttDef) or entity.is_const]


def base_point(block: BlockLayout) -> Floats:
    """Return the point of a block that a reference puts on its insertion point, as `(1, 3)`."""
    assert block.block is not None
    return as_array([block.block.dxf.base_point])


def is_hidden(entity: DXFEntity) -> bool:
    """Tell whether an entity is invisible by group 60, or as an attribute by its flag."""
    if attributes(entity).get("invisible"):
        return True
    return isinstance(entity, Attrib | AttDef) and entity.is_invisible


def is_clipped(entity: DXFEntity) -> bool:
    """Tell whether an entity has a boundary from XCLIP that is switched on."""
    if entity.extension_dict is None:
        return False
    spatial_filter = get_spatial_filter(entity)
    if spatial_filter is None or not spatial_filter.is_alive:
        return False
    return bool(spatial_filter.dxf.is_clipping_enabled)


def grid_shape(insert: DXFEntity) -> tuple[int, int]:
    """Return how many columns and rows of its block a reference shows: mostly 1 and 1.

    Without a spacing, all cells of a direction coincide, and count as one.
    """
    values = insert.dxf.__dict__  # `attributes`, without the call
    if "column_count" not in values and "row_count" not in values:
        return 1, 1
    columns = values.get("column_count", 1) if values.get("column_spacing") else 1
    rows = values.get("row_count", 1) if values.get("row_spacing") else 1
    return max(columns, 1), max(rows, 1)
