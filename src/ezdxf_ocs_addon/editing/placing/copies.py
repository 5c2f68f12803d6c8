"""Virtual copies of entities."""

from __future__ import annotations

from copy import copy, deepcopy

from ezdxf.entities.copy import CopySettings, CopyStrategy
from ezdxf.entities.dxfentity import DYN_UUID_ATTRIBUTE

from ...entity.storage.access import Entity, attributes, shallow_copy

DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")

#: An extension dictionary holds fields and positions for other scales, which are the block's.
_STRATEGY = CopyStrategy(CopySettings(copy_extension_dict=False))

#: The types that hold nothing but their attributes and these arrays.
_PLAIN = {
    **dict.fromkeys(("LINE", "POINT", "CIRCLE", "ARC", "ELLIPSE", "TEXT", "SOLID", "3DFACE"), ()),
    **dict.fromkeys(DIMENSIONS, ()),  # their placer gives them a new picture
    "LWPOLYLINE": ("lwpoints",),
    "SPLINE": ("_control_points", "_fit_points", "_knots", "_weights"),
}


def copy_of(entity: Entity) -> Entity:
    """Do what `entity.copy()` does. For the commonest entities, that alone takes half the time."""
    arrays = _PLAIN.get(entity.DXFTYPE)
    if arrays is None:
        return entity.copy(copy_strategy=_STRATEGY)
    clone = shallow_copy(entity)
    clone.dxf, clone.reactors, clone.extension_dict = shallow_copy(entity.dxf), None, None
    attributes(clone).update(_entity=clone, handle=None, owner=None)
    if entity.xdata is not None or entity.appdata is not None:
        clone.xdata, clone.appdata = deepcopy((entity.xdata, entity.appdata))
    for name in arrays:
        packed = getattr(entity, name)
        vars(clone)[name] = copy(packed)
        if hasattr(packed, "values"):
            vars(clone)[name].values = packed.values.copy()
    vars(clone).pop(DYN_UUID_ATTRIBUTE, None)
    clone.set_source_of_copy(entity)
    return clone
