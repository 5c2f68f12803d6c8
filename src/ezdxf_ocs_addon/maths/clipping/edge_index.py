"""Finds the few edges of a boundary that a segment or a region may meet.

A box alone says little about a long slanting line or a large circle: it can hold a whole boundary
of which they cross two edges. So where a boundary has many edges, a straight segment or a region
must also reach an edge with the strip that it lies in, and a curved segment with the box of one
of its parts.

A diagonal through a polygon of 100 corners has all edges in its box, but is near only two:

>>> from ..curves.paths import polylines
>>> angles = np.radians(3.6 * np.arange(100))
>>> corners = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(100)])
>>> index = EdgeIndex(polylines(corners, np.array([100]), closed=True), slack=np.zeros(1))
>>> diagonal = polylines(np.array([[-2.0, -2, 0], [2, 2, 0]]), np.array([2]))
>>> [edges.tolist() for _, edges in index.near_segments(diagonal, which=np.array([0]))]
[[12, 62]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..arrays import COORDINATE_ROUNDING, Flags, Floats, Integers
from ..curves.paths import Paths
from ..curves.pieces import Pieces, boxes_of, paths_of, segments_of
from ..planar.nearby import BoxTree, IndexPairs, all_pairs
from ..planar.regions import edge_directions

#: With no more corners than this, trying each edge in a box is quicker than ruling some out.
FEW_CORNERS = 16
#: A curved segment is stood in for by the boxes of so many parts.
_CURVE_PARTS = 16

#: Takes the numbers of queries and of the tree's nodes, and tells which pairs may meet.
_Test: TypeAlias = Callable[[Integers, Integers], Flags]


class EdgeIndex:
    """The edges of numbered polygons, each known by the node of `rings` at which it starts.

    An edge is near what comes within its polygon's `slack`, and may be called near if not.
    """

    def __init__(self, rings: Paths, slack: Floats) -> None:
        self._edges = segments_of(rings)
        self._has_many_edges = rings.counts.max() > FEW_CORNERS + 1
        polygons = rings.path_of(self._edges)
        boxes = boxes_of(rings, self._edges) + slack[polygons, None] * (-1, -1, 1, 1)
        self._tree = BoxTree.of_boxes(boxes, polygons)

    def near_segments(self, paths: Paths, which: Integers) -> Iterator[IndexPairs]:
        """Yield the sorted pairs of a segment and an edge near it, in batches of bounded size.

        `which` has the polygon for each path.
        """
        segments = segments_of(paths)
        boxes = boxes_of(paths, segments)
        tests = [self._tree.overlap_test(boxes)]
        if self._has_many_edges:
            tests += self._tests_of_shape(paths, segments, boxes)
        for rows, edges in self._search(which.repeat(paths.counts - 1), tests):
            yield segments[rows], edges

    def near_regions(self, loops: Paths, regions: Integers, which: Integers) -> IndexPairs:
        """Return the sorted pairs of a region and an edge that may meet it or lie in it.

        `regions` has the region of each loop, and must not fall. `which` has each one's polygon.
        """
        boxes = _region_boxes(loops, regions)
        tests = [self._tree.overlap_test(boxes)]
        if self._has_many_edges:
            normals = _normals_of_longest_chords(loops, regions)
            onto_normals = np.zeros((len(loops), 3, 3))
            onto_normals[:, :, 0] = normals[regions]
            lows, _, highs, _ = _region_boxes(loops.transformed(onto_normals), regions).T
            tests.append(self._strip_test(normals, lows, highs, boxes))
        return all_pairs(self._search(which, tests))

    def _search(self, which: Integers, tests: list[_Test]) -> Iterator[IndexPairs]:
        """Yield the pairs of a query and an edge that pass all tests. Put the cheapest first."""

        def passes_all(queries: Integers, nodes: Integers) -> Flags:
            passes = tests[0](queries, nodes)
            for test in tests[1:]:
                passes[passes] = test(queries[passes], nodes[passes])
            return passes

        for queries, items in self._tree.search(which, passes_all):
            yield queries, self._edges[items]

    def _tests_of_shape(self, paths: Paths, segments: Integers, boxes: Floats) -> list[_Test]:
        """Return a test that only straight segments can fail, and one that only curved ones can."""
        is_curved = np.zeros(len(paths.points), bool)
        for family in paths.curved:
            is_curved[family.nodes] = True
        is_curved = is_curved[segments]
        normals = left_normals(paths, segments)
        normals[is_curved] = 0  # the strip is then everywhere
        heights = np.einsum("ni,ni->n", paths.points[segments], normals)
        tests = [self._strip_test(normals, heights, heights, boxes)]
        if paths.curved:
            tests.append(self._parts_test(paths, segments, is_curved))
        return tests

    def _strip_test(self, normals: Floats, lows: Floats, highs: Floats, boxes: Floats) -> _Test:
        """Return the test for queries whose heights along `(n, 3)` normals are within limits."""
        x, y, _ = np.ascontiguousarray(normals.T)
        middles = (lows + highs) / 2
        reaches = (highs - lows) / 2 + COORDINATE_ROUNDING * np.abs(boxes).max(axis=1)
        centre_x, centre_y = (self._tree.lows + self._tree.highs) / 2
        half_width, half_height = (self._tree.highs - self._tree.lows) / 2

        def meets_strip(queries: Integers, nodes: Integers) -> Flags:
            of_x = x[queries]
            of_y = y[queries]
            distances = np.abs(of_x * centre_x[nodes] + of_y * centre_y[nodes] - middles[queries])
            spreads = np.abs(of_x) * half_width[nodes] + np.abs(of_y) * half_height[nodes]
            return np.asarray(~(distances > spreads + reaches[queries]))  # NaN rules nothing out

        return meets_strip

    def _parts_test(self, paths: Paths, segments: Integers, is_curved: Flags) -> _Test:
        """Return the test that a curved segment passes if the box of any of its parts does."""
        curved = segments[is_curved]
        t_start = np.tile(np.arange(_CURVE_PARTS) / _CURVE_PARTS, len(curved))
        pieces = Pieces(curved.repeat(_CURVE_PARTS), t_start, t_start + 1 / _CURVE_PARTS)
        parts = paths_of(paths, pieces)
        part_overlaps = self._tree.overlap_test(boxes_of(parts, parts.first_nodes))
        first_parts = (np.cumsum(is_curved) - 1) * _CURVE_PARTS

        def meets_a_part(queries: Integers, nodes: Integers) -> Flags:
            chosen = is_curved[queries]
            each_part = first_parts[queries[chosen]] + np.arange(_CURVE_PARTS)[:, None]
            passes = ~chosen
            passes[chosen] = part_overlaps(each_part, nodes[chosen]).any(axis=0)
            return np.asarray(passes)

        return meets_a_part


def left_normals(paths: Paths, segments: Integers) -> Floats:
    """Return `(n, 3)` unit vectors in the xy plane, across some chords. Zero if one is a point."""
    directions, _ = edge_directions(paths, segments)
    return np.asarray(directions[:, [1, 0, 2]] * (-1, 1, 0))


def _normals_of_longest_chords(loops: Paths, regions: Integers) -> Floats:
    """Return for each region the direction in which it is likely to be narrowest, `(n, 3)`."""
    segments = segments_of(loops)
    segment_regions = regions.repeat(loops.counts - 1)
    _, lengths = edge_directions(loops, segments)
    longest_first = np.lexsort([-lengths, segment_regions])
    _, firsts = np.unique(segment_regions, return_index=True)
    return left_normals(loops, segments[longest_first[firsts]])


def _region_boxes(loops: Paths, regions: Integers) -> Floats:
    """Return an `(n, 4)` box around each region: the lowest x and y, then the highest."""
    boxes = boxes_of(loops, segments_of(loops))
    _, firsts = np.unique(regions.repeat(loops.counts - 1), return_index=True)
    lows = np.minimum.reduceat(boxes[:, :2], firsts)
    highs = np.maximum.reduceat(boxes[:, 2:], firsts)
    return np.hstack([lows, highs])
