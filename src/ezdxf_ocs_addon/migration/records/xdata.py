"""Edits AutoCAD's own part of a record's extended data, where old versions keep newer features."""

from __future__ import annotations

from collections.abc import Iterable

from ezdxf.lldxf.types import XDATA_MARKER

from ...dxf.groups import Tag

ACAD_MARKER = (XDATA_MARKER, "ACAD")


def with_acad_data(xdata: list[Tag], tags: Iterable[Tag]) -> list[Tag]:
    """Return extended data with `tags` at the start of AutoCAD's part, which is added if need be.

    >>> with_acad_data([(1001, "CAM"), (1000, "slow")], [(1070, "1")])
    [(1001, 'ACAD'), (1070, '1'), (1001, 'CAM'), (1000, 'slow')]
    """
    if ACAD_MARKER not in xdata:
        return [ACAD_MARKER, *tags, *xdata]
    start = xdata.index(ACAD_MARKER) + 1
    return [*xdata[:start], *tags, *xdata[start:]]


def without_marker_if_empty(xdata: list[Tag], place: int) -> list[Tag]:
    """Return extended data without the tag at `place`, if that opens a part that holds nothing."""
    this_and_next = xdata[place : place + 2]
    if all(code == XDATA_MARKER for code, _ in this_and_next):
        return xdata[:place] + xdata[place + 1 :]
    return xdata
