"""Exact curves in bulk: chains of lines, conic arcs and Bézier segments. They are sampled last.

The nodes of all paths lie end to end in one array. A segment leads from a node to the next of
its path, and is straight unless a family of curved segments lists that node. So a whole drawing
is transformed, measured or sampled by a few array operations.

Here are a line, and a closed D whose first segment is a half circle:

>>> points = np.array([(0.0, 0, 0), (1, 0, 0), (5, 0, 0), (5, 2, 0)])
>>> paths = polylines(points, np.array([2, 2]), np.array([False, True]), np.array([0, 0, 1, 0]))
>>> paths.offsets.tolist(), paths.curved[0].nodes.tolist()
([0, 2, 5], [2])
>>> paths.sampled(paths.even_steps(2)).points[2:, :2].round(9).tolist()
[[5.0, 0.0], [6.0, 1.0], [5.0, 2.0], [5.0, 0.0]]
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from ..angles import ANGLE_NOISE, cos_sin, sweep
from ..arrays import (
    COORDINATE_ROUNDING,
    Flags,
    Floats,
    Integers,
    offsets_of,
    owners_of,
    put_rows,
    ranges,
    side_by_side,
)
from .beziers import Beziers, Nurbs, bezier_spans
from .conics import Arcs
from .curved_segments import CurvedSegments

#: Without a tolerance, a chord may miss its curve by this fraction of the curve's size.
RELATIVE_TOLERANCE = 1e-4
#: Beyond this a number counts as not finite: its powers would overflow.
HUGE = 1e50

#: The parameters at which a curved segment is looked at for its path's size.
_SIZE_PARAMETERS = np.array([0.25, 0.5, 0.75])


@dataclass(frozen=True)
class Paths:
    """`m` paths with `n` nodes in all, and at least one each."""

    #: `(n, 3)`: the nodes. A closed path repeats its first.
    points: Floats
    #: `(m + 1,)`: each path's first node, and then `n`.
    offsets: Integers
    #: `(m,)`
    closed: Flags
    #: One family for the arcs and one for each degree of spline, as far as there are any.
    curved: tuple[CurvedSegments, ...] = ()

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def counts(self) -> Integers:
        """`(m,)`: how many nodes each path has."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def first_nodes(self) -> Integers:
        return self.offsets[:-1]

    @property
    def last_nodes(self) -> Integers:
        return self.offsets[1:] - 1

    @property
    def starts(self) -> Floats:
        """`(m, 3)`: each path's first point."""
        return self.points.take(self.first_nodes, axis=0)

    @property
    def ends(self) -> Floats:
        """`(m, 3)`: each path's last point."""
        return self.points.take(self.last_nodes, axis=0)

    def path_of(self, nodes: Integers) -> Integers:
        """Return the number of the path that each node belongs to."""
        return self.offsets.searchsorted(nodes, side="right") - 1

    def find_in(self, family: CurvedSegments, nodes: Integers) -> tuple[Integers, Integers]:
        """Return the positions of those `nodes` that start a segment of `family`, and its row."""
        row_of_node = np.full(len(self.points), -1)
        row_of_node[family.nodes] = np.arange(len(family.nodes))
        rows = row_of_node[nodes]
        (positions,) = (rows >= 0).nonzero()
        return positions, rows[positions]

    def take(self, indices: Integers) -> Paths:
        """Return these paths, in this order. One may be taken many times."""
        if len(indices) == len(self) and (indices == np.arange(len(self))).all():
            return self
        counts = self.counts[indices]
        nodes = ranges(self.offsets[indices], counts)
        return self._regrouped(nodes, counts, self.closed[indices])

    def transformed(self, linear: Floats, origins: Floats | None = None) -> Paths:
        """Return the paths with each point p mapped to `p @ linear + origin`.

        `linear` is `(3, 3)` for all paths, or `(m, 3, 3)`. Likewise `origins` is `(3,)` or
        `(m, 3)`.
        """
        is_shared = linear.ndim == 2
        if is_shared:
            points = self.points @ linear
        else:
            linear = linear.repeat(self.counts, axis=0)
            points = np.einsum("ni,nij->nj", self.points, linear)
        if origins is not None:
            points += origins if origins.ndim == 1 else origins.repeat(self.counts, axis=0)
        families = tuple(
            family.mapped(linear if is_shared else linear.take(family.nodes, axis=0))
            for family in self.curved
        )
        return Paths(points, self.offsets, self.closed, families)

    def reversed(self, which: Flags) -> Paths:
        """Return the paths with those marked in `which` running the other way."""
        owners = owners_of(self.counts)
        nodes = np.arange(len(self.points))
        from_other_end = (self.first_nodes + self.last_nodes)[owners] - nodes
        swapped_with = np.where(which[owners], from_other_end, nodes)
        families = []
        for family in self.curved:
            is_turned = which[owners[family.nodes]]
            new_starts = swapped_with[family.nodes[is_turned]] - 1  # where their ends go
            families.append(family.select(np.flatnonzero(~is_turned)))
            families.append(family.select(np.flatnonzero(is_turned), new_starts).reversed())
        return replace(self, points=self.points[swapped_with], curved=_merged(families))

    def joined(self, groups: Integers, slack: Floats | float = 0.0) -> Paths:
        """Return one open path for each run of paths with equal numbers in `groups`.

        Where a path ends within `slack` of the next one's start, that start replaces its end.
        A line bridges any wider gap.
        """
        if not len(self):
            return self
        continues = groups[1:] == groups[:-1]
        meets_next = continues & coincide(self.ends[:-1], self.starts[1:], slack)
        is_kept = np.ones(len(self.points), bool)
        is_kept[self.last_nodes[:-1]] = ~meets_next
        starts_run = np.concatenate([[True], ~continues])
        counts = np.add.reduceat(is_kept.astype(np.intp), self.first_nodes[starts_run])
        return self._regrouped(is_kept.nonzero()[0], counts, np.zeros(len(counts), bool))

    def closed_up(self, which: Flags, slack: Floats | float = 0.0) -> Paths:
        """Return the paths with those marked in `which` closed.

        An end within `slack` of its path's start is moved there. A line bridges any wider gap.
        """
        starts = self.starts
        counts = self.counts
        needs_line = which & ~coincide(starts, self.ends, slack)
        offsets = offsets_of(counts + needs_line)
        new_nodes = np.arange(len(self.points)) + (offsets - self.offsets)[:-1].repeat(counts)
        points = np.empty((offsets[-1], 3))
        put_rows(points, new_nodes, self.points)
        points[offsets[1:][which] - 1] = starts[which]
        families = tuple(replace(family, nodes=new_nodes[family.nodes]) for family in self.curved)
        return Paths(points, offsets, self.closed | which, families)

    def not_finite(self) -> list[int]:
        """Return the paths that hold a NaN or a number as large as `HUGE`. One may be repeated."""
        nodes = _rows_not_finite(self.points)
        for family in self.curved:
            for values in (family.vectors, family.numbers):
                nodes += [family.nodes[row] for row in _rows_not_finite(values)]
        return self.path_of(np.array(nodes)).tolist() if nodes else []

    def sizes(self) -> Floats:
        """Return how far each path gets from its start, judged at a few points of each curve."""
        from_start = self.points - self.starts.repeat(self.counts, axis=0)
        squares = np.einsum("ni,ni->n", from_start, from_start)
        for family in self.curved:
            inner = family.points(from_start[family.nodes], _SIZE_PARAMETERS)
            furthest = np.einsum("kji,kji->kj", inner, inner).max(axis=1)
            squares[family.nodes] = np.maximum(squares[family.nodes], furthest)
        return np.asarray(np.sqrt(np.maximum.reduceat(squares, self.first_nodes)))

    def steps(self, tolerance: float | None) -> Floats:
        """Return `(n,)`: how many chords must lead from each node to the next, for `sampled`.

        A path's last node counts 1. The counts are floats and may be huge, so check their sum
        before sampling. Without a tolerance, `RELATIVE_TOLERANCE` applies.
        """
        steps = np.ones(len(self.points))
        if not self.curved:
            return steps
        if tolerance is None:
            by_node = (RELATIVE_TOLERANCE * self.sizes()).repeat(self.counts)
        else:
            by_node = steps * tolerance
        for family in self.curved:
            steps[family.nodes] = np.fmax(family.steps(by_node[family.nodes]), 1.0)
        return steps

    def even_steps(self, count: int) -> Floats:
        """Return steps for `sampled` that give every curved segment `count` chords."""
        steps = np.ones(len(self.points))
        for family in self.curved:
            steps[family.nodes] = count
        return steps

    def sampled(self, steps: Floats) -> Paths:
        """Return the paths as lines only, with `steps` chords from each node to the next.

        The nodes stay what they are, to the bit.
        """
        if steps.sum() == len(steps):
            return Paths(self.points.copy(), self.offsets, self.closed)
        counts = steps.astype(np.intp)
        new_nodes = offsets_of(counts)
        points = np.empty((new_nodes[-1], 3))
        put_rows(points, new_nodes[:-1], self.points)
        for family in self.curved:
            for count, segments in _by_count(family, counts[family.nodes]):
                if count > 1:
                    inner = np.arange(1, count)
                    samples = segments.points(self.points[segments.nodes], inner / count)
                    sample_nodes = new_nodes[segments.nodes, None] + inner
                    put_rows(points, sample_nodes.ravel(), samples.reshape(-1, 3))
        return Paths(points, new_nodes[self.offsets], self.closed)

    def bounds(self) -> Floats:
        """Return `(2, 3)`: the lowest and the highest corner of the box around the true curves.

        There must be a path.
        """
        extrema = [family.extrema(self.points[family.nodes]) for family in self.curved]
        columns = np.ascontiguousarray(np.concatenate([self.points, *extrema]).T)
        return np.array([np.minimum.reduce(columns, axis=1), np.maximum.reduce(columns, axis=1)])

    def _regrouped(self, nodes: Integers, counts: Integers, closed: Flags) -> Paths:
        """Return paths of `counts` nodes each, made of `nodes` and the segments that they start."""
        families = []
        for family in self.curved:
            new_nodes, rows = self.find_in(family, nodes)
            families.append(family.select(rows, new_nodes))
        return Paths(self.points.take(nodes, axis=0), offsets_of(counts), closed, _merged(families))


