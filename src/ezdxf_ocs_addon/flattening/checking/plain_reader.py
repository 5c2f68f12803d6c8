"""Reads a flat copy's bytes as the simplest program would. Whatever else they hold is an error."""

from __future__ import annotations

from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...drawing.outlines.entity_paths import EntityPaths, chains, in_order
from ...drawing.outlines.simple import circle_axes
from ...errors import FlattenError
from ...maths.arrays import Flags, Floats, Integers, owners_of
from ...maths.curves.paths import Paths, conic_arcs

Record: TypeAlias = list[tuple[int, bytes]]


class _Form(NamedTuple):
    required: tuple[int, ...]
    optional: tuple[int, ...]
    subclasses: tuple[bytes, ...]


_COLOUR = (62, 420)
_FORMS = {
    b"LINE": _Form((10, 20, 30, 11, 21, 31), _COLOUR, (b"AcDbLine",)),
    b"POINT": _Form((10, 20, 30), _COLOUR, (b"AcDbPoint",)),
    b"CIRCLE": _Form((10, 20, 30, 40), _COLOUR, (b"AcDbCircle",)),
    b"ARC": _Form((10, 20, 30, 40, 50, 51), _COLOUR, (b"AcDbCircle", b"AcDbArc")),
    b"POLYLINE": _Form((10, 20, 30, 66, 70), _COLOUR, (b"AcDb2dPolyline",)),
    b"VERTEX": _Form((10, 20, 30), (42,), (b"AcDbVertex", b"AcDb2dVertex")),
    b"SEQEND": _Form((), (), ()),
}
_LINE, _POINT, _CIRCLE, _ARC, _POLYLINE, _VERTEX, _SEQEND = range(len(_FORMS))
_OLD_SECTIONS = [b"HEADER", b"TABLES", b"BLOCKS", b"ENTITIES"]
_SECTIONS = [b"HEADER", b"CLASSES", b"TABLES", b"BLOCKS", b"ENTITIES", b"OBJECTS"]


class PlainFile(NamedTuple):
    variables: dict[str, list[bytes]]
    #: All records but the entities, the header's as one.
    records: list[Record]
    types: NDArray[np.str_]
    #: Each entity's layer, colour index and true colour, as written; None if it is not.
    looks: list[tuple[bytes, bytes | None, bytes | None]]
    #: A path for each entity. A circle starts at the angle 0.
    curves: Paths


def read_plainly(data: bytes) -> PlainFile:
    *lines, rest = data.split(b"\n")
    if rest or len(lines) % 2 or [line.strip() for line in lines[-2:]] != [b"0", b"EOF"]:
        raise FlattenError("the copy would not end with EOF")
    try:
        return _read(np.array(list(map(int, lines[::2]))), np.array(lines[1::2], object))
    except (ValueError, OverflowError) as error:
        if isinstance(error, FlattenError):
            raise
        raise FlattenError(f"the copy would have a broken number: {error}") from None


def _read(codes: Integers, values: NDArray[np.object_]) -> PlainFile:
    heads = np.flatnonzero(codes == 0)
    opens, closes = (heads[values[heads] == word] for word in (b"SECTION", b"ENDSEC"))
    names = values[opens + 1].tolist()
    is_nested = [0, *(closes + 1)] == [*opens, len(codes) - 1]
    if names not in (_OLD_SECTIONS, _SECTIONS) or not is_nested:
        raise FlattenError("the copy's sections would be out of order")
    first, last = opens[names.index(b"ENTITIES")] + 2, closes[names.index(b"ENTITIES")]
    records = [
        list(zip(codes[start:stop].tolist(), values[start:stop].tolist(), strict=True))
        for start, stop in chain(
            pairwise([*heads[heads < first], first]), pairwise([*heads[heads >= last], len(codes)])
        )
    ]
    variables: dict[str, list[bytes]] = {}
    for code, value in records[0][1:]:
        if code in (2, 9) and (code == 9 or not variables):
            stated = variables.setdefault(value.decode("latin-1"), [])
        else:
            stated.append(value)
    is_modern = variables.get("$ACADVER") != [b"AC1009"]
    if names != (_SECTIONS if is_modern else _OLD_SECTIONS):
        raise FlattenError("the copy's sections would not be those of its version")
    blocks = heads[
        (heads > opens[names.index(b"BLOCKS")]) & (heads < closes[names.index(b"BLOCKS")])
    ]
    if values[blocks].tolist() != [b"BLOCK", b"ENDBLK"] * 2:  # the modelspace's and the paper's
        raise _not_plain("it has blocks")
    entities = _Entities(codes[first:last], values[first:last], is_modern)
    entities.require_links(records, variables.get("$HANDSEED", [b"0"])[0])
    main = entities.kinds < _VERTEX
    return PlainFile(
        variables,
        records,
        np.array([name.decode() for name in _FORMS])[entities.kinds[main]],
        list(zip(*(entities.column(code)[main].tolist() for code in (8, *_COLOUR)), strict=True)),
        entities.curves(),
    )


