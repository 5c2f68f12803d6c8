"""Loads a POLYLINE or INSERT on a layer whose name is illegal, such as "MILL: -3"."""

from __future__ import annotations

from ezdxf.document import Drawing
from ezdxf.entities import Insert, Polyline, factory
from ezdxf.lldxf.validator import is_valid_layer_name

from ...entity.storage.access import Entity, attributes


def stops_ezdxf(entity: Entity) -> bool:
    """ezdxf takes any layer from a file, but checks that of the SEQEND which it makes for these."""
    return isinstance(entity, Polyline | Insert) and not is_valid_layer_name(entity.dxf.layer)


def bind(entity: Entity, doc: Drawing) -> None:
    """Do what `factory.bind` does, whatever the layer."""
    try:
        factory.bind(entity, doc)
    except ValueError:
        if not stops_ezdxf(entity):
            raise
        layer = attributes(entity).pop("layer")
        factory.bind(entity, doc)
        attributes(entity)["layer"] = attributes(entity.seqend)["layer"] = layer
