"""The record types, groups and header variables that each version has."""

import re
from pathlib import Path

from . import parsing
from .parsing import R12, R13, R2000, R2004, R2007, R2010, R2013, R2018


def codes(text):
    """Read "5 10-12" as {5, 10, 11, 12}."""
    spans = re.findall(r"(\d+)(?:-(\d+))?", text)
    return {code for low, high in spans for code in range(int(low), int(high or low) + 1)}


def _header_forms():
    lines = Path(__file__).with_name("header.txt").read_text("ascii").splitlines()[1:]
    for first, last, groups, *names in map(str.split, lines):
        for name in names:
            yield f"${name}", getattr(parsing, first), getattr(parsing, last), codes(groups)


HEADER = list(_header_forms())
#: R12 has no units, but many programs read these from it, and AutoCAD passes over them.
UNITS = ("$INSUNITS", "$MEASUREMENT")

_ENTITY = "5 6 8 38 39 62 67 210 220 230"
_TEXT = "1 7 10 20 30 11 21 31 40 41 50 51 71 72"
_CORNERS = "10-13 20-23 30-33"
#: Every record of R12 with every group that its reference gives it.
R12_GROUPS = {
    kind: codes(f"{_ENTITY} {groups}")
    for kind, groups in {
        "LINE": "10 20 30 11 21 31",
        "POINT": "10 20 30 50",
        "CIRCLE": "10 20 30 40",
        "ARC": "10 20 30 40 50 51",
        "TRACE": _CORNERS,
        "SOLID": _CORNERS,
        "3DFACE": f"{_CORNERS} 70",
        "TEXT": f"{_TEXT} 73",
        "ATTDEF": f"{_TEXT} 2 3 70 73 74",
        "ATTRIB": f"{_TEXT} 2 70 73 74",
        "SHAPE": "2 10 20 30 40 41 50 51",
        "BLOCK": "1 2 3 10 20 30 70",
        "ENDBLK": "",
        "INSERT": "2 10 20 30 41-45 50 66 70 71",
        "POLYLINE": "10 20 30 40 41 66 70-75",
        "VERTEX": "10 20 30 40-42 50 70-74",
        "SEQEND": "",
        "VIEWPORT": "10 20 30 40 41 68 69",
        "DIMENSION": "1 2 3 10-16 20-26 30-36 40 50-53 70",
    }.items()
} | {
    kind: codes(f"2 5 70 {groups}")
    for kind, groups in {
        "TABLE": "",
        "ENDTAB": "",
        "APPID": "",
        "DIMSTYLE": "3 4 6 7 40-48 71-78 105 140-147 170-178",
        "LAYER": "6 62",
        "LTYPE": "3 40 49 72 73",
        "STYLE": "3 4 40-42 50 71",
        "UCS": "10-12 20-22 30-32",
        "VIEW": "10-12 20-22 31 32 40-44 50 71",
        "VPORT": "10-17 20-27 36 37 40-44 50 51 71-78",
    }.items()
}

_UCS = "79 110-112 120-122 130-132 146 345 346"
_SHADING = "60 61 63 141 142 282 292 332 333 348 361 421 431"
#: What the table entries gained after R12. They have no other groups.
LATER_ENTRY_GROUPS = {
    "TABLE": {R13: "", R2000: "71 340"},
    "APPID": {R13: "71"},
    "BLOCK_RECORD": {R13: "2 5", R2000: "310 340", R2007: "70 280 281"},
    "DIMSTYLE": {
        R13: "270-275 280-288 340",
        R2000: "79 148 179 276-279 289 341-344 371 372",
        R2007: "49 50 69 90 290 345-347",
        R2010: "294 295",
    },
    "LAYER": {R2000: "290 370 390", R2004: "420 430", R2007: "347", R2013: "348"},
    "LTYPE": {R13: "9 44-46 50 74 75 340"},
    "STYLE": {},
    "UCS": {R2000: "13 23 33 71 79 146 346"},
    "VIEW": {R2000: f"72 281 {_UCS}", R2007: "73 332 334 348 361"},
    "VPORT": {R2000: f"65 281 {_UCS}", R2007: _SHADING},
}

