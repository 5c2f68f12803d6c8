"""Migrates one file, in five stages.

1. **Read** the source, keeping the text of each record, and choose the target's version.
2. **Repair** what any version needs: heights in group 38, invalid values, flipped entities.
3. **Convert** the records if the version changes, or if `repair` asks for its rules all the same.
   Otherwise only add what is missing.
4. **Write** them under a temporary name.
5. **Verify** that file against the source's bytes. Only then does it get the target's name.

Stages 2 and 3 declare what they change. Stage 5 expects that, and judges any other difference.
"""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import NamedTuple

import ezdxf
from ezdxf.lldxf.const import DXF12, DXF2000

from ..auditing.inspecting import inspect_drawing
from ..dxf.codes import REPEAT, handle_code
from ..dxf.versions import WRITABLE, checked_version, release_name
from ..errors import ArgumentTypeError
from ..reading.hooks import plain_ezdxf
from ..reading.loading import layer_stops_ezdxf
from ..reading.parsing import ParsedFile, parse_file
from ..support.collector import collector_paused
from ..support.notes import Note
from ..writing.destination import destination, require_usable_target
from ..writing.rules import BrokenRule, broken_rules
from . import repairs, source_notes, tables
from .checking.losses import Losses
from .checking.pairing import TERMINATORS
from .checking.places import ChangedCurves, PlaceCheck
from .checking.tags import Declarations, EncodedFile, TagCheck
from .converting.columns import column_losses
from .converting.conversion import Conversion
from .converting.sections import form_added_records
from .declaring import declarations, handles_in_document, keep_seed_if_free
from .encodings import Recoding
from .leaving_out import empty_records, leave_out
from .records.target_file import TargetFile
from .refusing import TRY_OWN_VERSION, TRY_WITHOUT_REPAIR, refusals
from .report import MigrationReport, NoteWording, SortedNotes
from .version_choice import default_version, require_room


def migrate(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str] | None = None,
    *,
    version: str | None = None,
    upright: bool = False,
    repair: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
) -> MigrationReport:
    """Rewrite a DXF file of any version as one that today's software opens, and verify it.

    `version` is "R12", "R2000" ... "R2018"; the default is the oldest, not older than the
    source, that holds all of it. `upright` also mends flipped entities. `encoding` overrides
    the source's code page. `dry_run` does all the work, keeps nothing, and needs no `target`.

    A file that keeps its version also keeps what breaks the rules of that version, such as an
    illegal name. `repair` mends that as a change of version would. It also leaves out, and
    reports, the empty entities that AutoCAD is reported to reject: a LEADER with fewer than two
    vertices, and a MESH without vertices or without any face or edge.

    `target` appears only once its tags have been compared with the source's, and ezdxf's own
    reader has found every entity in its place. Otherwise this raises `ReadError`,
    `MigrationError` or `OSError`, and leaves no file.
    """
    source = checked_path(source)
    target = None if target is None else checked_path(target)
    wanted = None if version is None else checked_version(version)
    require_usable_target(source, target, overwrite, dry_run)
    data = source.read_bytes()
    with collector_paused(), refusals(source):
        migration = _read(data, str(source), encoding, wanted, repair)
        with refusals(source, migration.way_round):
            migration.repair(upright)
            expected = migration.convert()
            with destination(target, overwrite, dry_run) as temporary:
                migration.write(temporary)
                verified = migration.verify(data, temporary, expected)
                return migration.report(source, target, dry_run, verified)


def checked_path(path: object) -> Path:
    """Return an argument as a `Path`, or raise for a document or a stream."""
    if not isinstance(path, str | os.PathLike):
        found = type(path).__name__
        raise ArgumentTypeError(f"a migration compares files: it needs a path, not a {found}")
    return Path(path)


def _read(
    data: bytes, name: str, encoding: str | None, wanted: str | None, is_strict: bool
) -> _Migration:
    """Load the source, and choose the version unless one is `wanted`."""

    def parsed(oldest: str) -> ParsedFile:
        stream = io.BytesIO(data)
        return parse_file(stream, name=name, encoding=encoding, keeps_text=True, oldest=oldest)

    migration = _Migration(parsed(DXF12), wanted, is_strict)
    if migration.needs_unloaded_objects:
        return _Migration(parsed(DXF2000), migration.version, is_strict)
    return migration


class _Expectations(NamedTuple):
    """What the written file is held against, besides the source's bytes."""

    declared: Declarations
    #: Only a conversion needs it this early. Otherwise it is made if it is needed at all.
    places: PlaceCheck | None


class _Verified(NamedTuple):
    """What the checks found in a file that passed them. The report has the same fields."""

    max_deviation: float
    not_carried: dict[str, int]
    unchanged: bool


