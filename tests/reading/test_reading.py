import gc
import gzip
import io
import random
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import ezdxf
import pytest
from ezdxf.entities import factory
from ezdxf.entities.dxfgfx import acdb_entity_group_codes
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.types import POINT_CODES, DXFTag
from helpers import (
    CASES,
    FLIP,
    RELEASE_1,
    as_binary,
    assert_close,
    dxf,
    load,
    messages,
    rules,
    saved,
)

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.reading import loading, shortcut
from ezdxf_ocs_addon.reading.tags.records import new_record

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


@pytest.mark.parametrize(
    ("tags", "expected", "repair"),
    [
        ("0 CIRCLE 10 1 20 2 40 1 230 -1", [(-1, 2, 0)], "extrusion without an x"),
        ("0 POLYLINE 30 5 0 VERTEX 10 1 20 2 0 SEQEND", [(1, 2, 5)], "elevation without an x"),
        ("0 LINE 10 1 20 2", [(1, 2, 0), (0, 0, 0)], "LINE has no end"),
        ("0 LWPOLYLINE 10 1 20 2 30 9", [(1, 2, 0)], "no z per vertex"),
        ("0 LWPOLYLINE 100 AcDbPolyline 10 1 10 3 20 2 20 4", [(1, 2, 0), (3, 4, 0)], "markers"),
        ("0 SPLINE 8 A 71 1 10 1 20 2 30 3 10 4 20 5", [(1, 2, 3), (4, 5, 0)], "markers"),
        ("0 POINT 10 1 20 2 30 3 30 4", [(1, 2, 3)], "beside its complete point"),
        ("0 MTEXT 8 A 10 1 20 2 40 1 1 hello", [(1, 2, 0)], "markers of MTEXT"),
    ],
)
def test_incomplete_entities_are_reported(tags, expected, repair):
    doc = load(dxf(tags, "AC1009"))
    assert_close(ocs.wcs_points(doc.modelspace()), expected)
    assert repair in messages(doc, "repaired")


@pytest.mark.parametrize(
    ("tags", "declared", "loaded"),
    [
        ("0 POINT 10 1 20 2", None, "R12"),
        ("0 POINT 100 AcDbEntity 100 AcDbPoint 38 0 10 1 20 2", None, "R2000"),
        ("0 POINT 100 AcDbEntity 100 AcDbPoint 10 1 20 2", "AC1009", "R12"),
        ("0 LWPOLYLINE 100 AcDbEntity 100 AcDbPolyline 10 1 20 2", "AC1009", "R2000"),
        ("0 LIGHT 100 AcDbEntity 100 AcDbLight 10 1 20 2 11 0 21 0", "AC1006", "R2007"),
        ("0 VIEWPORT 100 AcDbEntity 100 AcDbViewport 10 1 20 2 45 9", "AC1009", "R2000"),
    ],
)
def test_an_old_file_is_raised_alike_on_both_routes(tags, declared, loaded, tmp_path):
    path = saved(tmp_path, dxf(tags, declared))
    with ocs.registered():
        docs = [ocs.readfile(path), ezdxf.readfile(path)]
    for doc in docs:
        assert (doc.acad_release, rules(doc)) == (loaded, set())
        doc.saveas(tmp_path / "saved.dxf")
        assert_close(
            ocs.wcs_points(ocs.readfile(tmp_path / "saved.dxf").modelspace())[0], (1, 2, 0)
        )


@pytest.mark.parametrize(
    ("tags", "direction", "rotation"),
    [
        ("50 90 11 1 21 0 31 0", (1, 0, 0), None),
        ("11 0 21 1 31 0 50 30", None, 30),
        ("11 0 21 1 31 0 75 1 76 2 50 2 50 8.5", (0, 1, 0), None),
        ("50 30 75 1 76 2 50 2 50 8.5", None, 30),
        ("50 30 101 Embedded_Object 70 1 10 1 20 0 30 0 11 0 21 0 31 0", None, 30),
        ("", None, None),
    ],
)
def test_of_an_mtexts_direction_and_rotation_the_last_wins(tags, direction, rotation, tmp_path):
    data = dxf(f"0 MTEXT 100 AcDbEntity 100 AcDbMText 10 0 20 0 41 9 1 a {tags}", "AC1032")
    path = saved(tmp_path, data.replace(b"_", b" "))
    with ocs.registered():
        docs = [ocs.readfile(path), ezdxf.readfile(path)]
    for doc in docs:
        values = doc.modelspace()[0].dxf
        assert (values.get("text_direction"), values.get("rotation")) == (direction, rotation)
        doc.saveas(tmp_path / "saved.dxf")
        assert ocs.readfile(tmp_path / "saved.dxf").modelspace()[0].dxf.get("rotation") == rotation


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


