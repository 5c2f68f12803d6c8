"""Virtual copies of a block's entities, which can be moved without changing the block."""

from __future__ import annotations

from copy import copy, deepcopy
from typing import TypeVar

from ezdxf.entities import DXFEntity
from ezdxf.entities.copy import CopySettings, CopyStrategy
from ezdxf.entities.dxfentity import DYN_UUID_ATTRIBUTE

from ...dxf.codes import DIMENSIONS
from ...entity.storage.access import attributes, shallow_copy

_Original = TypeVar("_Original", bound=DXFEntity)

#: An extension dictionary holds fields and positions for other scales, which are the block's.
_WITHOUT_EXTENSION_DICT = CopyStrategy(CopySettings(copy_extension_dict=False))

#: The types that hold nothing but their attributes and the arrays that are named here.
_ARRAYS_OF_PLAIN_TYPES = {
    **dict.fromkeys(("LINE", "POINT", "CIRCLE", "ARC", "ELLIPSE", "TEXT", "SOLID", "3DFACE"), ()),
    **dict.fromkeys(DIMENSIONS, ()),  # their placer gives them a new picture
    "LWPOLYLINE": ("lwpoints",),
    "SPLINE": ("_control_points", "_fit_points", "_knots", "_weights"),
}


def copy_of(entity: _Original) -> _Original:
    """Return a copy that has no handle, owner, reactors or extension dictionary.

    `entity.copy()` gives the same, but for the commonest entities it would take half the time of
    placing them. These are copied member by member instead.
    """
    array_names = _ARRAYS_OF_PLAIN_TYPES.get(entity.DXFTYPE)
    if array_names is None:
        return entity.copy(copy_strategy=_WITHOUT_EXTENSION_DICT)

    clone = shallow_copy(entity)
    members = vars(clone)

    # It must not pass for the original.
    clone.dxf = shallow_copy(entity.dxf)
    attributes(clone).update(_entity=clone, handle=None, owner=None)
    clone.reactors = None
    clone.extension_dict = None
    members.pop(DYN_UUID_ATTRIBUTE, None)
    clone.set_source_of_copy(entity)

    # Nor may it share anything that can change.
    if entity.xdata is not None:
        clone.xdata = deepcopy(entity.xdata)
    if entity.appdata is not None:
        clone.appdata = deepcopy(entity.appdata)
    for name in array_names:
        array = getattr(entity, name)
        members[name] = copy(array)
        if hasattr(array, "values"):  # ezdxf's wrapper around a NumPy array
            members[name].values = array.values.copy()
    return clone
