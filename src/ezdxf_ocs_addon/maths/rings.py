"""Sorts the closed loops of one plane into polygons with holes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .axes import Floats

_PROBES = 15


def polygons_of(rings: Sequence[Floats], max_depth: int | None = None) -> list[list[Floats]]:
    """Return each shell with its holes. A loop inside an odd number of others is a hole."""
    if len(rings) < 2:
        return [[ring] for ring in rings]
    areas = np.array(
        [np.cross(ring[:-1] - ring[0], ring[1:] - ring[0]).sum(axis=0) for ring in rings]
    )
    axes = np.argsort(np.abs(areas).sum(axis=0))[:2]  # seen along the axis nearest their normal
    flat = [ring[:, axes] for ring in rings]
    low, high = (np.array([pick(ring, axis=0) for ring in flat]) for pick in (np.min, np.max))
    order = np.argsort(-np.linalg.norm(areas, axis=1), kind="stable")
    depths: dict[int, int] = {}
    polygons: dict[int, list[Floats]] = {}
    for rank, index in enumerate(order.tolist()):
        larger, middle = order[:rank][::-1], (low[index] + high[index]) / 2
        around = larger[((low[larger] <= middle) & (middle <= high[larger])).all(axis=1)]
        parent = next((each for each in around.tolist() if _holds(flat[each], flat[index])), None)
        depth = depths[index] = 0 if parent is None else depths[parent] + 1
        if max_depth is not None and depth > max_depth:
            continue
        if parent is not None and depth % 2:
            polygons[parent].append(rings[index])
        else:
            polygons[index] = [rings[index]]
    return [polygons[index] for index in sorted(polygons)]


def _holds(outer: Floats, inner: Floats) -> bool:
    """Loops may touch, so several points vote. They lie on edges, not at shared corners."""
    edges = np.unique(np.linspace(0, len(inner) - 2, _PROBES).astype(np.intp))
    probes = (inner[edges] + inner[edges + 1]) / 2
    start, end = outer[:-1] - probes[:, None], outer[1:] - probes[:, None]
    turn = start[:, :, 0] * end[:, :, 1] - start[:, :, 1] * end[:, :, 0]
    straddles = (start[:, :, 1] > 0) != (end[:, :, 1] > 0)
    is_inside = (straddles & ((turn > 0) == (end[:, :, 1] > 0))).sum(axis=1) % 2 == 1
    lengths = np.square(end - start).sum(axis=2)
    touches = ((np.abs(turn) <= 1e-9 * lengths) & ((start * end).sum(axis=2) < 0)).any(axis=1)
    votes = is_inside[~touches]
    return bool(2 * votes.sum() >= len(votes))
