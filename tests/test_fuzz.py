"""Seeded mutations of our own samples. EZDXF_OCS_FUZZ_RUNS asks for a longer run."""

import io
import json
import math
import os
import random
import re
from contextlib import suppress
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44
from helpers import CASES, DOWN, EXAMPLE, RELEASE_1, as_binary, load, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing.formats.svg import pictures
from ezdxf_ocs_addon.auditing.plan import draw_plan
from ezdxf_ocs_addon.flattening import preview
from ezdxf_ocs_addon.flattening.flattener import flat_copy

RUNS = int(os.environ.get("EZDXF_OCS_FUZZ_RUNS", "600"))
TO_MAP = Matrix44.z_rotate(1) @ Matrix44.scale(2, 3, 1) @ Matrix44.translate(5e5, 2e5, 0)
WORDS = b"""0 1 -1 2 5 10 20 30 38 66 70 100 101 102 210 230 310 999 1001 1e308 nan -inf 1,5
    32767 99999999999
    SECTION ENDSEC EOF BLOCK ENDBLK REPEAT ENDREP SEQEND VERTEX POLYLINE INSERT ATTRIB HATCH TABLE
    LWPOLYLINE MTEXT SPLINE DIMENSION ENTITIES HEADER $ACADVER AC1032 { \x1a \xff\xfe \0""".split()
NUMBERS = [b"0", b"1", b"-1", b"3", b"64", b"360", b"1e-320", b"1e308", b"nan", b"inf"]


def modern_sample(placement=""):
    doc, stream = ezdxf.new("R2010"), io.StringIO()
    msp = doc.modelspace()
    hatch = msp.add_hatch(dxfattribs=DOWN)
    hatch.set_pattern_fill("ANSI31")
    hatch.paths.add_polyline_path([(0, 0, 1), (1, 0), (1, 1)])
    hatch.paths.add_edge_path().add_ellipse((0, 0), (1, 0), 0.5, 10, 80)
    msp.add_lwpolyline([(0, 0, 1, 1, 1), (1, 1)], dxfattribs=DOWN)
    msp.add_open_spline([(0, 0), (1, 1), (2, 0), (3, 1)])
    msp.add_ellipse((0, 0), dxfattribs=DOWN)
    msp.add_text("a", dxfattribs={**DOWN, "rotation": 10, "halign": 1}).set_xdata(
        "ACAD", [(1070, 1)]
    )
    msp.add_mtext("b")
    msp.add_spline([(0, 0), (1, 1), (2, 0)]).closed = True
    msp.add_polyface().append_face([(0, 0), (1, 0), (1, 1)])
    msp.add_leader([(0, 0), (1, 1), (2, 1)], dxfattribs={"path_type": 1})
    msp.add_mline([(0, 0), (1, 1)])
    doc.write(stream)
    text = stream.getvalue()
    entities = text[text.index("ENTITIES\n") : text.index("ENDSEC", text.index("ENTITIES\n"))]
    head = "0 SECTION 2 HEADER 9 $ACADVER 1 AC1024 0 ENDSEC 0 SECTION 2 ".replace(" ", "\n")
    if placement:
        tail = (
            f"ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT 2 B 10 1 20 2 {placement} 0 ".replace(
                " ", "\n"
            )
        )
        entities = entities.replace("ENTITIES\n", "BLOCKS\n0\nBLOCK\n2\nB\n") + tail
    return f"{head}{entities}ENDSEC\n0\nEOF\n".encode()


SAMPLES = [path.read_bytes() for path in sorted(CASES.glob("*/*.dxf"))]
SAMPLES += [(CASES / "curves/clipped_block.dxf").read_bytes()] * 12
SAMPLES += [(CASES / "keeping/geodata_r2007.dxf").read_bytes()] * 6
SAMPLES += [RELEASE_1, EXAMPLE.read_bytes(), as_binary(EXAMPLE.read_bytes()), modern_sample()] * 12
SAMPLES += [
    modern_sample("41 -2 42 2 50 30"),
    modern_sample("41 2 70 2 44 9 210 1 220 0 230 1"),
] * 12


def mutated(rng):
    data = rng.choice(SAMPLES)
    for _ in range(rng.choice([1, 1, 2, 4])):
        lines = data.split(b"\n")
        at, other = rng.randrange(len(lines)), rng.randrange(len(lines))
        kind = rng.randrange(11)
        if kind < 3:
            lines[at if kind else min(at | 1, len(lines) - 1)] = rng.choice(WORDS)
        elif kind > 7:  # most of these stay readable, and reach the code behind the parser
            lines[min(at | 1, len(lines) - 1)] = rng.choice(NUMBERS)
        elif kind == 3:
            del lines[at : at + rng.choice([1, 2, 2, 4, 10])]
        elif kind == 4:
            lines[at & ~1 : at & ~1] = lines[other & ~1 : (other & ~1) + rng.choice([2, 4, 12])]
        data = b"\n".join(lines)
        offset = rng.randrange(len(data) + 1)
        if kind in (5, 6):
            data = data[:offset] + rng.randbytes(1) + data[offset + 1 :]
        elif kind == 7:
            data = data[:offset] if rng.random() < 0.3 else data[:offset] + data[offset + 1 :]
    return data


