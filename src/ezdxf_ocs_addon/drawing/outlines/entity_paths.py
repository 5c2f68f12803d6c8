"""What a drawer returns, and the ways in which drawers read their entities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...entity.storage.access import Entity
from ...maths.arrays import Flags, Floats, Integers
from ...maths.curves.paths import Paths, concatenated, polylines


class EntityPaths(NamedTuple):
    owners: Integers  # for each path, the position of its entity
    paths: Paths


Drawer: TypeAlias = Callable[[Sequence[Entity]], EntityPaths]


def one_each(paths: Paths) -> EntityPaths:
    return EntityPaths(np.arange(len(paths)), paths)


def in_order(parts: Sequence[EntityPaths]) -> EntityPaths:
    owners = np.concatenate([np.empty(0, np.intp), *(part.owners for part in parts)])
    order = np.argsort(owners, kind="stable")
    return EntityPaths(owners[order], concatenated([part.paths for part in parts]).take(order))


def chains(
    points: Floats, counts: Integers, closed: Flags | bool = False, bulges: Floats | None = None
) -> EntityPaths:
    """Draw a polyline for each entity that has any point."""
    owners = np.flatnonzero(counts)
    flags = np.broadcast_to(closed, len(counts))[owners]
    return EntityPaths(owners, polylines(points, counts[owners], flags, bulges))
