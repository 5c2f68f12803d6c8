"""Results behave as Python objects should: they pickle, copy, print and explain themselves."""

import copy
import dataclasses
import inspect
import pickle
import re
from enum import Enum

import ezdxf
import pandas
import pytest
from helpers import CASES, DOWN, EXAMPLE

import ezdxf_ocs_addon as ocs

CLASSES = [
    each
    for each in (getattr(ocs, name) for name in ocs.__all__)
    if isinstance(each, type) and not issubclass(each, Exception | Enum)
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, plate = tmp_path_factory.mktemp("reports"), ocs.readfile(EXAMPLE)
    plate.modelspace().add_polyline2d([(0, 0), (1, 1)], dxfattribs={"extrusion": (1, 0, 0)})
    report = ocs.audit(plate)
    made = [
        ocs.ocs_info(plate.modelspace()[3]),
        report,
        report.entities[0],
        report.findings[0],
        ocs.upright(plate.modelspace()),
        ocs.explode(ocs.readfile(CASES / "blocks/nested_references.dxf").modelspace()),
        ocs.migrate(EXAMPLE, folder / "new.dxf", upright=True),
        ocs.migrate_many([EXAMPLE], folder / "many")[0],
        ocs.flatten(EXAMPLE, folder / "flat.dxf", project=True),
    ]
    return {type(each).__name__: each for each in made}


def pickled(value):
    return pickle.loads(pickle.dumps(value))


each_result = pytest.mark.parametrize(
    "name",
    ["OCSInfo", "EntityRow", "Finding", "BatchResult"]
    + [name for name in ocs.__all__ if name.endswith("Report")],
)


@each_result
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled])
def test_a_result_can_be_copied_and_pickled(results, name, duplicate):
    result, holds_entities = results[name], name in ("UprightReport", "ExplodeReport")
    if holds_entities and duplicate is pickled and ezdxf.version < (1, 4):
        pytest.skip("ezdxf cannot unpickle an entity before 1.4")
    twin = duplicate(result)
    if holds_entities:  # an entity equals only itself
        assert repr(vars(twin)) == repr(vars(result))
    else:
        assert twin == result


@each_result
def test_a_result_is_a_row_of_a_data_frame(results, name):
    frame = pandas.DataFrame([results[name]] * 2)
    assert len(frame) == 2
    assert list(frame) == [field.name for field in dataclasses.fields(results[name])]


def test_so_is_each_entity_that_was_left(results):
    frame = pandas.DataFrame(results["UprightReport"].left)
    assert frame["reason"].tolist() == ["its plane is tilted"]
    assert frame["entity"][0].dxftype() == "POLYLINE"


def test_a_pickled_info_still_converts_and_stays_read_only(msp):
    info = pickled(ocs.ocs_info(msp.add_circle((0, 0), 1, DOWN)))
    assert info.ocs.to_wcs((1, 2, 3)) == (-1, 2, -3)
    assert info.frames == {"center": ocs.Kind.OCS}
    with pytest.raises(TypeError):
        info.frames["center"] = ocs.Kind.WCS


def test_a_repr_is_short(results):
    assert repr(results["OCSInfo"]) == (
        "<OCSInfo kind=OCS orientation=FLIPPED extrusion=(0, 0, -1) elevation=-12 "
        "legacy_elevation=-12>"
    )
    assert repr(results["UprightReport"]) == "<UprightReport: 2 changed, 1 left>"
    assert (
        repr(ocs.audit(EXAMPLE)) == f"<Report of {str(EXAMPLE)!r}: 8 warnings (R10, 11 entities)>"
    )


def test_a_printed_audit_is_the_readable_report(doc, msp):
    msp.add_circle((1, 2), 1, {"layer": "\x1b[31m", **DOWN})
    text = str(ocs.audit(doc))
    assert "2 warnings (R2018, 1 entity)" in text.splitlines()[0]  # it is flipped, and misnamed
    assert "stored at (1, 2, 0), lies at (-1, 2, 0)" in text
    assert "\x1b" not in text


@pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)
def test_help_describes_every_field(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith(ocs.__name__)]
    fields = {name for base in own for name in inspect.get_annotations(base)}
    members = {name for base in own for name in vars(base)} - fields
    undescribed = [name for name in fields if not re.search(rf"(?m)^ *{name}: \S", cls.__doc__)]
    undescribed += [name for name in members if not getattr(cls, name).__doc__]
    assert [name for name in undescribed if not name.startswith("_")] == []
