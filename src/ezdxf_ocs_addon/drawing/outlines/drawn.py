"""What a drawer returns, and the ways in which drawers read their entities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...entity.storage.access import Entity
from ...maths.axes import Floats, Integers
from ...maths.paths import Paths, concatenated, polylines
from ...maths.ragged import Flags


class Drawn(NamedTuple):
    owners: Integers  # for each path, the position of its entity
    paths: Paths


Drawer: TypeAlias = Callable[[Sequence[Entity]], Drawn]


def one_each(paths: Paths) -> Drawn:
    return Drawn(np.arange(len(paths)), paths)


def in_order(parts: Sequence[Drawn]) -> Drawn:
    owners = np.concatenate([np.empty(0, np.intp), *(part.owners for part in parts)])
    order = np.argsort(owners, kind="stable")
    return Drawn(owners[order], concatenated([part.paths for part in parts]).take(order))


def chains(
    points: Floats, counts: Integers, closed: Flags | bool = False, bulges: Floats | None = None
) -> Drawn:
    """Draw a polyline for each entity that has any point."""
    owners = np.flatnonzero(counts)
    flags = np.broadcast_to(closed, len(counts))[owners]
    return Drawn(owners, polylines(points, counts[owners], flags, bulges))
