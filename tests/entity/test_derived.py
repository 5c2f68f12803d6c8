"""The names of a view that are no stored points: radius, normal, directions and measurement."""

import math

import ezdxf
import numpy as np
import pytest
from ezdxf.entities import MText
from ezdxf.enums import TextEntityAlignment
from ezdxf.lldxf import const
from ezdxf.math import Matrix44, Vec3
from helpers import DOWN, assert_close

import ezdxf_ocs_addon as ocs

#: Its OCS has the axes (0, 1, 0), (0, 0, 1) and (1, 0, 0).
WALL = {"extrusion": (2, 0, 0)}


def test_a_radius_is_read_and_set(msp):
    for entity in (msp.add_circle((1, 2), 3, DOWN), msp.add_arc((1, 2), -3, 0, 90, True, DOWN)):
        view = ocs.wcs(entity)
        assert view.radius == 3
        view.radius *= np.float32(2)
        assert (entity.dxf.radius, view.center) == (6, (-1, 2, 0))


@pytest.mark.parametrize("radius", [0, -1, math.nan, math.inf, None, "2", (1, 2)])
def test_a_bad_radius_changes_nothing(msp, radius):
    circle = msp.add_circle((0, 0), 3)
    with pytest.raises(ocs.GeometryError, match=r"cannot set radius of CIRCLE.*positive number"):
        ocs.wcs(circle).radius = radius
    assert circle.dxf.radius == 3


def test_whatever_lies_in_a_plane_has_a_normal(msp):
    polyline = msp.add_polyline2d([(0, 0), (1, 0)], dxfattribs=WALL)
    entities = [
        polyline,
        polyline[0],
        msp.add_circle((0, 0), 1, WALL),
        msp.add_ellipse((0, 0), (0, 1, 0), 0.5, dxfattribs=WALL),
        msp.add_lwpolyline([(0, 0)], dxfattribs=WALL),
        msp.add_hatch(dxfattribs=WALL),
        msp.add_text("A", dxfattribs=WALL),
        msp.add_mtext("A", WALL),
        msp.add_blockref("B", (0, 0), WALL),
        msp.new_entity("DIMENSION", dict(WALL)),
        msp.new_entity("LEADER", {"normal_vector": (2, 0, 0)}),
        msp.new_entity("WIPEOUT", {"u_pixel": (0, 0.5, 0), "v_pixel": (0, 0, 3)}),
    ]
    assert [ocs.wcs(entity).normal for entity in entities] == [(1, 0, 0)] * len(entities)


@pytest.mark.parametrize("ratio", [0.5, -0.5])
def test_an_ellipse_runs_anticlockwise_about_its_normal(msp, ratio):
    ellipse = msp.add_ellipse((0, 0), (2, 0), 0.5, 0, math.pi / 2, DOWN)
    ellipse.dxf.unprotected_set("ratio", ratio)
    start, end = ocs.wcs_curves(ellipse).points[[0, -1]]
    assert_close(ocs.wcs(ellipse).normal, np.cross(start, end) / 2)


def test_what_lies_in_no_plane_has_no_normal(msp):
    for entity in (msp.add_line((0, 0), (1, 0), WALL), msp.add_polyline3d([(0, 0, 1)])):
        assert not hasattr(ocs.wcs(entity), "normal")


def test_an_invalid_extrusion_warns_at_the_scripts_line(msp):
    circle = msp.add_circle((0, 0), 1)
    circle.dxf.unprotected_set("extrusion", Vec3())
    with pytest.warns(ocs.OCSWarning, match="invalid extrusion") as caught:
        assert (ocs.wcs(circle).normal, ocs.wcs(circle).center) == ((0, 0, 1), (0, 0, 0))
    assert [each.filename for each in caught] == [__file__] * 2


@pytest.mark.parametrize(
    ("attributes", "direction"),
    [
        ({"rotation": 90, "xscale": 3}, (0, 1, 0)),
        ({"rotation": 90, "xscale": -3}, (0, -1, 0)),
        ({"yscale": -1}, (1, 0, 0)),
        (DOWN, (-1, 0, 0)),
        ({**WALL, "rotation": 90}, (0, 0, 1)),
    ],
)
def test_the_direction_of_a_block(msp, attributes, direction):
    assert ocs.wcs(msp.add_blockref("B", (5, 5), attributes)).direction == direction


@pytest.mark.parametrize("flag", [0, const.BACKWARD, const.UPSIDE_DOWN])
@pytest.mark.parametrize("alignment", list(TextEntityAlignment))
def test_a_text_turns_about_the_point_that_places_it(msp, alignment, flag):
    text = msp.add_text("A", dxfattribs={**WALL, "text_generation_flag": flag})
    is_stretched = alignment.name in ("ALIGNED", "FIT")
    text.set_placement((1, 2, 3), (6, 2, 3) if is_stretched else None, alignment)
    ocs.wcs(text).text_direction = (0, 6, 8)

    sign = -1 if flag == const.BACKWARD else 1
    _, first, second = text.get_placement()
    assert first == (1, 2, 3)
    assert_close(Vec3.from_deg_angle(text.dxf.rotation), (0.6 * sign, 0.8 * sign, 0))
    assert_close(ocs.wcs(text).text_direction, (0, 0.6, 0.8))
    if is_stretched:
        assert_close(second, (1 + 3 * sign, 2 + 4 * sign, 3))


def test_the_start_of_a_centred_text_turns_with_it(msp):
    text = msp.add_text("A", dxfattribs={"halign": 1, "insert": (8, 0), "align_point": (10, 0)})
    ocs.wcs(text).text_direction = (0, 1)
    assert_close(text.dxf.insert, (10, -2, 0))


