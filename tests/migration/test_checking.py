"""The check fails, whichever step goes wrong."""

import os

import pytest
from helpers import DOWN, FLIP, dxf, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.editing import flipping
from ezdxf_ocs_addon.migration import repairs
from ezdxf_ocs_addon.migration.converting import texts
from ezdxf_ocs_addon.migration.encodings import Recoding
from ezdxf_ocs_addon.migration.records.target_file import TargetFile
from ezdxf_ocs_addon.reading import parsing as reading

ENTITY = "100 AcDbEntity 8 CUT"
SOURCE = dxf(
    "0 POLYLINE 66 1 40 2 41 2 250 77 0 VERTEX 10 11 20 12 41 0.0 0 VERTEX 10 13 20 14 0 SEQEND "
    "0 CIRCLE 8 HOLES 10 15 20 16 40 17.5 1001 ACAD 1000 slow 0 TEXT 10 0 20 0 1 hello "
    f"0 LWPOLYLINE {ENTITY} 100 AcDbPolyline 90 2 10 21 20 22 42 0.5 10 23 20 24 "
    "0 POINT 10 31 20 32 0 INSERT 2 B 10 0 20 0",
    "AC1015",
    header="9 $LTSCALE 40 2.25 9 $INSUNITS 70 1 9 $TDCREATE 40 2450000.5",
    tables="0 TABLE 2 LAYER 0 LAYER 2 HOLES 62 33 0 LAYER 2 PLAIN 0 ENDTAB",
    blocks="0 BLOCK 2 B 10 41.5 20 42 0 LINE 10 43.5 20 44 11 45 21 46 0 ENDBLK",
    objects="0 DICTIONARY 5 C 100 AcDbDictionary 0 TOOL 5 D 1 drill",
)


def damage_the_file(monkeypatch, damage):
    """`damage` takes and returns a list of records, each a list of (code, value)."""
    write = TargetFile.write

    def damaged(file, path, encoding):
        write(file, path, encoding)
        words, records = path.read_text().split("\n"), []
        for code, value in zip(words[::2], words[1::2], strict=False):
            if int(code) == 0:
                records.append([])
            records[-1].append((int(code), value))
        path.write_text("".join(f"{c}\n{v}\n" for tags in damage(records) for c, v in tags))

    monkeypatch.setattr(TargetFile, "write", damaged)


def replacing(old, *new):
    def damage(records):
        assert any(old in tags for tags in records)
        return [[t for tag in tags for t in (new if tag == old else [tag])] for tags in records]

    return damage


def without(kind):
    return lambda records: [tags for tags in records if tags[0] != (0, kind)]


def without_variable(name):
    def damage(records):
        at = records[0].index((9, name))
        return [records[0][:at] + records[0][at + 2 :], *records[1:]]

    return damage


def without_group(name, code):
    return lambda records: [
        [tag for tag in tags if (2, name) not in tags or tag[0] != code] for tags in records
    ]


def doubling_the_point(records):
    return [each for tags in records for each in [tags] * (1 + (tags[0] == (0, "POINT")))]


def moving_the_bulge(records):
    return replacing((20, "24"), (20, "24"), (42, "0.5"))(replacing((42, "0.5"))(records))


def moving_the_line_out_of_its_block(records):
    (line,) = (tags for tags in records if tags[0] == (0, "LINE"))
    records.remove(line)
    at = next(index for index, tags in enumerate(records) if tags[0] == (0, "POINT"))
    return [*records[:at], line, *records[at:]]


def in_record(kind, name, change):
    """Change the groups, given as a dictionary, of the records with a type and a group 2."""

    def changed(tags):
        if tags[0] != (0, kind) or (name and (2, name) not in tags):
            return tags
        return [(c, change.get(c, v)) for c, v in tags] + [
            tag for tag in change.items() if tag[0] not in dict(tags)
        ]

    return lambda records: list(map(changed, records))


