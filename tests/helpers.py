"""Drawings written tag by tag, and arithmetic that owes nothing to the package."""

import io
import json
import math
import os
import re
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import ezdxf_ocs_addon as ocs

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "plate_r10.dxf"
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))
COMMAND = [sys.executable, "-m", "ezdxf_ocs_addon"]

DOWN = {"extrusion": (0, 0, -1)}
FLIP = "210 0 220 0 230 -1"

RELEASE_1 = (
    b"EXTENTS,1\r\n0,9,0,8\r\nMODEGRID,1\r\n0,0.5\r\nLAYERC,1\r\n0,15,3"
    + b",255" * 13
    + (b"\r\n255" + b",255" * 15) * 7
    + b"\r\nLINE,2\r\n1,2,3,4\r\nARC,1\r\n5,5,2,270,0\r\nTEXT,1\r\n1,4,0.75,30\r\nA, B\r\n"
    b"BLOCK,1\r\n6,1\r\nPIN\r\nPOINT,1\r\n7,1\r\nENDBLK,1\r\nINSERT,1\r\n10,0,2,2,90\r\nPIN\r\n"
    b"REPEAT,1\r\nCIRCLE,1\r\n0,7,1\r\nENDREP,1\r\n2,1,5,0\r\nLOAD,1\r\nES\r\n"
    b"SHAPE,1\r\n6,6,1,30,131\r\nSOLID,1\r\n0,0,1,0\r\n0,1,1,1\r\n\x1a,255,255"
)

coordinates = st.floats(-1000, 1000)
points = st.tuples(coordinates, coordinates, coordinates)
extrusions = st.one_of(
    st.sampled_from([(0, 0, 1), (0, 0, -1), (1, 0, 0), (0, 1e-8, -1), (0, 0, 5)]),
    points.filter(lambda vector: math.hypot(*vector) > 0.01),
)

needs_gdal = pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL's ogrinfo is missing")


def cases_with(*fields):
    return [name for name, case in EXPECTED.items() if not case.keys().isdisjoint(fields)]


def corpus(pattern, variable="EZDXF_OCS_CORPUS"):
    """Return other people's drawings as test parameters."""
    folder = os.environ.get(variable)
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"{variable} is not set"))]
    paths = [path for path in sorted(Path(folder).glob(pattern)) if path.suffix.lower() == ".dxf"]
    assert paths, f"{folder} holds no {pattern}"
    return [pytest.param(path, id=path.relative_to(folder).as_posix()) for path in paths]


def wide(pattern):
    return corpus(pattern, "EZDXF_OCS_WIDE")


def work(pattern):
    return corpus(pattern, "EZDXF_OCS_WORK")


def dxf(
    entities, version="AC1006", *, header="", tables="", blocks="", objects="", encoding="cp1252"
):
    """Build a file from tags separated by blanks. "~" is an empty value."""
    variables = f"9 $ACADVER 1 {version} {header}" if version else header
    sections = {"HEADER": variables, "TABLES": tables, "BLOCKS": blocks}
    text = "".join(
        f"0 SECTION 2 {name} {tags} 0 ENDSEC " for name, tags in sections.items() if tags
    )
    last = f"0 SECTION 2 OBJECTS {objects} 0 ENDSEC" if objects else ""
    words = f"{text} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC {last} 0 EOF".split()
    return "".join(f"{word.strip('~')}\n" for word in words).encode(encoding)


def as_binary(data):
    """Convert a simple ASCII file to the binary form of Release 12."""
    lines, result = data.splitlines(), b"AutoCAD Binary DXF\r\n\x1a\0"
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        result += bytes([code]) if code < 255 else struct.pack("<BH", 255, code)
        if 10 <= code < 60 or 210 <= code < 240:
            result += struct.pack("<d", float(value))
        else:
            result += struct.pack("<h", int(value)) if 60 <= code < 80 else value + b"\0"
    return result


def load(data, **options):
    return ocs.read(io.BytesIO(data), **options)


def saved(folder, data, name="drawing.dxf"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def rules(doc_or_path):
    return set(ocs.audit(doc_or_path).rule_counts)


def messages(doc_or_path, rule):
    return "\n".join(f.message for f in ocs.audit(doc_or_path).findings if f.rule == rule)


def assert_close(actual, expected, tolerance=1e-9):
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_same_cloud(actual, expected, tolerance=1e-7):
    """Each point of either set has a twin in the other."""
    gaps = np.linalg.norm(np.asarray(actual)[:, None] - np.asarray(expected)[None], axis=2)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) <= tolerance


def reference_axes(extrusion):
    z_axis = np.array(extrusion, float) / math.hypot(*extrusion)
    is_steep = abs(z_axis[0]) < 1 / 64 and abs(z_axis[1]) < 1 / 64
    x_axis = np.cross((0, 1, 0) if is_steep else (0, 0, 1), z_axis)
    x_axis /= np.linalg.norm(x_axis)
    return np.array([x_axis, np.cross(z_axis, x_axis), z_axis])


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=120, **options)


def gdal_geometries(path):
    """Return the points of each feature as GDAL reads them, in 3D."""
    command = ["ogrinfo", "-ro", "-al", "-q", "-fields=NO", str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    features = []
    for line in (line for line in output.splitlines() if line.endswith(")") and "=" not in line):
        bare = re.sub(r"[()]|\b[A-Z]+\b", "", line)
        features.append([[*map(float, point.split()), 0.0][:3] for point in bare.split(",")])
    return features
