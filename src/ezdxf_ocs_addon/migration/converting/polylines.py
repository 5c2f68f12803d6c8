"""Replaces each LWPOLYLINE by an equal POLYLINE, for Release 12.

A large drawing gains a great many VERTEX records, so their text is written directly.
"""

from __future__ import annotations

from collections.abc import Callable

from ezdxf.entities import LWPolyline, Polyline

from ...dxf.groups import BODY, Tag, first_value, keys_of, split_xdata
from ...entity.storage.polylines import lwpolyline_rows
from ..checking.places import ChangedCurves
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord

#: The groups that are written anew: points, elevation, widths, bulges, flags and counts.
_RESTATED_CODES = frozenset((10, 20, 30, 38, 40, 41, 42, 43, 66, 67, 70, 90, 91))
_SHARED_FLAGS = Polyline.CLOSED | Polyline.GENERATE_LINETYPE_PATTERN


def replace_lwpolylines(file: TargetFile, curves: ChangedCurves) -> int:
    """Return how many were replaced. Each POLYLINE has the place and handle of its LWPOLYLINE.

    Only the records change. The document keeps the LWPOLYLINE, for the check to compare with.
    """
    lwpolylines = file.graphics_of_class(LWPolyline)
    curves.remember(lwpolyline for _, lwpolyline in lwpolylines)
    new_handle = file.doc.entitydb.handles.next
    replacements = {}
    for record, lwpolyline in lwpolylines:
        tags = record.tags
        layer = first_value(split_xdata(tags)[0], 8, "0")
        record.change(_polyline_tags(tags, lwpolyline))
        record.keyword = "POLYLINE"
        replacements[record] = [record, *_followers(lwpolyline, layer, new_handle)]
    file.replace(replacements)
    return len(lwpolylines)


def _polyline_tags(tags: list[Tag], lwpolyline: LWPolyline) -> list[Tag]:
    """Return an LWPOLYLINE's tags as those of a POLYLINE. All but its shape stays as written."""
    values = lwpolyline.dxf
    body, xdata = split_xdata(tags)
    _keyword, *kept = (
        tag
        for key, tag in zip(keys_of(tags), body, strict=False)
        if key.part != BODY or key.code not in _RESTATED_CODES
    )
    restated: list[Tag] = [(67, "1")] if values.paperspace else []
    restated.append((66, "1"))  # vertices follow
    restated += [(10, "0.0"), (20, "0.0"), (30, repr(float(values.elevation)))]
    restated.append((70, str(values.flags & _SHARED_FLAGS)))
    if values.const_width:
        width = repr(float(values.const_width))
        restated += [(40, width), (41, width)]
    return [(0, "POLYLINE"), *kept, *restated, *xdata]


def _followers(
    lwpolyline: LWPolyline, layer: str, new_handle: Callable[[], str]
) -> list[TextRecord]:
    """Return a VERTEX for each point of an LWPOLYLINE, and the SEQEND."""
    z = repr(float(lwpolyline.dxf.elevation))
    common = f"  8\n{layer}"
    if lwpolyline.dxf.paperspace:
        common += "\n 67\n1"
    records = []
    for x, y, start_width, end_width, bulge in lwpolyline_rows(lwpolyline).tolist():
        text = f"  0\nVERTEX\n  5\n{new_handle()}\n{common}\n 10\n{x!r}\n 20\n{y!r}\n 30\n{z}"
        if start_width or end_width:
            text += f"\n 40\n{start_width!r}\n 41\n{end_width!r}"
        if bulge:
            text += f"\n 42\n{bulge!r}"
        records.append(TextRecord("VERTEX", text))
    records.append(TextRecord("SEQEND", f"  0\nSEQEND\n  5\n{new_handle()}\n{common}"))
    return records
