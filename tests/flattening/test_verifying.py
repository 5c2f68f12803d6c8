"""Each test damages the written file, or a step before it, and the copy must be refused."""

import math
import pickle
import re

import numpy as np
import pytest

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.errors import note_of
from ezdxf_ocs_addon.flattening import flattener
from ezdxf_ocs_addon.maths.curves.paths import Paths
from ezdxf_ocs_addon.maths.planar.segments import Segments

CIRCLE = rb"  0\nCIRCLE\n"
OCTAGON = b"  0\nPOLYLINE\n  5\nE0\n  8\nHOLES\n 66\n1\n 10\n0\n 20\n0\n 30\n0\n 70\n1\n%s" % (
    b"".join(
        b"  0\nVERTEX\n  5\nF%d\n  8\nHOLES\n 10\n%r\n 20\n%r\n 30\n0\n"
        % (n, 3 * math.cos(n * math.pi / 4), 3 * math.sin(n * math.pi / 4))
        for n in range(8)
    )
    + b"  0\nSEQEND\n  5\nE1\n  8\nHOLES\n"
)


@pytest.fixture
def refused(doc, msp, tmp_path, monkeypatch):
    """Flattens a small part, with replacements in the written bytes."""
    doc.units = 4
    doc.layers.add("HOLES", color=3)
    msp.add_arc((0, 0), 9, 0, 90, dxfattribs={"color": 1})
    msp.add_circle((0, 0), 3, {"layer": "HOLES"})
    msp.add_lwpolyline([(20, 0, 0.5), (24, 0), (24, 4)], "xyb", close=True)
    write = flattener.write

    def call(complaint, *changes, **options):
        def damaged(path, *arguments):
            write(path, *arguments)
            data = re.sub(rb"(HANDSEED\n  5\n)\w+", rb"\1FFF", path.read_bytes())
            for old, new in changes:
                data, count = re.subn(old, new, data, count=1, flags=re.DOTALL)
                assert count
            path.write_bytes(data)

        monkeypatch.setattr(flattener, "write", damaged)
        with pytest.raises(ocs.FlattenError, match=complaint):
            ocs.flatten(doc, tmp_path / "flat.dxf", **options)
        assert not list(tmp_path.iterdir())

    return call


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (rb" 40\n3.0", b" 40\n3.02", "CIRCLE.* off by 0.02"),
        (rb" 40\n3.0", b" 40\n-3.0", "no radius"),
        (rb" 40\n3.0", b" 40\n1e999", "no number"),
        (rb" 40\n3.0", b" 40\nnan", "broken number"),
        (rb" 10\n20.0", b" 10\n2_0.0", "broken number"),
        (rb" 40\n3.0", b"4_0\n3.0", "broken number"),
        (rb" 66\n1", b" 66\n1.0", "broken number"),
        (rb"(CIRCLE\n  5\n)", rb"\g<1>0x", "broken number"),
        (rb"(EXTMAX\n 10\n)24", rb"\g<1>2_4", "broken number"),
        (rb"(VPORT\n  5.*? 40\n)", rb"\1--", "broken number"),
        (rb" 42\n0\.[45]\d*\n(?=  0\nVERTEX)", b" 42\n-1.0000000000000002\n", "bulge over 1"),
        (rb"(INSBASE\n 10\n)0", rb"\g<1>5", "INSBASE"),
        (rb"(\$UCSORG\n 10\n)0", rb"\g<1>5", "UCSORG"),
        (rb"(ANGDIR\n 70\n)0", rb"\g<1>1", "ANGDIR"),
        (rb"(TILEMODE\n 70\n)1", rb"\g<1>0", "TILEMODE"),
        (rb"(\$LIMMAX\n 10\n)24", rb"\g<1>2", "LIMMAX"),
        (rb"(HOLES\n 70\n0\n 62\n3\n  6\n)\w+", rb"\1ByBlock", "LAYER.*unexpected"),
        (rb"(HOLES\n 70\n0\n)", rb"\1 62\n-3\n", "twice"),
        (rb"  2\nDefpoints", b"  2\nholes", "twice|name"),
        (rb"(2\nContinuous\n.*? 73\n)0\n", rb"\g<1>2\n 49\n1.0\n 49\n-1.0\n", "LTYPE"),
        (rb" 40\n3.0", b" 40\n3,0", "broken number"),
        (rb" 40\n3.0", b" 40\n5.0\n 40\n3.0", "group 40 too many"),
        (rb" 51\n90.0", b" 51\n80.0", "ARC.* off by"),
        (rb" 50\n0.0\n 51\n90.0", b" 50\n90.0\n 51\n0.0", "ARC.* off by"),
        (rb" 51\n90.0\n", b"", "lacks group 51"),
        (rb" 42\n0\.[45]\d*\n(?=  0\nVERTEX)", b" 42\n-0.5\n", "LWPOLYLINE.* off by"),
        (rb" 42\n0\.[45]\d*\n(?=  0\nVERTEX)", b"", "LWPOLYLINE.* off by"),
        (CIRCLE + rb".*?(?=  0\nPOLY)", OCTAGON, "CIRCLE.* written as a POLYLINE"),
        (CIRCLE + rb".*?(?=  0\nPOLY)", b"", "2 entities, not 3"),
        (CIRCLE, b"  0\nINSERT\n", "has a INSERT"),
        (CIRCLE, rb"\g<0> 67\n1\n", "group 67"),  # paperspace
        (CIRCLE, rb"\g<0> 60\n1\n", "group 60"),  # invisible
        (CIRCLE, rb"\g<0> 39\n1\n", "group 39"),
        (CIRCLE, rb"\g<0>230\n-1\n", "group 230"),
        (CIRCLE, rb"\g<0> 62\n5\n", "another colour"),
        (rb" 30\n0.0\n 40\n3.0", b" 30\n1.0\n 40\n3.0", "z = 0"),
        (rb" 70\n1\n(?=  0\nVERTEX)", b" 70\n65\n", "flags"),  # a polyface
        (rb" 70\n1\n(?=  0\nVERTEX)", b" 70\n0\n", "closed where it is open"),
        (rb"  0\nVERTEX\n", rb"\g<0> 70\n16\n", "group 70"),
        (rb"  0\nVERTEX\n.*?(?=  0\nVERTEX)", b"", "number of vertices"),
        (rb"  0\nSEQEND\n.*?(?=  0\nENDSEC)", b"", "not followed"),
        (rb"(SEQEND\n  5\n\w+\n  8\n)0", rb"\1HOLES", "polyline's layer"),
        (rb"(CIRCLE\n  5\n)\w+", rb"\g<1>18", "handles"),
        (rb"  8\nHOLES", b"  8\n0", "would be on layer 0"),
        (rb"  2\nHOLES", b"  2\nHO ES", "does not allow the name"),
        (rb"  2\nHOLES", b"  2\nHOLE", "layer HOLES would be missing"),
        (rb"HOLES\n 70\n0", b"HOLES\n 70\n1", "frozen"),
        (rb"(HOLES\n 70\n0\n 62\n)3", rb"\1-3", "another colour"),  # off
        (rb"(INSUNITS\n 70\n)4", rb"\g<1>1", "INSUNITS would be 1, not 4"),
        (rb"  9\n.INSUNITS\n 70\n4\n", b"", "INSUNITS"),
        (rb"(EXTMAX\n 10\n)24", rb"\g<1>25", "EXTMAX"),
        (rb"ANSI_1252", b"ANSI_1251", "code page"),
        (rb"AC1009", b"AC1015", "sections"),
        (rb"  0\nENDBLK\n", rb"  0\nPOINT\n\g<0>", "blocks"),
        (rb"  0\nENDSEC\n(?=  0\nEOF)", b"", "sections"),
        (rb"  0\nEOF\n", b"", "EOF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file(old, new, complaint, refused):
    refused(complaint, (old, new))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (rb"(CIRCLE\n  5\n\w+\n330\n)\w+", rb"\g<1>1B", "wrong owner"),  # paperspace
        (rb"(SEQEND\n  5\n\w+\n330\n)\w+", rb"\g<1>17", "wrong owner"),
        (rb"(HOLES\n 70.*?)(370\n)", rb"\g<1>290\n0\n\2", "not plotted"),
        (rb"(HOLES\n 70.*?370\n)-3", rb"\g<1>50", "unexpected '50' in group 370"),
        (rb"AcDb2dPolyline", b"AcDbPolyFaceMesh", "markers"),
        (rb"(HOLES\n 70.*?390\n)\w+", rb"\g<1>0", "plot style"),
        (rb"(100\nAcDbLayout\n)", rb" 76\n3\n\1", "settings that came after R2000"),
    ],
)
def test_a_damaged_file_of_a_later_version(old, new, complaint, refused):
    refused(complaint, (old, new), version="R2000")


