"""Writes the simple entities as a drawing, with the source's layers, colours and units."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.entities import factory
from ezdxf.lldxf import const

from ..entity.storage.access import attributes
from ..maths.axes import Floats
from ..migration.records.text import encoded
from .reducing import Simple
from .selecting import Cut, colour_of


def write(
    path: Path,
    source: Drawing,
    version: str,
    entities: Iterable[Simple],
    cuts: Sequence[Cut],
    box: Floats,
) -> None:
    doc = ezdxf.new(version, units=0)
    doc.encoding = source.encoding
    layout = doc.modelspace()
    for name in dict.fromkeys(cut.layer for cut in cuts):
        _add_layer(doc, name, attributes(source.layers.get(name)) if name in source.layers else {})
    for (dxftype, values, vertices), cut in zip(entities, cuts, strict=True):
        entity: Any = layout.new_entity(dxftype, values)
        if vertices:
            entity.append_formatted_vertices(vertices, "xyb")
        for each in (entity, *entity.vertices, entity.seqend) if vertices else (entity,):
            attributes(each)["layer"] = cut.layer  # as it is, whatever ezdxf thinks of the name
        attributes(entity).update(_colour(cut.colour, version))
    low, high = box.tolist()
    layout.dxf.extmin, layout.dxf.extmax = doc.header["$EXTMIN"], doc.header["$EXTMAX"] = low, high
    layout.dxf.limmin, layout.dxf.limmax = low[:2], high[:2]
    doc.set_modelspace_vport(
        1.1 * max(high[0] - low[0], high[1] - low[1]) or 1, box.mean(axis=0)[:2].tolist()
    )
    text = io.StringIO()
    doc.write(text)
    lines = _with_units(text.getvalue(), source).split("\n")
    path.write_bytes(b"\n".join(map(encoded, lines, repeat(doc.output_encoding))))


def _add_layer(doc: Drawing, name: str, original: dict[str, Any]) -> None:
    if name not in doc.layers:
        layer: Any = factory.create_db_entry("LAYER", {}, doc)
        attributes(layer)["name"] = name
        layer.set_required_attributes()
        doc.layers.add_entry(layer)
    attributes(doc.layers.get(name)).update(_colour(colour_of(original), doc.dxfversion))


def _colour(colour: dict[str, int], version: str) -> dict[str, int]:
    """Cutters tell operations apart by colour, so a true colour never falls back on the layer's."""
    if "true_color" in colour and version < const.DXF2004 and not 0 < colour.get("color", 0) < 256:
        return {"color": _nearest_index(colour["true_color"])}
    return colour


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
