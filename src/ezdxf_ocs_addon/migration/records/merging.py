"""Changes some of a record's tags, and leaves the rest as they were written.

ezdxf can edit an entity and export it, but its export drops the groups that it does not know and
spells each number anew. So an export only serves as a guide, from which chosen values are merged
into the source's own tags. Tags are matched by their `Key`, and those of one key by their order.

Here the radius is taken from the guide. The spelling of x and the unknown group 250 stay:

>>> tags = [(0, "CIRCLE"), (10, "1.000"), (40, "2"), (250, "7")]
>>> guide = [(0, "CIRCLE"), (10, "1.0"), (40, "3.0")]
>>> with_values(tags, guide, {Key(BODY, 10), Key(BODY, 40)})
[(0, 'CIRCLE'), (10, '1.000'), (40, '3.0'), (250, '7')]
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.codes import X_CODES
from ...dxf.groups import BODY, Key, Tag, keys_of, same_value, schema_of, split_xdata, values_by_key

_MARKER = Key(BODY, SUBCLASS_MARKER)


def with_values(tags: Sequence[Tag], guide: Sequence[Tag], keys: Collection[Key]) -> list[Tag]:
    """Return `tags` with the values that `guide` has under `keys`. Extended data is not touched.

    Where both have as many tags of a key, each value is replaced in its place. Otherwise the
    tags of that key are removed, and each of the guide's goes behind its *anchor*: the last tag
    before it in the guide that both have.
    """
    body, xdata = split_xdata(tags)
    guide_body, _ = split_xdata(guide)
    own_keys = keys_of(body)
    guide_keys = keys_of(guide_body)
    own_counts = Counter(own_keys)
    guide_counts = Counter(guide_keys)
    reinserted = {key for key in keys if own_counts[key] != guide_counts[key]}

    kept_keys = [key for key in own_keys if key not in reinserted]
    # Each row is one kept tag, and then those that are inserted behind it.
    rows = [[tag] for key, tag in zip(own_keys, body, strict=True) if key not in reinserted]
    unmatched = defaultdict(list)  # the rows of each key, with the first on top of the stack
    for row in reversed(range(len(rows))):
        unmatched[kept_keys[row]].append(row)

    # A guide without markers cannot tell a subclass, so what is new joins the last one.
    last_subclass = 0 if _MARKER in guide_counts else max(unmatched[_MARKER], default=0)
    anchor = 0
    for key, (code, value) in zip(guide_keys, guide_body, strict=True):
        if key in reinserted:
            is_new = key.part == BODY and not own_counts[Key(BODY, X_CODES.get(code, code))]
            row = len(rows) - 1 if is_new and anchor < last_subclass else anchor
            rows[_end_of_point(kept_keys, row)].append((code, value))
        elif unmatched[key]:
            anchor = unmatched[key].pop()
            _, own_value = rows[anchor][0]
            if key in keys and not same_value(code, own_value, value):
                rows[anchor][0] = (code, value)
    return [tag for row in rows for tag in row] + xdata


def edited(tags: Sequence[Tag], before: Sequence[Tag], after: Sequence[Tag]) -> list[Tag]:
    """Return `tags` with the change that turned `before` into `after`, and no other.

    `before` and `after` are ezdxf's exports of the record's entity, on either side of an edit.
    """
    result = list(tags)
    places = schema_of(tags).places
    old_by_key = values_by_key(before)
    new_by_key = values_by_key(after)
    restated: set[Key] = set()  # those whose tags cannot be changed one by one
    for key in old_by_key.keys() | new_by_key.keys():
        if key.part != BODY and key not in places:  # ezdxf writes it, but the file does without
            continue
        old_values = old_by_key.get(key, [])
        new_values = new_by_key.get(key, [])
        found = None
        if len(old_values) == len(new_values):
            pairs = zip(old_values, new_values, strict=True)
            if all(same_value(key.code, old, new) for old, new in pairs):
                continue
            found = _find_values(old_values, places.get(key, []), tags)
        if found is None:
            restated.update(_with_rest_of_point(key, places))
            continue
        for place, old, new in zip(found, old_values, new_values, strict=True):
            if not same_value(key.code, old, new):
                result[place] = (key.code, new)
    return with_values(result, after, restated)


def _end_of_point(keys: Sequence[Key], index: int) -> int:
    """Return `index`, moved on over any further coordinates: nothing may stand between them."""
    while index + 1 < len(keys):
        following = keys[index + 1].code
        if following not in X_CODES or following != keys[index].code + 10:
            break
        index += 1
    return index


def _with_rest_of_point(key: Key, present: Collection[Key]) -> list[Key]:
    """Return `key`, or all three of its point if it is the y or z of a point that is absent."""
    x_code = X_CODES.get(key.code)
    if x_code is None or Key(key.part, x_code) in present:
        return [key]
    return [Key(key.part, x_code + step) for step in (0, 10, 20)]


def _find_values(values: list[str], places: list[int], tags: Sequence[Tag]) -> list[int] | None:
    """Return which of `places` hold `values`, in order, or None if one is not there.

    The file may have more tags of a key than ezdxf's export, which omits zeros.
    """
    if len(values) == len(places):
        return places
    found = []
    remaining = iter(places)
    for value in values:
        for place in remaining:
            code, written = tags[place]
            if same_value(code, written, value):
                found.append(place)
                break
        else:
            return None
    return found
