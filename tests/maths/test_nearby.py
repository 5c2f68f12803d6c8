"""The spatial index, against trying every pair."""

import numpy as np
import pytest
import shapely

from ezdxf_ocs_addon.maths.planar.nearby import (
    BATCH_SIZE,
    BoxTree,
    all_pairs,
    close_pairs,
    points_along,
)
from ezdxf_ocs_addon.maths.planar.segments import Segments


def random_boxes(random, count):
    lows = random.integers(0, 30, (count, 2))
    return np.hstack([lows, lows + random.integers(0, 5, (count, 2))]).astype(float)


def random_points(random, count):
    return random.uniform(0, 30, count) + 1j * random.uniform(0, 30, count)


def overlap(boxes, others):
    starts_before_end = boxes[:, None, :2] <= others[:, 2:]
    ends_after_start = boxes[:, None, 2:] >= others[:, :2]
    return (starts_before_end & ends_after_start).all(axis=2)


def as_set(pairs):
    return set(zip(*(each.tolist() for each in pairs), strict=True))


@pytest.mark.parametrize("count", [0, 1, 9, 700])
def test_boxes_find_those_of_their_group_in_order(count):
    random = np.random.default_rng(count)
    items = random_boxes(random, count)
    groups = np.sort(random.choice([0, 2, 3], count, p=[0.9, 0.09, 0.01]))
    boxes = random_boxes(random, 200)
    wanted = random.integers(0, 5, 200)
    found = all_pairs(BoxTree.of_boxes(items, groups).overlapping(boxes, wanted))
    expected = np.nonzero(overlap(boxes, items) & (wanted[:, None] == groups))
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("count", [1, 8, 9, 64, 65, 1000])
def test_each_point_in_a_box_is_found_once(count):
    random = np.random.default_rng(count)
    points = random.integers(0, 30, (count, 2)).astype(float)
    boxes = np.vstack([random_boxes(random, 100), [0, 0, 30, 30]])
    found = all_pairs(BoxTree.of_points(points.T).overlapping(boxes, np.zeros(101, int)))
    expected = np.nonzero(overlap(boxes, np.hstack([points, points])))
    assert (as_set(found), len(found[0])) == (as_set(expected), len(expected[0]))


def test_a_stack_of_boxes_comes_in_bounded_batches():
    boxes = np.tile([0.0, 0, 1, 1], (500, 1))
    groups = np.zeros(500, int)
    sizes = [len(rows) for rows, _ in BoxTree.of_boxes(boxes, groups).overlapping(boxes, groups)]
    assert sum(sizes) == 500**2
    assert max(sizes) <= BATCH_SIZE


def test_close_pairs():
    random = np.random.default_rng(0)
    points = random_points(random, 600)
    groups = random.integers(0, 2, 600)
    is_pair = (np.abs(points[:, None] - points) <= 1) & (groups[:, None] == groups)
    found = np.sort(close_pairs(points, groups, 1), axis=0)
    assert sorted(found.T.tolist()) == np.argwhere(np.triu(is_pair, 1)).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_close_pairs_beside_a_crowd(seed):
    random = np.random.default_rng(seed)
    crowds = random_points(random, 3).repeat(100) / 6 + random_points(random, 300) / 300
    points = np.append(crowds, random_points(random, 60) / 6)
    first, second = close_pairs(points, np.zeros(360, int), 1)
    assert np.abs(points[first] - points[second]).max() <= 1
    assert len(as_set(np.sort([first, second], axis=0))) == len(first) < 360 * 4 * 24
    in_reach = (np.abs(points[:, None] - points) <= 1).sum(axis=1) - 1
    found = np.bincount(np.append(first, second), minlength=360)
    assert (found >= np.minimum(in_reach, 24)).all()


def test_no_point_near_a_line_is_missed():
    random = np.random.default_rng(0)
    starts, ends, points = (random_points(random, 200) for _ in range(3))
    lines = shapely.linestrings(np.stack([starts, ends], axis=1)[..., None].view(float))
    distances = shapely.distance(lines[:, None], shapely.points(points.real, points.imag))
    found = all_pairs(points_along(Segments.between(starts, ends, np.zeros(200)), points, 0.3))
    assert as_set(np.nonzero(distances <= 0.3)) <= as_set(found)
    assert distances[found].max() <= 0.3 * 2**0.5


@pytest.mark.parametrize("turn", [0, 0.01, 1, -6])
def test_no_curve_that_follows_a_segment_is_missed(turn):
    """Each follower is a part of its segment, either way round, with both ends moved a little."""
    random = np.random.default_rng(0)
    starts, ends = random_points(random, 300), random_points(random, 300)
    segments = Segments.between(starts, ends, np.full(300, turn))
    parts = segments.cut(*random.uniform(0, 1, (2, 300)))
    moves = 0.01 * np.exp(1j * random.uniform(0, 7, (2, 300)))
    followers = Segments.between(parts.starts + moves[0], parts.ends + moves[1], parts.turns)
    samples = followers.at(np.linspace(0, 1, 21)[:, None])
    follows = segments.distances(samples).max(axis=0) <= 0.01
    courses = followers.tangents * followers.lengths
    rows, found = all_pairs(points_along(segments, followers.starts, 0.01, courses, np.pi))
    assert follows.sum() > 100
    assert set(np.flatnonzero(follows)) <= set(rows[rows == found])


def test_a_point_on_an_arc_must_run_its_way():
    half_circle = Segments.between(np.array([1 + 0j]), np.array([-1 + 0j]), np.array([np.pi]))
    short_arc = half_circle.cut(np.array([0.45]), np.array([0.55]))
    headings = np.array([1, -1, 1j])
    _, found = all_pairs(points_along(short_arc, np.full(3, 1j), 0.01, headings, 0.1))
    assert found.tolist() == [0, 1]
