"""Shells and holes, against Shapely."""

import numpy as np
import pytest
import shapely

from ezdxf_ocs_addon.maths.curves.paths import polylines
from ezdxf_ocs_addon.maths.planar.rings import shells_and_holes


def nested(rings):
    points = np.concatenate([np.column_stack([ring, np.zeros(len(ring))]) for ring in rings])
    return shells_and_holes(polylines(points, np.array(list(map(len, rings))), closed=True))


def star(random, center, radius):
    angles = np.linspace(0, 2 * np.pi, random.integers(5, 30), endpoint=False)
    radii = radius * random.uniform(0.6, 1, len(angles))
    corners = center + (radii * [np.cos(angles), np.sin(angles)]).T
    return corners[:: random.choice([1, -1])]


@pytest.mark.parametrize("seed", range(5))
def test_random_islands(seed):
    random, rings, shapes = np.random.default_rng(seed), [], []
    for radius in 60 * 0.975 ** np.arange(200):
        ring = star(random, random.normal(0, 14, 2) + np.array([5e5, 5e6]), radius)
        shape = shapely.Polygon(ring)
        if not shapely.intersects(shapely.boundary(shapes), shape.boundary).any():
            rings.insert(at := random.integers(len(rings) + 1), ring)
            shapes.insert(at, shape)
    around = [np.flatnonzero(shapely.contains_properly(shapes, each)) for each in shapes]
    expected = {index: set() for index, outer in enumerate(around) if len(outer) % 2 == 0}
    for index, outer in enumerate(around):
        if len(outer) % 2:
            expected[min(outer, key=lambda each: shapes[each].area)].add(index)
    assert any(expected.values())
    assert {shell: set(holes) for shell, *holes in nested(rings)} == expected


def test_holes_in_the_teeth_of_a_comb_and_islands_between_them():
    teeth = [(4 * i + x, y) for i in range(300) for x, y in ((0, 0), (0, 9), (2, 9), (2, 0))]
    comb = np.array([(0, -1), *teeth, (1198, -1)])
    small = [np.add([(0.5, 4), (1.5, 4), (1, 5)], (2 * i, 0)) for i in range(599)]
    (shell, *holes), *islands = nested([comb, *small])
    assert (shell, sorted(holes)) == (0, list(range(1, 600, 2)))
    assert islands == [[index] for index in range(2, 600, 2)]


def test_slanting_slots_with_an_island_in_each():
    slot, island = (
        np.array([(0, 0), (2, 0), (52, 50), (50, 50)]),
        np.array([(0, 0), (1, 0), (1, 1)]),
    )
    slots = [np.add(slot, (3 * i, 0)) for i in range(9)]
    islands = [np.add(island, (3 * i + 10.5, 10)) for i in range(9)]
    (plate, *holes), *others = nested(
        [np.array([(-1, -1), (200, -1), (-1, 200)]), *slots, *islands]
    )
    assert (plate, sorted(holes), others) == (0, list(range(1, 10)), [[i] for i in range(10, 19)])


def test_a_fan_of_slots_with_an_island_in_each():
    count = 1000
    turns = np.exp(2j * np.pi * np.arange(count) / count)[:, None]
    slots = np.array([100, 900, 900 + 3j, 100 + 0.3j]) * turns
    islands = np.array([800 + 1j, 801 + 1j, 801 + 2j]) * turns
    rings = [np.array([-1e3 - 1e3j, 3e3 - 1e3j, -1e3 + 3e3j]), *slots, *islands]
    (plate, *holes), *others = nested([np.column_stack([each.real, each.imag]) for each in rings])
    assert (plate, sorted(holes)) == (0, list(range(1, count + 1)))
    assert others == [[index] for index in range(count + 1, 2 * count + 1)]


def test_concentric_rings_are_shells_and_holes_in_turn():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    rings = [square * size for size in range(600, 0, -1)]
    assert nested(rings) == [[index, index + 1] for index in range(0, 600, 2)]


def test_a_hole_may_share_edges_with_its_shell():
    shell = np.array([(0, 0), (9, 3), (6, 12), (-3, 9)])
    corner = np.array([(0, 0), (3, 1), (-1, 3)])
    neighbour = np.array([(0, 0), (3, 1), (3, -1)])
    assert nested([shell, corner, neighbour]) == [[0, 1], [2]]