ESSENTIAL = [
    (in_record("INSERT", "B", {210: "0", 220: "0", 230: "-1"}), "INSERT.extrusion .* be added"),
    (in_record("LAYER", "PLAIN", {290: "0"}), "LAYER.plot .* would be added"),
    (in_record("LAYER", "PLAIN", {62: "1"}), "LAYER.color .* would be added"),
    (in_record("LAYER", "PLAIN", {420: "0"}), "LAYER.true_color .* would be added"),
    (in_record("POINT", None, {370: "50"}), "POINT.lineweight .* would be added"),
    (in_record("TEXT", None, {11: "5", 21: "5"}), "TEXT.align_point .* would be added"),
    (without_variable("$INSUNITS"), r"\$INSUNITS would be lost"),
    (without_variable("$LTSCALE"), r"\$LTSCALE would be lost"),
    (replacing((40, "2.25"), (40, "1")), r"\$LTSCALE would change from '2.25' to '1'"),
    (replacing((40, "2450000.5"), (40, "1")), r"\$TDCREATE would change"),
    (replacing((1, "drill"), (1, "mill")), "TOOL group 1 .* from 'drill' to 'mill'"),
    (replacing((41, "0.0")), r"VERTEX.end_width \(group 41\) at line \d+ would be lost"),
    (replacing((40, "17.5"), (40, "18")), "CIRCLE.radius .* from '17.5' to '18'"),
    (replacing((40, "17.5"), (40, "17.5"), (39, "1")), "CIRCLE.thickness .* would be added"),
    (replacing((10, "43.5"), (10, "43.500000000001")), "LINE.start"),
    (replacing((10, "41.5"), (10, "0")), "BLOCK.base_point"),
    (replacing((8, "HOLES")), "CIRCLE.layer"),
    (replacing((1, "hello"), (1, "hullo")), "TEXT.text"),
    (replacing((1000, "slow")), "CIRCLE group 1000"),
    (replacing((62, "33"), (62, "-33")), "LAYER.color"),
    (without("CIRCLE"), r"the CIRCLE at line \d+ would be lost"),
    (without("VERTEX"), "the VERTEX at"),
    (without("LAYER"), "the LAYER at"),
    (doubling_the_point, "1 POINT would be added"),
    (moving_the_bulge, "LWPOLYLINE .* would change their order"),
    (moving_the_line_out_of_its_block, "Model would have 7 entities|wrong owner .* the LINE"),
]
LESSER = [
    (without_variable("$TDCREATE"), "TDCREATE"),
    (replacing((250, "77")), "POLYLINE group 250"),
    (without("TOOL"), "TOOL"),
    (replacing((1, "drill")), "TOOL group 1"),
]


@pytest.mark.parametrize(
    ("version", "damage", "complaint"),
    [(None, *each) for each in ESSENTIAL + LESSER] + [("R2018", *each) for each in ESSENTIAL],
)
def test_a_damaged_file_is_refused(version, damage, complaint, tmp_path, monkeypatch):
    damage_the_file(monkeypatch, damage)
    source, target = saved(tmp_path, SOURCE), saved(tmp_path, b"precious", "out/new.dxf")
    with pytest.raises(ocs.MigrationError, match=complaint):
        ocs.migrate(source, target, version=version, overwrite=True)
    assert (os.listdir(target.parent), target.read_text()) == (["new.dxf"], "precious")


@pytest.mark.parametrize(("damage", "name"), LESSER)
def test_a_lesser_loss_in_a_conversion_is_named(damage, name, tmp_path, monkeypatch):
    source = saved(tmp_path, SOURCE)
    assert name not in str(ocs.migrate(source, tmp_path / "a.dxf", version="R2018"))
    damage_the_file(monkeypatch, damage)
    assert name in ocs.migrate(source, tmp_path / "b.dxf", version="R2018").doubts[-1]


@pytest.mark.parametrize(
    ("version", "damage", "complaint"),
    [
        ("R2018", in_record("SEQEND", None, {330: "C"}), "wrong owner is given for the SEQEND"),
        ("R2018", in_record("LAYER", "HOLES", {390: "C"}), "LAYER.plotstyle_handle"),
        ("R2018", without_group("HOLES", 390), "plot style .* of the layer 'HOLES' is missing"),
        ("R12", replacing((66, "1")), "POLYLINE group 66"),
    ],
)
def test_a_damaged_conversion_is_refused(version, damage, complaint, tmp_path, monkeypatch):
    damage_the_file(monkeypatch, damage)
    with pytest.raises(ocs.MigrationError, match=complaint):
        ocs.migrate(saved(tmp_path, SOURCE), version=version, dry_run=True)


