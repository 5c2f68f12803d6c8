"""Duplicates that are hard to find, and crowds of them."""

import math
import tracemalloc

import numpy as np
import pytest

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.flattening.joining import overlaps


@pytest.fixture(autouse=True)
def _in_millimetres(doc):
    doc.units = 4


def half_ellipse(count, offset=0.0):
    angles = np.linspace(0, math.pi, count)
    return np.column_stack([(11 + offset) * np.cos(angles), (1.65 + offset) * np.sin(angles)])


@pytest.mark.parametrize("overshoot", [0, 0.005, 0.012, 0.015, 0.02, 0.05])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("count", "offset"), [(200, 0), (400, 0.0004), (400, -0.0004)])
def test_a_line_at_its_end_does_not_hide_a_retraced_curve(overshoot, step, count, offset, doc, msp):
    msp.add_line((11, -10), (11, overshoot))
    msp.add_ellipse((0, 0), (11, 0), 0.15, 0, math.pi)
    single = ocs.flatten(doc, dry_run=True, join=True)
    msp.add_lwpolyline(half_ellipse(count, offset)[::step].tolist())
    report = ocs.flatten(doc, dry_run=True, join=True)
    assert (report.contours, report.duplicates) == (0, single.duplicates + 1)
    assert report.length == pytest.approx(single.length, abs=0.05)


def test_a_curved_edge_is_shared_from_corner_to_corner(doc, msp):
    for count, side in ((150, -5), (211, 5)):
        edge = half_ellipse(count)[1:-1].tolist()
        (left, _), (right, _) = edge[-1], edge[0]
        msp.add_lwpolyline([(right + 9, side), *edge, (left - 9, side)])
    assert ocs.flatten(doc, dry_run=True).duplicates == 1


def test_a_cover_that_goes_at_one_end_still_covers_the_rest(doc, msp):
    msp.add_line((0, 0), (10, 0))
    msp.add_line((0, 0.009), (100, 0.009))
    msp.add_line((100, 0.014), (0, 0.014))
    report = ocs.flatten(doc, dry_run=True, join=True)
    assert report.duplicates == 2
    assert report.length == pytest.approx(10 + 90 + 10, abs=0.02)


@pytest.mark.parametrize("kind", ["line", "circle", "point"])
def test_every_third_of_a_close_row_stays(kind, doc, msp, tmp_path):
    for y in 0.004 * np.arange(30):
        {
            "line": lambda y: msp.add_line((0, y), (10, y)),
            "circle": lambda y: msp.add_circle((0, 0), 5 + y),
            "point": lambda y: msp.add_point((0, y)),
        }[kind](y)
    report = ocs.flatten(doc, tmp_path / "flat.dxf", join=True)
    assert report.written == {kind.upper(): 10}
    assert ocs.flatten(tmp_path / "flat.dxf", dry_run=True).duplicates == 0


def test_a_stack_that_differs_by_rounding_takes_little_memory(doc, msp):
    for x in 1e-9 * np.arange(1500):
        msp.add_circle((x, 0), 5)
        msp.add_line((20 + x, 0), (20, 9 + x))
    tracemalloc.start()
    report = ocs.flatten(doc, dry_run=True, join=True)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (report.written, report.duplicates) == ({"CIRCLE": 1, "LINE": 1}, 2998)
    assert peak < 50e6


def test_too_many_pairs_are_refused_with_their_place(doc, msp, monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_PROPOSALS", 0)
    for x in 0.02 * np.arange(300):
        msp.add_line((x, 7), (100 + x, 7))
    with pytest.raises(ocs.LimitError, match=r"too many curves lie on one another.*, 7\)"):
        ocs.flatten(doc, dry_run=True)


def test_curves_from_one_point_have_few_pairs(doc, msp, monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_PROPOSALS", 0)
    msp.add_ellipse((5000, 0), (9, 0), 0.5)  # its chords widen the search
    for angle in np.linspace(0, math.tau, 1000, endpoint=False):
        far = (1000 * math.cos(angle), 1000 * math.sin(angle))
        msp.add_line((0, 0), far)
        msp.add_arc(far, 1000, math.degrees(angle) + 180, math.degrees(angle) + 240)
    msp.add_line((0, 0), (400, 0))
    assert ocs.flatten(doc, dry_run=True).duplicates == 1


@pytest.mark.parametrize("retraced", [0, 500])
def test_a_finely_divided_curve_has_few_pairs(retraced, doc, msp, monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_PROPOSALS", 0)
    angles = np.linspace(0, math.tau, 2000, endpoint=False)  # 50 steps to the tolerance
    msp.add_lwpolyline(np.column_stack([np.cos(angles), np.sin(angles)]), close=True)
    if retraced:
        between = angles[:retraced] + 0.001
        msp.add_lwpolyline(np.column_stack([np.cos(between), np.sin(between)]))
    report = ocs.flatten(doc, dry_run=True, join=True, tolerance=0.15)
    assert (report.contours, report.duplicates) == (1, bool(retraced))
    assert report.length == pytest.approx(math.tau, abs=1e-4)


def test_a_ring_that_is_opened_loses_its_slit(doc, msp, tmp_path):
    msp.add_lwpolyline([(0, 0), (10, 0), (10, 10), (0, 10)], close=True)
    spike = [(20, 5), (25, 5), (20, 5)]
    msp.add_lwpolyline([(10, 0), (20, 0), *spike, (20, 10), (10, 10)], close=True)
    assert ocs.flatten(doc, tmp_path / "flat.dxf", join=True).length == pytest.approx(40 + 30 + 5)
    assert ocs.flatten(tmp_path / "flat.dxf", dry_run=True).duplicates == 0


def test_curves_that_part_very_slowly_leave_no_duplicate(doc, msp, tmp_path):
    for last in (0, 30):
        msp.add_open_spline([(0, 0), (1000, 300), (2000, 300), (3000, last)])
    assert ocs.flatten(doc, tmp_path / "flat.dxf", join=True).duplicates == 1
    assert ocs.flatten(tmp_path / "flat.dxf", dry_run=True).duplicates == 0
