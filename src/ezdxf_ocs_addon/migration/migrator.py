"""Migrates one file."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import ezdxf
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12, DXF2000, DXFError

from ..auditing.auditor import audit
from ..auditing.report import Report, Severity
from ..auditing.rules import RULES
from ..dxf.codes import REPEAT, handle_code
from ..dxf.versions import checked_version, release_name
from ..entity import provenance
from ..errors import ArgumentTypeError, MigrationError, OCSError
from ..reading.bypass import plain_ezdxf
from ..reading.parsing import ParsedFile, parse_file
from ..reading.reader import IMAGE_NOT_LOADED
from ..reading.repairs.layers import stops_ezdxf
from ..reading.repairs.tables import DEFINED_TWICE
from ..reading.tags.ascii import SECOND_DRAWING
from ..support.collector import collector_paused
from ..support.wording import printable
from ..writing.destination import destination, require_usable_target
from ..writing.rules import ALWAYS_MENDED, BrokenRule, VersionRule, broken_rules
from . import repairs
from .checking.losses import Losses
from .checking.pairing import KNOWN_BY_NAME, PUNCTUATION
from .checking.places import ChangedCurves, MismatchError, Places
from .checking.tags import Change, Declared, File, TagCheck
from .converting.columns import column_losses
from .converting.conversion import Conversion
from .converting.sections import form_added_records
from .encodings import Recoding
from .records.target_file import TargetFile
from .report import MigrationReport
from .tables import (
    define_missing_entries,
    fill_dimension_styles,
    names_in_entities,
    write_table_entries,
)
from .version_choice import default_version, require_room

_TO_CHECK = (
    *(provenance.CONFLICT, provenance.IGNORED, provenance.GUESSED),
    *("off-plane", "axis-threshold", "unknown-entity"),
)


def migrate(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str] | None = None,
    *,
    version: str | None = None,
    upright: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
) -> MigrationReport:
    """Rewrite a DXF file of any version as one that today's software opens, and verify it.

    `version` is "R12", "R2000" ... "R2018"; the default is the oldest, not older than the
    source, that holds all of it. `upright` also mends flipped entities. `encoding` overrides
    the source's code page. `dry_run` does all the work, keeps nothing, and needs no `target`.

    `target` appears only once its tags have been compared with the source's, and ezdxf's own
    reader has found every entity in its place. Otherwise this raises `ReadError`,
    `MigrationError` or `OSError`, and leaves no file.
    """
    source, target = checked_path(source), None if target is None else checked_path(target)
    wanted = None if version is None else checked_version(version)
    require_usable_target(source, target, overwrite, dry_run)
    data = source.read_bytes()
    with collector_paused(), _refusals(source):
        read = partial(parse_file, name=str(source), encoding=encoding, keeps_text=True)
        job = _Migration(read(io.BytesIO(data)), wanted)
        if job.lacks_objects:
            job = _Migration(read(io.BytesIO(data), oldest=DXF2000), job.version)
        report = job.prepare(source, target, upright, dry_run)
        with destination(target, overwrite, dry_run) as temporary:
            return job.write_and_verify(report, data, temporary)


def checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        found = type(path).__name__
        raise ArgumentTypeError(f"a migration compares files: it needs a path, not a {found}")
    return Path(path)


@contextmanager
def _refusals(source: Path) -> Iterator[None]:
    try:
        yield
    except (OCSError, OSError, MemoryError):
        raise
    except MismatchError as mismatch:
        raise MigrationError(printable(f"{source}: not migrated, as {mismatch}")) from None
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        detail = error if isinstance(error, DXFError) else "a record is incomplete or invalid"
        cause = f"ezdxf cannot convert it and open the result: {detail}"
        raise MigrationError(printable(f"{source}: not migrated, as {cause}")) from error


class _Migration:
    def __init__(self, mended: ParsedFile, wanted: str | None) -> None:
        self._file = file = TargetFile(mended)
        doc = file.doc
        doc.filename = mended.log.filename
        self.version = wanted or default_version(doc)
        self._converted = mended.origin.converted.copy()
        self._conversion = None
        # A file without a version counts as R12, unless it is asked to become one.
        declared = mended.origin.version or (None if wanted else DXF12)
        is_same = declared == doc.dxfversion == self.version
        chains = (each for each in file.graphics() if each.keyword in ("POLYLINE", "INSERT"))
        if not is_same or REPEAT in self._converted or any(stops_ezdxf(e.entity) for e in chains):
            require_room(file, self.version)
            self._conversion = Conversion(file, self.version)
        self._recoding = Recoding(mended.encodings, self.version)
        self._curves, self._losses = ChangedCurves(), Losses(self.version)
        self._places: Places | None = None
        has_objects = len(file.sections.get("OBJECTS", ())) > 1
        #: dxflib writes objects in Release 12 too, where ezdxf loads them without their content.
        self.lacks_objects = has_objects and doc.dxfversion == DXF12 < self.version

    def prepare(
        self, source: Path, target: Path | None, upright: bool, dry_run: bool
    ) -> MigrationReport:
        """Make every change that the report declares, and then give the records their form."""
        file, version, conversion = self._file, self.version, self._conversion
        found = audit(file.doc)
        repairs.write_heights(file)
        changed, left = repairs.upright(file, self._curves, found) if upright else (0, ())
        mended, unmended = _reader_notes(file, conversion is not None)
        mended += repairs.mend_values(file, self._curves, found)
        doubts = [*_to_check(found), *column_losses(file, version), *unmended]
        doubts += self._recoding.make_valid(file)
        if file.variable("$ACADVER") != (1, version):
            file.set_variable("$ACADVER", 1, version)
        if conversion is None:
            mended += self._keep_version()
        else:
            self._convert(conversion)
            mended += conversion.repairs
            doubts += conversion.doubts
            self._converted += conversion.converted
        new = (record for record in file.in_order() if record.number is None)
        self._declared.added = [record.text for record in new if record.keyword not in PUNCTUATION]
        return MigrationReport(
            source=source,
            target=target,
            source_version=found.version,
            target_version=release_name(version),
            entities=len(found.entities) - (conversion.left_out if conversion else 0),
            lifted=found.rule_counts[provenance.LEGACY_ELEVATION],
            converted=dict(self._converted),
            uprighted=changed,
            left=left,
            repairs=tuple(mended),
            doubts=tuple(doubts),
            max_deviation=0.0,
            dry_run=dry_run,
            renamed=dict(
                pair for table in self._declared.renamed.values() for pair in table.items()
            ),
            flipped=0 if upright else _mendable(found),
        )

    def write_and_verify(self, report: MigrationReport, data: bytes, path: Path) -> MigrationReport:
        file, recoding, conversion = self._file, self._recoding, self._conversion
        file.write(path, recoding.target)
        written = path.read_bytes()
        if conversion is None and written == data and self._was_read_plainly(report, data):
            records = (record.split() for record in file.records())
            doubts = (
                *report.doubts,
                *map(_as_doubt, broken_rules(records, self.version, recoding.target)),
            )
            file.release()
            return replace(report, doubts=doubts, not_carried={}, unchanged=True)
        places = self._places or Places(file.doc, self._curves, recoding.comparable)
        file.release()
        is_downgrade = conversion is not None and conversion.is_downgrade
        check = TagCheck(
            self._declared,
            self.version,
            conversion is not None,
            is_downgrade,
            recoding.comparable,
            self._losses,
        )
        broken = check.compare(File(data, recoding.source), File(written, recoding.target))
        if written == data:  # so the reader's notes say how it was read, and nothing was mended
            report = replace(report, repairs=(), doubts=(*report.doubts, *report.repairs))
        return replace(
            report,
            doubts=(*report.doubts, *self._losses.notes(check.keywords), *map(_as_doubt, broken)),
            max_deviation=places.compare(_reopened(path), self._declared.renamed.get("BLOCK", {})),
            not_carried=dict(self._losses.counts),
            unchanged=written == data,
        )

    def _keep_version(self) -> list[str]:
        """Return the repairs."""
        file = self._file
        defined, mended = define_missing_entries(file, names_in_entities(file))
        if defined:
            fill_dimension_styles(file)
            has_handles = self.version > DXF12 or file.variable("$HANDSEED") is not None
            write_table_entries(file, defined, has_handles)
        self._recoding.name_page(file, gains_letters=False)
        has_additions = any(r.number is None and r.keyword != "SECTION" for r in file.records())
        if has_additions and self.version > DXF12:
            form_added_records(file, self.version)
        changed = (record for record in file.records() if record.declared)
        has_new_handles = any(handle_code(r.keyword) in (r.declared or ()) for r in changed)
        if (has_additions or has_new_handles) and file.variable("$HANDSEED"):
            file.set_variable("$HANDSEED", 5, str(file.doc.entitydb.handles))
        self._declared = _declared(file)
        return mended

    def _convert(self, conversion: Conversion) -> None:
        file = self._file
        conversion.change_contents(self._curves, self._losses)
        self._recoding.name_page(file, conversion.has_escaped_names)
        file.set_variable("$HANDSEED", 5, str(file.doc.entitydb.handles))
        self._places = Places(file.doc, self._curves, self._recoding.comparable)
        self._declared = _declared(file)
        self._declared.handles = dict(_handles(file))
        conversion.change_form(self._recoding.target)
        self._declared.renamed = {
            table: {self._recoding.comparable(old): new for old, new in names.items()}
            for table, names in conversion.renamed.items()
        }

    def _was_read_plainly(self, report: MigrationReport, data: bytes) -> bool:
        """Tell whether the reader did no more than ezdxf's own, which then need not read again."""
        declared, recoding = self._declared, self._recoding
        is_mended = self._file.remarks or declared.changes or report.lifted or report.converted
        return not is_mended and data.count(b"\r") == data.count(b"\r\n") and recoding.is_plain


