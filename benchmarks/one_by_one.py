"""The part of run.py for a script's own loop, which makes one call for each entity."""

from functools import partial

import drawings
import geometry
import numpy as np
from ezdxf import bbox
from ezdxf.entities import Insert
from ezdxf.upright import upright
from measuring import compare, race, seconds

import ezdxf_ocs_addon as ocs

COUNT = 3000
FLIPPED = {"extrusion": (0, 0, -1)}


def for_each(entities, work):
    for entity in entities:
        work(entity)


def race_loops(label, entities, theirs, ours):
    race(label, partial(for_each, entities, theirs), partial(for_each, entities, ours))


def race_centers():
    layout = drawings.mixed_drawing(0).modelspace()
    for number in range(COUNT):
        layout.add_circle((number, 2, 3), 1, {"extrusion": drawings.EXTRUSIONS[number % 4]})
    circles = list(layout)

    def theirs():
        return [each.ocs().to_wcs(each.dxf.center) for each in circles]

    def ours():
        return [ocs.wcs(each).center for each in circles]

    assert all(one.isclose(other) for one, other in zip(theirs(), ours(), strict=True))
    race("`wcs(e).center`, 3,000 circles", theirs, ours, rounds=21)


def race_types(call, entities, theirs, ours):
    """Race on all entities, and then on those of each type."""
    race_loops(f"`{call}`, 3,000 curves", entities, theirs, ours)
    for dxftype in dict.fromkeys(entity.dxftype() for entity in entities):
        alike = [entity for entity in entities if entity.dxftype() == dxftype]
        race_loops(f"`{call}`, each {dxftype} of those", alike, theirs, ours)


def race_bounds(entities):
    def theirs(entity):
        return bbox.extents([entity])

    for entity in entities:
        geometry.require_same_box(corners(theirs(entity)), corners(ocs.wcs_bounds(entity)))
    race_types("wcs_bounds(e)", entities, theirs, ocs.wcs_bounds)


def race_curves(entities):
    def theirs(entity):
        return geometry.ezdxf_curves([entity])[0]

    ours = partial(ocs.wcs_curves, tolerance=geometry.TOLERANCE)
    for entity in entities:
        geometry.require_same_box([point.xyz for point in theirs(entity)], ours(entity).points)
    race_types("wcs_curves(e)", entities, theirs, ours)


def corners(box):
    return [corner.xyz for corner in box]


def flipped_curves():
    """Equal parts CIRCLE, ARC and LWPOLYLINE, all seen from below."""
    layout = drawings.mixed_drawing(0).modelspace()
    for x in range(COUNT // 3):
        layout.add_circle((x, 1), 1, FLIPPED)
        layout.add_arc((x, 1), 1, 10, 100, dxfattribs=FLIPPED)
        vertices = [(x, 0, 0), (x + 1, 0, 0.5), (x + 1, 1, 0), (x, 1, 0)]
        layout.add_lwpolyline(vertices, "xyb", dxfattribs=FLIPPED)
    return layout


def small_references():
    doc = drawings.mixed_drawing(0)
    block = doc.blocks.new("PART")
    block.add_circle((1, 2), 1)
    block.add_line((0, 0), (1, 1))
    block.add_arc((0, 0), 1, 0, 90)
    for x in range(COUNT):
        doc.modelspace().add_blockref("PART", (x, 0), {"rotation": 30})
    return doc.modelspace()


def race_edits(label, new_layout, theirs, ours):
    """Race two edits, each of a fresh layout. Both must leave the same upright curves."""

    def timed(edit):
        layout = new_layout()
        elapsed = seconds(partial(for_each, list(layout), edit))
        assert all(each.dxftype() != "INSERT" and each.dxf.extrusion.z == 1 for each in layout)
        return elapsed, ocs.wcs_curves(layout, tolerance=geometry.TOLERANCE).points

    times = []
    for _ in range(5):
        their_time, their_points = timed(theirs)
        our_time, our_points = timed(ours)
        np.testing.assert_allclose(our_points, their_points, rtol=0, atol=1e-8)
        times.append((their_time, our_time))
    compare(label, *zip(*times, strict=True))


def loops(folder):
    race_centers()
    entities = list(geometry.curved_drawing(COUNT).modelspace())
    race_bounds(entities)
    race_curves(entities)
    race_edits("`upright(e)`, 3,000 flipped curves", flipped_curves, upright, ocs.upright)
    race_edits("`explode(e)`, 3,000 references", small_references, Insert.explode, ocs.explode)
