"""Groups, and pointers to references that are exploded one by one in a large drawing."""

import gc
import io
import weakref

import ezdxf
import pytest

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.editing import pointer_index


@pytest.fixture
def reference(doc, msp):
    doc.blocks.new("B").add_circle((0, 0), 1)
    return msp.add_blockref("B", (0, 0))


def types(entities):
    return [entity.dxftype() for entity in entities]


@pytest.mark.parametrize("is_alone", [True, False])
def test_a_reference_in_a_block_leaves_its_group(doc, msp, reference, is_alone):
    others = [] if is_alone else [msp.add_line((0, 0), (1, 0))]
    doc.groups.new("G").extend([reference, *others])
    block = doc.blocks.new("OUTER")
    msp.move_to_layout(reference, block)
    ocs.explode(block)
    assert types(block) == ["CIRCLE"]
    assert not reference.is_alive
    assert block[0].get_reactors() == []
    assert {name: list(group) for name, group in doc.groups} == ({} if is_alone else {"G": others})
    doc.write(io.StringIO())


@pytest.mark.parametrize("place", ["block", "sheet"])
def test_another_member_may_be_anywhere(doc, msp, reference, place):
    line, group = msp.add_line((0, 0), (1, 0)), doc.groups.new("G")
    group.extend([reference, line])
    msp.move_to_layout(line, doc.blocks.new("OTHER") if place == "block" else doc.paperspace())
    (circle,) = ocs.explode(reference).created
    assert list(group) == [circle, line]
    assert circle.get_reactors() == [group.dxf.handle]


def test_references_that_share_a_handle(msp, reference):
    twin = msp.add_blockref("B", (5, 0))
    twin.dxf.handle = reference.dxf.handle
    for each in (reference, twin):
        ocs.explode(each)
    assert types(msp) == ["CIRCLE", "CIRCLE"]
    assert not twin.is_alive


@pytest.fixture
def references(msp, reference):
    """Enough of them that exploding one does not read the whole drawing again."""
    return [reference, *(msp.add_blockref("B", (x, 0)) for x in range(300))]


def test_a_loop_reads_each_record_once(doc, references, monkeypatch):
    read = []
    original = pointer_index.may_hold_pointers
    monkeypatch.setattr(
        pointer_index, "may_hold_pointers", lambda record: read.append(record) or original(record)
    )
    for reference in references:
        ocs.explode(reference)
    assert len(read) == len(set(read)) > len(references)


def test_later_calls_find_old_pointers_new_records_and_reactors(doc, msp, references):
    first, second = references[:2]
    handle = second.dxf.handle
    old_note, old_hatch = doc.rootdict.add_xrecord("OLD"), msp.add_hatch()
    old_note.reset([(340, handle)])
    ocs.explode(first)

    new_line = msp.add_line((0, 0), (1, 0))
    new_line.set_xdata("ACAD", [(1005, handle)])
    state = second.new_extension_dict().add_xrecord("STATE")
    new_note = doc.rootdict.add_xrecord("NEW")
    new_note.reset([(340, state.dxf.handle)])
    old_hatch.associate(old_hatch.paths.add_polyline_path([(0, 0), (1, 0), (1, 1)]), [second])
    msp.set_redraw_order({handle: "1"})
    ocs.explode(second)

    pointers = [old_note.tags[0], new_note.tags[0], new_line.get_xdata("ACAD")[0]]
    assert [tag.value for tag in pointers] == ["0", "0", "0"]
    assert old_hatch.paths[0].source_boundary_objects == []
    assert handle not in dict(msp.get_redraw_order())
    assert not state.is_alive


def test_a_call_for_many_references_reads_everything_again(doc, references):
    note = doc.rootdict.add_xrecord("NOTE")
    ocs.explode(references[0])
    note.reset([(340, references[1].dxf.handle)])
    ocs.explode(references[1:])
    assert note.tags[0].value == "0"


def test_handles_that_leap_ahead(doc, references):
    ocs.explode(references[0])
    doc.entitydb.handles.reset("FFFFFFFFFFFF")
    note = doc.rootdict.add_xrecord("NOTE")
    note.reset([(340, references[1].dxf.handle)])
    ocs.explode(references[1])
    assert note.tags[0].value == "0"


def test_nothing_keeps_the_document_alive():
    doc = ezdxf.new()
    doc.blocks.new("B").add_circle((0, 0), 1)
    ocs.explode(doc.modelspace().add_blockref("B", (0, 0)))
    watcher = weakref.ref(doc)
    del doc
    gc.collect()
    assert watcher() is None


@pytest.mark.parametrize("over", ["layout", "group"])
def test_a_loop_misses_no_reference_after_an_empty_one(doc, msp, reference, over):
    doc.blocks.new("EMPTY")
    for name in ("EMPTY", "B", "EMPTY", "EMPTY", "B"):
        msp.add_blockref(name, (0, 0))
    group = doc.groups.new("G")
    group.extend(msp)
    for entity in msp if over == "layout" else group:
        ocs.explode(entity)
    assert types(msp) == types(group) == ["CIRCLE"] * 3
