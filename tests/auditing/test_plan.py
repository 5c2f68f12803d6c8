import numpy as np
import pytest
from ezdxf.enums import TextEntityAlignment
from helpers import DOWN, assert_close

from ezdxf_ocs_addon.auditing.formats.svg import pictures
from ezdxf_ocs_addon.auditing.labels import LETTER_WIDTH, LINE_PITCH
from ezdxf_ocs_addon.auditing.plan import draw_plan

FRONT = {"extrusion": (0, -1, 0)}


def handles(*entities):
    return [entity.dxf.handle for entity in entities]


def span(sheet, rows):
    x = sheet.lines.take(np.array(rows)).points[:, 0]
    return x.min(), x.max()


def test_the_plan_shows_both_places(doc, msp):
    inner = doc.blocks.new("B").add_circle((3, 0), 1, DOWN)
    outer = msp.add_blockref("B", (10, 0), DOWN)
    msp.add_line((0, 5), (1, 5))
    plan = draw_plan(doc, handles(inner, outer))
    assert plan.affected.tolist() == [True, False]
    spans = span(plan.actual, [1]), span(plan.actual, [0]), span(plan.naive, [0])
    assert_close(spans, [(0, 1), (-8, -6), (12, 14)], 0.01)
    assert (plan.is_partial, plan.sides) == (False, [])
    outer.grid((10**4, 10**4), (1, 1))
    assert draw_plan(doc, ()).is_partial


def test_an_entity_of_a_block_has_its_shape_in_every_reference(doc, msp):
    block = doc.blocks.new("B")
    block.add_line((0, 0), (1, 0))
    hole = block.add_circle((0, 0), 1, DOWN)
    first, second = msp.add_blockref("B", (10, 0)), msp.add_blockref("B", (20, 0), DOWN)
    shapes = draw_plan(doc, handles(hole, second)).actual.shapes
    assert [shapes.get(h) for h in handles(hole, first, second)] == [[1, 3], None, [2, 3]]


W = 2 * 4 * LETTER_WIDTH  # of four letters, 2 high


@pytest.mark.parametrize(
    ("values", "align", "corners"),
    [
        ({}, "LEFT", [(10, 20), (10 + W, 20), (10 + W, 22)]),
        ({"rotation": 90, "width": 0.5}, "LEFT", [(10, 20), (10, 20 + W / 2), (8, 20 + W / 2)]),
        ({}, "TOP_RIGHT", [(10 - W, 18), (10, 18), (10, 20)]),
        ({}, "MIDDLE", [(10 - W / 2, 19), (10 + W / 2, 19), (10 + W / 2, 21)]),
        ({}, "FIT", [(10, 20), (50, 20), (50, 22)]),
        ({"text_generation_flag": 6}, "LEFT", [(10, 20), (10 - W, 20), (10 - W, 18)]),
        (DOWN, "LEFT", [(-10, 20), (-10 - W, 20), (-10 - W, 22)]),
    ],
)
def test_a_text_has_its_box(doc, msp, values, align, corners):
    text = msp.add_text("A%%d\\U+0416Z", height=2, dxfattribs=values)
    text.set_placement((10, 20), (50, 20) if align == "FIT" else None, TextEntityAlignment[align])
    plan = draw_plan(doc, handles(text))
    assert plan.actual.labels[0].lines == ["A°ЖZ"]
    assert_close(plan.actual.lines.points[:3, :2], corners)
    if values is DOWN:
        assert_close(plan.naive.lines.points[:2, 0], [10, 10 + W])


def test_mtext_is_wrapped_and_placed_through_its_block(doc, msp):
    values = {"char_height": 1, "width": 5 * LETTER_WIDTH, "attachment_point": 3}
    doc.blocks.new("B").add_mtext(r"{\C1;one} four\Psix", values)
    msp.add_blockref("B", (100, 0)).set_scale(2)
    sheet = draw_plan(doc, ()).actual
    assert sheet.labels[0].lines == ["one", "four", "six"]
    bottom = -2 * (1 + 2 * LINE_PITCH)
    assert_close(sheet.lines.points[:3, :2], [(100 - W, bottom), (100, bottom), (100, 0)])


def test_text_is_written_where_it_can_be_read_and_else_a_box(doc, msp):
    msp.add_lwpolyline([(0, 0), (4000, 0), (4000, 1000)])
    msp.add_text("large", height=100, rotation=90, dxfattribs={"insert": (500, 200)})
    msp.add_text("tiny", height=5)
    [picture] = pictures(draw_plan(doc, ()))
    [layer] = picture.layers
    assert [words[:2] for words in layer.words] == [("large", "0 -10 10 0 500 800")]
    assert layer.paths[0].count("M") == 2


@pytest.mark.parametrize("scale", [1, -1])
def test_a_part_on_a_side_plane_is_also_drawn_face_on(doc, msp, scale):
    doc.blocks.new("B").add_lwpolyline([(0, 0), (30, 0), (30, 20)])
    part = msp.add_blockref("B", (0, 0), {**FRONT, "xscale": scale})
    msp.add_circle((0, 500), 100)
    msp.add_circle((900, 0), 0.01)
    above, face_on = pictures(draw_plan(doc, handles(part)), handles(part))
    assert face_on.title == "Face on, from the direction (0, -1, 0)"
    assert face_on.extent == ("x 0 to 30, y 0 to 20" if scale > 0 else "x -30 to 0, y 0 to 20")
    assert [len(picture.shapes) for picture in (above, face_on)] == [1, 1]


def test_a_standing_part_of_lines_alone_is_drawn_face_on(doc, msp):
    for start, end in (((0, 0), (40, 0)), ((40, 0), (40, 25))):
        msp.add_line((7, *start), (7, *end))
    _, face_on = pictures(draw_plan(doc, ()))
    assert (face_on.title[-9:], face_on.extent) == ("(1, 0, 0)", "x 0 to 40, y 0 to 25")


def test_a_drawing_that_its_misplaced_copy_dwarfs_is_also_drawn_alone(doc, msp):
    hole = msp.add_circle((1000, 0), 1, DOWN)
    _, alone = pictures(draw_plan(doc, handles(hole)))
    assert alone.extent == "x -1001 to -999, y -1 to 1"
