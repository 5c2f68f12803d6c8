import copy
import math

import ezdxf
import numpy as np
import pandas
import pytest
from ezdxf.math import Matrix44, Vec3
from helpers import CASES, DOWN, EXPECTED, assert_close, cases_with, wide, work
from hypothesis import given
from hypothesis import strategies as st
from nested_blocks import nest, references
from shapely.geometry import shape

import ezdxf_ocs_addon as ocs


def by_ezdxf(entities, outer=None, around=()):
    """Yield each reference with the composed `Insert.matrix44()`, and those around it."""
    for insert in entities:
        if insert.dxftype() == "INSERT" and not insert.dxf.invisible:
            for cell in insert.multi_insert() if insert.mcount > 1 else [insert]:
                matrix = cell.matrix44() * (outer or Matrix44())
                yield insert, matrix, around
                yield from by_ezdxf(insert.block() or (), matrix, (*around, insert))


def assert_agrees_with_ezdxf(entities):
    found, expected = ocs.wcs_references(entities), list(by_ezdxf(entities))
    assert [(each.entity, each.blocks) for each in found] == [(a, c) for a, _, c in expected]
    for reference, (insert, matrix, _) in zip(found, expected, strict=True):
        tolerance = 1e-9 * max(1, *map(abs, matrix))
        assert_close(list(reference.matrix), list(matrix), tolerance)
        base = (0, 0, 0) if insert.block() is None else insert.block().block.dxf.base_point
        assert_close(reference.insert.xyz, matrix.transform(base).xyz, tolerance)


@pytest.mark.parametrize("name", cases_with("references"))
def test_cases(name):
    found = ocs.wcs_references(ocs.readfile(CASES / name).modelspace())
    for reference, expected in zip(found, EXPECTED[name]["references"], strict=True):
        assert_close(reference.insert.xyz, expected["insert"])
        assert reference.rotation == pytest.approx(expected["rotation"])
        for field in ("name", "mirrored", "layer", "attribs"):
            assert getattr(reference, field) == expected[field]


@given(st.lists(st.lists(references, min_size=1, max_size=2), min_size=1, max_size=2))
def test_nested_grids_agree_with_ezdxf(levels):
    doc = ezdxf.new()
    block = doc.blocks.new("B0", base_point=(1, 2, 3))
    for depth, attribs in enumerate(levels, 1):
        inner, block = block, doc.blocks.new(f"B{depth}", base_point=(3, depth, 0))
        for each in attribs:
            block.add_point((0, 0))
            block.add_blockref(inner.name, each["insert"], each).add_attrib("T", "a")
    assert_agrees_with_ezdxf(block)


@pytest.mark.parametrize("path", [*wide("*/*.dxf"), *work("*/*.dxf")])
@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
def test_real_drawings_agree_with_ezdxf(path):
    try:
        doc = ocs.readfile(path)
    except ocs.OCSError as error:
        pytest.skip(str(error))
    for layout in doc.layouts:
        assert_agrees_with_ezdxf(layout)


@pytest.mark.parametrize(
    ("attribs", "rotation", "mirrored"),
    [
        ({"rotation": -1e-14}, 0, False),
        ({"rotation": -90}, 270, False),
        ({"rotation": 30, "yscale": -1}, 30, True),
        ({"rotation": 30, **DOWN}, 150, True),
        ({"xscale": -1, **DOWN}, 0, False),
        ({"zscale": -1}, 0, False),
        ({"extrusion": (1, 1, 0), "rotation": 20}, 135, False),
        ({"extrusion": (1, 1, 0), "rotation": 90}, 0, False),
    ],
)
def test_rotation_and_mirroring_are_as_seen_from_above(doc, msp, attribs, rotation, mirrored):
    doc.blocks.new("B")
    (reference,) = ocs.wcs_references(msp.add_blockref("B", (0, 0), attribs))
    assert (reference.rotation, reference.mirrored) == (pytest.approx(rotation), mirrored)


def test_a_far_base_point_does_not_round_the_insertion_point(doc, msp):
    doc.blocks.new("B", base_point=(530258.1, 179502.7))
    assert ocs.wcs_references(msp.add_blockref("B", (0.1, 0.2)))[0].insert.xyz == (0.1, 0.2, 0)


def test_attribs_are_plain_text_and_include_invisible_and_constant_ones(doc, msp):
    block = doc.blocks.new("B")
    block.add_attdef("MAKER", text="ACME", dxfattribs={"flags": 3})
    block.add_attdef("UNUSED", text="default")
    insert = msp.add_blockref("b", (0, 0))
    insert.add_attrib(r"GR\U+00D6SSE", "%%c20", dxfattribs={"flags": 1})
    insert.add_attrib("TWICE", "first")
    insert.add_attrib("TWICE", "second")
    (reference,) = ocs.wcs_references(msp)
    assert reference.name == "B"
    assert reference.attribs == {"GRÖSSE": "Ø20", "TWICE": "first", "MAKER": "ACME"}


def test_a_dynamic_block_has_its_own_name(doc, msp):
    door, changed = doc.blocks.new("DOOR"), doc.blocks.new_anonymous_block()
    changed.block_record.set_xdata("AcDbBlockRepBTag", [(1005, door.block_record_handle)])
    orphan = doc.blocks.new_anonymous_block()
    orphan.block_record.set_xdata("AcDbBlockRepBTag", [(1005, "FFFF")])
    inserts = [msp.add_blockref(block.name, (0, 0)) for block in (changed, orphan)]
    assert [each.name for each in ocs.wcs_references(inserts)] == ["DOOR", orphan.name]


