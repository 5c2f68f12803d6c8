import copy
import io
import math

import ezdxf
import numpy as np
import pytest
from ezdxf.entities import factory
from ezdxf.math import Vec2, Vec3
from ezdxf.render.mleader import ConnectionSide
from helpers import DOWN, FLIP, assert_close, dxf, extrusions, load, points, reference_axes
from hypothesis import given

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.entity import parents
from ezdxf_ocs_addon.entity.frames import TABLE

PLAIN_FIELDS = [
    (dxftype, field)
    for dxftype, spec in TABLE.items()
    for field in spec.fields
    if dxftype in factory.ENTITY_CLASSES and not field.storage and field.name != "offset_vector"
]


@given(points.filter(lambda point: math.hypot(*point) > 0.01), extrusions)
def test_a_write_followed_by_a_read_returns_the_point(point, extrusion):
    for dxftype, field in PLAIN_FIELDS:
        entity = factory.new(dxftype)
        if entity.dxf.is_supported("extrusion"):
            entity.dxf.extrusion = extrusion
        setattr(ocs.wcs(entity), field.name, point)
        assert math.dist(getattr(ocs.wcs(entity), field.name), point) < 1e-9
        stored = reference_axes(extrusion) @ point if field.frame == "OCS" else point
        assert math.dist(entity.dxf.get(field.name), stored) < 1e-9


@given(points, extrusions)
def test_planar_lists_can_be_moved_and_keep_widths_and_bulges(shift, extrusion):
    msp, attribs = ezdxf.new().modelspace(), {"extrusion": extrusion}
    rows = [(0, 0, 1, 2, 0.5), (4, 0, 0, 0, -1), (4, 3, 3, 3, 0)]
    light = msp.add_lwpolyline(rows, dxfattribs=attribs)
    heavy = msp.add_polyline2d(rows, format="xyseb", dxfattribs=attribs)
    hatch = msp.add_hatch(dxfattribs=attribs)
    hatch.paths.add_polyline_path([(x, y, bulge) for x, y, _, _, bulge in rows])
    edges = hatch.paths.add_edge_path()
    edges.add_line((0, 0), (1, 0))
    edges.add_arc((2, 2))
    edges.add_spline(control_points=[(0, 0), (1, 1), (2, 0), (3, 1)])
    for entity in (light, heavy, hatch):
        moved = ocs.wcs(entity).vertices + shift
        ocs.wcs(entity).vertices = moved
        assert_close(ocs.wcs(entity).vertices, moved, 1e-8)
    assert light.get_points("seb") == [row[2:] for row in rows]
    assert [vertex.format("seb") for vertex in heavy.vertices] == [row[2:] for row in rows]
    assert [vertex[2] for vertex in hatch.paths[0].vertices] == [0.5, -1, 0]


def test_world_lists_can_be_moved(msp):
    corners = [(0, 0, 0), (4, 0, 0), (4, 3, 0), (0, 3, 0)]
    mesh = msp.add_mesh()
    mesh.vertices = corners
    builder = msp.add_multileader_mtext("Standard")
    builder.set_content("note")
    builder.add_leader_line(ConnectionSide.left, [Vec2(1, 2)])
    builder.build(insert=Vec2(9, 9))
    for entity, name in (
        (mesh, "vertices"),
        (msp.add_leader(corners), "vertices"),
        (msp.add_mline(corners), "vertices"),
        (msp.add_polyline3d(corners), "vertices"),
        (msp.add_spline(corners), "fit_points"),
        (msp.add_open_spline(corners), "control_points"),
        (builder.multileader, "vertices"),
    ):
        moved = getattr(ocs.wcs(entity), name) * (2, 1, 1) + (1, 2, 3)
        setattr(ocs.wcs(entity), name, moved)
        assert_close(getattr(ocs.wcs(entity), name), moved)
    assert_close(ocs.wcs(builder.multileader).points()[0], (3, 4, 3))


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [
        ([(0, 0, 0), (1, 0, 1e-6)], "off the entity's plane"),
        ([(0, 0), (1, 0), (2, 0)], "2 points are needed"),
        ([(0, 0), (math.nan, 0)], "finite"),
        ((1, 2, 3), "a list of points"),
    ],
)
def test_what_an_entity_cannot_hold_changes_nothing(msp, vertices, cause):
    rows = [(5, 6, 0.5), (7, 8, 0)]
    for entity in (msp.add_lwpolyline(rows, "xyb"), msp.add_polyline2d(rows, "xyb")):
        with pytest.raises(ocs.GeometryError, match=cause):
            ocs.wcs(entity).vertices = vertices
        assert_close(ocs.wcs(entity).vertices, [(5, 6, 0), (7, 8, 0)])


