"""A record's groups, and the part of the record that each belongs to.

A record is everything from one group 0 to the next. Its text is its lines, joined by line feeds:
a group code, its value, and so on. A group code alone does not tell what a value means. In this
LINE, the first group 330 is a reactor's handle and the second is the owner's:

>>> tags = [(0, "LINE"), (102, "{ACAD_REACTORS"), (330, "A"), (102, "}"), (330, "1f"), (8, "CUT")]
>>> schema = schema_of(tags)
>>> [key.part for key in schema.keys]
['', '{ACAD_REACTORS', '{ACAD_REACTORS', '{ACAD_REACTORS', 'owner', '']
>>> values = [value for _, value in tags]
>>> schema.owner(values), schema.value(values, 8)
('1F', 'CUT')

So each group has a `Key`: its part and its code. The keys are worked out once for all records
that have the same `Schema`, and a record is then that schema and a list of values. A group's
*place* is its index in that list.
"""

from __future__ import annotations

import math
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

from .codes import ATTRIBUTES, MULTILEADERS, VARIABLE_NAME, handle_code
from .markers import ENTITY_MARKER, PLOT_SETTINGS_MARKER, VIEW_STYLE_MARKER

#: A group code, and its value as it is written.
Tag: TypeAlias = tuple[int, str]
_P = ParamSpec("_P")
_T = TypeVar("_T")

# The parts of a record. The others are named by the file: a header variable such as "$EXTMIN",
# or a list in braces such as "{ACAD_REACTORS".
BODY = ""  # whatever is in no other part
OWNER = "owner"  # the group 330 before the first subclass
PICTURE = "picture"  # an entity's proxy graphics
EMBEDDED = "embedded"  # an object within the entity, from group 101 on
XDATA = "xdata"  # extended data, from the first group 1001 on
MULTI_LINE = "multi-line"  # what Release 2018 adds to each attribute
FORM_NUMBER = "form number"  # a group 280 that opens a subclass
FILL_COLOUR = "fill colour"  # a DIMSTYLE's second group 70
# A multileader nests these three.
CONTEXT = "context"
LEADER = "leader"
LEADER_LINE = "leader line"

#: The part that a group of a multileader starts, by the part that it stands in and its code.
_MULTILEADER_PARTS = {
    (BODY, 300): CONTEXT,
    (CONTEXT, 302): LEADER,
    (LEADER, 304): LEADER_LINE,
    (LEADER_LINE, 305): LEADER,
    (LEADER, 303): CONTEXT,
    (CONTEXT, 301): BODY,
}
#: These groups have their subclass as their part, since another subclass has the same codes.
_AMBIGUOUS_CODES = {PLOT_SETTINGS_MARKER: (76, 77, 78, 333), VIEW_STYLE_MARKER: (90, 300)}
_TYPES_WITH_FORM_NUMBER = (*ATTRIBUTES, "TABLESTYLE", "ACAD_TABLE")
_PICTURE_CODES = (92, 160, 310)
_MULTI_LINE_CODES = (71, 72, 11, 21, 31)

#: The groups whose values tell the parts apart, and so belong to the schema.
_NAMING_CODES = frozenset((0, VARIABLE_NAME, SUBCLASS_MARKER, APP_DATA_MARKER))
#: The other groups that `_PartTracker` has a rule for. Most have none, and skip its tests.
_CODES_WITH_RULES = frozenset((70, 71, 280, 330, EMBEDDED_OBJ_MARKER, XDATA_MARKER)).union(
    _PICTURE_CODES, (code for _, code in _MULTILEADER_PARTS), *_AMBIGUOUS_CODES.values()
)
#: Longer records, such as polylines, seldom have the same schema, and would fill the memory.
_MOST_TAGS_CACHED = 256


class Key(NamedTuple):
    """What a group is: a group code means one thing within one part of a record."""

    part: str
    code: int


#: Long records then hold one object for each key, and not one for each group.
_shared_key = lru_cache(maxsize=4096)(Key)