def test_a_gap_gives_no_room_elsewhere(msp, refused):
    msp.add_lwpolyline([(50.3, 0), (60, 0), (60, 7), (50, 0)])
    refused("off by 0.05", (rb" 20\n7.0", b" 20\n7.05"), gap=0.5)


def test_pieces_must_meet(refused):
    change = (rb" 21\n4.0", b" 21\n4.005")
    refused("not meet the next", change, join=True, segments=True)


def spoil(monkeypatch, step, change):
    original = getattr(flattener, step)
    monkeypatch.setattr(flattener, step, lambda *arguments: change(original, *arguments))


def test_coarse_chords(msp, refused, monkeypatch):
    msp.add_ellipse((0, 0), (50, 0), 0.5)
    spoil(monkeypatch, "reduced", lambda step, paths, shown, within: step(paths, shown, 2 * within))
    refused("ELLIPSE.* off by")


def test_a_fault_in_cutting_segments(msp, refused, monkeypatch):
    msp.add_line((50, 0), (60, 0))
    cut = Segments.cut
    monkeypatch.setattr(Segments, "cut", lambda own, first, last: cut(own, first, 0.9 * last))
    refused("off by|across a gap", join=True, layers="0")


def test_a_gap_wider_than_asked_for(msp, refused, monkeypatch):
    msp.add_lwpolyline([(50.3, 0), (60, 0), (60, 7), (50, 0)])
    spoil(monkeypatch, "find_contours", lambda step, *arguments: step(*arguments[:-1], 1))
    refused("across a gap of 0.3", gap=0.2)


