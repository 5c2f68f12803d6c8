import io
import math

import ezdxf
import numpy as np
import pytest
from ezdxf.addons.drawing import Frontend, RenderContext, recorder
from ezdxf.entities import factory
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2
from ezdxf.render.forms import cube
from ezdxf.render.mleader import ConnectionSide
from ezdxf.xclip import XClip
from geometry import OLD_KINDS, deviation, random_drawing
from helpers import assert_close, assert_same_cloud, corpus, dxf, load, wide

import ezdxf_ocs_addon as ocs

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
MIRRORED = {"xscale": -2, "yscale": 2, "rotation": 30}
TILTED = {"xscale": 2, "yscale": 2, "zscale": 2, "rotation": 30, "extrusion": (1, 2, 2)}
UNEVEN = {"xscale": -3, "yscale": 2, "rotation": 30}


def lines(entities, tolerance=1e-3):
    return [curve.points for curve in ocs.wcs_curves(entities, tolerance=tolerance)]


def as_text(doc):
    stream = io.StringIO()
    doc.write(stream)
    return stream.getvalue()


def saved_and_read(doc):
    auditor = doc.audit()
    assert [issue.message for issue in auditor.errors + auditor.fixes] == []
    return ezdxf.read(io.StringIO(as_text(doc))).modelspace()


def types(entities):
    return [entity.dxftype() for entity in entities]


@pytest.fixture
def block(doc):
    return doc.blocks.new("B")


@pytest.mark.parametrize("seed", range(80))
def test_the_world_curves_stay(seed):
    is_old = seed % 5 == 0
    doc, expected = (
        random_drawing(seed, OLD_KINDS, version="R12") if is_old else random_drawing(seed)
    )
    virtual = list(ocs.wcs_entities(doc.modelspace(), tolerance=1e-3))
    assert ocs.explode(doc.modelspace(), tolerance=1e-3).left == []
    msp = saved_and_read(doc)
    assert types(virtual) == types(msp)
    assert "INSERT" not in types(msp)
    assert "FLIPPED" not in [ocs.ocs_info(e).orientation for e in virtual if e.dxftype() != "LINE"]
    allowed = 2e-3 + 2e-5 * np.ptp(np.concatenate(expected), axis=0).max() * 2
    assert deviation(lines(msp), expected) <= allowed
    assert deviation(lines(virtual), expected) <= allowed


@pytest.mark.parametrize(
    ("version", "attribs", "expected"),
    [
        ("R2018", MIRRORED, "CIRCLE ARC POLYLINE POLYLINE"),
        ("R2018", UNEVEN, "ELLIPSE ELLIPSE LINE ELLIPSE POLYLINE"),
        ("R12", UNEVEN, "POLYLINE POLYLINE POLYLINE POLYLINE"),
    ],
)
def test_a_type_stays_where_that_is_exact(version, attribs, expected):
    doc = ezdxf.new(version)
    block = doc.blocks.new("B")
    block.add_circle((1, 0), 1)
    block.add_arc((1, 0), 1, 0, 90)
    block.add_polyline2d([(0, 0, 0), (1, 0, 1), (1, 1, 0)], "xyb")
    block.add_polyline2d(SQUARE)
    doc.modelspace().add_blockref("B", (0, 0), attribs)
    assert types(ocs.explode(doc.modelspace()).created) == expected.split()


def test_shear_that_keeps_both_axes_equally_long(doc, msp, block):
    block.add_circle((0, 0), 1)
    doc.blocks.new("OUTER").add_blockref("B", (0, 0), {"rotation": 45})
    (ellipse,) = ocs.wcs_entities([msp.add_blockref("OUTER", (0, 0), {"xscale": 2})])
    assert_close([abs(ellipse.dxf.major_axis.x), ellipse.dxf.ratio], [2, 0.5])


