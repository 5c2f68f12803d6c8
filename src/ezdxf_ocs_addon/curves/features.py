"""Curves as the features of the `__geo_interface__` that GIS libraries read."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from ezdxf import entities as dxf
from ezdxf.math import Vec3

from ..drawing.outlines.fills import has_faces, is_hatch, island_depth
from ..dxf.colors import hex_color
from ..entity.frames import TABLE, plane_of
from ..entity.plain_text import plain_name, text_of
from ..entity.storage.access import Entity
from ..entity.texts import reading_direction
from ..maths.arrays import Floats, Integers
from ..maths.curves.measures import area_vectors
from ..maths.curves.paths import Paths
from ..maths.planar.rings import shells_and_holes
from ..maths.planes import NOISE_LIMIT
from .scene import Sources
from .sources import CurveSource, CurveSources

Geometry = tuple[str, Any]


class _Part(NamedTuple):
    """One entity as it is drawn once. A picture has many; they are one feature."""

    origin: CurveSource
    instance: int
    curves: list[int]


def feature_collection(
    lines: Paths, sources: Sources, cut_from: Integers, origins: CurveSources, linear: Floats
) -> dict[str, Any]:
    """`linear` is what `Curves.transformed` has done to directions."""
    shapes = _Shapes(lines, cut_from)
    features = [
        {
            "type": "Feature",
            "properties": _properties(parts, origins, linear),
            "geometry": _combined(
                [
                    geometry
                    for (entity, *_), _, curves in parts
                    for geometry in shapes.of(entity, origins.values[entity], curves)
                ]
            ),
        }
        for parts in _parts_by_feature(sources, origins)
    ]
    return {"type": "FeatureCollection", "features": features}


def _parts_by_feature(sources: Sources, origins: CurveSources) -> Iterator[list[_Part]]:
    features: dict[tuple[int, int], list[_Part]] = {}
    pairs = list(zip(sources.entities.tolist(), sources.instances.tolist(), strict=True))
    for (number, instance), curves in groupby(range(len(pairs)), key=pairs.__getitem__):
        origin, key = origins.of(number, instance), (number, instance)
        if origin.depth_in_entity:
            key = (-1, origins.instances.ancestor(instance, origin.depth_in_entity - 1))
        features.setdefault(key, []).append(_Part(origin, instance, list(curves)))
    return iter(features.values())


def _properties(parts: Sequence[_Part], origins: CurveSources, linear: Floats) -> dict[str, Any]:
    (_, entity, blocks, path), instance, _ = parts[0]
    values = origins.values[entity]
    colors = [origins.color(part.origin) for part in parts]
    color = colors[0] if len(colors) == 1 else Counter(colors).most_common(1)[0][0]
    texts, height, rotation = [], None, None
    for part in parts:
        drawn = origins.undeleted(part.origin.part)
        if (text := text_of(drawn, origins.values[part.origin.part])) is not None:
            texts.append(text)
            if height is None and isinstance(drawn, dxf.Text | dxf.MText):
                placing = origins.instances.matrices[part.instance, :3] @ linear
                height, rotation = _height_and_rotation(drawn, placing)
    is_attribute = isinstance(entity, dxf.Attrib | dxf.AttDef)
    return {
        "type": entity.DXFTYPE,
        "layer": plain_name(origins.layer(entity, path[: len(blocks)])),
        "handle": values.get("handle"),
        "blocks": [plain_name(origins.values[each].get("name", "")) for each in blocks],
        "text": "\n".join(texts) if texts else None,
        "color": hex_color(color),
        "tag": plain_name(values.get("tag", "")) if is_attribute else None,
        "height": height,
        "rotation": rotation,
        "reference": origins.references.index(instance) if blocks else None,
    }


@np.errstate(all="ignore")
def _height_and_rotation(text: Entity, linear: Floats) -> tuple[float | None, float | None]:
    """The height is measured square to the baseline. A baseline seen end on has no rotation."""
    plane = plane_of(text)
    if isinstance(text, dxf.MText):
        along = Vec3(TABLE["MTEXT"].by_name["text_direction"].points(text)[0])
        stated = text.dxf.char_height
    else:
        along, stated = plane.point_to_wcs(reading_direction(text)), text.dxf.height
    up = plane.axes[2].cross(along)
    scale = stated / up.magnitude if up.magnitude else math.nan
    along, up = Vec3.list((np.array([along.xyz, up.xyz]) @ linear).tolist())
    height = abs(scale) * (
        along.cross(up).magnitude / along.magnitude if along.magnitude else up.magnitude
    )
    is_seen = math.hypot(along.x, along.y) > NOISE_LIMIT * along.magnitude
    rotation = round(along.angle_deg % 360, 10) % 360 if is_seen else None
    return height if math.isfinite(height) else None, rotation


class _Shapes:
    """Makes the geometries of some of the sampled curves."""

    def __init__(self, lines: Paths, cut_from: Integers) -> None:
        self._lines, self._offsets = lines, lines.offsets.tolist()
        self._cut_from = cut_from.tolist()
        self._is_ring = (lines.closed & (lines.counts >= 4)).tolist()

    @cached_property
    def _turns(self) -> list[float]:
        """For each ring, as seen from above: 1 is anticlockwise, -1 clockwise and 0 on edge."""
        turns, rings = np.zeros(len(self._lines)), np.flatnonzero(self._is_ring)
        turns[rings] = np.sign(area_vectors(self._lines.take(rings))[:, 2])
        return list(turns.tolist())

    def of(self, entity: Entity, values: Mapping[str, Any], curves: list[int]) -> list[Geometry]:
        if not (is_hatch(entity) or has_faces(entity, values)):
            return list(map(self._line, curves))
        rings = [curve for curve in curves if self._is_ring[curve]]
        polygons = []
        for cut_from, members in groupby(rings, key=self._cut_from.__getitem__):
            if cut_from >= 0:  # what a clip left of one hatch or face; it may have cut holes
                polygons += self._nested(list(members), None)
            elif is_hatch(entity):
                polygons += self._nested(list(members), island_depth(values))
            else:
                polygons += [[ring] for ring in members]
        others = (self._line(curve) for curve in curves if not self._is_ring[curve])
        return [*map(self._polygon, polygons), *others]

    def _nested(self, rings: list[int], max_depth: int | None) -> list[list[int]]:
        if len(rings) < 2:
            return [[ring] for ring in rings]
        found = shells_and_holes(self._lines.take(np.array(rings)), max_depth)
        return [[rings[index] for index in polygon] for polygon in found]

    def _line(self, curve: int) -> Geometry:
        points = self._points(curve)
        return ("Point", points[0]) if len(points) == 1 else ("LineString", points)

    def _polygon(self, rings: list[int]) -> Geometry:
        """GeoJSON asks for a shell that runs anticlockwise, and holes that run clockwise."""
        return "Polygon", [
            self._points(ring)[:: -1 if self._turns[ring] == (1 if is_hole else -1) else 1]
            for is_hole, ring in enumerate(rings)
        ]

    def _points(self, curve: int) -> list[list[float]]:
        points = self._lines.points[self._offsets[curve] : self._offsets[curve + 1]]
        return list(points.tolist())


def _combined(geometries: Sequence[Geometry]) -> dict[str, Any]:
    parts = [{"type": kind, "coordinates": coordinates} for kind, coordinates in geometries]
    if len(parts) == 1:
        return parts[0]
    if len({kind for kind, _ in geometries}) > 1:
        return {"type": "GeometryCollection", "geometries": parts}
    return {"type": f"Multi{geometries[0][0]}", "coordinates": [part for _, part in geometries]}