def test_nested_arrays_in_a_block():
    tags = (
        "0 BLOCK 2 B 0 REPEAT 0 REPEAT "
        f"0 POLYLINE 38 3 {FLIP} 0 VERTEX 10 1 20 0 0 SEQEND "
        "0 ENDREP 70 2 71 1 40 10 0 ENDREP 70 1 71 2 41 5 0 POINT 10 7 20 7 0 ENDBLK"
    )
    block = load(dxf("", "AC2.10", blocks=tags)).blocks["B"]
    expected = [(-1, 0, -3), (9, 0, -3), (-1, 5, -3), (9, 5, -3), (7, 7, 0)]
    assert_close(ocs.wcs_points(block), expected)
    assert [ocs.ocs_info(entity).legacy_elevation for entity in block] == [3, 3, 3, 3, None]


def test_an_array_takes_attributes_along():
    tags = "0 REPEAT 0 INSERT 2 B 10 0 20 0 0 ATTRIB 2 T 10 5 20 5 0 ENDREP 70 2 40 10"
    msp = load(dxf(tags, blocks=BLOCK)).modelspace()
    expected = [(1, 1, 0), (5, 5, 0), (11, 1, 0), (15, 5, 0)]
    assert_close(ocs.wcs_points(msp, expand_blocks=True), expected)


def test_release_1():
    doc = load(RELEASE_1)
    line, arc, text, *_ = msp = doc.modelspace()
    types = "LINE ARC TEXT INSERT CIRCLE CIRCLE SHAPE SOLID"
    assert [entity.dxftype() for entity in msp] == types.split()
    xy = [
        (1, 2),
        (3, 4),
        (5, 5),
        (1, 4),
        (10, 2),
        (0, 7),
        (5, 7),
        (6, 6),
        (0, 0),
        (1, 0),
        (0, 1),
        (1, 1),
    ]
    assert_close(ocs.wcs_points(msp, expand_blocks=True)[:, :2], xy)
    assert (arc.dxf.radius, arc.dxf.start_angle, arc.dxf.end_angle) == (2, 270, 0)
    assert (text.dxf.text, text.dxf.height, text.dxf.rotation) == ("A, B", 0.75, 30)
    assert (line.dxf.layer, doc.layers.get("2").color) == ("2", 3)
    assert doc.header["$EXTMAX"][:2] == (9, 8)
    assert doc.styles.find_shx("ES") is not None


@pytest.mark.parametrize(
    ("version", "codepage", "encoding", "text", "is_guess"),
    [
        ("AC1009", "dos437", "cp437", "Größe", False),
        ("AC1009", "DOS852", "cp852", "Łódź", False),
        ("AC1009", "iso8859_5", "iso8859-5", "Насос", False),
        ("AC1009", "mac-roman", "mac-roman", "Größe", False),
        ("AC1012", "dos932", "cp932", "図面", False),
        ("AC1015", "BIG5", "cp950", "圖面", False),
        ("AC1015", "ANSI_1251", "cp1251", "Насос", False),
        ("AC1021", "ANSI_1252", "utf-8", "Насос", False),
        ("AC1009", "dos437", "cp437", "öα═", False),  # no one Windows code page holds these
        ("AC1006", None, "cp437", "45°", True),
        ("AC1009", None, "cp437", "Größe", True),
        ("AC1009", None, "cp1252", "Größe", True),
        ("AC1015", "klingon", "cp1252", "Größe", True),
        (None, None, "utf-8", "Łódź", True),
    ],
)
def test_text(version, codepage, encoding, text, is_guess, tmp_path):
    header = f"9 $DWGCODEPAGE 3 {codepage}" if codepage else ""
    data = dxf(f"0 TEXT 8 {text} 10 0 20 0 1 {text}", version, header=header, encoding=encoding)
    doc = load(data)
    assert (doc.modelspace()[0].dxf.text, doc.modelspace()[0].dxf.layer) == (text, text)
    assert ("--encoding" in messages(doc, "encoding-guessed")) == is_guess
    for target in ("R12", "R2018"):
        ocs.migrate(saved(tmp_path, data), tmp_path / target, version=target)
        written = ezdxf.readfile(tmp_path / target).modelspace()[0].dxf.text
        assert ezdxf.decode_dxf_unicode(written) == text


def test_encoding_overrides_the_code_page_and_a_doubtful_one_is_reported():
    data = dxf("0 TEXT 10 0 20 0 1 Größe", header="9 $DWGCODEPAGE 3 ANSI_1252", encoding="utf-8")
    assert "looks like UTF-8" in messages(load(data), "encoding-guessed")
    doc = load(data, encoding="utf-8")
    assert (doc.modelspace()[0].dxf.text, rules(doc)) == ("Größe", set())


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


def test_a_character_cut_between_two_chunks_of_mtext():
    data = dxf("0 MTEXT 100 AcDbEntity 100 AcDbMText 10 0 20 0 3 Gr| 1 ^e", "AC1021")
    doc = load(data.replace(b"|", b"\xc3").replace(b"^", b"\xb6\xc3\x9f"))
    assert (doc.modelspace()[0].text, rules(doc)) == ("Größe", set())


