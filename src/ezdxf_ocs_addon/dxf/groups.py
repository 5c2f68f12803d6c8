"""A record as text, and what each of its group codes belongs to.

A record's text is its lines, joined by line feeds: a group code, its value, and so on.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, wraps
from itertools import compress
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeAlias, TypeVar

from ezdxf.lldxf.types import (
    APP_DATA_MARKER,
    EMBEDDED_OBJ_MARKER,
    SUBCLASS_MARKER,
    TYPE_TABLE,
    XDATA_MARKER,
)

from .codes import handle_code

Tag: TypeAlias = tuple[int, str]
_P = ParamSpec("_P")
_T = TypeVar("_T")

# The parts of a record. The others are named by the file: a header variable such as "$EXTMIN",
# or a list in braces such as "{ACAD_REACTORS".
BODY, OWNER, PICTURE, EMBEDDED, XDATA = "", "owner", "picture", "embedded", "xdata"
MULTI_LINE = "multi-line"  # what Release 2018 adds to each attribute
FORM_NUMBER = "form number"  # a group 280 that opens a subclass
FILL_COLOUR = "fill colour"  # a DIMSTYLE's second group 70
CONTEXT, LEADER, LEADER_LINE = "context", "leader", "leader line"  # of a multileader

MULTILEADERS = ("MULTILEADER", "MLEADER")
#: The part that a group of a multileader starts, by the part that it stands in.
_MULTILEADER_PARTS = {
    (BODY, 300): CONTEXT,
    (CONTEXT, 302): LEADER,
    (LEADER, 304): LEADER_LINE,
    (LEADER_LINE, 305): LEADER,
    (LEADER, 303): CONTEXT,
    (CONTEXT, 301): BODY,
}
#: These have a subclass for their part, since another subclass has the same codes.
_AMBIGUOUS = {"AcDbPlotSettings": (76, 77, 78, 333), "AcDbModelDocViewStyle": (90, 300)}
_NUMBERED_FORMS = ("ATTRIB", "ATTDEF", "TABLESTYLE", "ACAD_TABLE")
_PICTURE_CODES = (92, 160, 310)
_MULTI_LINE_CODES = (71, 72, 11, 21, 31)
#: Those whose values tell the parts apart.
_NAMING_CODES = frozenset((0, 9, SUBCLASS_MARKER, APP_DATA_MARKER))
_TELLING_CODES = frozenset((70, 71, 101, 280, *range(300, 306), 330, 1001, *_PICTURE_CODES)).union(
    *_AMBIGUOUS.values()
)
_MOST_TAGS_CACHED = 256


class Key(NamedTuple):
    """A group code means one thing within one part of a record."""

    part: str
    code: int


_key = lru_cache(maxsize=4096)(Key)


class Schema:
    """What records have in common that differ only in their values. Most files have few."""

    def __init__(self, codes: Sequence[int], names: Sequence[str]) -> None:
        self.keyword = names[0].strip().upper()
        self.codes = tuple(codes)
        self.keys = tuple(_keys(self.keyword, codes, iter(names)))
        self.results: dict[Hashable, Any] = {}

    @cached_property
    def places(self) -> dict[Key, list[int]]:
        places = defaultdict(list)
        for index, key in enumerate(self.keys):
            places[key].append(index)
        return dict(places)

    @cached_property
    def handle_place(self) -> int | None:
        return self.first(handle_code(self.keyword))

    @cached_property
    def _owner_place(self) -> int | None:
        return self.first(330, OWNER)

    def first(self, code: int, part: str = BODY) -> int | None:
        places = self.places.get(_key(part, code))
        return places[0] if places else None

    def value(self, values: Sequence[str], code: int, part: str = BODY) -> str:
        """Return the first value of a group, or an empty one."""
        return "" if (place := self.first(code, part)) is None else values[place]

    def handle(self, values: Sequence[str]) -> str:
        return "" if self.handle_place is None else plain_handle(values[self.handle_place])

    def owner(self, values: Sequence[str]) -> str:
        return "" if self._owner_place is None else plain_handle(values[self._owner_place])


def per_schema(
    function: Callable[Concatenate[Schema, _P], _T],
) -> Callable[Concatenate[Schema, _P], _T]:
    """Cache a function's result for as long as its schema lives."""

    @wraps(function)
    def cached(schema: Schema, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        try:
            result: _T = schema.results[function, args]
        except KeyError:
            result = schema.results[function, args] = function(schema, *args, **kwargs)
        return result

    return cached


def split(text: str) -> tuple[Schema, list[str]]:
    """Return a record's schema and its values."""
    lines = text.split("\n")
    values = lines[1::2]
    return find_schema(tuple(lines[::2]), values), values


def schema_of(tags: Sequence[Tag]) -> Schema:
    codes, values = zip(*tags, strict=True)
    return find_schema(codes, values)


def parsed(text: str) -> list[Tag]:
    lines = text.split("\n")
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def keys_of(tags: Sequence[Tag]) -> Sequence[Key]:
    return schema_of(tags).keys


def values_by_key(tags: Sequence[Tag]) -> dict[Key, list[str]]:
    return {key: [tags[i][1] for i in places] for key, places in schema_of(tags).places.items()}


def first_value(tags: Iterable[Tag], code: int, default: str = "") -> str:
    return next((value for each, value in tags if each == code), default)


def marker_places(tags: Iterable[Tag]) -> list[int]:
    return [at for at, (code, _) in enumerate(tags) if code == SUBCLASS_MARKER]


def split_xdata(tags: Sequence[Tag]) -> tuple[list[Tag], list[Tag]]:
    end = next((i for i, (code, _) in enumerate(tags) if code == XDATA_MARKER), len(tags))
    return list(tags[:end]), list(tags[end:])


def plain_handle(handle: str) -> str:
    """Spell a handle in one way. That of nothing, 0, is empty."""
    return handle.strip().upper().lstrip("0")


def whole_number(value: str) -> int:
    """Return 0 for what is no number."""
    try:
        return int(float(value))
    except (ValueError, OverflowError):
        return 0


def same_value(code: int, one: str, other: str) -> bool:
    """Numbers are compared exactly, however they are spelled."""
    if one == other or code not in TYPE_TABLE:
        return one == other
    try:
        return float(one) == float(other) or repr(float(one)) == repr(float(other))  # NaN
    except ValueError:
        return False


def find_schema(labels: tuple[str | int, ...], values: Sequence[str]) -> Schema:
    """`labels` are the group codes, as numbers or as they are written."""
    recurs = len(labels) <= _MOST_TAGS_CACHED or values[0] == "SECTION"
    lookup = _schemas if recurs else _schemas.__wrapped__
    codes, is_naming, known = lookup(labels)
    names = tuple(compress(values, is_naming))
    if (schema := known.get(names)) is None:
        schema = known[names] = Schema(codes, names)
    return schema


@lru_cache(maxsize=4096)
def _schemas(
    labels: tuple[str | int, ...],
) -> tuple[list[int], bytes, dict[tuple[str, ...], Schema]]:
    """Return the codes, which of them name a part, and the schemas by those names."""
    codes = list(map(int, labels))
    return codes, bytes(map(_NAMING_CODES.__contains__, codes)), {}


def _keys(keyword: str, codes: Sequence[int], names: Iterator[str]) -> Iterator[Key]:
    part, subclass, has_flags = BODY, None, False
    for index, code in enumerate(codes):
        if part == MULTI_LINE and code not in _MULTI_LINE_CODES:
            part = BODY
        if code in _NAMING_CODES:
            name = next(names)
            if keyword == "SECTION":
                part = name.strip().upper() if code == 9 else part
            elif code == SUBCLASS_MARKER and part not in (EMBEDDED, XDATA):
                part, subclass = BODY, name
            elif code == APP_DATA_MARKER and part == BODY and name.startswith("{"):
                part = name
            yield _key(part, code)
            if code == APP_DATA_MARKER and part.startswith("{") and name.endswith("}"):
                part = BODY
            continue
        if code not in _TELLING_CODES or keyword == "SECTION" or part == XDATA:
            yield _key(part, code)
            continue
        own = None  # a part of this one tag
        if code == XDATA_MARKER:
            part = XDATA
        elif code == EMBEDDED_OBJ_MARKER:
            part = EMBEDDED
        elif keyword in MULTILEADERS and (part, code) in _MULTILEADER_PARTS:
            part = _MULTILEADER_PARTS[part, code]
        elif part != BODY:
            pass
        elif code == 71 and (subclass or "").startswith("AcDbAttribute"):
            part = MULTI_LINE
        elif code == 330 and subclass is None:
            own = OWNER
        elif code in _PICTURE_CODES and subclass == "AcDbEntity":
            own = PICTURE
        elif code == 280 and keyword in _NUMBERED_FORMS and codes[index - 1] == SUBCLASS_MARKER:
            own = None if subclass == "AcDbXrecord" else FORM_NUMBER
        elif code in _AMBIGUOUS.get(subclass or "", ()):
            own = subclass
        elif code == 70 and keyword == "DIMSTYLE":
            own, has_flags = FILL_COLOUR if has_flags else None, True
        yield _key(own or part, code)
