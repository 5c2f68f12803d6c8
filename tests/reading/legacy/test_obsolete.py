from helpers import (
    FLIP,
    assert_close,
    dxf,
    load,
)

import ezdxf_ocs_addon as ocs

BLOCK = "0 BLOCK 2 B 10 0 20 0 0 POINT 10 1 20 1 0 ENDBLK"


def test_nested_arrays_in_a_block():
    tags = (
        "0 BLOCK 2 B 0 REPEAT 0 REPEAT "
        f"0 POLYLINE 38 3 {FLIP} 0 VERTEX 10 1 20 0 0 SEQEND "
        "0 ENDREP 70 2 71 1 40 10 0 ENDREP 70 1 71 2 41 5 0 POINT 10 7 20 7 0 ENDBLK"
    )
    block = load(dxf("", "AC2.10", blocks=tags)).blocks["B"]
    expected = [(-1, 0, -3), (9, 0, -3), (-1, 5, -3), (9, 5, -3), (7, 7, 0)]
    assert_close(ocs.wcs_points(block), expected)
    assert [ocs.ocs_info(entity).legacy_elevation for entity in block] == [3, 3, 3, 3, None]


def test_an_array_takes_attributes_along():
    tags = "0 REPEAT 0 INSERT 2 B 10 0 20 0 0 ATTRIB 2 T 10 5 20 5 0 ENDREP 70 2 40 10"
    msp = load(dxf(tags, blocks=BLOCK)).modelspace()
    expected = [(1, 1, 0), (5, 5, 0), (11, 1, 0), (15, 5, 0)]
    assert_close(ocs.wcs_points(msp, expand_blocks=True), expected)
