"""Exact curves in bulk: chains of lines, conic arcs and spline pieces. They are sampled last."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..angles import ANGLE_NOISE, cos_sin, sweep
from ..arrays import Flags, Floats, Integers, offsets_of, owners_of, put_rows, ranges
from .beziers import Beziers, Nurbs, pieces
from .conics import Arcs
from .curved_segments import CurvedSegments

#: Without a tolerance, a chord may miss its curve by this share of the curve's size.
RELATIVE_TOLERANCE = 1e-4
#: Beyond this a number counts as not finite: its powers would overflow.
HUGE = 1e50

_QUARTERS = np.array([0.25, 0.5, 0.75])


@dataclass(frozen=True)
class Paths:
    """Paths of at least one node each. A node leads straight to the next, unless a bend does."""

    points: Floats  # (n, 3): the nodes; a closed path repeats its first
    offsets: Integers  # (m + 1,)
    closed: Flags  # (m,)
    curved: tuple[CurvedSegments, ...] = ()

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def counts(self) -> Integers:
        return np.diff(self.offsets)

    @property
    def starts(self) -> Floats:
        return self.points.take(self.offsets[:-1], axis=0)

    @property
    def ends(self) -> Floats:
        return self.points.take(self.offsets[1:] - 1, axis=0)

    def path_of(self, nodes: Integers) -> Integers:
        return np.searchsorted(self.offsets, nodes, side="right") - 1

    def take(self, indices: Integers) -> Paths:
        """Return these paths, in this order. One may be taken many times."""
        if len(indices) == len(self) and (indices == np.arange(len(self))).all():
            return self
        counts = self.counts[indices]
        return self._with_nodes(ranges(self.offsets[indices], counts), counts, self.closed[indices])

    def transformed(self, linear: Floats, origins: Floats | None = None) -> Paths:
        """Map each point p to p @ linear + origin, with a matrix for each path or one for all."""
        if linear.ndim == 2:
            points = self.points @ linear
            bends = (replace(each, vectors=each.vectors @ linear) for each in self.curved)
        else:
            points = np.einsum("ni,nij->nj", self.points, np.repeat(linear, self.counts, axis=0))
            bends = (
                replace(each, vectors=each.vectors @ linear[self.path_of(each.at)])
                for each in self.curved
            )
        if origins is not None:
            points += origins if origins.ndim == 1 else np.repeat(origins, self.counts, axis=0)
        return replace(self, points=points, curved=tuple(bends))

    def reversed(self, which: Flags) -> Paths:
        """Turn some of the paths round."""
        owners, nodes = owners_of(self.counts), np.arange(len(self.points))
        twins = np.where(
            which[owners], (self.offsets[:-1] + self.offsets[1:] - 1)[owners] - nodes, nodes
        )
        bends = []
        for family in self.curved:
            turned = which[owners[family.at]]
            bends += [
                family.select(np.flatnonzero(~turned)),
                family.select(np.flatnonzero(turned), twins[family.at[turned]] - 1).reversed(),
            ]
        return replace(self, points=self.points[twins], curved=_merged(bends))

    def joined(self, groups: Integers, slack: Floats | float = 0.0) -> Paths:
        """Make one open path of each run of equal `groups`. A line bridges a gap over `slack`."""
        if not len(self):
            return self
        goes_on = groups[1:] == groups[:-1]
        kept = np.ones(len(self.points), bool)
        kept[self.offsets[1:-1] - 1] = ~(goes_on & coincide(self.ends[:-1], self.starts[1:], slack))
        firsts = self.offsets[:-1][np.concatenate([[True], ~goes_on])]
        counts = np.add.reduceat(kept.astype(np.intp), firsts)
        return self._with_nodes(np.flatnonzero(kept), counts, np.zeros(len(counts), bool))

    def closed_up(self, which: Flags, slack: Floats | float = 0.0) -> Paths:
        """Close some of the paths, by a line if their ends are more than `slack` apart."""
        added = which & ~coincide(self.starts, self.ends, slack)
        offsets = offsets_of(self.counts + added)
        points = np.empty((offsets[-1], 3))
        moved = ranges(offsets[:-1], self.counts)
        put_rows(points, moved, self.points)
        points[offsets[1:][which] - 1] = self.starts[which]
        bends = tuple(replace(family, at=moved[family.at]) for family in self.curved)
        return Paths(points, offsets, self.closed | which, bends)

    def are_finite(self) -> Flags:
        finite = np.ones(len(self), bool)
        if not np.abs(self.points).max(initial=0.0) < HUGE:
            finite[self.path_of(np.flatnonzero(~(np.abs(self.points) < HUGE).all(axis=1)))] = False
        for family in self.curved:
            for values in (family.vectors, family.numbers):
                if not np.abs(values).max() < HUGE:
                    sound = (np.abs(values) < HUGE).reshape(len(values), -1).all(axis=1)
                    finite[self.path_of(family.at[~sound])] = False
        return finite

    def sizes(self) -> Floats:
        """Return how far each path gets from its start, judged at a few points of each bend."""
        away = self.points - np.repeat(self.starts, self.counts, axis=0)
        squares = np.einsum("ni,ni->n", away, away)
        for family in self.curved:
            inner = family.points(away[family.at], _QUARTERS)
            furthest = np.einsum("kji,kji->kj", inner, inner).max(axis=1)
            squares[family.at] = np.maximum(squares[family.at], furthest)
        return np.asarray(np.sqrt(np.maximum.reduceat(squares, self.offsets[:-1])))

    def steps(self, tolerance: float | None) -> Floats:
        """Return, for each node, how many samples lead from it to the next. It may be huge."""
        steps = np.ones(len(self.points))
        if self.curved:
            allowed = (
                RELATIVE_TOLERANCE * self.sizes()
                if tolerance is None
                else np.full(len(self), tolerance)
            )
            for family in self.curved:
                steps[family.at] = np.fmax(family.steps(allowed[self.path_of(family.at)]), 1)
        return steps

    def even_steps(self, count: int) -> Floats:
        """Do what `steps` does, with the same number for every bend."""
        steps = np.ones(len(self.points))
        for family in self.curved:
            steps[family.at] = count
        return steps

    def sampled(self, steps: Floats) -> Paths:
        """Return the paths as lines only. The nodes stay what they are, to the bit."""
        counts = steps.astype(np.intp)
        rows = offsets_of(counts)
        points = np.empty((rows[-1], 3))
        put_rows(points, rows[:-1], self.points)
        for family in self.curved:
            order = np.argsort(counts[family.at], kind="stable")
            for alike in np.split(order, np.flatnonzero(np.diff(counts[family.at[order]])) + 1):
                bends = family.select(alike)
                if (count := counts[bends.at[0]]) > 1:
                    inner = np.arange(1, count)
                    samples = bends.points(self.points[bends.at], inner / count)
                    put_rows(points, (rows[bends.at, None] + inner).ravel(), samples.reshape(-1, 3))
        return Paths(points, rows[self.offsets], self.closed)

    def bounds(self) -> Floats:
        """Return the lowest and the highest corner of the curves' box. There must be a path."""
        parts = [self.points, *(each.extrema(self.points[each.at]) for each in self.curved)]
        columns = np.ascontiguousarray(np.concatenate(parts).T)
        return np.array([columns.min(axis=1), columns.max(axis=1)])

    def _with_nodes(self, nodes: Integers, counts: Integers, closed: Flags) -> Paths:
        bends = []
        for family in self.curved:
            rows = np.full(len(self.points), -1)
            rows[family.at] = np.arange(len(family.at))
            rows = rows[nodes]
            at = np.flatnonzero(rows >= 0)
            bends.append(family.select(rows[at], at))
        return Paths(self.points.take(nodes, axis=0), offsets_of(counts), closed, _merged(bends))


