"""Release 12 has no LWPOLYLINE: each becomes an equal POLYLINE."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ezdxf.entities import LWPolyline, Polyline

from ...dxf.groups import BODY, Tag, first_value, keys_of, split_xdata
from ...entity.storage.polylines import lwpolyline_rows
from ..checking.places import ChangedCurves
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord

_SHAPE_CODES = frozenset((10, 20, 30, 38, 40, 41, 42, 43, 66, 67, 70, 90, 91))


def replace_lwpolylines(file: TargetFile, curves: ChangedCurves) -> int:
    """Each POLYLINE has the place and the handle of its LWPOLYLINE. Return their number."""
    records = [each for each in file.graphics() if isinstance(each.entity, LWPolyline)]
    curves.note([record.entity for record in records])
    new_handle = file.doc.entitydb.handles.next
    file.replace({record: list(_as_polyline(record, new_handle)) for record in records})
    return len(records)


def _as_polyline(record: TextRecord, new_handle: Callable[[], str]) -> Iterator[TextRecord]:
    values, tags = record.entity.dxf, record.tags
    body, xdata = split_xdata(tags)
    keyed = zip(keys_of(tags), body, strict=False)
    others = [tag for key, tag in keyed if key.part != BODY or key.code not in _SHAPE_CODES]
    flags = values.flags & (Polyline.CLOSED | Polyline.GENERATE_LINETYPE_PATTERN)
    z = repr(float(values.elevation))
    shape: list[Tag] = [(66, "1"), (10, "0.0"), (20, "0.0"), (30, z), (70, str(flags))]
    if values.const_width:
        shape += [(code, repr(float(values.const_width))) for code in (40, 41)]
    space = [(67, "1")] if values.paperspace else []
    record.change([(0, "POLYLINE"), *others[1:], *space, *shape, *xdata])
    record.keyword = "POLYLINE"
    yield record

    shared = f"  8\n{first_value(body, 8, '0')}" + ("\n 67\n1" if space else "")
    for x, y, start_width, end_width, bulge in lwpolyline_rows(record.entity).tolist():
        text = f"  0\nVERTEX\n  5\n{new_handle()}\n{shared}\n 10\n{x!r}\n 20\n{y!r}\n 30\n{z}"
        if start_width or end_width:
            text += f"\n 40\n{start_width!r}\n 41\n{end_width!r}"
        yield TextRecord("VERTEX", f"{text}\n 42\n{bulge!r}" if bulge else text)
    yield TextRecord("SEQEND", f"  0\nSEQEND\n  5\n{new_handle()}\n{shared}")
