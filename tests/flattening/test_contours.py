"""Contours, open ends and duplicates, and what `join`, `gap` and `segments` make of them."""

import cmath
import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
from helpers import CASES, EXPECTED, assert_close, cases_with

import ezdxf_ocs_addon as ocs

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
SLOT = 20 + 4 * math.pi


@pytest.fixture
def cut(doc, tmp_path):
    """Flattens `doc`, and returns the report and the copy's entities as ezdxf reads them."""
    doc.units = 4

    def call(**options):
        report = ocs.flatten(doc, tmp_path / "flat.dxf", overwrite=True, **options)
        return report, list(ezdxf.readfile(tmp_path / "flat.dxf").modelspace())

    return call


def add_lines(msp, points, close=False, **attribs):
    for start, end in pairwise([*points, *points[:close]]):
        msp.add_line(start, end, attribs)


def counts(report):
    return report.contours, len(report.open_ends), report.duplicates


def area(polyline):
    """Triangles to the first vertex, and a circular cap for each bulge."""
    rows = [vertex.format("xyb") for vertex in polyline]
    origin, total = complex(*rows[0][:2]), 0.0
    for (x, y, bulge), (to_x, to_y, _) in pairwise([*rows, rows[0]]):
        start, end, turn = (
            complex(x, y) - origin,
            complex(to_x, to_y) - origin,
            4 * math.atan(bulge),
        )
        total += (start.conjugate() * end).imag / 2
        if bulge:
            total += (abs(end - start) / 2 / math.sin(turn / 2)) ** 2 * (turn - math.sin(turn)) / 2
    return abs(total)


def ends_of(entity):
    if entity.dxftype() == "ARC":
        return entity.start_point, entity.end_point
    return entity.dxf.start, entity.dxf.end


@pytest.mark.parametrize("segments", [False, True])
@pytest.mark.parametrize("name", cases_with("contours"))
def test_cases(name, segments):
    report, case = ocs.flatten(CASES / name, dry_run=True, segments=segments), EXPECTED[name]
    assert (report.contours, report.duplicates) == (case["contours"], case["duplicates"])
    assert_close(sorted(report.open_ends), case["open_ends"])
    assert report.length == pytest.approx(case["flat"]["length"])
    assert len(report.doubts) == bool(case["open_ends"]) + bool(case["duplicates"])


@pytest.mark.parametrize(
    ("name", "gap"), [("loose_slot", 0), ("slot_with_doubles", 0), ("slot_with_gap", 0.3)]
)
def test_each_slot_becomes_one_closed_polyline(name, gap, tmp_path):
    report = ocs.flatten(CASES / f"flatten/{name}.dxf", tmp_path / "flat.dxf", gap=0.5)
    (slot,) = ezdxf.readfile(tmp_path / "flat.dxf").modelspace()
    assert slot.is_closed
    assert_close([abs(vertex.dxf.bulge) for vertex in slot if vertex.dxf.bulge], [1, 1])
    assert_close([report.length, area(slot), report.widest_gap], [SLOT, 40 + 4 * math.pi, gap])
    assert (report.contours, report.open_ends, report.doubts) == (1, (), ())


def test_the_lines_to_check_say_where_and_what_helps():
    (gap,) = ocs.flatten(CASES / "flatten/slot_with_gap.dxf", dry_run=True).doubts
    assert gap.startswith("2 open ends, at (0.3, 0), (0, 0); if an outline should be closed there")
    assert ocs.flatten(CASES / "flatten/slot_with_gap.dxf", dry_run=True, gap=0.31).contours == 1
    assert ocs.flatten(CASES / "flatten/slot_with_gap.dxf", dry_run=True, gap=0.29).contours == 0
    (doubles,) = ocs.flatten(CASES / "flatten/slot_with_doubles.dxf", dry_run=True).doubts
    assert doubles.startswith(
        "2 curves lie wholly or partly on another, at (5, 0), (3.5, 4); --join"
    )


def add_piece(msp, rng, start, end, turn):
    """As a line, an arc, a mirrored arc or a polyline, either way round."""
    if rng.random() < 0.5:
        start, end, turn = end, start, -turn
    if rng.random() < 0.3:
        msp.add_lwpolyline(
            [(start.real, start.imag, math.tan(turn / 4)), (end.real, end.imag)], "xyb"
        )
    elif not turn:
        msp.add_line((start.real, start.imag), (end.real, end.imag))
    else:
        if turn < 0:  # anticlockwise as seen from below
            start, end = -start.conjugate(), -end.conjugate()
        centre = start - (end - start) / (cmath.exp(1j * abs(turn)) - 1)
        angles = [math.degrees(cmath.phase(each - centre)) for each in (start, end)]
        attribs = {"extrusion": (0, 0, math.copysign(1, turn))}
        msp.add_arc((centre.real, centre.imag), abs(start - centre), *angles, dxfattribs=attribs)


