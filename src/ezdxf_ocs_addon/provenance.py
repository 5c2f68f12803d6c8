"""What reading did to a document and its entities. It lives in memory, and is never saved."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ezdxf.document import Drawing

from .storage import Entity

# The audit rules under which the reader's remarks are reported.
LEGACY_ELEVATION = "legacy-elevation"
CONFLICT = "elevation-conflict"
IGNORED = "elevation-ignored"
OBSOLETE = "obsolete-entity"
REPAIRED = "repaired"
GUESSED = "encoding-guessed"

_ATTRIBUTE = "_ocs_addon_provenance"


class Remark(NamedTuple):
    rule: str
    message: str


class History(NamedTuple):
    """Of one entity: the group 38 that was applied, and anything else worth saying."""

    elevation: float | None = None
    remarks: tuple[Remark, ...] = ()

    def remarking(self, rule: str, message: str) -> History:
        return History(self.elevation, (*self.remarks, Remark(rule, message)))


@dataclass
class Origin:
    """Of one document."""

    version: str | None  # as the file declared it
    remarks: list[Remark] = field(default_factory=list)
    #: Entities by type, counted from the file's records.
    census: Counter[str] = field(default_factory=Counter)
    #: Obsolete records by type.
    converted: Counter[str] = field(default_factory=Counter)
    #: The names of blocks that are not the file's: ezdxf gives R13 and R14 its arrowheads.
    added_blocks: set[str] = field(default_factory=set)
    #: The line of each entity that had no handle in the file, by the handle that it was given.
    lines: dict[str, int] = field(default_factory=dict)


NO_HISTORY = History()


def history_of(entity: Entity) -> History:
    return getattr(entity, _ATTRIBUTE, NO_HISTORY)


def set_history(entity: Entity, history: History) -> None:
    setattr(entity, _ATTRIBUTE, history)


def origin_of(doc: Drawing) -> Origin | None:
    """Return None for a new document, or one that ezdxf loaded without the add-on."""
    return getattr(doc, _ATTRIBUTE, None)


def set_origin(doc: Drawing, origin: Origin) -> None:
    setattr(doc, _ATTRIBUTE, origin)
