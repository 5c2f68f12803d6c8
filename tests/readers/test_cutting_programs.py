"""OpenSCAD and trimesh find in a flat copy the area that Shapely finds in its source.

The source's curves come from ezdxf alone, and Shapely alone decides what is a closed part.
GDAL finds in each copy the length that its report gives.
"""

import math
import re
import shutil
import subprocess
from collections import Counter
from functools import cache, reduce
from typing import NamedTuple

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import disassemble, path, recover
from helpers import CASES, corpus, reference_axes, wide, work

import ezdxf_ocs_addon as ocs

OUTLINES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
#: Cut too, but ezdxf does not draw them as their outlines.
OTHERS = ("SOLID", "TRACE", "3DFACE", "MESH", "MLINE", "HELIX")


def openscad_area(copy):
    if not shutil.which("openscad"):
        pytest.skip("OpenSCAD is missing")
    script, picture = copy.with_suffix(".scad"), copy.with_suffix(".svg")
    x, y, _ = ezdxf.readfile(copy).header["$EXTMIN"]  # its SVG has only six digits
    script.write_text(f'translate([{-x}, {-y}]) import("{copy.name}", $fn=360);')
    command = ["openscad", "-o", picture.name, script.name]
    subprocess.run(command, cwd=copy.parent, capture_output=True, timeout=120, check=True)
    rings = (
        np.array(re.findall(r"(\S+),(\S+)", ring), float)
        for ring in re.findall(r"M ([^z]*)z", picture.read_text())
    )
    return filled([shapely.Polygon(ring) for ring in rings if len(ring) > 2]).area


def trimesh_area(copy):
    trimesh = pytest.importorskip("trimesh", reason="trimesh is missing")
    return trimesh.load_path(copy).area


def gdal_length(copy):
    """GDAL draws arcs as chords, here of one degree, which are shorter by 1.3e-5 at most."""
    if not shutil.which("ogrinfo"):
        pytest.skip("GDAL is missing")
    settings = ["--config", "OGR_ARC_STEPSIZE", "1", "--config", "OGR_WKT_PRECISION", "17"]
    command = ["ogrinfo", "-ro", "-al", "-q", "-fields=NO", "-geom=ISO_WKT", *settings, copy]
    done = subprocess.run(command, capture_output=True, timeout=300, check=True)
    shapes = re.findall(r"^  ([A-Z]+ (?:Z )?\(.*)", done.stdout.decode("latin-1"), re.M)
    return sum(shapely.from_wkt(shape).length for shape in shapes)


PROGRAMS = [
    pytest.param(openscad_area, {"segments": True}, id="openscad-segments"),
    pytest.param(openscad_area, {"segments": True, "join": True}, id="openscad-joined-segments"),
    pytest.param(trimesh_area, {"join": True}, id="trimesh-join"),
]


def filled(polygons):
    """What lies inside an odd number of them."""
    return reduce(shapely.symmetric_difference, shapely.make_valid(polygons))


def source_lines(source, normal, precision):
    doc, _ = recover.readfile(source)
    dark = {layer.dxf.name.lower() for layer in doc.layers if layer.is_off() or layer.is_frozen()}
    for reference in doc.query("INSERT"):  # ezdxf divides by it
        reference.dxf.zscale = reference.dxf.zscale or 1
    drawn = (e for e in doc.modelspace() if e.dxftype() in (*OUTLINES, *OTHERS, "INSERT"))
    for entity in disassemble.recursive_decompose(drawn):
        kind = entity.dxftype()
        if kind in OTHERS or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
            pytest.skip(f"it has a {kind} with faces or several lines")
        if kind in OUTLINES and entity.dxf.layer.lower() not in dark and not entity.dxf.invisible:
            curve = entity if kind in ("SPLINE", "ELLIPSE") else path.make_path(entity)
            points = np.array([point.xyz for point in curve.flattening(precision)]).reshape(-1, 3)
            if len(points) > 1 and np.ptp(points, axis=0).max() > precision:
                yield points @ reference_axes(normal)[:2].T


class Part(NamedTuple):
    area: float
    #: How far off a program may be, as it draws arcs as chords.
    slack: float


@cache
def part_or_skip(source):
    try:
        return closed_part(source)
    except pytest.skip.Exception as skip:
        return skip.msg


def closed_part(source):
    """Skip unless each end meets one other, and the outlines neither cross nor touch."""
    try:
        report = ocs.flatten(source, dry_run=True)
        lines = list(source_lines(source, report.normal, report.tolerance / 10))
    except ezdxf.DXFError as refusal:
        pytest.skip(f"no flat part: {refusal}")
    if not lines:
        pytest.skip("it has no outline")
    ends = np.array([line[end] for line in lines for end in (0, -1)])
    tree = shapely.STRtree(shapely.points(ends))
    meeting = np.arange(len(ends))
    np.minimum.at(meeting, *tree.query(tree.geometries, "dwithin", report.tolerance))
    if set(Counter(meeting.tolist()).values()) != {2}:
        pytest.skip("it has open ends or branches")
    for line, pair in zip(lines, ends[meeting].reshape(-1, 2, 2), strict=True):
        line[[0, -1]] = pair
    outlines = shapely.line_merge(shapely.MultiLineString(lines))
    rings = shapely.get_parts(outlines)
    if not (outlines.is_simple and shapely.is_ring(rings).all()):
        pytest.skip("its outlines cross or touch")
    polygons = [shapely.Polygon(ring.coords) for ring in rings]
    slack = outlines.length * report.tolerance + 1.5e-3 * shapely.area(polygons).sum()
    return Part(filled(polygons).area, slack)