NO_PATHS = Paths(np.empty((0, 3)), np.zeros(1, np.intp), np.empty(0, bool))


def coincide(points: Floats, others: Floats, slack: Floats | float = 0.0) -> Flags:
    """Tell which pairs of points differ in no coordinate by more than rounding and `slack`."""
    allowed = COORDINATE_ROUNDING * _largest_coordinates(points) + slack
    return np.asarray(_largest_coordinates(points - others) <= allowed)


def _largest_coordinates(vectors: Floats) -> Floats:
    """Return `(n,)`: the largest magnitude in each row. NumPy is far quicker down columns."""
    return np.asarray(np.maximum.reduce(np.abs(vectors.T, order="C"), initial=0.0))


def concatenated(parts: Sequence[Paths]) -> Paths:
    """Return the paths of all `parts`, in order."""
    if len(parts) < 2:
        return parts[0] if parts else NO_PATHS
    shifts = offsets_of(np.array([len(part.points) for part in parts]))[:-1]
    families = [
        replace(family, nodes=family.nodes + shift)
        for part, shift in zip(parts, shifts, strict=True)
        for family in part.curved
    ]
    return Paths(
        np.concatenate([part.points for part in parts]),
        offsets_of(np.concatenate([part.counts for part in parts])),
        np.concatenate([part.closed for part in parts]),
        _merged(families),
    )