class Schema:
    """What records have in common that differ only in their values. Most files have few."""

    def __init__(self, codes: Sequence[int], names: Sequence[str]) -> None:
        """`names` has the values of those groups that name something: 0, 9, 100 and 102."""
        #: The record's type, such as "LINE". The whole header is one record, a "SECTION".
        self.keyword = names[0].strip().upper()
        #: The code and the key of the group at each place.
        self.codes = tuple(codes)
        self.keys = tuple(_keys(self.keyword, codes, names))
        #: The cache of `per_schema`.
        self.results: dict[Hashable, Any] = {}

    @cached_property
    def places(self) -> dict[Key, list[int]]:
        """The places of the groups with each key."""
        places = defaultdict(list)
        for index, key in enumerate(self.keys):
            places[key].append(index)
        return dict(places)

    @cached_property
    def handle_place(self) -> int | None:
        """The place of the record's own handle, if it has one."""
        return self.first(handle_code(self.keyword))

    @cached_property
    def _owner_place(self) -> int | None:
        return self.first(330, OWNER)

    def first(self, code: int, part: str = BODY) -> int | None:
        """Return the first place of a group, or None if the record lacks it."""
        places = self.places.get(_shared_key(part, code))
        return places[0] if places else None

    def value(self, values: Sequence[str], code: int, part: str = BODY) -> str:
        """Return the first value of a group, or "" if the record lacks it."""
        place = self.first(code, part)
        return "" if place is None else values[place]

    def handle(self, values: Sequence[str]) -> str:
        """Return a record's own handle as `plain_handle` spells it, or ""."""
        return "" if self.handle_place is None else plain_handle(values[self.handle_place])

    def owner(self, values: Sequence[str]) -> str:
        """Return the handle of the owner that a record states, or ""."""
        return "" if self._owner_place is None else plain_handle(values[self._owner_place])


