"""Reads a flat copy's bytes as the simplest program would. Whatever else they hold is an error.

The entities may be LINE, POINT, CIRCLE, ARC and 2D POLYLINE, each with just the groups that
`_FORMS` lists. An extrusion, a thickness or a paperspace flag is thus refused without being named
here. The format's facts are spelt out afresh, so that a slip in the writer's tables shows.
"""

from __future__ import annotations

from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from ezdxf.lldxf.types import HEX_HANDLE_CODES, tag_type
from numpy.typing import NDArray

from ...errors import FlattenError
from ...maths.arrays import Flags, Floats, Integers, offsets_of
from ...maths.planar.segments import ComplexPoints
from ...support.notes import Note, NoteKind
from .geometry import LinesAndArcs

#: The tags from one group 0 up to the next, each as its code and its undecoded value.
RawRecord: TypeAlias = list[tuple[int, bytes]]
#: An entity's layer, colour index and true colour as written; None for a group that is not.
WrittenLook: TypeAlias = tuple[bytes, bytes | None, bytes | None]
#: An array of `bytes`. In a column of the entities' table, None stands for a missing group.
_RawValues: TypeAlias = NDArray[np.object_]

_NO_EOF = NoteKind("the copy would not end with EOF")
_BROKEN_NUMBER = NoteKind("the copy would have a broken number: {problem}")
_DISORDERED_SECTIONS = NoteKind("the copy's sections would be out of order")
_OTHER_SECTIONS = NoteKind("the copy's sections would not be those of its version")
_NO_FIRST_ENTITY = NoteKind("the copy would not start with an entity")
_CLASHING_HANDLES = NoteKind("the copy's handles would clash")

_NOT_PLAIN = NoteKind("the copy would not be plain 2D: {cause}")
_HAS_BLOCKS = NoteKind("it has blocks")
_OTHER_TYPE = NoteKind("it has a {type}")
_WRONG_MARKERS = NoteKind("its subclass markers are wrong")
_NOT_A_NUMBER = NoteKind("its {type} has no number in group {code}")
_EXTRA_GROUP = NoteKind("its {type} has a group {code} too many")
_MISSING_GROUP = NoteKind("its {type} lacks group {code}")
_OFF_PLANE = NoteKind("its {type} is not at z = 0")
_OTHER_FLAGS = NoteKind("its {type} has flags other than closed")
_NO_VERTICES = NoteKind("its {type} announces no vertices")
_NO_RADIUS = NoteKind("its {type} has no radius")
_LARGE_BULGE = NoteKind("its {type} has a bulge over 1, which some programs misread")
_WRONG_SUCCESSOR = NoteKind("its {type} is not followed by what belongs there")
_OTHER_LAYER = NoteKind("its {type} is not on its polyline's layer")
_WRONG_OWNER = NoteKind("its {type} has the wrong owner")
_OWN_POINT = NoteKind("its {type} has a point of its own")


class _PlainForm(NamedTuple):
    """The groups of one record type, beside the handle, layer and owner that all have."""

    required: tuple[int, ...]
    optional: tuple[int, ...]
    #: The markers that follow AcDbEntity, after Release 12.
    subclasses: tuple[bytes, ...]


_COLOUR_CODES = (62, 420)
_FORMS = {
    b"LINE": _PlainForm((10, 20, 30, 11, 21, 31), _COLOUR_CODES, (b"AcDbLine",)),
    b"POINT": _PlainForm((10, 20, 30), _COLOUR_CODES, (b"AcDbPoint",)),
    b"CIRCLE": _PlainForm((10, 20, 30, 40), _COLOUR_CODES, (b"AcDbCircle",)),
    b"ARC": _PlainForm((10, 20, 30, 40, 50, 51), _COLOUR_CODES, (b"AcDbCircle", b"AcDbArc")),
    b"POLYLINE": _PlainForm((10, 20, 30, 66, 70), _COLOUR_CODES, (b"AcDb2dPolyline",)),
    b"VERTEX": _PlainForm((10, 20, 30), (42,), (b"AcDbVertex", b"AcDb2dVertex")),
    b"SEQEND": _PlainForm((), (), ()),
}
#: A record's kind is its type's position in `_FORMS`.
_LINE, _POINT, _CIRCLE, _ARC, _POLYLINE, _VERTEX, _SEQEND = range(len(_FORMS))

