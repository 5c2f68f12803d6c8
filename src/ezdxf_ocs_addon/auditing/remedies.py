"""The advice on those of the reader's remarks that their rule's usual remedy does not cure.

Most repairs are cured by a plain migration. A new kind that a migrated file still has needs a row.
"""

from __future__ import annotations

from ..entity import provenance
from ..entity.provenance import Remark
from ..reading.reader import FRAME_REPLACED
from ..reading.repairs.blocks import STRAY_VERTEX
from ..reading.repairs.entities import DEFAULT_USED, SPARE_COORDINATE, VERTEX_HEIGHTS
from ..reading.tags.codepages import LOST_CHARACTER
from ..support.notes import Note, NoteKind

_ADVICE = {
    provenance.DEFINED_TWICE: NoteKind(
        "A CAD program may object to two definitions. 'ezdxf-ocs migrate --repair' keeps the last."
    ),
    provenance.SECOND_DRAWING: NoteKind(
        "If you need the second drawing, move all that follows the first EOF into a file of its "
        "own, in a text editor. 'ezdxf-ocs migrate' keeps only the first."
    ),
    provenance.IMAGE_NOT_LOADED: NoteKind(
        "Attach the picture again in a CAD program, or delete the IMAGE there."
    ),
    provenance.UNKNOWN_SECTION: NoteKind(
        "Other programs pass over them too. "
        "If the name should be ENTITIES or BLOCKS, correct it in a text editor."
    ),
    DEFAULT_USED: NoteKind(
        "No command can know the missing value. Set it in a CAD program, or delete the entity."
    ),
    SPARE_COORDINATE: NoteKind(
        "Programs differ in which of the two they use. Delete the wrong one in a text editor."
    ),
    VERTEX_HEIGHTS: NoteKind(
        "If the heights are meant, export the drawing again with 3D polylines. "
        "Otherwise nothing needs to be done."
    ),
    STRAY_VERTEX: NoteKind(
        "Its POLYLINE may be lost. Export the drawing again, or delete the VERTEX in a text editor."
    ),
    FRAME_REPLACED: NoteKind("The file is sound, and the text keeps its frame. Do nothing."),
    LOST_CHARACTER: NoteKind(
        "The character was lost before this file was saved. Type it again in a CAD program."
    ),
}


def advice_on(remark: Remark) -> Note | None:
    """Return what to do about a remark, or None if its rule's usual remedy applies."""
    advice = _ADVICE.get(remark.note.cause.kind)
    return None if advice is None else advice()
