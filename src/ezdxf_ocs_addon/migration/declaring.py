"""Gathers what a migration says that it did, which is all that the check takes from it."""

from __future__ import annotations

from ..dxf.groups import Tag
from .checking.pairing import KNOWN_BY_NAME
from .checking.tags import Declarations, DeclaredChange
from .records.target_file import TargetFile
from .records.text_record import TextRecord


def declarations(file: TargetFile) -> Declarations:
    """Return the changes and removals that have been declared so far."""
    changes = {
        record.number: DeclaredChange(record.declared, record.text)
        for record in file.records()
        if record.number is not None and record.declared is not None
    }
    return Declarations(changes, file.left_out)


def handles_in_document(file: TargetFile) -> dict[int, str]:
    """Return by number the handle of each source record's entity, which a conversion writes."""
    handles = {}
    for record in file.records():
        if record.number is None or record.keyword in KNOWN_BY_NAME:
            continue
        entity = record.live_entity
        if entity is not None and (handle := entity.dxf.get("handle")):
            handles[record.number] = handle
    return handles


def keep_seed_if_free(file: TargetFile, declared: Declarations, source_seed: Tag) -> None:
    """Take back the change of `$HANDSEED`, if the source's lies beyond all handles of the target.

    ezdxf spends handles on records that are never written, so each repair would raise it again.
    """
    code, seed = source_seed
    records = (record.split() for record in file.records() if record.keyword != "SECTION")
    try:
        highest = max(int(schema.handle(values) or "0", 16) for schema, values in records)
        is_free = code == 5 and highest < int(seed, 16)
    except ValueError:  # no records, or no number
        return
    number = file.header.number
    if not is_free or number not in declared.changes:
        return
    file.set_variable("$HANDSEED", code, seed)
    change = declared.changes[number]
    meant = TextRecord("SECTION", change.text)
    keyed = zip(meant.schema.keys, meant.tags, strict=True)
    meant.tags = [source_seed if key == ("$HANDSEED", code) else tag for key, tag in keyed]
    declared.changes[number] = change._replace(text=meant.text)
