"""Curves as the GeoJSON features of the `__geo_interface__`, which GIS libraries read.

There is one feature for each time that an entity is drawn. It has all of that entity's curves:
the loops of a hatch, the pieces that a clip has left, or the whole picture of a dimension.
Hatches and faces become polygons, and everything else becomes lines and points. A curve of no
length is a point.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from ezdxf.colors import RGB
from ezdxf.entities import AttDef, Attrib, DXFEntity, MText, Point, Text
from ezdxf.math import Matrix44, Vec3

from ..drawing.outlines.fills import has_faces, is_hatch, island_depth
from ..dxf.colors import hex_color
from ..entity.plain_text import plain_name
from ..maths.arrays import Flags, Floats, Integers, owners_of
from ..maths.curves.measures import area_vectors
from ..maths.curves.paths import Paths
from ..maths.planar.rings import shells_and_holes
from .scene import UNCUT, SourceNumbers
from .sources import CurveSource, CurveSources
from .symbols import Symbol, symbol_of_point, symbol_of_text

#: A GeoJSON geometry, such as `{"type": "Point", "coordinates": [1, 2, 3]}`.
_Geometry: TypeAlias = dict[str, Any]

#: GeoJSON asks this of a ring: three corners, and the first again.
_MIN_RING_POINTS = 4
#: Features are made in drawing order, so only the latest instances are needed again.
_MAX_REMEMBERED_MATRICES = 64
_NO_SYMBOL = Symbol()
#: The sign of a ring's area, seen from above.
_ANTICLOCKWISE = 1
_CLOCKWISE = -1


class _FeaturePart(NamedTuple):
    """The curves that one entity draws in one instance. Only a picture has several parts."""

    source: CurveSource
    curves: list[int]


@np.errstate(invalid="ignore", over="ignore")
def feature_collection(
    lines: Paths, numbers: SourceNumbers, cut_from: Integers, sources: CurveSources, linear: Floats
) -> dict[str, Any]:
    """Return a FeatureCollection of some sampled curves.

    `numbers` and `cut_from` are a scene's, with a row for each of `lines`. `linear` is `(3, 3)`:
    what `Curves.transformed` has done to directions.
    """

    @lru_cache(maxsize=_MAX_REMEMBERED_MATRICES)
    def into_world(instance: int) -> Matrix44:
        """Return what becomes of the directions in an instance."""
        axes = sources.instances.matrices[instance, :3] @ linear
        return Matrix44.ucs(*map(Vec3, axes.tolist()))

    builder = _GeometryBuilder(lines, cut_from)
    features = []
    for parts in _parts_by_feature(numbers, sources):
        geometries: list[_Geometry] = []
        for source, curves in parts:
            values = sources.kept.attributes(source.part)
            geometries += builder.geometries(source.part, values, curves)
        is_closed = all(builder.are_loops(part.curves) for part in parts)
        symbol = _symbol_of_parts(parts, sources, into_world)
        properties = _properties(parts, sources, symbol, is_closed)
        features.append(
            {"type": "Feature", "properties": properties, "geometry": _combined(geometries)}
        )
    return {"type": "FeatureCollection", "features": features}


def _parts_by_feature(
    numbers: SourceNumbers, sources: CurveSources
) -> Iterable[list[_FeaturePart]]:
    """Return the parts of each feature, in drawing order."""
    # A feature's key is its entity's number and instance, or only the instance of its picture.
    features: dict[tuple[int | None, int], list[_FeaturePart]] = {}
    pairs = list(zip(numbers.entities.tolist(), numbers.instances.tolist(), strict=True))
    for (number, instance), curves in groupby(range(len(pairs)), key=pairs.__getitem__):
        source = sources.source_of(number, instance)
        key: tuple[int | None, int] = (number, instance)
        if source.depth_in_entity:
            key = (None, sources.instances.ancestor(instance, source.depth_in_entity - 1))
        features.setdefault(key, []).append(_FeaturePart(source, list(curves)))
    return features.values()


def _properties(
    parts: Sequence[_FeaturePart], sources: CurveSources, symbol: Symbol, is_closed: bool
) -> dict[str, Any]:
    """Return the properties of one feature. All features have the same keys."""
    source = parts[0].source
    entity = source.entity
    values = sources.kept.attributes(entity)
    block_names = [sources.kept.attributes(each).get("name", "") for each in source.blocks]
    return {
        "type": entity.DXFTYPE,
        "layer": plain_name(sources.layer_of_entity(source)),
        "handle": values.get("handle"),
        "blocks": list(map(plain_name, block_names)),
        "text": _text_of_parts(parts, sources),
        "color": hex_color(_commonest_color(parts, sources)),
        "tag": plain_name(values.get("tag", "")) if isinstance(entity, Attrib | AttDef) else None,
        "height": symbol.height,
        "rotation": symbol.rotation,
        "reference": sources.references.number(source.instance) if source.blocks else None,
        "closed": is_closed,
        "visible": any(sources.is_visible(part.source) for part in parts),
        "mirrored": symbol.mirrored,
    }


def _commonest_color(parts: Sequence[_FeaturePart], sources: CurveSources) -> RGB:
    if len(parts) == 1:
        return sources.color(parts[0].source)
    counts = Counter(sources.color(part.source) for part in parts)
    return max(counts, key=counts.__getitem__)


def _text_of_parts(parts: Sequence[_FeaturePart], sources: CurveSources) -> str | None:
    """Return the texts of all parts, a line each, or None if there is no text."""
    texts = [text for part in parts if (text := sources.text(part.source)) is not None]
    return "\n".join(texts) if texts else None


def _symbol_of_parts(
    parts: Sequence[_FeaturePart], sources: CurveSources, into_world: Callable[[int], Matrix44]
) -> Symbol:
    """Return the pose of a POINT or of the first text. The POINTs of a picture do not count."""
    for source, _ in parts:
        if isinstance(source.part, Text | MText):
            return symbol_of_text(sources.undeleted(source.part), into_world(source.instance))
        if isinstance(source.entity, Point):
            values = sources.kept.attributes(source.entity)
            return symbol_of_point(values, into_world(source.instance))
    return _NO_SYMBOL


class _GeometryBuilder:
    """Makes GeoJSON geometries of sampled curves, which are given by their numbers."""

    def __init__(self, lines: Paths, cut_from: Integers) -> None:
        self._lines = lines
        # These are read one item at a time, which is quicker from lists than from arrays.
        self._offsets = lines.offsets.tolist()
        self._cut_from = cut_from.tolist()
        has_length = _has_length(lines)
        is_loop = lines.closed & has_length
        self._has_length = has_length.tolist()
        self._is_loop = is_loop.tolist()
        self._is_ring = (is_loop & (lines.counts >= _MIN_RING_POINTS)).tolist()

    def are_loops(self, curves: list[int]) -> bool:
        """Tell whether all these curves are closed. One of no length is a point, and is not."""
        return all(map(self._is_loop.__getitem__, curves))

    def geometries(
        self, entity: DXFEntity, values: Mapping[str, Any], curves: list[int]
    ) -> list[_Geometry]:
        """Return the geometries of an entity with these DXF attributes: polygons, then the rest."""
        if not (is_hatch(entity) or has_faces(entity, values)):
            return list(map(self._line_or_point, curves))
        rings = [curve for curve in curves if self._is_ring[curve]]
        others = [curve for curve in curves if not self._is_ring[curve]]
        polygons = []
        for cut_from, members in groupby(rings, key=self._cut_from.__getitem__):
            if cut_from != UNCUT:  # what a clip left of one hatch or face; it may have cut holes
                polygons += self._nested(list(members), None)
            elif is_hatch(entity):
                polygons += self._nested(list(members), island_depth(values))
            else:  # each face is an area of its own
                polygons += [[ring] for ring in members]
        return [*map(self._polygon, polygons), *map(self._line_or_point, others)]

    def _nested(self, rings: list[int], max_depth: int | None) -> list[list[int]]:
        """Sort rings into polygons, each a shell and then its holes. Deeper islands are dropped."""
        if len(rings) < 2:
            return [[ring] for ring in rings]
        polygons = shells_and_holes(self._lines.take(np.array(rings)), max_depth)
        return [[rings[index] for index in polygon] for polygon in polygons]

    def _line_or_point(self, curve: int) -> _Geometry:
        points = self._points(curve)
        if not self._has_length[curve]:  # GIS libraries call such a line invalid
            return {"type": "Point", "coordinates": points[0]}
        return {"type": "LineString", "coordinates": points}

    def _polygon(self, rings: list[int]) -> _Geometry:
        """Return a polygon whose shell runs anticlockwise and holes clockwise, as GeoJSON asks."""
        coordinates = []
        for position, ring in enumerate(rings):
            points = self._points(ring)
            wrong_way = _CLOCKWISE if position == 0 else _ANTICLOCKWISE
            coordinates.append(points[::-1] if self._windings[ring] == wrong_way else points)
        return {"type": "Polygon", "coordinates": coordinates}

    @cached_property
    def _windings(self) -> list[float]:
        """For each curve: `_ANTICLOCKWISE`, `_CLOCKWISE`, or 0 for no ring or one seen on edge."""
        rings = np.flatnonzero(self._is_ring)
        windings = np.zeros(len(self._lines))
        windings[rings] = np.sign(area_vectors(self._lines.take(rings))[:, 2])
        return list(windings.tolist())

    def _points(self, curve: int) -> list[list[float]]:
        start = self._offsets[curve]
        stop = self._offsets[curve + 1]
        points: list[list[float]] = self._lines.points[start:stop].tolist()
        return points


def _has_length(lines: Paths) -> Flags:
    """Tell for each curve whether any of its points differs from its first."""
    owners = owners_of(lines.counts)
    differs = (lines.points != lines.points[lines.offsets[owners]]).any(axis=1)
    return np.bincount(owners[differs], minlength=len(lines)) > 0


def _combined(geometries: list[_Geometry]) -> _Geometry:
    """Return one geometry for several: a Multi- type if they are alike, or else a collection."""
    if len(geometries) == 1:
        return geometries[0]
    if len({geometry["type"] for geometry in geometries}) > 1:
        return {"type": "GeometryCollection", "geometries": geometries}
    coordinates = [geometry["coordinates"] for geometry in geometries]
    return {"type": f"Multi{geometries[0]['type']}", "coordinates": coordinates}