NO_PATHS = Paths(np.empty((0, 3)), np.zeros(1, np.intp), np.empty(0, bool))


def coincide(points: Floats, others: Floats, slack: Floats | float = 0.0) -> Flags:
    """Tell which pairs differ by no more than rounding and `slack`."""
    allowed = 1e-14 * np.abs(points).max(axis=1, initial=0.0) + slack
    return np.asarray(np.abs(points - others).max(axis=1, initial=0.0) <= allowed)


def concatenated(parts: Sequence[Paths]) -> Paths:
    if len(parts) < 2:
        return parts[0] if parts else NO_PATHS
    shifts = offsets_of(np.array([len(part.points) for part in parts]))
    return Paths(
        np.concatenate([part.points for part in parts]),
        offsets_of(np.concatenate([part.counts for part in parts])),
        np.concatenate([part.closed for part in parts]),
        _merged(
            [
                replace(family, at=family.at + shift)
                for part, shift in zip(parts, shifts[:-1], strict=True)
                for family in part.curved
            ]
        ),
    )


def polylines(
    points: Floats, counts: Integers, closed: Flags | bool = False, bulges: Floats | None = None
) -> Paths:
    """Each count is at least 1. Bulges turn about z."""
    paths = Paths(points, offsets_of(counts), np.zeros(len(counts), bool))
    if np.any(closed):
        paths = paths.closed_up(np.broadcast_to(closed, len(counts)))
    if bulges is None or not bulges.any():
        return paths
    spread = np.zeros(len(paths.points))
    spread[ranges(paths.offsets[:-1], counts)] = bulges
    spread[paths.offsets[1:] - 1] = 0
    return replace(paths, curved=_merged([Arcs.of_bulges(paths.points, spread)]))


