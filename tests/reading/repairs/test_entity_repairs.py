import ezdxf
import pytest
from helpers import (
    assert_close,
    dxf,
    load,
    messages,
    rules,
    saved,
)

import ezdxf_ocs_addon as ocs


@pytest.mark.parametrize(
    ("tags", "expected", "repair"),
    [
        ("0 CIRCLE 10 1 20 2 40 1 230 -1", [(-1, 2, 0)], "extrusion without an x"),
        ("0 POLYLINE 30 5 0 VERTEX 10 1 20 2 0 SEQEND", [(1, 2, 5)], "elevation without an x"),
        ("0 LINE 10 1 20 2", [(1, 2, 0), (0, 0, 0)], "LINE has no end"),
        ("0 LWPOLYLINE 10 1 20 2 30 9", [(1, 2, 0)], "no z per vertex"),
        ("0 LWPOLYLINE 100 AcDbPolyline 10 1 10 3 20 2 20 4", [(1, 2, 0), (3, 4, 0)], "markers"),
        ("0 SPLINE 8 A 71 1 10 1 20 2 30 3 10 4 20 5", [(1, 2, 3), (4, 5, 0)], "markers"),
        ("0 POINT 10 1 20 2 30 3 30 4", [(1, 2, 3)], "beside its complete point"),
        ("0 MTEXT 8 A 10 1 20 2 40 1 1 hello", [(1, 2, 0)], "markers of MTEXT"),
    ],
)
def test_incomplete_entities_are_reported(tags, expected, repair):
    doc = load(dxf(tags, "AC1009"))
    assert_close(ocs.wcs_points(doc.modelspace()), expected)
    assert repair in messages(doc, "repaired")


@pytest.mark.parametrize(
    ("tags", "declared", "loaded"),
    [
        ("0 POINT 10 1 20 2", None, "R12"),
        ("0 POINT 100 AcDbEntity 100 AcDbPoint 38 0 10 1 20 2", None, "R2000"),
        ("0 POINT 100 AcDbEntity 100 AcDbPoint 10 1 20 2", "AC1009", "R12"),
        ("0 LWPOLYLINE 100 AcDbEntity 100 AcDbPolyline 90 1 10 1 20 2", "AC1009", "R2000"),
        ("0 LIGHT 100 AcDbEntity 100 AcDbLight 10 1 20 2 11 0 21 0", "AC1006", "R2007"),
        ("0 VIEWPORT 100 AcDbEntity 100 AcDbViewport 10 1 20 2 45 9", "AC1009", "R2000"),
    ],
)
def test_an_old_file_is_raised_alike_on_both_routes(tags, declared, loaded, tmp_path):
    path = saved(tmp_path, dxf(tags, declared))
    with ocs.registered():
        docs = [ocs.readfile(path), ezdxf.readfile(path)]
    for doc in docs:
        assert (doc.acad_release, rules(doc)) == (loaded, set())
        doc.saveas(tmp_path / "saved.dxf")
        assert_close(
            ocs.wcs_points(ocs.readfile(tmp_path / "saved.dxf").modelspace())[0], (1, 2, 0)
        )
