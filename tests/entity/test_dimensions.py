"""A dimension's measurement and its new picture, against arithmetic and CAD programs' numbers."""

import math
import re

import ezdxf
import numpy as np
import pytest
from helpers import (
    CASES,
    EXPECTED,
    assert_close,
    cases_with,
    corpus,
    dxf,
    load,
    reference_axes,
    wide,
    work,
)

import ezdxf_ocs_addon as ocs

NORMALS = [(0, 0, 1), (0, 0, -1), (0, -1, 0), (1, 2, 3), (3, -1, -2)]
MAP = (512_345.678, 6_712_345.678)
#: DXF attributes with points in the plane, and what they measure.
SHAPES = {
    "linear": ({"dimtype": 0, "angle": 90, "": (9, 1), "2": (0, 0), "3": (3, 4)}, 4),
    "backward": ({"dimtype": 0, "angle": 0, "": (1, 9), "2": (30, 0), "3": (0, 4)}, 30),
    "aligned": ({"dimtype": 1, "": (0, 9), "2": (3, 4), "3": (0, 0)}, 5),
    "diameter": ({"dimtype": 3, "": (1, 1), "4": (7, 9)}, 10),
    "radius": ({"dimtype": 4, "": (1, 1), "4": (-2, 5)}, 5),
    "acute": ({"dimtype": 5, "": (9, 2), "2": (5, 0), "3": (5, 5), "4": (0, 0)}, 45),
    "clockwise": ({"dimtype": 5, "": (9, 2), "2": (5, 5), "3": (5, 0), "4": (0, 0)}, 45),
    "reflex": ({"dimtype": 5, "": (-9, 2), "2": (5, 0), "3": (5, 5), "4": (0, 0)}, 315),
    "x": ({"dimtype": 6 | 64, "": (1, 1), "2": (-6, 3), "3": (-6, 12)}, 7),
    "y": ({"dimtype": 6, "": (1, 1), "2": (-6, 3), "3": (-16, 3)}, 2),
    "turned": (
        {"dimtype": 6 | 64, "horizontal_direction": -45, "": (0, 0), "2": (3, 1), "3": (0, 9)},
        8**0.5,
    ),
    **{
        f"lines, arc at {arc}": (
            {"dimtype": 2, "2": (1, 0), "3": (6, 0), "4": (4, 4), "": (0, 0), "5": arc},
            degrees,
        )
        for arc, degrees in [((9, 2), 45), ((0, 9), 135), ((-9, -2), 45), ((2, -9), 135)]
    },
}


def add(layout, shape, normal=(0, 0, 1), origin=(0, 0), elevation=0, dxftype="DIMENSION"):
    """Add a dimension without a picture. A key of `shape` is a name or a defpoint's number."""
    attribs = {"extrusion": normal}
    for key, value in shape.items():
        if len(key) > 1:
            attribs[key] = value
        else:
            point = np.array([*np.add(value, origin), elevation])
            attribs[f"defpoint{key}"] = point if key == "5" else point @ reference_axes(normal)
    return layout.new_entity(dxftype, attribs)


def rendered(layout, name, override=None, **changes):
    dimension = add(layout, SHAPES[name][0] | changes)
    dimension.set_acad_dstyle(override or {})
    ocs.wcs(dimension).render()
    return dimension


def label(dimension):
    (text,) = dimension.get_geometry_block().query("TEXT MTEXT")
    return text


def printed_number(dimension):
    return float(re.search(r"\d+[.,]?\d*", label(dimension).plain_text())[0].replace(",", "."))


def definition(dimension):
    values = dimension.dxfattribs().items()
    return {name: value for name, value in values if re.match("defpoint|angle|extrusion", name)}


def with_dimensions(drawings):
    """Return the parameters whose files have a dimension, and those that say why to skip."""
    record = re.compile(rb"DIMENSION[\r\n\0]")
    return [each for each in drawings if each.marks or record.search(each.values[0].read_bytes())]


def drawn_points(dimension, normal):
    """Return the points of a dimension's curves in the OCS of a normal."""
    curves = ocs.wcs_curves(dimension)
    return np.concatenate([curve.points for curve in curves]) @ reference_axes(normal).T