def exercise(rng, folder, thorough):
    """Return whether it was readable. Any error but the package's own fails the test."""
    data = mutated(rng)
    try:
        doc = load(data)
    except ocs.ReadError:
        return False
    report = ocs.audit(doc)
    if len(report.entities) < 1000:
        handles = [row.handle for row in report.entities]
        pictures(draw_plan(doc, set(handles)), handles)
    msp, source = doc.modelspace(), saved(folder, data)
    steps = [
        lambda: ocs.wcs_points(msp, expand_blocks=True, max_points=10**6),
        lambda: require_finite(ocs.wcs_curves(msp, max_points=10**5)),
        lambda: require_measured(ocs.wcs_curves(msp, max_points=10**5).transformed(TO_MAP)),
        lambda: require_placed(ocs.wcs_references(msp)),
        lambda: require_georeferenced(doc),
        lambda: ocs.wcs_bounds(msp),
        lambda: ocs.upright(msp),
        lambda: require_exploded(msp),
    ]
    if thorough:
        version = rng.choice([None, "R12", "R2000", "R2018"])
        steps += [
            lambda: require_migrated(source, version=version, upright=rng.random() < 0.5),
            lambda: require_flattened(source),
            lambda: require_flattened(load(data), **cutting_options(rng)),
        ]
    for step in steps:
        with suppress(ocs.OCSError):
            step()
    return True


def require_migrated(source, **options):
    """`migrate` does not open an unchanged copy in plain ezdxf, but promises that it opens."""
    report = ocs.migrate(source, source.with_name("new.dxf"), overwrite=True, **options)
    if report.unchanged:
        found = (read(report.target).modelspace() for read in (ezdxf.readfile, ocs.readfile))
        np.testing.assert_array_equal(*map(ocs.wcs_points, found))


def cutting_options(rng):
    return {
        "join": rng.random() < 0.5,
        "segments": rng.random() < 0.5,
        "gap": rng.choice([None, None, 0.5, 30]),
        "version": rng.choice(["R12", "R2018"]),
        "skip_layers": rng.choice([None, None, ["HOLES"]]),
        "layout": rng.choice([None] * 9 + ["Layout1"]),
        **rng.choice([{}, {"units": "mm", "source_units": "in"}]),
        **rng.choice([{}, {"project": True}, {"project": True, "normal": (1, 2, 9)}]),
    }


def require_flattened(source, **options):
    try:
        copy = flat_copy(source, dry_run=True, **options)
    except ocs.FlattenError as refusal:
        if re.search(r"would (not |have|lose|be (?!more))", str(refusal)):
            raise AssertionError("the flat copy failed its own check") from refusal
        return
    assert 0 <= copy.report.length < math.inf
    ElementTree.fromstring(preview.as_svg(preview.PreviewedPart("part", preview.picture(copy))))


def require_finite(curves):
    assert np.isfinite(curves.points).all()
    features = json.loads(json.dumps(curves.__geo_interface__, allow_nan=False))["features"]
    assert len(features) <= len(curves)
    if len(curves):
        ElementTree.fromstring(curves._repr_svg_())


def require_measured(curves):
    for curve in curves[:20]:
        chords = np.linalg.norm(np.diff(curve.points, axis=0), axis=1).sum()
        assert curve.length >= chords * (1 - 1e-6) - 1e-6
        assert curve.area is None or curve.area >= 0
        assert all(0 <= part <= 255 for part in curve.color)
        curve.wcs().points()


def require_placed(references):
    json.dumps(references.transformed(TO_MAP).__geo_interface__, allow_nan=False)
    for reference in references[:20]:
        assert 0 <= reference.rotation < 360 or math.isnan(reference.insert.x)


def require_georeferenced(doc):
    if (found := ocs.georeference(doc)) is not None:
        assert np.isfinite(list(found.matrix)).all()


def require_exploded(msp):
    left = ocs.explode(msp).left
    assert list(msp.query("INSERT")) == [reference for reference, _ in left]


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
def test_every_input_gives_a_document_or_the_packages_error(tmp_path):
    readable = 0
    for seed in range(RUNS):
        try:
            readable += exercise(random.Random(seed), tmp_path, thorough=seed % 4 == 0)
        except Exception as error:
            raise AssertionError(f"seed {seed} fails") from error
    assert RUNS / 10 < readable < RUNS * 9 / 10
