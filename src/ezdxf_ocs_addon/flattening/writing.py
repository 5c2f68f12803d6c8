"""Writes the simple entities as a drawing, with the source's layers, colours and units."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.entities import factory
from ezdxf.lldxf import const

from ..entity.storage.access import attributes
from ..maths.axes import Floats
from ..writing.text import encoded
from .reducing import Simple
from .selecting import Cut, colour_of

_SUBCLASSES = {
    "LINE": "Line",
    "POINT": "Point",
    "CIRCLE": "Circle",
    "ARC": "Circle",
    "POLYLINE": "2dPolyline",
}
_COLOUR_CODES = {"color": 62, "true_color": 420}


def write(
    path: Path,
    source: Drawing,
    version: str,
    entities: Iterable[Simple],
    cuts: Sequence[Cut],
    box: Floats,
) -> None:
    doc = Drawing.new(version)  # `ezdxf.new` would log that Release 12 gets no units
    doc.encoding = source.encoding
    layout = doc.modelspace()
    for name in dict.fromkeys(cut.layer for cut in cuts):
        _add_layer(doc, name, attributes(source.layers.get(name)) if name in source.layers else {})
    records = [
        record for pair in zip(entities, cuts, strict=True) for record in _records(doc, *pair)
    ]
    low, high = box.tolist()
    layout.dxf.extmin, layout.dxf.extmax = doc.header["$EXTMIN"], doc.header["$EXTMAX"] = low, high
    layout.dxf.limmin, layout.dxf.limmax = low[:2], high[:2]
    doc.set_modelspace_vport(
        1.1 * max(high[0] - low[0], high[1] - low[1]) or 1, box.mean(axis=0)[:2].tolist()
    )
    text = io.StringIO()
    doc.write(text)
    head, start, rest = _with_units(text.getvalue(), source).partition(
        "  0\nSECTION\n  2\nENTITIES\n"
    )
    with path.open("wb") as file:
        file.writelines(
            encoded(part, doc.output_encoding) for part in (head, start, *records, rest)
        )


def _records(doc: Drawing, entity: Simple, cut: Cut) -> Iterator[str]:
    """ezdxf writes the rest of the file. It would take many times as long over the vertices."""
    is_modern = doc.dxfversion > const.DXF12

    def marked(*subclasses: str) -> str:
        return "".join(f"100\nAcDb{name}\n" for name in subclasses) if is_modern else ""

    def head(dxftype: str, handle: str, owner: str) -> str:
        owned = f"330\n{owner}\n" if is_modern else ""
        return f"  0\n{dxftype}\n  5\n{handle}\n{owned}{marked('Entity')}  8\n{cut.layer}\n"

    dxftype, points, measures, is_closed = entity
    new_handle = doc.entitydb.next_handle
    handle, colour = new_handle(), _colour(cut.colour, doc.dxfversion)
    record = head(dxftype, handle, doc.modelspace().layout_key)
    record += "".join(
        f"{code:3}\n{colour[name]}\n" for name, code in _COLOUR_CODES.items() if name in colour
    )
    record += marked(_SUBCLASSES[dxftype])
    if dxftype != "POLYLINE":
        record += "".join(_point(10 + index, x, y) for index, (x, y, _) in enumerate(points))
        record += f" 40\n{measures[0]!r}\n" if measures else ""
        yield record + (
            f"{marked('Arc')} 50\n{measures[1]!r}\n 51\n{measures[2]!r}\n" if measures[1:] else ""
        )
        return
    yield f"{record} 66\n1\n{_point(10, 0.0, 0.0)} 70\n{is_closed:d}\n"
    markers = marked("Vertex", "2dVertex")
    for x, y, bulge in points:
        arc = f" 42\n{bulge!r}\n" if bulge else ""
        yield f"{head('VERTEX', new_handle(), handle)}{markers}{_point(10, x, y)}{arc}"
    yield head("SEQEND", new_handle(), handle)


def _point(code: int, x: float, y: float) -> str:
    return f" {code}\n{x!r}\n {code + 10}\n{y!r}\n {code + 20}\n0.0\n"


def _add_layer(doc: Drawing, name: str, original: dict[str, Any]) -> None:
    if name not in doc.layers:
        layer: Any = factory.create_db_entry("LAYER", {}, doc)
        attributes(layer)["name"] = name
        layer.set_required_attributes()
        doc.layers.add_entry(layer)
    attributes(doc.layers.get(name)).update(_colour(colour_of(original), doc.dxfversion))


def _colour(colour: dict[str, int], version: str) -> dict[str, int]:
    """Cutters tell operations apart by colour, so a true colour never falls back on the layer's."""
    if "true_color" not in colour or version >= const.DXF2004:
        return colour
    return {"color": _nearest_index(colour["true_color"])}


@cache
def _nearest_index(true_color: int) -> int:
    wanted = colors.int2rgb(true_color)
    return min(range(1, 256), key=lambda index: math.dist(colors.aci2rgb(index), wanted))


def _with_units(text: str, source: Drawing) -> str:
    """ezdxf would leave them out of Release 12, and state its own where the source has none."""
    header, end, rest = text.partition("  0\nENDSEC\n")
    for name in ("$INSUNITS", "$MEASUREMENT"):
        header = re.sub(rf"  9\n\{name}\n.*\n.*\n", "", header)
        if (value := source.header.get(name)) is not None:
            header += f"  9\n{name}\n 70\n{value}\n"
    return header + end + rest
