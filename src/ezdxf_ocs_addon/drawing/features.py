"""Curves as the features of the `__geo_interface__` that GIS libraries read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import ezdxf
import numpy as np
from ezdxf import entities as dxf
from ezdxf.lldxf import const
from ezdxf.tools.text import fast_plain_mtext, plain_text

from ..entity.storage.access import Entity
from ..maths.axes import Floats
from ..maths.paths import Paths
from ..maths.rings import polygons_of
from .origins import Origins
from .scene import Sources

Geometry = tuple[str, Any]

_FACED = (dxf.Solid, dxf.Face3d, dxf.Mesh)
_MESH_FLAGS = dxf.Polyline.POLYMESH | dxf.Polyline.POLYFACE
#: The deepest loop that a hatch's style still honours, counted from 0.
_ISLAND_DEPTHS = {const.HATCH_STYLE_OUTERMOST: 1, const.HATCH_STYLE_IGNORE: 0}


def feature_collection(lines: Paths, sources: Sources, origins: Origins) -> dict[str, Any]:
    features: dict[tuple[int, int], tuple[dict[str, Any], list[Geometry], list[str]]] = {}
    pairs = enumerate(zip(sources.entities.tolist(), sources.instances.tolist(), strict=True))
    offsets = lines.offsets.tolist()
    for (number, instance), members in groupby(pairs, key=lambda pair: pair[1]):
        part, entity, blocks, path = origins.of(number, instance)
        key = (number, instance)
        if entity is not part:  # all parts of a picture are one feature
            key = (-1, origins.instances.ancestor(instance, len(path) - len(blocks) - 1))
        if key not in features:
            properties = {
                "type": entity.DXFTYPE,
                "layer": _legible(origins.layer(entity, path[: len(blocks)])),
                "handle": origins.values[entity].get("handle"),
                "blocks": [_legible(origins.values[each].get("name", "")) for each in blocks],
            }
            features[key] = (properties, [], [])
        curves = [lines.points[offsets[index] : offsets[index + 1]] for index, _ in members]
        features[key][1].extend(_geometries(part, origins.values[part], curves))
        if (text := _text(part, origins.values[part])) is not None:
            features[key][2].append(text)
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {**properties, "text": "\n".join(texts) if texts else None},
                "geometry": _combined(geometries),
            }
            for properties, geometries, texts in features.values()
        ],
    }


def _geometries(
    entity: Entity, values: Mapping[str, Any], curves: Sequence[Floats]
) -> list[Geometry]:
    is_hatch = isinstance(entity, dxf.Hatch | dxf.MPolygon)
    is_mesh = isinstance(entity, dxf.Polyline) and values.get("flags", 0) & _MESH_FLAGS
    least_ring = 4 if is_hatch or is_mesh or isinstance(entity, _FACED) else np.inf
    rings = [curve for curve in curves if len(curve) >= least_ring]
    if is_hatch:
        polygons = polygons_of(rings, _ISLAND_DEPTHS.get(values.get("hatch_style", 0)))
    else:
        polygons = [[ring] for ring in rings]
    return [("Polygon", [ring.tolist() for ring in polygon]) for polygon in polygons] + [
        ("Point", curve[0].tolist()) if len(curve) == 1 else ("LineString", curve.tolist())
        for curve in curves
        if len(curve) < least_ring
    ]


def _combined(geometries: Sequence[Geometry]) -> dict[str, Any]:
    parts = [{"type": kind, "coordinates": coordinates} for kind, coordinates in geometries]
    if len(parts) == 1:
        return parts[0]
    if len({kind for kind, _ in geometries}) > 1:
        return {"type": "GeometryCollection", "geometries": parts}
    return {"type": f"Multi{geometries[0][0]}", "coordinates": [part for _, part in geometries]}


def _text(entity: Entity, values: Mapping[str, Any]) -> str | None:
    """Return it as it reads, without formatting codes."""
    mtext = entity if isinstance(entity, dxf.MText) else getattr(entity, "_embedded_mtext", None)
    text = values.get("content")
    if mtext is not None:
        text = fast_plain_mtext(mtext.text)
    elif isinstance(entity, dxf.Text):
        text = plain_text(values.get("text", ""))
    return None if text is None else _legible(text)


def _legible(text: str) -> str:
    r"""Before Release 2007, what the code page lacks is written as \U+XXXX."""
    return str(ezdxf.decode_dxf_unicode(text)) if "\\" in text else text
