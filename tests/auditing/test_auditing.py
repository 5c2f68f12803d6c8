import ezdxf
import pandas as pd
import pytest
from ezdxf.enums import TextEntityAlignment
from helpers import CASES, EXAMPLE, FLIP, dxf, load, messages, rules

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing import inspecting
from ezdxf_ocs_addon.auditing.inspecting import inspect_drawing
from ezdxf_ocs_addon.auditing.rules import RULES
from ezdxf_ocs_addon.editing import flipping

BLOCKS = (
    "0 BLOCK 2 B 0 ENDBLK 0 BLOCK 2 TALL 0 POINT 10 0 20 0 30 1 0 ENDBLK "
    "0 BLOCK 2 TURNED 0 INSERT 2 B 10 0 20 0 50 30 0 ENDBLK "
    "0 BLOCK 2 SQUARE 0 INSERT 2 B 10 0 20 0 50 90 0 ENDBLK "
    "0 BLOCK 2 DEEP 0 INSERT 2 TURNED 10 0 20 0 0 ENDBLK"
)
HOLE = "0 CIRCLE 10 1 20 2 30 3 40 1"
ARCH = "0 SPLINE 71 3 74 2 11 0 21 0 31 0 11 9 21 0 31 0 13 1 23 0 33 0"
POST = "0 LINE 10 0 20 0 11 0 21 0 31 9 "
MARKED = "0 POINT 100 AcDbEntity 100 AcDbPoint 10 1 20 2"


def normal(x, y, z):
    return f"210 {x} 220 {y} 230 {z}"


def insert(tags, block="B"):
    return f"0 INSERT 2 {block} 10 0 20 0 {tags}"


