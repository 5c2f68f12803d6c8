"""The form of single records: markers, required groups, counts, and what differs by version."""

import re

from .parsing import R12, R2000, R2004, R2007, R2010, R2013, R2018
from .vocabulary import codes

#: The subclass markers after AcDbEntity or AcDbSymbolTableRecord, without their "AcDb".
MARKERS = {
    "3DFACE": "Face",
    "ARC": "Circle Arc",
    "ATTDEF": "Text AttributeDefinition",
    "ATTRIB": "Text Attribute",
    "BLOCK": "BlockBegin",
    "CIRCLE": "Circle",
    "DIMENSION": r"Dimension( \w+Dimension)*",
    "ELLIPSE": "Ellipse",
    "ENDBLK": "BlockEnd",
    "HATCH": "Hatch",
    "INSERT": "BlockReference|MInsertBlock",
    "LEADER": "Leader",
    "LINE": "Line",
    "LWPOLYLINE": "Polyline",
    "MTEXT": "MText",
    "POINT": "Point",
    "POLYLINE": "2dPolyline|3dPolyline|PolyFaceMesh|PolygonMesh",
    "SEQEND": "",
    "SHAPE": "Shape",
    "SOLID": "Trace",
    "SPLINE": "Spline",
    "TEXT": "Text Text",
    "TRACE": "Trace",
    "VERTEX": r"Vertex \w+Vertex|FaceRecord",
    "VIEWPORT": "Viewport",
    "APPID": "RegAppTableRecord",
    "BLOCK_RECORD": "BlockTableRecord",
    "DIMSTYLE": "DimStyleTableRecord",
    "LAYER": "LayerTableRecord",
    "LTYPE": "LinetypeTableRecord",
    "STYLE": "TextStyleTableRecord",
    "UCS": "UCSTableRecord",
    "VIEW": "ViewTableRecord",
    "VPORT": "ViewportTableRecord",
}
_DIMENSION_MARKERS = [
    *("AlignedDimension RotatedDimension", "AlignedDimension", "2LineAngularDimension"),
    *("DiametricDimension", "RadialDimension", "3PointAngularDimension", "OrdinateDimension"),
]

#: The groups that the reference does not call optional, and that CAD-written files always hold.
REQUIRED = {
    kind: codes(text)
    for kind, text in {
        "3DFACE": "10-13",
        "ARC": "10 40 50 51",
        "ATTDEF": "1 2 3 10 40 70",
        "ATTRIB": "1 2 10 40 70",
        "BLOCK": "2 10 70",
        "CIRCLE": "10 40",
        "DIMENSION": "10 70",
        "ELLIPSE": "10 11 40-42",
        "HATCH": "2 70 71 75 76 91 98",
        "INSERT": "2 10",
        "LINE": "10 11",
        "LWPOLYLINE": "10 90",
        "MTEXT": "1 10 40",
        "POINT": "10",
        "SOLID": "10-13",
        "SPLINE": "70 71",
        "TEXT": "1 10 40",
        "TRACE": "10-13",
        "VERTEX": "10",
        "VIEWPORT": "10 40 41 68 69",
        "TABLE": "2 70",
        "APPID": "2 70",
        "DIMSTYLE": "2 70",
        "LAYER": "2 6 62 70",
        "LTYPE": "2 3 40 70 72 73",
        "STYLE": "2 3 40 41 50 70 71",
        "UCS": "2 10-12 70",
        "VIEW": "2 10-12 40 41 70",
        "VPORT": "2 10-12 40 41 70",
    }.items()
}

#: Groups that a record has from a version on, in every one of the twin files.
LATER_REQUIRED = {
    "LAYER": [(R2000, 390)],
    "MULTILEADER": [(R2010, 270)],
    "MLEADERSTYLE": [(R2010, 179)],
    "TABLESTYLE": [(R2007, 90)],
    "ACDBDETAILVIEWSTYLE": [(R2004, 62)],
    "ACDBSECTIONVIEWSTYLE": [(R2004, 62)],
}

#: A group that gives a count, and the group that it counts.
COUNTS = {"LWPOLYLINE": {90: 10}, "SPLINE": {72: 40, 73: 10, 74: 11}, "LTYPE": {73: 49}}


def _expected_markers(record):
    if record.type == "DIMENSION" and record.flags() & 7 < 7:
        return f"Dimension {_DIMENSION_MARKERS[record.flags() & 7]}"
    if record.type == "POLYLINE":
        by_flag = {64: "PolyFaceMesh", 16: "PolygonMesh", 8: "3dPolyline"}
        return next((name for bit, name in by_flag.items() if record.flags() & bit), "2dPolyline")
    return MARKERS.get(record.type, ".*")


def markers(file):
    if file.version == R12:
        return
    for record in file.entities + file.entries:
        first, *rest = [name.removeprefix("AcDb") for name in record.all(100)] or [None]
        base = "SymbolTableRecord" if record.section == "TABLES" else "Entity"
        if first != base or not re.fullmatch(_expected_markers(record), " ".join(rest)):
            yield record, f"has the markers {[first, *rest]}"


def misplaced_groups(file):
    """Handles come before the first marker, and layer and look after AcDbEntity."""
    if file.version == R12:
        return
    for record in file.entities + file.entries:
        homes = {105 if record.type == "DIMSTYLE" else 5: ""}
        if record.type in MARKERS and record.section != "TABLES":
            homes |= dict.fromkeys((6, 8, 62, 67, 370), "AcDbEntity")
        for subclass, code, _ in record.body if record.get(100) else []:
            if homes.get(code, subclass) != subclass:
                yield record, f"has group {code} in {subclass or 'front of its markers'}"