def add_the_rest(doc, block):
    block.add_point((1, 2, 3))
    block.add_3dface([(0, 0, 1), (1, 0, 2), (0, 1, 3)])
    block.add_solid(SQUARE, {"extrusion": (0, 1, 0)})
    block.add_polyline3d([(0, 0, 1), (1, 0, 2), (0, 1, 3)])
    block.add_polyface().append_face(SQUARE)
    cube().render_mesh(block)
    block.add_spline([(0, 0), (1, 3), (5, 4), (6, 0)])
    block.add_spline([(0, 0), (1, 3), (5, 4), (6, 0)]).closed = True
    block.add_helix(1, 1, 2)
    block.add_leader(SQUARE)
    block.add_mline(SQUARE)
    block.add_image(doc.add_image_def("a.png", (64, 64)), (1, 1), (2, 2))
    block.add_wipeout(SQUARE)
    block.add_mtext("a", {"insert": (1, 2), "rotation": 10})
    block.add_shape("PUMP", (1, 2))
    block.new_entity("TOLERANCE", {"insert": (1, 2), "content": "a"})
    block.add_mpolygon().paths.add_polyline_path([(0, 0, 1), (3, 0), (3, 3)])
    block.add_hatch().paths.add_edge_path().add_spline(control_points=[*SQUARE, (0, 0)])
    block.add_linear_dim((0, 2), (0, 0), (3, 0)).render()
    block.add_angular_dim_2l((3, 3), ((0, 0), (4, 0)), ((0, 0), (0, 4))).render()
    builder = block.add_multileader_mtext("Standard")
    builder.set_content("note")
    builder.add_leader_line(ConnectionSide.left, [Vec2(-40, -30)])
    builder.build(insert=Vec2(9, 9))


@pytest.mark.filterwarnings("ignore:.*not exact")
@pytest.mark.parametrize(
    "attribs", [{}, MIRRORED, TILTED, UNEVEN, {**UNEVEN, "extrusion": (0, 0, -1)}]
)
def test_every_other_type_is_drawn_where_it_was(doc, msp, block, attribs):
    add_the_rest(doc, block)
    doc.audit()
    msp.add_blockref("B", (5, 6, 7), attribs)
    before = lines(msp)
    report = ocs.explode(msp)
    after = lines(saved_and_read(doc))
    assert report.left == []
    assert deviation(before, after) <= 2e-3
    assert attribs or (types(msp), report.approximated) == (types(block), [])


def test_a_zero_scale(doc, msp, block):
    block.add_circle((5, 0), 1)
    block.add_text("a", dxfattribs={"insert": (3, 3)})
    block.add_hatch().paths.add_edge_path().add_arc((0, 0), 2)
    msp.add_blockref("B", (0, 0)).dxf.unprotected_set("xscale", 0.0)
    with pytest.warns(ocs.OCSWarning, match="1 TEXT not exact"):
        ocs.explode(msp)
    spans = [(line.min(axis=0), line.max(axis=0)) for line in lines(saved_and_read(doc))]
    assert_close(spans, [[(0, low, 0), (0, high, 0)] for low, high in ((-1, 1), (3, 3), (-2, 2))])


def glyphs(doc, entities):
    backend = recorder.Recorder()
    Frontend(RenderContext(doc), backend).draw_entities(entities)
    records = [record for record, _ in backend.player().recordings()]
    return np.array([p for record in records for path in record.paths for p in path.np_vertices()])


@pytest.mark.parametrize("align", ["LEFT", "MIDDLE_CENTER", "TOP_RIGHT", "MTEXT"])
@pytest.mark.parametrize(("xscale", "yscale", "rotation"), [(-2, 2, 25), (2, 2, 25), (3, -2, 90)])
def test_letters_lie_where_the_matrix_puts_them(doc, msp, block, align, xscale, yscale, rotation):
    if align == "MTEXT":
        block.add_mtext("Fg\\P1", {"insert": (3, 4), "rotation": rotation})
        xscale = math.copysign(2, xscale)
    else:
        text = block.add_text("Fg1", rotation=rotation, dxfattribs={"width": 0.8})
        text.set_placement((3, 4), align=TextEntityAlignment[align])
    expected = glyphs(doc, block) * (xscale, yscale) + (10, 20)
    msp.add_blockref("B", (10, 20), {"xscale": xscale, "yscale": yscale})
    ocs.explode(msp)
    assert_same_cloud(glyphs(doc, msp), expected, 1e-6)


