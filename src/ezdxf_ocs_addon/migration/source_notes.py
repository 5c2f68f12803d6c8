"""Picks what a migration's report says of its source: from the reader, the audit and the rules."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..auditing.findings import Severity
from ..auditing.inspecting import Inspection
from ..auditing.rules import FLIPPED
from ..entity import provenance
from ..entity.provenance import Remark
from ..support.notes import Note, NoteKind
from ..writing.rules import ALWAYS_MENDED, BrokenRule, VersionRule

_SECOND_DRAWING_LEFT = NoteKind(
    "a second drawing follows after the end of this one, and is not in the copy ({position})"
)
_BOTH_DEFINITIONS_KEPT = NoteKind("{cause}. The copy has both; another version (--to) keeps one")
_BROKEN_AS_IN_SOURCE = NoteKind(
    "{cause}. The copy is like the source in this, and a CAD program may object{advice}"
)
_HARMLESS_AS_IN_SOURCE = NoteKind("{cause}, as in the source. Most programs ignore this{advice}")
_CONVERSION_MENDS = NoteKind("; another version (--to) mends that")

#: The audit's rules that are no errors, and whose findings a person should check all the same.
_RULES_TO_CHECK = (
    provenance.CONFLICT,
    provenance.IGNORED,
    provenance.GUESSED,
    "off-plane",
    "axis-threshold",
    "unknown-entity",
)


class ReaderNotes(NamedTuple):
    """What the reader did, as the report's two fields of these names have it."""

    repairs: list[Note]
    doubts: list[Note]


def reader_notes(remarks: Iterable[Remark], is_conversion: bool) -> ReaderNotes:
    """Sort the reader's repairs into those that the copy has too, and those that it has not."""
    notes = ReaderNotes([], [])
    for rule, note in remarks:
        if rule != provenance.REPAIRED:
            continue
        kind = note.cause.kind
        if kind == provenance.SECOND_DRAWING:  # no repair: a whole drawing is left behind
            notes.doubts.append(_SECOND_DRAWING_LEFT(position=note["position"]))
        elif kind == provenance.DEFINED_TWICE and not is_conversion:
            notes.doubts.append(_BOTH_DEFINITIONS_KEPT(cause=note))
        elif kind != provenance.IMAGE_NOT_LOADED:  # it is copied, and the rules report it
            notes.repairs.append(note)
    return notes


def findings_to_check(audit: Inspection) -> list[Note]:
    """Return the audit's errors, and its findings that rest on a guess, each at its place."""
    return [
        found.placed_note
        for found in audit.observations
        if found.rule.severity is Severity.ERROR or found.rule.name in _RULES_TO_CHECK
    ]


def count_lifted(audit: Inspection) -> int:
    """Return how many heights the reader moved from group 38 into z."""
    return sum(found.rule.name == provenance.LEGACY_ELEVATION for found in audit.observations)


def count_mendable(audit: Inspection) -> int:
    """Return how many flipped entities `upright` would mend. The others have another remedy."""
    return sum(each.rule.name == FLIPPED and each.exception is None for each in audit.observations)


def broken_rule_note(broken: BrokenRule) -> Note:
    """Return what to say of a rule of its version that the copy breaks as its source does."""
    advice = _CONVERSION_MENDS() if broken.rule in ALWAYS_MENDED else ""
    is_harmless = broken.rule is VersionRule.PLOT_STYLE  # as in all that LibreCAD writes
    kind = _HARMLESS_AS_IN_SOURCE if is_harmless else _BROKEN_AS_IN_SOURCE
    return kind(cause=broken.note, advice=advice)
