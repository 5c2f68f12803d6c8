import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import CASES, FLIP, assert_close, dxf, run, saved

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(autouse=True)
def _parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("slot_with_gap", "slot_with_doubles", "loose_slot", "two_heights"):
        saved(tmp_path, (CASES / f"flatten/{name}.dxf").read_bytes(), f"in/{name}.dxf")


def drawn(svg, kind):
    """Return the path data of one kind of mark."""
    groups = (group for group in svg.iter(f"{SVG}g") if group.get("class") == kind)
    return "".join(path.get("d") for group in groups for path in group)


def strokes(data):
    numbers = (re.findall(r"-?\d+", stroke) for stroke in data.split("M")[1:])
    return [np.array(each, int).reshape(-1, 2).cumsum(axis=0) for each in numbers]


def preview(cli, source, *options):
    assert cli("flatten", source, "--dry-run", "--preview", "p.svg", *options)[0] == 0
    return ElementTree.parse("p.svg").getroot()


def test_it_shows_the_copy_with_its_size_and_y_up(cli, tmp_path):
    tags = f"0 LWPOLYLINE 70 1 10 0 20 0 10 40 20 0 10 0 20 10 {FLIP} 0 TEXT 10 99 20 9 40 1 1 a"
    source = saved(tmp_path, dxf(tags, "AC1015"))
    svg = preview(cli, source, "--source-units", "cm", "--units", "mm")
    (outline,) = strokes(drawn(svg, "cut"))
    assert_close(outline[1:] / outline.max(), [(1, 0.25), (0, 0.25), (1, 0), (1, 0.25)])
    assert {"400 mm", "100 mm", "Left out: 1 TEXT"} <= set(svg.itertext())
    assert drawn(svg, "open-ends") == drawn(svg, "duplicates") == ""
    assert sorted(os.listdir()) == ["drawing.dxf", "in", "p.svg"]


def test_open_ends_are_marked_until_they_are_closed(cli):
    svg = preview(cli, "in/slot_with_gap.dxf")
    scale = np.concatenate(strokes(drawn(svg, "cut"))).max() / 14  # from x = -2 and y = 4
    rings = np.array(sorted(re.findall(r"M(\d+) (\d+)", drawn(svg, "open-ends"))), float)
    assert_close(rings / scale, [(2, 4), (2.3, 4)], 0.01)
    assert drawn(preview(cli, "in/slot_with_gap.dxf", "--gap", "0.5"), "open-ends") == ""


def test_branches_are_marked(cli, tmp_path):
    spokes = " ".join(f"0 LINE 10 3 20 1 11 {x} 21 {y}" for x, y in [(0, 0), (10, 0), (3, 5)])
    svg = preview(cli, saved(tmp_path, dxf(spokes)))
    scale = np.concatenate(strokes(drawn(svg, "cut"))).max() / 10  # from x = 0 and y = 5
    rings = np.array(re.findall(r"M(\d+) (\d+)", drawn(svg, "branches")), float)
    assert_close(rings / scale, [(3, 4)], 0.01)
    assert "Blue rings: 1 place where curves branch" in svg.itertext()


@pytest.mark.parametrize("options", [[], ["--join"]])
def test_duplicates_are_marked(cli, options):
    svg = preview(cli, "in/slot_with_doubles.dxf", *options)
    scale = np.concatenate(strokes(drawn(svg, "cut"))).max() / 14
    lengths = [np.ptp(stroke[:, 0]) for stroke in strokes(drawn(svg, "duplicates"))]
    assert sum(lengths) / scale == pytest.approx(13, abs=0.01)
    assert ("dropped from the copy" in "".join(svg.itertext())) == bool(options)


def test_a_page_is_the_same_in_a_dry_run_with_workers_and_resumed(cli):
    pages = []
    logged = ["-o", "out", "--log", "log", "--resume"]
    for options in (["--dry-run", "-j", 1], [*logged, "-j", 2], [*logged, "-j", 1]):
        status, out, _ = cli("flatten", "in", "--preview", "p.html", *options)
        pages.append(Path("p.html").read_text("utf-8"))
        assert status == 2
    assert "3 skipped" in out
    assert pages[0] == pages[1] == pages[2]
    assert re.findall(r'section class="(\w+)', pages[0]) == ["clean", "check", "check", "refused"]
    assert pages[0].count("<svg") == 3
    assert "not in one plane" in pages[0]


@pytest.mark.parametrize("name", ["p.svg", "p.html"])
def test_a_drawings_text_stays_text(cli, tmp_path, name):
    tags = "0 LWPOLYLINE 8 <script>\x1b 10 0 20 0 10 1 20 0 210 0 220 0 230 0"
    source = saved(tmp_path, dxf(tags, "AC1015"), "a&b.dxf")
    cli("flatten", source, "--dry-run", "--preview", name, "--skip-layers", "<img>\x1b")
    text = Path(name).read_text("utf-8")
    assert ["<script" in text, "<img" in text, "\x1b" in text] == [False] * 3
    assert ["a&amp;b.dxf" in text, "&lt;img&gt;" in text] == [True] * 2


@pytest.mark.parametrize("tags", ["0 POINT 10 5 20 5", "0 LINE 10 6e6 20 0 11 6e6 21 1e-3"])
def test_a_copy_without_width_is_drawn(cli, tmp_path, tags):
    assert len(strokes(drawn(preview(cli, saved(tmp_path, dxf(tags))), "cut"))) == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("p.svg", "use --preview p.html"), ("p.png", "must end in .svg")]
)
def test_a_wrong_preview_is_refused_before_any_work(cli, name, cause):
    status, out, err = cli("flatten", "in", "-o", "out", "--preview", name)
    assert (status, out, os.listdir()) == (2, "", ["in"])
    assert cause in " ".join(err.split())


def test_a_refused_part_does_not_leave_an_older_preview(cli):
    assert cli("flatten", "in/loose_slot.dxf", "--dry-run", "--preview", "p.svg")[0] == 0
    Path("in/loose_slot.dxf").write_bytes(dxf(""))
    assert cli("flatten", "in/loose_slot.dxf", "--dry-run", "--preview", "p.svg")[0] == 2
    assert "nothing to cut" in " ".join(ElementTree.parse("p.svg").getroot().itertext())


def test_it_works_in_a_pipe():
    data = Path("in/loose_slot.dxf").read_bytes()
    assert run("flatten", "-", "-o", "-", "--preview", "p.svg", input=data).stdout.endswith(
        b"EOF\n"
    )
    assert "<stdin>" in ElementTree.parse("p.svg").getroot().itertext()
