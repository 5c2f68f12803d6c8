"""Text as the plan shows it: the words, in a box of roughly their size. No font is read."""

from __future__ import annotations

import textwrap
from typing import NamedTuple

import numpy as np
from ezdxf.entities import AttDef, MText, Text
from ezdxf.lldxf import const
from ezdxf.math import Z_AXIS, Vec3

from ..entity.frames import TABLE
from ..entity.plain_text import plain_line, plain_mtext, plain_name
from ..entity.storage.access import Entity, as_array
from ..entity.texts import baseline, is_stretched
from ..maths.arrays import Floats
from ..maths.planes import Plane

#: A letter's usual width, and the distance between lines, in heights of a capital.
LETTER_WIDTH, LINE_PITCH = 0.8, 5 / 3

_MAX_LETTERS = 2000
_UNIT_BOX = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


class Label(NamedTuple):
    lines: list[str]
    #: Where in its box each line stands: 0 is left, 0.5 the middle and 1 right.
    alignment: float
    #: Whether the text must fill its box, as aligned and fitted text does.
    is_stretched: bool = False

    @property
    def size(self) -> tuple[float, float]:
        """The width and height of its box, in heights of a capital."""
        return LETTER_WIDTH * max(map(len, self.lines)), 1 + LINE_PITCH * (len(self.lines) - 1)


@np.errstate(all="ignore")
def label_of(entity: Entity, plane: Plane) -> tuple[Label, Floats] | None:
    """Also return its box, closed, from the lower left as it reads and measured from its anchor."""
    try:
        found = _paragraph(entity, plane) if isinstance(entity, MText) else _line(entity, plane)
    except (ArithmeticError, ValueError):  # its anchor is still drawn
        return None
    label, along, up, drop = found
    if not any(label.lines):
        return None
    corners = (_UNIT_BOX - (label.alignment, drop)) * label.size
    return label, corners @ as_array([along, up])


def _line(text: Text, plane: Plane) -> tuple[Label, Vec3, Vec3, float]:
    values, way = text.dxf, baseline(text)
    shows_tag = isinstance(text, AttDef) and not text.is_const
    words = (plain_name(values.tag) if shows_tag else plain_line(values.text))[:_MAX_LETTERS]
    alignment = {const.CENTER: 0.5, const.RIGHT: 1.0, 4: 0.5}.get(values.halign, 0.0)
    drop = 0.5 if values.halign == 4 else {2: 0.5, 3: 1.0}.get(values.valign, 0.0)
    label = Label([words], alignment, is_stretched(text) and values.hasattr("align_point"))
    along, up = way * values.height * values.width, Z_AXIS.cross(way) * values.height
    if label.is_stretched:
        along = Vec3(values.align_point - values.insert) / label.size[0]
    if values.text_generation_flag & const.BACKWARD:
        along = -along
    if values.text_generation_flag & const.UPSIDE_DOWN:
        up = -up
    return label, plane.point_to_wcs(along), plane.point_to_wcs(up), drop


def _paragraph(mtext: MText, plane: Plane) -> tuple[Label, Vec3, Vec3, float]:
    values = mtext.dxf
    way = Vec3(TABLE["MTEXT"].by_name["text_direction"].points(mtext)[0]).normalize()
    lines = plain_mtext(mtext.text)[:_MAX_LETTERS].splitlines() or [""]
    if (letters := (values.width or 0) / values.char_height / LETTER_WIDTH) >= 1:
        width = round(min(letters, _MAX_LETTERS))
        lines = [
            part
            for line in lines
            for part in textwrap.wrap(line, width, break_long_words=False) or [""]
        ]
    row, column = divmod((values.attachment_point - 1) % 9, 3)
    along = way * values.char_height
    return Label(lines, column / 2), along, plane.axes[2].cross(along), 1 - row / 2
