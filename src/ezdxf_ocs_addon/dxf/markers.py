"""The subclass markers of each record type. AutoCAD discards a drawing with a wrong one.

From Release 13 on, a record's groups are divided by markers (group 100), which name its classes
from the general to the special. Some types have several forms, told apart by group 70.

>>> markers_of("ARC")
('AcDbEntity', 'AcDbCircle', 'AcDbArc')
>>> markers_of("POLYLINE", flags=8)
('AcDbEntity', 'AcDb3dPolyline')

In the tables here, one text holds a whole sequence of markers, with spaces between them.
"""

from __future__ import annotations

from collections.abc import Sequence

from ezdxf.lldxf.const import DXF12

#: The first marker of every entity. Its layer, colour and linetype follow.
ENTITY_MARKER = "AcDbEntity"
DICTIONARY_MARKER = "AcDbDictionary"
#: A 3DSOLID's last marker, which came with Release 2007.
SOLID_3D_MARKER = "AcDb3dSolid"
#: The marker of what the styles of detail views and of section views have in common.
VIEW_STYLE_MARKER = "AcDbModelDocViewStyle"
PLOT_SETTINGS_MARKER = "AcDbPlotSettings"

#: The types that have a single subclass of their own, so that lost markers can be restored.
SUBCLASSES = {
    "LWPOLYLINE": "AcDbPolyline",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
    "MTEXT": "AcDbMText",
    "HATCH": "AcDbHatch",
    "MPOLYGON": "AcDbMPolygon",
    "LEADER": "AcDbLeader",
    "MLINE": "AcDbMline",
    "RAY": "AcDbRay",
    "XLINE": "AcDbXline",
    "TOLERANCE": "AcDbFcf",
    "IMAGE": "AcDbRasterImage",
    "WIPEOUT": "AcDbWipeout",
    "MESH": "AcDbSubDMesh",
    "3DSOLID": "AcDbModelerGeometry",
    "REGION": "AcDbModelerGeometry",
    "BODY": "AcDbModelerGeometry",
    "VIEWPORT": "AcDbViewport",
}

#: The later name of each marker that Release 13 called otherwise.
NEW_MARKERS = {"AcDbZombieEntity": "AcDbProxyEntity", "AcDbZombieObject": "AcDbProxyObject"}