@pytest.mark.parametrize("keyword", shortcut._CLASSES)
def test_an_entity_that_is_built_directly_is_the_one_that_ezdxf_builds(keyword, monkeypatch):
    rng = random.Random(1)
    common = list(acdb_entity_group_codes)
    own = [code for code, _ in factory.cls(keyword).DXFATTRIBS.build_group_code_items()]
    own = [code for code in own if code not in (*common, 5, 330, 66)]
    own += [10, 10, 40, 41, 42] * (keyword == "LWPOLYLINE")

    def tags(codes):
        for code in rng.sample(codes, rng.randrange(len(codes))):
            axes = range(0, rng.choice([20, 30]), 10) if code in POINT_CODES else [0]
            yield from (f"{code + axis} {rng.randrange(1, 60)}" for axis in axes)

    records = [
        " ".join([f"0 {keyword} 330 A 100 AcDbEntity", *tags(common), "100 AcDbOwn", *tags(own)])
        for _ in range(40)
    ]
    records += [re.sub(r" 100 AcDb\w+", "", record) for record in records]
    data, direct = dxf(" ".join(records), "AC1032"), []
    monkeypatch.setattr(
        loading, "built_directly", lambda r: direct.append(shortcut.built_directly(r))
    )
    doc = load(data)  # by ezdxf's loaders, since the stand-in returns None
    for entity in (each for each in direct if each is not None):
        expected = doc.entitydb[entity.dxf.handle]
        found, wanted = (each.dxfattribs({"owner", "paperspace"}) for each in (entity, expected))
        assert found == wanted
        assert keyword != "LWPOLYLINE" or entity.get_points() == expected.get_points()
    assert sum(entity is not None for entity in direct) > 10


def test_a_record_is_cut_into_the_parts_that_ezdxf_finds():
    rng = random.Random(2)
    kinds = [(100, "A"), (102, "{A"), (102, "}"), (102, "A}"), (1001, "APP"), (1, "text")]
    kinds = [*kinds * 3, (101, "Embedded Object"), (101, "other")]

    def parts(cut, record):
        try:
            tags = cut(record)
        except ezdxf.DXFStructureError as error:
            return str(error)
        return tags.subclasses, tags.appdata, tags.xdata, tags.embedded_objects

    for _ in range(2000):
        tags = [DXFTag(*rng.choice(kinds)) for _ in range(rng.randrange(9))]
        record = new_record("XRECORD", 1, *tags)
        assert parts(loading._extended_tags, record) == parts(ExtendedTags, record)


def attribute(after_marker, version, in_text=""):
    text = f"100 AcDbEntity 100 AcDbText 10 3 20 4 30 0 40 1 1 x {in_text}"
    return dxf(f"0 ATTDEF {text} 100 AcDbAttributeDefinition 2 T 70 0 {after_marker}", version)


@pytest.mark.parametrize("version", ["AC1015", "AC1032"])
def test_an_attribute_in_the_order_of_the_reference(version):
    doc = load(attribute(f"50 90 71 0 72 1 74 0 11 5 21 6 31 0 {FLIP}", version))
    (found,) = doc.modelspace()
    assert (found.dxf.rotation, found.dxf.halign) == (90, 1)
    assert_close(ocs.wcs(found).points(), [(-3, 4, 0), (-5, 6, 0)])
    assert "repaired" in rules(doc)


@pytest.mark.parametrize(("version", "backward"), [("AC1027", 2), ("AC1032", 0)])
def test_group_71_after_the_marker_is_the_attributes_type_from_r2018(version, backward):
    (found,) = load(attribute("71 2", version)).modelspace()
    assert found.dxf.text_generation_flag == backward


@pytest.mark.parametrize(
    ("after_marker", "in_text"), [("71 0 72 0 7 Standard 210 0 220 0 230 1", ""), ("50 9", "50 8")]
)
def test_an_attribute_that_ezdxf_reads_rightly_needs_no_repair(after_marker, in_text):
    assert rules(load(attribute(after_marker, "AC1024", in_text))) == set()


def test_an_image_without_its_definition_is_reported():
    doc = ocs.readfile(CASES / "forms/image_without_definition.dxf")
    assert [entity.dxftype() for entity in doc.modelspace()] == ["LINE"]
    assert "IMAGE was not loaded" in messages(doc, "repaired")


def test_frozen_layers_under_the_group_code_of_r2000():
    tables = "0 TABLE 2 LAYER 0 LAYER 5 A0 2 HOLES 70 0 0 ENDTAB"
    viewport = "0 VIEWPORT 100 AcDbEntity 67 1 100 AcDbViewport 10 0 20 0 69 2 341 A0"
    doc = load(dxf(viewport, "AC1015", tables=tables))
    assert doc.paperspace().query("VIEWPORT").last.frozen_layers == ["HOLES"]
