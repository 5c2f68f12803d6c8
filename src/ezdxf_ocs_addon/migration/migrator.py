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
from ..entity import provenance
from ..errors import MigrationError, OCSError
from ..reading.bypass import plain_ezdxf
from ..reading.legacy.versions import release_name
from ..reading.mending import MendedFile, mended_file
from ..reading.tags.records import REPEAT, handle_code
from ..support.collector import collector_paused
from ..support.wording import printable
from ..writing.destination import destination, require_usable_target
from ..writing.versions import checked_version
from . import mending
from .checking.pairing import KNOWN_BY_NAME, PUNCTUATION
from .checking.places import Curves, MismatchError, Places
from .checking.tags import Change, Declared, File, TagCheck
from .encodings import Recoding
from .records.draft import Draft
from .report import MigrationReport
from .targets import default_version, require_room
from .versions.columns import column_losses
from .versions.forms import Reformer
from .versions.sections import convert_contents, convert_form, prepare_form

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
    """Rewrite a DXF file of any release as one that today's software opens, and verify it.

    `version` is "R12", "R2000" ... "R2018"; the default is the oldest, not older than the
    source, that holds all of it. `upright` also mends flipped entities. `encoding` overrides
    the source's code page. `dry_run` does all the work, keeps nothing, and needs no `target`.

    `target` appears only once its tags have been compared with the source's, and ezdxf's own
    reader has found every entity in its place. Otherwise this raises `ReadError`,
    `MigrationError` or `OSError`, and leaves no file.
    """
    source, target = Path(source), None if target is None else Path(target)
    wanted = None if version is None else checked_version(version)
    require_usable_target(source, target, overwrite, dry_run)
    data = source.read_bytes()
    with collector_paused(), _refusals(source):
        read = partial(mended_file, name=str(source), encoding=encoding, keeps_text=True)
        job = _Migration(read(io.BytesIO(data)), wanted)
        if job.lacks_objects:
            job = _Migration(read(io.BytesIO(data), oldest=DXF2000), job.version)
        report = job.prepare(source, target, upright, dry_run)
        with destination(target, overwrite, dry_run) as temporary:
            job.write(temporary)
            return job.verified(report, data, temporary)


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
    def __init__(self, file: MendedFile, wanted: str | None) -> None:
        self._draft = Draft(file)
        doc = self._draft.doc
        doc.filename = file.journal.filename
        self.version = wanted or default_version(doc)
        self._converted = file.origin.converted.copy()
        is_same = (file.origin.version or DXF12) == doc.dxfversion == self.version
        self._is_conversion = not is_same or REPEAT in self._converted
        if self._is_conversion:
            require_room(doc, self.version)
        self._is_downgrade = self.version < doc.dxfversion
        self._recoding = Recoding(file.encodings, self.version)
        has_objects = len(self._draft.sections.get("OBJECTS", ())) > 1
        #: dxflib writes objects in Release 12 too, where ezdxf loads them without their content.
        self.lacks_objects = has_objects and doc.dxfversion == DXF12 < self.version

    def prepare(
        self, source: Path, target: Path | None, upright: bool, dry_run: bool
    ) -> MigrationReport:
        """Make every change that the report declares, and then give the records their form."""
        draft, version, curves = self._draft, self.version, Curves()
        found = audit(draft.doc)
        mending.write_heights(draft)
        changed, left = mending.upright(draft, curves, found) if upright else (0, ())
        repairs = [remark.message for remark in draft.remarks if remark.rule == provenance.REPAIRED]
        defined, definitions = mending.define_missing_entries(draft)
        repairs += definitions + mending.mend_values(draft, found)
        doubts = [*_to_check(found), *column_losses(draft, version)]
        if self._is_conversion:
            mending.write_arrays(draft)
            repairs += mending.link_layouts(draft) if version > DXF12 else []
            self._converted += convert_contents(draft, version, curves)
        elif defined:
            has_handles = version > DXF12 or draft.variable("$HANDSEED") is not None
            mending.write_table_entries(draft, defined, has_handles)
        if draft.variable("$ACADVER") != (1, version):
            draft.set_variable("$ACADVER", 1, version)
        self._recoding.name_page(draft)
        self._places = Places(draft.doc, curves, self._recoding.comparable)
        self._declared = self._declare_and_convert()
        return MigrationReport(
            source=source,
            target=target,
            source_version=found.version,
            target_version=release_name(version),
            entities=len(found.entities),
            lifted=found.rule_counts[provenance.LEGACY_ELEVATION],
            converted=dict(self._converted),
            uprighted=changed,
            left=left,
            repairs=tuple(repairs),
            doubts=(*doubts, *self._recoding.make_valid(draft)),
            max_deviation=0.0,
            dry_run=dry_run,
        )

    def write(self, path: Path) -> None:
        self._draft.write(path, self._recoding.target)
        self._draft.release()

    def verified(self, report: MigrationReport, data: bytes, path: Path) -> MigrationReport:
        recoding = self._recoding
        check = TagCheck(
            self._declared,
            self.version,
            self._is_conversion,
            self._is_downgrade,
            recoding.comparable,
        )
        check.compare(File(data, recoding.source), File(path.read_bytes(), recoding.target))
        deviation = self._places.compare(_reopened(path))
        return replace(report, doubts=(*report.doubts, *check.notes()), max_deviation=deviation)

    def _declare_and_convert(self) -> Declared:
        draft = self._draft
        added = [e for e in draft.entries() if e.number is None and e.keyword != "SECTION"]
        has_new_handles = added or any(
            handle_code(entry.keyword) in entry.declared
            for entry in draft.entries()
            if entry.declared
        )
        if self._is_conversion:
            prepare_form(draft, self.version)
        elif self.version > DXF12:
            for entry in added:
                Reformer(self.version, False, set()).added(entry)
        if self._is_conversion or (has_new_handles and draft.variable("$HANDSEED")):
            draft.set_variable("$HANDSEED", 5, str(draft.doc.entitydb.handles))
        changes = {
            entry.number: Change(entry.declared, entry.text)
            for entry in draft.entries()
            if entry.number is not None and entry.declared is not None
        }
        declared = Declared(changes, draft.left_out)
        if self._is_conversion:
            declared.handles = dict(_handles(draft))
            convert_form(draft, self.version)
        new = (entry for entry in draft.in_order() if entry.number is None)
        declared.added = [entry.text for entry in new if entry.keyword not in PUNCTUATION]
        return declared


def _handles(draft: Draft) -> Iterator[tuple[int, str]]:
    """A conversion writes the handle that each record has in the document."""
    for entry in draft.entries():
        entity = entry.entity
        if entry.number is None or entry.keyword in KNOWN_BY_NAME or entity is None:
            continue
        if entity.is_alive and (handle := entity.dxf.get("handle")):
            yield entry.number, handle


def _reopened(path: Path) -> Drawing:
    with plain_ezdxf():
        return ezdxf.readfile(path)


def _to_check(found: Report) -> Iterator[str]:
    for finding in found.findings:
        if finding.severity is Severity.ERROR or finding.rule in _TO_CHECK:
            yield str(finding)
