"""What conic arcs and Bézier segments have in common, so that paths can treat them alike.

Each segment has a parameter t, which runs from 0 at its start to 1 at its end. Its point at t is
its start plus a weighted sum of a few vectors, and the factors of that sum depend only on t and
a few numbers. So an affine transform maps the vectors, and the segment stays exact.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Floats, Integers

Family = TypeVar("Family", bound="CurvedSegments")


@dataclass(frozen=True)
class CurvedSegments(ABC):
    """A family of `k` curved segments: conic arcs, or Bézier segments of one degree.

    Each leads from a node of a path to the next. It does not hold its start, which is that
    node's point: so moving it costs nothing, and map coordinates cannot round its shape.
    """

    #: `(k,)`: the node that each starts at.
    nodes: Integers
    #: `(k, j, 3)`: the part of each shape that a transform changes.
    vectors: Floats
    #: `(k, i)`: the part that no transform changes, which is an arc's sweep or a spline's weights.
    numbers: Floats

    def select(self: Family, rows: Integers, nodes: Integers | None = None) -> Family:
        """Return the segments in `rows`, at new `nodes` if any are given."""
        if nodes is None:
            nodes = self.nodes[rows]
        return type(self)(nodes, self.vectors.take(rows, axis=0), self.numbers.take(rows, axis=0))

    def mapped(self: Family, linear: Floats) -> Family:
        """Return the segments under a `(3, 3)` matrix, or under `(k, 3, 3)` with one for each."""
        return type(self)(self.nodes, self.vectors @ linear, self.numbers)

    def points(self, starts: Floats, t: Floats) -> Floats:
        """Return `(k, n, 3)`: each segment's points at the same `(n,)` parameters.

        `starts` is `(k, 3)`.
        """
        factors = self.factors(t)
        # The start is one more vector, with the factor 1, so that one product does everything.
        factors = np.concatenate([factors, np.ones((*factors.shape[:2], 1))], axis=2)
        vectors = np.concatenate([self.vectors, starts[:, None]], axis=1)
        return np.asarray(factors @ vectors)

    @abstractmethod
    def factors(self, t: Floats) -> Floats:
        """Return `(k, n, j)`: how much of each vector leads from the start to `(n,)` parameters.

        The shape is `(1, n, j)` if one table serves all segments.
        """

    @abstractmethod
    def displacements(self, t: Floats) -> Floats:
        """Return `(k, 3)`: the vector from each start to the point at that segment's own `t`."""

    @abstractmethod
    def parts(self: Family, t_start: Floats, t_end: Floats) -> Family:
        """Return each segment's part between two parameters, described from the part's start."""

    @abstractmethod
    def reversed(self: Family) -> Family:
        """Return the same segments, described from their other ends. `nodes` stays as it is."""

    @abstractmethod
    def hulls(self) -> Floats:
        """Return `(k, h, 3)` vectors from each start to points that enclose the segment.

        It lies in the convex hull of those points and its own end.
        """

    @abstractmethod
    def extrema(self, starts: Floats) -> Floats:
        """Return `(n, 3)` points that, with the segments' ends, span the family's bounding box."""

    @abstractmethod
    def steps(self, tolerances: Floats) -> Floats:
        """Return `(k,)`: how many even steps of t keep each one's chords within its tolerance.

        They are floats, as a count may be too large for an integer.
        """

    @abstractmethod
    def lengths(self) -> Floats:
        """Return `(k,)`: the length along each segment."""

    @abstractmethod
    def area_vectors(self) -> Floats:
        """Return `(k, 3)`: the area between each and its chord, along the normal it turns about."""
