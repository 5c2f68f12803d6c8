"""The package's errors. Each is also the ezdxf error that a script would already catch."""

from __future__ import annotations

from ezdxf.lldxf import const

from .support.notes import Note
from .support.wording import printable


class OCSError(const.DXFError):
    """Base of every error that this package raises."""

    #: Set where a drawing is refused: such an error is made from a `Note`, and not from a text.
    _note: Note | None = None

    def __init__(self, *args: object) -> None:
        if len(args) == 1 and isinstance(args[0], Note):
            self._note = args[0]
            args = (printable(str(self._note)),)
        super().__init__(*args)


class ReadError(OCSError, const.DXFStructureError):
    """A file cannot be read without a guess. The message names the file, place and cause."""


class GeometryError(OCSError, const.DXFValueError):
    """Points or an extrusion are malformed, or an entity cannot hold them."""


class BlockError(OCSError, const.DXFStructureError):
    """A referenced block is missing or contains itself."""


class LimitError(OCSError, const.DXFValueError):
    """Expanding blocks or sampling curves would give more than allowed."""


class MigrationError(OCSError, const.DXFValueError):
    """A migration was refused, or what it wrote failed the check."""


class FlattenError(OCSError, const.DXFValueError):
    """A drawing is not flat, has unknown geometry or none, or its flat copy failed the check."""


class TargetExistsError(FileExistsError, MigrationError):  # Dask cannot unpickle the other order
    """The target exists, and overwriting was not asked for."""

    def __init__(self, *args: object) -> None:
        MigrationError.__init__(self, *args)  # OSError's own would not word a note


class VersionError(MigrationError, const.DXFVersionError):
    """The version asked for is unknown, or cannot hold the drawing."""


class OptionError(OCSError, const.DXFValueError):
    """An argument names something that does not exist."""


class ArgumentTypeError(OCSError, const.DXFTypeError):
    """An argument is of the wrong kind, such as a document where entities are needed."""


class AttributeNameError(OCSError, const.DXFAttributeError):
    """An entity lacks the point asked for, or an accessor's name is taken."""


class OCSWarning(UserWarning):
    """A result rests on an assumption, or leaves something out."""


def note_of(error: BaseException) -> Note | None:
    """Return the note that an error was made from, or None if it only has a text."""
    return error._note if isinstance(error, OCSError) else None
