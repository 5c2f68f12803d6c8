"""Reads a DXF file of any release."""

from __future__ import annotations

import os
from itertools import chain
from typing import IO

from ezdxf.document import Drawing
from ezdxf.entities import DXFTagStorage, Image, LWPolyline, Polyline
from ezdxf.lldxf.const import DXF12, DXF2007, DXFError
from ezdxf.tools.codepage import is_supported_encoding

from ..drawing.spaces import all_entities, census
from ..dxf.codes import REPEAT
from ..entity import provenance
from ..entity.provenance import Origin, set_origin
from ..entity.storage.access import Entity
from ..support.collector import collector_paused
from .legacy.elevation import settle_polyline
from .legacy.obsolete import expand_arrays
from .loading import Loader
from .parsing import ParsedFile, parse_file
from .repairs.markers import keep_unmarked_tags
from .repairs.structure import GRAPHIC_SECTIONS
from .tags.repair_log import PositionUnit

IMAGE_NOT_LOADED = "an IMAGE was not loaded, because the file does not say which picture it shows"


def readfile(path: str | os.PathLike[str], *, encoding: str | None = None) -> Drawing:
    """Read a DXF file of any version, ASCII or binary, into an ordinary ezdxf document.

    Heights in group 38 end up in z, and obsolete entities become current ones. `audit` lists
    all that was converted, repaired or guessed. `encoding` overrides the file's code page.

    Raises `ReadError` if the file cannot be read without a guess, `OSError` if not at all.
    """
    filename = os.fspath(path)
    with open(filename, "rb") as stream, collector_paused():
        doc, _ = load(parse_file(stream, filename, encoding))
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
    with collector_paused():
        doc, _ = load(
            parse_file(binary_stream, name if isinstance(name, str) else "<stream>", encoding)
        )
    return doc


def load(file: ParsedFile) -> tuple[Drawing, dict[Entity, list[Entity]]]:
    """Replace the records by entities. Return their document, and the copies by their ENDREP."""
    origin, log = file.origin, file.log
    loader = Loader(file.structure.sections, log)
    loader.load(file.header, file.version, file.free_handle)
    doc = loader.doc
    if log.unit is not PositionUnit.BYTE:
        origin.lines = loader.starts
    _, best_page, named, _ = file.encodings
    keeps_page = file.version >= DXF2007 and named is not None and is_supported_encoding(named)
    doc.encoding = str(named) if keeps_page else best_page
    finish(doc, origin)
    _settle_entities(doc, file)
    copies = _expand_arrays(loader, file) if origin.converted[REPEAT] else {}
    _require_all_entities(loader, file)
    origin.remarks = log.remarks()
    return doc, copies


def finish(doc: Drawing, origin: Origin) -> None:
    """Make up for having told ezdxf another version than the file declares."""
    if any(table.head.dxf.handle is None for table in doc.tables.tables()):
        doc.tables.create_table_handles()
    doc._loaded_dxfversion = origin.version or DXF12
    set_origin(doc, origin)


def _settle_entities(doc: Drawing, file: ParsedFile) -> None:
    blocks, entities = (file.structure.sections.get(name, []) for name in GRAPHIC_SECTIONS)
    entity: Entity
    for entity in chain(blocks, entities):
        if isinstance(entity, Polyline):
            settle_polyline(entity)
        elif type(entity) is DXFTagStorage:
            keep_unmarked_tags(entity)
        elif isinstance(entity, LWPolyline) and not entity.is_alive:
            file.census["LWPOLYLINE"] -= 1
            file.log.note("ezdxf replaced the LWPOLYLINE around an MTEXT by its frame flag")
        elif isinstance(entity, Image) and not entity.is_alive:
            file.census["IMAGE"] -= 1
            file.log.note(provenance.IMAGE_NOT_LOADED())
    loaded = set(map(id, blocks))
    file.origin.added_blocks = {
        block.name
        for block in doc.blocks
        if id(block.block) not in loaded and len(block) and not block.is_any_layout
    }


def _expand_arrays(loader: Loader, file: ParsedFile) -> dict[Entity, list[Entity]]:
    copies = {}
    for block in loader.doc.blocks:
        starts = [entity for entity in block if entity.DXFTYPE == REPEAT]
        try:
            copies.update(expand_arrays(block))
        except (DXFError, ArithmeticError) as error:
            cause = f"this REPEAT array, or a later one, cannot be expanded: {error}"
            raise file.log.error(cause, loader.places()[starts[0]]) from error
    return copies


def _require_all_entities(loader: Loader, file: ParsedFile) -> None:
    if not (lost := file.census - census(loader.doc)):
        return
    kept = set(all_entities(loader.doc))
    kept.update(*(entity.vertices for entity in kept if isinstance(entity, Polyline)))
    start, dxftype = min(
        (start, entity.DXFTYPE)
        for entity, start in loader.places().items()
        if entity.DXFTYPE in lost and entity not in kept
    )
    cause = f"ezdxf would lose this {dxftype}; check the pointers to it, and its block's name"
    raise file.log.error(cause, start)
