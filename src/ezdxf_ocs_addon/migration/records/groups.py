"""Tags as text: what each belongs to, and how to change some and leave the rest alone."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ezdxf.lldxf.types import (
    APP_DATA_MARKER,
    EMBEDDED_OBJ_MARKER,
    SUBCLASS_MARKER,
    TYPE_TABLE,
    XDATA_MARKER,
)

from ...reading.tags.patterns import X_CODES

Tag: TypeAlias = tuple[int, str]

# The parts of a record. The others are named by the file: a header variable such as "$EXTMIN",
# or a list in braces such as "{ACAD_REACTORS".
BODY, OWNER, PICTURE, EMBEDDED, XDATA = "", "owner", "picture", "embedded", "xdata"
MULTI_LINE = "multi-line"  # what Release 2018 adds to each attribute

_PICTURE_CODES = (92, 160, 310)
#: Those that start a part, or may be one.
_TELLING_CODES = frozenset((9, 71, 100, 101, 102, 330, 1001, *_PICTURE_CODES))


class Key(NamedTuple):
    """A group code means one thing within one part of a record."""

    part: str
    code: int


_key = lru_cache(maxsize=4096)(Key)


def parsed(text: str) -> list[Tag]:
    lines = text.split("\n")
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def first_value(tags: Iterable[Tag], code: int, default: str = "") -> str:
    return next((value for each, value in tags if each == code), default)


def keys_of(tags: Sequence[Tag]) -> list[Key]:
    is_section = tags[0][1].strip().upper() == "SECTION"
    keys, part, subclass = [], BODY, None
    for code, value in tags:
        if code not in _TELLING_CODES:
            keys.append(_key(part, code))
            continue
        if is_section:
            part = value.strip().upper() if code == 9 else part
        elif code == XDATA_MARKER or part == XDATA:
            part = XDATA
        elif code == EMBEDDED_OBJ_MARKER:
            part = EMBEDDED
        elif code == SUBCLASS_MARKER and part != EMBEDDED:
            part, subclass = BODY, value
        elif code == APP_DATA_MARKER and part == BODY and value.startswith("{"):
            part = value
        elif code == 71 and part == BODY and (subclass or "").startswith("AcDbAttribute"):
            part = MULTI_LINE
        if part == BODY and code == 330 and subclass is None:
            keys.append(Key(OWNER, code))
        elif part == BODY and code in _PICTURE_CODES and subclass == "AcDbEntity":
            keys.append(Key(PICTURE, code))
        else:
            keys.append(_key(part, code))
        if code == APP_DATA_MARKER and part.startswith("{") and value.endswith("}"):
            part = BODY
    return keys


def values_by_key(tags: Sequence[Tag]) -> dict[Key, list[str]]:
    values = defaultdict(list)
    for key, (_, value) in zip(keys_of(tags), tags, strict=True):
        values[key].append(value)
    return dict(values)


def split_xdata(tags: Sequence[Tag]) -> tuple[list[Tag], list[Tag]]:
    end = next((i for i, (code, _) in enumerate(tags) if code == XDATA_MARKER), len(tags))
    return list(tags[:end]), list(tags[end:])


def same_value(code: int, one: str, other: str) -> bool:
    """Numbers are compared exactly, however they are spelled."""
    if one == other or code not in TYPE_TABLE:
        return one == other
    try:
        return float(one) == float(other) or repr(float(one)) == repr(float(other))  # NaN
    except ValueError:
        return False


def with_values(tags: Sequence[Tag], guide: Sequence[Tag], keys: Collection[Key]) -> list[Tag]:
    """Give `tags` the values that `guide` has under `keys`, which lie outside extended data.

    Where both have as many, each stays in its place. Otherwise they go where `guide` has them.
    """
    (body, xdata), guide = split_xdata(tags), split_xdata(guide)[0]
    own_keys, guide_keys = keys_of(body), keys_of(guide)
    own_counts, guide_counts = Counter(own_keys), Counter(guide_keys)
    moved = {key for key in keys if own_counts[key] != guide_counts[key]}
    kept = [(key, tag) for key, tag in zip(own_keys, body, strict=True) if key not in moved]
    rows = [[tag] for _, tag in kept]
    places = defaultdict(list)
    for index, (key, _) in reversed(list(enumerate(kept))):
        places[key].append(index)

    # Without markers, `guide` cannot tell a subclass: what is new joins the last.
    marked = (
        [] if Key(BODY, SUBCLASS_MARKER) in guide_counts else places[Key(BODY, SUBCLASS_MARKER)]
    )
    floor, anchor = max(marked, default=0), 0
    for key, (code, value) in zip(guide_keys, guide, strict=True):
        if key in moved:
            is_new = key.part == BODY and not own_counts[_key(BODY, X_CODES.get(code, code))]
            at = len(kept) - 1 if is_new and anchor < floor else anchor
            while at + 1 < len(kept) and _continues(kept[at][0].code, kept[at + 1][0].code):
                at += 1
            rows[at].append((code, value))
        elif places[key]:
            anchor = places[key].pop()
            if key in keys and not same_value(code, rows[anchor][0][1], value):
                rows[anchor][0] = (code, value)
    return [tag for row in rows for tag in row] + xdata


def edited(tags: Sequence[Tag], before: Sequence[Tag], after: Sequence[Tag]) -> list[Tag]:
    """Make in `tags` the change that turned `before` into `after`, and no other."""
    result, keys = list(tags), keys_of(tags)
    old, new = values_by_key(before), values_by_key(after)
    places = defaultdict(list)
    for index, key in enumerate(keys):
        places[key].append(index)
    restated = set()
    for key in old.keys() | new.keys():
        if key.part != BODY and key not in places:  # ezdxf writes it, but the file does without
            continue
        was, becomes = old.get(key, []), new.get(key, [])
        if len(was) == len(becomes) and all(
            same_value(key.code, *pair) for pair in zip(was, becomes, strict=True)
        ):
            continue
        found = _aligned(key.code, was, places[key], tags) if len(was) == len(becomes) else None
        if found is None:
            restated.add(key)
            if (x_code := X_CODES.get(key.code)) and Key(key.part, x_code) not in keys:
                restated.update(Key(key.part, x_code + step) for step in (0, 10, 20))
            continue
        for index, old_value, value in zip(found, was, becomes, strict=True):
            if not same_value(key.code, old_value, value):
                result[index] = (key.code, value)
    return with_values(result, after, restated)


def _continues(code: int, following: int) -> bool:
    return following == code + 10 and following in X_CODES


def _aligned(
    code: int, values: list[str], places: list[int], tags: Sequence[Tag]
) -> list[int] | None:
    """Find `values` among the tags at `places`, which may hold more: zeros that ezdxf omits."""
    if len(values) == len(places):
        return places
    found, left = [], iter(places)
    for value in values:
        place = next((index for index in left if same_value(code, tags[index][1], value)), None)
        if place is None:
            return None
        found.append(place)
    return found