class _Entities:
    """The records of the ENTITIES section as a table, with a column for each group code."""

    def __init__(self, codes: Integers, values: NDArray[np.object_], is_modern: bool) -> None:
        self._codes, self._values, self._is_modern = codes, values, is_modern
        self._rows, self._types = np.cumsum(codes == 0) - 1, values[codes == 0].tolist()
        if not len(codes) or codes[0] != 0:
            raise FlattenError("the copy would not start with an entity")
        if others := set(self._types) - set(_FORMS):
            raise _not_plain(f"it has a {min(others).decode('latin-1')}")
        numbers = {name: number for number, name in enumerate(_FORMS)}
        self.kinds = np.array([numbers[name] for name in self._types])
        self._require_forms()

    def column(self, code: int) -> NDArray[np.object_]:
        column, tags = np.full(len(self.kinds), None), self._codes == code
        column[self._rows[tags]] = self._values[tags]
        return column

    def numbers(self, code: int) -> Floats:
        """It is 0 where a record lacks the group."""
        column, tags = np.zeros(len(self.kinds)), self._codes == code
        column[self._rows[tags]] = list(map(float, self._values[tags].tolist()))
        self._require(np.isfinite(column), f"has no number in group {code}")
        return column

    def _require(self, holds: Flags, complaint: str) -> None:
        if not holds.all():
            raise _not_plain(f"its {self._types[int(holds.argmin())].decode()} {complaint}")

    def _require_forms(self) -> None:
        common = (0, 5, 8, 330) if self._is_modern else (0, 5, 8)
        needed = [(*common, *form.required) for form in _FORMS.values()]
        codes = {*np.unique(self._codes).tolist(), *chain(*needed)} - {100}
        for code in sorted(codes):
            counts = np.bincount(self._rows[self._codes == code], minlength=len(self.kinds))
            least = np.array([code in each for each in needed])
            most = least | [code in form.optional for form in _FORMS.values()]
            self._require(counts <= most[self.kinds], f"has a group {code} too many")
            self._require(counts >= least[self.kinds], f"lacks group {code}")
        markers = {name: (b"AcDbEntity", *form.subclasses) for name, form in _FORMS.items()}
        expected = chain.from_iterable(map(markers.__getitem__, self._types))
        if self._values[self._codes == 100].tolist() != (list(expected) if self._is_modern else []):
            raise _not_plain("its subclass markers are wrong")
        self._require((self.numbers(30) == 0) & (self.numbers(31) == 0), "is not at z = 0")
        self._require(np.isin(self.numbers(70), (0, 1)), "has flags other than closed")
        is_polyline = self.kinds == _POLYLINE
        self._require(~is_polyline | (self.numbers(66) == 1), "announces no vertices")
        self._require(
            ~np.isin(self.kinds, (_CIRCLE, _ARC)) | (self.numbers(40) > 0), "has no radius"
        )
        goes_on = np.isin(self.kinds, (_POLYLINE, _VERTEX))
        following = np.append(self.kinds[1:], _LINE)
        is_orderly = (goes_on == (following >= _VERTEX)) & ~(is_polyline & (following != _VERTEX))
        is_orderly[0] &= self.kinds[0] < _VERTEX
        self._require(is_orderly, "is not followed by what belongs there")

    def require_links(self, others: list[Record], next_handle: bytes) -> None:
        """Handles are distinct, and all is in the modelspace, on its polyline's layer."""
        rows, is_main = np.arange(len(self.kinds)), self.kinds < _VERTEX
        parents = np.maximum.accumulate(np.where(is_main, rows, 0))
        layers, handles = self.column(8), self.column(5)
        self._require(layers == layers[parents], "is not on its polyline's layer")
        taken = [value for record in others[1:] for code, value in record[:2] if code in (5, 105)]
        numbers = {int(handle, 16) for handle in (*handles.tolist(), *taken)}
        if len(numbers) < len(handles) + len(taken) or max(numbers) >= int(next_handle, 16):
            raise FlattenError("the copy's handles would clash")
        if self._is_modern:
            tables = (dict(record) for record in others if record[0][1] == b"BLOCK_RECORD")
            model = next((each.get(5) for each in tables if each.get(2) == b"*Model_Space"), None)
            owners = handles[parents]
            owners[is_main] = model
            self._require(self.column(330) == owners, "has the wrong owner")

    def curves(self) -> Paths:
        kinds, zeros = self.kinds, np.zeros(len(self.kinds))
        entities, is_main = np.cumsum(kinds < _VERTEX) - 1, kinds < _VERTEX
        places = np.column_stack([self.numbers(10), self.numbers(20), zeros])
        self._require((kinds != _POLYLINE) | ~places.any(axis=1), "has a point of its own")
        is_closed = self.numbers(70)[is_main] == 1
        # The SEQEND of a closed polyline stands for its first vertex again.
        closes = (kinds == _SEQEND) & is_closed[entities]
        places[closes] = places[np.flatnonzero(is_main)[entities[closes]] + 1]
        counts = 2 * (kinds == _LINE) + (np.isin(kinds, (_POINT, _VERTEX)) | closes)
        rows = owners_of(counts)
        points, ends = places[rows], np.column_stack([self.numbers(11), self.numbers(21), zeros])
        points[np.diff(rows, prepend=-1) == 0] = ends[kinds == _LINE]
        sizes = np.bincount(entities[rows], minlength=len(is_closed))
        straight = chains(points, sizes, is_closed, self.numbers(42)[rows])
        arcs = np.isin(kinds, (_CIRCLE, _ARC))
        last_angles = np.where(kinds == _CIRCLE, 360, self.numbers(51))[arcs]
        axes = circle_axes(self.numbers(40)[arcs])
        round_ = conic_arcs(places[arcs], axes, self.numbers(50)[arcs], last_angles)
        return in_order([straight, EntityPaths(entities[arcs], round_)]).paths


def _not_plain(cause: str) -> FlattenError:
    return FlattenError(f"the copy would not be plain 2D: {cause}")
