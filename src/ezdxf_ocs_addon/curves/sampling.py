"""Samples the outlines of blocks that are placed many times, once for each way they are scaled.

A tolerance holds in the world, so the number of chords that a curve needs depends on its matrix.
But moving, turning and mirroring change no distance. Runs of the same outlines whose matrices
differ only in those ways share a model: it is sampled once in the block's coordinates, and its
points are then copied under each matrix. A thousand bolts at any angles need one model, and a
further bolt of twice the size needs a second.
"""

from __future__ import annotations

import numpy as np

from ..blocks.matrices import homogeneous
from ..blocks.points import require_points_within
from ..maths.arrays import Floats, Integers, distinct_rows, offsets_of, owners_of, ranges
from ..maths.curves.paths import Paths
from .clipping import OutlineRuns

#: With fewer points in a run, on average, one NumPy call for all is faster than one for each run.
_MIN_POINTS_PER_CALL = 100
#: Matrices whose metrics agree to this many bits share a model.
_METRIC_BITS = 36
#: Moves the scales at which the rounding of metrics changes away from the powers of two, which
#: are common. Matrices just above and below such a scale would not share a model.
_OFF_POWERS_OF_TWO = 1.1
#: The six pairs of axes, each with itself included: xx, xy, xz, yy, yz, zz.
_FIRST_AXES, _SECOND_AXES = np.triu_indices(3)


def sample_and_place(
    outlines: Paths, runs: OutlineRuns, matrices: Floats, tolerance: float | None, max_points: int
) -> Paths:
    """Return the outlines of all runs, end to end, as polylines in the world.

    `matrices` is `(n, 4, 3)`, with one for each run. More than `max_points` raise `LimitError`
    before any is made.
    """
    # One run stands as the model for all that have the same key.
    keys = np.column_stack([runs.starts, runs.counts, _metrics(matrices[:, :3])])
    models, model_of = distinct_rows(keys)
    model_counts = runs.counts[models]
    model_paths = outlines.take(ranges(runs.starts[models], model_counts))
    path_offsets = offsets_of(model_counts)

    scaled = model_paths
    if model_paths.curved:  # a straight segment takes one step at any scale
        scaled = model_paths.transformed(matrices[models, :3].repeat(model_counts, axis=0))
    steps = scaled.steps(tolerance)
    uses_of_model = np.bincount(model_of, minlength=len(models))
    nodes_of_model = np.diff(model_paths.offsets[path_offsets])
    require_points_within(float(steps @ uses_of_model.repeat(nodes_of_model)), max_points)
    model_lines = model_paths.sampled(steps)

    point_offsets = model_lines.offsets[path_offsets]
    point_counts = np.diff(point_offsets)
    points = _copies(model_lines.points, point_offsets[model_of], point_counts[model_of], matrices)
    copied = ranges(path_offsets[model_of], runs.counts)
    lines = Paths(points, offsets_of(model_lines.counts[copied]), model_lines.closed[copied])
    close_exactly(lines)
    return lines


def close_exactly(lines: Paths) -> None:
    """Set the last point of each closed line to its first, from which rounding may part it."""
    firsts = lines.offsets[:-1][lines.closed]
    lasts = lines.offsets[1:][lines.closed] - 1
    lines.points[lasts] = lines.points[firsts]


def _metrics(linear: Floats) -> Floats:
    """Return `(n, 6)`: the dot products of the axes of `(n, 3, 3)` matrices, rounded.

    These fix all distances, which are all that a tolerance sees. Each product is rounded in
    proportion to the lengths of its two axes.
    """
    products = linear @ linear.swapaxes(1, 2)
    lengths = np.sqrt(products.diagonal(axis1=1, axis2=2))
    magnitudes = lengths[:, _FIRST_AXES] * lengths[:, _SECOND_AXES]
    _, exponents = np.frexp(magnitudes * _OFF_POWERS_OF_TWO)
    units = np.ldexp(1.0, exponents - _METRIC_BITS)
    divisors = np.where(units > 0, units, 1)  # a tiny unit underflows to 0
    multiples = np.round(products[:, _FIRST_AXES, _SECOND_AXES] / divisors)
    return np.asarray(multiples * units + 0.0)  # keys are compared as bytes, so no negative zeros


def _copies(points: Floats, starts: Integers, counts: Integers, matrices: Floats) -> Floats:
    """Return `points[start : start + count]` under each matrix, end to end."""
    offsets = offsets_of(counts)
    if offsets[-1] <= _MIN_POINTS_PER_CALL * len(counts):
        owners = owners_of(counts)
        chosen = points.take(ranges(starts, counts), axis=0)
        copies: Floats = matrices[:, 3].take(owners, axis=0)
        for axis in range(3):
            copies += chosen[:, axis, None] * matrices[:, axis].take(owners, axis=0)
        return copies

    sources = homogeneous(points)
    copies = np.empty((offsets[-1], 3))
    runs = zip(starts.tolist(), counts.tolist(), offsets[:-1].tolist(), matrices, strict=True)
    for start, count, offset, matrix in runs:
        np.dot(sources[start : start + count], matrix, out=copies[offset : offset + count])
    return copies
