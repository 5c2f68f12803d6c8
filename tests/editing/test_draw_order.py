"""The parts of a reference keep its place, as ezdxf lists and as it draws the saved file."""

import io
import random

import ezdxf
import pytest
from ezdxf.addons.drawing import Frontend, RenderContext, recorder

import ezdxf_ocs_addon as ocs


def orders_after_saving(doc, layout_name="Model"):
    """Return the layers in ezdxf's redraw order, and in the order in which it paints them."""
    stream = io.StringIO()
    doc.write(stream)
    saved = ezdxf.read(io.StringIO(stream.getvalue()))
    layout = saved.layouts.get(layout_name)
    painted = []

    class Painter(Frontend):
        def draw_entity(self, entity, properties):
            painted.append(entity.dxf.layer)

    Painter(RenderContext(saved), recorder.Recorder()).draw_layout(layout)
    listed = [entity.dxf.layer for entity in layout.entities_in_redraw_order()]
    return [name for name in listed if name != "VIEWPORTS"], painted


def mark(layout, name):
    return layout.add_point((0, 0), {"layer": name})


@pytest.mark.parametrize("version", ["R2000", "R2018"])
@pytest.mark.parametrize("sort_handle", ["0", "FFFF"])
def test_a_reference_that_was_brought_to_the_front(version, sort_handle):
    doc = ezdxf.new(version)
    msp = doc.modelspace()
    mark(doc.blocks.new("B"), "part")
    reference = msp.add_blockref("B", (0, 0))
    mark(msp, "other")
    msp.set_redraw_order({reference.dxf.handle: sort_handle})
    ocs.explode(msp)
    assert orders_after_saving(doc) == (["other", "part"],) * 2


def fill(layout, name, blocks, chance, count):
    """Add marks and references in turn, perhaps with a table. Return the layers in draw order."""
    shown = []
    for number in range(count):
        layer = f"{name}{number}"
        if not blocks or chance.random() < 0.4:
            shown.append((mark(layout, layer), [layer]))
            continue
        block = chance.choice(sorted(blocks))
        reference = layout.add_blockref(block, (0, 0))
        reference.add_attrib("TAG", "text", dxfattribs={"layer": layer})
        shown.append((reference, [*blocks[block], layer]))
    if chance.random() < 0.7:  # only some entities are listed, and sort handles may be shared
        handles = [entity.dxf.handle for entity, _ in shown]
        table = {handle: chance.choice(handles) for handle in chance.sample(handles, count // 2)}
        layout.set_redraw_order(table)
        shown.sort(key=lambda item: int(table.get(item[0].dxf.handle, item[0].dxf.handle), 16))
    return [layer for _, layers in shown for layer in layers]


@pytest.mark.parametrize("calls", ["one", "one each", "blocks first"])
@pytest.mark.parametrize("layout_name", ["Model", "Layout1"])
@pytest.mark.parametrize("seed", range(6))
def test_any_order_at_any_depth(doc, seed, layout_name, calls):
    chance, blocks = random.Random(seed), {}
    for name in ("inner", "outer"):
        blocks[name] = fill(doc.blocks.new(name), name, blocks, chance, 4)
    layout = doc.layouts.get(layout_name)
    expected = fill(layout, "top", blocks, chance, 40)
    references = list(layout.query("INSERT"))
    chance.shuffle(references)
    if calls == "blocks first":
        references = [*doc.blocks["outer"].query("INSERT"), *references]
    for entities in [references] if calls == "one" else references:
        ocs.explode(entities)
    assert orders_after_saving(doc, layout_name) == (expected, expected)


def test_a_table_that_loses_its_last_entry_still_counts(doc, msp):
    doc.blocks.new("EMPTY")
    lower, _ = mark(msp, "lower"), mark(msp, "upper")
    msp.unlink_entity(lower)
    msp.add_entity(lower)
    msp.set_redraw_order({msp.add_blockref("EMPTY", (0, 0)).dxf.handle: "1"})
    ocs.explode(msp)
    assert orders_after_saving(doc) == (["lower", "upper"],) * 2


def test_a_layout_out_of_the_order_of_its_handles_is_painted_as_before(doc, msp):
    mark(doc.blocks.new("B"), "part")
    moved = mark(msp, "moved")
    references = [msp.add_blockref("B", (0, 0)) for _ in range(100)]
    msp.unlink_entity(moved)
    msp.add_entity(moved)
    for reference in references:
        ocs.explode(reference)
    assert orders_after_saving(doc)[1] == ["part"] * 100 + ["moved"]


def test_something_else_in_the_tables_place_is_left_alone(doc, msp):
    mark(doc.blocks.new("B"), "part")
    msp.add_blockref("B", (0, 0))
    mark(msp, "other")
    stranger = msp.get_extension_dict().add_xrecord("ACAD_SORTENTS")
    ocs.explode(msp)
    assert [entity.dxf.layer for entity in msp] == ["part", "other"]
    assert msp.get_extension_dict()["ACAD_SORTENTS"] is stranger