@pytest.mark.parametrize(
    ("names", "complaint"),
    [({}, "R12 does not allow the name"), ({"A.1": "A", "A.2": "A"}, "would get one name")],
)
def test_wrong_new_names_are_refused(names, complaint, tmp_path, monkeypatch):
    monkeypatch.setattr(texts, "legal_names", lambda *args: {"LAYER": names})
    data = dxf("0 POINT 8 A.1 10 0 20 0 0 POINT 8 A.2 10 0 20 0", "AC1015")
    with pytest.raises(ocs.MigrationError, match=complaint):
        ocs.migrate(saved(tmp_path, data), version="R12", dry_run=True)


@pytest.mark.parametrize("version", [None, "R12", "R2004"])
def test_a_code_page_that_does_not_suit_the_bytes_is_refused(version, tmp_path, monkeypatch):
    def misstate(recoding, file, gains_letters):
        file.set_variable("$DWGCODEPAGE", 3, "ANSI_1252")

    monkeypatch.setattr(Recoding, "state_code_page", misstate)
    header = "9 $DWGCODEPAGE 3 ANSI_1251"
    data = dxf("0 TEXT 10 0 20 0 1 \u0449\u0438\u0442", "AC1015", header=header, encoding="cp1251")
    with pytest.raises(ocs.MigrationError, match="written in cp1251, but be read as cp1252"):
        ocs.migrate(saved(tmp_path, data), version=version, dry_run=True)


def test_a_text_that_was_cut_wrongly_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(texts, "chunks", lambda text, _: [text[:200], text[201:]])
    data = dxf(f"0 MTEXT {ENTITY} 100 AcDbMText 10 0 20 0 1 {'xy' * 150}", "AC1015")
    with pytest.raises(ocs.MigrationError, match="MTEXT"):
        ocs.migrate(saved(tmp_path, data), version="R2018", dry_run=True)


@pytest.mark.parametrize("version", [None, "R2018"])
def test_a_wrongly_repaired_ellipse_is_refused(version, tmp_path, monkeypatch):
    """The ratio is inverted, but the axis stays: the file holds an ellipse of half the size."""
    monkeypatch.setattr(repairs, "_swap_axes", lambda ellipse: ellipse.dxf.set("ratio", 0.5))
    data = dxf("0 ELLIPSE 10 0 20 0 11 1 21 0 40 2 41 0 42 1", "AC1015")
    with pytest.raises(ocs.MigrationError, match=r"curve of Model\[0\] ELLIPSE would move"):
        ocs.migrate(saved(tmp_path, data), version=version, dry_run=True)


def test_a_declared_change_is_checked_too(tmp_path, monkeypatch):
    damage_the_file(monkeypatch, replacing((71, "2")))
    source = saved(tmp_path, dxf(f"0 TEXT 10 1 20 2 40 1 1 a {FLIP}", "AC1009"))
    with pytest.raises(ocs.MigrationError, match=r"TEXT.* \(group 71\) at line 15 would be lost"):
        ocs.migrate(source, tmp_path / "new.dxf", upright=True)


@pytest.mark.parametrize(
    ("slip", "complaint"),
    [
        (lambda record: record.remove_tags([250]), "LINE group 250 at line 15 would be lost"),
        (
            lambda record: (
                record.rename("POINT") or setattr(record, "repaired", frozenset([31, 30, 38]))
            ),
            "LINE group 0",
        ),
    ],
)
def test_a_repair_that_does_more_than_it_declares(slip, complaint, tmp_path, monkeypatch):
    mend = reading.repair_entity
    monkeypatch.setattr(reading, "repair_entity", lambda *args: (mend(*args), slip(args[0])))
    source = saved(tmp_path, dxf("0 LINE 38 7 10 1 20 2 11 3 21 4 250 1", "AC1009"))
    with pytest.raises(ocs.MigrationError, match=complaint):
        ocs.migrate(source, tmp_path / "new.dxf")


def test_a_record_that_the_reader_drops_without_a_word(tmp_path, monkeypatch):
    split = reading.split_sections
    monkeypatch.setattr(
        reading,
        "split_sections",
        lambda records, log: split((r for r in records if r.keyword != "TOOL"), log),
    )
    with pytest.raises(ocs.MigrationError, match=r"the TOOL at line \d+ would be lost"):
        ocs.migrate(saved(tmp_path, SOURCE), tmp_path / "new.dxf")


def test_the_file_is_reopened_without_the_add_on(tmp_path, monkeypatch):
    monkeypatch.setattr("ezdxf_ocs_addon.reading.tags.records.Record.declare", lambda *args: None)
    source = saved(tmp_path, dxf("0 LINE 38 7 10 1 20 2 11 3 21 4", "AC1009"))
    with ocs.registered(), pytest.raises(ocs.MigrationError, match="would move by 7"):
        ocs.migrate(source, tmp_path / "new.dxf")


