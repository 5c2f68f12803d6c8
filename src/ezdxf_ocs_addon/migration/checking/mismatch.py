"""The error by which a conversion or a check stops a migration."""

from __future__ import annotations

from ...support.notes import Note


class MismatchError(Exception):
    """The target would not be what the source is.

    `note` says how, in words that follow "not migrated, as". `migrate` adds the file's name and
    raises `MigrationError`.
    """

    def __init__(self, note: Note) -> None:
        super().__init__(note)
        self.note = note