_R12_SECTIONS = [b"HEADER", b"TABLES", b"BLOCKS", b"ENTITIES"]
_LATER_SECTIONS = [b"HEADER", b"CLASSES", b"TABLES", b"BLOCKS", b"ENTITIES", b"OBJECTS"]
#: The blocks of the modelspace and the paperspace, both empty.
_LAYOUT_BLOCKS = [b"BLOCK", b"ENDBLK"] * 2
#: Angles that are closer than this, in degrees, differ only by rounding.
_SAME_ANGLE = 1e-9
#: All that a number may be spelt with. Python reads more than other programs do, such as 2_0.0.
_DIGITS = b"0123456789"
_NUMBER_CHARACTERS = {int: _DIGITS + b"-", float: _DIGITS + b"-+.e"}


class PlainFile(NamedTuple):
    """What a flat copy says. A POLYLINE with its vertices counts as one of the `n` entities."""

    #: The values of each header variable.
    variables: dict[str, list[bytes]]
    #: All records but the entities. The whole header is the first.
    records: list[RawRecord]
    #: `(n,)`: each entity's type, its layer and colour, and whether it is closed.
    types: NDArray[np.str_]
    looks: list[WrittenLook]
    closed: Flags
    #: The segments of all entities. A POINT has one of no length. A CIRCLE starts at the angle 0.
    segments: LinesAndArcs
    #: `(n + 1,)`: where each entity's segments start, and where the last one's end.
    offsets: Integers


def read_plainly(data: bytes) -> PlainFile:
    """Return what the bytes of a flat copy say, or raise `FlattenError` unless they are plain."""
    *lines, after_last_line = data.split(b"\n")
    last_tag = [line.strip() for line in lines[-2:]]
    if after_last_line or len(lines) % 2 or last_tag != [b"0", b"EOF"]:
        raise FlattenError(_NO_EOF())
    try:
        codes = _group_codes(lines[::2])
        values = np.array(lines[1::2], object)
        for code in np.unique(codes).tolist():
            _require_numbers(code, values[codes == code].tolist())
        return _read_tags(codes, values)
    except FlattenError:  # which is a ValueError too
        raise
    except (ValueError, OverflowError) as error:
        raise FlattenError(_BROKEN_NUMBER(problem=str(error))) from None


def _group_codes(lines: list[bytes]) -> Integers:
    """Return the code on each line, or raise `ValueError`. Only a few dozen lines differ."""
    distinct = list(dict.fromkeys(lines))
    _require_spelling(distinct, _DIGITS + b" ")
    code_of_line = {line: int(line) for line in distinct}
    return np.fromiter(map(code_of_line.__getitem__, lines), np.intp, len(lines))


def _require_numbers(code: int, values: list[bytes]) -> None:
    """Raise `ValueError` unless a group's values are plain numbers, where it takes numbers."""
    number_type = tag_type(code)
    if code in HEX_HANDLE_CODES:
        _require_spelling(values, _DIGITS + b"ABCDEF")
    elif number_type in _NUMBER_CHARACTERS:
        _require_spelling(values, _NUMBER_CHARACTERS[number_type])
        for value in set(values):
            number_type(value)


def _require_spelling(numbers: list[bytes], characters: bytes) -> None:
    """Raise `ValueError` if any of the numbers has another character than these."""
    if b"".join(numbers).translate(None, characters):
        misspelt = next(number for number in numbers if number.translate(None, characters))
        raise ValueError(misspelt.decode("latin-1"))


