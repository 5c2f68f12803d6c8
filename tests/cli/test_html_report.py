import re

import pytest
from helpers import EXAMPLE, FLIP, dxf, saved

from ezdxf_ocs_addon.auditing.formats import html_format


@pytest.fixture
def archive(tmp_path):
    blocks = "0 BLOCK 2 PUMP 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK"
    saved(tmp_path, dxf("0 POINT 10 1 20 2"), "in/a_clean.dxf")
    saved(tmp_path, dxf(f"0 INSERT 2 PUMP 10 5 20 0 {FLIP}", blocks=blocks), "in/b_one.dxf")
    saved(tmp_path, EXAMPLE.read_bytes(), "in/c_eight.dxf")
    saved(tmp_path, dxf("0 POINT 10 1 20 2 0 INSERT 2 GONE 10 1 20 2"), "in/d_error.dxf")
    saved(tmp_path, b"prose", "in/e_unreadable.dxf")
    return tmp_path / "in"


def sections(page):
    parts = page.split("<section")[1:]
    return {re.search(r"\w_(\w+)\.dxf", part)[1]: part for part in parts}


def cells(markup):
    return [
        re.sub("<.*?>", "", cell) for cell in re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", markup)
    ]


def test_the_verdict_and_totals_come_first_then_the_worst_file(cli, archive):
    page = cli("audit", archive, "--format", "html")[1]
    top = page.partition("<h2>")[0]
    assert "5 files: 1 unreadable, 1 with errors, 2 with warnings, 1 clean" in top
    assert "flipped warning 3 2" in " ".join(cells(top))
    assert list(sections(page)) == ["unreadable", "error", "eight", "one"]
    assert (page.count("From above: "), page.count("a_clean.dxf")) == (3, 1)
    assert "<svg" in cli("audit", archive / "a_clean.dxf", "--format", "html")[1]


def test_a_finding_has_columns_and_names_its_block(cli, archive):
    found = cells(sections(cli("audit", archive, "--format", "html")[1])["one"])
    assert found[:6] == ["Place", "Entity", "Block", "Layer", "Handle or line", "Finding"]
    assert found[6:10] == ["Model[0]", "INSERT", "PUMP", "0"]


def test_every_link_has_one_place_to_go(cli, archive):
    page = cli("audit", archive, "--format", "html")[1]
    links, places = re.findall('href="#(.*?)"', page), re.findall(' id="(.*?)"', page)
    assert (sorted(set(links)), len(places)) == (sorted(places), 4 + 1 + 6)


def test_a_full_page_keeps_the_plans_of_the_worst_files(cli, archive, monkeypatch):
    monkeypatch.setattr(html_format, "_PLAN_BUDGET", 1)
    found = sections(cli("audit", archive, "--format", "html")[1])
    assert [name for name, part in found.items() if "<svg" in part] == ["error"]
    assert "no room" in found["eight"]
    assert "href" not in found["eight"]


def test_the_text_of_a_drawing_stays_text_in_the_plan(cli, tmp_path):
    path = saved(tmp_path, dxf("0 TEXT 10 0 20 0 40 1 1 </text><script>\x1b"))
    assert r">&lt;/text&gt;&lt;script&gt;\x1b</text>" in cli("audit", path, "--format", "html")[1]


def test_a_row_highlights_the_shape_of_its_own_entity(cli, tmp_path):
    """Holes at x = -10 and -30, and their misplaced copies, span 64 units or 4000 steps."""
    holes = " ".join(f"0 CIRCLE 10 {x} 20 0 40 2 {FLIP}" for x in (10, 30))
    page = cli("audit", saved(tmp_path, dxf(holes)), "--format", "html")[1]
    for position, left in enumerate((20 * 62.5, 0)):
        place = re.search(rf'href="#([\w-]+)"[^>]*>Model\[{position}\]', page)[1]
        picked = re.search(rf'class="picked (\w+)" id="{place}"', page)[1]
        shape = re.search(rf"\.{picked}:target ~ \.views \.(\w+)", page)[1]
        frame = re.search(rf'class="shape {shape}".*?"frame" d="M(\S+) \S+?h(\d+)', page)
        assert int(frame[1]) + int(frame[2]) / 2 == pytest.approx(left + 125, abs=2)
