"""What reading did to a document and its entities: what it converted, repaired or guessed.

The reader writes this down, and the audit reports it. An `Origin` belongs to a document and a
`History` to an entity. Both live in memory and in pickles, and are never saved in a DXF file.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.lldxf.types import DXFTag
from ezdxf.sections.tables import TABLENAMES

from ..support.notes import Note, NoteKind

# The audit rules under which the reader's remarks are reported.
LEGACY_ELEVATION = "legacy-elevation"
CONFLICT = "elevation-conflict"
IGNORED = "elevation-ignored"
OBSOLETE = "obsolete-entity"
REPAIRED = "repaired"
GUESSED = "encoding-guessed"
#: What is wrong in a file, and no repair can mend without a guess.
DAMAGED = "damaged"


class FormRepair(NoteKind):
    """A kind of repair that concerns only how a file is written, and no shape or position."""


# The kinds of remark that a migration or a flat copy treats apart from the other repairs.
# Compare them with `remark.note.cause.kind`.
SECOND_DRAWING = NoteKind(
    "a second drawing (a further ENTITIES section) follows this one, and was not read"
)
IMAGE_NOT_LOADED = NoteKind(
    "an IMAGE was not loaded, because the file does not say which picture it shows"
)
DEFINED_TWICE = NoteKind("{table} {name!r} is defined twice; the last counts")
OUTSIDE_ANY_SECTION = NoteKind("{keyword} outside any SECTION was left out")
RECORD_IN_HEADER = NoteKind("{keyword} in the HEADER section was left out")

# The kinds of remark under the rule `DAMAGED`.
AMBIGUOUS_COUNT = NoteKind(
    "the count of {items} in {dxftype} is wrong, and the right one is ambiguous: some may be lost"
)
UNKNOWN_SECTION = NoteKind(
    "the entities in the section {section!r} are neither read nor converted, as its name is unknown"
)

_ALREADY_WORDED = NoteKind("{text}")

# The attributes that we add to ezdxf's objects. Stored pickles hold these names.
_ORIGIN = "_ocs_addon_origin"  # of a document
_HISTORIES = "_ocs_addon_histories"  # of a document, for all of its entities
_HISTORY = "_ocs_addon_history"  # of an entity without a document
_GEODATA_GROUPS = "_ocs_addon_groups"  # of a GEODATA object


class _RemarkFields(NamedTuple):
    rule: str
    note: Note


class Remark(_RemarkFields):
    """One thing that the audit will report: the name of its `rule`, and a `note` that says it."""

    __slots__ = ()

    def __new__(cls, rule: str, note: Note | str) -> Remark:
        if isinstance(note, str):  # as in the pickles of earlier releases
            note = _ALREADY_WORDED(text=note)
        return super().__new__(cls, rule, note)

    @property
    def message(self) -> str:
        """The note in words."""
        return str(self.note)


def is_only_of_form(note: Note) -> bool:
    """Tell whether a note is of a repair that cannot have changed any shape or position."""
    return isinstance(note.cause.kind, FormRepair)


def table_of(remark: Remark) -> str | None:
    """Return the table, such as "STYLE", whose entry a remark says was dropped or overridden.

    It is None for any other remark.
    """
    cause = remark.note.cause
    if cause.kind == DEFINED_TWICE:
        return str(cause["table"])
    if cause.kind in (OUTSIDE_ANY_SECTION, RECORD_IN_HEADER) and cause["keyword"] in TABLENAMES:
        return str(cause["keyword"])
    return None


class History(NamedTuple):
    """What reading did to one entity."""

    #: The height in group 38 that became the z of its points, or None if none did.
    elevation: float | None = None
    remarks: tuple[Remark, ...] = ()

    def remarking(self, rule: str, note: Note) -> History:
        """Return this history with one more remark."""
        return History(self.elevation, (*self.remarks, Remark(rule, note)))


#: Of an entity that was read just as it was written, or not read at all. Compare with `is`.
NO_HISTORY = History()


@dataclass
class Origin:
    """What reading found in a file, and did to the document as a whole."""

    #: The `$ACADVER` that the file declared, which may be older than the document's.
    version: str | None
    #: The repairs and guesses that are not kept with a single entity.
    remarks: list[Remark] = field(default_factory=list)
    #: How many obsolete records were converted, by type: 3DLINE and REPEAT.
    converted: Counter[str] = field(default_factory=Counter)
    #: The names of blocks that are not the file's: ezdxf gives R13 and R14 its arrowheads.
    added_blocks: set[str] = field(default_factory=set)
    #: The line of each entity that had no handle in the file, by the handle that it was given.
    lines: dict[str, int] = field(default_factory=dict)


_NO_HISTORIES: Mapping[DXFEntity, History | float | None] = {}


def history_of(entity: DXFEntity) -> History:
    """Return what reading did to an entity, or `NO_HISTORY`."""
    kept = getattr(entity.doc, _HISTORIES, _NO_HISTORIES).get(entity)
    if kept is None:
        return getattr(entity, _HISTORY, NO_HISTORY)
    return kept if isinstance(kept, History) else History(kept)


def set_history(entity: DXFEntity, history: History) -> None:
    """Keep an entity's history for `history_of`.

    Its document keeps it, and as a bare elevation where that says all: a further attribute can
    cost an entity a dictionary of its own, which is half its size again.
    """
    if entity.doc is None:
        setattr(entity, _HISTORY, history)
        return
    histories = vars(entity.doc).setdefault(_HISTORIES, {})
    histories[entity] = history if history.remarks else history.elevation


def origin_of(doc: Drawing) -> Origin | None:
    """Return a document's origin, or None if it is new or ezdxf loaded it without the add-on."""
    return getattr(doc, _ORIGIN, None)


def set_origin(doc: Drawing, origin: Origin) -> None:
    """Keep a document's origin for `origin_of`."""
    setattr(doc, _ORIGIN, origin)


def geodata_groups(geodata: DXFEntity) -> Mapping[int, Any] | None:
    """Return a GEODATA's values as its file had them: the last one of each group code.

    It is None unless the add-on's own reader loaded the object. The form of Release 2007 needs
    these, as ezdxf takes some of its groups for those of the later form, and drops the rest.
    """
    return getattr(geodata, _GEODATA_GROUPS, None)


def keep_geodata_groups(geodata: DXFEntity, tags: Iterable[DXFTag]) -> None:
    """Keep the tags of a GEODATA's record for `geodata_groups`."""
    setattr(geodata, _GEODATA_GROUPS, {tag.code: tag.value for tag in tags})
