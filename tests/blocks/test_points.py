import math

import ezdxf
import numpy as np
import pytest
from helpers import DOWN, assert_close, dxf, extrusions, load, points, reference_axes
from hypothesis import given
from hypothesis import strategies as st
from nested_blocks import nest, references

import ezdxf_ocs_addon as ocs

MAKERS = [
    lambda msp, p, attribs: msp.add_line(p, (1, 2, 3), attribs),
    lambda msp, p, attribs: msp.add_circle(p, 1, attribs),
    lambda msp, p, attribs: msp.add_circle(p, 1),
    lambda msp, p, attribs: msp.add_text("a", dxfattribs={**attribs, "insert": p}),
    lambda msp, p, attribs: msp.add_text(
        "a", dxfattribs={**attribs, "align_point": p, "halign": 1}
    ),
    lambda msp, p, attribs: msp.add_solid([p, (1, 0), (0, 1)], attribs),
    lambda msp, p, attribs: msp.add_lwpolyline([p, p], dxfattribs={**attribs, "elevation": p[2]}),
    lambda msp, p, attribs: msp.add_lwpolyline([], dxfattribs=attribs),
    lambda msp, p, attribs: msp.add_polyline2d([p, (0, 1)], dxfattribs=attribs),
    lambda msp, p, attribs: msp.add_polyline2d([p], dxfattribs=attribs)[0],
    lambda msp, p, attribs: msp.add_polyline3d([p, (0, 1)], dxfattribs=attribs),
    lambda msp, p, attribs: msp.add_spline([p, (0, 1), (2, 2)]),
    lambda msp, p, attribs: msp.add_blockref("B", p, attribs),
    lambda msp, p, attribs: msp.new_entity("DIMENSION", {**attribs, "text_midpoint": p}),
]


@given(st.lists(st.tuples(st.sampled_from(MAKERS), points, extrusions), max_size=30))
def test_equals_the_concatenation_of_each_entitys_points(recipes):
    msp = ezdxf.new().modelspace()
    entities = [make(msp, point, {"extrusion": normal}) for make, point, normal in recipes]
    each = [ocs.wcs(entity).points() for entity in entities]
    found, index = ocs.wcs_points(iter(entities), return_index=True)
    np.testing.assert_array_equal(found, np.concatenate([np.empty((0, 3)), *each]))
    assert index.tolist() == [position for position, rows in enumerate(each) for _ in rows]


def test_order_holds_across_batches(msp):
    pair = [msp.add_line((1, 0), (2, 0)), msp.add_circle((3, 0), 1, DOWN), msp.add_point((4, 0))]
    assert ocs.wcs_points(pair * 6000)[:, 0].tolist() == [1, 2, -3, 4] * 6000


def placed_by_arithmetic(inner, base, attrib, ref):
    cos, sin = math.cos(math.radians(ref["rotation"])), math.sin(math.radians(ref["rotation"]))
    turn, axes = (
        np.array([(cos, sin, 0), (-sin, cos, 0), (0, 0, 1)]),
        reference_axes(ref["extrusion"]),
    )
    scaled = (inner - base) * (ref["xscale"], ref["yscale"], ref["zscale"])
    cells = [
        np.array([column * ref["column_spacing"], row * ref["row_spacing"], 0])
        for row in range(ref["row_count"])
        for column in range(ref["column_count"])
    ]
    drawn = [((scaled + cell) @ turn + ref["insert"]) @ axes for cell in cells]
    return np.concatenate([*drawn, [cell @ turn @ axes + attrib for cell in cells]])