def part_of(start, end, turn, first, last):
    def at(t):
        if not turn:
            return start + (end - start) * t
        return start + (end - start) * (cmath.exp(1j * turn * t) - 1) / (cmath.exp(1j * turn) - 1)

    return at(first), at(last), turn * (last - first)


@pytest.mark.parametrize("seed", range(40))
def test_shuffled_reversed_and_doubled_pieces_give_their_contours(seed, msp, cut):
    rng = np.random.default_rng(seed)
    origin, noise = (0, 512_345.678 + 5_412_345.678j)[seed % 2], (0, 0.001)[seed // 2 % 2]
    pieces, doubles, areas, length = [], [], [], 0.0
    for number in range(3):
        count, size = rng.integers(3, 9), 0.0
        corners = rng.uniform(20, 30, count) * np.exp(2j * np.pi * np.arange(count) / count)
        for start, end in pairwise([*corners.tolist(), complex(corners[0])]):
            turn = float(rng.choice([0, rng.uniform(-0.4, -0.1), rng.uniform(0.1, 2)]))
            radius = abs(end - start) / 2 / math.sin(turn / 2) if turn else 0
            length += radius * turn if turn else abs(end - start)
            size += ((start.conjugate() * end).imag + radius**2 * (turn - math.sin(turn))) / 2
            edge = (start + origin + 100 * number, end + origin + 100 * number, turn)
            halves = [part_of(*edge, 0, 0.6), part_of(*edge, 0.4, 1)]
            pieces += halves if (overlap := rng.random() < 0.2) else [edge]
            doubles += [None] * overlap
            if not overlap and rng.random() < 0.3:
                pieces.append(part_of(*edge, *[(0, 1), (0, 0.3), (0.2, 0.7)][rng.integers(3)]))
                doubles.append(None)
        areas.append(size)
    for index in rng.permutation(len(pieces)):
        start, end, turn = pieces[index]
        start, end = (each + noise * complex(*rng.uniform(-1, 1, 2)) for each in (start, end))
        add_piece(msp, rng, start, end, turn)

    assert counts(cut()[0]) == (3, 0, len(doubles))
    report, polylines = cut(join=True)
    assert [each.is_closed for each in polylines] == [True] * 3
    assert_close(sorted(map(area, polylines)), sorted(areas), 1e-5 + 300 * noise)
    assert report.length == pytest.approx(length, abs=1e-6 + 50 * noise)
    assert (report.doubts, report.max_deviation < 1e-6) == ((), True)

    report, entities = cut(join=True, segments=True)
    assert set(report.written) <= {"LINE", "ARC"}
    gaps = [
        min(one.distance(other) for one in ends_of(before) for other in ends_of(after))
        for before, after in pairwise(entities)
    ]
    assert sum(gap > 1e-7 for gap in gaps) == 2  # from one contour to the next


@pytest.mark.parametrize("other", [{"layer": "MARK"}, {"color": 1}, {"true_color": 0x123456}])
def test_nothing_is_joined_or_dropped_across_layers_or_colours(other, msp, cut):
    add_lines(msp, SQUARE[:3])
    add_lines(msp, [*SQUARE[2:], SQUARE[0]], **other)
    for attribs in ({}, other):
        msp.add_circle((5, 5), 1, attribs)
    report, _ = cut(gap=1, version="R2018")
    assert (report.written, counts(report)) == ({"POLYLINE": 2, "CIRCLE": 2}, (3, 0, 0))
    assert "different layers or colours meet end to end in 2 places" in report.doubts[0]
    assert "1 curve lies wholly or partly on one of another layer" in report.doubts[1]


def test_ends_meet_across_layers_but_a_copy_on_another_layer_closes_nothing(msp, cut):
    add_lines(msp, SQUARE[:3])
    add_lines(msp, [*SQUARE[2:], (0, 0.3)], color=1)
    assert cut()[0].open_ends == ((0, 0), (0, 0.3))
    add_lines(msp, [(0, 0.3), (0, 0.005)], color=2)
    assert counts(cut()[0]) == (1, 0, 0)
    for layer in "AB":
        add_lines(msp, [(20, 0), (30, 0), (30, 10)], layer=layer)
    assert counts(cut()[0]) == (1, 4, 0)


def test_a_colour_is_the_same_by_layer_and_by_number(doc, msp, cut):
    doc.layers.add("Cut", color=3)
    add_lines(msp, SQUARE[:3], layer="Cut")
    add_lines(msp, [*SQUARE[2:], SQUARE[0]], layer="CUT", color=3)
    assert cut(join=True)[0].written == {"POLYLINE": 1}


@pytest.mark.parametrize(("apart", "open_ends"), [(0, 3), (0.003, 3), (0.1, 6)])
def test_three_ends_are_not_joined(apart, open_ends, msp, cut):
    for way, fraction in ((1, 0.1), (1j, 0.2), (-1, 1)):
        start, end = way * apart * fraction, 10 * way
        msp.add_line((start.real, start.imag), (end.real, end.imag))
    report, _ = cut(gap=0.5)
    assert (report.written, counts(report)) == ({"LINE": 3}, (0, open_ends, 0))
    assert any("branch" in note for note in report.doubts) == (open_ends == 3)


def test_a_loop_closes_at_a_branch_but_two_ways_round_are_not_chosen_from(msp, cut, tmp_path):
    add_lines(msp, SQUARE, close=True)
    add_lines(msp, [(0, 0), (-5, -5)])
    assert counts(cut()[0]) == (1, 1, 0)
    report, _ = cut(join=True)  # the square has no ends now
    assert (report.written, report.contours) == ({"POLYLINE": 1, "LINE": 1}, 1)
    again = ocs.flatten(tmp_path / "flat.dxf", dry_run=True)
    assert report.open_ends == again.open_ends == ((0, 0), (-5, -5))
    add_lines(msp, [(0, 0), (10, 10)])
    assert cut(join=True)[0].contours == 0


def test_closed_curves_that_touch_stay_whole(msp, cut):
    """In a corner, at a tangent, in a cusp and along a slit."""
    msp.add_lwpolyline(SQUARE, close=True)
    msp.add_lwpolyline(np.add(SQUARE, 10).tolist(), close=True)
    msp.add_circle((5, 5), 5)
    msp.add_ellipse((100, 0), (50, 0), 0.5)
    msp.add_ellipse((101, 0), (49, 0), 0.5)
    turns = np.linspace(0, 2 * np.pi, 500)[1:]
    msp.add_lwpolyline(
        np.column_stack([15 + 3 * np.sin(turns), 13 - 3 * np.cos(turns)]), close=True
    )
    for side in (1, -1):
        msp.add_open_spline([(0, 50), (30, 50), (40, 50 + side), (40, 50 + 5 * side)])
    msp.add_line((40, 45), (40, 55))
    keyhole = [
        (0, -20),
        (5, -20),
        (5, -17),
        (4, -15),
        (6, -15),
        (5, -17),
        (5, -20),
        (9, -20),
        (5, -9),
    ]
    msp.add_lwpolyline(keyhole, close=True)
    report, _ = cut(join=True)
    assert (counts(report), report.doubts) == ((8, 0, 0), ())


def test_a_shared_edge_is_cut_once_if_joined(msp, cut):
    for shift in (0, 10):
        msp.add_lwpolyline(np.add(SQUARE, (shift, 0)).tolist(), close=True)
    report, _ = cut()
    assert (counts(report), report.length) == ((2, 0, 1), 80)
    report, _ = cut(gap=20)
    assert (counts(report), report.length) == ((1, 2, 1), 70)
    assert report.doubts == ()
    assert report.notes[0].startswith("2 open ends are only where a curve runs onto another")


def test_a_loose_line_gives_way_to_a_closed_outline(msp, cut):
    msp.add_line((-5, 0), (5, 0))
    msp.add_lwpolyline(SQUARE, close=True)
    report, (line, square) = cut(join=True)
    assert_close(ends_of(line), [(-5, 0, 0), (0, 0, 0)])
    assert (area(square), report.duplicates) == (100, 1)


def test_circles_splines_and_points_have_duplicates_too(msp, cut):
    msp.add_arc((0, 0), 5, 350, 20)
    msp.add_circle((0, 0), 5)
    msp.add_circle((0, 0), 5, {"extrusion": (0, 0, -1)})
    msp.add_lwpolyline([(0, 5, 1), (0, -5, 1)], "xyb", close=True)
    msp.add_ellipse((50, 0), (20, 0), 0.5)
    msp.add_ellipse((50, 0), (20, 0), 0.5, 1, 2.5)
    controls = [(0, 20), (10, 40), (20, 10), (30, 30), (40, 20)]
    for points in (controls, controls[::-1]):
        msp.add_open_spline(points)
    for _ in range(2):
        msp.add_point((5, 0))
    report, _ = cut(join=True)
    assert (report.written, counts(report)) == ({"CIRCLE": 1, "POLYLINE": 2, "POINT": 1}, (2, 2, 6))


def test_a_stack_of_copies_becomes_one(doc, msp, cut):
    add_lines(doc.blocks.new("B"), SQUARE, close=True)
    for _ in range(300):
        msp.add_blockref("B", (0, 0))
    report, _ = cut(join=True)
    assert (counts(report), report.length) == ((1, 0, 1196), 40)


def test_close_lines_do_not_shrink_to_the_first(msp, cut):
    for row in range(30):
        msp.add_line((0, 0.004 * row), (10, 0.004 * row))
    _, entities = cut(join=True)
    assert ocs.wcs_bounds(entities).size.y >= 0.004 * 29 - 0.02


@pytest.mark.parametrize("step", [0, 0.004])
def test_tiny_pieces_do_not_break_a_contour(step, msp, cut):
    add_lines(msp, [(0, 0), (10, 0), *((10, step * n) for n in range(1, 9)), (10, 10)])
    add_lines(msp, [(10, 10), (10 - step, 10), (0, 10), (0, 0), (-step, -step)])
    report, (square,) = cut(join=True)
    assert (report.contours, report.open_ends, area(square)) == (1, (), pytest.approx(100, abs=0.1))


def test_a_short_piece_between_two_gaps_is_used(msp, cut):
    add_lines(msp, [(5.5, 0), *SQUARE[1:], (0, 0), (5, 0)])
    add_lines(msp, [(5.1, 0), (5.4, 0)])
    report, (square,) = cut(gap=0.6)
    assert_close([report.length, area(square), report.widest_gap], [40, 100, 0.1])


@pytest.mark.parametrize(
    ("start", "end"), [((-0.2, 0), (0, -0.3)), ((-0.2, 0), (0, 0)), ((0, 0), (0, -0.3))]
)
def test_lines_that_overshoot_a_corner_are_trimmed(start, end, msp, cut):
    add_lines(msp, [start, *SQUARE[1:], end])
    report, (square,) = cut(gap=0.5)
    assert_close([vertex.dxf.location.vec2 for vertex in square], SQUARE)
    assert report.widest_gap == pytest.approx(math.dist(start, end))


def test_an_arc_that_overshoots_keeps_its_circle(msp, cut):
    msp.add_arc((0, 0), 10, -1, 181)
    msp.add_line((-10.2, 0), (10.1, 0))
    report, (half,) = cut(gap=0.5)
    assert_close([report.length, area(half)], [20 + 10 * math.pi, 50 * math.pi])


def test_no_end_is_trimmed_by_more_than_the_gap(msp, cut):
    add_lines(msp, [(-2, -0.2), (10, 1), (10, -1), (-2, 0.2)])
    report, (loop,) = cut(gap=0.5)
    assert (len(loop), report.size) == (4, (12, 2))


def test_a_gap_moves_nothing_else(msp, cut):
    msp.add_arc((0, 0), 10, 1, 359)
    report, (ring,) = cut(gap=0.5)
    assert report.widest_gap == pytest.approx(20 * math.sin(math.radians(1)))
    for arc in (each for each in ring.virtual_entities() if each.dxftype() == "ARC"):
        assert_close([*arc.dxf.center, arc.dxf.radius], [0, 0, 0, 10])


def test_a_gap_below_the_tolerance_is_a_limit_too(msp, cut):
    add_lines(msp, [*SQUARE, (0, 0.005)])
    assert [cut(**each)[0].contours for each in ({"gap": 0}, {"gap": 0.004}, {"join": True})] == [
        0,
        0,
        1,
    ]


def test_segments_are_lines_arcs_circles_and_points(msp, cut):
    msp.add_lwpolyline([(0, 0, -1), (4, 0, 1e-12), (4, -4, 0), (4, -4, 0)], "xyb", close=True)
    msp.add_circle((9, 9), 1)
    msp.add_point((7, 7))
    report, (arc, *_) = cut(segments=True)
    assert report.written == {"ARC": 1, "LINE": 2, "CIRCLE": 1, "POINT": 1}
    assert_close([*arc.dxf.center, *arc.start_point, *arc.end_point], [2, 0, 0, 4, 0, 0, 0, 0, 0])
