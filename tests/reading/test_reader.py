import gc
import gzip
import io
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import ezdxf
import pytest
from helpers import (
    CASES,
    as_binary,
    assert_close,
    dxf,
    load,
    messages,
    rules,
    saved,
)

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.entity import provenance
from ezdxf_ocs_addon.errors import note_of

ENTITIES = (
    "0 LINE 5 A1 8 CUT 38 7 10 1.5 20 2 11 3 21 4 "
    "0 POLYLINE 5 A2 66 1 0 VERTEX 10 5 20 6 0 SEQEND 0 INSERT 2 B 10 8 20 9"
)
BLOCK = "0 BLOCK 2 B 10 0 20 0 0 POINT 10 1 20 1 0 ENDBLK"
CLEAN = dxf(ENTITIES, blocks=BLOCK)
POINTS = [(1.5, 2, 7), (3, 4, 7), (5, 6, 0), (9, 10, 0)]
WRONG_LAYOUT = "0 DICTIONARY 5 C 3 ACAD_LAYOUT 350 D 0 DICTIONARY 5 D 3 Model 350 E"


def edited(old, new):
    old, new = (text.replace(" ", "\n").replace("~", "").encode() for text in (old, new))
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


HABITS = {
    "crlf": (CLEAN.replace(b"\n", b"\r\n"), None),
    "no last line end": (CLEAN.rstrip(), None),
    "comments": (b"999\nfirst\n" + edited("0 EOF", "999 last 0 EOF"), None),
    "ctrl-z": (CLEAN + b"\x1a", None),
    "blank lines at the end": (CLEAN + b"\n \n", None),
    "no header": (dxf(ENTITIES, None, blocks=BLOCK), None),
    "binary": (as_binary(CLEAN), None),
    "bom": (b"\xef\xbb\xbf" + CLEAN, "byte-order mark"),
    "utf-16": (CLEAN.decode().encode("utf-16"), "UTF-16"),
    "utf-16 without a mark": (CLEAN.decode().encode("utf-16-be"), "UTF-16"),
    "utf-32": (CLEAN.decode().encode("utf-32"), "UTF-32"),
    "cr": (CLEAN.replace(b"\n", b"\r"), "line ends"),
    "mixed": (CLEAN.replace(b"\n", b"\r\n", 9), "line ends"),
    "crlf twice": (CLEAN.replace(b"\n", b"\r\r\n"), "line ends"),
    "padded": (CLEAN.replace(b"\n", b"  \n"), "padded"),
    "blank lines first": (b"\n\n999\nhello\n\n" + CLEAN, "blank line"),
    "leftovers": (CLEAN.rstrip() + b"\x1a\xff\xfe0\nLINE", "leftovers"),
    "two drawings": (CLEAN + CLEAN, "further ENTITIES section"),
    "no eof": (edited("0 EOF ", ""), "without EOF"),
    "no eof, a comment": (edited("0 EOF", "999 bye"), "without EOF"),
    "no endsec": (edited("0 ENDSEC 0 EOF", "0 EOF"), "ENDSEC was added"),
    "no seqend": (edited("0 SEQEND ", ""), "SEQEND was added"),
    "no endblk": (edited("0 ENDBLK ", ""), "ENDBLK was added"),
    "y first": (edited("10 1.5 20 2", "20 2 10 1.5"), "order"),
    "z apart": (edited("38 7 10 1.5 20 2 11 3 21 4", "38 7 10 1.5 20 2 11 3 21 4 30 7"), "order"),
    "blank for a plus": (edited("1.5", "0.15E_01").replace(b"_", b" "), "exponent"),
    "groups before the first section": (b"1\nhello\n" + CLEAN, "before the first SECTION"),
    "a record between sections": (edited("0 EOF", "0 NOTE 1 a 0 EOF"), "NOTE outside any SECTION"),
    "an empty last section": (edited("0 EOF", "0 SECTION 0 EOF"), "SECTION without a name"),
    "an entity outside any block": (
        dxf(ENTITIES, blocks=f"{BLOCK} 0 POINT 10 7 20 7"),
        "unused block STRAY_ENTITIES",
    ),
    "group codes beyond the usual": (edited("8 CUT", "8 CUT -1 a 5005 b"), None),
    "two values": (dxf(ENTITIES, blocks=BLOCK, header="9 $A 70 1 70 2"), "second value"),
    "decimal comma": (edited("1.5", "1,5"), "decimal comma"),
    "comma, three decimals": (edited("1.5", "1,500"), "decimal comma"),
    "lower case": (CLEAN.lower().replace(b"cut", b"CUT"), "upper case"),
    "blank handle": (edited("A2", "~"), "blank or invalid handle"),
    "repeated handle": (edited("A2", "a1"), "repeated handle"),
    "two sections": (edited("0 INSERT", "0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT"), "second ENT"),
    "block among entities": (dxf(f"{BLOCK} {ENTITIES}"), "moved to the BLOCKS"),
    "block twice": (dxf(ENTITIES, blocks=f"{BLOCK} {BLOCK}"), "renamed"),
    "unknown table": (
        dxf(ENTITIES, blocks=BLOCK, tables="0 TABLE 2 TOOLS 0 TOOL 2 DRILL 0 ENDTAB"),
        "unknown table 'TOOLS'",
    ),
    "nameless entry": (
        dxf(ENTITIES, blocks=BLOCK, tables="0 TABLE 2 LAYER 0 LAYER 62 1 0 ENDTAB"),
        "without a name",
    ),
}