def _read_tags(codes: Integers, values: _RawValues) -> PlainFile:
    """Return what a file's tags say, given as an array of codes and one of values."""
    sections = _sections(codes, values)
    entities = sections[b"ENTITIES"]
    before = _records(codes[: entities.start], values[: entities.start])
    after = _records(codes[entities.stop :], values[entities.stop :])
    records = before + after
    variables = _variables(records[0])

    is_modern = variables.get("$ACADVER") != [b"AC1009"]
    if list(sections) != (_LATER_SECTIONS if is_modern else _R12_SECTIONS):
        raise FlattenError(_OTHER_SECTIONS())
    blocks = sections[b"BLOCKS"]
    if values[blocks][codes[blocks] == 0].tolist() != _LAYOUT_BLOCKS:
        raise _not_plain(_HAS_BLOCKS())

    table = _EntityTable(codes[entities], values[entities])
    _require_groups(table, is_modern)
    _require_markers(table, is_modern)
    _require_plain_values(table)
    _require_whole_polylines(table)
    _require_distinct_handles(table, records, variables.get("$HANDSEED", [b"0"])[0])
    if is_modern:
        _require_owners(table, records)
    return _plain_file(variables, records, table)


def _sections(codes: Integers, values: _RawValues) -> dict[bytes, slice]:
    """Return where each section's tags are, from after its name up to its ENDSEC."""
    heads = np.flatnonzero(codes == 0)
    opens = heads[values[heads] == b"SECTION"]
    closes = heads[values[heads] == b"ENDSEC"]
    names = values[opens + 1].tolist()
    eof = len(codes) - 1
    # The file starts with a SECTION, and the next one or the EOF directly follows each ENDSEC.
    has_no_gaps = [0, *(closes + 1)] == [*opens, eof]
    if names not in (_R12_SECTIONS, _LATER_SECTIONS) or not has_no_gaps:
        raise FlattenError(_DISORDERED_SECTIONS())
    spans = zip(names, opens.tolist(), closes.tolist(), strict=True)
    return {name: slice(start + 2, stop) for name, start, stop in spans}


def _records(codes: Integers, values: _RawValues) -> list[RawRecord]:
    """Return some tags as records, split before each group 0."""
    tags = list(zip(codes.tolist(), values.tolist(), strict=True))
    heads = np.flatnonzero(codes == 0).tolist()
    return [tags[start:stop] for start, stop in pairwise([*heads, len(tags)])]


def _variables(header: RawRecord) -> dict[str, list[bytes]]:
    """Return the values that follow each variable's name, which is in group 9."""
    variables: dict[str, list[bytes]] = {}
    values: list[bytes] = []  # what comes before the first name belongs to no variable
    for code, value in header:
        if code == 9:
            values = variables.setdefault(value.decode("latin-1"), [])
        else:
            values.append(value)
    return variables


class _EntityTable:
    """The ENTITIES section as a table: a row for each record, and a column for each group code."""

    def __init__(self, codes: Integers, values: _RawValues) -> None:
        if not len(codes) or codes[0] != 0:
            raise FlattenError(_NO_FIRST_ENTITY())
        #: For each tag: its code, its value and its row.
        self.codes = codes
        self.values = values
        self.row_of_tag = np.cumsum(codes == 0) - 1
        #: For each row: its type's name, and the same as a number.
        self.types: list[bytes] = values[codes == 0].tolist()
        if others := set(self.types) - set(_FORMS):
            raise _not_plain(_OTHER_TYPE(type=min(others).decode("latin-1")))
        kind_of_type = {name: kind for kind, name in enumerate(_FORMS)}
        self.kinds = np.array([kind_of_type[name] for name in self.types])
        #: Which rows begin an entity. The others are the VERTEX and SEQEND of a polyline.
        self.is_entity = ~self.is_any(_VERTEX, _SEQEND)
        #: For each row, the row that begins its entity.
        self.entity_rows = np.maximum.accumulate(np.arange(len(self)) * self.is_entity)

    def __len__(self) -> int:
        return len(self.kinds)

    def is_any(self, *kinds: int) -> Flags:
        """Return which rows are of one of these kinds."""
        return np.isin(self.kinds, kinds)

    def column(self, code: int) -> _RawValues:
        """Return each row's value of a group, or None where it has none."""
        has_code = self.codes == code
        column = np.full(len(self), None)
        column[self.row_of_tag[has_code]] = self.values[has_code]
        return column

    def numbers(self, code: int) -> Floats:
        """Return each row's number in a group, or 0 where it has none. All must be finite."""
        has_code = self.codes == code
        column = np.zeros(len(self))
        column[self.row_of_tag[has_code]] = self.values[has_code].astype(float)
        self.require(np.isfinite(column), _NOT_A_NUMBER, code=code)
        return column

    def points(self, x_code: int) -> ComplexPoints:
        """Return each row's x and y. The code of a y is always ten more than that of its x."""
        return np.asarray(self.numbers(x_code) + 1j * self.numbers(x_code + 10))

    def require(self, holds: Flags, complaint: NoteKind, **values: object) -> None:
        """Refuse the copy unless something holds for each row, naming the first that fails."""
        if not holds.all():
            dxftype = self.types[int(holds.argmin())].decode()
            raise _not_plain(complaint(type=dxftype, **values))


