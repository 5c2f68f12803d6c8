"""What arcs and spline pieces have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .axes import Floats, Integers

Family = TypeVar("Family", bound="Bends")


@dataclass(frozen=True)
class Bends(ABC):
    """Curved segments of one family, each from a node of a path to the next.

    A segment is described from its start, so a transform maps `vectors` and nothing else.
    """

    at: Integers  # (k,): the node that each starts at
    vectors: Floats  # (k, j, 3)
    numbers: Floats  # (k, i)

    def select(self: Family, rows: Any, at: Integers | None = None) -> Family:
        chosen = self.at[rows] if at is None else at
        return replace(self, at=chosen, vectors=self.vectors[rows], numbers=self.numbers[rows])

    @abstractmethod
    def steps(self, tolerances: Floats) -> Floats:
        """Return into how many even steps of its parameter each must be cut. It may be huge."""

    @abstractmethod
    def offsets(self, shares: Floats) -> Floats:
        """Return `(k, len(shares), 3)`: the way from the start to each share of the parameter."""

    @abstractmethod
    def outposts(self, starts: Floats) -> Floats:
        """Return points of the curves that, with their ends, reach as far as they all do."""

    @abstractmethod
    def reversed(self: Family) -> Family:
        """Return the same segments, described from their other ends."""
