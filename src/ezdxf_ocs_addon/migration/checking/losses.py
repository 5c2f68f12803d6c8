"""Counts what the target lacks, and says in words what a user would see change.

Every loss is counted, for the report's `not_carried`. Some also earn a note: those that change how
the drawing looks or behaves, and those that the version does not explain. Each says what to do.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection

from ezdxf.lldxf.const import DXF12, DXF2000

from ...dxf.codes import DIMENSIONS
from ...dxf.groups import BODY, EMBEDDED, Key
from ...dxf.versions import WRITABLE, release_name
from ...dxf.vocabulary import definitions, first_version
from ...support.notes import Note, NoteKind
from ..report import SortedNotes


def _lack(effect: str) -> NoteKind:
    """Return the kind of note that says what a version lacks, and what follows from that."""
    return NoteKind("{release} has no " + effect + "{advice}")


_CHOOSE_VERSION = NoteKind("; if that matters, choose --to {release}")
_TRUE_COLOURS_LOST = _lack("true colours: some colours that differed are now alike ({affected})")
_TRUE_COLOURS_REPLACED = NoteKind(
    "{release} has no true colours: an index colour is shown instead ({affected}), "
    "and the colours still differ as before"
)
#: By the group code that an entity of any type, or a layer, has lost.
_LOST_APPEARANCE = {
    420: _TRUE_COLOURS_LOST,
    370: _lack("lineweights: lines have the default width ({affected})"),
    440: _lack("transparency: what was transparent is opaque ({affected})"),
    48: _lack("linetype scales of single entities: dashes change their length ({affected})"),
}
#: By the type of a record, and the group that it has lost.
_LOST_APPEARANCE_OF_TYPES = {
    ("LAYER", Key(BODY, 290)): _lack(
        "setting to keep a layer from being plotted: it will be plotted ({affected})"
    ),
    ("MTEXT", Key(BODY, 90)): _lack(
        "text backgrounds: what lies behind the text shows through ({affected})"
    ),
    ("MTEXT", Key(EMBEDDED, 72)): _lack(
        "columns within one MTEXT: the text may flow differently ({affected})"
    ),
}
#: By the type of a record that is lost whole or, for a DIMSTYLE, in part.
_LOST_FEATURES = {
    "GROUP": _lack("groups: their entities stay, but are no longer selected together"),
    "SORTENTSTABLE": _lack("draw order: entities that overlap may cover each other differently"),
    "GEODATA": _lack("geographic location: the drawing no longer says where on the map it lies"),
    "FIELD": _lack("fields: their text stays, but is no longer updated"),
    "ACAD_EVALUATION_GRAPH": _lack("dynamic blocks: they keep their shape, but cannot be adjusted"),
    "LAYOUT": _lack("page setups: the paper size and plot settings are lost"),
    "DIMSTYLE": _lack(
        "place for some dimension settings: a dimension may change when it is edited"
    ),
}
_UNEXPLAINED = NoteKind(
    "not carried over to {release}, though the program that wrote the drawing may need it: "
    "{names:listing}; keep the source for that program"
)
_ENTITIES = NoteKind("{entities:counted entity/entities}")
_LAYERS = NoteKind("{layers:counted layer}")
_ENTITIES_AND_LAYERS = NoteKind("{entities:counted entity/entities} and {layers:counted layer}")

#: These features matter only in a drawing that has an entity of one of these types.
_USERS_OF_FEATURES = {"LAYOUT": ("VIEWPORT",), "DIMSTYLE": DIMENSIONS}
#: Among the entities, these draw nothing with a colour or lineweight of their own.
_NOT_DRAWN = ("BLOCK", "ENDBLK", "SEQEND", "VIEWPORT")
#: A DIMSTYLE's length of extension lines. It counts only if a switch is on, whose loss is reported.
_FIXED_LENGTH = 49


class Losses:
    """What the source has and a target of one version lacks."""

    def __init__(self, version: str) -> None:
        self._version = version
        self._release = release_name(version)
        #: Whether colours that differ in the source are alike without their true colours.
        self.merges_colours = False
        #: For each kind of note, the first version that would not have given it.
        self._remedies: dict[NoteKind, str] = {}
        #: How many records lost each thing, by its name.
        self.counts: Counter[str] = Counter()
        #: For each loss of appearance, how many "entities" and "layers" it affects.
        self._affected: defaultdict[NoteKind, Counter[str]] = defaultdict(Counter)
        #: The names of the losses that the version does not explain, as an ordered set.
        self._unexplained: dict[str, None] = {}

    def add(self, name: str) -> None:
        """Count a loss that needs no note."""
        self.counts[name] += 1

    def add_record(self, keyword: str, is_expected: bool) -> None:
        """Count a lost record. It `is_expected` if the version has no place for it."""
        self.add(keyword)
        feature = _LOST_FEATURES.get(keyword) if keyword != "DIMSTYLE" else None
        if not is_expected or (feature and self._version > DXF12):  # which has all of them
            self._unexplained[keyword] = None
        elif feature:
            self._need(feature, DXF2000)

    def add_group(self, keyword: str, key: Key, is_graphic: bool, is_expected: bool) -> None:
        """Count a group that a record has lost. It `is_expected` if the version lacks it."""
        name = group_name(keyword, key)
        self.add(name)
        is_layer = keyword == "LAYER"
        is_drawn = is_graphic and keyword not in _NOT_DRAWN
        effect = _LOST_APPEARANCE_OF_TYPES.get((keyword, key))
        if effect is None and key.part == BODY and (is_drawn or is_layer):
            effect = _LOST_APPEARANCE.get(key.code)

        is_unknown_group = is_drawn and not first_version(keyword, key)
        if is_unknown_group or not is_expected:
            self._unexplained[name] = None
        elif effect is not None and keyword != "VERTEX":  # its polyline is counted
            self._affected[effect]["layers" if is_layer else "entities"] += 1
            self._need(effect, first_version(keyword, key))
        elif keyword == "DIMSTYLE" and key.code != _FIXED_LENGTH:
            self._need(_LOST_FEATURES[keyword], first_version(keyword, key))

    def notes(self, written_types: Collection[str]) -> SortedNotes:
        """Return what a user should check or know, given the types of the target's records."""
        notes = SortedNotes()
        for kind in (*_LOST_APPEARANCE.values(), *_LOST_APPEARANCE_OF_TYPES.values()):
            if not (counts := self._affected.get(kind)):
                continue
            affected = _entities_and_layers(counts["entities"], counts["layers"])
            if kind == _TRUE_COLOURS_LOST and not self.merges_colours:
                notes.plain.append(_TRUE_COLOURS_REPLACED(release=self._release, affected=affected))
            else:
                notes.doubts.append(self._with_advice(kind, affected=affected))
        for keyword, kind in _LOST_FEATURES.items():
            users = _USERS_OF_FEATURES.get(keyword)
            matters = users is None or any(each in written_types for each in users)
            if kind in self._remedies and matters:
                notes.doubts.append(self._with_advice(kind))
        if self._unexplained:
            notes.doubts.append(_UNEXPLAINED(release=self._release, names=tuple(self._unexplained)))
        return notes

    def _need(self, kind: NoteKind, first: str | None) -> None:
        """Remember that the version `first` avoids a note. With None, any after Release 12 does."""
        self._remedies[kind] = max(self._remedies.get(kind, DXF2000), first or DXF2000)

    def _with_advice(self, kind: NoteKind, **values: object) -> Note:
        """Return a note on what the version lacks, with the first version that has it."""
        version = min(each for each in WRITABLE if each >= self._remedies[kind])
        advice = _CHOOSE_VERSION(release=release_name(version))
        return kind(release=self._release, advice=advice, **values)


def _entities_and_layers(entities: int, layers: int) -> Note:
    if entities and layers:
        return _ENTITIES_AND_LAYERS(entities=entities, layers=layers)
    return _ENTITIES(entities=entities) if entities else _LAYERS(layers=layers)


def group_name(keyword: str, key: Key) -> str:
    """Return what a report calls a group or a header variable.

    >>> group_name("CIRCLE", Key(BODY, 40)), group_name("CIRCLE", Key(BODY, 250))
    ('CIRCLE.radius (group 40)', 'CIRCLE group 250')
    """
    part, code = key
    if part.startswith("$"):
        return part
    found = definitions(keyword, code) if part == BODY else []
    return f"{keyword}.{found[0].name} (group {code})" if found else f"{keyword} group {code}"