@pytest.mark.filterwarnings("ignore:in R12, ezdxf will save")
@pytest.mark.parametrize("name", cases_with("measurements"))
def test_the_cases_are_measured_and_print_their_measurement(name):
    dimensions = ocs.readfile(CASES / name).modelspace().query("DIMENSION")
    expected = EXPECTED[name]["measurements"]
    assert_close([ocs.wcs(each).measurement for each in dimensions], expected, 1e-6)
    for dimension in dimensions:
        ocs.wcs(dimension).render()
    assert_close([printed_number(each) for each in dimensions], expected, 0.005)


@pytest.mark.parametrize("name", SHAPES)
def test_a_dimension_looks_the_same_in_every_plane(msp, name):
    shape, expected = SHAPES[name]
    level = drawn_points(rendered(msp, name), (0, 0, 1))
    for normal in NORMALS:
        for origin, elevation in [((0, 0), 0), ((3, 1), -7), (MAP, 250)]:
            dimension = add(msp, shape, normal, origin, elevation)
            before = definition(dimension)
            assert ocs.wcs(dimension).measurement == pytest.approx(expected)
            ocs.wcs(dimension).render()
            assert definition(dimension) == before
            assert printed_number(dimension) == round(expected, 2)
            is_angle = dimension.dimtype in (2, 5)
            stored = math.radians(expected) if is_angle else expected
            assert dimension.dxf.actual_measurement == pytest.approx(stored)
            drawn = drawn_points(dimension, normal) - (*origin, elevation)
            assert_close([drawn.min(0), drawn.max(0)], [level.min(0), level.max(0)], 0.01)
            assert_close(drawn[:, 2], np.zeros(len(drawn)), 1e-7)


@pytest.mark.parametrize("normal", NORMALS)
def test_ezdxf_finds_the_picture_at_the_dimension(msp, normal):
    dimension = add(msp, SHAPES["aligned"][0], normal, elevation=7)
    ocs.wcs(dimension).render()
    parts = list(dimension.virtual_entities())
    marks = [part.dxf.location for part in parts if part.dxftype() == "POINT"]
    assert_close(marks, [(0, 9, 7), (3, 4, 7), (0, 0, 7)] @ reference_axes(normal))
    (text,) = (part for part in parts if part.dxftype() == "MTEXT")
    assert_close(text.dxf.insert, ocs.wcs(dimension).text_midpoint)


@pytest.mark.parametrize("name", [name for name in SHAPES if SHAPES[name][0]["dimtype"] in (2, 5)])
def test_the_arc_runs_through_its_point(msp, name):
    shape = SHAPES[name][0]
    point = complex(*shape.get("5", shape[""]))
    arcs = rendered(msp, name, {"dimtad": 1}).get_geometry_block().query("ARC")
    (arc,) = (each.dxf for each in arcs)
    assert_close([*arc.center, arc.radius], [0, 0, 0, abs(point)])
    to_point = (np.angle(point, deg=True) - arc.start_angle) % 360
    assert to_point < (arc.end_angle - arc.start_angle) % 360


def test_a_backward_dimension_is_readable_and_keeps_each_ends_settings(msp):
    dimension = rendered(msp, "backward", {"dimse1": 1, "dimblk": "OPEN"}, angle=180)
    block = dimension.get_geometry_block()
    assert_close(label(dimension).get_rotation(), 0)
    upright = [line.dxf.start.x for line in block.query("LINE") if line.dxf.start.y < 8]
    assert_close(upright, [0])  # the first point is at x = 30
    arrows = sorted((each.dxf.insert.x, each.dxf.rotation % 360) for each in block.query("INSERT"))
    assert_close(arrows, [(0, 180), (30, 0)])


def test_a_point_off_the_plane_counts_where_it_is_seen(msp):
    dimension = add(msp, SHAPES["aligned"][0])
    dimension.dxf.defpoint2 = (3, 4, 12)
    assert ocs.wcs(dimension).measurement == 5


def test_an_arc_dimension_has_the_length_of_its_arc(msp):
    dimension = add(msp, SHAPES["reflex"][0], (1, 2, 3), dxftype="ARC_DIMENSION")
    assert ocs.wcs(dimension).measurement == pytest.approx(5 * math.radians(315))
    ocs.wcs(dimension).render()
    assert printed_number(dimension) == 27.49


