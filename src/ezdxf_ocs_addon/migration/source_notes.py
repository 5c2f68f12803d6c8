"""Picks what a migration's report says of its source: from the reader, the audit and the rules.

A doubt is something that the user should do, and its words say what. Advice must cure:
`tests/migration/test_advice.py` follows it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..auditing.checks import MISSING_BLOCK
from ..auditing.findings import Severity
from ..auditing.inspecting import Inspection, Observation
from ..auditing.remedies import advice_on
from ..auditing.rules import FLIPPED, INVALID_EXTRUSION
from ..dxf.codes import DIMENSIONS
from ..entity import provenance
from ..entity.provenance import Remark
from ..reading.reader import FRAME_REPLACED
from ..reading.repairs.blocks import STRAY_VERTEX
from ..reading.repairs.entities import DEFAULT_USED, SPARE_COORDINATE, VERTEX_HEIGHTS
from ..support.notes import Note, NoteKind
from ..writing.rules import BrokenRule, VersionRule
from .records.text_record import TextRecord
from .report import SortedNotes

_SECOND_DRAWING_LEFT = NoteKind(
    "a second drawing follows after the end of this one, and is not in the copy ({position}); "
    "if you need it, split the file there in a text editor"
)
_BOTH_DEFINITIONS_KEPT = NoteKind("{cause}. The copy has both; --repair keeps only the last")
_UNMENDED = NoteKind(
    "{cause}. The copy is like the source in this; check that a CAD program shows it rightly"
)
_WITH_REMEDY = NoteKind("{cause}. {remedy}")
_MEANT_TO_LIE_FLAT = NoteKind("{cause}. Check that it is meant to lie flat")
_PICTURE_MISSING = NoteKind(
    "this dimension's lines and text are not in the file, and a CAD program may object; "
    "--repair leaves it to that program to draw them anew"
)
_UNKNOWN_TYPE_COPIED = NoteKind("the add-on does not know this type, and copied it as it is")
_EMPTY_KEPT = NoteKind("{cause}, for which AutoCAD may reject the file; --repair leaves it out")
_EMPTY_LEFT_OUT = NoteKind("left out, as {cause}")
_MENDED = NoteKind("in the source, {cause}")

_REPAIR_MENDS = NoteKind("{cause}. A CAD program may object; --repair mends that")
#: What to say of a rule that the copy breaks as its source does, where that is not `_REPAIR_MENDS`.
_BROKEN_AS_IN_SOURCE = {
    VersionRule.NAME: NoteKind("{cause}. AutoCAD may reject the file; --repair gives legal names"),
    VersionRule.FORM: NoteKind("{cause}. A CAD program may object; --repair leaves them out"),
    VersionRule.INDIVISIBLE_LENGTH: NoteKind(
        "{cause}. A CAD program may object; shorten it in the program that wrote it"
    ),
    VersionRule.IMAGE: NoteKind("{cause}. Attach the image again in a CAD program, or delete it"),
    VersionRule.PLOT_STYLE: NoteKind(  # as in all that LibreCAD writes
        "{cause}, as in the source. Most programs ignore this; --repair adds it"
    ),
}

#: The audit's rules that are no errors, and whose findings a person should check all the same.
_RULES_TO_CHECK = (
    provenance.CONFLICT,
    provenance.IGNORED,
    provenance.GUESSED,
    "off-plane",
    "axis-threshold",
)
#: What the reader only passes over, so that the copy is no better than the source.
_BEYOND_REPAIR = (DEFAULT_USED, SPARE_COORDINATE, VERTEX_HEIGHTS, STRAY_VERTEX)


def reader_notes(remarks: Iterable[Remark], is_conversion: bool) -> SortedNotes:
    """Sort the reader's repairs into those that the copy has too, and those that it has not."""
    notes = SortedNotes()
    for remark in remarks:
        rule, note = remark
        if rule != provenance.REPAIRED:
            continue
        kind = note.cause.kind
        if kind == provenance.SECOND_DRAWING:  # no repair: a whole drawing is left behind
            notes.doubts.append(_SECOND_DRAWING_LEFT(position=note["position"]))
        elif kind == provenance.DEFINED_TWICE and not is_conversion:
            notes.doubts.append(_BOTH_DEFINITIONS_KEPT(cause=note))
        elif kind in _BEYOND_REPAIR:
            notes.doubts.append(_with_remedy(note, advice_on(remark)))
        elif kind == FRAME_REPLACED:  # in the document only: the copy has the source's frame
            notes.plain.append(note)
        elif kind != provenance.IMAGE_NOT_LOADED:  # it is copied, and the rules report it
            notes.repairs.append(note)
    return notes


