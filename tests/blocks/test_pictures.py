"""Stored pictures that only stand in for an entity."""

import struct

import pytest
from ezdxf.entities import DXFClass
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from helpers import dxf, load

import ezdxf_ocs_addon as ocs

POLYLINE, TEXT = 6, 10


def box_with(text):
    """A proxy graphic: its size and count, and then each command's size, type and data."""
    corners = [(0, 0, 0), (5, 0, 0), (5, 5, 0), (0, 5, 0), (0, 0, 0)]
    box = struct.pack("<L", 5) + b"".join(struct.pack("<3d", *each) for each in corners)
    letters = text.encode() + b"\0" * (4 - len(text) % 4)
    label = struct.pack("<12d", 1, 1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 0) + letters
    commands = b"".join(
        struct.pack("<2L", len(data) + 8, kind) + data
        for kind, data in ((POLYLINE, box), (TEXT, label))
    )
    return struct.pack("<2L", len(commands) + 8, 2) + commands


def texts(entities):
    features = ocs.wcs_curves(entities).__geo_interface__["features"]
    return [each["properties"]["text"] for each in features if each["properties"].get("text")]


@pytest.mark.parametrize(
    ("stored", "shown"), [("AcDbMLeader", "Drill 8"), ("As saved", "As saved")]
)
def test_a_multileader_shows_its_own_content_in_place_of_a_class_name(msp, stored, shown):
    builder = msp.add_multileader_mtext("Standard")
    builder.set_content("Drill 8")
    builder.add_leader_line(ConnectionSide.left, [Vec2(-40, -30)])
    builder.build(insert=Vec2(9, 9))
    builder.multileader.proxy_graphic = box_with(stored)
    assert texts(msp) == [shown]
    assert ocs.wcs_bounds(msp).extmin.x == (-40 if shown == "Drill 8" else 0)


def test_the_box_of_another_programs_entity_is_not_its_geometry():
    doc = load(dxf("0 AECC_TIN_SURFACE 100 AcDbEntity 8 0 100 AeccDbSurfaceTin", "AC1027"))
    [surface] = doc.modelspace()
    surface.proxy_graphic = box_with("AeccDbSurfaceTin (AeccLand)")
    names = {"name": "AECC_TIN_SURFACE", "cpp_class_name": "AeccDbSurfaceTin"}
    doc.classes.register(DXFClass.new(dxfattribs=names))
    with pytest.warns(ocs.OCSWarning, match="cannot be drawn: 1 AECC_TIN_SURFACE"):
        assert len(ocs.wcs_curves(doc.modelspace())) == 0