@pytest.mark.parametrize(("area_in", "options"), PROGRAMS)
@pytest.mark.parametrize("source", [*work("parts/*"), *wide("*/*")])
def test_real_parts(source, area_in, options, tmp_path):
    if isinstance(part := part_or_skip(source), str):
        pytest.skip(part)
    ocs.flatten(source, tmp_path / "copy.dxf", **options)
    assert area_in(tmp_path / "copy.dxf") == pytest.approx(part.area, abs=part.slack)


def rounded_plate(doc):
    corner = math.tan(math.pi / 8)
    outline = [(0, 0, 0), (50, 0, corner), (60, 10, 0), (60, 40, 0), (0, 40, 0)]
    doc.modelspace().add_lwpolyline(outline, "xyb", close=True)
    doc.modelspace().add_circle((-20, 20), 5, {"extrusion": (0, 0, -1)})
    return 60 * 40 - (100 - 25 * math.pi) - 25 * math.pi


def standing_plate_with_a_notch(doc):
    outline = [(0, 0, 0), (10, 0, -1), (30, 0, 0), (40, 0, 0), (40, 25, 0), (0, 25, 0)]
    doc.modelspace().add_lwpolyline(outline, "xyb", close=True, dxfattribs={"extrusion": (1, 0, 0)})
    return 40 * 25 - 50 * math.pi


def mirrored_blocks(doc):
    block = doc.blocks.new("HALF")
    block.add_arc((0, 0), 4, 0, 180)
    block.add_line((4, 0), (-4, 0))
    doc.modelspace().add_ellipse((0, 0), (40, 0), 0.5)
    doc.modelspace().add_blockref("HALF", (-15, 0), {"xscale": -1, "rotation": 30})
    doc.modelspace().add_blockref("HALF", (15, 0), {"xscale": 2, "yscale": -1})
    return 800 * math.pi - 8 * math.pi - 16 * math.pi


def parabolic_arch(doc):
    doc.modelspace().add_open_spline([(0, 0), (15, 40), (30, 0)], degree=2)
    doc.modelspace().add_line((0, 0), (30, 0))
    return 2 / 3 * 30 * 20


@pytest.mark.parametrize(("area_in", "options"), PROGRAMS)
@pytest.mark.parametrize(
    "build", [rounded_plate, standing_plate_with_a_notch, mirrored_blocks, parabolic_arch]
)
def test_built_parts(build, area_in, options, doc, tmp_path):
    area = build(doc)
    doc.saveas(source := tmp_path / "part.dxf")
    assert closed_part(source).area == pytest.approx(area, rel=2e-4)
    ocs.flatten(source, tmp_path / "copy.dxf", **options)
    assert area_in(tmp_path / "copy.dxf") == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize(("area_in", "options"), PROGRAMS[1:])
@pytest.mark.parametrize(
    ("name", "more", "area"),
    [
        ("slot_with_gap", {"gap": 0.5}, 40 + 4 * math.pi),
        ("slot_with_doubles", {}, 40 + 4 * math.pi),
        ("hidden_face_edges", {}, 800),
        ("front_plane", {"units": "mm"}, (1000 - 9 * math.pi) * 25.4**2),
    ],
)
def test_mended_parts(name, more, area, area_in, options, tmp_path):
    ocs.flatten(CASES / f"flatten/{name}.dxf", tmp_path / "copy.dxf", **options, **more)
    assert area_in(tmp_path / "copy.dxf") == pytest.approx(area, rel=1e-3)


def flat_or_projected(source, copy, join):
    """Skip a drawing that is refused for what it holds, but not one whose copy fails its check."""
    for project in (False, True):
        try:
            return ocs.flatten(source, copy, join=join, project=project)
        except ocs.OCSError as error:
            refusal = str(error)
    assert " would " not in refusal
    pytest.skip(f"no flat copy: {refusal}")


@pytest.mark.parametrize("join", [False, True], ids=["plain", "joined"])
@pytest.mark.parametrize(
    "source",
    [
        *(pytest.param(case, id=case.stem) for case in sorted(CASES.glob("f[al]*/*.dxf"))),
        *corpus("*/*"),
        *work("*/*"),
        *wide("*/*"),
    ],
)
def test_gdal_reads_the_length_that_the_report_gives(source, join, tmp_path):
    report = flat_or_projected(source, tmp_path / "copy.dxf", join)
    assert gdal_length(report.target) == pytest.approx(report.length, rel=2e-5)