def test_what_has_no_exact_form_keeps_its_anchor_and_is_reported(msp, block):
    block.add_text("a", dxfattribs={"insert": (1, 2), "rotation": 30})
    block.add_lwpolyline(SQUARE, dxfattribs={"const_width": 1})
    msp.add_blockref("B", (0, 0), {"xscale": 2})
    with pytest.warns(ocs.OCSWarning, match="1 TEXT not exact.*1 LWPOLYLINE not exact") as caught:
        report = ocs.explode(msp)
    assert [entity for entity, _ in report.approximated] == report.created
    assert (msp[0].dxf.insert, caught[0].filename) == ((2, 2, 0), __file__)


def test_widths_thickness_patterns_and_extended_data(msp, block):
    block.add_lwpolyline([(0, 0, 1, 2, 0.5), (1, 0)], dxfattribs={"thickness": 1})
    block.add_line((0, 0), (1, 0), {"thickness": 1}).set_xdata("ACAD", [(1011, (1, 0, 0))])
    block.add_hatch().set_pattern_fill("OWN", definition=[(30, (1, 2), (3, 4), [1, -1])])
    msp.add_blockref("B", (0, 0), {"xscale": -2, "yscale": 2, "zscale": 3})
    polyline, line, hatch = ocs.explode(msp).created
    assert (polyline.get_points()[0], polyline.dxf.thickness) == ((0, 0, 2, 4, -0.5), 3)
    assert (line.dxf.thickness, line.get_xdata("ACAD")[0].value) == (3, (-2, 0, 0))
    angle, base, offset, dashes = hatch.pattern.lines[0].as_list()
    assert_close([angle, *base, *offset, *dashes], [150, -2, 4, -6, 8, 2, -2])


def test_layer_0_and_byblock_take_the_references_values(doc, msp, block):
    by_block = {"color": 0, "linetype": "ByBlock", "lineweight": -2}
    block.add_polyline2d(SQUARE, dxfattribs=by_block)
    block.add_point((0, 0), {"layer": "OWN", "color": 3, "invisible": 1})
    doc.blocks.new("OUTER").add_blockref("B", (0, 0), by_block)
    own = {
        "layer": "PART",
        "color": 1,
        "true_color": 255,
        "linetype": "Continuous",
        "lineweight": 50,
    }
    msp.add_blockref("OUTER", (0, 0), own)
    msp.add_blockref("B", (0, 0), {"invisible": 1})
    polyline, point, hidden, _ = ocs.explode(msp).created
    assert {name: polyline.dxf.get(name) for name in own} == own
    assert (polyline[0].dxf.layer, point.dxf.layer, point.dxf.color) == ("PART", "OWN", 3)
    assert [entity.dxf.invisible for entity in (polyline, point, hidden)] == [0, 1, 1]


def test_byblock_in_a_bylayer_reference_keeps_its_look(doc, msp, block):
    doc.linetypes.add("DOTS", [1, 0, -1])
    doc.layers.add("RED", color=1, linetype="DOTS", lineweight=50, transparency=0.2).off()
    doc.layers.add("GREEN", color=3)
    by_block = {"color": 0, "linetype": "ByBlock", "lineweight": -2, "transparency": 0x01000000}
    block.add_point((0, 0), {"layer": "GREEN", **by_block})
    block.add_point((0, 0), by_block)
    msp.add_blockref("B", (0, 0), {"layer": "RED"})
    looks = [[each.dxf.get(name) for name in by_block] for each in ocs.explode(msp).created]
    assert looks == [[1, "DOTS", 50, 0x02000000 + 204], [None] * 4]


def test_attributes_become_text_in_every_cell(doc, msp, block):
    block.add_attdef("T", (0, 0), "template")
    block.add_attdef("C", (1, 1), "constant", dxfattribs={"flags": 2})
    reference = msp.add_blockref("B", (0, 0)).grid((1, 2), (0, 10))
    reference.add_attrib("T", "value").set_placement((2, 2), align=TextEntityAlignment.CENTER)
    reference.add_attrib("H", "hidden", (3, 3)).is_invisible = True
    reference.add_attrib("M", "").set_mtext(
        factory.new("MTEXT", {"insert": (4, 4), "text": "a\\Pb"})
    )
    ocs.explode(msp)
    found = [
        (
            e.dxftype(),
            e.plain_text(),
            e.dxf.invisible,
            e.dxfattribs().get("align_point", e.dxf.insert).x,
        )
        for e in saved_and_read(doc)
    ]
    own = [("TEXT", "value", 0, 2), ("TEXT", "hidden", 1, 3), ("MTEXT", "a\nb", 0, 4)]
    cells = [("TEXT", "constant", 0, 1), *own]
    assert sorted(found) == sorted((*row[:3], row[3] + x) for row in cells for x in (0, 10))