def test_a_vertex_stays_in_its_parents_plane(msp):
    vertex = msp.add_polyline2d([(1, 2), (3, 4)], dxfattribs={**DOWN, "elevation": (0, 0, 5)})[0]
    ocs.wcs(vertex).location = (7, 8, -5)
    with pytest.raises(ocs.GeometryError, match="plane"):
        ocs.wcs(vertex).location = (0, 0, 0)
    assert vertex.dxf.location == (-7, 8, 5)


def test_a_zero_direction_is_refused(msp):
    with pytest.raises(ocs.GeometryError, match="not a valid value"):
        ocs.wcs(msp.add_xline((0, 0), (1, 0))).unit_vector = (0, 0, 0)


def test_lists_are_read_only(msp):
    with pytest.raises(ValueError, match="read-only"):
        ocs.wcs(msp.add_lwpolyline([(0, 0)])).vertices[0] = (1, 1, 0)


def test_a_wrong_name_lists_the_right_ones(msp):
    view = ocs.wcs(msp.add_line((0, 0), (1, 2)))
    with pytest.raises(AttributeError, match="it has start, end"):
        view.center  # noqa: B018
    with pytest.raises(ezdxf.DXFAttributeError, match="it has start, end"):
        view.center = (0, 0)
    assert "start=(0, 0, 0) end=(1, 2, 0)" in repr(copy.copy(view))


def test_unwritten_values_follow_the_format(msp):
    (triangle,) = load(dxf("0 SOLID 10 1 20 1 11 2 21 1 12 2 22 3")).modelspace()
    assert ocs.wcs(triangle).vtx3 == (2, 3, 0)
    assert ocs.wcs(msp.add_text("a")).align_point is None
    turned = msp.add_mtext("a", {"rotation": 30, **DOWN})
    assert_close(ocs.wcs(turned).text_direction, (-math.sqrt(3) / 2, 0.5, 0))


def test_a_table_keeps_its_extrusion_and_a_new_position():
    tags = f"0 ACAD_TABLE 100 AcDbEntity 8 0 100 AcDbBlockReference 2 T 10 1 20 2 30 0 {FLIP}"
    doc, stream = load(dxf(f"{tags} 100 AcDbTable", "AC1032")), io.StringIO()
    assert ocs.wcs(doc.modelspace()[0]).insert == (-1, 2, 0)
    ocs.wcs(doc.modelspace()[0]).insert = (5, 6, 0)
    doc.write(stream)
    assert load(stream.getvalue().encode()).modelspace()[0].dxf.insert == (-5, 6, 0)


def test_vertices_of_virtual_polylines_find_their_parent(doc, msp):
    doc.blocks.new("B").add_polyline2d([(1, 2), (3, 4)], dxfattribs={"elevation": (0, 0, 5)})
    (polyline,) = msp.add_blockref("B", (10, 0), {"xscale": -1}).virtual_entities()
    assert_close([ocs.wcs(vertex).location for vertex in polyline], [(9, 2, 5), (7, 4, 5)])


@pytest.mark.parametrize("virtual", [False, True])
def test_visiting_all_vertices_searches_once_per_polyline(virtual, monkeypatch):
    record = f"0 POLYLINE 66 1 {FLIP} " + "0 VERTEX 10 1 20 2 " * 200 + "0 SEQEND "
    polylines = [each.copy() if virtual else each for each in load(dxf(record * 3)).modelspace()]
    searches, search = [], parents._candidates
    monkeypatch.setattr(parents, "_candidates", lambda vertex: searches.append(1) or search(vertex))
    found = [ocs.wcs(vertex).location for polyline in polylines for vertex in polyline]
    assert_close(found, np.tile((-1, 2, 0), (600, 1)))
    assert len(searches) <= 3


