"""What exploding does to the rest of a drawing: draw order, pointers and memory."""

import io
import random

import ezdxf
import judge
import pytest
from ezdxf.entities import factory
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from helpers import corpus, wide, work
from judge.parsing import File

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.editing.placing import limit


def as_bytes(doc):
    stream = io.StringIO()
    doc.write(stream)
    return doc.encode(stream.getvalue())


def reread(doc):
    return ezdxf.read(io.StringIO(as_bytes(doc).decode())).modelspace()


def draw_in_order(layout, entities):
    handles = sorted((each.dxf.handle for each in entities), key=lambda text: int(text, 16))
    layout.set_redraw_order(zip((each.dxf.handle for each in entities), handles, strict=True))


def texts(entities):
    return [each.dxf.text for each in entities]


def test_a_wipeout_stays_under_its_text(doc, msp):
    block = doc.blocks.new("LABEL")
    text, wipeout = block.add_text("A"), block.add_wipeout([(0, 0), (1, 1)])
    draw_in_order(block, [wipeout, text])
    line, label = msp.add_line((0, 0), (1, 1)), msp.add_blockref("LABEL", (0, 0))
    draw_in_order(msp, [label, line])
    assert [each.dxftype() for each in ocs.wcs_entities(label)] == ["WIPEOUT", "TEXT"]
    ocs.explode(msp)
    drawn = reread(doc).entities_in_redraw_order()
    assert [each.dxftype() for each in drawn] == ["WIPEOUT", "TEXT", "LINE"]
    assert [fault for fault in judge.faults(as_bytes(doc)) if fault.record[0] != "$"] == []


@pytest.mark.parametrize("seed", range(12))
def test_the_draw_order_stays_at_every_depth(doc, msp, seed):
    chance, expected = random.Random(seed), {}
    for name in ("INNER", "OUTER", "top"):
        layout = msp if name == "top" else doc.blocks.new(name)
        shown = [(layout.add_text(f"{name}{i}"), [f"{name}{i}"]) for i in range(2)]
        shown += [(layout.add_blockref(key, (0, 0)), value) for key, value in expected.items()]
        shown.append((layout.add_text(name), [name]))
        if chance.random() < 0.7:
            chance.shuffle(shown)
            draw_in_order(layout, [entity for entity, _ in shown])
        expected[name] = [text for _, inside in shown for text in inside]
    for reference in msp.query("INSERT"):
        ocs.explode(reference)
    msp.add_text("later")
    assert texts(reread(doc).entities_in_redraw_order()) == [*expected["top"], "later"]


def test_a_sort_handle_of_zero_is_on_top(doc, msp):
    doc.blocks.new("B").add_text("part")
    msp.set_redraw_order({msp.add_blockref("B", (0, 0)).dxf.handle: "0"})
    msp.add_text("other")
    ocs.explode(msp)
    assert texts(msp.entities_in_redraw_order()) == ["other", "part"]


@pytest.mark.parametrize(
    ("version", "is_last"), [("R12", False), ("R2000", False), ("R2018", True)]
)
def test_no_table_is_added_in_vain(version, is_last):
    doc = ezdxf.new(version)
    doc.blocks.new("B").add_text("part")
    doc.modelspace().add_blockref("B", (0, 0))
    if not is_last:
        doc.modelspace().add_text("other")
    ocs.explode(doc.modelspace())
    assert not File(as_bytes(doc)).of_type("SORTENTSTABLE")
    assert texts(doc.modelspace())[0] == "part"


def add_object(doc, dictionary, key, tags):
    """Add an object of a type that ezdxf keeps as tags."""
    kind, *words = tags.split()
    text = "\n".join(["0", kind, "330", dictionary.dxf.handle, *words, ""])
    item = factory.load(ExtendedTags.from_text(text), doc)
    doc.entitydb.add(item)
    doc.objects.add_object(item)
    dictionary[key] = item
    return item


def mentions(file, handles):
    return [
        (record.type, code)
        for record in file.records
        for code, value in record.tags
        if (330 <= code < 370 or code == 1005) and value in handles
    ]