def test_the_parts_take_the_references_place_in_order_and_groups(doc, msp, block):
    block.add_circle((0, 0), 1)
    msp.add_point((0, 0))
    doc.groups.new("G").extend([msp.add_blockref("B", (0, 0))])
    msp.add_line((0, 0), (1, 0))
    nested = doc.blocks.new("OUTER").add_blockref("B", (0, 0))
    ocs.explode([*msp, nested, nested])
    assert types(saved_and_read(doc)) == ["POINT", "CIRCLE", "LINE"]
    assert types(doc.groups.get("G")) == types(doc.blocks["OUTER"]) == ["CIRCLE"]


def test_nothing_that_the_reference_owned_is_left_behind(doc, msp, block):
    count = len(list(doc.objects))
    dictionary = msp.add_blockref("B", (0, 0)).new_extension_dict().add_dictionary("STATE", False)
    dictionary.add_xrecord("DATA")
    ocs.explode(msp)
    assert len(list(doc.objects)) == count


def test_a_reference_is_replaced_wholly_or_not_at_all():
    contents = {
        "SOUND": "",
        "SOLID": "0 3DSOLID",
        "GADGET": "0 GADGET",
        "HOLLOW": "0 INSERT 2 GONE 10 0 20 0",
        "LOOP": "0 INSERT 2 LOOP 10 0 20 0",
        "LINKED": "0 INSERT 2 SITE 10 0 20 0",
        "FAR": "0 INSERT 2 SOUND 10 nan 20 0",
    }
    blocks = "".join(f"0 BLOCK 2 {k} 0 POINT 10 1 20 1 {v} 0 ENDBLK " for k, v in contents.items())
    tags = "".join(f"0 INSERT 2 {name} 10 0 20 0 " for name in [*contents, "SOUND"])
    msp = load(
        dxf(tags, "AC1015", blocks=f"{blocks} 0 BLOCK 2 SITE 70 4 1 a.dwg 0 ENDBLK")
    ).modelspace()
    XClip(msp[-1]).set_block_clipping_path([(5, 5), (6, 6)])
    with pytest.warns(ocs.OCSWarning, match="left whole"):
        assert types(ocs.wcs_entities(msp)) == ["POINT"] + ["INSERT"] * 7
    report = ocs.explode(msp)
    causes = [
        "3DSOLID",
        "GADGET",
        "missing",
        "contains itself",
        "external",
        "not finite",
        "clipped",
    ]
    assert [entity for entity, _ in report.left] == list(msp)[1:]
    assert all(cause in reason for cause, (_, reason) in zip(causes, report.left, strict=True))
    assert types(report.created) == ["POINT"]


def test_release_12_cannot_hide_a_text():
    tags = "0 INSERT 2 B 66 1 10 0 20 0 0 ATTRIB 2 T 70 1 10 0 20 0 0 SEQEND"
    msp = load(dxf(tags, blocks="0 BLOCK 2 B 0 ENDBLK")).modelspace()
    assert [text.dxf.invisible for text in ocs.wcs_entities(msp)] == [1]
    assert "invisible attribute" in ocs.explode(msp).left[0].reason


def test_a_huge_expansion_is_refused_before_it_starts(msp, block):
    block.add_point((0, 0))
    msp.add_blockref("B", (0, 0))
    msp.add_blockref("B", (0, 0)).grid((30_000, 30_000), (1, 1))
    for call in (ocs.explode, ocs.wcs_entities):
        with pytest.raises(ocs.LimitError, match="900,000,001 entities"):
            call(msp)
    assert types(msp) == ["INSERT", "INSERT"]


