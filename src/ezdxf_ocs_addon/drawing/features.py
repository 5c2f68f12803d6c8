"""Curves as the features of the `__geo_interface__` that GIS libraries read."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import ezdxf
import numpy as np
from ezdxf import entities as dxf
from ezdxf.lldxf import const

from ..entity.storage.access import Entity, attributes
from ..maths.axes import Floats
from ..maths.paths import Paths
from ..maths.rings import polygons_of
from .expansion import Expansion, shown_by, shown_layer
from .scene import Sources

Geometry = tuple[str, Any]

_FACED = (dxf.Solid, dxf.Face3d, dxf.Mesh)
#: The deepest loop that a hatch's style still honours, counted from 0.
_ISLAND_DEPTHS = {const.HATCH_STYLE_OUTERMOST: 1, const.HATCH_STYLE_IGNORE: 0}


def feature_collection(lines: Paths, sources: Sources, expansion: Expansion) -> dict[str, Any]:
    features: dict[tuple[int, int], tuple[dict[str, Any], list[Geometry], list[str]]] = {}
    pairs = enumerate(zip(sources.leaves.tolist(), sources.ways.tolist(), strict=True))
    offsets = lines.offsets.tolist()
    for (number, way), members in groupby(pairs, key=lambda pair: pair[1]):
        leaf, links = expansion.leaves[number], expansion.links_on(way)
        entity, blocks = shown_by(leaf, links)
        key = (
            (number, way)
            if entity is leaf
            else (-1, expansion.way_out_of(way, len(links) - len(blocks) - 1))
        )
        if key not in features:
            properties = {
                "type": entity.DXFTYPE,
                "layer": shown_layer(entity, links[: len(blocks)]),
                "handle": attributes(entity).get("handle"),
                "blocks": [insert.dxf.name for insert in blocks],
            }
            features[key] = (properties, [], [])
        curves = [lines.points[offsets[index] : offsets[index + 1]] for index, _ in members]
        features[key][1].extend(_geometries(leaf, curves))
        if (text := _text(leaf)) is not None:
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


def _geometries(entity: Entity, curves: Sequence[Floats]) -> list[Geometry]:
    is_hatch = isinstance(entity, dxf.Hatch | dxf.MPolygon)
    is_mesh = isinstance(entity, dxf.Polyline) and (
        entity.is_poly_face_mesh or entity.is_polygon_mesh
    )
    least_ring = 4 if is_hatch or is_mesh or isinstance(entity, _FACED) else np.inf
    rings = [curve for curve in curves if len(curve) >= least_ring]
    if is_hatch:
        polygons = polygons_of(rings, _ISLAND_DEPTHS.get(attributes(entity).get("hatch_style", 0)))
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


def _text(entity: Entity) -> str | None:
    """Return it as it reads, without formatting codes."""
    if getattr(entity, "has_embedded_mtext_entity", False):
        text = entity.plain_mtext()
    elif isinstance(entity, dxf.Text | dxf.MText):
        text = entity.plain_text()
    else:
        text = attributes(entity).get("content")
    return None if text is None else str(ezdxf.decode_dxf_unicode(text))
