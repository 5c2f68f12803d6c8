"""`repair` holds a copy to the rules of its own version, and leaves out what is empty."""

import judge
import pytest
from file_tags import records, values
from helpers import CASES, corpus, dxf, run, saved, wide, work

import ezdxf_ocs_addon as ocs

FORMS = [pytest.param(path, id=path.name) for path in sorted(CASES.glob("forms/*.dxf"))]
LINE = "0 LINE 5 A0 100 AcDbEntity 8 0 100 AcDbLine 10 0 20 0 11 1 21 1"
LEADER = "0 LEADER 5 A1 100 AcDbEntity 8 0 100 AcDbLeader 3 Standard"
MESH = "0 MESH 5 A1 100 AcDbEntity 8 0 100 AcDbSubDMesh 71 2 72 0 91 0"
CORNERS = "10 0 20 0 30 0 10 1 20 0 30 0 10 0 20 1 30 0"


@pytest.fixture
def repaired(tmp_path):
    """Repairs bytes or a document. Returns the report."""

    def repair(source, **options):
        if isinstance(source, bytes):
            saved(tmp_path, source, "old.dxf")
        else:
            source.saveas(tmp_path / "old.dxf")
        return ocs.migrate(tmp_path / "old.dxf", tmp_path / "new.dxf", repair=True, **options)

    return repair


def test_an_illegal_name_is_mended_though_the_version_stays(tmp_path):
    source = saved(tmp_path, dxf(LINE.replace("8 0", "8 A:B"), "AC1032"))
    assert b"--repair" in run("migrate", source, "--dry-run").stdout
    result = run("migrate", source, "-o", tmp_path / "new.dxf", "--repair")
    assert (result.returncode, b"check:" in result.stdout) == (0, False)
    assert values(tmp_path / "new.dxf", "LINE", 8) == ["A_B"]
    assert ocs.audit(tmp_path / "new.dxf").version == "R2018"


@pytest.mark.parametrize(
    "empty",
    [
        f"{LEADER} 76 0",
        f"{LEADER} 76 1 10 1 20 2 30 0",
        f"{MESH} 92 0 93 0 94 0 95 0 90 0",
        f"{MESH} 92 3 {CORNERS} 93 0 94 0 95 0 90 0",
    ],
)
@pytest.mark.parametrize("version", [None, "R12"])
@pytest.mark.parametrize("is_in_block", [False, True])
def test_an_empty_entity_is_left_out_only_on_request(empty, version, is_in_block, repaired):
    if is_in_block:
        data = dxf(LINE, "AC1032", blocks=f"0 BLOCK 2 B 70 0 10 0 20 0 {empty} 0 ENDBLK")
    else:
        data = dxf(f"{empty} {LINE}", "AC1032")
    dxftype = empty.split()[1]
    report = repaired(data, version=version)
    assert (values(report.target, dxftype, 8), report.entities) == ([], 1)
    assert any(f"[0] {dxftype} on layer 0, handle A1: left out" in each for each in report.repairs)

    plain = ocs.migrate(report.source, report.target, overwrite=True)
    assert values(plain.target, dxftype, 5) == ["A1"]
    assert any("--repair leaves it out" in each for each in plain.doubts)


@pytest.mark.parametrize(
    "entity",
    [
        f"{LEADER} 76 0 {CORNERS}",
        f"{MESH} 92 3 {CORNERS} 93 0 94 1 90 0 90 1 95 0 90 0",
        f"{MESH} 92 3 {CORNERS} 93 0 90 3 90 0 90 1 90 2 94 0 95 0 90 0",
        f"{MESH} 92 0 {CORNERS} 93 4 90 3 90 0 90 1 90 2 94 0 95 0 90 0",
    ],
)
def test_what_draws_stays_whatever_its_counts_say(entity, repaired):
    target = repaired(dxf(entity, "AC1032")).target
    assert values(target, entity.split()[1], 10) == [0, 1, 0]


def test_nothing_points_at_what_was_left_out(doc, msp, repaired, tmp_path):
    line = msp.add_line((0, 0), (1, 1))
    leader = msp.add_leader([(777, 777), (777, 777)])
    handle = leader.dxf.handle
    record = leader.new_extension_dict().add_xrecord("NOTES")
    line.append_reactor_handle(handle)
    line.set_xdata("ACAD", [(1005, handle)])
    doc.groups.new("G").extend([leader, line])
    msp.set_redraw_order({handle: "F1", line.dxf.handle: "F2"})
    doc.saveas(tmp_path / "whole.dxf")
    text = (tmp_path / "whole.dxf").read_text().replace(" 10\n777.0\n 20\n777.0\n 30\n0.0\n", "")

    report = repaired(text.replace(" 76\n2\n", " 76\n0\n").encode())
    handles = {
        value
        for _, tags in records(report.target)
        for code, value in tags
        if code == 5 or code > 319
    }
    assert handles.isdisjoint({handle, record.dxf.handle})
    assert values(report.target, "GROUP", 340) == [line.dxf.handle]
    assert values(report.target, "SORTENTSTABLE", 331) == [line.dxf.handle]
    assert values(report.target, "SORTENTSTABLE", 5)[1:] == ["F2"]
    assert (report.doubts, judge.faults(report.target)) == ((), [])


def test_what_was_mended_is_reported(repaired):
    report = repaired(dxf("0 POLYLINE 5 A 66 1 0 SEQEND 5 B 330 1F", "AC1015"))
    assert values(report.target, "SEQEND", 330) == ["A"]
    assert "in the source, the wrong owner is given for the SEQEND with handle B" in report.repairs


def test_text_that_a_repair_cannot_cut_is_not_sent_there(tmp_path):
    source = saved(tmp_path, dxf(f"0 TEXT 10 0 20 0 1 {'x' * 256}", "AC1009"))
    (doubt,) = ocs.migrate(source, dry_run=True).doubts
    assert ("shorten it" in doubt, "--repair" in doubt) == (True, False)


@pytest.mark.parametrize("path", [*FORMS, *corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_a_repair_obeys_its_version_and_a_second_changes_nothing(path, tmp_path):
    first = ocs.migrate(path, tmp_path / "first.dxf", repair=True)
    faults = judge.faults(first.target)
    # What the source draws is not ours to change.
    assert [
        fault
        for fault in faults
        if fault.rule not in judge.CONTENT_RULES and not judge.KEPT_BY_CHOICE.match(repr(fault))
    ] == []
    second = ocs.migrate(first.target, dry_run=True, repair=True)
    assert (second.unchanged, second.repairs, second.renamed) == (True, (), {})


def test_a_name_that_only_has_escapes_is_kept(repaired):
    greek = "\\U+039B\\U+0391"
    report = repaired(dxf(f"0 POINT 8 {greek} 10 0 20 0 0 POINT 8 A:B 10 0 20 0", "AC1009"))
    assert report.renamed == {"A:B": "A_B"}
    assert f"\n{greek}\n".encode() in report.target.read_bytes()
    assert [each.dxf.layer for each in ocs.readfile(report.target).modelspace()] == [greek, "A_B"]


@pytest.mark.parametrize(("version", "number"), [(None, 329), ("R2000", 6)])
def test_the_maintenance_release_changes_only_with_the_version(version, number, repaired):
    report = repaired(dxf(LINE, "AC1032", header="9 $ACADMAINTVER 90 329"), version=version)
    assert ocs.readfile(report.target).header["$ACADMAINTVER"] == number
