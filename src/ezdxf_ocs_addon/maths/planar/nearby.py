"""The spatial index: finds what lies near what, without trying every pair.

`BoxTree` is a packed R-tree. Its leaves are the items' bounding boxes. Every few neighbouring
boxes share a box on the level above, and so on upward. A search takes all queries down the tree
together, one level at a time, and drops a query from a box that it cannot meet. What "meet"
means is up to the caller, so one tree serves boxes, rays, slanting strips and arcs.

Here are three unit squares in a row, and a box that reaches into the last two:

>>> squares = np.array([[0.0, 0, 1, 1], [2, 0, 3, 1], [4, 0, 5, 1]])
>>> tree = BoxTree.of_boxes(squares, groups=np.zeros(3, int))
>>> for queries, items in tree.overlapping(np.array([[2.5, 0, 9, 9]]), np.zeros(1, int)):
...     print(queries, items)
[0 0] [1 2]

Only `close_pairs` does without the tree, for the reasons that it gives.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Flags, Floats, Integers, ranges
from .segments import ComplexPoints, Segments

#: Two arrays of one length: the numbers of the first and of the second member of each pair.
IndexPairs = tuple[Integers, Integers]

#: How many pairs are handled at a time. It bounds the memory.
BATCH_SIZE = 1 << 15
#: How many boxes share a box on the level above. A power of two, to fit `_kd_order`.
_BRANCHING = 4
#: A group needs no further level once it has this few boxes.
_MOST_ROOTS = 8
#: About so many points of a cell are looked at, to choose the axis along which it is split.
_AXIS_SAMPLES = 16
#: `close_pairs` stops looking above a point, or below it, once it has found so many there.
_MOST_NEIGHBOURS = 24
#: The width of those strips, in units of the reach. It must be more than 2.
_STRIP_WIDTH = 2.5
#: Lines or arcs that stay within d of each other for a length l meet at an angle of less than
#: this times d / l. For a parabola beside a line it is 8 at most, by Markov's inequality.
_STEEPEST_DRIFT = 10


class BoxTree:
    """Nested bounding boxes around numbered items, with any number of axes.

    Each item belongs to a group, and a query finds only the items of its own group. So one tree
    holds, say, the edges of a thousand separate polygons.

    Attributes:
        lows, highs: `(axes, nodes)`, the corners of every node's box. The leaves come first,
            then each level above them.
    """

    def __init__(self, lows: Floats, highs: Floats, groups: Integers, items: Integers) -> None:
        """Build the tree over leaves that are sorted by group, with neighbours close together.

        `lows` and `highs` are `(axes, n)`. `items` has the number to report for each leaf.
        """
        self._items = items
        #: For each level above the leaves: where each node's children start on the level below.
        self._first_children: list[Integers] = []
        # For each node, by its number: its first child's number, and how many children it has.
        child_starts = [np.zeros(len(items), np.intp)]
        child_counts = [np.zeros(len(items), np.intp)]
        level_start = 0
        while (group_sizes := np.bincount(groups)).max(initial=0) > _MOST_ROOTS:
            place_in_group = ranges(0, group_sizes)
            firsts = np.flatnonzero(place_in_group % _BRANCHING == 0)
            self._first_children.append(firsts)
            child_starts.append(level_start + firsts)
            child_counts.append(np.diff(firsts, append=len(groups)))
            level_start += len(groups)
            groups = groups[firsts]
        self._child_starts = np.concatenate(child_starts)
        self._child_counts = np.concatenate(child_counts)
        self._first_root = level_start
        self._root_groups = groups
        self.lows = self._reduced(np.minimum, lows)
        self.highs = self._reduced(np.maximum, highs)

    @classmethod
    def of_boxes(cls, boxes: Floats, groups: Integers) -> BoxTree:
        """Return a tree over boxes whose order keeps neighbours together, as along a path.

        `boxes` is `(n, 4)`: the lowest x and y, then the highest. `groups` must not fall.
        """
        return cls(boxes[:, :2].T, boxes[:, 2:].T, groups, np.arange(len(boxes)))

    @classmethod
    def of_points(cls, coordinates: Floats, weights: Floats | float = 1.0) -> BoxTree:
        """Return a tree over `(axes, n)` points in any order, all in group 0.

        `weights` is `(axes, 1)`, and makes distances along different axes comparable.
        """
        order = _kd_order(coordinates * weights)
        leaves = coordinates[:, order]
        return cls(leaves, leaves, np.zeros(len(order), np.intp), order)

    def minima(self, values: Floats) -> Floats:
        """Return for each node the least value among its items, given a value for each item."""
        return self._reduced(np.minimum, values[self._items])

    def search(
        self, groups: Integers, may_meet: Callable[[Integers, Integers], Flags]
    ) -> Iterator[IndexPairs]:
        """Yield the pairs of a query and an item that may meet, in batches of bounded size.

        Pairs come in the order of the queries, and for each query in the order of the leaves.

        Args:
            groups: The group in which each query looks.
            may_meet: Takes the numbers of queries and of nodes, pair by pair. It must be true
                wherever the query meets any item within the node's box.
        """
        first_roots = self._root_groups.searchsorted(groups, "left")
        root_counts = self._root_groups.searchsorted(groups, "right") - first_roots
        # An entry is a level, some queries, and for each the run of nodes to try on that level.
        top_level = len(self._first_children)
        stack = [(top_level, np.arange(len(groups)), self._first_root + first_roots, root_counts)]
        while stack:
            level, queries, starts, counts = stack.pop()
            if counts.sum() > BATCH_SIZE:
                middle = len(queries) // 2
                for half in (slice(middle, None), slice(middle)):
                    stack.append((level, queries[half], starts[half], counts[half]))
                continue
            queries = queries.repeat(counts)
            nodes = ranges(starts, counts)
            meeting = may_meet(queries, nodes).nonzero()[0]
            if not len(meeting):
                continue
            queries = queries[meeting]
            nodes = nodes[meeting]
            if level == 0:
                yield queries, self._items[nodes]
            else:
                children = self._child_starts[nodes], self._child_counts[nodes]
                stack.append((level - 1, queries, *children))

    def overlapping(self, boxes: Floats, groups: Integers) -> Iterator[IndexPairs]:
        """Yield the pairs of a box and an item of its group that overlap or touch, in batches.

        It is only for a tree with two axes.
        """
        return self.search(groups, self.overlap_test(boxes))

    def overlap_test(self, boxes: Floats) -> Callable[[Integers, Integers], Flags]:
        """Return the test for `search` that tells whether `(n, 4)` boxes overlap the nodes'."""
        left, bottom, right, top = np.ascontiguousarray(boxes.T)
        node_left, node_bottom = self.lows
        node_right, node_top = self.highs

        def overlaps(queries: Integers, nodes: Integers) -> Flags:
            in_x = (left[queries] <= node_right[nodes]) & (node_left[nodes] <= right[queries])
            in_y = (bottom[queries] <= node_top[nodes]) & (node_bottom[nodes] <= top[queries])
            return np.asarray(in_x & in_y)

        return overlaps

    def _reduced(self, combine: np.ufunc, leaf_values: Floats) -> Floats:
        """Return a value for each node, along the last axis, by combining its children's."""
        levels = [leaf_values]
        for firsts in self._first_children:
            levels.append(combine.reduceat(levels[-1], firsts, axis=-1))
        return np.ascontiguousarray(np.concatenate(levels, axis=-1))