#: The sequences that may follow `ENTITY_MARKER`, by keyword. The plainest comes first.
_ENTITIES: dict[str, tuple[str, ...]] = {
    **{keyword: (marker,) for keyword, marker in SUBCLASSES.items()},
    "LINE": ("AcDbLine",),
    "POINT": ("AcDbPoint",),
    "CIRCLE": ("AcDbCircle",),
    "ARC": ("AcDbCircle AcDbArc",),
    "SOLID": ("AcDbTrace",),
    "TRACE": ("AcDbTrace",),
    "3DFACE": ("AcDbFace",),
    "SHAPE": ("AcDbShape",),
    "TEXT": ("AcDbText AcDbText",),
    "ATTRIB": ("AcDbText AcDbAttribute",),
    "ATTDEF": ("AcDbText AcDbAttributeDefinition",),
    "INSERT": ("AcDbBlockReference", "AcDbMInsertBlock"),
    "SEQEND": ("",),
    "BLOCK": ("AcDbBlockBegin",),
    "ENDBLK": ("AcDbBlockEnd",),
    "WIPEOUT": ("AcDbWipeout", "AcDbRasterImage AcDbWipeout"),
    "3DSOLID": ("AcDbModelerGeometry", f"AcDbModelerGeometry {SOLID_3D_MARKER}"),
    "POLYLINE": ("AcDb2dPolyline",),
    "VERTEX": ("AcDbVertex AcDb2dVertex",),
}
#: The sequences that replace those above where all the bits of their key are set in group 70.
_ENTITIES_BY_FLAGS = {
    "POLYLINE": {8: "AcDb3dPolyline", 16: "AcDbPolygonMesh", 64: "AcDbPolyFaceMesh"},
    "VERTEX": {
        192: "AcDbVertex AcDbPolyFaceMeshVertex",
        128: "AcDbFaceRecord",
        64: "AcDbVertex AcDbPolygonMeshVertex",
        32: "AcDbVertex AcDb3dPolylineVertex",
    },
}
#: The bits of a DIMENSION's group 70 that hold the number of its kind.
_DIMENSION_KIND_BITS = 0b1111
#: What follows "AcDbDimension", by that number.
_DIMENSION_KINDS = {
    0: "AcDbAlignedDimension AcDbRotatedDimension",
    1: "AcDbAlignedDimension",
    2: "AcDb2LineAngularDimension",
    3: "AcDbDiametricDimension",
    4: "AcDbRadialDimension",
    5: "AcDb3PointAngularDimension",
    6: "AcDbOrdinateDimension",
}
#: What follows "AcDbSymbolTableRecord" in each kind of table entry.
_TABLE_ENTRIES = {
    "LAYER": "AcDbLayerTableRecord",
    "LTYPE": "AcDbLinetypeTableRecord",
    "STYLE": "AcDbTextStyleTableRecord",
    "DIMSTYLE": "AcDbDimStyleTableRecord",
    "APPID": "AcDbRegAppTableRecord",
    "UCS": "AcDbUCSTableRecord",
    "VIEW": "AcDbViewTableRecord",
    "VPORT": "AcDbViewportTableRecord",
    "BLOCK_RECORD": "AcDbBlockTableRecord",
}
#: The whole sequences of records that are neither entities nor table entries.
_OTHER_RECORDS = {
    "TABLE": ("AcDbSymbolTable", "AcDbSymbolTable AcDbDimStyleTable"),
    "DICTIONARY": (DICTIONARY_MARKER,),
    "ACDBDICTIONARYWDFLT": (DICTIONARY_MARKER, f"{DICTIONARY_MARKER} AcDbDictionaryWithDefault"),
}


def markers_of(keyword: str, flags: int = 0) -> tuple[str, ...]:
    """Return the markers to write for a record whose group 70 is `flags`; none if unknown."""
    allowed = _allowed_sequences(keyword, flags)
    return tuple(allowed[0].split()) if allowed else ()


def are_right(markers: Sequence[str], keyword: str, flags: int, version: str) -> bool:
    """Tell whether `markers` are those of a record whose group 70 is `flags`.

    Release 12 has none. In later versions, none are right for a type that is not listed here.
    """
    if version == DXF12:
        return not markers
    return " ".join(markers) in _allowed_sequences(keyword, flags)


def has_subclasses(keyword: str) -> bool:
    """Tell whether records of a type are known to need markers."""
    return bool(_allowed_sequences(keyword, 0))


def _allowed_sequences(keyword: str, flags: int) -> Sequence[str]:
    """Return each whole sequence of markers that a record may have."""
    if keyword in _TABLE_ENTRIES:
        return [f"AcDbSymbolTableRecord {_TABLE_ENTRIES[keyword]}"]
    if keyword in _OTHER_RECORDS:
        return _OTHER_RECORDS[keyword]
    return [f"{ENTITY_MARKER} {own}".strip() for own in _entity_sequences(keyword, flags)]


def _entity_sequences(keyword: str, flags: int) -> Sequence[str]:
    """Return each sequence that may follow `ENTITY_MARKER`."""
    if keyword == "DIMENSION":
        kind = _DIMENSION_KINDS.get(flags & _DIMENSION_KIND_BITS, "")
        return [f"AcDbDimension {kind}"]
    by_flags = _ENTITIES_BY_FLAGS.get(keyword, {})
    flagged = [markers for bits, markers in by_flags.items() if flags & bits == bits]
    return flagged or _ENTITIES.get(keyword, ())
