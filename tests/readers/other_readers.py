"""What ACadSharp and GDAL find in a file, and what its own tags say that they should find."""

import re
import subprocess
from functools import cache
from operator import attrgetter

import numpy as np
from judge.parsing import File

#: One name for the types that a conversion or ACadSharp exchanges.
SAME_TYPE = {"LWPOLYLINE": "POLYLINE", "3DLINE": "LINE", "MLEADER": "MULTILEADER"}
SAME_TYPE["TRACE"] = "SOLID"
#: ACadSharp passes over these types in any file.
UNKNOWN = {"HELIX", "MPOLYGON", "SECTIONOBJECT", "ACAD_PROXY_ENTITY"}
#: ACadSharp's names for some groups that give a place. A z may come from group 38.
PLACES = {
    "LINE": {"StartPoint.X": 10, "StartPoint.Y": 20, "EndPoint.X": 11, "EndPoint.Y": 21},
    "POINT": {"Location.X": 10, "Location.Y": 20},
    "CIRCLE": {"Center.X": 10, "Center.Y": 20, "Radius": 40},
    "ARC": {"Center.X": 10, "Center.Y": 20, "Radius": 40},
    "TEXT": {"InsertPoint.X": 10, "InsertPoint.Y": 20},
    "INSERT": {"InsertPoint.X": 10, "InsertPoint.Y": 20},
}


def stated_entities(path, version):
    """Return the type and some numbers of each entity that ACadSharp should find in `version`.

    The last number of a polyline counts its vertices, and that of an INSERT its attributes.
    In R12, whoever wrote it, ACadSharp lists paperspace and attributes among the modelspace's
    entities, and passes over some dimensions. So R12 is compared without any of these.
    """
    found, is_shown = [], False
    for record in File(path.read_bytes()).within("ENTITIES"):
        if record.type == "VERTEX" or (record.type == "ATTRIB" and version != "R12"):
            if is_shown:
                found[-1][-1] += 1
        elif record.type not in ("ATTRIB", "SEQEND"):
            kind = SAME_TYPE.get(record.type, record.type)
            is_shown = version == "R12" or not record.flags(67)
            has_block_attributes = record.all(330, "AcDbMLeader")  # ACadSharp drops such a leader
            if is_shown and _is_compared(kind, version) and not has_block_attributes:
                found.append([kind, *map(record.number, PLACES.get(kind, {}).values())])
                if kind in ("POLYLINE", "INSERT"):
                    found[-1].append(len(record.all(10)) if record.type == "LWPOLYLINE" else 0)
    return found


def _is_compared(kind, version):
    unsteady = ("ATTRIB", "SEQEND", "VIEWPORT", "DIMENSION") if version == "R12" else ()
    return kind not in UNKNOWN and kind not in unsteady


@cache
def _runtime():
    from acadsharp import native

    return native.load()


def acadsharp_entities(path, version):
    """Return the same as `stated_entities`."""
    found = []
    with _runtime().read(path, format="dxf") as document:
        for entity in document.Entities:
            kind = SAME_TYPE.get(entity.ObjectName, entity.ObjectName)
            if not _is_compared(kind, version):
                continue
            found.append([kind, *(attrgetter(name)(entity) for name in PLACES.get(kind, ()))])
            if kind == "POLYLINE":
                faces = len(entity.Faces) if "Polyface" in entity.type_name else 0
                found[-1].append(len(entity.Vertices) + faces)
            elif kind == "INSERT":
                found[-1].append(len(entity.Attributes) if version != "R12" else 0)
    return found


def has_spline_edges(path):
    return any(hatch.get(95) for hatch in File(path.read_bytes()).of_type("HATCH"))


def gdal_extents(path):
    """Return each feature's lowest and highest x and y as a row, or raise RuntimeError."""
    command = ["ogrinfo", "-ro", "-al", "-q", "-fields=NO", "-geom=ISO_WKT", str(path)]
    done = subprocess.run(command, capture_output=True, timeout=300)
    if done.returncode or re.search(rb"^ERROR", done.stderr, re.MULTILINE):
        raise RuntimeError(done.stderr.decode("ascii", "replace"))
    rows = []
    for shape in re.findall(r"^  [A-Z]+ (?:Z )?(\(.*)", done.stdout.decode("latin-1"), re.M):
        points = re.sub(r"[()]|\b[A-Z]+\b", "", shape).split(",")
        plan = np.array([point.split()[:2] for point in points if point.strip()], float)
        rows.append([*plan.min(0), *plan.max(0)])
    return np.array(rows).reshape(-1, 4)
