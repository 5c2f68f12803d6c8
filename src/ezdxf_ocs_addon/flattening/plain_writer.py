"""Writes the copy's entities as a drawing, with their layers, colours and units.

ezdxf writes an empty drawing with the right layers. The entities are written here as text, and
put into its ENTITIES section: ezdxf would take many times as long over the vertices. Numbers are
written by `repr`, which keeps every bit.
"""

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
from ..dxf.markers import ENTITY_MARKER, markers_of
from ..dxf.vocabulary import UNITS, lacks
from ..entity.storage.access import attributes
from ..maths.arrays import Floats, Integers
from ..writing.text import encoded
from .joining.arranging import Arrangement
from .looks import Colour
from .styles import Styles

_START_OF_ENTITIES = "  0\nSECTION\n  2\nENTITIES\n"
_END_OF_SECTION = "  0\nENDSEC\n"
#: The view that the copy opens with is this much higher than the part's longer side.
_VIEW_MARGIN = 1.1


class CopyHeader(NamedTuple):
    """What the copy's header states."""

    #: Its `$ACADVER`, such as "AC1009".
    version: str
    #: Such as "cp1252". From R2007 on, text is in UTF-8 whatever this says.
    code_page: str
    #: `$INSUNITS` and `$MEASUREMENT`, as far as it has them.
    units: Mapping[str, int]
    #: `(2, 3)`: the lowest and the highest corner.
    extents: Floats

    @property
    def encoding(self) -> str:
        """The encoding of the copy's text."""
        return "utf-8" if self.version >= const.DXF2007 else self.code_page


def write(
    path: Path, header: CopyHeader, styles: Styles, entities: Arrangement, style_numbers: Integers
) -> None:
    """Write the copy. `style_numbers` has each entity's position in `styles.distinct`."""
    doc = _empty_drawing(header, styles)
    # The entities take their handles first, so that the header's `$HANDSEED` is beyond them.
    records = list(_EntityWriter(doc, styles, entities).records(style_numbers))
    stream = io.StringIO()
    doc.write(stream)
    empty = _without_newer_groups(stream.getvalue(), header.version)
    empty = _with_units(empty, header.units)
    before, start, after = empty.partition(_START_OF_ENTITIES)
    with path.open("wb") as file:
        file.writelines(encoded(text, header.encoding) for text in (before, start, *records, after))


def _empty_drawing(header: CopyHeader, styles: Styles) -> Drawing:
    """Return a document with all that the copy needs but its entities and units."""
    doc = Drawing.new(header.version)  # `ezdxf.new` would log that Release 12 gets no units
    doc.encoding = header.code_page
    doc.header["$DIMSTYLE"] = "Standard"  # ezdxf names one that it does not define
    _set_extents(doc, header.extents)
    for style in styles.distinct:
        _add_layer(doc, styles.name(style), style.layer_colour.in_version(header.version))

    # ezdxf gives every drawing these objects, of which older versions know nothing.
    doc.mleader_styles.delete("Standard")
    if header.version < const.DXF2007:
        for name, _ in list(doc.materials):
            doc.materials.delete(name)
    return doc


def _set_extents(doc: Drawing, extents: Floats) -> None:
    """Set the extents, the limits and the first view, so that the copy opens on its part."""
    low, high = extents.tolist()
    layout = doc.modelspace()
    layout.dxf.extmin = doc.header["$EXTMIN"] = low
    layout.dxf.extmax = doc.header["$EXTMAX"] = high
    layout.dxf.limmin = low[:2]
    layout.dxf.limmax = high[:2]
    longer_side = max(high[0] - low[0], high[1] - low[1])
    view_height = _VIEW_MARGIN * longer_side or 1  # a lone point has no size
    centre = extents.mean(axis=0)[:2].tolist()
    doc.set_modelspace_vport(view_height, centre)


def _add_layer(doc: Drawing, name: str, colour: Colour) -> None:
    """Give the document a layer of this colour. Some layers, such as 0, are there already."""
    layer = doc.layers.get(name) if name in doc.layers else doc.layers.add(name)
    attributes(layer).pop("plot", None)  # ezdxf turns it off for Defpoints
    if colour.aci is not None:
        attributes(layer)["color"] = colour.aci
    if colour.true is not None:
        attributes(layer)["true_color"] = colour.true