def all_pairs(batches: Iterator[IndexPairs]) -> IndexPairs:
    """Return the batches of a search end to end."""
    firsts = [np.empty(0, np.intp)]
    seconds = [np.empty(0, np.intp)]
    for first, second in batches:
        firsts.append(first)
        seconds.append(second)
    return np.concatenate(firsts), np.concatenate(seconds)


def _kd_order(coordinates: Floats) -> Integers:
    """Return the order of `(axes, n)` points in the leaves of a k-d tree.

    The points are split in two along their widest axis, then each half, and so on. So each
    aligned run of 4, 16, 64 ... points in the result is a compact cell.
    """
    count = coordinates.shape[1]
    if count <= _MOST_ROOTS:
        return np.arange(count)
    # Padding to a power of two lets all cells of a level be split at once. NaN sorts last.
    cell_size = 1 << (count - 1).bit_length()
    padded = np.full((len(coordinates), cell_size), np.nan)
    padded[:, :count] = coordinates
    order = np.arange(cell_size)
    while cell_size > _BRANCHING:
        cells_in_use = -(-count // cell_size)
        cells = order[: cells_in_use * cell_size].reshape(cells_in_use, cell_size)
        stride = max(1, cell_size // _AXIS_SAMPLES)
        samples = padded[:, cells[:, ::stride].T]  # (axes, samples, cells)
        widths = np.fmax.reduce(samples, axis=1) - np.fmin.reduce(samples, axis=1)
        along_widest = padded[widths.argmax(axis=0)[:, None], cells]
        cell_size //= 2
        lower_half_first = np.argpartition(along_widest, cell_size, axis=1)
        order = np.take_along_axis(cells, lower_half_first, axis=1).ravel()
    return np.asarray(order[order < count])


def points_along(
    segments: Segments,
    points: ComplexPoints,
    reach: float,
    courses: ComplexPoints | None = None,
    leeway: float = 0.0,
) -> Iterator[IndexPairs]:
    """Yield, in batches, the pairs of a segment and a point that may be within `reach` of it.

    No such pair is missed, but some may be further apart.

    Args:
        courses: For points on lines or arcs of their own: the direction in which each of those
            goes on, times how far. A pair then also needs the two to stay within `reach` until
            one of them ends. This keeps the pairs few where many curves cross or fan out.
        leeway: By how many radians the two directions may differ, however soon one ends.
    """
    if not len(points) or not len(segments):
        return
    middles = segments.at(0.5)
    half_spans = np.abs(segments.starts - middles)  # no point is further from the middle
    if courses is None:
        tree = BoxTree.of_points(np.array([points.real, points.imag]))
    else:
        # The headings are two more axes. Turning a segment moves its ends by so many half spans.
        lever = np.median(half_spans)
        headings = courses / np.abs(courses)
        coordinates = np.array([points.real, points.imag, headings.real, headings.imag])
        tree = BoxTree.of_points(coordinates, weights=np.array([[1], [1], [lever], [lever]]))
        may_follow = _course_test(segments, tree, np.abs(courses), reach, leeway)
    centres, radii = _circles_around(tree.lows[:2], tree.highs[:2])

    def may_lie_along(rows: Integers, nodes: Integers) -> Flags:
        centre = centres[nodes]
        room = radii[nodes] + reach
        is_near = _is_within(centre - middles[rows], room + half_spans[rows])
        # The dearer tests come last. This one keeps a long line from finding all beside it.
        near = np.flatnonzero(is_near)
        is_near[near] = np.abs(segments.signed_distances(centre[near], rows[near])) <= room[near]
        if courses is not None:
            near = np.flatnonzero(is_near)
            is_near[near] = may_follow(rows[near], nodes[near])
        return is_near

    yield from tree.search(np.zeros(len(segments), np.intp), may_lie_along)


def _course_test(
    segments: Segments, tree: BoxTree, course_lengths: Floats, reach: float, leeway: float
) -> Callable[[Integers, Integers], Flags]:
    """Return a test of whether a course from within a node may follow a segment, either way.

    The further the two would run together, the less their directions can differ.
    """
    centres, radii = _circles_around(tree.lows[:2], tree.highs[:2])
    mean_headings, heading_radii = _circles_around(tree.lows[2:], tree.highs[2:])
    shortest_courses = tree.minima(course_lengths)

    def may_follow(rows: Integers, nodes: Integers) -> Flags:
        centre = centres[nodes]
        room = radii[nodes] + reach
        starts = segments.starts[rows]
        curvatures = segments.curvatures[rows]
        # At any point of an arc, this is its heading. It changes by the curvature for each unit.
        heading = segments.tangents[rows] + 1j * curvatures * (centre - starts)
        spread = heading_radii[nodes] + np.abs(curvatures) * room
        follows = np.zeros(len(rows), bool)
        for way, far_ends in ((heading, segments.ends[rows]), (-heading, starts)):
            together = np.minimum(shortest_courses[nodes], np.abs(far_ends - centre) - room)
            angles = np.minimum(leeway, _STEEPEST_DRIFT * reach / np.maximum(together, reach))
            follows |= _is_within(mean_headings[nodes] - way, spread + angles)
        return follows

    return may_follow


def _circles_around(lows: Floats, highs: Floats) -> tuple[ComplexPoints, Floats]:
    """Return the centre and the radius of a circle around each box, given `(2, n)` corners."""
    x, y = (lows + highs) / 2
    half_width, half_height = (highs - lows) / 2
    return x + 1j * y, np.hypot(half_width, half_height)


def _is_within(vectors: ComplexPoints, lengths: Floats) -> Flags:
    """Return `abs(vectors) <= lengths`, without taking roots."""
    return np.asarray(vectors.real**2 + vectors.imag**2 <= lengths**2)


def close_pairs(points: ComplexPoints, groups: Integers, reach: float) -> IndexPairs:
    """Return the pairs of points of one group that are within `reach` of each other, once each.

    A crowd is thinned out, so that the pairs stay few: each point is paired with all that are in
    its reach, or else with `_MOST_NEIGHBOURS` of them at least.

    This sweeps sorted strips in place of searching a `BoxTree`. Joining asks it many times about
    all ends of a drawing, and the sweep is three times as fast. It can also stop early in a
    crowd, where the tree would list every pair.

    >>> close_pairs(np.array([0, 5, 0.1j, 5.1]), np.array([0, 0, 0, 1]), reach=0.2)
    (array([0]), array([2]))
    """
    # Two close points share a vertical strip, or else one of the strips shifted by half a width.
    across = (points.real - points.real[:1]) / (_STRIP_WIDTH * reach)
    strips = np.floor(across)
    shifted_strips = np.floor(across + 0.5)
    first, second = _pairs_in_strips(points, groups, strips, reach)
    more_first, more_second = _pairs_in_strips(points, groups, shifted_strips, reach)
    is_new = strips[more_first] != strips[more_second]
    return np.append(first, more_first[is_new]), np.append(second, more_second[is_new])


def _pairs_in_strips(
    points: ComplexPoints, groups: Integers, strips: Floats, reach: float
) -> IndexPairs:
    """Return the close pairs within each strip, with the lower point first."""
    order = np.lexsort((points.imag, strips, groups))
    in_order = points[order]
    is_new_strip = np.ones(len(order), bool)
    is_new_strip[1:] = (np.diff(strips[order]) != 0) | (np.diff(groups[order]) != 0)
    strip_numbers = np.cumsum(is_new_strip)
    lower, upper = all_pairs(_sweep(in_order, strip_numbers, reach, step=1))

    # A point in a crowd stops early, so those above it must look down for themselves.
    is_crowded = np.bincount(lower, minlength=len(order)) == _MOST_NEIGHBOURS
    if is_crowded.any():
        last_found = np.zeros(len(order), np.intp)
        np.maximum.at(last_found, lower, upper)
        above, below = all_pairs(_sweep(in_order, strip_numbers, reach, step=-1))
        is_new = above > last_found[below]
        lower = np.append(lower, below[is_new])
        upper = np.append(upper, above[is_new])
    return order[lower], order[upper]


def _sweep(
    points: ComplexPoints, strips: Integers, reach: float, step: int
) -> Iterator[IndexPairs]:
    """Yield the close pairs of sorted points: each with the next in its strip, and so on.

    `step` is 1 to look up the strips, and -1 to look down.
    """
    found = np.zeros(len(points), np.intp)
    active = np.arange(len(points))  # the points that may have more neighbours
    for offset in itertools.count(step, step):
        active = active[(active + offset >= 0) & (active + offset < len(points))]
        others = active + offset
        between = points[others] - points[active]
        goes_on = (strips[active] == strips[others]) & (np.abs(between.imag) <= reach)
        if not goes_on.any():
            return
        is_close = goes_on & (np.abs(between) <= reach)
        yield active[is_close], others[is_close]
        found[active[is_close]] += 1
        active = active[goes_on & (found[active] < _MOST_NEIGHBOURS)]
