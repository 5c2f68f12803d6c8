"""Valid drawings that try each rule where other people's happen not to, before the judge."""

import ezdxf
import judge
import pytest
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from judge.parsing import File

import ezdxf_ocs_addon as ocs

#: Legal from R2000 on. Made legal for R12 carelessly, several become one.
NAMES = ["Outer Cut", "Outer_Cut", "Outer.Cut", "x" * 40, "x" * 41, "Größe (1)", "Насос 1", "部品"]


def names_everywhere(doc):
    msp = doc.modelspace()
    for name in NAMES:
        doc.linetypes.add(name, [1, 0.5, -0.5])
        doc.layers.add(name, linetype=name)
        doc.styles.add(name, font="txt")
        doc.appids.add(name)
        doc.ucs.add(name, dxfattribs={"origin": (0, 0, 0), "xaxis": (1, 0, 0), "yaxis": (0, 1, 0)})
        doc.views.add(name)
        block = doc.blocks.new(name, dxfattribs={"layer": name})
        block.add_circle((0, 0), 1, {"layer": name.upper() if name.isascii() else name})
        block.add_attdef("TAG", dxfattribs={"style": name})
        doc.dimstyles.add(name, dxfattribs={"dimblk": name, "dimtxsty": name})
        look = {"layer": name, "linetype": name}
        msp.add_blockref(name, (0, 0), look).add_attrib("TAG", "A", dxfattribs={"style": name})
        line = msp.add_lwpolyline([(0, 0), (1, 1)], dxfattribs=look)
        line.set_xdata(name, [(1003, name), (1000, name)])
    for variable in ("$CLAYER", "$CELTYPE", "$TEXTSTYLE", "$DIMSTYLE", "$DIMBLK", "$UCSNAME"):
        doc.header[variable] = NAMES[0]


def frozen_layers(doc):
    for name in NAMES[:3]:
        doc.layers.add(name)
    doc.layout("Layout1").add_viewport((5, 5), (10, 10), (0, 0), 10).frozen_layers = NAMES[:3]


def arrowheads(doc):
    doc.blocks.new("My Arrow").add_line((0, 0), (-1, 0))
    for arrows in ({"dimblk": "My Arrow"}, {"dimsah": 1, "dimblk1": "DOT", "dimblk2": "My Arrow"}):
        dimension = doc.modelspace().add_linear_dim((0, 1), (0, 0), (9, 0), override=arrows)
        dimension.set_text(" ")  # no label, which would be an MTEXT
        dimension.render()


def escaped_text(doc):
    """No code page holds both scripts, so some letters take seven bytes before R2007."""
    doc.modelspace().add_mtext("a" + "Ж語ג" * 400)


def escaped_extended_data(doc):
    doc.modelspace().add_text("Ж語ג" * 8).set_xdata("ACAD", [(1000, "Ж語ג" * 8)])


def hatches(doc):
    msp = doc.modelspace()
    path = msp.add_hatch().paths.add_edge_path()
    path.add_spline(control_points=[(0, 0), (1, 2), (3, 2), (4, 0)])
    path.add_line((4, 0), (0, 0))
    msp.add_hatch().paths.add_edge_path().add_spline([(0, 0), (1, 2), (3, 2), (0, 0)])


def annotations(doc):
    msp = doc.modelspace()
    builder = msp.add_multileader_mtext("Standard")
    builder.set_content("note")
    builder.add_leader_line(ConnectionSide.left, [Vec2(-5, 0)])
    builder.build(Vec2(0, 5))
    msp.add_leader([(0, 0), (1, 1)], dimstyle="Standard")
    msp.add_mline([(0, 0), (5, 0)])
    msp.add_wipeout([(0, 0), (1, 1)])
    msp.add_image(doc.add_image_def("plan.png", (10, 10)), (0, 0), (1, 1))


def linked_objects(doc):
    """R12 has no objects, so what points at them must not be left behind."""
    line = doc.modelspace().add_line((0, 0), (1, 0))
    note = line.new_extension_dict().add_xrecord("NOTE")
    group = doc.groups.new("G")
    group.extend([line])
    line.set_xdata("ACAD", [(1005, note.dxf.handle), (1005, group.dxf.handle)])
    doc.modelspace().set_redraw_order({line.dxf.handle: "1"})


DRAWINGS = [
    *(names_everywhere, frozen_layers, arrowheads, escaped_text, escaped_extended_data),
    *(hatches, annotations, linked_objects),
]
ROUTES = [("R2018", "R12", "R2018"), ("R2018", "R2000", "R2010"), ("R2000", "R2013", "R2004")]


@pytest.mark.parametrize("route", ROUTES, ids="-".join)
@pytest.mark.parametrize("draw", DRAWINGS)
def test_each_step_of_a_route_passes(draw, route, tmp_path):
    doc, source = ezdxf.new(route[0]), tmp_path / "source.dxf"
    draw(doc)
    doc.saveas(source)
    for version in route[1:]:
        if judge.real_losses(source, version):
            with pytest.raises(ocs.OCSError):
                ocs.migrate(source, version=version, dry_run=True)
            break
        target = ocs.migrate(source, tmp_path / f"{version}.dxf", version=version).target
        assert judge.faults(target, made_from=source) == []
        source = target


def test_renamed_entries_stay_distinct_and_keep_their_users(doc, tmp_path):
    names_everywhere(doc)
    doc.saveas(tmp_path / "new.dxf")
    file = File(
        ocs.migrate(tmp_path / "new.dxf", tmp_path / "old.dxf", version="R12").target.read_bytes()
    )
    for kind, code in (("INSERT", 2), ("INSERT", 6), ("INSERT", 8), ("ATTRIB", 7), ("CIRCLE", 8)):
        assert len({file.key(each.get(code)) for each in file.of_type(kind)}) == len(NAMES)
    for each in file.of_type("CIRCLE", "INSERT"):
        assert ("LAYER", file.key(each.get(8))) in file.named
