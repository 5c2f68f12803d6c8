"""What must be stated in another way when the version changes."""

import ezdxf
import pytest
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from file_tags import records, values
from helpers import dxf, saved

import ezdxf_ocs_addon as ocs


@pytest.fixture
def migrated(tmp_path):
    """Migrates bytes or a document through versions in turn. Returns the last report."""

    def migrate(source, *versions):
        path = saved(tmp_path, source if isinstance(source, bytes) else b"")
        if not isinstance(source, bytes):
            source.saveas(path)
        for version in versions:
            report = ocs.migrate(path, path := tmp_path / f"{version}.dxf", version=version)
        return report

    return migrate


def test_a_vertexs_width_stands_against_the_constant_one(migrated):
    tags = "0 LWPOLYLINE 43 1 10 0 20 0 40 3 41 0 10 5 20 0 10 5 20 5"
    target = migrated(dxf(tags, "AC1015"), "R12").target
    found = [values(target, kind, code) for kind in ("POLYLINE", "VERTEX") for code in (40, 41)]
    assert found == [[1], [1], [3], [0]]


def test_a_joined_column_that_had_values_of_its_own_is_reported(migrated):
    doc = ezdxf.new("R2010")
    doc.appids.add("APP")
    first = doc.modelspace().add_mtext_static_columns(["one", "two", "three"], 10, 1, 20)
    last = first.columns.linked_columns[1]
    last.dxf.insert, last.dxf.color = (500, 500), 1
    last.set_xdata("APP", [(1000, "mine")])
    (note,) = migrated(doc, "R2018").doubts
    assert note.startswith("column 3 ")
    assert "lost its own position, colour, extended data;" in note


def test_a_dimensions_own_arrowhead_and_its_styles_linetype(migrated):
    doc = ezdxf.new("R2007")
    doc.linetypes.add("DOTS", [1, 0, -1])
    doc.dimstyles.get("Standard").dxf.dimltype = "DOTS"
    dimension = doc.modelspace().add_linear_dim((0, 3), (0, 0), (5, 0), text=" ")
    dimension.set_arrows(blk="DOT")
    dimension.render()
    report = migrated(doc, "R12")
    tags = next(tags for name, tags in records(report.target) if name == "DIMENSION")
    assert tags[tags.index((1070, 5)) + 1] == (1000, "DOT")
    assert "DIMSTYLE.dimltype_handle (group 345)" in report.not_carried
    assert any("may change when it is edited" in note for note in report.doubts)


def test_a_leader_that_would_meet_its_text_elsewhere_is_refused(migrated):
    doc = ezdxf.new("R2018")
    builder = doc.modelspace().add_multileader_mtext()
    builder.set_content("x")
    builder.add_leader_line(ConnectionSide.top, [Vec2(-5, 5)])
    builder.build(Vec2())
    with pytest.raises(ocs.MigrationError, match="top or bottom attachment of 1 MULTILEADER"):
        migrated(doc, "R2010", "R2007")


@pytest.mark.parametrize(
    ("versions", "counts"), [(["R2018"], [0, 2, 0, 0]), (["R2018", "R2004"], [0])]
)
def test_a_spline_edge_counts_its_fit_points_from_release_2010_on(versions, counts, migrated):
    edge = "72 4 94 1 73 0 74 0 95 4 96 2 40 0 40 0 40 1 40 1 10 {} 20 {} 10 {} 20 {} "
    edges = (
        edge.format(0, 0, 1, 0)
        + edge.format(1, 0, 1, 1)
        + "97 2 11 1 21 0 11 1 21 1 "
        + edge.format(1, 1, 0, 0)
    )
    tags = f"0 HATCH 100 AcDbEntity 100 AcDbHatch 2 SOLID 70 1 91 1 92 1 93 3 {edges} 97 0 75 0"
    assert values(migrated(dxf(tags, "AC1015"), *versions).target, "HATCH", 97) == counts


def test_a_handle_after_a_marker_is_still_found(migrated):
    data = dxf("0 LINE 100 AcDbEntity 8 0 5 70 100 AcDbLine 10 0 20 0 11 1 21 1", "AC1009")
    assert migrated(data, None).target.read_bytes() == data
    for versions in (["R2000"], ["R2018", "R12"]):
        (line,) = ezdxf.readfile(migrated(data, *versions).target).modelspace()
        assert line.dxf.handle == "70"


def test_a_blocks_second_name_survives_a_round_trip(migrated):
    data = dxf("0 INSERT 2 *D2 10 0 20 0", "AC1009", blocks="0 BLOCK 2 *D2 70 1 3 *D 0 ENDBLK")
    assert "*D" in values(migrated(data, "R2000", "R12").target, "BLOCK", 3)


def refusal(doc, version, folder):
    doc.saveas(folder / "refused.dxf")
    with pytest.raises(ocs.MigrationError) as caught:
        ocs.migrate(folder / "refused.dxf", version=version, dry_run=True)
    return str(caught.value)


def test_a_refusal_names_the_feature_where_the_version_has_the_type(tmp_path):
    doc = ezdxf.new("R2010")
    doc.modelspace().add_hatch().set_gradient()
    words = "R2000 cannot hold the colour gradient of 1 HATCH; choose --to R2010"
    assert refusal(doc, "R2000", tmp_path).endswith(words)
    doc.modelspace().add_point((0, 0), {"invisible": 1})
    assert "R12 cannot hold 1 HATCH, the invisibility of 1 POINT;" in refusal(doc, "R12", tmp_path)


def test_a_solid_is_refused_for_the_form_of_its_data(tmp_path):
    doc = ezdxf.new("R2010")
    doc.modelspace().add_3dsolid().sat = ["400 0 1 0"]
    words = refusal(doc, "R2018", tmp_path)
    assert "cannot convert the data of 1 3DSOLID" in words
    assert "cannot hold" not in words
    assert "R12 cannot hold 1 3DSOLID; choose --to R2010" in refusal(doc, "R12", tmp_path)


@pytest.mark.parametrize(
    ("colours", "indices", "merges"),
    [
        (["420 16711681", "420 254"], [1, 5], False),
        (["62 3 420 16711681", "62 256 420 254"], [3, 5], False),  # a stated index is kept
        (["420 16711680", "62 1"], [1, 1], False),  # both were pure red
        (["420 16711681", "420 16711682"], [1, 1], True),
        (["420 16711681", "62 1"], [1, 1], True),
        (["62 7 420 254", ""], [7], True),  # the other has its layer's colour
    ],
)
def test_lost_true_colours_are_to_be_checked_only_if_they_merge(colours, indices, merges, tmp_path):
    points = " ".join(
        f"0 POINT 100 AcDbEntity 8 0 {each} 100 AcDbPoint 10 0 20 0" for each in colours
    )
    source = saved(tmp_path, dxf(points, "AC1018"))
    report = ocs.migrate(source, tmp_path / "new.dxf", version="R2000")
    assert values(report.target, "POINT", 62) == indices
    (line,) = report.doubts if merges else report.notes
    assert ("no true colours" in line, "--to R2004" in line) == (True, merges)
    assert len(report.doubts + report.notes) == 1