class _EntityWriter:
    """Turns an arrangement into the text of DXF records, with handles from a document."""

    def __init__(self, doc: Drawing, styles: Styles, entities: Arrangement) -> None:
        self._entities = entities
        self._new_handle = doc.entitydb.handles.next  # a new document has none beyond its seed
        self._is_modern = doc.dxfversion > const.DXF12

        # Python's own numbers, for their `repr`. Adding 0j makes -0 a 0.
        segments = entities.segments
        self._starts: list[complex] = (segments.starts + 0j).tolist()
        self._ends: list[complex] = (segments.ends + 0j).tolist()
        self._radials: list[complex] = segments.radials.tolist()
        self._turns: list[float] = segments.turns.tolist()

        #: The tag of each marker that follows AcDbEntity, by type. In Release 12 they are empty.
        self._markers = {
            dxftype: [self._marker_tag(marker) for marker in markers_of(dxftype)[1:]]
            for dxftype in ("LINE", "POINT", "CIRCLE", "ARC", "POLYLINE", "VERTEX")
        }
        #: For each style: its layer's name, and all tags between an entity's handle and geometry.
        self._layers = [styles.name(style) for style in styles.distinct]
        modelspace = doc.modelspace().layout_key
        self._style_tags = [
            self._owner_and_layer(modelspace, layer)
            + _colour_tags(style.colour.in_version(doc.dxfversion))
            for layer, style in zip(self._layers, styles.distinct, strict=True)
        ]

    def records(self, style_numbers: Integers) -> Iterator[str]:
        """Yield the text of all entities, in parts."""
        entities = zip(
            self._entities.types.tolist(),
            pairwise(self._entities.offsets.tolist()),
            self._entities.closed.tolist(),
            style_numbers.tolist(),
            strict=True,
        )
        for dxftype, (first, stop), is_closed, style in entities:
            handle = self._new_handle()
            marker = self._markers[dxftype][0]
            yield f"  0\n{dxftype}\n  5\n{handle}\n{self._style_tags[style]}{marker}"
            if dxftype == "LINE":
                yield _point_tags(self._starts[first]) + _end_point_tags(self._ends[first])
            elif dxftype == "POINT":
                yield _point_tags(self._starts[first])
            elif dxftype == "CIRCLE":
                yield self._circle_tags(first)
            elif dxftype == "ARC":
                yield self._circle_tags(first) + self._angle_tags(first)
            else:
                yield f" 66\n1\n{_point_tags(0j)} 70\n{is_closed:d}\n"
                yield "".join(self._vertices(first, stop, is_closed, handle, self._layers[style]))

    def _circle_tags(self, segment: int) -> str:
        """Return the centre and radius of a segment's circle."""
        radial = self._radials[segment]
        centre = self._starts[segment] - radial + 0j
        return f"{_point_tags(centre)} 40\n{abs(radial)!r}\n"

    def _angle_tags(self, segment: int) -> str:
        """Return what an ARC has beyond a CIRCLE. It runs anticlockwise, whatever the turn."""
        at_start = math.degrees(cmath.phase(self._radials[segment]))
        at_end = at_start + math.degrees(self._turns[segment])
        lower, higher = sorted((at_start, at_end))
        return f"{self._markers['ARC'][1]} 50\n{lower % 360!r}\n 51\n{higher % 360!r}\n"

    def _vertices(
        self, first: int, stop: int, is_closed: bool, polyline: str, layer: str
    ) -> Iterator[str]:
        """Yield the VERTEX records for the segments from `first` up to `stop`, and the SEQEND.

        `polyline` is the handle of their owner.
        """
        vertices = list(zip(self._starts[first:stop], self._turns[first:stop], strict=True))
        if not is_closed:
            vertices.append((self._ends[stop - 1], 0.0))
        common = self._owner_and_layer(polyline, layer)
        before_point = common + "".join(self._markers["VERTEX"])
        for point, turn in vertices:
            bulge = f" 42\n{math.tan(turn / 4)!r}\n" if turn else ""
            handle = self._new_handle()
            yield f"  0\nVERTEX\n  5\n{handle}\n{before_point}{_point_tags(point)}{bulge}"
        yield f"  0\nSEQEND\n  5\n{self._new_handle()}\n{common}"

    def _owner_and_layer(self, owner: str, layer: str) -> str:
        """Return the tags that follow any record's handle. Release 12 states no owners."""
        owner_tag = f"330\n{owner}\n" if self._is_modern else ""
        return f"{owner_tag}{self._marker_tag(ENTITY_MARKER)}  8\n{layer}\n"

    def _marker_tag(self, marker: str) -> str:
        return f"100\n{marker}\n" if self._is_modern else ""


def _point_tags(point: complex) -> str:
    return f" 10\n{point.real!r}\n 20\n{point.imag!r}\n 30\n0.0\n"


def _end_point_tags(point: complex) -> str:
    return f" 11\n{point.real!r}\n 21\n{point.imag!r}\n 31\n0.0\n"


def _colour_tags(colour: Colour) -> str:
    index_tag = "" if colour.aci is None else f" 62\n{colour.aci}\n"
    true_tag = "" if colour.true is None else f"420\n{colour.true}\n"
    return index_tag + true_tag


def _without_newer_groups(text: str, version: str) -> str:
    """Return a file's text without the few groups that ezdxf writes into too old a version."""
    lines = text.split("\n")
    tags = list(zip(lines[::2], lines[1::2], strict=False))  # an empty line ends the list
    record_starts = [index for index, (code, _) in enumerate(tags) if int(code) == 0]
    kept = []
    for start, stop in pairwise([*record_starts, len(tags)]):
        record = tags[start:stop]
        schema = schema_of([(int(code), value) for code, value in record])
        for key, (code, value) in zip(schema.keys, record, strict=True):
            if not lacks(version, schema.keyword, key, is_downgrade=False):
                kept.append(f"{code}\n{value}\n")
    return "".join(kept)


def _with_units(text: str, units: Mapping[str, int]) -> str:
    """Return a file's text with exactly these header variables for units.

    ezdxf would leave them out of Release 12, and state its own where the source has none.
    """
    header, end, rest = text.partition(_END_OF_SECTION)
    for name in UNITS:
        header = re.sub(rf"  9\n{re.escape(name)}\n.*\n.*\n", "", header)
    stated = "".join(f"  9\n{name}\n 70\n{value:d}\n" for name, value in units.items())
    return header + stated + end + rest
