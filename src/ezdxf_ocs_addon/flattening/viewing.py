"""Chooses the direction that a part is seen from, or says why it is not flat.

A flat part is seen along the normal of its plane, which `curves.planarity` finds. For any other
part, the refusal names the entities that are furthest off, and the options that would project it.

Both need the plane that the part was meant to lie in, which is not the one that fits best. Take a
level plate with one corner drawn 5 too high: a fitted plane tilts towards that corner, so every
entity is off it, and projecting along its normal would shrink the plate. So `_main_plane` picks
the plane that holds most of the drawing, and prefers the level one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np

from ..curves.planarity import Facing, SavedUCS, find_plane, is_one_line, likely_normals, side_of
from ..errors import FlattenError
from ..maths.arrays import Flags, Floats, offsets_of
from ..maths.curves.paths import Paths
from ..maths.plane_fitting import principal_axes
from ..maths.planes import NOISE_LIMIT, UP
from ..support.notes import Note, NoteKind
from .report import normal_option
from .selecting import ShownEntity

SEEN_AS_ASKED = NoteKind("as asked")
PROJECTED_FROM_ABOVE = NoteKind("the default for projecting")

_HOW_FAR_OFF = "within {tolerance:.3g}{unit}. Furthest off: {strays:listing; }. {advice}"
NOT_IN_ONE_PLANE = NoteKind(f"it is not in one plane, {_HOW_FAR_OFF}")
NOT_IN_PLANE_ASKED_FOR = NoteKind(
    f"it is not in a plane that faces the normal asked for, {_HOW_FAR_OFF}"
)
_STRAY = NoteKind("{entity} by {distance:.6g}{unit}")
_PROJECT_FROM_ABOVE = NoteKind(
    "To project it from above, flatten this file alone and use --project"
)
_PROJECT_ALONG_NORMAL = NoteKind(
    "To project it all the same, flatten this file alone and use --project --normal {normal}"
)
_PROJECT_FROM_GUESSED_SIDE = NoteKind(
    _PROJECT_ALONG_NORMAL.wording + " (the side is a guess; the other gives the mirror image)"
)

#: A refusal names so many entities at most.
_STRAYS_LISTED = 3
#: They are sought among so many paths, as one entity may have many.
_PATHS_SEARCHED = 300
#: Planes are fitted to so many of the largest curves, alone and in pairs.
_LARGEST_CURVES = 4
_CHORDS_PER_CURVED_SEGMENT = 8


def choose_view(
    paths: Paths,
    shown: Sequence[ShownEntity],
    extrusions: Floats,
    normal: Floats | None,
    project: bool,
    tolerance: float,
    unit: str,
    ucs: SavedUCS | None = None,
) -> Facing:
    """Return the side to see a part from. Unless it is to be projected, raise if it is not flat.

    `shown` has the entity of each of the world's `paths`. `normal` is the unit vector that the
    user asked for, if any. `unit` follows each length in a refusal, such as " mm".
    """
    asked = None if normal is None else Facing(normal, SEEN_AS_ASKED())
    if project:
        return asked or Facing(np.array(UP), PROJECTED_FROM_ABOVE())
    part = _SampledPart(paths, tolerance)
    facing = asked or find_plane(part.points, extrusions, tolerance, ucs)
    # The samples may miss where a curve gets furthest, so the true curves decide.
    if facing is not None and depth(paths, facing.normal) <= 2 * tolerance:
        return facing

    intended = facing or _main_plane(part, extrusions, tolerance, ucs)
    distances = np.maximum.reduceat(part.distances(intended.normal), part.lines.first_nodes)
    strays = _strays(distances, shown, tolerance, unit)
    refusal = NOT_IN_PLANE_ASKED_FOR if asked else NOT_IN_ONE_PLANE
    raise FlattenError(
        refusal(tolerance=tolerance, unit=unit, strays=strays, advice=_how_to_project(intended))
    )


def depth(paths: Paths, normal: Floats) -> float:
    """Return how far apart the lowest and highest points of the true curves are along `normal`."""
    heights_as_z = paths.transformed(np.outer(normal, UP))
    return float(np.ptp(heights_as_z.bounds()[:, 2]))


class _SampledPart:
    """A part as `n` sample points, to measure how much of it lies in a plane.

    It counts elements: single lines, arcs, spline spans and points. So it does not matter
    whether they are separate entities or one polyline.
    """

    def __init__(self, paths: Paths, tolerance: float) -> None:
        steps = paths.even_steps(_CHORDS_PER_CURVED_SEGMENT)
        self.lines = paths.sampled(steps)
        self.points = self.lines.points
        self._tolerance = tolerance
        #: The sample at each node of the exact paths.
        self._node_samples = offsets_of(steps.astype(np.intp))[:-1]
        #: Which nodes start an element. A path's last does only if the path is a single point.
        self._starts_element = np.ones(len(paths.points), bool)
        self._starts_element[paths.last_nodes] = paths.counts == 1
        #: The sample that follows each. The last of a path follows itself.
        self._next = np.arange(1, len(self.points) + 1)
        self._next[self.lines.last_nodes] -= 1
        self._chords = self.points[self._next] - self.points

    def distances(self, normal: Floats) -> Floats:
        """Return `(n,)`: each sample's distance from the part's median plane with this normal.

        In that median, a sample weighs as much as its chord is long when seen along the normal.
        """
        heights = self.points @ normal
        seen_lengths = np.linalg.norm(np.cross(self._chords, normal), axis=1)
        weights = seen_lengths if seen_lengths.any() else np.ones(len(heights))
        rising = np.argsort(heights, kind="stable")
        weight_so_far = np.cumsum(weights[rising])
        median = rising[np.searchsorted(weight_so_far, weight_so_far[-1] / 2)]
        return np.asarray(np.abs(heights - heights[median]))

    def in_plane(self, normal: Floats) -> Flags:
        """Tell which samples lie in the median plane. The methods below take this result."""
        return self.distances(normal) <= 2 * self._tolerance

    def fraction_of_elements(self, in_plane: Flags) -> float:
        """Return the fraction of the elements that lie wholly in a plane."""
        is_whole = np.logical_and.reduceat(self._chords_in(in_plane), self._node_samples)
        return float(is_whole[self._starts_element].mean())

    def length(self, in_plane: Flags) -> float:
        """Return the length of the chords that lie in a plane."""
        return float(np.linalg.norm(self._chords[self._chords_in(in_plane)], axis=1).sum())

    def corner_count(self, in_plane: Flags) -> int:
        """Return how many distinct ends of elements lie in a plane."""
        corners = self._node_samples[in_plane[self._node_samples]]
        return len(np.unique(self.points[corners], axis=0))

    def _chords_in(self, in_plane: Flags) -> Flags:
        return in_plane & in_plane[self._next]


def _main_plane(
    part: _SampledPart, extrusions: Floats, tolerance: float, ucs: SavedUCS | None
) -> Facing:
    """Return the plane that a part which is not flat was probably meant to lie in.

    It is tilted only if most elements lie in it, and more of the drawing than is level. Length
    alone would not do: the two lines to one stray height can be the longest by far.
    """
    tilted = max(
        _tilted_normals(part, extrusions, tolerance),
        key=lambda normal: part.fraction_of_elements(part.in_plane(normal)),
    )
    level = np.array(UP)
    in_tilted = part.in_plane(tilted)
    in_level = part.in_plane(level)
    if (
        part.fraction_of_elements(in_tilted) > max(0.5, part.fraction_of_elements(in_level))
        and part.length(in_tilted) >= part.length(in_level)
        and part.corner_count(in_tilted) >= part.corner_count(in_level)
    ):
        return side_of(tilted, part.points[in_tilted], extrusions, tolerance, ucs)
    return side_of(level, part.points[in_level], extrusions, tolerance, ucs)


def _tilted_normals(part: _SampledPart, extrusions: Floats, tolerance: float) -> list[Floats]:
    """Return the normals of the planes, other than the level one, that may hold most of a part."""
    normals = [
        *likely_normals(part.points, extrusions, tolerance),
        *_normals_of_largest(part.lines, tolerance),
    ]
    return [normal for normal in normals if np.hypot(*normal[:2]) > NOISE_LIMIT]


def _normals_of_largest(lines: Paths, tolerance: float) -> Iterator[Floats]:
    """Yield the normals of planes that are fitted to one or two of the largest curves.

    A stray point tilts the plane that is fitted to everything, but not all of these.
    """
    largest = np.argsort(-lines.sizes(), kind="stable")[:_LARGEST_CURVES]
    for pair in combinations_with_replacement(largest, 2):
        points = lines.take(np.array(pair)).points
        if not is_one_line(points, tolerance):
            yield principal_axes(points)[0]


def _strays(
    distances: Floats, shown: Sequence[ShownEntity], tolerance: float, unit: str
) -> tuple[Note, ...]:
    """Return a note on each of the few entities that are furthest off, given each path's distance.

    There is always one, even if only its true curve is beyond the tolerance, and no sample.
    """
    furthest_first = np.argsort(-distances, kind="stable")[:_PATHS_SEARCHED]
    by_entity: dict[str, float] = {}
    for path in furthest_first.tolist():
        if by_entity and (len(by_entity) == _STRAYS_LISTED or distances[path] <= tolerance):
            break
        by_entity.setdefault(str(shown[path]), float(distances[path]))
    return tuple(
        _STRAY(entity=entity, distance=distance, unit=unit)
        for entity, distance in by_entity.items()
    )


def _how_to_project(facing: Facing) -> Note:
    """Return advice with the options that project a part onto a plane."""
    if tuple(facing.normal) == UP:
        return _PROJECT_FROM_ABOVE()
    advice = _PROJECT_FROM_GUESSED_SIDE if facing.is_guess else _PROJECT_ALONG_NORMAL
    return advice(normal=normal_option(facing.normal.tolist()))