def unmended(repair: Note) -> Note:
    """Return what to say of one of the reader's repairs, if the copy has the source's bytes."""
    return _UNMENDED(cause=repair)


def audit_notes(audit: Inspection, is_conversion: bool) -> SortedNotes:
    """Return the audit's errors, and its findings that rest on a guess, each with what to do."""
    notes = SortedNotes()
    for found in audit.observations:
        rule = found.rule
        position = found.row.place if found.row else None
        if rule.name == provenance.GUESSED and found.exception is None:  # which says what to do
            notes.doubts.append(found.note)
        elif rule.name == "unknown-entity":
            notes.plain.append(_UNKNOWN_TYPE_COPIED().at(position=position))
        elif rule.name == INVALID_EXTRUSION:
            notes.doubts.append(_MEANT_TO_LIE_FLAT(cause=found.note).at(position=position))
        elif _is_missing_picture(found):
            if not is_conversion:  # which repairs it, and says so
                notes.doubts.append(_PICTURE_MISSING().at(position=position))
        elif rule.severity is Severity.ERROR or rule.name in _RULES_TO_CHECK:
            note = _with_remedy(found.note, found.exception or rule.remedy)
            notes.doubts.append(note.at(position=position))
    return notes


def _with_remedy(note: Note, remedy: object) -> Note:
    """Return a note with the audit's advice, whose last full stop a report's line goes without."""
    return _WITH_REMEDY(cause=note, remedy=str(remedy).removesuffix("."))


def _is_missing_picture(found: Observation) -> bool:
    is_dimension = found.row is not None and found.row.type in DIMENSIONS
    return is_dimension and found.note.kind == MISSING_BLOCK


def empty_entity_notes(
    empty: Mapping[TextRecord, Note], audit: Inspection, are_left_out: bool
) -> SortedNotes:
    """Return a note on each of `empty_records`, at its place in the source."""
    if not empty:
        return SortedNotes()
    places = {row.handle: row.place for row in audit.rows}
    kind = _EMPTY_LEFT_OUT if are_left_out else _EMPTY_KEPT
    notes = [
        kind(cause=lack).at(position=places.get(record.loaded_entity.dxf.handle, record.keyword))
        for record, lack in empty.items()
    ]
    return SortedNotes(repairs=notes) if are_left_out else SortedNotes(doubts=notes)


def count_lifted(audit: Inspection) -> int:
    """Return how many heights the reader moved from group 38 into z."""
    return sum(found.rule.name == provenance.LEGACY_ELEVATION for found in audit.observations)


def count_mendable(audit: Inspection) -> int:
    """Return how many flipped entities `upright` would mend. The others have another remedy."""
    return sum(each.rule.name == FLIPPED and each.exception is None for each in audit.observations)


def rule_notes(in_copy: list[BrokenRule], in_source: Iterable[BrokenRule]) -> SortedNotes:
    """Return what to say of the rules of its version that the copy breaks, or breaks no longer.

    Illegal names are not among the repairs, as the report lists the new ones.
    """
    notes = SortedNotes()
    for broken in in_copy:
        note = _BROKEN_AS_IN_SOURCE.get(broken.rule, _REPAIR_MENDS)(cause=broken.note)
        is_harmless = broken.rule is VersionRule.PLOT_STYLE
        (notes.plain if is_harmless else notes.doubts).append(note)
    told = {VersionRule.NAME, *(broken.rule for broken in in_copy)}
    notes.repairs += [_MENDED(cause=each.note) for each in in_source if each.rule not in told]
    return notes