def test_invisible_references_and_arrowheads_are_left_out(doc, msp):
    nest(doc, 1, 1)
    msp.add_blockref("B1", (0, 0), {"invisible": 1})
    msp.add_linear_dim((0, 2), (0, 0), (3, 0)).render()
    assert list(ocs.wcs_references(msp)) == []


def test_a_sequence_with_slices_and_equal_members(doc):
    found = ocs.wcs_references(nest(doc, 2, 2))
    assert [each.name for each in found] == ["B1", "B0", "B0", "B1", "B0", "B0"]
    assert list(found[::-2]) == [found[-1], found[3], found[1]]
    assert len({*found, *found}) == 6
    assert found.index(found[4]) == 4
    assert repr(found[1]) == "<Reference to 'B0' at (2, 0, 0) on layer '0'>"
    assert copy.deepcopy(found[1]).insert == Vec3(2, 0, 0)
    with pytest.raises(IndexError, match="no reference 6 among 6"):
        found[6]


def test_a_table_holds_the_entities_themselves(doc, msp):
    doc.blocks.new("TREE")
    trees = [msp.add_blockref("TREE", (x, 0)) for x in (3, 4)]
    table = pandas.DataFrame(found := ocs.wcs_references(msp))
    assert table["entity"].tolist() == trees
    assert table["insert"].tolist() == [Vec3(3, 0), Vec3(4, 0)]
    assert (found[0] != found[0], found[0] != found[1]) == (False, True)
    with pytest.raises(TypeError, match=r"not a Reference: its \.entity"):
        ocs.wcs_curves(found[0])


def test_transforms_follow_each_other(doc, msp):
    doc.blocks.new("B")
    found = ocs.wcs_references(msp.add_blockref("B", (1, 2), {"rotation": 30}))
    (moved,) = found.transformed(Matrix44.scale(-2, 2, 2)).transformed(Matrix44.translate(9, 0, 0))
    assert (moved.insert, moved.rotation, moved.mirrored) == (Vec3(7, 4, 0), 150, True)
    assert_close(moved.matrix.transform((1, 0, 0)).xyz, (7 - math.sqrt(3), 5, 0))
    assert found[0].insert == Vec3(1, 2, 0)
    with pytest.raises(TypeError, match="a Matrix44 is needed"):
        found.transformed(np.eye(4))
    with pytest.raises(ocs.GeometryError, match="perspective"):
        found.transformed(Matrix44.perspective_projection(-1, 1, 1, -1, 1, 9))


def test_features_are_points_that_keep_their_index_in_a_slice():
    msp = ocs.readfile(CASES / "blocks/nested_references.dxf").modelspace()
    (feature,) = ocs.wcs_references(msp)[3:].__geo_interface__["features"]
    assert_close(shape(feature["geometry"]).coords[0], (140, 20, 5))
    assert feature["properties"] == {
        "reference": 3,
        "name": "TREE",
        "layer": "PARK",
        "handle": msp.doc.blocks["BED"].query("INSERT")[0].dxf.handle,
        "blocks": ["BED"],
        "rotation": 150,
        "mirrored": True,
        "attribs": {"SPECIES": "Oak", "HEIGHT": "12"},
    }


def test_they_outlast_exploding(doc, msp):
    nest(doc, 1, 1)
    msp.add_blockref("B1", (5, 0), {"layer": "L"}).add_attrib("T", "a")
    found = ocs.wcs_references(msp)
    ocs.explode(msp)
    assert [(each.layer, each.attribs) for each in found] == [("L", {"T": "a"}), ("L", {})]


def test_what_cannot_be_opened_or_placed_is_listed_with_a_warning(doc, msp):
    doc.blocks.new("B")
    msp.add_blockref("GONE", (1, 2)).add_attrib("T", "a")
    msp.add_blockref("B", (math.inf, 0))
    with pytest.warns(ocs.OCSWarning, match="or external: 1 GONE.*not finite: 1 B"):
        gone, lost = found = ocs.wcs_references(msp)
    assert (gone.name, gone.insert, gone.attribs) == ("GONE", Vec3(1, 2, 0), {"T": "a"})
    assert math.isnan(lost.insert.x)
    assert found.__geo_interface__["features"][1]["geometry"] is None


def test_endless_and_huge_nesting_is_refused(doc, msp):
    with pytest.raises(ocs.LimitError, match="block references"):
        ocs.wcs_references(nest(doc, 12, 10))
    doc.blocks["B0"].add_blockref("B1", (0, 0))
    with pytest.raises(ocs.BlockError, match="contains itself"):
        ocs.wcs_references(doc.blocks["B1"])


def test_each_curve_joins_to_its_reference(doc, msp):
    """References that draw nothing count too, and an ATTRIB belongs to its own."""
    doc.blocks.new("EMPTY")
    pair = doc.blocks.new("PAIR")
    pair.add_blockref("EMPTY", (0, 0)).grid((1, 3), (0, 1))
    pair.add_blockref("EMPTY", (5, 0)).grid((1, 2), (0, 1)).add_attrib("T", "a", (5, 0))
    pair.add_aligned_dim((0, 0), (9, 0), 1).render()
    msp.add_point((0, 0))
    msp.add_blockref("PAIR", (0, 0)).grid((2, 1), (10, 0))
    found, curves = ocs.wcs_references(msp), ocs.wcs_curves(msp)
    features = curves.__geo_interface__["features"]
    assert [each["properties"]["reference"] for each in features] == [None, 4, 5, 0, 10, 11, 6]
    indices = [found.index(curve.reference) for curve in curves[1:]]
    assert list(dict.fromkeys(indices)) == [4, 5, 0, 10, 11, 6]
