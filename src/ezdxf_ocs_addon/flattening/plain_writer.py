"""Writes the copy's entities as a drawing, with their layers, colours and units."""

from __future__ import annotations

import cmath
import io
import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import const

from ..dxf.groups import schema_of
from ..dxf.vocabulary import lacks
from ..entity.storage.access import attributes
from ..maths.arrays import Floats, Integers
from ..writing.text import encoded
from .joining.arranging import Arrangement
from .styles import Colour, Styles


class CopyHeader(NamedTuple):
    version: str
    #: Such as "cp1252". From R2007 on, text is in UTF-8 whatever this says.
    code_page: str
    units: Mapping[str, int]
    #: The lowest and the highest corner.
    extents: Floats

    @property
    def encoding(self) -> str:
        return "utf-8" if self.version >= const.DXF2007 else self.code_page


def write(
    path: Path, header: CopyHeader, styles: Styles, entities: Arrangement, numbers: Integers
) -> None:
    """`numbers` has each entity's style."""
    doc = _empty_drawing(header)
    for style in styles.distinct:
        _add_layer(doc, styles.name(style), style.layer_colour.in_version(header.version))
    doc.mleader_styles.delete("Standard")
    if header.version < const.DXF2007:
        for name, _ in list(doc.materials):
            doc.materials.delete(name)
    records = list(_records(doc, styles, entities, numbers))
    text = io.StringIO()
    doc.write(text)
    frame = _with_units(_without_newer_groups(text.getvalue(), header.version), header.units)
    head, start, rest = frame.partition("  0\nSECTION\n  2\nENTITIES\n")
    with path.open("wb") as file:
        file.writelines(encoded(part, header.encoding) for part in (head, start, *records, rest))


def _empty_drawing(header: CopyHeader) -> Drawing:
    doc = Drawing.new(header.version)  # `ezdxf.new` would log that Release 12 gets no units
    doc.encoding = header.code_page
    doc.header["$DIMSTYLE"] = "Standard"  # ezdxf names one that it does not define
    layout, (low, high) = doc.modelspace(), header.extents.tolist()
    layout.dxf.extmin, layout.dxf.extmax = doc.header["$EXTMIN"], doc.header["$EXTMAX"] = low, high
    layout.dxf.limmin, layout.dxf.limmax = low[:2], high[:2]
    height = 1.1 * max(high[0] - low[0], high[1] - low[1]) or 1
    doc.set_modelspace_vport(height, header.extents.mean(axis=0)[:2].tolist())
    return doc


def _records(
    doc: Drawing, styles: Styles, entities: Arrangement, numbers: Integers
) -> Iterator[str]:
    """ezdxf writes the rest of the file. It would take many times as long over the vertices."""
    is_modern, new_handle = doc.dxfversion > const.DXF12, doc.entitydb.next_handle

    def marked(*subclasses: str) -> str:
        return "".join(f"100\nAcDb{name}\n" for name in subclasses) if is_modern else ""

    def common(owner: str, layer: str) -> str:
        return f"330\n{owner}\n100\nAcDbEntity\n  8\n{layer}\n" if is_modern else f"  8\n{layer}\n"

    names, modelspace = list(map(styles.name, styles.distinct)), doc.modelspace().layout_key
    looks = [
        common(modelspace, name) + _colour_tags(style.colour.in_version(doc.dxfversion))
        for name, style in zip(names, styles.distinct, strict=True)
    ]
    line, point, circle, arc, polyline = map(
        marked, ("Line", "Point", "Circle", "Arc", "2dPolyline")
    )
    segments, vertex = entities.segments, marked("Vertex", "2dVertex")
    starts, ends = (segments.starts + 0j).tolist(), (segments.ends + 0j).tolist()
    radials, turns = segments.radials.tolist(), segments.turns.tolist()
    for dxftype, (first, last), is_closed, style in zip(
        entities.types.tolist(),
        pairwise(entities.offsets.tolist()),
        entities.closed.tolist(),
        numbers.tolist(),
        strict=True,
    ):
        yield f"  0\n{dxftype}\n  5\n{(handle := new_handle())}\n{looks[style]}"
        start, end = starts[first], ends[last - 1]
        if dxftype == "LINE":
            yield f"{line}{_point(start)} 11\n{end.real!r}\n 21\n{end.imag!r}\n 31\n0.0\n"
        elif dxftype == "POINT":
            yield point + _point(start)
        elif dxftype == "POLYLINE":
            yield f"{polyline} 66\n1\n{_point(0j)} 70\n{is_closed:d}\n"
            owned = common(handle, names[style])
            vertices = list(zip(starts[first:last], turns[first:last], strict=True))
            for place, turn in vertices if is_closed else [*vertices, (end, 0.0)]:
                bulge = f" 42\n{math.tan(turn / 4)!r}\n" if turn else ""
                yield f"  0\nVERTEX\n  5\n{new_handle()}\n{owned}{vertex}{_point(place)}{bulge}"
            yield f"  0\nSEQEND\n  5\n{new_handle()}\n{owned}"
        else:
            yield f"{circle}{_point(start - radials[first] + 0j)} 40\n{abs(radials[first])!r}\n"
            if dxftype == "ARC":  # which always runs anticlockwise
                angle = math.degrees(cmath.phase(radials[first]))
                low, high = sorted((angle, angle + math.degrees(turns[first])))
                yield f"{arc} 50\n{low % 360!r}\n 51\n{high % 360!r}\n"


def _point(point: complex) -> str:
    return f" 10\n{point.real!r}\n 20\n{point.imag!r}\n 30\n0.0\n"


def _colour_tags(colour: Colour) -> str:
    tags = zip((62, 420), colour, strict=True)
    return "".join(f"{code:3}\n{value}\n" for code, value in tags if value is not None)


def _add_layer(doc: Drawing, name: str, colour: Colour) -> None:
    layer = doc.layers.get(name) if name in doc.layers else doc.layers.add(name)
    values = zip(("color", "true_color"), colour, strict=True)
    attributes(layer).update(each for each in values if each[1] is not None)


def _without_newer_groups(text: str, version: str) -> str:
    """ezdxf writes a few groups into versions that do not have them yet."""
    lines = text.split("\n")
    tags = list(zip(lines[::2], lines[1::2], strict=False))
    starts = [index for index, (code, _) in enumerate(tags) if int(code) == 0]
    kept = []
    for first, last in pairwise([*starts, len(tags)]):
        schema = schema_of([(int(code), value) for code, value in tags[first:last]])
        for key, (code, value) in zip(schema.keys, tags[first:last], strict=True):
            if not lacks(version, schema.keyword, key, is_downgrade=False):
                kept.append(f"{code}\n{value}\n")
    return "".join(kept)


def _with_units(text: str, units: Mapping[str, int]) -> str:
    """ezdxf would leave them out of Release 12, and state its own where the source has none."""
    header, end, rest = text.partition("  0\nENDSEC\n")
    header = re.sub(r"  9\n\$(INSUNITS|MEASUREMENT)\n.*\n.*\n", "", header)
    stated = "".join(f"  9\n{name}\n 70\n{value:d}\n" for name, value in units.items())
    return header + stated + end + rest
