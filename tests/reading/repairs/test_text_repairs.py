import ezdxf
import pytest
from helpers import (
    FLIP,
    assert_close,
    dxf,
    load,
    rules,
    saved,
)

import ezdxf_ocs_addon as ocs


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