def test_a_jogged_radius_is_measured_but_not_drawn(msp):
    points = {"chord_point": (9, 9), "override_center": (8, 8), "jog_point": (3, 4)}
    view = ocs.wcs(msp.new_entity("LARGE_RADIAL_DIMENSION", points))
    assert view.measurement == 5
    with pytest.raises(ocs.GeometryError, match="jogged radius"):
        view.render()


@pytest.mark.parametrize(
    ("name", "override", "text"),
    [
        ("turned", {"dimrnd": 0.0}, "2,83"),
        ("turned", {"dimrnd": 0.5}, "3"),
        ("linear", {"dimlfac": 10}, "40"),
        ("linear", {"dimlfac": -10}, "4"),
        ("linear", {"dimpost": " m"}, "4 m"),
        ("linear", {"dimpost": "{\\C1;<>}"}, "{\\C1;4}"),
        ("acute", {"dimpost": " m"}, "45°"),
        ("acute", {"dimadec": -1, "dimdec": 1, "dimazin": 0}, "45,0°"),
    ],
)
def test_settings_mean_what_the_format_says(msp, name, override, text):
    dimension = rendered(msp, name, override)
    assert label(dimension).text == text
    assert dimension.override().dimstyle_attribs == override
    assert ocs.wcs(dimension).measurement == pytest.approx(SHAPES[name][1])


@pytest.mark.parametrize(
    ("options", "text", "height"),
    [
        (
            {"version": "AC1015", "tables": "0 TABLE 2 DIMSTYLE 0 DIMSTYLE 2 Standard 0 ENDTAB"},
            "2.8284",
            0.18,
        ),
        ({"header": "9 $DIMTXT 40 3 9 $LUPREC 70 3"}, "2.828", 3),
    ],
)
def test_settings_that_a_files_style_does_not_state(options, text, height):
    drawn = label(rendered(load(dxf("", **options)).modelspace(), "turned"))
    drawn_height = drawn.dxf.char_height if drawn.dxftype() == "MTEXT" else drawn.dxf.height
    assert (drawn.plain_text(), drawn_height) == (text, height)


def test_feet_and_inches_come_out_as_a_decimal_with_a_warning(msp):
    with pytest.warns(ocs.OCSWarning, match="feet and inches") as caught:
        assert printed_number(rendered(msp, "backward", {"dimlunit": 4})) == 30
    assert caught[0].filename == __file__


def test_a_text_that_was_moved_stays(msp):
    dimension = rendered(msp, "backward", dimtype=128, text_midpoint=(40, 20), text="<> max")
    ocs.wcs(dimension).render()
    assert (label(dimension).text, label(dimension).dxf.insert) == ("30 max", (40, 20, 0))
    assert dimension.dxf.text_midpoint == (40, 20, 0)


def test_angles_of_0_and_the_old_pictures_offset_do_not_count(msp):
    plain = rendered(msp, "linear")
    other = rendered(msp, "linear", oblique_angle=0, text_rotation=0, insert=(5, 5))
    assert_close(drawn_points(other, (0, 0, 1)), drawn_points(plain, (0, 0, 1)))
    assert label(other).get_rotation() == pytest.approx(90)


@pytest.mark.parametrize("user", [None, "INSERT", "DIMENSION"])
def test_the_old_picture_goes_unless_it_is_used(doc, msp, user):
    dimension = rendered(msp, "linear")
    old = dimension.dxf.geometry
    if user:
        attribute = "name" if user == "INSERT" else "geometry"
        doc.blocks.new("OTHER").new_entity(user, {attribute: old.lower()})
    ocs.wcs(dimension).render()
    assert (old in doc.blocks) == bool(user)