def test_a_vertex_without_a_parent_warns():
    with pytest.warns(ocs.OCSWarning, match="no POLYLINE"):
        assert ocs.wcs(factory.new("VERTEX", {"location": (1, 2)})).location == (1, 2, 0)


def test_vertices_outside_any_polyline_need_no_search(monkeypatch):
    doc = load(dxf("0 VERTEX 10 1 20 2 " * 3))
    monkeypatch.delattr(parents, "_candidates")
    with pytest.warns(ocs.OCSWarning, match="no POLYLINE"):
        assert [ocs.wcs(vertex).location for vertex in doc.modelspace()] == [(1, 2, 0)] * 3


def test_a_deleted_entity_is_a_clear_error(msp):
    kept, deleted = msp.add_point((0, 0)), msp.add_point((0, 0))
    deleted.destroy()
    with pytest.raises(ocs.GeometryError, match="deleted"):
        ocs.wcs(deleted).points()
    with pytest.raises(ocs.GeometryError, match="deleted"):
        ocs.wcs_points([kept, deleted])


def reloaded(doc):
    stream = io.StringIO()
    doc.write(stream)
    return load(stream.getvalue().encode()).modelspace()


def test_derived_names(msp):
    ellipse = ocs.wcs(msp.add_ellipse((1, 1), (2, 0), 0.5, math.pi / 2, math.pi, DOWN))
    assert (ellipse.start_point, ellipse.end_point) == ((1, 0, 0), (-1, 1, 0))
    with pytest.raises(AttributeError, match="cannot be set"):
        ellipse.start_point = (0, 0)
    fitted = msp.add_text("a", dxfattribs={"halign": 5, "align_point": (0, 3), "rotation": 10})
    assert ocs.wcs(fitted).text_direction == (0, 1, 0)
    turned = msp.add_attdef("T", dxfattribs={**DOWN, "rotation": 30})
    for _ in range(2):
        assert_close(ocs.wcs(turned).text_direction, (-math.sqrt(3) / 2, 0.5, 0))
        ocs.upright([turned])


@pytest.mark.parametrize(
    ("extrusion", "direction"), [((0, 0, -1), (1, 0, 0)), ((1, 0, 0), (0, 1, 0))]
)
def test_an_mtext_without_a_direction_or_an_angle(msp, extrusion, direction):
    assert ocs.wcs(msp.add_mtext("a", {"extrusion": extrusion})).text_direction == direction


def test_an_mtexts_new_direction_survives_saving(doc, msp):
    for attribs in ({"rotation": 90}, {"rotation": 90, **DOWN}):
        ocs.wcs(msp.add_mtext("a", attribs)).text_direction = (1, 0, 0)
    assert [ocs.wcs(mtext).text_direction for mtext in reloaded(doc)] == [(1, 0, 0)] * 2


def test_a_multileader_moves_as_it_is_drawn(doc, msp):
    builder = msp.add_multileader_mtext("Standard")
    builder.set_content("note")
    builder.add_leader_line(ConnectionSide.left, [Vec2(-40, -30)])
    builder.build(insert=Vec2(9, 9))
    before, view = ocs.wcs_curves(msp).points, ocs.wcs(builder.multileader)
    builder.multileader.proxy_graphic = b"a picture of the old place"
    view.vertices, view.insert = view.vertices + np.array([5, 7, 0]), view.insert + Vec3(5, 7)
    assert builder.multileader.proxy_graphic is None
    assert_close(ocs.wcs_curves(reloaded(doc)).points - (5, 7, 0), before)


@pytest.mark.parametrize("name", ["insert", "align_point"])
def test_a_multi_line_attribute_moves_with_its_mtext(doc, msp, name):
    doc.blocks.new("B")
    attrib = msp.add_blockref("B", (0, 0)).add_attrib("T", "")
    attrib.set_mtext(factory.new("MTEXT", {"insert": (1, 2), "text": "a\\Pb"}))
    setattr(ocs.wcs(attrib), name, (50, 60))
    (moved,) = reloaded(doc)[0].attribs
    assert moved.virtual_mtext_entity().dxf.insert == moved.dxf.align_point == (50, 60, 0)