@pytest.mark.filterwarnings("ignore:.*not exact")
@pytest.mark.usefixtures("same_document")
def test_virtual_entities_change_nothing(doc, msp, block):
    add_the_rest(doc, block)
    msp.add_blockref("B", (0, 0), UNEVEN)
    msp.add_circle((1, 2), 1, {"extrusion": (0, 0, -1)})
    as_text(doc)  # the first saving adds objects
    before = as_text(doc)
    assert all(entity.is_virtual for entity in ocs.wcs_entities(msp))
    assert as_text(doc) == before


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
@pytest.mark.parametrize("path", [*corpus("*/*"), *wide("*/*")])
def test_other_programs_drawings(path):
    doc = ocs.readfile(path)
    doc.audit()
    for reference in doc.modelspace().query("INSERT")[:40]:
        before = ocs.wcs_curves([reference])
        size = np.ptp(before.points, axis=0).max() if before else 0
        report = ocs.explode([reference])
        after = lines(report.created or [each for each, _ in report.left], None)
        assert bool(after) == bool(before)
        if 0 < len(before) < 60:
            assert deviation([curve.points for curve in before], after) <= 4e-4 * size + 1e-9
    auditor = doc.audit()
    assert [issue.message for issue in auditor.errors + auditor.fixes] == []


def test_a_part_shares_nothing_with_its_original(msp, block):
    block.add_lwpolyline(SQUARE)
    block.add_rational_spline(SQUARE, [1, 2, 2, 1])
    before, uuids = lines(block), {entity.uuid for entity in block}
    polyline, spline = ocs.wcs_entities([msp.add_blockref("B", (9, 9), MIRRORED)])
    spline.knots[4] = spline.weights[0] = 7
    assert all(map(np.array_equal, lines(block), before))
    assert uuids.isdisjoint({polyline.uuid, spline.uuid})
    assert [polyline.source_of_copy, spline.source_of_copy] == list(block)


def test_the_audit_removes_nothing_that_was_made(doc, msp, block):
    doc.blocks.new("*D7")
    block.new_entity("DIMENSION", {"geometry": "*D7"})
    block.add_mtext("a").new_extension_dict().add_dictionary("SCALES", False).add_xrecord("A")
    msp.add_blockref("B", (0, 0), MIRRORED)
    ocs.explode(msp)
    assert types(saved_and_read(doc)) == ["DIMENSION", "MTEXT"]


def test_a_mirrored_angle_keeps_its_size(msp, block):
    block.add_angular_dim_3p((7, 7), (0, 0), (5, 0), (0, 5)).render()
    block.add_angular_dim_2l((7, 3), ((0, 0), (5, 0)), ((0, 0), (5, 5))).render()
    msp.add_blockref("B", (1, 2), MIRRORED)
    assert_close([each.get_measurement() for each in ocs.explode(msp).created], [90, 45])


def test_a_scaled_leaders_arrowhead_is_said_to_keep_its_size(msp, block):
    block.add_leader([(0, 0), (3, 3)])
    msp.add_blockref("B", (0, 0), {"rotation": 30})
    msp.add_blockref("B", (0, 0), MIRRORED)
    with pytest.warns(ocs.OCSWarning, match="1 LEADER not exact, as its arrowhead"):
        ocs.explode(msp)


def test_release_12_keeps_a_reference_that_would_tilt_a_dimension():
    doc = ezdxf.new("R12")
    doc.blocks.new("B").add_linear_dim((0, 3), (1, 1), (5, 1)).render()
    tilted, _ = (doc.modelspace().add_blockref("B", (0, 0), each) for each in (TILTED, MIRRORED))
    assert [reference for reference, _ in ocs.explode(doc.modelspace()).left] == [tilted]


@pytest.mark.parametrize(
    ("stated", "reference", "clockwise"),
    [
        ({}, {}, None),
        ({}, {"rotation": 30}, 330),
        ({"angle": 50}, {"rotation": 30}, 20),
        ({"angle": 50}, {"xscale": -1}, 130),
        ({"angle": 50, "extrusion": (0, 0, -1)}, {}, 130),
        ({"angle": 45}, {"yscale": math.sqrt(3)}, 60),
    ],
)
def test_a_points_symbol_turns_with_its_block(doc, msp, stated, reference, clockwise):
    doc.blocks.new("MARK").add_point((1, 2), stated)
    (point,) = ocs.explode(msp.add_blockref("MARK", (0, 0), reference)).created
    assert point.dxf.get("angle") == pytest.approx(clockwise)