def test_curves_are_compared_after_upright(doc, msp, tmp_path, monkeypatch):
    msp.add_arc((1, 2), 3, 0, 90, dxfattribs=DOWN)
    doc.saveas(tmp_path / "old.dxf")
    flip = flipping.flip

    def flip_but_keep_the_angles(arc):
        angles = arc.dxf.start_angle, arc.dxf.end_angle
        flip(arc)
        arc.dxf.start_angle, arc.dxf.end_angle = angles

    monkeypatch.setattr(flipping, "flip", flip_but_keep_the_angles)
    with pytest.raises(ocs.MigrationError, match=r"curve of Model\[0\] ARC"):
        ocs.migrate(tmp_path / "old.dxf", tmp_path / "new.dxf", upright=True)


WHOLE = dxf(
    "0 POLYLINE 66 1 70 8 0 VERTEX 10 1 20 2 70 32 0 SEQEND 0 POLYLINE 66 1 0 VERTEX 10 1 20 2 "
    "0 SEQEND 0 INSERT 66 1 2 B 10 0 20 0 0 ATTRIB 10 0 20 0 1 a 2 A 0 SEQEND "
    "0 CIRCLE 10 0 20 0 40 1 0 POINT 67 1 10 0 20 0",
    "AC1015",
    tables="0 TABLE 2 LAYER 0 LAYER 2 MINE 0 ENDTAB",
    blocks="0 BLOCK 2 B 10 0 20 0 0 LINE 10 0 20 0 11 1 21 1 0 ENDBLK",
    objects="0 DICTIONARY 5 C 100 AcDbDictionary 3 MINE 350 D "
    "0 TOOL 5 D 330 C 100 AcDbTool 0 BIT 5 E 330 D",
)
OWNED = [(kind, None) for kind in ("VERTEX", "ATTRIB", "LINE", "CIRCLE", "TOOL")]
OWNED += [("BLOCK", "B"), ("LAYER", "MINE"), ("TABLE", "LAYER")]


def without_markers(kind):
    return lambda records: [
        [tag for tag in tags if tags[0] != (0, kind) or tag[0] != 100] for tags in records
    ]


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        *((in_record(kind, name, {330: "E"}), "wrong owner is given") for kind, name in OWNED),
        (in_record("BIT", None, {330: "C"}), "BIT group 330 .* from 'D' to 'C'"),
        (replacing((100, "AcDbCircle"), (100, "AcDbArc")), "CIRCLE group 100"),
        (replacing((100, "AcDb2dPolyline"), (100, "AcDb3dPolyline")), "POLYLINE group 100"),
        (replacing((100, "AcDb3dPolylineVertex"), (100, "AcDb2dVertex")), "VERTEX group 100"),
        (replacing((100, "AcDbBlockBegin")), "BLOCK group 100"),
        (replacing((100, "AcDbTool"), (100, "AcDbToy")), "TOOL group 100"),
        (without_markers("CIRCLE"), "subclass markers of the CIRCLE .* are missing"),
        (in_record("BLOCK", "B", {3: "C"}), "BLOCK group 3"),
        (replacing((67, "1")), r"POINT.paperspace .* would be lost"),
        (in_record("CIRCLE", None, {67: "1"}), r"CIRCLE.paperspace .* would be added"),
        (in_record("LAYOUT", None, {44: "1"}), "LAYOUT would be added"),
    ],
)
def test_a_conversion_with_a_damaged_structure_is_refused(damage, complaint, tmp_path, monkeypatch):
    source = saved(tmp_path, WHOLE)
    ocs.migrate(source, version="R2018", dry_run=True)
    damage_the_file(monkeypatch, damage)
    with pytest.raises(ocs.MigrationError, match=complaint):
        ocs.migrate(source, version="R2018", dry_run=True)


def test_a_lost_page_setting_is_named_even_if_it_is_ezdxfs_default(doc, tmp_path, monkeypatch):
    doc.saveas(tmp_path / "old.dxf")
    damage_the_file(monkeypatch, replacing((40, "7.5")))
    report = ocs.migrate(tmp_path / "old.dxf", version="R2000", dry_run=True)
    assert "LAYOUT.left_margin" in report.doubts[-1]