def conic_arcs(
    centers: Floats, half_axes: Floats, start: Floats, end: Floats, noise: float = ANGLE_NOISE
) -> Paths:
    """Each lies at center + half_axes[0] cos t + half_axes[1] sin t, for t in degrees."""
    turn = sweep(start, end, noise)
    (cos, sin), (end_cos, end_sin) = (cos_sin(angle[:, None]) for angle in (start, end))
    first, second = half_axes[:, 0], half_axes[:, 1]
    radial = first * cos + second * sin
    is_full = turn == 360
    last = np.where(is_full[:, None], radial, first * end_cos + second * end_sin)
    offsets = 2 * np.arange(len(centers) + 1)
    vectors = np.stack([radial, second * cos - first * sin], axis=1)
    points = np.stack([centers + radial, centers + last], axis=1).reshape(-1, 3)
    return Paths(
        points, offsets, is_full, _merged([Arcs(offsets[:-1], vectors, np.radians(turn)[:, None])])
    )


def spline_paths(splines: Sequence[Nurbs]) -> Paths:
    parts, owners = [], [np.empty(0, np.intp)]
    degrees = np.array([spline.degree for spline in splines])
    for degree in np.unique(degrees):
        members = np.flatnonzero(degrees == degree)
        owner, points, vectors, weights = pieces([splines[each] for each in members.tolist()])
        ends = polylines(points.reshape(-1, 3), np.full(len(points), 2))
        bends = Beziers(ends.offsets[:-1], vectors, weights)
        parts.append(replace(ends, curved=(bends,) if degree > 1 else ()))
        owners.append(members[owner])
    groups = np.concatenate(owners)
    order = np.argsort(groups, kind="stable")
    return concatenated(parts).take(order).joined(groups[order])


def _merged(bends: Sequence[CurvedSegments]) -> tuple[CurvedSegments, ...]:
    """Return one family for the arcs and one for each degree of spline, if there are any."""
    families = defaultdict(list)
    for each in bends:
        if len(each.at):
            families[type(each), each.numbers.shape[1]].append(
                (each.at, each.vectors, each.numbers)
            )
    return tuple(
        family(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))
        for (family, _), parts in families.items()
    )