# rule, tags that fire it, a near miss, part of the message
TABLE = [
    ("invalid-extrusion", f"{HOLE} {normal(0, 0, 0)}", f"{HOLE} {normal(0, 0, 1e-9)}", "(0, 0, 0)"),
    ("invalid-coordinate", "0 POINT 10 nan 20 2", "0 POINT 10 1e300 20 2", "(nan, 2, 0)"),
    (
        "invalid-coordinate",
        "0 RAY 10 0 20 0 11 inf 21 0",
        "0 RAY 10 0 20 0 11 1 21 0",
        "unit_vector",
    ),
    ("broken-block", "0 INSERT 2 C 10 0 20 0", "0 INSERT 2 b 10 0 20 0", "'C' is missing"),
    ("broken-block", "0 DIMENSION 2 C 10 0 20 0", "0 DIMENSION 10 0 20 0", "'C' is missing"),
    (
        "flipped",
        f"{HOLE} {FLIP}",
        f"0 LINE 10 0 20 0 11 1 21 1 {FLIP}",
        "(1, 2, 3), lies at (-1, 2, -3)",
    ),
    ("flipped", f"0 ELLIPSE 10 1 20 2 {FLIP}", f"0 MTEXT 10 1 20 2 {FLIP}", "clockwise"),
    (
        "off-plane",
        "0 TEXT 10 0 20 0 72 1 11 0 21 0 31 4",
        "0 TEXT 10 0 20 0 11 0 21 0 31 4",
        "0 to 4",
    ),
    (
        "axis-threshold",
        f"{HOLE} {normal(0.015625, 0, 0.999878)}",
        f"{HOLE} {normal(0.015625, 0.5, 0.865884)}",
        "1/64",
    ),
    (
        "axis-threshold",
        f"{HOLE} {normal(0, -0.0156249, 0.999878)}",
        f"{HOLE} {normal(0.0156, 0, 0.999878)}",
        "1/64",
    ),
    ("legacy-elevation", "0 POINT 38 7 10 1 20 2", "0 LWPOLYLINE 38 7 10 1 20 2", "(1, 2, 7)"),
    ("elevation-conflict", f"{HOLE} 38 7", f"{HOLE} 38 3", "is 7, but z is written as 3"),
    ("elevation-ignored", f"{MARKED} 38 7", f"{MARKED} 38 0", "is 7"),
    ("obsolete-entity", "0 3DLINE 10 0 20 0 11 1 21 1", "0 LINE 10 0 20 0 11 1 21 1", "3DLINE"),
    ("repaired", "0 POINT 10 1,5 20 2", "0 TEXT 10 1 20 2 1 1,5", "decimal comma"),
    ("encoding-guessed", "0 TEXT 10 0 20 0 1 é", "999 é", "cp1252"),
    (
        "tilted",
        f"{HOLE} {normal(1, 0, 0)}",
        f"0 POINT 10 0 20 0 {normal(1, 0, 0)}",
        "lies at (3, 1, 2)",
    ),
    ("invalid-extrusion", f"{HOLE} {normal(0, 0, 0)}", f"0 SPLINE {normal(0, 0, 0)}", "read as +Z"),
    (
        "side-plane",
        f"{HOLE} {normal(1, 0, 0)}",
        f"{HOLE} {normal(1, 0, 0)} {HOLE}",
        "faces (1, 0, 0)",
    ),
    (
        "side-plane",
        f"{HOLE} {normal(1, 0, 0)} 0 TEXT 10 9 20 9",
        f"{HOLE} {normal(1, 0, 0)} 0 3DSOLID",
        "faces",
    ),
    ("side-plane", f"{POST} {POST * 30} 0 POINT 10 5 20 0", POST, "faces (0, -1, 0)"),
    ("side-plane", f"{ARCH} 12 0 22 0 32 1", f"{ARCH} 12 0 22 1 32 0", "faces (0, -1, 0)"),
    ("sheared-block", insert("41 2", "TURNED"), insert("41 2", "SQUARE"), "inside block 'TURNED'"),
    ("sheared-block", insert("41 2", "DEEP"), insert("41 2 42 -2 43 1", "DEEP"), "(2, 1, 1)"),
    ("zero-scale", insert("42 0"), insert("42 1e-9"), "(1, 0, 1) squashes block 'B'"),
    ("zero-scale", insert("43 0", "TALL"), insert("43 0"), "(1, 1, 0)"),
    ("mirrored-block", insert("41 -1"), insert("41 -1 42 -1"), "(-1, 1, 1)"),
    ("mirrored-block", insert(FLIP), insert(f"41 -1 {FLIP}"), "-Z"),
    (
        "unnormalized-extrusion",
        f"{HOLE} {normal(0, 0, 2)}",
        f"{HOLE} {normal(0.707107, 0, 0.707107)}",
        "length 2",
    ),
    ("extrusion-noise", f"{HOLE} {normal(1e-9, 0, 1)}", f"{HOLE} {normal(1e-3, 0, 1)}", "1e-09"),
    ("broken-block", "0 DIMENSION 2 *D0", "0 DIMENSION 2 B", "the dimension has no picture"),
    ("illegal-name", f"{HOLE} 8 A:B", f"{HOLE} 8 A|B.C", "the name of the layer 'A:B'"),
    ("empty-entity", "0 LEADER 76 0", "0 LEADER 76 2 10 0 20 0 10 1 20 1", "no vertices"),
    ("damaged", f"0 ENDSEC 0 SECTION 2 BLOKS {HOLE}", "0 ENDSEC 0 SECTION 2 OWN 0 TOOL", "'BLOKS'"),
    ("unknown-entity", "0 GADGET 8 0", "0 3DSOLID 8 0", "GADGET"),
]


@pytest.mark.parametrize(("rule", "fires", "misses", "text"), TABLE, ids=[row[0] for row in TABLE])
def test_each_rule_fires_and_has_a_near_miss(rule, fires, misses, text):
    assert text in messages(load(dxf(fires, "AC1015", blocks=BLOCKS)), rule)
    assert rule not in rules(load(dxf(misses, "AC1015", blocks=BLOCKS)))


def test_no_rule_is_left_out_above():
    assert {row[0] for row in TABLE} | {"georeferenced", "heights-unchecked"} == set(RULES)


def test_an_old_document_loaded_without_the_add_on(tmp_path):
    doc = ezdxf.readfile(CASES / "elevation/line.dxf")
    assert "may already be lost" in messages(doc, "heights-unchecked")
    doc.saveas(tmp_path / "by_ezdxf.dxf")
    assert rules(ezdxf.readfile(tmp_path / "by_ezdxf.dxf")) == rules(ezdxf.new("R12")) == set()


def test_a_block_that_contains_itself(doc, msp):
    for name, inner in (("A", "B"), ("B", "A"), ("SOUND", "LEAF")):
        doc.blocks.new(name).add_blockref(inner, (0, 0))
    doc.blocks.new("LEAF")
    msp.add_blockref("A", (0, 0))
    msp.add_blockref("SOUND", (0, 0))
    found = [(f.rule, f.layout, f.position) for f in ocs.audit(doc).findings]
    assert found == [("broken-block", name, 0) for name in ("Model", "A", "B")]


