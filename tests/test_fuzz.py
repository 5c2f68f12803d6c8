"""Seeded mutations of our own samples. EZDXF_OCS_FUZZ_RUNS asks for a longer run."""

import io
import os
import random

import ezdxf
import numpy as np
import pytest
from helpers import CASES, DOWN, EXAMPLE, RELEASE_1, as_binary, load, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing.formats.svg import pictures
from ezdxf_ocs_addon.auditing.plan import draw_plan

RUNS = int(os.environ.get("EZDXF_OCS_FUZZ_RUNS", "600"))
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


def exercise(data, folder, thorough):
    """Return whether it was readable. Any error but the package's own fails the test."""
    try:
        doc = load(data)
    except ocs.ReadError:
        return False
    report = ocs.audit(doc)
    if len(report.entities) < 1000:
        handles = [row.handle for row in report.entities]
        pictures(draw_plan(doc, set(handles)), handles)
    msp, source, target = doc.modelspace(), saved(folder, data), folder / "new.dxf"
    steps = [
        lambda: ocs.wcs_points(msp, expand_blocks=True, max_points=10**6),
        lambda: require_finite(ocs.wcs_curves(msp, max_points=10**5)),
        lambda: ocs.wcs_bounds(msp),
        lambda: ocs.upright(msp),
        lambda: require_exploded(msp),
    ]
    if thorough:
        steps += [
            lambda: ocs.migrate(source, target, upright=True, dry_run=True),
            lambda: ocs.flatten(source, target, dry_run=True),
            lambda: ocs.flatten(source, target, project=True, normal=(1, 2, 9), dry_run=True),
        ]
    for step in steps:
        try:
            step()
        except ocs.OCSError as error:
            if "would be off" in str(error):  # the flat copy failed its own check
                raise
    return True


def require_finite(curves):
    assert np.isfinite(curves.points).all()
    assert len(curves.__geo_interface__["features"]) <= len(curves)


def require_exploded(msp):
    left = ocs.explode(msp).left
    assert list(msp.query("INSERT")) == [reference for reference, _ in left]


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
def test_every_input_gives_a_document_or_the_packages_error(tmp_path):
    readable = 0
    for seed in range(RUNS):
        try:
            readable += exercise(mutated(random.Random(seed)), tmp_path, thorough=seed % 4 == 0)
        except Exception as error:
            raise AssertionError(f"seed {seed} fails") from error
    assert RUNS / 10 < readable < RUNS * 9 / 10
