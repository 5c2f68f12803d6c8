"""Words the refusal of a migration that has failed its check, or that ezdxf could not do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ezdxf.lldxf.const import DXFError

from ..errors import MigrationError, OCSError
from ..support.notes import Note, NoteKind
from .checking.mismatch import MismatchError
from .converting.texts import TEXT_TOO_LONG

_NOT_MIGRATED = NoteKind("not migrated, as {cause}{advice}")
TRY_OWN_VERSION = NoteKind("; try --to {release}, the source's own version")
TRY_WITHOUT_REPAIR = NoteKind("; without --repair, that is copied as it is")
_EZDXF_FAILS = NoteKind("ezdxf cannot convert it and open the result: {detail}")
_INVALID_RECORD = NoteKind("a record is incomplete or invalid")


@contextmanager
def refusals(source: Path, advice: Note | str = "") -> Iterator[None]:
    """Turn a mismatch, or a failure inside ezdxf, into a `MigrationError` that names the file."""
    try:
        yield
    except (OCSError, OSError, MemoryError):
        raise
    except MismatchError as mismatch:
        has_advice = mismatch.note.kind == TEXT_TOO_LONG
        refusal = _NOT_MIGRATED(cause=mismatch.note, advice="" if has_advice else advice)
        raise MigrationError(refusal.at(file=source)) from None
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        detail = str(error) if isinstance(error, DXFError) else _INVALID_RECORD()
        cause = _EZDXF_FAILS(detail=detail)
        raise MigrationError(_NOT_MIGRATED(cause=cause, advice=advice).at(file=source)) from error