def test_a_line_that_is_taken_for_a_duplicate(msp, refused, monkeypatch):
    for y in (0, 0.05):
        msp.add_line((50, y), (60, y))
    spoil(monkeypatch, "find_duplicates", lambda step, *arguments: step(*arguments[:-1], 0.1))
    refused("LINE.* would be lost", join=True)


@pytest.mark.parametrize(
    ("step", "end", "complaint"),
    [("find_duplicates", 50, "would be lost"), ("find_contours", 70, "another layer")],
)
def test_layers_that_are_taken_for_one(step, end, complaint, msp, refused, monkeypatch):
    msp.add_line((50, 0), (60, 0))
    msp.add_line((60, 0), (end, 0), {"layer": "HOLES"})

    def blind(original, *arguments):
        return original(*(0 * each if isinstance(each, np.ndarray) else each for each in arguments))

    spoil(monkeypatch, step, blind)
    refused(complaint, join=True)


@pytest.mark.parametrize(
    ("dxftype", "add"),
    [
        ("ELLIPSE", lambda msp: msp.add_ellipse((0, 0), (50, 0), 0.5)),
        ("SPLINE", lambda msp: msp.add_open_spline([(0, 0), (20, 30), (40, -30), (60, 0)])),
    ],
)
class TestAFaultInTheSharedSampler:
    """It would move the copy and the check's yardstick alike, if the check used that sampler."""

    def test_points_beside_the_curve(self, dxftype, add, msp, refused, monkeypatch):
        add(msp)
        sampled = Paths.sampled

        def shrunk(paths, steps):
            lines = sampled(paths, steps)
            is_sampled = lines.counts > 10
            lines.points[is_sampled.repeat(lines.counts)] *= 0.999
            return lines

        monkeypatch.setattr(Paths, "sampled", shrunk)
        refused(f"{dxftype}.* off by")

    def test_too_few_steps(self, dxftype, add, msp, refused, monkeypatch):
        add(msp)
        monkeypatch.setattr(Paths, "steps", lambda paths, tolerance: paths.even_steps(4))
        refused(f"{dxftype}.* off by")


def test_a_fault_in_the_shared_distances(msp, refused, monkeypatch):
    """The copy's chords are too coarse, and the code that draws it sees no distance anywhere."""
    msp.add_ellipse((0, 0), (50, 0), 0.5)
    spoil(monkeypatch, "reduced", lambda step, paths, shown, within: step(paths, shown, 2 * within))
    monkeypatch.setattr(Segments, "distances", lambda segments, points: np.zeros(points.shape))
    refused("ELLIPSE.* off by")


def test_a_refusal_keeps_its_cause_as_data(doc, msp):
    msp.add_line((0, 0), (1, 0))
    with pytest.raises(ocs.FlattenError) as raised:
        ocs.flatten(doc, dry_run=True, layers="CUT")
    note = note_of(pickle.loads(pickle.dumps(raised.value)))
    assert (note.place.file, note.cause["name"]) == ("the drawing", "CUT")
