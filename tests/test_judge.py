"""The judge is silent on what CAD programs wrote, and each of its rules can fire."""

import ast
import re
from pathlib import Path

import judge
import pytest
from helpers import as_binary, corpus, wide, work

#: They look CAD-written, but were cut short, damaged or edited afterwards.
ALTERED = ("duplicate_handles.dxf", "header.dxf", "issue1106.dxf", "recover02.dxf")


@pytest.mark.parametrize(
    "paths", [corpus("*/*"), wide("*/*"), work("*/*")], ids=["corpus", "wide", "work"]
)
def test_cad_written_files_pass(paths):
    if paths[0].marks:
        pytest.skip(paths[0].marks[0].kwargs["reason"])
    files = {path: path.read_bytes() for (path,), _, _ in paths if path.name not in ALTERED}
    found = {path: judge.faults(data) for path, data in files.items() if judge.is_cad_written(data)}
    assert len(found) >= 5
    assert {path: faults for path, faults in found.items() if faults} == {}


def test_it_shares_no_code_with_what_it_judges():
    for path in Path(judge.__file__).parent.glob("*.py"):
        imports = [
            ast.unparse(node)
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not re.search("ezdxf|helpers", " ".join(imports))


def table(name, handle, marker, *entries):
    rows = (
        f"0 {name} {105 if name == 'DIMSTYLE' else 5} {handle}{number} 330 {handle} "
        f"100 AcDbSymbolTableRecord 100 AcDb{marker}TableRecord 2 {entry}"
        for number, entry in enumerate(entries)
    )
    return f"0 TABLE 2 {name} 5 {handle} 330 0 100 AcDbSymbolTable 70 1 {' '.join(rows)} 0 ENDTAB"


def block(name, handle, owner):
    return (
        f"0 BLOCK 5 {handle}0 330 {owner} 100 AcDbEntity 8 0 100 AcDbBlockBegin 2 {name} 70 0 "
        f"10 0 20 0 0 ENDBLK 5 {handle}1 330 {owner} 100 AcDbEntity 8 0 100 AcDbBlockEnd"
    )


SOLID = "70 0 3 ~ 72 65 73 0 40 0"
TABLES = " ".join(
    [
        table("VPORT", 1, "Viewport"),
        table(
            "LTYPE", 2, "Linetype", *(f"{n} {SOLID}" for n in ("ByBlock", "ByLayer", "Continuous"))
        ),
        table("LAYER", 3, "Layer", "0 70 0 62 7 6 Continuous 390 A4"),
        table("STYLE", 4, "TextStyle", "Standard 70 0 40 0 41 1 50 0 71 0 3 txt"),
        table("VIEW", 5, "View"),
        table("UCS", 6, "UCS"),
        table("APPID", 7, "RegApp", "ACAD 70 0"),
        table("DIMSTYLE", 8, "DimStyle", "Standard 70 0 340 40"),
        table("BLOCK_RECORD", 9, "Block", "*Model_Space 340 A5", "*Paper_Space 340 A6", "B"),
    ]
)
ENTITY = "330 90 100 AcDbEntity 8 0 100"
MODERN = f"""
    0 SECTION 2 HEADER 9 $ACADVER 1 AC1015 9 $HANDSEED 5 FFF 9 $CLAYER 8 0 0 ENDSEC
    0 SECTION 2 CLASSES 0 CLASS 1 VISUALSTYLE 0 CLASS 1 MLEADERSTYLE 0 ENDSEC
    0 SECTION 2 TABLES {TABLES} 0 ENDSEC
    0 SECTION 2 BLOCKS
    {block("*Model_Space", "B", 90)} {block("*Paper_Space", "C", 91)} {block("B", "D", 92)} 0 ENDSEC
    0 SECTION 2 ENTITIES
    0 CIRCLE 5 E0 {ENTITY} AcDbCircle 10 1 20 2 40 3 1001 ACAD 1000 note
    0 INSERT 5 E1 {ENTITY} AcDbBlockReference 66 1 2 B 10 0 20 0
    0 ATTRIB 5 E2 330 E1 100 AcDbEntity 8 0 100 AcDbText 10 0 20 0 40 1 1 A
    100 AcDbAttribute 2 TAG 70 0
    0 SEQEND 5 E3 330 E1 100 AcDbEntity 8 0
    0 MTEXT 5 E4 {ENTITY} AcDbMText 10 0 20 0 40 1 1 words
    0 LWPOLYLINE 5 E5 {ENTITY} AcDbPolyline 90 1 10 0 20 0
    0 HATCH 5 E6 {ENTITY} AcDbHatch 10 0 20 0 30 0 210 0 220 0 230 1 2 SOLID 70 1 71 0 91 1
    92 0 93 1 72 4 94 1 73 0 74 0 95 0 96 0 97 0 75 0 76 1 98 0
    0 ENDSEC
    0 SECTION 2 OBJECTS
    0 DICTIONARY 5 A0 330 0 100 AcDbDictionary
    3 ACAD_GROUP 350 A1 3 ACAD_LAYOUT 350 A2 3 ACAD_PLOTSTYLENAME 350 A3
    0 DICTIONARY 5 A1 330 A0 100 AcDbDictionary
    0 DICTIONARY 5 A2 330 A0 100 AcDbDictionary 3 Model 350 A5 3 Sheet 350 A6
    0 DICTIONARY 5 A3 330 A0 100 AcDbDictionary 3 Normal 350 A4
    0 ACDBPLACEHOLDER 5 A4 330 A3
    0 LAYOUT 5 A5 330 A2 100 AcDbPlotSettings 100 AcDbLayout 1 Model 330 90
    0 LAYOUT 5 A6 330 A2 100 AcDbPlotSettings 100 AcDbLayout 1 Sheet 330 91
    0 ENDSEC 0 EOF
"""
#: From R2010 on, a spline edge counts its fit points.
NEWEST = MODERN.replace("AC1015", "AC1032").replace("96 0 97 0", "96 0 97 0 97 0")
OLD = """
    0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 9 $CLAYER 8 0 0 ENDSEC
    0 SECTION 2 TABLES 0 TABLE 2 LAYER 70 1 0 LAYER 2 CUT 70 0 62 7 6 CONTINUOUS 0 ENDTAB 0 ENDSEC
    0 SECTION 2 ENTITIES 0 TEXT 8 CUT 10 0 20 0 40 1 1 words
    0 POLYLINE 8 CUT 66 1 0 VERTEX 8 CUT 10 0 20 0 0 SEQEND 8 CUT 0 ENDSEC 0 EOF
"""


def as_file(tags, old="", new=""):
    """A "~" is a blank within a value, or an empty one."""
    tags = " ".join(tags.split())
    old = " ".join(old.split())
    assert old in tags
    words = tags.replace(old, new, 1).split()
    return "".join(f"{word.strip('~').replace('~', ' ')}\n" for word in words).encode("latin-1")


def add_object(tags):
    return "0 ACDBPLACEHOLDER", f"{tags} 0 ACDBPLACEHOLDER"


VIEWPORT = "10 0 20 0 40 1 41 1 68 1 69 1"
STYLE = "0 VISUALSTYLE 5 F0 330 A1 100 AcDbVisualStyle 70 0"

#: The rule, a sound file, and the one change that breaks it.
BROKEN = [
    ("unreadable", OLD, "0 TEXT", "zero TEXT"),
    ("sections", OLD, " 0 EOF", ""),
    ("sections", OLD, "0 ENDTAB 0 ENDSEC", "0 ENDTAB"),
    ("sections", OLD, "0 EOF", "0 SECTION 2 OBJECTS 0 ENDSEC 0 EOF"),
    ("sections", OLD, "0 EOF", "0 SECTION 2 BLOCKS 0 ENDSEC 0 EOF"),
    ("sections", MODERN, "2 CLASSES", "2 THUMBNAILIMAGE"),
    ("tables", OLD, "0 ENDTAB", ""),
    ("tables", OLD, "0 ENDTAB", "0 ENDTAB 0 TABLE 2 LTYPE 70 0 0 ENDTAB"),
    ("tables", OLD, "0 ENDTAB", "0 ENDTAB 0 TABLE 2 BLOCK_RECORD 70 0 0 ENDTAB"),
    ("tables", OLD, "TABLE 2 LAYER", "TABLE 2 VIEW"),
    ("tables", MODERN, table("UCS", 6, "UCS"), ""),
    ("standard_records", MODERN, "2 ByLayer", "2 Other"),
    ("standard_records", MODERN, "ACAD_GROUP", "OTHER"),
    ("blocks", MODERN, block("B", "D", 92), f"{block('B', 'D', 92)} {block('C', 'F', 92)}"),
    ("blocks", MODERN, "2 B 70 0", "2 B 3 C 70 0"),
    ("blocks", MODERN, "0 ENDBLK", f"0 POINT 5 F0 {ENTITY} AcDbPoint 10 0 20 0 0 ENDBLK"),
    ("sequences", OLD, "0 SEQEND 8 CUT", ""),
    ("sequences", OLD, "66 1", ""),
    ("sequences", MODERN, "66 1", ""),
    ("layouts", MODERN, "340 A6", "340 A5"),
    ("layouts", MODERN, "3 Sheet", "3 Other"),
    ("numbers", OLD, "40 1", "40 nan"),
    ("numbers", OLD, "62 7", "62 7.0"),
    ("numbers", OLD, "70 1", "70 70000"),
    ("points", OLD, "10 0 20 0 40 1", "10 0 40 1 20 0"),
    ("ranges", OLD, "62 7", "62 0"),
    ("ranges", MODERN, "8 0 100 AcDbCircle", "8 0 370 17 100 AcDbCircle"),
    ("long_text", OLD, "words", "x" * 256),
    ("long_text", MODERN, "words", "x" * 251),
    ("long_text", NEWEST, "note", "\xc3\xa4" * 128),
    ("encoding", NEWEST, "words", "\xe4"),
    ("encoding", OLD, "words", "\x81"),
    ("split_escapes", MODERN, "1 words", r"3 \U+03 1 A9"),
    ("extended_data", MODERN, "1001 ACAD", ""),
    ("extended_data", MODERN, "1000 note", "1002 {"),
    ("extended_data", MODERN, "1000 note", "39 1"),
    ("extended_data", MODERN, "1000 note", "1001 ACAD"),
    ("illegal_name", OLD, "2 CUT", "2 Outer~Cut"),
    ("illegal_name", OLD, "8 CUT", "8 " + "X" * 32),
    ("illegal_name", OLD, "8 CUT", "8 *"),
    ("illegal_name", OLD, "2 CUT", "2 PLAN|CUT"),
    ("illegal_name", MODERN, "8 0 100 AcDbCircle", "8 A:B 100 AcDbCircle"),
    ("duplicate_name", OLD, "0 ENDTAB", "0 LAYER 2 cut 70 0 62 7 6 CONTINUOUS 0 ENDTAB"),
    ("undefined_name", OLD, "6 CONTINUOUS", "6 DASHED"),
    ("undefined_name", OLD, "1 words", "1 words 7 ROMAN"),
    ("undefined_name", OLD, "$CLAYER 8 0", "$DIMBLK 1 TICK"),
    ("undefined_name", MODERN, "$CLAYER 8 0", "$DIMSTYLE 2 ISO-25"),
    ("undefined_name", MODERN, "1001 ACAD", "1001 MINE"),
    ("undefined_name", MODERN, "1000 note", "1003 HIDDEN"),
    ("undefined_name", MODERN, "66 1 2 B", "66 1 2 C"),
    ("handles", MODERN, "5 E0", "5 E4"),
    ("handles", MODERN, "5 E0", "5 0"),
    ("handles", MODERN, "5 E0", ""),
    ("handles", OLD, "$CLAYER 8 0", "$HANDLING 70 1"),
    ("handle_seed", MODERN, "5 FFF", "5 E6"),
    ("handle_seed", MODERN, "9 $HANDSEED 5 FFF", ""),
    ("owners", MODERN, "E3 330 E1", "E3 330 90"),
    ("owners", MODERN, "E0 330 90", "E0 330 91"),
    ("owners", MODERN, "A4 330 A3", "A4 330 A1"),
    ("pointers", MODERN, "390 A4", "390 F"),
    ("pointers", MODERN, "390 A4", "390 E0"),
    ("pointers", MODERN, "340 40", "340 40 341 ~"),
    ("pointers", MODERN, "5 E0", "5 E0 102 {ACAD_XDICTIONARY 360 F0 102 }"),
    ("pointers", MODERN, "1000 note", "1000 DSTYLE 1070 342 1005 30"),
    ("broken_pointers", MODERN, "1000 note", "1005 F0"),
    ("broken_pointers", MODERN, "5 E0", "5 E0 102 {ACAD_REACTORS 330 F0 102 }"),
    ("header_variables", OLD, "$CLAYER 8 0", "$LWDISPLAY 290 0"),
    ("header_variables", MODERN, "$CLAYER 8 0", "$OSMODE 70 0"),
    ("header_variables", NEWEST, "$CLAYER 8 0", "$ACADMAINTVER 70 0"),
    ("header_variables", OLD, "$CLAYER 8 0", "$CLAYER 8 0 9 $CLAYER 8 0"),
    ("record_types", OLD, "0 TEXT", "0 MTEXT"),
    ("record_types", MODERN, *add_object("0 SCALE 5 F0 330 A1")),
    ("groups", OLD, "62 7", "62 7 370 -3"),
    ("groups", MODERN, "62 7", "62 7 420 0"),
    ("groups", MODERN, "1 words", "1 words 46 0"),
    ("groups", MODERN, *add_object(f"{STYLE} 176 1")),
    ("markers", MODERN, "AcDbCircle", "AcDbArc"),
    ("misplaced_groups", MODERN, "AcDbCircle", "AcDbCircle 62 1"),
    ("required_groups", OLD, "SEQEND 8 CUT", "SEQEND"),
    ("required_groups", OLD, "2 CUT 70 0", "2 CUT"),
    ("counts", MODERN, "90 1 10", "90 2 10"),
    ("shapes", MODERN, "66 1", "66 1 41 0"),
    ("shapes", OLD, "1 words", "1 words 210 0 220 0 230 0"),
    ("dimension_styles", MODERN, "340 40", "340 40 70 3"),
    ("attributes", NEWEST, "2 TAG", "2 TAG 71 2"),
    ("viewports", OLD, "0 TEXT", f"0 VIEWPORT 8 0 {VIEWPORT} 0 TEXT"),
    ("viewports", MODERN, "0 MTEXT", f"0 VIEWPORT 5 F0 {ENTITY} AcDbViewport {VIEWPORT} 0 MTEXT"),
    ("visual_styles", NEWEST, *add_object(STYLE)),
    ("visual_styles", NEWEST, *add_object(f"{STYLE} 176 1")),
    ("later_forms", MODERN, "390 A4", ""),
    ("later_forms", NEWEST, *add_object("0 MLEADERSTYLE 5 F0 330 A1 100 AcDbMLeaderStyle")),
    ("hatches", MODERN, "96 0 97 0", "96 0 97 0 97 0"),
    ("hatches", NEWEST, "97 0 97 0", "97 0"),
]


@pytest.mark.parametrize("tags", [OLD, MODERN, NEWEST], ids=["R12", "R2000", "R2018"])
def test_a_sound_file_passes(tags):
    assert judge.faults(as_file(tags)) == []


@pytest.mark.parametrize(("rule", "tags", "old", "new"), BROKEN, ids=[row[0] for row in BROKEN])
def test_one_change_breaks_one_rule(rule, tags, old, new):
    found = judge.faults(as_file(tags, old, new), made_from=as_file(tags))
    assert {fault.rule for fault in found} == {rule}


def test_each_rule_is_among_them():
    assert {row[0] for row in BROKEN} >= judge.RULES.keys()


def test_a_binary_file_is_judged_alike():
    (fault,) = judge.faults(as_binary(as_file(OLD, "2 CUT", "2 Outer~Cut")))
    assert fault[:3] == ("illegal_name", "LAYER", "is called 'Outer Cut'")


def test_a_source_excuses_a_fault_only_where_the_version_stays():
    source, target = (as_file(tags, "1001 ACAD", "1001 MINE") for tags in (MODERN, NEWEST))
    assert judge.faults_of_copy(source, source) == []
    assert len(judge.faults_of_copy(source, target)) == 1
    assert len(judge.faults_of_copy(as_file(MODERN), source)) == 1


def test_real_losses():
    assert judge.real_losses(as_file(MODERN), "R12") == {"MTEXT", "HATCH"}
    assert judge.real_losses(as_file(NEWEST), "R2000") == set()