class Trickle(io.BytesIO):
    """A pipe may deliver any number of bytes at a time."""

    def read(self, size):
        return super().read(min(size, 7))


@pytest.mark.parametrize("habit", HABITS)
def test_files_as_they_are_really_saved(habit, tmp_path):
    data, repair = HABITS[habit]
    doc = ocs.read(Trickle(data))
    assert_close(ocs.wcs_points(doc.modelspace(), expand_blocks=True), POINTS)
    assert doc.modelspace()[0].dxf.layer == "CUT"
    assert repair in messages(doc, "repaired") if repair else not messages(doc, "repaired")
    report = ocs.migrate(saved(tmp_path, data), tmp_path / "new.dxf")
    assert bool(report.doubts if habit == "two drawings" else report.repairs) == bool(repair)
    assert rules(tmp_path / "new.dxf") == set()


def test_crlf_across_the_end_of_a_block_of_bytes():
    data = dxf("0 POINT 10 1 20 2 " * 400).replace(b"\n", b"\r\n")
    assert rules(ocs.read(Trickle(data))) == set()


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (b"", 1, "empty"),
        (b"\n\n", 1, "empty"),
        (b"AC1032\0\0\0\0\0\x7f\x03", 1, "DWG.*ODA File Converter"),
        (b"Dear all,\nthe drawing follows.\n", 1, "not a DXF file"),
        (b"12\nmonkeys\n", 1, "not a DXF file"),
        (dxf("0 POINT 10 one 20 2", None), 8, "group 10 needs a number, not 'one'"),
        (dxf("0 POINT 10 1_0 20 2", None), 8, "needs a number"),
        (dxf("0 POINT 10 ~ 20 2", None), 8, "needs a number"),
        (dxf("0 POINT 10 1,234.5 20 2", None), 8, "needs a number"),
        (dxf("0 POINT 10 1,234 20 2.5", None), 8, "decimals or thousands"),
        (dxf("0 POINT 62 1.5 10 1 20 2", None), 8, "whole number"),
        (dxf("0 POINT 10 1", None), 8, "lacks the rest of its point"),
        (dxf("0 LINE 10 1 20 2 21 4", None), 5, "without its x"),
        (dxf("0 POINT 10 1 20 2 x", None), 11, "group code was expected"),
        (b"PK\x03\x04\x14\0", 1, "ZIP archive.*unpack"),
        (gzip.compress(CLEAN, mtime=0), 1, "gzip file.*unpack"),
        (edited("0 SECTION 2 ENTITIES ", ""), 33, "LINE stands outside any SECTION"),
        (
            dxf("", "AC1015", objects=f"{WRONG_LAYOUT} 0 TOOL 5 E"),
            37,
            "TOOL cannot be loaded",
        ),
        (dxf("0 HATCH 10 0 20 0", None), 5, "this HATCH cannot be loaded"),
        (dxf("0 REPEAT 0 POINT 10 1 20 2", None), 5, "without an ENDREP"),
        (dxf("0 ENDREP 70 2", None), 5, "without a REPEAT"),
        (dxf("0 REPEAT 0 GADGET 0 ENDREP", None), 7, "GADGET cannot be repeated"),
        (dxf("0 REPEAT 0 ENDREP 70 0", None), 7, "0 columns"),
        (dxf("0 REPEAT " * 101, None), 205, "nested more than 100"),
        (dxf("0 REPEAT 0 POINT 0 ENDREP 70 30000 71 30000", None), 9, "limit of 1,000,000"),
        (b"LINE,1\n1,2,x,4\n", 2, "needs a number"),
        (b"LINE,1\n1,2,3\n", 2, "needs 4 values"),
        (b"LINE,1\n1,2,3,4\nBLOB,1\n", 3, "unknown record"),
        (b"TEXT,1\n1,2,3,4\n", 2, "ends inside TEXT"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(data, line, cause, tmp_path):
    path = saved(tmp_path, data)
    with pytest.raises(
        ocs.ReadError, match=f"{re.escape(str(path))}, line {line}: .*{cause}"
    ) as caught:
        ocs.readfile(path)
    assert isinstance(caught.value, ezdxf.DXFStructureError)
    assert note_of(caught.value).place == (str(path), f"line {line}")


@pytest.mark.parametrize("data", [CLEAN, as_binary(CLEAN)], ids=["ascii", "binary"])
def test_a_file_cut_anywhere_before_its_last_endsec_is_refused(data):
    for length in range(data.rindex(b"ENDSEC") + 5):
        with pytest.raises(ocs.ReadError):
            load(data[:length])


def test_an_endless_line_is_refused_in_little_memory():
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1" * size

    tracemalloc.start()
    with pytest.raises(ocs.ReadError, match="line 1: the line is over 1,000,000 bytes"):
        ocs.read(Endless())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000


def test_wrong_calls(tmp_path):
    with pytest.raises(FileNotFoundError):
        ocs.readfile(tmp_path / "missing.dxf")
    with pytest.raises(ocs.OCSError, match="binary stream"):
        ocs.read(io.StringIO("0\n"))
    with pytest.raises(ocs.OCSError, match="unknown encoding"):
        load(CLEAN, encoding="klingon")


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was(is_enabled, tmp_path):
    def work(data):
        with suppress(ocs.ReadError):
            load(data)

    (gc.enable if is_enabled else gc.disable)()
    try:
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(work, [CLEAN, CLEAN[:-30]] * 20))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_an_ordinary_file_gives_ezdxfs_document(version, form, tmp_path, same_document):
    doc = ezdxf.new(version, setup=True)
    doc.modelspace().add_text("Größe").set_xdata("ACAD", [(1000, "a"), (1010, (1, 2, 3))])
    doc.modelspace().add_linear_dim((0, 2), (0, 0), (3, 0)).render()
    doc.modelspace().add_polyline2d([(0, 0), (1, 1)])
    doc.saveas(tmp_path / "a.dxf", fmt=form)
    assert same_document(ocs.readfile(tmp_path / "a.dxf"), ezdxf.readfile(tmp_path / "a.dxf"))
    assert rules(tmp_path / "a.dxf") == set()


