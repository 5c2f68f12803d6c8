"""Whatever takes entities takes one entity too, and says what it cannot take."""

from pathlib import Path

import ezdxf
import pytest

import ezdxf_ocs_addon as ocs

FLIPPED = {"extrusion": (0, 0, -1)}


@pytest.mark.parametrize("method", ["add_polyline2d", "add_lwpolyline"])
def test_upright_takes_one_polyline(method):
    polyline = getattr(ezdxf.new().modelspace(), method)([(1, 2), (3, 4)], dxfattribs=FLIPPED)
    assert ocs.upright(polyline).changed == [polyline]
    assert polyline.dxf.extrusion == (0, 0, 1)
    assert ocs.wcs(polyline).vertices.tolist() == [[-1, 2, 0], [-3, 4, 0]]


@pytest.mark.parametrize("function", [ocs.upright])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ezdxf.new(), r"not a document: use doc\.modelspace\(\)"),
        ("plate.dxf", r"readfile\(path\)\.modelspace\(\)"),
        (Path("plate.dxf"), r"readfile\(path\)\.modelspace\(\)"),
        (None, "not None"),
        ([(1, 2)], "type tuple"),
    ],
)
def test_what_is_no_entity_is_refused(function, given, message):
    with pytest.raises(ocs.OCSError, match=message) as caught:
        function(given)
    assert isinstance(caught.value, TypeError)
