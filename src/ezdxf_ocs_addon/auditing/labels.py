"""Text as the plan of a drawing shows it: the words, in a box of roughly their size.

No font is read. Every letter is taken to be equally wide, which is near enough to show where a
text lies, which way it runs, and whether it is mirrored.
"""

from __future__ import annotations

import textwrap
from typing import NamedTuple

import numpy as np
from ezdxf.entities import AttDef, MText, Text
from ezdxf.lldxf import const
from ezdxf.math import Z_AXIS, Vec3

from ..entity.derived import baseline, is_stretched
from ..entity.frames import TABLE
from ..entity.plain_text import plain_line, plain_mtext, plain_name
from ..entity.storage.access import as_array
from ..maths.arrays import Floats
from ..maths.planes import Plane

#: A letter's usual width, in heights of a capital.
LETTER_WIDTH = 0.8
#: The distance between lines, in heights of a capital.
LINE_PITCH = 5 / 3

#: The rest of a longer text is not shown.
_MAX_LETTERS = 2000
_UNIT_BOX = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])

#: The `halign` that centres a TEXT both across and up, whatever its `valign`.
_HALIGN_MIDDLE = 4
#: Where in its box a TEXT's anchor is, as a fraction of the width and of the height.
_ACROSS_BY_HALIGN = {const.CENTER: 0.5, const.RIGHT: 1.0, _HALIGN_MIDDLE: 0.5}
_UP_BY_VALIGN = {const.MIDDLE: 0.5, const.TOP: 1.0}


class PlanLabel(NamedTuple):
    """The words of one text, without formatting."""

    lines: list[str]
    #: Where in its box each line stands: 0 is left, 0.5 the middle and 1 right.
    alignment: float
    #: Whether the text must fill its box, as aligned and fitted text does.
    is_stretched: bool = False

    @property
    def size(self) -> tuple[float, float]:
        """The width and height of its box, in heights of a capital."""
        width = LETTER_WIDTH * max(map(len, self.lines))
        height = 1 + LINE_PITCH * (len(self.lines) - 1)
        return width, height


class _Lettering(NamedTuple):
    """A label, and how it lies in the world."""

    label: PlanLabel
    #: The world vectors for one height of a capital, along the lines and up the letters.
    along: Vec3
    up: Vec3
    #: Where the anchor is: 0 at the bottom of the box, and 1 at its top.
    anchor_height: float


@np.errstate(all="ignore")
def label_of(entity: Text | MText, plane: Plane) -> tuple[PlanLabel, Floats] | None:
    """Return a text's label and its box, or None if it has no words or its sizes are broken.

    The box is `(5, 3)`: its corners as world offsets from the text's anchor. They begin and end
    at the lower left as it reads.
    """
    try:
        if isinstance(entity, MText):
            label, along, up, anchor_height = _mtext_lettering(entity, plane)
        else:
            label, along, up, anchor_height = _text_lettering(entity, plane)
    except (ArithmeticError, ValueError):  # its anchor is still drawn
        return None
    if not any(label.lines):
        return None
    corners = (_UNIT_BOX - (label.alignment, anchor_height)) * label.size
    return label, corners @ as_array([along, up])


def _text_lettering(text: Text, plane: Plane) -> _Lettering:
    """Lay out a TEXT, ATTRIB or ATTDEF. An ATTDEF shows its tag, unless it is constant."""
    values = text.dxf
    shows_tag = isinstance(text, AttDef) and not text.is_const
    words = plain_name(values.tag) if shows_tag else plain_line(values.text)
    label = PlanLabel(
        lines=[words[:_MAX_LETTERS]],
        alignment=_ACROSS_BY_HALIGN.get(values.halign, 0.0),
        is_stretched=is_stretched(text) and values.hasattr("align_point"),
    )
    is_middle = values.halign == _HALIGN_MIDDLE
    anchor_height = 0.5 if is_middle else _UP_BY_VALIGN.get(values.valign, 0.0)

    direction = baseline(text)
    if label.is_stretched:
        width, _ = label.size
        along = Vec3(values.align_point - values.insert) / width
    else:
        along = direction * values.height * values.width
    up = Z_AXIS.cross(direction) * values.height
    if values.text_generation_flag & const.BACKWARD:
        along = -along
    if values.text_generation_flag & const.UPSIDE_DOWN:
        up = -up
    return _Lettering(label, plane.point_to_wcs(along), plane.point_to_wcs(up), anchor_height)


def _mtext_lettering(mtext: MText, plane: Plane) -> _Lettering:
    """Lay out an MTEXT, whose direction is in world coordinates."""
    stated_direction = TABLE["MTEXT"].by_name["text_direction"].points(mtext)[0]
    along = Vec3(stated_direction).normalize() * mtext.dxf.char_height
    up = plane.axes[2].cross(along)
    # The nine attachment points are numbered from 1, row by row from the top left.
    row, column = divmod((mtext.dxf.attachment_point - 1) % 9, 3)
    label = PlanLabel(_wrapped_lines(mtext), alignment=column / 2)
    return _Lettering(label, along, up, anchor_height=1 - row / 2)


def _wrapped_lines(mtext: MText) -> list[str]:
    """Return an MTEXT's lines, broken to fit its width if it has one."""
    paragraphs = plain_mtext(mtext.text)[:_MAX_LETTERS].splitlines() or [""]
    letters_per_line = (mtext.dxf.width or 0) / mtext.dxf.char_height / LETTER_WIDTH
    if not letters_per_line >= 1:
        return paragraphs
    width = round(min(letters_per_line, _MAX_LETTERS))
    lines = []
    for paragraph in paragraphs:
        lines += textwrap.wrap(paragraph, width, break_long_words=False) or [""]
    return lines
