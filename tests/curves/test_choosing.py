"""Choosing among curves and references: `filter`, and what there is to filter by."""

import copy

import ezdxf
import pandas
import pytest
import shapely.geometry
from ezdxf.lldxf import const
from ezdxf.math import Matrix44
from helpers import DOWN

import ezdxf_ocs_addon as ocs


def properties(result, name):
    return [feature["properties"][name] for feature in result.__geo_interface__["features"]]


@pytest.fixture
def layered(doc):
    doc.layers.add("Off").off()
    doc.layers.add("Frozen").freeze()
    doc.layers.add("ON")
    return doc


def nest(doc, outer, inner, own):
    doc.blocks.new("HOLE").add_circle((0, 0), 1, {"layer": own})
    doc.blocks.new("PLATE").add_blockref("HOLE", (0, 0), {"layer": inner})
    doc.modelspace().add_blockref("PLATE", (0, 0), {"layer": outer})
    return doc.modelspace()


@pytest.mark.parametrize(
    ("layers", "visible"),
    [
        (("ON", "0", "0"), [True, True, True]),
        (("ON", "UNLISTED", "OFF"), [True, True, False]),
        (("OFF", "0", "0"), [False, False, False]),
        (("OFF", "0", "ON"), [False, False, True]),
        (("OFF", "ON", "0"), [False, True, True]),
        (("FROZEN", "ON", "ON"), [False, False, False]),
        (("ON", "frozen", "ON"), [True, False, False]),
    ],
)
def test_visible_follows_the_layers_around(layered, layers, visible):
    msp = nest(layered, *layers)
    references, curves = ocs.wcs_references(msp), ocs.wcs_curves(msp)
    ocs.explode(msp)  # the results outlive their entities
    assert [each.visible for each in (*references, *curves)] == visible
    assert curves[0].reference.visible == visible[1]
    assert properties(curves, "visible") == visible[2:]


def test_flatten_cuts_the_visible_curves(layered, tmp_path):
    msp = layered.modelspace()
    names = ["0", "ON", "OFF", "FROZEN"]
    block = layered.blocks.new("ROW")
    for x, layer in enumerate(names):
        block.add_circle((3 * x, 0), 1, {"layer": layer})
    for y, layer in enumerate(names):
        msp.add_blockref("ROW", (0, 3 * y), {"layer": layer})
    layered.saveas(tmp_path / "part.dxf")
    ocs.flatten(tmp_path / "part.dxf", tmp_path / "flat.dxf")
    cut = {circle.dxf.center for circle in ezdxf.readfile(tmp_path / "flat.dxf").modelspace()}
    assert cut == {curve.wcs().center for curve in ocs.wcs_curves(msp) if curve.visible}
    assert cut == {(0, 0, 0), (3, 0, 0), (0, 3, 0), (3, 3, 0), (3, 6, 0)}


def test_the_layer_of_a_dimension_hides_all_of_its_picture(layered):
    msp = layered.modelspace()
    msp.add_aligned_dim((0, 0), (5, 0), 1).render().dimension.dxf.layer = "OFF"
    assert {curve.visible for curve in ocs.wcs_curves(msp)} == {False}


def test_an_entity_in_no_document_is_visible():
    assert ocs.wcs_curves(ezdxf.entities.Circle())[0].visible


def test_a_reference_is_still_a_tuple_of_nine(layered):
    references = ocs.wcs_references(nest(layered, "ON", "OFF", "0"))
    shown, hidden = references
    assert len(shown) == len(hidden) == pandas.DataFrame(references[::-1]).shape[1] == 9
    assert isinstance(hidden, ocs.Reference)
    assert ocs.Reference(*hidden) == hidden
    assert (copy.copy(hidden).visible, hidden._replace(name="X").visible) == (False, False)


def test_the_scale_of_a_reference(doc, msp):
    doc.blocks.new("IN")
    doc.blocks.new("OUT").add_blockref("IN", (0, 0), {"rotation": 90, "xscale": -5})
    msp.add_blockref("OUT", (0, 0), {"xscale": 2, "yscale": -3, "zscale": 4, **DOWN})
    references = ocs.wcs_references(msp)
    assert [each.scale for each in references] == [(2, 3, 4), (15, 2, 4)]
    assert references.transformed(Matrix44.scale(10))[1].scale == (150, 20, 40)


