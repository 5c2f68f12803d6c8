"""Whatever takes entities takes one entity too, and says what it cannot take."""

import dataclasses
import inspect
from pathlib import Path

import ezdxf
import pytest

import ezdxf_ocs_addon as ocs

FLIPPED = {"extrusion": (0, 0, -1)}


def taking(parameter):
    functions = filter(inspect.isfunction, (getattr(ocs, name) for name in ocs.__all__))
    return [each for each in functions if parameter in inspect.signature(each).parameters]


def drawn(kind):
    """Python can iterate over some of these, or take their length."""
    msp = ezdxf.new().modelspace()
    msp.doc.blocks.new("PIN").add_point((1, 2))
    if kind == "blockref":
        return msp.add_blockref("PIN", (3, 4), FLIPPED)
    return getattr(msp, f"add_{kind}")([(1, 2), (3, 4), (5, 9)], dxfattribs=FLIPPED)


def summary(result):
    if dataclasses.is_dataclass(result):
        return repr(vars(result))
    return [repr(each) for each in result]


@pytest.mark.parametrize("function", taking("entities"))
@pytest.mark.parametrize("kind", ["polyline2d", "lwpolyline", "mline", "blockref"])
def test_one_entity_is_as_good_as_a_list_of_it(function, kind):
    assert summary(function(drawn(kind))) == summary(function([drawn(kind)]))


@pytest.mark.parametrize("method", ["add_polyline2d", "add_lwpolyline"])
def test_upright_takes_one_polyline(method):
    polyline = getattr(ezdxf.new().modelspace(), method)([(1, 2), (3, 4)], dxfattribs=FLIPPED)
    assert ocs.upright(polyline).changed == [polyline]
    assert polyline.dxf.extrusion == (0, 0, 1)
    assert ocs.wcs(polyline).vertices.tolist() == [[-1, 2, 0], [-3, 4, 0]]


@pytest.mark.parametrize("function", [*taking("entities"), *taking("entity"), ocs.wcs_layout])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ezdxf.new(), r"not a document: use doc\.modelspace\(\)"),
        ("plate.dxf", r"readfile\(path\)\.modelspace\(\)"),
        (Path("plate.dxf"), r"readfile\(path\)\.modelspace\(\)"),
        (None, "not None"),
        ([(1, 2)], "type (tuple|list)"),
    ],
)
def test_what_is_no_entity_is_refused(function, given, message):
    with pytest.raises(ocs.OCSError, match=message) as caught:
        function(given)
    assert isinstance(caught.value, TypeError)


def test_a_group_stands_for_its_members(doc, msp):
    group = doc.groups.new()
    group.extend([msp.add_point((1, 2)), msp.add_point((3, 4))])
    assert ocs.wcs_points(group).tolist() == [[1, 2, 0], [3, 4, 0]]