def polylines(
    points: Floats, counts: Integers, closed: Flags | bool = False, bulges: Floats | None = None
) -> Paths:
    """Return paths through `(n, 3)` points, of which `counts` gives each path at least one.

    A closed path need not repeat its first point. `bulges` is `(n,)`, and turns about z.
    """
    paths = Paths(points, offsets_of(counts), np.zeros(len(counts), bool))
    if closed is not False and np.count_nonzero(closed):
        paths = paths.closed_up(paths.closed | closed)
    if bulges is None or not np.count_nonzero(bulges):
        return paths
    node_bulges = np.zeros(len(paths.points))
    node_bulges[ranges(paths.first_nodes, counts)] = bulges
    node_bulges[paths.last_nodes] = 0  # no segment leads on to the next path
    arcs = Arcs.of_bulges(paths.points, node_bulges)
    return Paths(paths.points, paths.offsets, paths.closed, _merged([arcs]))


def conic_arcs(
    centers: Floats, half_axes: Floats, start: Floats, end: Floats, noise: float = ANGLE_NOISE
) -> Paths:
    """Return a path for each arc `center + half_axes[0] cos a + half_axes[1] sin a`.

    `centers` is `(k, 3)` and `half_axes` is `(k, 2, 3)`. The angle a rises from `start` to `end`,
    in degrees. An arc that is within `noise` of a full turn is closed.
    """
    first_axes = half_axes[:, 0]
    second_axes = half_axes[:, 1]
    degrees = sweep(start, end, noise)
    is_full = degrees == 360

    # Each of these has the starts in its first row, and the ends in its second.
    cos, sin = cos_sin(np.array([start, np.where(is_full, start, end)])[:, :, None])
    to_ends = first_axes * cos + second_axes * sin
    to_quarter_turn = second_axes * cos[0] - first_axes * sin[0]

    points = (centers + to_ends).swapaxes(0, 1).reshape(-1, 3)
    offsets = np.arange(0, len(points) + 1, 2)
    vectors = side_by_side(to_ends[0], to_quarter_turn)
    arcs = Arcs(offsets[:-1], vectors, np.radians(degrees)[:, None])
    return Paths(points, offsets, is_full, (arcs,) if len(centers) else ())