def _require_groups(table: _EntityTable, is_modern: bool) -> None:
    """Require that each record has its required groups once, optional ones at most, no others."""
    common = (0, 5, 8, 330) if is_modern else (0, 5, 8)
    required = [(*common, *form.required) for form in _FORMS.values()]
    codes = {*np.unique(table.codes).tolist(), *chain(*required)}
    codes.discard(100)  # the subclass markers, which repeat
    for code in sorted(codes):
        counts = np.bincount(table.row_of_tag[table.codes == code], minlength=len(table))
        is_required = np.array([code in groups for groups in required])
        is_allowed = is_required | [code in form.optional for form in _FORMS.values()]
        table.require(counts <= is_allowed[table.kinds], _EXTRA_GROUP, code=code)
        table.require(counts >= is_required[table.kinds], _MISSING_GROUP, code=code)


def _require_markers(table: _EntityTable, is_modern: bool) -> None:
    """Require the subclass markers of each record in turn. Release 12 has none."""
    markers = {name: (b"AcDbEntity", *form.subclasses) for name, form in _FORMS.items()}
    expected = [marker for name in table.types for marker in markers[name]] if is_modern else []
    if table.values[table.codes == 100].tolist() != expected:
        raise _not_plain(_WRONG_MARKERS())


def _require_plain_values(table: _EntityTable) -> None:
    """Require that all is at z = 0, that polylines and bulges are plain, and radii positive."""
    table.require((table.numbers(30) == 0) & (table.numbers(31) == 0), _OFF_PLANE)
    table.require(np.isin(table.numbers(70), (0, 1)), _OTHER_FLAGS)
    table.require(~table.is_any(_POLYLINE) | (table.numbers(66) == 1), _NO_VERTICES)
    table.require(~table.is_any(_CIRCLE, _ARC) | (table.numbers(40) > 0), _NO_RADIUS)
    table.require(np.abs(table.numbers(42)) <= 1, _LARGE_BULGE)


def _require_whole_polylines(table: _EntityTable) -> None:
    """Require that each POLYLINE has vertices and then a SEQEND, all on its layer."""
    next_kinds = np.append(table.kinds[1:], _LINE)  # the section's end is as good as an entity
    is_unfinished = table.is_any(_POLYLINE, _VERTEX)
    is_continued = np.isin(next_kinds, (_VERTEX, _SEQEND))
    is_empty = table.is_any(_POLYLINE) & (next_kinds != _VERTEX)
    is_in_order = (is_unfinished == is_continued) & ~is_empty
    is_in_order[0] &= table.is_entity[0]
    table.require(is_in_order, _WRONG_SUCCESSOR)
    layers = table.column(8)
    table.require(layers == layers[table.entity_rows], _OTHER_LAYER)


def _require_distinct_handles(table: _EntityTable, others: list[RawRecord], seed: bytes) -> None:
    """Require that no handle comes twice, and that all are below the header's `$HANDSEED`."""
    handles = table.column(5).tolist()
    for record in others[1:]:  # in the header, group 5 is the seed
        handles += [value for code, value in record[:2] if code in (5, 105)]
    distinct = {int(handle, 16) for handle in handles}
    if len(distinct) < len(handles) or max(distinct) >= int(seed, 16):
        raise FlattenError(_CLASHING_HANDLES())


def _require_owners(table: _EntityTable, others: list[RawRecord]) -> None:
    """Require that the modelspace owns each entity, and a polyline its VERTEX and SEQEND."""
    blocks = (dict(record) for record in others if record[0][1] == b"BLOCK_RECORD")
    modelspace = next((block.get(5) for block in blocks if block.get(2) == b"*Model_Space"), None)
    owners = table.column(5)[table.entity_rows]
    owners[table.is_entity] = modelspace
    table.require(table.column(330) == owners, _WRONG_OWNER)


