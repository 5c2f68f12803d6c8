"""The rule for group 38, on both routes."""

import ezdxf
import pytest
from helpers import as_binary, assert_close, dxf, rules, saved

import ezdxf_ocs_addon as ocs

CONFLICT, IGNORED, LEGACY = "elevation-conflict", "elevation-ignored", "legacy-elevation"


@pytest.fixture(params=["readfile", "hook"])
def read(request, tmp_path):
    def read(data):
        if request.param == "readfile":
            return ocs.readfile(saved(tmp_path, data))
        with ocs.registered():
            return ezdxf.readfile(saved(tmp_path, data))

    return read


def polyline(header, *vertices):
    return (
        f"0 POLYLINE 66 1 {header} {''.join(f'0 VERTEX 10 1 20 2 {v} ' for v in vertices)} 0 SEQEND"
    )


@pytest.mark.parametrize(
    ("tags", "heights", "applied", "found"),
    [
        ("0 LINE 38 7 10 1 20 2 30 5 11 3 21 4", [5, 7], 7, {LEGACY, CONFLICT}),
        ("0 LINE 38 7 10 1 20 2 30 0 11 3 21 4", [7, 7], 7, {LEGACY, CONFLICT}),
        ("0 LINE 38 7 10 1 20 2 30 7 11 3 21 4 31 7", [7, 7], None, set()),
        ("0 LINE 38 0 10 1 20 2 11 3 21 4", [0, 0], None, set()),
        ("0 POINT 38 3 38 7 10 1 20 2", [7], 7, {LEGACY, CONFLICT}),
        ("0 POINT 18 1 28 2 38 7 10 1 20 2", [0], None, set()),
        (
            "0 SOLID 38 7 10 0 20 0 30 5 11 1 21 0 31 0 12 0 22 1 32 5",
            [5, 0, 5, 5],
            None,
            {CONFLICT, "off-plane"},
        ),
        ("0 3DFACE 38 7 10 0 20 0 11 1 21 0 12 0 22 1", [7] * 4, 7, {LEGACY}),
        (polyline("38 7 10 0 20 0", "", ""), [7, 7], 7, {LEGACY}),
        (polyline("38 7 10 0 20 0 30 5", "", ""), [5, 5], None, {CONFLICT}),
        (polyline("38 7", "38 9", ""), [7, 7], 7, {LEGACY, CONFLICT, "off-plane"}),
        (polyline("", "38 3", "38 6"), [3, 6], 3, {LEGACY, "off-plane"}),
        (polyline("70 8 38 7", "", ""), [7, 7], 7, {LEGACY}),
        (polyline("70 8 38 7", "30 1", "30 0"), [1, 0], None, {CONFLICT}),
        (polyline("70 8", "38 3", "38 6"), [3, 6], 3, {LEGACY}),
    ],
)
@pytest.mark.parametrize("form", [bytes, as_binary])
def test_the_rule(read, form, tags, heights, applied, found):
    doc = read(form(dxf(tags)))
    (entity,) = doc.modelspace()
    assert ocs.wcs(entity).points()[:, 2].tolist() == heights
    assert ocs.ocs_info(entity).legacy_elevation == applied
    assert rules(doc) == found


@pytest.mark.parametrize("tags", [polyline("38 7", "", ""), polyline("", "38 7", "38 7")])
def test_a_polylines_height_is_on_the_header_and_every_vertex(read, tags):
    (entity,) = read(dxf(tags)).modelspace()
    assert [entity.dxf.elevation.z, *(point.z for point in entity.points())] == [7, 7, 7]


def test_directions_offsets_and_unwritten_points_take_no_height(read):
    tags = (
        "0 ELLIPSE 38 7 10 1 20 2 11 3 21 0 40 0.5 0 TEXT 38 7 10 1 20 2 "
        "0 DIMENSION 38 7 10 1 20 2 12 5 22 5"
    )
    ellipse, text, dimension = read(dxf(tags)).modelspace()
    assert (ellipse.dxf.center.z, ellipse.dxf.major_axis.z, dimension.dxf.insert.z) == (7, 0, 0)
    assert not text.dxf.hasattr("align_point")


@pytest.mark.parametrize(
    ("version", "markers", "z", "rule"),
    [
        ("AC1009", True, 7, LEGACY),
        (None, True, 7, LEGACY),
        ("AC1032", False, 7, LEGACY),
        ("AC1012", True, 0, IGNORED),
    ],
)
def test_where_it_holds(read, version, markers, z, rule):
    marks = "100 AcDbEntity 8 0 100 AcDbCircle" if markers else ""
    doc = read(dxf(f"0 CIRCLE {marks} 38 7 10 1 20 2 40 1", version))
    assert (doc.modelspace()[0].dxf.center.z, rules(doc)) == (z, {rule})


def test_marked_entities_in_a_file_without_a_version_lose_nothing(read):
    tags = (
        "0 LWPOLYLINE 100 AcDbEntity 8 ROAD 100 AcDbPolyline 90 1 38 7 10 1 20 2 "
        "0 ATTDEF 100 AcDbEntity 8 ROAD 100 AcDbText 38 7 10 3 20 4 100 AcDbAttributeDefinition 2 T"
    )
    msp = read(dxf(tags, None)).modelspace()
    assert_close(ocs.wcs_points(msp), [(1, 2, 7), (3, 4, 7)])
    assert [entity.dxf.layer for entity in msp] == ["ROAD", "ROAD"]


def test_paperspace_attributes_and_base_points(read):
    block = "0 BLOCK 2 B 38 2 10 0 20 0 0 POINT 38 7 10 1 20 0 0 ENDBLK"
    tags = "0 INSERT 67 1 66 1 2 B 38 100 10 0 20 0 0 ATTRIB 38 3 10 5 20 5 2 T 0 SEQEND"
    doc = read(dxf(tags, blocks=block))
    assert_close(ocs.wcs_points(doc.paperspace(), expand_blocks=True), [(1, 0, 105), (5, 5, 3)])
    assert ocs.audit(doc).rule_counts[LEGACY] == 4


def test_a_newer_entity_in_an_old_file_survives_saving(read, tmp_path):
    read(dxf("0 LWPOLYLINE 38 7 10 1 20 2", "AC1009")).saveas(tmp_path / "saved.dxf")
    assert_close(ocs.wcs_points(ezdxf.readfile(tmp_path / "saved.dxf").modelspace()), [(1, 2, 7)])