def test_a_layout_that_is_named_as_the_picture_stays(doc, msp):
    rendered(msp, "linear", geometry="*Model_Space")
    assert len(doc.modelspace()) == 1


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("radius", {"4": (1, 1)}, "two of its points coincide"),
        ("acute", {"2": (0, 0)}, "has no angle"),
        ("lines, arc at (9, 2)", {"4": (0, 3), "": (5, 3)}, "parallel"),
        ("linear", {"dimtype": 7}, "unknown type"),
        ("linear", {"dimstyle": "GONE"}, "no dimension style 'GONE'"),
        ("linear", {"dimstyle": "BROKEN"}, "MISSING"),
        ("linear", {"2": (math.nan, 0)}, "defpoint2 is not finite"),
        ("linear", {"oblique_angle": 45}, "would print 7, and not 4"),
    ],
)
def test_what_cannot_be_drawn_changes_nothing(doc, msp, name, changes, message):
    doc.dimstyles.new("BROKEN", {"dimsah": 1, "dimblk1": "DOT", "dimblk2": "MISSING"})
    dimension = add(msp, SHAPES[name][0] | changes)
    before = repr(dimension.dxfattribs()), str(doc.entitydb.handles), len(doc.blocks)
    with pytest.raises(ocs.GeometryError, match=message):
        ocs.wcs(dimension).render()
    assert (repr(dimension.dxfattribs()), str(doc.entitydb.handles), len(doc.blocks)) == before


def test_a_copy_outside_the_document_is_not_drawn(msp):
    with pytest.raises(ocs.GeometryError, match="add it to a layout"):
        ocs.wcs(rendered(msp, "linear").copy()).render()


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
@pytest.mark.parametrize("path", with_dimensions([*corpus("*/*"), *wide("*/*"), *work("*/*")]))
def test_real_dimensions_measure_their_group_42_and_are_drawn_on_their_points(path):
    doc = ocs.readfile(path)
    for dimension in doc.query("DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION"):
        view = ocs.wcs(dimension)
        is_angle = dimension.dxftype() == "DIMENSION" and dimension.dimtype in (2, 5)
        stated = dimension.dxf.get("actual_measurement", -1)
        if stated != -1:  # which stands for none
            assert view.measurement == pytest.approx(math.degrees(stated) if is_angle else stated)
        has_style = dimension.dxf.dimstyle in doc.dimstyles
        if has_style and dimension.dxftype() != "LARGE_RADIAL_DIMENSION":
            view.render()
            drawn = drawn_points(dimension, (0, 0, 1))
            assert np.linalg.norm(drawn - view.defpoint.xyz, axis=1).min() < 1e-6


@pytest.mark.parametrize("normal", NORMALS[1:])
def test_r12_warns_that_saving_loses_the_plane_and_the_advice_cures(tmp_path, normal):
    doc = ezdxf.new("R12")
    dimension = add(doc.modelspace(), SHAPES["aligned"][0], normal, elevation=7)
    with pytest.warns(ocs.OCSWarning, match='doc.dxfversion = "R2000"') as caught:
        ocs.wcs(dimension).render()
    assert caught[0].filename == __file__
    doc.dxfversion = "R2000"
    doc.saveas(tmp_path / "a.dxf")
    (saved,) = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    assert ocs.wcs(saved).measurement == pytest.approx(5)
    assert drawn_points(saved, normal)[:, 2] == pytest.approx(7)


def test_a_point_that_has_left_the_plane_warns_and_the_advice_cures(msp):
    world = ocs.wcs_layout(msp)
    rafter = world.add_aligned_dim((0, 0, 3), (0, 4, 6), (-1, 0, 3))
    ocs.wcs(rafter).defpoint3 = (0, 4, 7)
    with pytest.warns(ocs.OCSWarning, match=r"0\.8 apart along its normal") as caught:
        ocs.wcs(rafter).render()
    assert caught[0].filename == __file__
    assert printed_number(rafter) == 5.6
    assert printed_number(world.add_aligned_dim((0, 0, 3), (0, 4, 7), (-1, 0, 3))) == 5.66


@pytest.mark.parametrize("name", SHAPES)
def test_a_height_warns_only_where_it_changes_the_true_size(msp, recwarn, name):
    shape, _ = SHAPES[name]
    dimension = add(msp, shape)
    point = "defpoint4" if "4" in shape else "defpoint2"
    dimension.dxf.set(point, dimension.dxf.get(point).replace(z=2.0))
    ocs.wcs(dimension).render()
    is_along_a_direction = dimension.dimtype in (0, 6)
    warned = [each for each in recwarn if each.category is ocs.OCSWarning]
    assert len(warned) == (0 if is_along_a_direction else 1)
