"""The parts of run.py for curves, bounds, block references, features and exploding."""

import drawings
import numpy as np
from ezdxf import bbox
from ezdxf.disassemble import recursive_decompose
from ezdxf.path import make_path
from measuring import compare, growth, race, seconds, table

import ezdxf_ocs_addon as ocs

TOLERANCE = 0.01


def curved_drawing(count):
    """Equal parts LINE, CIRCLE, ARC, ELLIPSE, SPLINE and bulged LWPOLYLINE, in four planes."""
    doc = drawings.mixed_drawing(0)
    add_curves(doc.modelspace(), count)
    return doc


def add_curves(layout, count):
    rng = np.random.default_rng(4)
    for number in range(count):
        attribs = {"extrusion": drawings.EXTRUSIONS[number // 6 % 4]}
        at, size = rng.uniform(-1000, 1000, 3), rng.uniform(1, 9)
        near = at + rng.uniform(-9, 9, (8, 3))
        kind = number % 6
        if kind == 0:
            layout.add_line(at, near[0])
        elif kind == 1:
            layout.add_circle(at, size, attribs)
        elif kind == 2:
            layout.add_arc(at, size, 30, rng.uniform(60, 330), dxfattribs=attribs)
        elif kind == 3:
            layout.add_ellipse(at, (0, size, 0), 0.5, dxfattribs=attribs)
        elif kind == 4:
            layout.add_open_spline(near.tolist())
        else:
            rows = np.column_stack([near[:, :2], rng.choice([0, 0, 0.4, -1], 8)])
            layout.add_lwpolyline(rows.tolist(), "xyb", close=True, dxfattribs=attribs)


def references(count, yscale=1):
    doc = drawings.mixed_drawing(0)
    add_curves(doc.blocks.new("PART"), 50)
    for number in range(count):
        attribs = {"xscale": -1 if number % 2 else 1, "yscale": yscale, "rotation": number % 360}
        doc.modelspace().add_blockref("PART", (number, 2 * number), attribs)
    return doc


def ezdxf_curves(entities):
    return [list(make_path(entity).flattening(TOLERANCE)) for entity in entities]


def require_same_box(points, others):
    boxes = [(np.min(each, axis=0), np.max(each, axis=0)) for each in (points, others)]
    np.testing.assert_allclose(*boxes, rtol=0, atol=3 * TOLERANCE)


def race_curves(label, layout, leaves, rounds):
    found, expected = ocs.wcs_curves(layout, tolerance=TOLERANCE), ezdxf_curves(leaves(layout))
    assert len(found) == len(expected)
    require_same_box(found.points, [point.xyz for line in expected for point in line])
    del found, expected
    race(
        label,
        lambda: ezdxf_curves(leaves(layout)),
        lambda: ocs.wcs_curves(layout, tolerance=TOLERANCE),
        rounds,
    )


def race_bounds(layout):
    require_same_box(
        *([corner.xyz for corner in find(layout)] for find in (bbox.extents, ocs.wcs_bounds))
    )
    race(
        "`wcs_bounds`, the same 30,000",
        lambda: bbox.extents(layout),
        lambda: ocs.wcs_bounds(layout),
    )


def race_exploding(label, yscale):
    def by_ezdxf(layout):
        for reference in layout.query("INSERT"):
            reference.explode()

    def timed(explode):
        layout = references(300, yscale).modelspace()
        before = ocs.wcs_bounds(layout)
        elapsed = seconds(lambda: explode(layout))
        require_same_box(
            *([corner.xyz for corner in box] for box in (before, ocs.wcs_bounds(layout)))
        )
        return elapsed

    rounds = [(timed(by_ezdxf), timed(ocs.explode)) for _ in range(7)]
    compare(label, *zip(*rounds, strict=True))


def curves(folder):
    layout = curved_drawing(30_000).modelspace()
    race_curves("`wcs_curves`, 30,000 curves", layout, iter, 9)
    race_bounds(layout)
    layout = references(2000).modelspace()
    race_curves("`wcs_curves`, 2,000 references", layout, recursive_decompose, 3)


def explode(folder):
    race_exploding("`explode`, 300 references", 1)
    race_exploding("`explode`, the same scaled unevenly", 2)


def nested(folder):
    doc = drawings.mixed_drawing(0)
    doc.blocks.new("TREE").add_circle((0, 0), 1)
    bed, layout = doc.blocks.new("BED"), doc.modelspace()
    for number in range(99):
        bed.add_blockref("TREE", (number, 2), {"rotation": number}).add_attrib("SPECIES", "Oak")
    for number in range(100):
        layout.add_blockref("BED", (0, 5 * number), {"rotation": number, "xscale": -1})

    def theirs():
        found = (each for outer in layout for each in (outer, *outer.virtual_entities()))
        return [
            (e.ocs().to_wcs(e.dxf.insert), e.dxf.name, {a.dxf.tag: a.dxf.text for a in e.attribs})
            for e in found
        ]

    def ours():
        return [(each.insert, each.name, each.attribs) for each in ocs.wcs_references(layout)]

    for one, other in zip(theirs(), ours(), strict=True):
        assert one[0].isclose(other[0], abs_tol=1e-9)
        assert one[1:] == other[1:]
    race("`wcs_references`, 10,000 nested references", theirs, ours)


def perforated(count):
    layout = drawings.mixed_drawing(0).modelspace()
    paths, side = layout.add_hatch(dxfattribs={"hatch_style": 0}).paths, int(count**0.5) + 1
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    paths.add_polyline_path((square * (3 * side + 1) - 1).tolist())
    for number in range(count):
        paths.add_polyline_path((square + 3 * np.array(divmod(number, side))).tolist())
    return layout


def holes(folder):
    def features(layout):
        return ocs.wcs_curves(layout).__geo_interface__["features"]

    layouts = [perforated(count) for count in (16_000, 1600)]
    assert len(features(layouts[0])[0]["geometry"]["coordinates"]) == 16_001
    table("From a tenth of the size", "Time", "Grows", "Peak memory", "Grows")
    growth("Features of a hatch with 16,000 holes", features, layouts)