def required_groups(file):
    for record in file.within("TABLES", "BLOCKS", "ENTITIES"):
        needed = REQUIRED.get(record.type, set())
        if record.section != "TABLES":
            needed = needed | {8}
        for code in sorted(needed - {code for _, code, _ in record.body}):
            yield record, f"lacks group {code}"


def counts(file):
    for record in file.of_type(*COUNTS):
        for stating, counted in COUNTS[record.type].items():
            if record.flags(stating) != len(record.all(counted)):
                yield record, f"group {stating} does not count the groups {counted}"


def shapes(file):
    """What a CAD program cannot construct."""
    for record in file.entities:
        if record.type == "ELLIPSE" and not 0 < record.number(40) <= 1 + 1e-9:
            yield record, "has a ratio outside 0 to 1"
        if record.type == "INSERT" and not all(record.number(code, 1) for code in (41, 42, 43)):
            yield record, "has a scale of 0"
        knots, points = (
            (len(record.all(code)) for code in (40, 10)) if record.type == "SPLINE" else (0, 0)
        )
        if points and knots != points + record.flags(71) + 1:
            yield record, "has knots that do not suit its control points"
        if record.get(230) and not any(record.number(code) for code in (210, 220, 230)):
            yield record, "has an extrusion of no length"


def dimension_styles(file):
    for record in file.of_type("DIMSTYLE"):
        if len(record.all(70)) > (2 if file.version >= R2007 else 1):
            yield record, "has a group 70 too many"


def attributes(file):
    """In R2018, a 71 after the attribute's marker is its type, and no longer the text's flags."""
    for record in file.of_type("ATTRIB", "ATTDEF"):
        for subclass, code, value in record.body:
            is_type = file.version >= R2018 and subclass.startswith("AcDbAttribute") and code == 71
            types = ("2", "4") if record.get(101) else ("1",)  # by whether an MTEXT is embedded
            if is_type and value.strip() not in types:
                yield record, f"has the type {value.strip()}"


def viewports(file):
    """Up to R14, the view is in extended data."""
    for record in file.of_type("VIEWPORT"):
        if file.version < R2000 and (1000, "MVIEW") not in record.extended:
            yield record, "has no view in its extended data"
        if file.version >= R2000 and record.get(45) is None:
            yield record, "has no view in its groups"


def visual_styles(file):
    for record in file.of_type("VISUALSTYLE"):
        if file.version >= R2010 and record.get(176) is None:
            yield record, "has the form of R2007"
        elif file.version >= R2010 and (len(record.all(70)) > 1) != (file.version >= R2013):
            yield record, "has the form of another version"


def later_forms(file):
    for record in file.of_type(*LATER_REQUIRED):
        for first, code in LATER_REQUIRED[record.type]:
            if file.version >= first and record.get(code) is None:
                yield record, f"lacks group {code}"
        style = [code for subclass, code, _ in record.body if subclass == "AcDbModelDocViewStyle"]
        if file.version >= R2018 and style and 300 not in style:
            yield record, "lacks its display name, group 300"


class _Cursor:
    def __init__(self, tags):
        self.tags, self.at = tags, 0

    def next_code(self):
        return self.tags[self.at][0] if self.at < len(self.tags) else None

    def take(self, *expected):
        """Pass these groups, and return the last one's value."""
        for code in expected:
            if self.next_code() != code:
                raise ValueError(f"has group {self.next_code()} where {code} is expected")
            self.at += 1
        return self.tags[self.at - 1][1]

    def count(self, code):
        return range(int(self.take(code)))

    def optional(self, *expected):
        if self.next_code() == expected[0]:
            self.take(*expected)


def _spline_edge(cursor, version):
    cursor.take(94, 73, 74)
    knots, points = cursor.count(95), cursor.count(96)
    cursor.take(*(40 for _ in knots))
    for _ in points:
        cursor.take(10, 20)
        cursor.optional(42)
    if version >= R2010:  # unconfirmed: no older CAD-written file at hand has a spline edge
        for _ in cursor.count(97):
            cursor.take(11, 21)
        cursor.optional(12, 22)
        cursor.optional(13, 23)


_EDGES = {1: (10, 20, 11, 21), 2: (10, 20, 40, 50, 51, 73), 3: (10, 20, 11, 21, 40, 50, 51, 73)}


def _boundary_path(cursor, version):
    if int(cursor.take(92)) & 2:
        cursor.take(72, 73)
        for _ in cursor.count(93):
            cursor.take(10, 20)
            cursor.optional(42)
    else:
        for _ in cursor.count(93):
            if (kind := int(cursor.take(72))) in _EDGES:
                cursor.take(*_EDGES[kind])
            else:
                _spline_edge(cursor, version)
    cursor.take(*(330 for _ in cursor.count(97)))


def hatches(file):
    """AutoCAD reads a hatch's groups in a fixed order, and stops at "expected group code 97"."""
    for record in file.of_type("HATCH"):
        cursor = _Cursor([tag[1:] for tag in record.body if tag[0] == "AcDbHatch"])
        try:
            cursor.take(100, 10, 20, 30, 210, 220, 230, 2)
            is_solid = int(cursor.take(70))
            cursor.take(71)
            for _ in cursor.count(91):
                _boundary_path(cursor, file.version)
            cursor.take(75, 76)
            if not is_solid:
                cursor.take(52, 41, 77)
                for _ in cursor.count(78):
                    cursor.take(53, 43, 44, 45, 46)
                    cursor.take(*(49 for _ in cursor.count(79)))
            cursor.optional(47)
            for _ in cursor.count(98):
                cursor.take(10, 20)
        except ValueError as error:
            yield record, str(error)


RULES = [
    *(
        markers,
        misplaced_groups,
        required_groups,
        counts,
        shapes,
        dimension_styles,
        attributes,
        viewports,
    ),
    *(visual_styles, later_forms, hatches),
]
