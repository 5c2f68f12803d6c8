from helpers import (
    RELEASE_1,
    assert_close,
    load,
)

import ezdxf_ocs_addon as ocs


def test_release_1():
    doc = load(RELEASE_1)
    line, arc, text, *_ = msp = doc.modelspace()
    types = "LINE ARC TEXT INSERT CIRCLE CIRCLE SHAPE SOLID"
    assert [entity.dxftype() for entity in msp] == types.split()
    xy = [
        (1, 2),
        (3, 4),
        (5, 5),
        (1, 4),
        (10, 2),
        (0, 7),
        (5, 7),
        (6, 6),
        (0, 0),
        (1, 0),
        (0, 1),
        (1, 1),
    ]
    assert_close(ocs.wcs_points(msp, expand_blocks=True)[:, :2], xy)
    assert (arc.dxf.radius, arc.dxf.start_angle, arc.dxf.end_angle) == (2, 270, 0)
    assert (text.dxf.text, text.dxf.height, text.dxf.rotation) == ("A, B", 0.75, 30)
    assert (line.dxf.layer, doc.layers.get("2").color) == ("2", 3)
    assert doc.header["$EXTMAX"][:2] == (9, 8)
    assert doc.styles.find_shx("ES") is not None