def per_schema(
    function: Callable[Concatenate[Schema, _P], _T],
) -> Callable[Concatenate[Schema, _P], _T]:
    """Return a function of a schema that keeps its results for as long as the schema lives.

    Any further arguments must be hashable, and be given by position.
    """

    @wraps(function)
    def cached(schema: Schema, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        try:
            result: _T = schema.results[function, args]
        except KeyError:
            result = schema.results[function, args] = function(schema, *args, **kwargs)
        return result

    return cached


def split(text: str) -> tuple[Schema, list[str]]:
    """Return the schema and the values of a record's text."""
    lines = text.split("\n")
    values = lines[1::2]
    return find_schema(tuple(lines[::2]), values), values


def schema_of(tags: Sequence[Tag]) -> Schema:
    """Return the schema of a record's tags."""
    codes, values = zip(*tags, strict=True)
    return find_schema(codes, values)


def parsed(text: str) -> list[Tag]:
    """Return the tags of a record's text."""
    lines = text.split("\n")
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def keys_of(tags: Sequence[Tag]) -> Sequence[Key]:
    """Return the key of each of a record's tags."""
    return schema_of(tags).keys


def values_by_key(tags: Sequence[Tag]) -> dict[Key, list[str]]:
    """Return a record's values, grouped by their keys."""
    places_by_key = schema_of(tags).places
    return {key: [tags[place][1] for place in places] for key, places in places_by_key.items()}


def first_value(tags: Iterable[Tag], code: int, default: str = "") -> str:
    """Return the value of the first tag with a code, in whatever part it is."""
    return next((value for each, value in tags if each == code), default)


def marker_places(tags: Iterable[Tag]) -> list[int]:
    """Return the places of a record's subclass markers."""
    return [place for place, (code, _) in enumerate(tags) if code == SUBCLASS_MARKER]


def split_xdata(tags: Sequence[Tag]) -> tuple[list[Tag], list[Tag]]:
    """Return a record's tags before its extended data, and those of its extended data."""
    for place, (code, _) in enumerate(tags):
        if code == XDATA_MARKER:
            return list(tags[:place]), list(tags[place:])
    return list(tags), []


def plain_handle(handle: str) -> str:
    """Return a handle in upper case and without leading zeros. That of nothing, 0, is empty."""
    return handle.strip().upper().lstrip("0")


def whole_number(value: str) -> int:
    """Return a value as an integer, even if it is written as "1.0". What is no number is 0."""
    try:
        return int(float(value))
    except (ValueError, OverflowError):
        return 0


def same_value(code: int, one: str, other: str) -> bool:
    """Tell whether two values of a group are equal. Numbers must be so exactly, however spelled."""
    if one == other or code not in TYPE_TABLE:
        return one == other
    try:
        number = float(one)
        other_number = float(other)
    except ValueError:
        return False
    return number == other_number or (math.isnan(number) and math.isnan(other_number))


def find_schema(labels: tuple[str | int, ...], values: Sequence[str]) -> Schema:
    """Return a record's schema. `labels` are its group codes, as numbers or as they are written."""
    may_recur = len(labels) <= _MOST_TAGS_CACHED or values[0] == "SECTION"
    look_up = _schemas_with if may_recur else _schemas_with.__wrapped__
    codes, is_naming, by_names = look_up(labels)
    names = tuple(compress(values, is_naming))
    schema = by_names.get(names)
    if schema is None:
        schema = by_names[names] = Schema(codes, names)
    return schema


@lru_cache(maxsize=4096)
def _schemas_with(
    labels: tuple[str | int, ...],
) -> tuple[list[int], bytes, dict[tuple[str, ...], Schema]]:
    """Return the codes, which of them name something, and a cache of schemas by those names."""
    codes = list(map(int, labels))
    is_naming = bytes(map(_NAMING_CODES.__contains__, codes))
    return codes, is_naming, {}


def _keys(keyword: str, codes: Sequence[int], names: Sequence[str]) -> Iterator[Key]:
    """Yield the key of each group of a record."""
    tracker = _PartTracker(keyword)
    remaining_names = iter(names)
    for place, code in enumerate(codes):
        if tracker.part == MULTI_LINE and code not in _MULTI_LINE_CODES:
            tracker.part = BODY  # no group closes this part
        if code in _NAMING_CODES:
            part = tracker.pass_name(code, next(remaining_names))
        elif code in _CODES_WITH_RULES:
            part = tracker.pass_code(code, opens_subclass=codes[place - 1] == SUBCLASS_MARKER)
        else:
            part = tracker.part
        yield _shared_key(part, code)


class _PartTracker:
    """Follows a record group by group, and knows the part and the subclass that it has reached."""

    def __init__(self, keyword: str) -> None:
        self.part = BODY
        self._keyword = keyword
        #: The latest subclass marker. None before the first.
        self._subclass: str | None = None
        self._has_passed_flags = False

    def pass_name(self, code: int, name: str) -> str:
        """Pass one of the groups that name something, and return its part."""
        if self._keyword == "SECTION":
            if code == VARIABLE_NAME:
                self.part = name.strip().upper()
        elif code == SUBCLASS_MARKER and self.part not in (EMBEDDED, XDATA):
            self.part = BODY
            self._subclass = name
        elif code == APP_DATA_MARKER and self.part == BODY and name.startswith("{"):
            self.part = name
        own_part = self.part  # a closing brace still belongs to its list
        if code == APP_DATA_MARKER and self.part.startswith("{") and name.endswith("}"):
            self.part = BODY
        return own_part

    def pass_code(self, code: int, opens_subclass: bool) -> str:
        """Pass a group that may start a part or be one by itself, and return its part."""
        if self._keyword == "SECTION" or self.part == XDATA:
            return self.part
        if code == XDATA_MARKER:
            self.part = XDATA
        elif code == EMBEDDED_OBJ_MARKER:
            self.part = EMBEDDED
        elif self._keyword in MULTILEADERS and (self.part, code) in _MULTILEADER_PARTS:
            self.part = _MULTILEADER_PARTS[self.part, code]
        elif self.part == BODY:
            if code == 71 and (self._subclass or "").startswith("AcDbAttribute"):
                self.part = MULTI_LINE
            else:
                return self._part_within_body(code, opens_subclass)
        return self.part

    def _part_within_body(self, code: int, opens_subclass: bool) -> str:
        """Return the part of a single group that the body goes on after, or else `BODY`."""
        subclass = self._subclass
        if code == 330 and subclass is None:
            return OWNER
        if code in _PICTURE_CODES and subclass == ENTITY_MARKER:
            return PICTURE
        if code == 280 and opens_subclass and self._keyword in _TYPES_WITH_FORM_NUMBER:
            return BODY if subclass == "AcDbXrecord" else FORM_NUMBER
        if subclass is not None and code in _AMBIGUOUS_CODES.get(subclass, ()):
            return subclass
        if code == 70 and self._keyword == "DIMSTYLE":
            if self._has_passed_flags:
                return FILL_COLOUR
            self._has_passed_flags = True
        return BODY