def test_filtered_results_keep_their_class_and_their_numbers(doc, msp):
    doc.blocks.new("PIN").add_line((0, 0), (0, 1))
    for x in range(4):
        msp.add_blockref("PIN", (x, 0))
    double = Matrix44.scale(2)

    curves = ocs.wcs_curves(msp).transformed(double).filter(lambda each: each.points[0, 0] % 4)
    assert curves.points[:, :2].tolist() == [[2, 0], [2, 2], [6, 0], [6, 2]]
    assert [each.length for each in curves.transformed(double)] == [4, 4]
    references = ocs.wcs_references(msp).transformed(double).filter(lambda each: each.insert.x % 4)
    assert list(references) == [curve.reference for curve in curves]
    assert properties(curves, "reference") == properties(references, "reference") == [1, 3]

    for result in (curves, references):
        nothing = result.filter(lambda each: False)
        assert (type(nothing), list(nothing)) == (type(result), [])
        assert properties(nothing.filter(bool).transformed(double), "layer") == []
        with pytest.raises(TypeError, match="a function"):
            result.filter("CIRCLE")


def test_the_text_of_a_curve(doc, msp):
    doc.blocks.new("TAG").add_mtext(r"{\C1;two}\Plines")
    msp.add_blockref("TAG", (0, 0)).add_attrib("SIZE", "%%c8")
    msp.add_point((0, 0))
    curves = ocs.wcs_curves(msp)
    ocs.explode(msp)
    texts = [curve.text for curve in curves]
    assert texts == properties(curves, "text")
    assert (texts[0], texts[1][1:], texts[2]) == ("two\nlines", "8", None)


def test_closed_features(msp):
    msp.add_circle((0, 0), 1)
    msp.add_hatch().paths.add_polyline_path([(0, 0), (1, 0), (1, 1)])
    msp.add_arc((0, 0), 1, 0, 90)
    msp.add_point((0, 0))
    assert properties(ocs.wcs_curves(msp), "closed") == [True, True, False, False]


@pytest.mark.parametrize(
    ("attributes", "mirrored"),
    [
        ({"rotation": 180}, False),
        (DOWN, True),
        ({"text_generation_flag": const.BACKWARD}, True),
        ({"text_generation_flag": const.UPSIDE_DOWN}, True),
        ({"text_generation_flag": const.BACKWARD | const.UPSIDE_DOWN}, False),
        ({"text_generation_flag": const.BACKWARD, **DOWN}, False),
    ],
)
def test_a_mirrored_text(doc, msp, attributes, mirrored):
    block = doc.blocks.new("LABEL")
    block.add_text("A", dxfattribs=attributes)
    block.add_mtext("A")
    block.add_point((0, 0))
    msp.add_blockref("LABEL", (0, 0))
    msp.add_blockref("LABEL", (0, 0), {"yscale": -2})
    expected = [mirrored, False, None, not mirrored, True, None]
    assert properties(ocs.wcs_curves(msp), "mirrored") == expected


def test_the_rotation_of_a_point(doc, msp):
    """Its angle runs clockwise, as in ezdxf's renderer."""
    msp.add_point((0, 0))
    msp.add_point((0, 0), {"angle": 30})
    msp.add_point((0, 0), {"angle": 30, **DOWN})
    doc.blocks.new("MARK").add_point((0, 0), {"angle": 30})
    msp.add_blockref("MARK", (0, 0), {"rotation": 90})
    assert properties(ocs.wcs_curves(msp), "rotation") == [0, 330, 210, 60]


def test_a_curve_of_no_length_is_a_point(msp):
    msp.add_line((1, 2, 3), (1, 2, 3))
    msp.add_polyline3d([(1, 2, 3)] * 4, close=True)
    msp.add_3dface([(1, 2, 3)] * 4)
    msp.add_circle((1, 2, 3), 0)
    msp.add_line((1, 2, 3), (1, 2, 4))
    *points, post = [each["geometry"] for each in ocs.wcs_curves(msp).__geo_interface__["features"]]
    assert points == [{"type": "Point", "coordinates": [1, 2, 3]}] * 4
    assert shapely.geometry.shape(points[0]).is_valid
    assert post["type"] == "LineString"