def test_nothing_points_at_what_is_gone(doc, msp):
    block = doc.blocks.new("B")
    block.add_circle((0, 0), 1)
    reference, line = msp.add_blockref("B", (0, 0)), msp.add_line((0, 0), (1, 0))
    attribute, handle = reference.add_attrib("TAG", "text"), reference.dxf.handle
    fields = attribute.new_extension_dict().add_dictionary("ACAD_FIELD")
    field = add_object(doc, fields, "TEXT", "FIELD 100 AcDbField")
    listing = doc.objects.new_entity("FIELDLIST", {"owner": doc.rootdict.dxf.handle, "flags": 1})
    doc.rootdict["ACAD_FIELDLIST"], listing.handles = listing, [field.dxf.handle]
    hatch = msp.add_hatch()
    hatch.associate(hatch.paths.add_polyline_path([(0, 0), (1, 0), (1, 1)]), [reference, line])
    leader = msp.add_leader([(0, 0), (1, 1)])
    leader.dxf.annotation_handle, leader.dxf.annotation_type = handle, 2
    dimension = msp.add_linear_dim((0, 1), (0, 0), (1, 0)).render().dimension
    tie = add_object(
        doc,
        dimension.new_extension_dict().dictionary,
        "ACAD_DIMASSOC",
        f"DIMASSOC 100 AcDbDimAssoc 330 {dimension.dxf.handle} 331 {handle} 331 {line.dxf.handle}",
    )
    for each in (dimension, line):
        each.append_reactor_handle(tie.dxf.handle)
    line.append_reactor_handle(handle)
    line.set_xdata("ACAD", [(1005, attribute.dxf.handle), (1005, hatch.dxf.handle), (1000, handle)])
    note = doc.rootdict.add_xrecord("NOTE")
    note.reset([(340, handle), (1, handle)])
    add_object(doc, doc.rootdict, "OTHER", f"GADGET 100 Gadget 340 {handle}")
    block.block_record.set_app_data("BLKREFS", [(331, handle)])
    doc.groups.new("G").extend([reference, line])
    line.append_reactor_handle(doc.groups.get("G").dxf.handle)  # ezdxf 1.3 leaves this out
    draw_in_order(msp, list(msp)[::-1])
    handles = {each.dxf.handle for each in (reference, attribute, fields, field, tie)}
    assert len({kind for kind, _ in mentions(File(as_bytes(doc)), handles)}) >= 12

    ocs.explode(reference)
    after = File(as_bytes(doc))
    assert mentions(after, handles) == []
    assert handles.isdisjoint(after.by_handle)
    assert (hatch.dxf.associative, len(hatch.paths[0].vertices)) == (0, 3)
    assert line.get_reactors() == [doc.groups.get("G").dxf.handle]
    assert (leader.dxf.annotation_type, listing.dxf.flags) == (3, 0)
    assert [tag.value for tag in line.get_xdata("ACAD")] == ["0", hatch.dxf.handle, handle]
    assert [tag.value for tag in note.tags] == ["0", handle]
    assert not dimension.get_extension_dict().keys()


def test_links_between_other_entities_stay(doc, msp):
    doc.blocks.new("B").add_circle((0, 0), 1)
    outline, hatch = msp.add_circle((0, 0), 1), msp.add_hatch()
    hatch.associate(hatch.paths.add_polyline_path([(-1, 0, 1), (1, 0, 1)]), [outline])
    ocs.explode(msp.add_blockref("B", (0, 0)))
    assert (hatch.dxf.associative, outline.get_reactors()) == (1, [hatch.dxf.handle])


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
@pytest.mark.parametrize("path", [*corpus("modern/*"), *wide("*/*"), *work("*/*")])
def test_other_programs_drawings_gain_no_loose_pointer(path):
    if b"INSERT" not in path.read_bytes():
        pytest.skip("it has no block reference")
    doc = ocs.readfile(path)
    before = File(as_bytes(doc))
    ocs.explode(entity for layout in doc.layouts for entity in layout)
    after = File(as_bytes(doc))
    assert mentions(after, before.by_handle.keys() - after.by_handle.keys()) == []


ROW = [(x, x % 2) for x in range(1000)]


def add_mesh(block):
    block.add_mesh().vertices = [(*point, 0) for point in ROW]


def add_multileader(block):
    builder = block.add_multileader_mtext("Standard")
    builder.set_content("A")
    builder.add_leader_line(ConnectionSide.left, Vec2.list(ROW))
    builder.build(Vec2(0, 5))


def add_edges(block):
    path = block.add_hatch().paths.add_edge_path()
    for point in ROW:
        path.add_line(point, (0, 0))


LONG = {
    "lwpolyline": lambda block: block.add_lwpolyline(ROW),
    "polyline": lambda block: block.add_polyline2d(ROW),
    "fit points": lambda block: block.add_spline(ROW),
    "control points": lambda block: block.add_open_spline(ROW),
    "leader": lambda block: block.add_leader(ROW),
    "mline": lambda block: block.add_mline(ROW),
    "wipeout": lambda block: block.add_wipeout(ROW),
    "hatch": lambda block: block.add_hatch().paths.add_polyline_path(ROW),
    "mpolygon": lambda block: block.add_mpolygon().paths.add_polyline_path(ROW),
    "spline edge": lambda block: (
        block.add_hatch().paths.add_edge_path().add_spline(control_points=ROW)
    ),
    "seeds": lambda block: block.add_hatch().set_seed_points(ROW),
    "extended data": lambda block: block.add_point((0, 0)).set_xdata(
        "ACAD", [(1011, (*point, 0)) for point in ROW]
    ),
    "edges": add_edges,
    "mesh": add_mesh,
    "multileader": add_multileader,
}


@pytest.mark.parametrize("kind", LONG)
def test_the_limit_counts_every_kind_of_vertex(doc, msp, kind):
    LONG[kind](doc.blocks.new("B"))
    msp.add_blockref("B", (0, 0)).grid((60, 60), (1, 1))  # 3,600 times 1,000
    for call in (ocs.explode, ocs.wcs_entities):
        with pytest.raises(ocs.LimitError, match=r"\d,\d{3},\d{3} entities and vertices"):
            call(msp)
    assert [each.dxftype() for each in msp] == ["INSERT"]


def test_and_those_of_curves_that_become_polylines(monkeypatch):
    monkeypatch.setattr(limit, "MAX_SIZE", 1000)
    doc = ezdxf.new("R12")
    doc.blocks.new("B").add_circle((0, 0), 1)
    grid = doc.modelspace().add_blockref("B", (0, 0), {"xscale": 2}).grid((10, 10), (5, 5))
    with pytest.raises(ocs.LimitError):
        ocs.explode(grid, tolerance=0.01)  # at least 22 chords each
    assert list(doc.modelspace()) == [grid]
