"""Like notes are printed once, and a refusal says its cause as data."""

import pickle
import pickletools
from dataclasses import asdict, fields, replace
from pathlib import Path

import pytest
from helpers import dxf, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.errors import note_of


def dry_run(tmp_path, tags, **options):
    return ocs.migrate(saved(tmp_path, dxf(tags, "AC1015")), dry_run=True, **options)


def check_lines(report):
    return [line for line in str(report).splitlines() if line.startswith("  check: ")]


@pytest.fixture
def report(tmp_path):
    """Has three doubts, which differ in their places and numbers."""
    return dry_run(tmp_path, " ".join(f"0 POINT 10 {x} 20 nan" for x in (1, -2.5, 3e20)))


@pytest.mark.parametrize(
    "passed_on",
    [
        lambda report: report,
        lambda report: pickle.loads(pickle.dumps(report)),
        lambda report: replace(report, source=Path("a.dxf"), target=Path("b.dxf")),
    ],
)
def test_like_notes_stay_grouped(passed_on, report):
    assert check_lines(passed_on(report)) == [f"  check: {report.doubts[0]} (and 2 more like it)"]


def test_notes_with_other_names_are_not_alike_but_numbered_ones_are(tmp_path):
    inserts = " ".join(f"0 INSERT 2 {name} 10 0 20 0" for name in ("BOLT1", "NUT", "BOLT2"))
    report = dry_run(tmp_path, inserts)
    bolt, nut, _ = report.doubts
    assert check_lines(report) == [f"  check: {bolt} (and 1 more like it)", f"  check: {nut}"]


def test_the_grouping_is_no_field_and_needs_no_class(report):
    assert [field.name for field in fields(report) if field.name.startswith("_")] == []
    assert {type(text) for text in report.doubts} == {str}
    classes = [
        name
        for code, name, _ in pickletools.genops(pickle.dumps(report, 2))
        if code.name == "GLOBAL"
    ]
    own = [name for name in classes if name.startswith(ocs.__name__)]
    assert own == ["ezdxf_ocs_addon.migration.report MigrationReport"]


def test_a_report_made_from_its_fields_prints_every_note(report):
    rebuilt = ocs.MigrationReport(**asdict(report))
    assert rebuilt == report
    assert check_lines(rebuilt) == [f"  check: {text}" for text in report.doubts]


def test_only_a_report_without_notes_has_a_gist(report, tmp_path):
    assert report._gist() is None
    assert dry_run(tmp_path, "0 POINT 10 1 20 2")._gist() == "R2000 -> R2000, 1 entity verified"


def test_refusals_with_one_cause_have_one_kind(tmp_path):
    def refusal(tags):
        with pytest.raises(ocs.MigrationError) as caught:
            dry_run(tmp_path, tags, version="R12")
        return note_of(pickle.loads(pickle.dumps(caught.value)))

    long, longer = (refusal(f"0 TEXT 10 0 20 0 1 {'x' * length}") for length in (300, 400))
    ellipse = refusal("0 ELLIPSE 10 0 20 0 11 1 21 0 40 0.5 41 0 42 1")
    assert long.cause.kind == longer.cause.kind != ellipse.cause.kind
    assert (long.cause["length"], longer.cause["length"]) == (300, 400)
    assert ellipse["misfits"] == {"ELLIPSE": 1}
    assert {Path(note.place.file).parent for note in (long, ellipse)} == {tmp_path}
