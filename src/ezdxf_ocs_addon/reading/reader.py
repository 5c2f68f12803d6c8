"""Reads a DXF file of any release, and makes sure that the document has all of its entities."""

from __future__ import annotations

import os
from itertools import chain
from typing import IO

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFTagStorage, Image, LWPolyline, Polyline
from ezdxf.lldxf.const import DXF2007, DXFError
from ezdxf.tools.codepage import is_supported_encoding

from ..drawing.spaces import all_entities, census
from ..dxf.codes import GRAPHIC_SECTIONS, REPEAT
from ..entity.provenance import IMAGE_NOT_LOADED
from ..support.collector import collector_paused
from ..support.notes import NoteKind
from .hooks import finish_document
from .legacy.elevation import settle_polyline
from .legacy.obsolete import expand_arrays
from .loading import Loader
from .parsing import ParsedFile, parse_file
from .repairs.markers import keep_unmarked_tags
from .tags.repair_log import PositionUnit

FRAME_REPLACED = NoteKind("ezdxf replaced the LWPOLYLINE around an MTEXT by its frame flag")
_ARRAY_FAILED = NoteKind("this REPEAT array, or a later one, cannot be expanded: {reason}")
_ENTITY_LOST = NoteKind(
    "ezdxf would lose this {dxftype}; check the pointers to it, and its block's name"
)


def readfile(path: str | os.PathLike[str], *, encoding: str | None = None) -> Drawing:
    """Read a DXF file of any version, ASCII or binary, into an ordinary ezdxf document.

    Heights in group 38 end up in z, and obsolete entities become current ones. `audit` lists
    all that was converted, repaired or guessed. `encoding` overrides the file's code page.

    Raises `ReadError` if the file cannot be read without a guess, `OSError` if not at all.
    """
    filename = os.fspath(path)
    with open(filename, "rb") as stream:
        doc = _read_stream(stream, filename, encoding)
    doc.filename = filename
    return doc


def read(binary_stream: IO[bytes], *, encoding: str | None = None) -> Drawing:
    r"""Do what `readfile` does, for a stream of bytes.

    >>> import io
    >>> tags = "0 SECTION 2 ENTITIES 0 POINT 38 7 10 1 20 2 0 ENDSEC 0 EOF"
    >>> doc = read(io.BytesIO(tags.replace(" ", "\n").encode()))
    >>> doc.modelspace()[0].dxf.location
    Vec3(1.0, 2.0, 7.0)
    """
    name = getattr(binary_stream, "name", None)
    return _read_stream(binary_stream, name if isinstance(name, str) else "<stream>", encoding)


def _read_stream(stream: IO[bytes], name: str, encoding: str | None) -> Drawing:
    with collector_paused():
        doc, _ = load(parse_file(stream, name, encoding))
    return doc


def load(file: ParsedFile) -> tuple[Drawing, dict[DXFEntity, list[DXFEntity]]]:
    """Return the document of a parsed file, and the copies that stand in each ENDREP's place.

    The records in `file.structure` are replaced by their entities. Raises `ReadError` if ezdxf
    cannot load a record, or would lose an entity.
    """
    origin = file.origin
    loader = Loader(file.structure.sections, file.log)
    loader.load(file.header, file.version, file.free_handle)
    doc = loader.doc
    doc.encoding = _code_page_for_saving(file)
    finish_document(doc, origin)
    if file.log.unit is not PositionUnit.BYTE:
        origin.lines = loader.starts_by_new_handle
    origin.added_blocks = _blocks_added_by_ezdxf(loader)

    _settle_entities(loader, file)
    copies = _expand_all_arrays(loader, file) if origin.converted[REPEAT] else {}
    _require_all_entities(loader, file)
    origin.remarks = file.log.remarks()
    return doc, copies


def _code_page_for_saving(file: ParsedFile) -> str:
    """Return the document's code page. From R2007 on it encodes nothing, so the file's may stay."""
    named = file.encodings.named
    if file.version >= DXF2007 and named is not None and is_supported_encoding(named):
        return named
    return file.encodings.best_page


def _blocks_added_by_ezdxf(loader: Loader) -> set[str]:
    """Return the names of the blocks that draw something, but have no record in the file."""
    from_file = set(map(id, loader.entities_in("BLOCKS")))
    return {
        block.name
        for block in loader.doc.blocks
        if id(block.block) not in from_file and len(block) and not block.is_any_layout
    }


def _settle_entities(loader: Loader, file: ParsedFile) -> None:
    """Do what has to wait until the entities are linked, and log those that ezdxf destroyed."""
    for entity in chain.from_iterable(map(loader.entities_in, GRAPHIC_SECTIONS)):
        if isinstance(entity, Polyline):
            settle_polyline(entity)
        elif type(entity) is DXFTagStorage:
            keep_unmarked_tags(entity)
        elif isinstance(entity, LWPolyline) and not entity.is_alive:
            file.census["LWPOLYLINE"] -= 1
            file.log.note(FRAME_REPLACED)
        elif isinstance(entity, Image) and not entity.is_alive:
            file.census["IMAGE"] -= 1
            file.log.note(IMAGE_NOT_LOADED)


def _expand_all_arrays(loader: Loader, file: ParsedFile) -> dict[DXFEntity, list[DXFEntity]]:
    """Apply `expand_arrays` to every block and layout, and return all that it returns."""
    copies = {}
    for block in loader.doc.blocks:
        repeats = [entity for entity in block if entity.DXFTYPE == REPEAT]
        try:
            copies.update(expand_arrays(block))
        except (DXFError, ArithmeticError) as error:
            start = loader.starts_by_entity()[repeats[0]]
            raise file.log.error(_ARRAY_FAILED, start, reason=str(error)) from error
    return copies


def _require_all_entities(loader: Loader, file: ParsedFile) -> None:
    """Refuse a file whose document has fewer entities of any type than its records stand for."""
    lost_types = file.census - census(loader.doc)
    if not lost_types:
        return
    kept = set(all_entities(loader.doc))
    for polyline in [entity for entity in kept if isinstance(entity, Polyline)]:
        kept.update(polyline.vertices)
    lost = [
        (start, entity.DXFTYPE)
        for entity, start in loader.starts_by_entity().items()
        if entity.DXFTYPE in lost_types and entity not in kept
    ]
    start, dxftype = min(lost)
    raise file.log.error(_ENTITY_LOST, start, dxftype=dxftype)
