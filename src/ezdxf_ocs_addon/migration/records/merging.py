"""Changes some of a record's tags, and leaves the rest as they were written."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.codes import X_CODES
from ...dxf.groups import BODY, Key, Tag, keys_of, same_value, split_xdata, values_by_key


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
            is_new = key.part == BODY and not own_counts[Key(BODY, X_CODES.get(code, code))]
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