#: Groups of entities and objects that only some versions have: first, last, codes.
DATED_GROUPS = {
    "AcDbEntity": [
        (R2000, R2018, "370 390 410"),
        (R2004, R2018, "420 430 440"),
        (R2007, R2018, "284 347 348"),
        (R2010, R2018, "160"),
        (R13, R2007, "92"),
    ],
    "CLASS": [(R2004, R2018, "91")],
    "AcDb3dSolid": [(R2007, R2018, "100 350")],
    "AcDbModelerGeometry": [(R13, R2010, "1 3 70"), (R2013, R2018, "2 290")],
    "AcDbAttribute": [(R2010, R2018, "280")],
    "AcDbAttributeDefinition": [(R2010, R2018, "280")],
    "Embedded Object": [(R2018, R2018, "101")],
    "AcDbDimension": [
        (R2000, R2018, "41 42 71 72"),
        (R2007, R2018, "73-75"),
        (R2010, R2018, "280"),
    ],
    "AcDbHatch": [(R2004, R2018, "63 421 450-453 460-463 470")],
    "AcDbMText": [(R2004, R2018, "45 63 90 421 431 441"), (R2007, R2018, "46")],
    "AcDbPolyline": [(R2010, R2018, "91")],
    "AcDb2dVertex": [(R2010, R2018, "91")],
    "AcDbRasterImage": [(R2010, R2018, "290")],
    "AcDbWipeout": [(R2010, R2018, "290")],
    "AcDbMLeader": [(R2010, R2018, "270-273")],
    "AcDbMLeaderStyle": [(R2010, R2018, "179 271-273"), (R2013, R2018, "298")],
    "AcDbPlotSettings": [(R2004, R2018, "76-78 333")],
    "AcDbTableStyle": [(R2007, R2018, "1 90 91")],
    "AcDbTable": [(R2007, R2018, "300-302 304")],
    "AcDbViewport": [
        (R2000, R2000, "341"),
        (R2004, R2018, "170 331"),
        (R2007, R2018, _SHADING),
    ],
    "AcDbVisualStyle": [(R2010, R2018, "176 177"), (R13, R2007, "45 174")],
    "AcDbModelDocViewStyle": [(R2018, R2018, "90 300")],
    "AcDbDetailViewStyle": [(R2004, R2018, "62")],
    "AcDbSectionViewStyle": [(R2004, R2018, "62")],
    "AcDbGeoData": [(R13, R2007, "3 4 15-17 42-46 52 54 140 292 293 304"), (R2010, R2018, "92")],
    "AcDbZombieObject": [(R13, R13, "100")],
    "AcDbZombieEntity": [(R13, R13, "100")],
    "AcDbProxyObject": [(R2010, R2018, "161 162"), (R2018, R2018, "71 97")],
    "AcDbProxyEntity": [(R2010, R2018, "160-162"), (R2018, R2018, "71 97")],
}

#: The record types that need no entry in the CLASSES section, besides those of R12.
BUILT_IN = """
    3DSOLID BODY REGION ELLIPSE LEADER MLINE MTEXT OLEFRAME OLE2FRAME RAY XLINE SPLINE TOLERANCE
    LWPOLYLINE HATCH DICTIONARY GROUP MLINESTYLE XRECORD ACAD_PROXY_ENTITY ACAD_PROXY_OBJECT
    LAYOUT ACDBPLACEHOLDER VBA_PROJECT
"""


def header_variables(file):
    """An unknown variable is passed over by AutoCAD, and so it is here."""
    forms, seen = {}, set()
    for name, first, last, groups in HEADER:
        if first <= file.version <= last or name in UNITS:
            forms[name] = groups
        else:
            forms.setdefault(name, None)
    for record in file.within("HEADER"):
        found = {code for code, _ in record.tags}
        groups = forms.get(record.type, found)
        if groups is None:
            is_obsolete = any(row[0] == record.type and row[1] < file.version for row in HEADER)
            yield record, "is obsolete" if is_obsolete else "is not yet of this version"
        elif found | {30} != groups | {30} or not found <= groups:
            yield record, f"has the groups {sorted(found)}"
        if record.type in seen and not record.type.startswith("$CUSTOM"):
            yield record, "is given twice"
        seen.add(record.type)


def record_types(file):
    declared = {*R12_GROUPS, *BUILT_IN.split(), *(each.get(1) for each in file.within("CLASSES"))}
    for record in file.within("BLOCKS", "ENTITIES", "OBJECTS"):
        if file.version == R12 and record.type not in R12_GROUPS:
            yield record, "is not of this version"
        elif record.type not in declared:
            yield record, "has no CLASS"


def _allowed_in_entry(kind, version):
    later = (text for first, text in LATER_ENTRY_GROUPS[kind].items() if first <= version)
    allowed = R12_GROUPS.get(kind, set()) | codes(" ".join(later)) | {100, 330}
    return allowed - {5, 6, 7} if kind == "DIMSTYLE" and version >= R2000 else allowed


def groups(file):
    if file.version == R12:
        for record in file.records:
            found = {code for code, _ in record.tags if code < 1000}
            for code in sorted(found - R12_GROUPS.get(record.type, found)):
                yield record, f"has group {code}"
        return
    allowed = {kind: _allowed_in_entry(kind, file.version) for kind in LATER_ENTRY_GROUPS}
    lacking = {
        (subclass, code)
        for subclass, spans in DATED_GROUPS.items()
        for first, last, text in spans
        for code in codes(text)
        if not first <= file.version <= last
    }
    for record in file.records:
        for subclass, code in sorted(
            {(each or record.type, code) for each, code, _ in record.body}
        ):
            if (subclass, code) in lacking or code not in allowed.get(record.type, [code]):
                yield record, f"has group {code} in {subclass}"


RULES = [header_variables, record_types, groups]
