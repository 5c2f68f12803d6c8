"""The command that a finding's remedy names makes the finding go, and says no more than it can."""

import re
from collections import defaultdict

import pytest
from helpers import CASES, FLIP, corpus, dxf, saved, wide, work

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.cli import main

OWN = [pytest.param(p, id=p.relative_to(CASES).as_posix()) for p in sorted(CASES.glob("*/*.dxf"))]
POINT = "0 POINT 10 1 20 2"
LAYER = "0 LAYER 2 A 62 1"


def tables(tags):
    return dxf(POINT, "AC1009", tables=tags)


#: A fault of each family that a command is advised for.
CURABLE = {
    "flipped": dxf(f"0 CIRCLE 10 1 20 2 40 1 {FLIP}", "AC1009"),
    "no extrusion": dxf("0 CIRCLE 10 1 20 2 40 1 210 0 220 0 230 0", "AC1009"),
    "illegal name": dxf("0 POINT 8 A:B 10 1 20 2", "AC1032"),
    "name too new": dxf("0 POINT 8 A.B 10 1 20 2", "AC1009"),
    "illegal block": dxf("0 INSERT 2 A?B 10 0 20 0", "AC1015", blocks="0 BLOCK 2 A?B 0 ENDBLK"),
    "empty leader": dxf(f"0 LEADER 100 AcDbEntity 100 AcDbLeader 76 0 {POINT}", "AC1015"),
    "no picture": dxf("0 DIMENSION 2 *D0 10 0 20 0 11 0 21 0 13 0 23 0 14 1 24 0", "AC1009"),
    "defined twice": tables(f"0 TABLE 2 LAYER {LAYER} {LAYER} 0 ENDTAB"),
    "second table": tables(f"0 TABLE 2 LAYER 0 ENDTAB 0 TABLE 2 LAYER {LAYER} 0 ENDTAB"),
    "no table": tables(LAYER),
    "unknown table": tables("0 TABLE 2 TOOLS 0 TOOL 2 A 0 ENDTAB"),
    "nameless entry": tables("0 TABLE 2 LAYER 0 LAYER 62 1 0 ENDTAB"),
    "nameless block": dxf(POINT, "AC1009", blocks=f"0 BLOCK {POINT} 0 ENDBLK"),
    "two blocks": dxf(POINT, "AC1009", blocks=f"0 BLOCK 2 B {POINT} 0 ENDBLK " * 2),
    "no ENDBLK": dxf(POINT, "AC1009", blocks=f"0 BLOCK 2 B {POINT}"),
    "stray entity": dxf(POINT, "AC1009", blocks=POINT),
    "no SEQEND": dxf("0 POLYLINE 66 1 0 VERTEX 10 1 20 2", "AC1009"),
    "loose ATTRIB": dxf(
        "0 INSERT 2 B 10 0 20 0 0 ATTRIB 10 0 20 0 1 a 2 A", "AC1009", blocks="0 BLOCK 2 B 0 ENDBLK"
    ),
    "handles": dxf(f"{POINT} 5 A {POINT} 5 A {POINT} 5 Z", "AC1009"),
    "variables": dxf(POINT, "AC1009", header="9 $ltscale 40 1 40 2 9 OTHER 70 1"),
    "unknown version": dxf(POINT, "NEWEST"),
    "lower case": dxf("0 point 10 1,5 20 2", "AC1009"),
    "byte-order mark": b"\xef\xbb\xbf" + dxf(POINT, "AC1009"),
    "line ends": dxf(POINT, "AC1009").replace(b"\n", b"\r"),
    "no EOF": dxf(POINT, "AC1009").removesuffix(b"0\nEOF\n"),
    "second drawing": dxf(POINT, "AC1009") * 2,
    "colour": dxf(f"{POINT} 62 38912", "AC1009"),
}
#: What a migrated file still has, so that no migration may be advised for it.
LASTING = {
    "no radius": "0 CIRCLE 10 1 20 2",
    "spare y": "0 POINT 10 1 20 2 8 0 20 3 20 4",
    "vertex heights": "0 LWPOLYLINE 100 AcDbEntity 100 AcDbPolyline 90 1 10 1 20 2 30 3",
    "stray vertex": "0 VERTEX 10 1 20 2",
    "no image": "0 IMAGE 100 AcDbEntity 100 AcDbRasterImage 10 0 20 0 11 1 21 0 13 9 23 9",
    "unknown section": f"0 ENDSEC 0 SECTION 2 ENTITEIS {POINT}",
}


def advised_commands(path):
    """Return the findings by the command that their remedy names."""
    advised = defaultdict(list)
    for finding in ocs.audit(path).findings:
        command = re.search(r"'ezdxf-ocs ([^']+)'", finding.remedy)
        if command:
            advised[command[1]].append(finding)
    return advised


def assert_cured(source, command, findings, target):
    name, *options = command.split()
    main([name, str(source), "-o", str(target), "--overwrite", *options])
    if not target.exists() and all("If the drawing is one flat part" in f.remedy for f in findings):
        return
    remaining = {(each.rule, each.remedy) for each in ocs.audit(target).findings}
    assert [str(each) for each in findings if (each.rule, each.remedy) in remaining] == []


@pytest.mark.parametrize("name", CURABLE)
def test_each_family_of_faults_is_cured(name, tmp_path):
    source = saved(tmp_path, CURABLE[name])
    advised = advised_commands(source)
    assert advised
    for number, (command, findings) in enumerate(advised.items()):
        assert_cured(source, command, findings, tmp_path / f"{number}.dxf")


@pytest.mark.parametrize("name", LASTING)
def test_no_command_is_advised_for_what_none_cures(name, tmp_path):
    source = saved(tmp_path, dxf(LASTING[name], "AC1015"))
    assert ocs.audit(source).findings
    assert advised_commands(source) == {}


@pytest.mark.parametrize("version", [None, "R2018"])
def test_a_migration_tells_of_entities_in_an_unknown_section(version, tmp_path):
    source = saved(tmp_path, dxf(LASTING["unknown section"], "AC1009"))
    (doubt,) = ocs.migrate(source, version=version, dry_run=True).doubts
    assert re.search("'ENTITEIS' are neither read nor converted.* correct it", doubt)


@pytest.mark.parametrize("source", [*OWN, *corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_the_advice_on_a_drawing_cures(source, tmp_path):
    try:
        advised = advised_commands(source)
    except ocs.ReadError as error:
        pytest.skip(f"it cannot be read: {error}")
    for number, (command, findings) in enumerate(advised.items()):
        assert_cured(source, command, findings, tmp_path / f"{number}.dxf")
