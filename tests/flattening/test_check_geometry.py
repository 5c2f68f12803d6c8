"""The check's own curves and distances, against arithmetic and ezdxf."""

import math

import numpy as np
import pytest
from ezdxf.math import BSpline, bulge_to_arc

from ezdxf_ocs_addon.flattening.checking.geometry import (
    BezierCurves,
    ConicArcs,
    LinesAndArcs,
    distances_to_lines,
)

FIRST = np.array([0])


def segment(start, end, bulge):
    return LinesAndArcs.of_bulges(np.array([start], complex), np.array([end]), np.array([bulge]))


def widest_miss(curve, steps):
    """Return how far a curve gets from its chords over even steps."""
    t = (np.arange(steps)[:, None] + np.linspace(0, 1, 21)) / steps
    points = curve.points(np.zeros(steps, int), t)
    return distances_to_lines(points, points[:, 0], points[:, -1]).max()


@pytest.mark.parametrize("bulge", [0.1, -0.4, 1, 3, -20])
def test_a_bulge_is_the_arc_that_ezdxf_makes_of_it(bulge):
    centre, _, _, radius = bulge_to_arc((1, 2), (4, 6), bulge)
    arc = segment(1 + 2j, 4 + 6j, bulge)
    points = arc.points(np.linspace(0, 1, 9))[0]
    assert abs(points - complex(*centre)) == pytest.approx(radius)
    assert points[4] == pytest.approx(2.5 + 4j - 1j * bulge * (3 + 4j) / 2)
    assert arc.lengths()[0] == pytest.approx(radius * 4 * math.atan(abs(bulge)))


@pytest.mark.parametrize("bulge", [0, 1e-14, -1e-9, 0.3, -1, 5])
def test_a_distance_is_that_to_the_nearest_of_many_points(bulge):
    rng = np.random.default_rng(1)
    points = rng.uniform(-10, 10, 50) + 1j * rng.uniform(-10, 10, 50)
    curve = segment(-1 + 1j, 2 - 1j, bulge)
    samples = curve.points(np.linspace(0, 1, 20_001))[0]
    nearest = abs(points[:, None] - samples).min(axis=1)
    assert curve.distances(points[None])[0] == pytest.approx(nearest, abs=1e-5)


def test_a_part_may_run_backward():
    half_circle = segment(1, -1 + 0j, 1.0)
    part = half_circle.parts(np.array([0.5]), np.array([0.0]))
    assert part.points(np.array([0, 0.5, 1]))[0] == pytest.approx([1j, (1 + 1j) / 2**0.5, 1])


def test_a_conic_and_its_chords():
    ellipse = ConicArcs(*np.array([[6 + 1j], [5], [2j]]), sweeps=np.array([math.tau]))
    quarters = ellipse.points(FIRST, np.array([[0.25, 0.5, 0.75]]))[0]
    assert quarters == pytest.approx([1 + 3j, -4 + 1j, 1 - 1j])
    assert 0.005 < widest_miss(ellipse, int(ellipse.steps_within(0.01)[0])) <= 0.01


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_a_rational_bezier_curve_and_its_chords(degree):
    rng = np.random.default_rng(degree)
    corners = rng.uniform(-5, 5, (degree + 1, 2))
    weights = rng.uniform(0.3, 3, degree + 1)
    controls = corners @ (1, 1j)
    curve = BezierCurves(controls[:1], (controls - controls[0])[None], weights[None])
    spline = BSpline(corners.tolist(), order=degree + 1, weights=weights.tolist())
    t = np.linspace(0, 1, 7)
    expected = [complex(*spline.point(each * spline.max_t).vec2) for each in t]
    assert curve.points(FIRST, t[None])[0] == pytest.approx(expected)
    assert widest_miss(curve, int(curve.steps_within(0.01)[0])) <= 0.01
