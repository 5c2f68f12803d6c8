"""The names of layers, blocks, linetypes, styles and the rest, wherever they stand."""

import re

from .parsing import R12, R2000

DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")

#: By record type, the groups that name a table entry or a block.
USES = {
    "LAYER": {6: "LTYPE"},
    "MLINESTYLE": {6: "LTYPE"},
    "TABLESTYLE": {7: "STYLE"},
    "LAYER_INDEX": {8: "LAYER"},
    "INSERT": {2: "BLOCK"},
    "ACAD_TABLE": {2: "BLOCK", 7: "STYLE"},
    **{kind: {7: "STYLE"} for kind in ("TEXT", "MTEXT", "ATTRIB", "ATTDEF")},
    **{kind: {2: "BLOCK", 3: "DIMSTYLE"} for kind in DIMENSIONS},
    **{kind: {3: "DIMSTYLE"} for kind in ("LEADER", "TOLERANCE")},
    "$CLAYER": {8: "LAYER"},
    "$DIMSTYLE": {2: "DIMSTYLE"},
    **{name: {7: "STYLE"} for name in ("$TEXTSTYLE", "$DIMTXSTY")},
    **{name: {6: "LTYPE"} for name in ("$CELTYPE", "$DIMLTYPE", "$DIMLTEX1", "$DIMLTEX2")},
    **{name: {2: "UCS"} for name in ("$UCSNAME", "$PUCSNAME", "$UCSBASE", "$PUCSBASE")},
    **{name: {1: "arrow"} for name in ("$DIMBLK", "$DIMBLK1", "$DIMBLK2", "$DIMLDRBLK")},
    "DIMSTYLE": {5: "arrow", 6: "arrow", 7: "arrow"},
}
#: CAD programs draw these arrowheads without a block.
ARROWS = (
    "closedfilled|closedblank|closed|dot|archtick|oblique|open|origin|origin2|open90|open30|small"
    "|dotsmall|dotblank|boxblank|boxfilled|datumblank|datumfilled|integral|none|."
)

_OLD_NAME = re.compile(r"\*?([\w$-]|[^\x00-\x7f])+", re.ASCII)
_NEW_NAME = re.compile(r'\*?[^<>/\\":;?*,=`|\x00-\x1f]+')


def uses(file):
    """Yield record, group code, table and name for each use of a name."""
    for record in file.records:
        codes = USES.get(record.type, {})
        is_entity = record.section in ("BLOCKS", "ENTITIES")
        for subclass, code, value in record.body if codes or is_entity else []:
            if is_entity and code in (6, 8) and subclass in ("", "AcDbEntity"):
                yield record, code, "LAYER" if code == 8 else "LTYPE", value
            elif code in codes and (value or (is_entity and record.type != "ACAD_TABLE")):
                yield record, code, codes[code], value
        for code, value in record.extended:
            if code in (1001, 1003):
                yield record, code, "APPID" if code == 1001 else "LAYER", value


def is_legal(file, name):
    pattern, limit = (_OLD_NAME, 31) if file.version < R2000 else (_NEW_NAME, 255)
    name = file.key(name)
    parts = name.split("|")  # a name from an external reference has that file's in front
    return len(name) <= limit and all(pattern.fullmatch(part) for part in parts)


def illegal_name(file):
    for record in file.entries + file.of_type("BLOCK"):
        name = record.get(2, "")
        is_shape_file = record.type == "STYLE" and record.flags() & 1
        if not is_legal(file, name) and not (is_shape_file and not name):
            yield record, f"is called {name!r}"
        elif "|" in name and record.type != "BLOCK_RECORD" and not record.flags() & 16:
            yield record, f"is called {name!r}, but is from no external reference"
    verdicts = {}
    for record, code, table, name in uses(file):
        if name not in verdicts:
            verdicts[name] = is_legal(file, name)
        if not verdicts[name] and (table, name) != ("arrow", "."):
            yield record, f"group {code} names {name!r}"


def duplicate_name(file):
    for record in file.entries + file.of_type("BLOCK"):
        name = file.key(record.get(2, ""))
        if name and record.type != "VPORT" and file.named[record.type, name] is not record:
            yield record, f"{name!r} is defined twice"


def undefined_name(file):
    """Layers come into being by use. An R12 file needs no tables for the standard entries."""
    implied = {("LTYPE", "bylayer"), ("LTYPE", "byblock")}
    implied |= {("arrow", name) for name in ARROWS.split("|")}
    if file.version == R12:
        implied |= {("LTYPE", "continuous"), ("STYLE", "standard"), ("APPID", "acad")}
        implied |= {("DIMSTYLE", "standard"), ("DIMSTYLE", "*unnamed")}
    for record, code, table, value in uses(file):
        if table == "LAYER" and code != 1003 and record.type != "$CLAYER":
            continue
        name = file.key(value)
        if table == "arrow":
            keys = [("BLOCK", name), ("BLOCK", f"_{name}"), ("arrow", name.removeprefix("_"))]
        else:
            keys = [(table, name)]
        if (table, name) != ("LAYER", "0") and not any(
            key in file.named or key in implied for key in keys
        ):
            yield record, f"group {code} names the undefined {table} {value!r}"


RULES = [illegal_name, duplicate_name, undefined_name]
