"""What arcs and spline pieces have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Floats, Integers

Family = TypeVar("Family", bound="CurvedSegments")


@dataclass(frozen=True)
class CurvedSegments(ABC):
    """Curved segments of one family, each from a node of a path to the next.

    A segment is described from its start, so a transform maps `vectors` and nothing else.
    """

    at: Integers  # (k,): the node that each starts at
    vectors: Floats  # (k, j, 3)
    numbers: Floats  # (k, i)

    @property
    def nodes(self) -> Integers:
        return self.at

    def select(self: Family, rows: Integers, at: Integers | None = None) -> Family:
        chosen = self.at[rows] if at is None else at
        return type(self)(chosen, self.vectors.take(rows, axis=0), self.numbers.take(rows, axis=0))

    @abstractmethod
    def steps(self, tolerances: Floats) -> Floats:
        """Return into how many even steps of its parameter each must be cut. It may be huge."""

    @abstractmethod
    def factors(self, shares: Floats) -> Floats:
        """Return how much of each vector leads from the start to each share of the parameter.

        The shape is `(k, len(shares), j)`, or `(1, ...)` if one table serves all segments.
        """

    def points(self, starts: Floats, shares: Floats) -> Floats:
        """Return `(k, len(shares), 3)`."""
        factors = self.factors(shares)
        factors = np.concatenate([factors, np.ones((*factors.shape[:2], 1))], axis=2)
        return np.asarray(factors @ np.concatenate([self.vectors, starts[:, None]], axis=1))

    @abstractmethod
    def extrema(self, starts: Floats) -> Floats:
        """Return points of the curves that, with their ends, reach as far as they all do."""

    @abstractmethod
    def lengths(self) -> Floats:
        """Return `(k,)`."""

    @abstractmethod
    def area_vectors(self) -> Floats:
        """Return `(k, 3)`: the area between each and its chord, along the normal it turns about."""

    @abstractmethod
    def reversed(self: Family) -> Family:
        """Return the same segments, described from their other ends."""