def _plain_file(
    variables: dict[str, list[bytes]], records: list[RawRecord], table: _EntityTable
) -> PlainFile:
    """Return the file, with the entities of a table that has passed all requirements."""
    entities = np.flatnonzero(table.is_entity)
    type_names = np.array([name.decode() for name in _FORMS])
    look_columns = [table.column(code)[entities].tolist() for code in (8, *_COLOUR_CODES)]
    is_flagged_closed = table.numbers(70) == 1
    segments, begins_segment = _segments(table, is_flagged_closed)
    is_whole_circle = table.is_any(_CIRCLE, _ARC) & (segments.turns == 2 * np.pi)
    segments_before = offsets_of(begins_segment.astype(np.intp))
    return PlainFile(
        variables,
        records,
        types=type_names[table.kinds[entities]],
        looks=list(zip(*look_columns, strict=True)),
        closed=(is_flagged_closed | is_whole_circle)[entities],
        segments=segments.take(begins_segment),
        offsets=segments_before[np.append(entities, len(table))],
    )


def _segments(table: _EntityTable, is_closed: Flags) -> tuple[LinesAndArcs, Flags]:
    """Return a segment for each row, and which of the rows really begin one.

    Those are LINE, POINT, CIRCLE and ARC, and each VERTEX but the last of an open polyline.
    """
    starts = table.points(10)
    table.require(~table.is_any(_POLYLINE) | (starts == 0), _OWN_POINT)

    # A vertex leads to the next, and the last one back to the first.
    is_vertex = table.is_any(_VERTEX)
    is_last_vertex = is_vertex & ~np.roll(is_vertex, -1)
    rows = np.arange(len(table))
    end_rows = np.where(is_last_vertex, table.entity_rows + 1, rows + is_vertex)
    ends = np.where(table.is_any(_LINE), table.points(11), starts[end_rows])
    segments = LinesAndArcs.of_bulges(starts, ends, table.numbers(42))

    is_round = table.is_any(_CIRCLE, _ARC)
    for column, of_arcs in zip(segments, _circles_and_arcs(table, is_round, starts), strict=True):
        column[is_round] = of_arcs

    is_only_vertex = end_rows == rows  # it stands for a point
    ends_open_polyline = is_last_vertex & ~is_only_vertex & ~is_closed[table.entity_rows]
    return segments, ~(table.is_any(_POLYLINE, _SEQEND) | ends_open_polyline)


def _circles_and_arcs(table: _EntityTable, is_round: Flags, points: ComplexPoints) -> LinesAndArcs:
    """Return the segments of the CIRCLE and ARC rows. `points` holds each row's group 10."""
    centres = points[is_round]
    radii = table.numbers(40)[is_round]
    start_angles = table.numbers(50)[is_round]
    end_angles = np.where(table.is_any(_CIRCLE), 360, table.numbers(51))[is_round]

    # An arc runs anticlockwise. From 5 to 5 degrees it is a point, and from 5 to 365 a circle.
    sweeps = (end_angles % 360 - start_angles % 360) % 360
    differences = np.abs(end_angles - start_angles)
    ends_at_its_start = np.minimum(sweeps, 360 - sweeps) <= _SAME_ANGLE
    sweeps[ends_at_its_start] = np.where(differences[ends_at_its_start] > 180, 360, 0)

    radials = radii * _directions(start_angles)
    starts = centres + radials
    ends = np.where(sweeps == 360, starts, centres + radii * _directions(end_angles))
    return LinesAndArcs(starts, ends, np.radians(sweeps), radials)


def _directions(degrees: Floats) -> ComplexPoints:
    """Return the unit vector at each angle. Those along an axis are exact."""
    directions = np.exp(1j * np.radians(degrees % 360))
    return np.where(degrees % 90 == 0, directions.round(), directions)


def _not_plain(cause: Note) -> FlattenError:
    return FlattenError(_NOT_PLAIN(cause=cause))