@given(
    st.lists(st.tuples(points, points, st.lists(references, min_size=1, max_size=2)), max_size=3)
)
def test_nested_blocks_agree_with_arithmetic(levels):
    doc = ezdxf.new()
    block, base = doc.blocks.new("B0"), np.zeros(3)
    block.add_circle((1, 2, 3), 1, DOWN)
    expected = np.array([(-1.0, 2, -3)])
    for depth, (next_base, attrib, refs) in enumerate(levels, 1):
        inner, block = block, doc.blocks.new(f"B{depth}", base_point=next_base)
        for ref in refs:
            block.add_blockref(inner.name, ref["insert"], ref).add_attrib("T", "a", attrib)
        expected = np.concatenate([placed_by_arithmetic(expected, base, attrib, r) for r in refs])
        base = np.array(next_base)
    assert_close(ocs.wcs_points(block, expand_blocks=True), expected, 1e-8)


def test_the_index_names_the_top_level_entity(doc, msp):
    block = doc.blocks.new("B")
    block.add_line((0, 0), (1, 0))
    block.add_attdef("TEMPLATE", (7, 7))
    block.add_attdef("CONSTANT", (2, 0), dxfattribs={"flags": 2})
    msp.add_blockref("b", (10, 0))
    msp.add_point((5, 0))
    msp.add_blockref("B", (20, 0), {"column_count": 9})  # without a spacing, one cell
    found, index = ocs.wcs_points(msp, expand_blocks=True, return_index=True)
    assert found[:, 0].tolist() == [10, 11, 12, 5, 20, 21, 22]
    assert index.tolist() == [0, 0, 0, 1, 2, 2, 2]


def test_one_warning_counts_what_is_left_out():
    blocks = "0 BLOCK 2 SITE 70 4 1 site.dwg 0 ENDBLK"
    msp = load(dxf("0 GADGET 0 GADGET 0 INSERT 2 SITE 10 0 20 0", blocks=blocks)).modelspace()
    with pytest.warns(ocs.OCSWarning, match="2 GADGET.*external references: 1 SITE") as caught:
        assert ocs.wcs_points(msp, expand_blocks=True).shape == (0, 3)
    assert len(caught) == 1


def test_broken_blocks_are_named(doc, msp):
    with pytest.raises(ocs.BlockError, match="missing block 'GONE'"):
        ocs.wcs_points([msp.add_blockref("GONE", (0, 0))], expand_blocks=True)
    for name, inner in (("OUTER", "A"), ("A", "B"), ("B", "A")):
        doc.blocks.new(name).add_blockref(inner, (0, 0))
    with pytest.raises(ocs.BlockError, match="'A' contains itself"):
        ocs.wcs_points([msp.add_blockref("OUTER", (0, 0))], expand_blocks=True)


def test_the_size_is_known_before_allocating(doc):
    with pytest.raises(ocs.LimitError, match="1,000,000,000,000 points"):
        ocs.wcs_points(nest(doc, 12, 10), expand_blocks=True)
    assert len(ocs.wcs_points(doc.blocks["B2"], expand_blocks=True, max_points=100)) == 100
    with pytest.raises(ocs.LimitError, match="max_points=99"):
        ocs.wcs_points(doc.blocks["B2"], expand_blocks=True, max_points=99)


def test_a_huge_grid_of_nothing_costs_nothing(doc, msp):
    doc.blocks.new("EMPTY")
    msp.add_blockref("EMPTY", (0, 0)).grid((10**6, 10**6), (1, 1))
    assert ocs.wcs_points(msp, expand_blocks=True).shape == (0, 3)


def test_deep_nesting(doc):
    assert_close(ocs.wcs_points(nest(doc, 1500, 1), expand_blocks=True), [(1500, 0, 0)])


def test_a_grid_of_deep_nests_costs_only_its_points(doc, msp):
    """Its 20,000 points stand in 12,000,000 placed blocks."""
    msp.add_blockref(nest(doc, 599, 1).name, (0, 0)).grid((100, 200), (1, 1))
    found = ocs.wcs_points(msp, expand_blocks=True)
    assert_close(found[[0, -1]], [(599, 0, 0), (599 + 199, 99, 0)])
    assert len(found) == 20_000
