"""Loads a POLYLINE or INSERT on a layer whose name is illegal, such as "MILL: -3"."""

from __future__ import annotations

from ezdxf.entities import DXFEntity, Insert, Polyline
from ezdxf.lldxf.validator import is_valid_layer_name


def stops_ezdxf(entity: DXFEntity) -> bool:
    """ezdxf takes any layer from a file, but checks that of the SEQEND which it makes for these."""
    return isinstance(entity, Polyline | Insert) and not is_valid_layer_name(entity.dxf.layer)
