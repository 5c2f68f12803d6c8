"""Sorts the closed loops of one plane into polygons with holes.

A ring's parent is the smallest ring around it, and its depth is the number of rings around it.
A ring at an even depth is a shell, and one at an odd depth is a hole in its parent.

To find the parents, each ring in turn, from the smallest up, adopts the smaller rings inside it
that have no parent yet. A spatial index proposes those whose middles lie within its extent, and
some points of each then vote on whether it is really inside.

Here are three squares inside one another: an island, a plate, and the hole between them.

>>> from ..curves.paths import polylines
>>> square = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
>>> points = np.vstack([square, 3 * square, 2 * square])
>>> shells_and_holes(polylines(points, np.array([4, 4, 4]), closed=True))
[[0], [1, 2]]
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, Integers, owners_of, ranges
from ..curves.measures import area_vectors
from ..curves.paths import Paths
from .nearby import BoxTree
from .regions import Regions
from .segments import ComplexPoints, as_complex

#: Rings may touch, so up to this many points of each vote on whether it is inside another.
_MOST_VOTERS = 15
#: A point within this fraction of an edge's length lies on that edge.
_TOUCHING = 1e-9
#: Up to so many rings, their bounding boxes propose few enough pairs.
_MOST_WITHOUT_STRIPS = 200
#: Up to so many pairs of a point and an edge, it does not pay to reduce them first.
_FEW_RAY_TESTS = 10_000
_NO_PARENT = -1


def shells_and_holes(rings: Paths, max_depth: int | None = None) -> list[list[int]]:
    """Return the polygons, each as the index of its shell and then those of its holes.

    Args:
        rings: Closed paths of lines, all in one plane, which may lie anywhere in space.
        max_depth: Leave out the rings that lie inside more than so many others.
    """
    if len(rings) < 2:
        return [[index] for index in range(len(rings))]
    areas = area_vectors(rings)
    largest_first = np.argsort(-np.linalg.norm(areas, axis=1), kind="stable")
    flat = _seen_along(rings, np.abs(areas).sum(axis=0))
    parents = _parents(flat, smallest_first=largest_first[::-1]).tolist()

    depths = {_NO_PARENT: -1}
    polygons: dict[int, list[int]] = {}
    for ring in largest_first.tolist():
        parent = parents[ring]
        depth = depths[parent] + 1
        depths[ring] = depth
        if max_depth is None or depth <= max_depth:
            shell = parent if depth % 2 else ring
            polygons.setdefault(shell, []).append(ring)
    return [polygons[shell] for shell in sorted(polygons)]


def _seen_along(rings: Paths, normal: Floats) -> Paths:
    """Return the rings with their axes reordered, so that z is where `normal` is largest."""
    return replace(rings, points=rings.points[:, np.argsort(normal)])


def _parents(rings: Paths, smallest_first: Integers) -> Integers:
    """Return the parent of each ring, or `_NO_PARENT`, as seen along z."""
    lows, highs = _bounds(rings)
    tree = BoxTree.of_points((lows + highs).T / 2)
    extent_tests = [tree.overlap_test(np.hstack([lows, highs]))]
    if len(rings) > _MOST_WITHOUT_STRIPS:
        extent_tests.append(_strip_test(rings, tree))

    parents = np.full(len(rings), _NO_PARENT)
    ranks = np.argsort(smallest_first).astype(np.float64)
    # For each node, the rank of its smallest orphan. Since this is kept up to date, a ring does
    # not find all those that are nested in its children.
    orphan_ranks = tree.minima(ranks)

    def may_adopt(rank: Integers, nodes: Integers) -> Flags:
        is_possible = orphan_ranks[nodes] < rank
        for overlaps in extent_tests:
            is_possible &= overlaps(smallest_first[rank], nodes)
        return is_possible

    for rank, inner in tree.search(np.zeros(len(rings), np.intp), may_adopt):
        _adopt(rings, smallest_first[rank], inner, parents)
        orphan_ranks[:] = tree.minima(np.where(parents == _NO_PARENT, ranks, np.inf))
    return parents


def _adopt(rings: Paths, outer: Integers, inner: Integers, parents: Integers) -> None:
    """Enter in `parents`, for each inner ring, the first of its outer rings that holds it."""
    while len(inner):
        _, tried = np.unique(inner, return_index=True)
        held = tried[_holds(rings, outer[tried], inner[tried])]
        parents[inner[held]] = outer[held]
        is_left = parents[inner] == _NO_PARENT
        is_left[tried] = False
        outer = outer[is_left]
        inner = inner[is_left]


def _strip_test(rings: Paths, tree: BoxTree) -> Callable[[Integers, Integers], Flags]:
    """Return a test of whether a node's box overlaps the strip in which a ring lies.

    The strip runs along the ring's main direction. A slanting slot has a huge bounding box, which
    covers many of its neighbours, but a narrow strip.
    """
    firsts = rings.offsets[:-1]
    points = as_complex(rings.points)
    origins = points[firsts]
    # Squaring doubles an edge's angle, so that opposite edges add up and do not cancel.
    doubled_angles = np.angle(np.add.reduceat(_edge_vectors(rings) ** 2, firsts))
    onto_x_axis = np.exp(-0.5j * doubled_angles)

    turned = (points - origins.repeat(rings.counts)) * onto_x_axis.repeat(rings.counts)
    margins = _TOUCHING * np.maximum.reduceat(np.abs(turned.real), firsts)
    bottoms = np.minimum.reduceat(turned.imag, firsts) - margins
    tops = np.maximum.reduceat(turned.imag, firsts) + margins

    centres = as_complex((tree.lows + tree.highs).T / 2)
    half_widths, half_heights = (tree.highs - tree.lows) / 2

    def overlaps(ring: Integers, nodes: Integers) -> Flags:
        turn = onto_x_axis[ring]
        middle = ((centres[nodes] - origins[ring]) * turn).imag
        spread = half_widths[nodes] * np.abs(turn.imag) + half_heights[nodes] * np.abs(turn.real)
        return np.asarray((middle + spread >= bottoms[ring]) & (middle - spread <= tops[ring]))

    return overlaps


def _holds(rings: Paths, outer: Integers, inner: Integers) -> Flags:
    """Return, for each pair, whether no fewer voters of the inner ring are inside than outside.

    The voters are the middles of evenly chosen edges, since corners are often shared.
    """
    edge_counts = rings.counts[inner] - 1
    voter_counts = np.minimum(edge_counts, _MOST_VOTERS)
    pair = owners_of(voter_counts)
    place_in_ring = ranges(0, voter_counts) * edge_counts[pair] // voter_counts[pair]
    edges = rings.offsets[inner[pair]] + place_in_ring
    voters = (rings.points[edges] + rings.points[edges + 1]) / 2

    which = outer[pair]
    if len(voters) * len(rings.points) > _FEW_RAY_TESTS:
        rings, voters, which = _with_fewer_crossings(rings, voters, which)
    slack = _TOUCHING * np.abs(_edge_vectors(rings))
    votes = Regions(rings, np.arange(len(rings)), slack).sides(voters, which)
    return np.asarray(np.bincount(pair, votes, len(inner)) >= 0)


def _with_fewer_crossings(
    rings: Paths, points: Floats, which: Integers
) -> tuple[Paths, Floats, Integers]:
    """Return the same tests of points against rings, in a form that takes less work.

    `which` has the ring of each point. The other rings are left out, so they need no index. And
    a ray along x crosses a comb with upright teeth very often, so such a ring and its points
    get their x and y swapped.
    """
    needed, which = np.unique(which, return_inverse=True)
    rings = rings.take(needed)
    lows, highs = _bounds(rings)
    widths, heights = (highs - lows).T
    edges = _edge_vectors(rings)
    travel_in_x = np.add.reduceat(np.abs(edges.real), rings.offsets[:-1])
    travel_in_y = np.add.reduceat(np.abs(edges.imag), rings.offsets[:-1])
    # On average, a ray along x meets travel_in_y / height edges.
    is_swapped = travel_in_y * widths > travel_in_x * heights
    corners = _swapped(rings.points, is_swapped.repeat(rings.counts))
    return replace(rings, points=corners), _swapped(points, is_swapped[which]), which


def _bounds(rings: Paths) -> tuple[Floats, Floats]:
    """Return the lowest and the highest x and y of each ring, both `(n, 2)`."""
    points = rings.points[:, :2]
    firsts = rings.offsets[:-1]
    return np.minimum.reduceat(points, firsts), np.maximum.reduceat(points, firsts)


def _edge_vectors(rings: Paths) -> ComplexPoints:
    """Return the vector from each node to the next one of its ring, or zero from the last."""
    points = as_complex(rings.points)
    vectors = np.zeros_like(points)
    vectors[:-1] = points[1:] - points[:-1]
    vectors[rings.offsets[1:] - 1] = 0
    return vectors


def _swapped(points: Floats, which: Flags) -> Floats:
    """Return the `(n, 3)` points, some of them with x and y swapped."""
    return np.where(which[:, None], points[:, [1, 0, 2]], points)