class _Migration:
    """One file on its way. Its public methods are the stages, to be called once and in order.

    It `is_strict` if the user has asked for `repair`.
    """

    def __init__(self, source: ParsedFile, wanted: str | None, is_strict: bool) -> None:
        self._is_strict = is_strict
        self._file = TargetFile(source)
        self._file.doc.filename = source.log.filename
        self.version = wanted or default_version(self._file.doc)
        self._recoding = Recoding(source.encodings, self.version)
        self._curves = ChangedCurves()
        self._losses = Losses(self.version)

        # For the report
        self._converted = source.origin.converted.copy()
        self._notes = SortedNotes()
        self._broken_in_source: list[BrokenRule] = []
        self._left: list[Note] = []
        self._renamed: dict[str, str] = {}
        self._source_version = ""
        self._entities = self._lifted = self._uprighted = self._flipped = 0

        # A file without a version counts as R12, unless it is asked to become one.
        self._stated_version = source.origin.version or (None if wanted else DXF12)
        self._conversion: Conversion | None = None
        self._keeps_version = self._stated_version == self._file.doc.dxfversion == self.version
        if is_strict or not self._keeps_version or self._stops_ezdxf():
            self._conversion = Conversion(
                self._file, self.version, self._curves, self._losses, self._keeps_version
            )

    @property
    def needs_unloaded_objects(self) -> bool:
        """Whether the target will have objects that ezdxf has loaded without their content.

        It does so in Release 12, which has none by rights. dxflib writes them there too.
        """
        is_upgrade_from_r12 = self._file.doc.dxfversion == DXF12 < self.version
        return is_upgrade_from_r12 and bool(self._file.contents("OBJECTS"))

    @property
    def way_round(self) -> Note | str:
        """The advice for a refused conversion: how to do without one, if that can be done."""
        own_version = self._file.doc.dxfversion
        if self._keeps_version:
            return TRY_WITHOUT_REPAIR() if self._is_strict else ""
        if own_version != self.version and self._stated_version in WRITABLE:
            return TRY_OWN_VERSION(release=release_name(own_version))
        return ""

    def _stops_ezdxf(self) -> bool:
        """Tell whether plain ezdxf could not open the file without a conversion."""
        file = self._file
        if REPEAT in self._converted:
            return True
        with_followers = (
            each for each in file.graphics() if each.keyword in ("POLYLINE", "INSERT")
        )
        return any(layer_stops_ezdxf(record.loaded_entity) for record in with_followers)

    # Stage 2

    def repair(self, upright: bool) -> None:
        """Audit the source, and make the repairs that do not depend on the version."""
        file = self._file
        audit = inspect_drawing(file.doc)
        self._source_version = audit.version
        self._entities = len(audit.rows)
        self._lifted = source_notes.count_lifted(audit)
        is_conversion = self._conversion is not None

        empty = empty_records(file)
        self._notes += source_notes.empty_entity_notes(empty, audit, self._is_strict)
        if self._is_strict:
            leave_out(file, empty)
            self._entities -= len(empty)
        if is_conversion:
            require_room(file, self.version)
        if is_conversion and self._keeps_version:
            self._broken_in_source = self._broken_rules()

        repairs.write_polyline_heights(file)
        if upright:
            self._uprighted, self._left = repairs.upright(file, self._curves, audit)
        else:
            self._flipped = source_notes.count_mendable(audit)
        self._notes += source_notes.audit_notes(audit, is_conversion)
        self._notes += source_notes.reader_notes(file.remarks, is_conversion)
        self._notes.repairs += repairs.reset_invalid_extrusions(file, audit)
        self._notes.repairs += repairs.mend_ellipse_ratios(file, self._curves)
        self._notes.doubts += column_losses(file, self.version)
        self._notes.doubts += self._recoding.replace_invalid_bytes(file)

    def _broken_rules(self) -> list[BrokenRule]:
        """Return the rules of the target's version that the records break as they stand."""
        records = (record.split() for record in self._file.records())
        return broken_rules(records, self.version, self._recoding.target)

    # Stage 3

    def convert(self) -> _Expectations:
        """Give the records what the target's version needs. Return what the checks may expect."""
        file = self._file
        if file.variable("$ACADVER") != (1, self.version):
            file.set_variable("$ACADVER", 1, self.version)
        if self._conversion is None:
            expected = self._keep_version()
        else:
            expected = self._change_version(self._conversion)
        expected.declared.added = [
            record.text
            for record in file.in_order()
            if record.number is None and record.keyword not in TERMINATORS
        ]
        return expected

    def _keep_version(self) -> _Expectations:
        """Define missing table entries, and complete the records that the reader added."""
        file = self._file
        added = tables.define_missing_entries(file.doc, tables.names_in_entities(file))
        self._notes.repairs += added.repairs
        if added.entries:
            tables.fill_dimension_styles(file)
            has_handles = self.version > DXF12 or file.variable("$HANDSEED") is not None
            tables.write_table_entries(file, added.entries, has_handles)
        self._recoding.state_code_page(file, gains_letters=False)

        has_new_records = any(
            record.number is None and record.keyword != "SECTION" for record in file.records()
        )
        if has_new_records and self.version > DXF12:
            form_added_records(file, self.version)
        has_new_handles = has_new_records or any(
            record.declared and handle_code(record.keyword) in record.declared
            for record in file.records()
        )
        if has_new_handles and file.variable("$HANDSEED"):
            self._state_next_handle()
        return _Expectations(declarations(file), places=None)

    def _change_version(self, conversion: Conversion) -> _Expectations:
        """Run a conversion. What is expected is fixed between its two halves."""
        file = self._file
        comparable = self._recoding.comparable
        conversion.change_contents()
        self._recoding.state_code_page(file, gains_letters=conversion.has_escaped_names)
        source_seed = file.variable("$HANDSEED")
        self._state_next_handle()

        places = PlaceCheck(file.doc, self._curves, comparable)
        declared = declarations(file)
        declared.handles = handles_in_document(file)

        conversion.change_form(self._recoding.target)
        if self._keeps_version and source_seed is not None:
            keep_seed_if_free(file, declared, source_seed)
        declared.renamed = {
            table: {comparable(old): new for old, new in names.items()}
            for table, names in conversion.renamed.items()
        }
        for names in declared.renamed.values():
            self._renamed.update(names)
        self._notes.repairs += conversion.repairs
        self._notes.doubts += conversion.doubts
        self._converted += conversion.converted
        self._entities -= conversion.entities_left_out
        return _Expectations(declared, places)

    def _state_next_handle(self) -> None:
        self._file.set_variable("$HANDSEED", 5, str(self._file.doc.entitydb.handles))

    # Stage 4

    def write(self, path: Path) -> None:
        """Write the records to a file."""
        self._file.write(path, self._recoding.target)

    # Stage 5

    def verify(self, data: bytes, path: Path, expected: _Expectations) -> _Verified:
        """Check the file at `path` against the source's `data`, or raise `MismatchError`."""
        written = path.read_bytes()
        is_unchanged = written == data
        if is_unchanged and self._was_read_plainly(data, expected.declared):
            return self._verify_rules_only()

        places = expected.places or PlaceCheck(
            self._file.doc, self._curves, self._recoding.comparable
        )
        self._file.release()  # so that two documents are never in memory at once
        if is_unchanged:  # then the reader's notes only say how it was read: nothing was mended
            self._notes.doubts += map(source_notes.unmended, self._notes.repairs)
            self._notes.repairs = []
        self._verify_tags(data, written, expected.declared)
        with plain_ezdxf():
            reopened = ezdxf.readfile(path)
        deviation = places.compare(reopened, expected.declared.renamed.get("BLOCK", {}))
        return _Verified(deviation, dict(self._losses.counts), is_unchanged)

    def _was_read_plainly(self, data: bytes, declared: Declarations) -> bool:
        """Tell whether the reader did no more than ezdxf's own, which then need not read again."""
        if self._conversion is not None:
            return False
        if self._file.remarks or declared.changes or self._lifted or self._converted:
            return False
        has_lone_carriage_return = data.count(b"\r") != data.count(b"\r\n")
        return not has_lone_carriage_return and self._recoding.is_read_alike_by_ezdxf

    def _verify_rules_only(self) -> _Verified:
        """Check a copy that is its source byte for byte, so that there is nothing to compare."""
        self._notes += source_notes.rule_notes(self._broken_rules(), in_source=())
        self._file.release()
        return _Verified(max_deviation=0.0, not_carried={}, unchanged=True)

    def _verify_tags(self, data: bytes, written: bytes, declared: Declarations) -> None:
        """Compare the tags of both files, and note the losses and the broken rules."""
        conversion = self._conversion
        check = TagCheck(
            declared,
            self.version,
            is_conversion=conversion is not None,
            is_downgrade=conversion is not None and conversion.is_downgrade,
            comparable=self._recoding.comparable,
            losses=self._losses,
        )
        result = check.compare(
            EncodedFile(data, self._recoding.source), EncodedFile(written, self._recoding.target)
        )
        self._notes += self._losses.notes(result.written_types)
        self._notes += source_notes.rule_notes(result.broken_rules, self._broken_in_source)

    def report(
        self, source: Path, target: Path | None, dry_run: bool, verified: _Verified
    ) -> MigrationReport:
        """Return the public report. Only here do the notes become words."""
        wording = NoteWording()
        return MigrationReport(
            source=source,
            target=target,
            source_version=self._source_version,
            target_version=release_name(self.version),
            entities=self._entities,
            lifted=self._lifted,
            converted=dict(self._converted),
            uprighted=self._uprighted,
            left=wording.texts(self._left),
            repairs=wording.texts(self._notes.repairs),
            doubts=wording.texts(self._notes.doubts),
            max_deviation=verified.max_deviation,
            dry_run=dry_run,
            renamed=self._renamed,
            not_carried=verified.not_carried,
            flipped=self._flipped,
            unchanged=verified.unchanged,
            notes=wording.texts(self._notes.plain),
            _note_groups=wording.groups,
        )