def _declared(file: TargetFile) -> Declared:
    changes = {
        record.number: Change(record.declared, record.text)
        for record in file.records()
        if record.number is not None and record.declared is not None
    }
    return Declared(changes, file.left_out)


def _reader_notes(file: TargetFile, is_conversion: bool) -> tuple[list[str], list[str]]:
    """Return the reader's repairs, and what to check. The rules report an unread IMAGE."""
    mended, unmended = [], []
    for message in (each.message for each in file.remarks if each.rule == provenance.REPAIRED):
        if message.startswith(SECOND_DRAWING):  # no repair: a whole drawing is left behind
            words = "a second drawing follows after the end of this one, and is not in the copy"
            unmended.append(message.replace(SECOND_DRAWING, words))
        elif DEFINED_TWICE in message and not is_conversion:
            unmended.append(f"{message}. The copy has both; another version (--to) keeps one")
        elif not message.startswith(IMAGE_NOT_LOADED):
            mended.append(message)
    return mended, unmended


def _as_doubt(broken: BrokenRule) -> str:
    advice = "; another version (--to) mends that" if broken.rule in ALWAYS_MENDED else ""
    if broken.rule is VersionRule.PLOT_STYLE:  # as in all that LibreCAD writes
        return f"{broken}, as in the source. Most programs ignore this{advice}"
    return f"{broken}. The copy is like the source in this, and a CAD program may object{advice}"


def _mendable(found: Report) -> int:
    """Count the flipped entities that `upright` would mend: the others have another remedy."""
    usual = RULES["flipped"].remedy
    return sum(each.rule == "flipped" and each.remedy == usual for each in found.findings)


def _handles(file: TargetFile) -> Iterator[tuple[int, str]]:
    """A conversion writes the handle that each record has in the document."""
    for record in file.records():
        entity = record.entity
        if record.number is None or record.keyword in KNOWN_BY_NAME or entity is None:
            continue
        if entity.is_alive and (handle := entity.dxf.get("handle")):
            yield record.number, handle


def _reopened(path: Path) -> Drawing:
    with plain_ezdxf():
        return ezdxf.readfile(path)


def _to_check(found: Report) -> Iterator[str]:
    for finding in found.findings:
        if finding.severity is Severity.ERROR or finding.rule in _TO_CHECK:
            yield str(finding)