def test_a_multi_line_attribute_turns_with_its_mtext():
    attribute = ezdxf.new("R2018").modelspace().add_attdef("T")
    attribute.set_mtext(MText.new(dxfattribs={"insert": (1, 2), "rotation": 30, "text": "A"}))
    ocs.wcs(attribute).text_direction = (0, 2)
    shown = attribute.virtual_mtext_entity()
    assert (shown.dxf.insert, shown.get_text_direction()) == ((1, 2, 0), (0, 1, 0))


@pytest.mark.parametrize(
    ("direction", "cause"),
    [
        ((1, 1, 0), r"normal \(1, 0, 0\)"),
        ((0, 0, 0), "zero"),
        ((0, math.nan), "finite"),
        (9, "shape"),
    ],
)
def test_a_direction_that_a_text_cannot_have_changes_nothing(msp, direction, cause):
    text = msp.add_text("A", dxfattribs={**WALL, "rotation": 10})
    with pytest.raises(ocs.GeometryError, match=f"cannot set text_direction of TEXT.*{cause}"):
        ocs.wcs(text).text_direction = direction
    assert text.dxf.rotation == 10


@pytest.mark.parametrize(
    ("dxftype", "name", "advice"),
    [
        ("ARC", "start_point", "entity.dxf.start_angle"),
        ("ELLIPSE", "end_point", "entity.dxf.end_param"),
        ("CIRCLE", "normal", "upright"),
        ("WIPEOUT", "normal", "u_pixel"),
        ("INSERT", "direction", "entity.dxf.rotation"),
        ("DIMENSION", "measurement", "move its points"),
        ("TEXT", "height", "entity.dxf.height"),
    ],
)
def test_a_name_that_cannot_be_set_says_what_to_do(msp, dxftype, name, advice):
    with pytest.raises(ezdxf.DXFAttributeError, match=advice):
        setattr(ocs.wcs(msp.new_entity(dxftype, {})), name, (1, 0, 0))


def test_a_dimension_is_measured_and_drawn_anew(msp):
    style = msp.add_aligned_dim((0, 0), (5, 0), 1, override={"dimlfac": 1}).render()
    view = ocs.wcs(style.dimension)
    view.defpoint3 = (8, 0)
    assert view.measurement == 8
    view.render()
    assert [curve.text for curve in ocs.wcs_curves(msp) if curve.text] == ["8"]
    assert not hasattr(ocs.wcs(msp.add_point((0, 0))), "render")


def test_ezdxfs_wrapper_of_a_dimension_is_told_apart(msp):
    with pytest.raises(TypeError, match=r"use its \.dimension"):
        ocs.wcs(msp.add_aligned_dim((0, 0), (5, 0), 1))


# Through references


def shown(doc, add, *references):
    """Return the curves of what `add` puts in a block, inside these references, innermost first."""
    block = doc.blocks.new("B0")
    add(block)
    for depth, attributes in enumerate(references, 1):
        outer = doc.modelspace() if depth == len(references) else doc.blocks.new(f"B{depth}")
        outer.add_blockref(block.name, (3, 4, 5), attributes)
        block = outer
    return ocs.wcs_curves(doc.modelspace())


def scales(x, y, z=1, **further):
    return {"xscale": x, "yscale": y, "zscale": z, **further}


@pytest.mark.parametrize(
    ("own", "references", "radius"),
    [
        ({}, [scales(-3, 3)], 6),
        (DOWN, [scales(-3, 3, 7, rotation=20), scales(2, -2, **WALL)], 12),
        ({}, [scales(2, 1), scales(1, 2)], 4),
        ({}, [scales(2, 1, rotation=90), scales(2, 1)], 4),
        (WALL, [scales(9, 3, 3)], 6),
        ({}, [scales(2, 1)], None),
        ({}, [scales(1, 1, rotation=45), scales(2, 1)], None),
        ({"extrusion": (1, 2, 3)}, [scales(2, 2)], None),
    ],
)
@pytest.mark.parametrize("matrix", [Matrix44(), Matrix44.scale(-1, 1, 1) @ Matrix44.x_rotate(1)])
def test_an_arc_through_references(doc, own, references, radius, matrix):
    curves = shown(doc, lambda block: block.add_arc((1, 1), 2, 10, 100, True, own), *references)
    (arc,) = curves.transformed(matrix)
    view = arc.wcs()
    assert view.radius == (radius and pytest.approx(radius))
    anticlockwise = np.cross(*(arc.points[[0, -1]] - view.center))
    assert_close(view.normal, anticlockwise / np.linalg.norm(anticlockwise))


def test_radius_and_normal_follow_a_further_matrix(msp):
    msp.add_circle((0, 0), 2)
    curves = ocs.wcs_curves(msp)
    assert curves.transformed(Matrix44.scale(25))[0].wcs().radius == 50
    squashed = curves.transformed(Matrix44.scale(1, 0, 1))[0].wcs()
    assert (squashed.radius, squashed.normal) == (None, None)


def test_a_dimension_in_a_block_keeps_its_measurement_and_cannot_be_drawn(doc):
    curves = shown(
        doc, lambda block: block.add_aligned_dim((0, 0), (5, 0), 1).render(), scales(-2, 3)
    )
    view = curves[0].wcs()
    assert (view.measurement, view.normal) == (5, (0, 0, -1))
    picture = curves[0].entity.dxf.geometry
    with pytest.raises(ocs.OCSError, match=r"read-only. wcs\(curve.entity\)"):
        view.render()
    assert curves[0].entity.dxf.geometry == picture
