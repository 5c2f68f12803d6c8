"""Other programs' drawings: the curves are GDAL's, but for the differences explained here."""

import re
import subprocess

import numpy as np
import pytest
import shapely
from helpers import corpus, needs_gdal, wide

import ezdxf_ocs_addon as ocs

#: GDAL's arcs have steps of 4 degrees, and its splines eight steps for each control point.
SHARE_OF_SIZE = 4e-3

DOTS = ("POINT", "SOLID")

EXPLAINED = {
    **dict.fromkeys(
        (
            "ACAD_TABLE",
            "ARC_DIMENSION",
            "LARGE_RADIAL_DIMENSION",
            "MESH",
            "TOLERANCE",
            "WIPEOUT",
            "IMAGE",
            "SHAPE",
        ),
        "GDAL 3.6 skips the type",
    ),
    "polygon mesh": "GDAL 3.6 skips it",
    "faceless polyface": "GDAL joins its vertices; it has no face to draw, and we warn",
    "thickness": "GDAL makes a solid of it",
    "invisible": "GDAL gives it a transparent colour; we leave it out",
    "DIMENSION without a picture": "GDAL lays one out; we warn",
    "LEADER": "GDAL adds the arrowhead and the line under the text",
    "MULTILEADER": "GDAL lays it out anew; we draw its stored picture, or ezdxf's",
}


def gdal_features(path):
    """Yield handle, whether it is a text, and its lines. They have a z only if GDAL gives one."""
    command = ["ogrinfo", "-ro", "-al", "-q", str(path)]
    output = subprocess.run(command, capture_output=True, check=True).stdout.decode("latin-1")
    for feature in output.split("\nOGRFeature(")[1:]:
        handle = re.search(r"EntityHandle \(String\) = (\w+)", feature)
        text = feature.strip().splitlines()[-1]
        lists = re.findall(r"\(([-\d][^()]*)\)", text) if "=" not in text else []
        lines = [np.array([p.split() for p in part.split(",")], float) for part in lists]
        yield handle and handle[1], "Style = LABEL" in feature, lines


def furthest(sources, targets, axes):
    ends = [
        np.stack([line[:-1], line[1:]], 1) if len(line) > 1 else line[None, [0, 0]]
        for line in targets
    ]
    ends = np.concatenate([pairs[:, :, axes] for pairs in ends])
    is_dot = (ends[:, 0] == ends[:, 1]).all(axis=1)
    tree = shapely.STRtree(np.where(is_dot, shapely.points(ends[:, 0]), shapely.linestrings(ends)))
    points = shapely.points(np.concatenate([line[:, axes] for line in sources]))
    return tree.query_nearest(points, return_distance=True)[1].max()


def kind(entity, curves):
    if entity.dxfattribs().get("invisible"):
        return "invisible"
    if entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or not curves):
        return "polygon mesh" if entity.is_polygon_mesh else "faceless polyface"
    if entity.dxftype() == "DIMENSION" and not curves:
        return "DIMENSION without a picture"
    return "thickness" if entity.dxfattribs().get("thickness") else entity.dxftype()


@needs_gdal
@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
@pytest.mark.parametrize("path", [*corpus("modern/*"), *wide("gdal/*")])
def test_the_curves_are_gdals(path):
    features, unexplained = list(gdal_features(path)), []
    drawn = [line for _, is_text, lines in features for line in lines if not is_text]
    labels = [line for _, is_text, lines in features for line in lines if is_text]
    for entity in ocs.readfile(path).entities:
        curves = ocs.wcs_curves([entity])
        theirs = [
            line
            for h, is_text, lines in features
            if h == entity.dxf.handle and not is_text
            for line in lines
        ]
        if entity.dxftype() in ("TEXT", "MTEXT"):
            # For a justified text GDAL gives the start of its baseline, not its anchor.
            is_justified = any(map(entity.dxfattribs().get, ("halign", "valign")))
            ours, theirs, pool = [] if is_justified else [curves.points], [], labels
        else:
            ours, pool = (
                [c.points for c in curves if len(c.points) > 1 or c.entity.dxftype() in DOTS],
                drawn,
            )
        if kind(entity, curves) in EXPLAINED or not (ours or theirs):
            continue
        pool = theirs or pool  # where the file has no handles
        gaps = [np.inf]
        if ours and pool:
            views = [[0, 1], [0, 2]] if all(line.shape[1] == 3 for line in pool) else [[0, 1]]
            pairs = [(ours, pool), (theirs, [c.points for c in curves])][: 1 + bool(theirs)]
            gaps = [furthest(*pair, axes) for pair in pairs for axes in views]
            gaps = np.divide(gaps, np.ptp(np.concatenate(ours), axis=0).max() + 1e-3)
        if max(gaps) > SHARE_OF_SIZE:
            unexplained.append((str(entity), max(gaps)))
    assert unexplained == []
