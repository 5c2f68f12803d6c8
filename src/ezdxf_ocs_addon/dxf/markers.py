"""The subclass markers of each record type. AutoCAD discards a drawing with a wrong one."""

from __future__ import annotations

from collections.abc import Sequence

from ezdxf.lldxf.const import DXF12

#: The types that have a single subclass of their own, so that markers can be restored.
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


#: Release 13 had other names for these.
NEW_MARKERS = {"AcDbZombieEntity": "AcDbProxyEntity", "AcDbZombieObject": "AcDbProxyObject"}

#: What may follow AcDbEntity.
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
    "3DSOLID": ("AcDbModelerGeometry", "AcDbModelerGeometry AcDb3dSolid"),
    "POLYLINE": ("AcDb2dPolyline",),
    "VERTEX": ("AcDbVertex AcDb2dVertex",),
}
#: By the first of these flags that is set in group 70.
_KINDS = {
    "POLYLINE": {8: "AcDb3dPolyline", 16: "AcDbPolygonMesh", 64: "AcDbPolyFaceMesh"},
    "VERTEX": {
        192: "AcDbVertex AcDbPolyFaceMeshVertex",
        128: "AcDbFaceRecord",
        64: "AcDbVertex AcDbPolygonMeshVertex",
        32: "AcDbVertex AcDb3dPolylineVertex",
    },
}
#: By the number in the low bits of group 70.
_DIMENSIONS = {
    0: "AcDbAlignedDimension AcDbRotatedDimension",
    1: "AcDbAlignedDimension",
    2: "AcDb2LineAngularDimension",
    3: "AcDbDiametricDimension",
    4: "AcDbRadialDimension",
    5: "AcDb3PointAngularDimension",
    6: "AcDbOrdinateDimension",
}
_TABLE_ENTRIES = {
    **{"LAYER": "Layer", "LTYPE": "Linetype", "STYLE": "TextStyle", "DIMSTYLE": "DimStyle"},
    **{"APPID": "RegApp", "UCS": "UCS", "VIEW": "View", "VPORT": "Viewport"},
    "BLOCK_RECORD": "Block",
}
_OTHERS = {
    "TABLE": ("AcDbSymbolTable", "AcDbSymbolTable AcDbDimStyleTable"),
    "DICTIONARY": ("AcDbDictionary",),
    "ACDBDICTIONARYWDFLT": ("AcDbDictionary", "AcDbDictionary AcDbDictionaryWithDefault"),
}


def are_right(markers: Sequence[str], keyword: str, flags: int, version: str) -> bool:
    """`flags` is the record's group 70. Of a type that is not listed here, none are right."""
    if version == DXF12:
        return not markers
    return " ".join(markers) in _choices(keyword, flags)


def has_subclasses(keyword: str) -> bool:
    return bool(_choices(keyword, 0))


def _choices(keyword: str, flags: int) -> Sequence[str]:
    if keyword in _TABLE_ENTRIES:
        return (f"AcDbSymbolTableRecord AcDb{_TABLE_ENTRIES[keyword]}TableRecord",)
    if keyword == "DIMENSION":
        own: Sequence[str] = (f"AcDbDimension {_DIMENSIONS.get(flags & 15, '')}",)
    elif keyword in _ENTITIES:
        kinds = _KINDS.get(keyword, {}).items()
        own = [markers for flag, markers in kinds if flags & flag == flag] or _ENTITIES[keyword]
    else:
        return _OTHERS.get(keyword, ())
    return [f"AcDbEntity {markers}".strip() for markers in own]