def test_an_image_without_its_definition_is_reported():
    doc = ocs.readfile(CASES / "forms/image_without_definition.dxf")
    assert [entity.dxftype() for entity in doc.modelspace()] == ["LINE"]
    assert "IMAGE was not loaded" in messages(doc, "repaired")


def test_the_refusal_of_a_binary_file_is_placed_by_its_byte():
    sentinel_and_a_code = as_binary(CLEAN)[:23]
    with pytest.raises(ocs.ReadError) as caught:
        load(sentinel_and_a_code)
    assert note_of(caught.value).place == ("<stream>", "byte 22")


STYLES = "0 TABLE 2 STYLE 0 STYLE 2 A 0 STYLE 2 A 0 ENDTAB"


@pytest.mark.parametrize(
    ("data", "kind", "table"),
    [
        (CLEAN + CLEAN, provenance.SECOND_DRAWING, None),
        (dxf("", tables=STYLES), provenance.DEFINED_TWICE, "STYLE"),
        (dxf("", header="0 VIEW 2 A"), provenance.RECORD_IN_HEADER, "VIEW"),
        (edited("0 EOF", "0 UCS 2 A 0 EOF"), provenance.OUTSIDE_ANY_SECTION, "UCS"),
        (edited("0 EOF", "0 NOTE 2 A 0 EOF"), provenance.OUTSIDE_ANY_SECTION, None),
    ],
)
def test_a_remark_is_known_by_its_kind(data, kind, table):
    (remark,) = provenance.origin_of(load(data)).remarks
    assert (remark.note.cause.kind, provenance.table_of(remark)) == (kind, table)
