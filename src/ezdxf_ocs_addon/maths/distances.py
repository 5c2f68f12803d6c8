"""How far polylines are from their twins."""

from __future__ import annotations

import numpy as np

from .axes import Floats, Integers
from .paths import Paths
from .ragged import owners_of

_CHUNK = 1 << 16
_MAX_STEPS = 200


def furthest(lines: Paths, twins: Paths) -> tuple[float, int]:
    """Return the largest distance from a vertex or a chord's middle to its twin, and whose it is.

    It is exact for any twins, and quick for those that start alike and run the same way.
    """
    owners, shares = owners_of(lines.counts), _shares(lines)
    chords = np.flatnonzero(owners[1:] == owners[:-1])
    points, shares = (
        np.concatenate([part, (part[chords] + part[chords + 1]) / 2])
        for part in (lines.points, shares)
    )
    owners = np.concatenate([owners, owners[chords]])
    guesses = np.searchsorted(_shares(twins), shares, side="right") - 1
    first, last = twins.offsets[owners], twins.offsets[owners + 1] - 1
    bounds = np.empty(len(points))
    for at in range(0, len(points), _CHUNK):
        rows = slice(at, at + _CHUNK)
        bounds[rows] = _descend(points[rows], guesses[rows], first[rows], last[rows], twins.points)
    worst, culprit = 0.0, 0
    noise = 1e-14 * np.abs(points).max()
    for row in np.argsort(-bounds):  # a bound may be too high, so the highest are searched in full
        if bounds[row] <= worst * (1 + 1e-3) + noise:
            break
        every = np.arange(first[row], last[row] + 1)
        if (distance := _to_chords(points[row], every, last[row], twins.points).min()) > worst:
            worst, culprit = float(distance), int(owners[row])
    return worst, culprit


def _shares(lines: Paths) -> Floats:
    """Return for each vertex twice its line's number, plus the share of the line behind it."""
    steps = np.linalg.norm(np.diff(lines.points, axis=0, prepend=lines.points[:1]), axis=1)
    steps[lines.offsets[:-1]] = 0
    lengths, owners = np.add.reduceat(steps, lines.offsets[:-1]), owners_of(lines.counts)
    run = np.cumsum(steps / np.where(lengths > 0, lengths, 1)[owners])
    return np.asarray(2.0 * owners + run - run[lines.offsets[:-1]][owners])


def _descend(points: Floats, at: Integers, first: Integers, last: Integers, line: Floats) -> Floats:
    """Walk from chord to chord, in both directions, while that leads nearer."""
    at = np.clip(at, first, last)
    best = _to_chords(points, at, last, line)
    for step in (1, -1):
        rows, here = np.arange(len(points)), at
        for _ in range(_MAX_STEPS):
            here = np.clip(here + step, first[rows], last[rows])
            found = _to_chords(points[rows], here, last[rows], line)
            nearer = found < best[rows]
            rows, here = rows[nearer], here[nearer]
            best[rows] = found[nearer]
            if not len(rows):
                break
    return best


def _to_chords(points: Floats, at: Integers, last: Integers, line: Floats) -> Floats:
    """The chord at a line's last vertex has no length."""
    chords, away = line[np.minimum(at + 1, last)] - line[at], points - line[at]
    squares = np.einsum("ni,ni->n", chords, chords)
    along = np.clip(np.einsum("ni,ni->n", away, chords) / np.where(squares > 0, squares, 1), 0, 1)
    return np.asarray(np.linalg.norm(away - along[:, None] * chords, axis=1))