def spline_paths(splines: Sequence[Nurbs]) -> Paths:
    """Return an open path for each spline, with a segment for each of its spans."""
    by_degree = defaultdict(list)
    for number, spline in enumerate(splines):
        by_degree[spline.degree].append(number)
    if len(by_degree) == 1:
        return _splines_of_one_degree(splines)
    groups = by_degree.values()
    parts = [_splines_of_one_degree([splines[each] for each in group]) for group in groups]
    return concatenated(parts).take(np.argsort(list(chain.from_iterable(groups))))


def _splines_of_one_degree(splines: Sequence[Nurbs]) -> Paths:
    """Return the `spline_paths`. Where a spline jumps at a knot, a line bridges the gap."""
    owners, ends, segments = bezier_spans(splines)
    # A span's start is always a node. Its end is one unless the next span starts there.
    is_node = np.ones((len(ends), 2), bool)
    is_node[:-1, 1] = (owners[:-1] != owners[1:]) | ~coincide(ends[:-1, 1], ends[1:, 0])
    span_nodes = offsets_of(is_node[:, 1] + 1)
    offsets = span_nodes[owners.searchsorted(np.arange(len(splines) + 1))]
    segments = Beziers(span_nodes[:-1], segments.vectors, segments.weights)
    curved = (segments,) if segments.degree > 1 else ()
    return Paths(ends[is_node], offsets, np.zeros(len(splines), bool), curved)


def _merged(families: Iterable[CurvedSegments]) -> tuple[CurvedSegments, ...]:
    """Return one family for the arcs and one for each degree of spline, if there are any."""
    by_kind = defaultdict(list)
    for family in families:
        if len(family.nodes):
            by_kind[type(family), family.numbers.shape[1]].append(family)
    return tuple(map(_one_family, by_kind.values()))


def _one_family(alike: Sequence[CurvedSegments]) -> CurvedSegments:
    """Return the segments of several families of one kind, end to end."""
    if len(alike) == 1:
        return alike[0]
    return replace(
        alike[0],
        nodes=np.concatenate([family.nodes for family in alike]),
        vectors=np.concatenate([family.vectors for family in alike]),
        numbers=np.concatenate([family.numbers for family in alike]),
    )


def _by_count(family: CurvedSegments, counts: Integers) -> Iterator[tuple[int, CurvedSegments]]:
    """Yield each distinct one of `(k,)` counts, with the segments of a family that have it."""
    if not np.count_nonzero(counts != counts[0]):
        yield int(counts[0]), family
        return
    order = counts.argsort(kind="stable")
    counts = counts[order]
    (changes,) = (counts[1:] != counts[:-1]).nonzero()
    for start, stop in pairwise([0, *(changes + 1).tolist(), len(order)]):
        yield int(counts[start]), family.select(order[start:stop])


def _rows_not_finite(values: Floats) -> list[int]:
    """Return the rows that hold a NaN, or a number as large as `HUGE`."""
    is_finite = np.abs(values) < HUGE
    if np.count_nonzero(is_finite) == values.size:  # as is usual, and much faster than row by row
        return []
    rows: list[int] = np.flatnonzero(~is_finite.reshape(len(values), -1).all(axis=1)).tolist()
    return rows
