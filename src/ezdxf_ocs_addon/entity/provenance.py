"""What reading did to a document and its entities. It lives in memory, and is never saved."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ezdxf.document import Drawing

from .storage.access import Entity

# The audit rules under which the reader's remarks are reported.
LEGACY_ELEVATION = "legacy-elevation"
CONFLICT = "elevation-conflict"
IGNORED = "elevation-ignored"
OBSOLETE = "obsolete-entity"
REPAIRED = "repaired"
GUESSED = "encoding-guessed"

_ORIGIN, _HISTORIES, _HISTORY = "_ocs_addon_origin", "_ocs_addon_histories", "_ocs_addon_history"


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
    #: Obsolete records by type.
    converted: Counter[str] = field(default_factory=Counter)
    #: The names of blocks that are not the file's: ezdxf gives R13 and R14 its arrowheads.
    added_blocks: set[str] = field(default_factory=set)
    #: The line of each entity that had no handle in the file, by the handle that it was given.
    lines: dict[str, int] = field(default_factory=dict)


NO_HISTORY = History()
_NONE_KEPT: dict[Entity, History | float | None] = {}


def history_of(entity: Entity) -> History:
    kept = getattr(entity.doc, _HISTORIES, _NONE_KEPT).get(entity)
    if kept is None:
        return getattr(entity, _HISTORY, NO_HISTORY)
    return kept if isinstance(kept, History) else History(kept)


def set_history(entity: Entity, history: History) -> None:
    if entity.doc is None:
        setattr(entity, _HISTORY, history)
        return
    # Kept by the document, and as a bare number where that says all: a further attribute can
    # cost an entity a dictionary of its own, which is half its size again.
    histories = vars(entity.doc).setdefault(_HISTORIES, {})
    histories[entity] = history if history.remarks else history.elevation


def origin_of(doc: Drawing) -> Origin | None:
    """Return None for a new document, or one that ezdxf loaded without the add-on."""
    return getattr(doc, _ORIGIN, None)


def set_origin(doc: Drawing, origin: Origin) -> None:
    setattr(doc, _ORIGIN, origin)


GEODATA_GROUPS = "_ocs_addon_groups"


def keep_geodata_groups(geodata: Entity, tags: Iterable[Any]) -> None:
    """For the reader. ezdxf takes the old form's groups for the new one's, and drops the rest."""
    setattr(geodata, GEODATA_GROUPS, {tag.code: tag.value for tag in tags})