def test_rows_cover_layouts_blocks_and_attributes(doc, msp):
    doc.blocks.new("B").add_circle((0, 0, 4), 1)
    doc.layouts.new("Sheet").add_text("a", dxfattribs={"layer": "NOTES"})
    msp.add_point((0, 0))
    msp.add_blockref("B", (0, 0)).add_attrib("T", "a")
    frame = pd.DataFrame(ocs.audit(doc).entities)
    assert frame[["layout", "in_block", "position", "type", "layer", "kind"]].values.tolist() == [
        ["Model", False, 0, "POINT", "0", "WCS"],
        ["Model", False, 1, "INSERT", "0", "OCS"],
        ["Model", False, 1, "ATTRIB", "0", "OCS"],
        ["Sheet", False, 0, "TEXT", "NOTES", "OCS"],
        ["B", True, 0, "CIRCLE", "0", "OCS"],
    ]
    assert frame["elevation"].iloc[-1] == 4


def test_an_entity_without_a_handle_is_found_by_its_line():
    report = ocs.audit(EXAMPLE)
    row = next(finding.entity for finding in report.findings if finding.rule == "flipped")
    record = EXAMPLE.read_text().splitlines()[row.line : row.line + 7]
    assert (record[0], record[-1]) == ("CIRCLE", "-100.0")
    assert report.counts["CIRCLE"] == {
        **{"total": 4, "wcs": 0, "ocs": 4, "mixed": 0, "other": 0},
        **{"flipped": 2, "tilted": 0, "legacy_elevation": 4},
    }


def test_auditing_changes_nothing(same_document):
    data = dxf(f"{HOLE} {normal(0, 0, 0)} 0 INSERT 2 GONE 10 0 20 0")
    audited = load(data)
    assert len(ocs.audit(audited).findings) == 2
    assert same_document(audited, load(data))


def test_a_remedy_is_true_for_its_entity():
    tags = (
        f"0 TEXT 10 1 20 2 {FLIP} 0 TEXT 10 1 20 2 11 5 21 2 72 5 {FLIP} 0 SHAPE 10 1 20 2 {FLIP}"
    )
    doc = load(dxf(f"{tags} 0 CIRCLE 10 0 20 5e6 40 1 {normal(0, 1e-8, -1)}"))
    promised = ["mends it" in f.remedy for f in ocs.audit(doc).findings if f.rule == "flipped"]
    mended = ocs.upright(doc.modelspace()).changed
    assert promised == [entity in mended for entity in doc.modelspace()] == [True] + [False] * 3


def drawing_with_three_findings():
    doc = ezdxf.new()
    msp = doc.modelspace()
    msp.add_circle((1, 2), 1, {"extrusion": (0, 0, -1)})
    msp.add_blockref("MISSING", (0, 0))
    text = msp.add_text("x", dxfattribs={"extrusion": (0, 0, -1)})
    text.set_placement((0, 0), (9, 0), align=TextEntityAlignment.FIT)
    return doc


def test_an_inspection_reads_as_the_audit_does():
    doc = drawing_with_three_findings()
    observations = inspect_drawing(doc).observations
    assert [each.rule.name for each in observations] == ["flipped", "broken-block", "flipped"]
    assert [str(each.placed_note) for each in observations] == list(
        map(str, ocs.audit(doc).findings)
    )


def test_an_inspection_tells_where_the_usual_remedy_fails():
    circle, text = inspect_drawing(drawing_with_three_findings(), rules={"flipped"}).observations
    assert circle.exception is None
    assert text.exception.cause.kind == flipping.STRETCHED_TEXT


def test_an_inspection_of_some_entities_keeps_their_positions():
    doc = drawing_with_three_findings()
    found = inspect_drawing(doc, entities=[doc.modelspace()[1]])
    assert [(row.type, row.position) for row in found.rows] == [("INSERT", 1)]
    assert [each.note["block"] for each in found.observations] == ["MISSING"]


def test_an_inspection_does_no_work_for_other_rules(monkeypatch):
    for costly in ("gather_all", "side_plane", "map_note"):
        monkeypatch.setattr(inspecting, costly, None)
    found = inspect_drawing(drawing_with_three_findings(), rules={"broken-block"})
    assert [each.rule.name for each in found.observations] == ["broken-block"]
