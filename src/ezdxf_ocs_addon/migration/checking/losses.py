"""Counts what the target lacks, and says in words what a user would see change."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from ...dxf.groups import BODY, EMBEDDED, Key
from ...dxf.versions import release_name
from ...dxf.vocabulary import definitions, first_version
from ...support.wording import counted, listing
from ...writing.references import DIMENSIONS

#: What a version lacks, and the effect. By the group of an entity or layer ...
_LOOKS = {
    420: "true colours: an index colour is shown instead",
    370: "lineweights: lines have the default width",
    440: "transparency: what was transparent is opaque",
    48: "linetype scales of single entities: dashes change their length",
}
#: ... by the group of one type ...
_OWN_LOOKS = {
    ("LAYER", Key(BODY, 290)): "setting to keep a layer from being plotted: it will be plotted",
    ("MTEXT", Key(BODY, 90)): "text backgrounds: what lies behind the text shows through",
    ("MTEXT", Key(EMBEDDED, 72)): "columns within one MTEXT: check how the text flows",
}
#: ... and by the type of a whole record.
_RECORDS = {
    "GROUP": "groups: their entities stay, but are no longer selected together",
    "SORTENTSTABLE": "draw order: entities that overlap may cover each other differently",
    "GEODATA": "geographic location: the drawing no longer says where on the map it lies",
    "FIELD": "fields: their text stays, but is no longer updated",
    "ACAD_EVALUATION_GRAPH": "dynamic blocks: they keep their shape, but cannot be adjusted",
    "LAYOUT": "page setups: the paper size and plot settings are lost",
    "DIMSTYLE": "place for some dimension settings: a dimension may change when it is edited",
}
#: These matter only in a drawing that has one of some entities.
_NEEDS = {"LAYOUT": ("VIEWPORT",), "DIMSTYLE": DIMENSIONS}
_FIXED_LENGTH = 49  # of extension lines; it counts only if a switch is on, whose loss is reported


class Losses:
    def __init__(self, version: str) -> None:
        self._release = release_name(version)
        #: How many records lost each thing.
        self.counts: Counter[str] = Counter()
        self._looks: defaultdict[str, Counter[bool]] = defaultdict(Counter)
        self._records: dict[str, None] = {}
        self._unknown: dict[str, None] = {}

    def add(self, name: str) -> None:
        self.counts[name] += 1

    def add_record(self, keyword: str, is_expected: bool) -> None:
        self.add(keyword)
        (self._records if is_expected else self._unknown)[keyword] = None

    def add_group(self, keyword: str, key: Key, is_graphic: bool, is_expected: bool) -> None:
        self.add(name := group_name(keyword, key))
        is_layer = keyword == "LAYER"
        look = _OWN_LOOKS.get((keyword, key))
        is_drawn = is_graphic and keyword not in ("BLOCK", "ENDBLK", "SEQEND", "VIEWPORT")
        if key.part == BODY and (is_drawn or is_layer):
            look = look or _LOOKS.get(key.code)
        is_foreign = is_drawn and not first_version(keyword, key)
        if is_foreign or not is_expected:
            self._unknown[name] = None
        elif look and keyword != "VERTEX":
            self._looks[look][is_layer] += 1
        elif keyword == "DIMSTYLE" and key.code != _FIXED_LENGTH:
            self._records[keyword] = None

    def notes(self, keywords: Collection[str]) -> Iterator[str]:
        """`keywords` are the types of the target's records."""
        for look in (*_LOOKS.values(), *_OWN_LOOKS.values()):
            if counts := self._looks.get(look):
                who = [counted(counts[False], "entity", "entities")] if counts[False] else []
                who += [counted(counts[True], "layer")] if counts[True] else []
                yield f"{self._release} has no {look} ({' and '.join(who)})"
        for keyword, effect in _RECORDS.items():
            needed = _NEEDS.get(keyword)
            if keyword in self._records and (not needed or any(k in keywords for k in needed)):
                yield f"{self._release} has no {effect}"
        if self._unknown:
            yield (
                f"not carried over to {self._release}, though the program that wrote the drawing "
                f"may need it: {listing(list(self._unknown))}"
            )


def group_name(keyword: str, key: Key) -> str:
    part, code = key
    if part.startswith("$"):
        return part
    found = definitions(keyword, code) if part == BODY else []
    return f"{keyword}.{found[0].name} (group {code})" if found else f"{keyword} group {code}"
