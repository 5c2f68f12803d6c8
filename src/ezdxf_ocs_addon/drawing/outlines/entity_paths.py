"""`EntityPaths`, which every drawer returns, and the usual ways to build one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.curves.paths import Paths, concatenated, polylines


class EntityPaths(NamedTuple):
    """The paths that some entities draw. An entity may have any number of them, or none.

    Attributes:
        owners: `(m,)`: for each path, the index of its entity.
        paths: The m paths.
    """

    owners: Integers
    paths: Paths

    def take(self, indices: Integers) -> EntityPaths:
        """Return the paths with these indices, each with its owner."""
        return EntityPaths(self.owners[indices], self.paths.take(indices))

    def without(self, owners: Integers) -> EntityPaths:
        """Return all paths but those of these owners."""
        return self.take(np.flatnonzero(~np.isin(self.owners, owners)))


def one_each(paths: Paths) -> EntityPaths:
    """Return the paths of entities that have exactly one each."""
    return EntityPaths(np.arange(len(paths)), paths)


def in_order(parts: Sequence[EntityPaths]) -> EntityPaths:
    """Return the paths of all parts, sorted by owner. Those of one owner keep their order."""
    if len(parts) == 1 and len(parts[0].owners) == 1:
        return parts[0]
    owners = np.concatenate([np.empty(0, np.intp), *(part.owners for part in parts)])
    paths = concatenated([part.paths for part in parts])
    return EntityPaths(owners, paths).take(owners.argsort(kind="stable"))


def chains(
    points: Floats, counts: Integers, closed: Flags | bool = False, bulges: Floats | None = None
) -> EntityPaths:
    """Return a polyline for each entity that has any point.

    Args:
        points: `(n, 3)`: the vertices of all entities, end to end.
        counts: `(m,)`: how many each entity has, which may be 0.
        closed: For each entity, or for all of them.
        bulges: `(n,)`: for the segment that begins at each vertex.
    """
    (owners,) = counts.nonzero()
    is_closed = closed if isinstance(closed, bool) else closed[owners]
    return EntityPaths(owners, polylines(points, counts[owners], is_closed, bulges))
