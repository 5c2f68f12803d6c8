"""What `register()` makes ezdxf's own loaders do: keep group 38, read a 3DLINE, and so on.

A hook wraps one function of ezdxf. It is called with that function, and then with its arguments.
The rules are those of the add-on's reader, but a hook sees only one record at a time, and has no
log for its repairs. `plugin` installs the hooks.

Every script that registers imports this module, so it must not import the whole reader.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from types import FrameType
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Polyline
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from ..dxf.codes import ATTRIBUTES, ELEVATION, ENDREP, LINE_3D
from ..dxf.markers import SUBCLASSES
from ..dxf.versions import WRITABLE, is_r12_or_older
from ..entity.provenance import NO_HISTORY, History, Origin, origin_of, set_history, set_origin
from ..errors import OCSWarning
from .legacy.elevation import apply_elevation, settle_polyline
from .legacy.obsolete import converted_line
from .repairs.markers import lacks_markers, misled_by_markers, version_to_load, with_markers
from .repairs.texts import move_text_groups, settle_direction

_HANDLE = 5

#: While this is true, in one thread or task, ezdxf's functions run without their hooks.
hooks_bypassed = ContextVar("hooks_bypassed", default=False)


@contextmanager
def plain_ezdxf() -> Iterator[None]:
    """Let the `with` block use ezdxf's loaders as they are without the add-on.

    The add-on's reader has applied the rules already, and a check must not rest on them. Other
    threads keep the hooks.
    """
    token = hooks_bypassed.set(True)
    try:
        yield
    finally:
        hooks_bypassed.reset(token)


def load_sections(load: Callable[..., None], doc: Drawing, sections: dict[str, Any]) -> None:
    """Hook of `Drawing._load_section_dict`: keep the file's version, and raise it if need be.

    ezdxf would take an early version such as AC2.10 for one of the future.
    """
    header: Sequence[DXFTag] = next(iter(sections.get("HEADER", ())), [])
    origin = Origin(_declared_version(header))
    if is_r12_or_older(origin.version):
        records = chain(sections.get("BLOCKS", ()), sections.get("ENTITIES", ()))
        version = version_to_load(origin.version, records)
        if header or version != DXF12:  # without a header, ezdxf assumes Release 12
            header = header or [DXFTag(0, "SECTION"), DXFTag(2, "HEADER")]
            sections["HEADER"] = [Tags([*header, DXFTag(9, "$ACADVER"), DXFTag(1, version)])]
    set_origin(doc, origin)  # for `load_entity`
    load(doc, sections)
    finish_document(doc, origin)


def _declared_version(header: Sequence[DXFTag]) -> str | None:
    """Return the value of the last `$ACADVER` among a header's tags, or None."""
    for index in reversed(range(len(header) - 1)):
        if header[index].value == "$ACADVER":
            return str(header[index + 1].value)
    return None


def finish_document(doc: Drawing, origin: Origin) -> None:
    """Give a loaded document its origin, and make up for a version that was raised.

    The add-on's own reader ends with this too. ezdxf gives the tables handles only in Release 12,
    and would report the raised version as the one that it loaded.
    """
    if any(table.head.dxf.handle is None for table in doc.tables.tables()):
        doc.tables.create_table_handles()
    doc._loaded_dxfversion = origin.version or DXF12
    set_origin(doc, origin)


def load_entity(
    load: Callable[..., DXFEntity], tags: ExtendedTags, doc: Drawing | None = None
) -> DXFEntity:
    """Hook of `factory.load`: apply the reader's rules to one record, and return its entity."""
    subclasses = tags.subclasses
    dxftype = subclasses[0][0]._value
    if was_3d_line := dxftype == LINE_3D:
        dxftype = "LINE"
        subclasses[0][0] = DXFTag(0, dxftype)
    elif dxftype == ENDREP:
        message = "ezdxf leaves a REPEAT array unexpanded; ezdxf_ocs_addon.readfile expands it"
        warnings.warn(message, OCSWarning, stacklevel=2)

    history = _apply_any_elevation(dxftype, subclasses, doc)

    marker_count = len(subclasses) - 1
    if dxftype in SUBCLASSES and lacks_markers(dxftype, marker_count, tags):
        tags = ExtendedTags(with_markers(dxftype, tags))
    elif doc is not None and misled_by_markers(dxftype, marker_count, doc.dxfversion):
        tags.flatten_subclasses()
    elif marker_count > 2 and dxftype in ATTRIBUTES:
        move_text_groups(subclasses[2], subclasses[3], _file_version(doc) or "")

    entity = load(tags, doc)
    if dxftype == "MTEXT":
        settle_direction(entity, tags)
    if was_3d_line:
        history = converted_line(history)
    if history is not NO_HISTORY:
        set_history(entity, history)
    return entity


def _apply_any_elevation(dxftype: str, subclasses: list[Tags], doc: Drawing | None) -> History:
    """Apply a record's group 38. The file's version is looked up only where it matters."""
    if len(subclasses) == 1:  # without markers, the group is a height in any version
        history = apply_elevation(dxftype, subclasses, is_height=True)
        if history is not NO_HISTORY and doc is not None and doc.is_loading:
            _provide_handle(subclasses[0], doc)
        return history
    if dxftype != "LWPOLYLINE" and ELEVATION in [tag._code for tags in subclasses for tag in tags]:
        return apply_elevation(dxftype, subclasses, is_height=is_r12_or_older(_file_version(doc)))
    return NO_HISTORY


def _provide_handle(tags: Tags, doc: Drawing) -> None:
    """Add the handle that ezdxf would give a record, but slowly. That pays for the rule's time."""
    if _HANDLE not in [tag._code for tag in tags]:
        tags.insert(1, DXFTag(_HANDLE, doc.entitydb.next_handle()))


def _file_version(doc: Drawing | None) -> str | None:
    """Return the version that the file being loaded declares, or None if it declares none."""
    if doc is None:
        return _version_in_iterdxf()
    origin = origin_of(doc) if doc.is_loading else None
    return doc.dxfversion if origin is None else origin.version


def _version_in_iterdxf() -> str:
    """Return the version of the file that `iterdxf` is reading; for other callers, the newest.

    It loads entities without a document, and each of its three readers keeps the version in
    another local variable. So this looks up the stack for one of them.
    """
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals["__name__"] != "ezdxf.addons.iterdxf":
        frame = frame.f_back
    variables = {} if frame is None else frame.f_locals
    version = (
        getattr(variables.get("self"), "dxfversion", None)  # in `opendxf`
        or getattr(variables.get("info"), "version", None)  # in `modelspace`
        or variables.get("version")  # in `single_pass_modelspace`
    )
    return version if isinstance(version, str) else WRITABLE[-1]


def link_seqend(link: Callable[..., None], polyline: Polyline, seqend: DXFEntity) -> None:
    """Hook of `Polyline.link_seqend`: settle a polyline's height, once it has all its vertices."""
    is_loading = polyline.doc is None or polyline.doc.is_loading
    link(polyline, seqend)
    if is_loading and len(polyline):
        settle_polyline(polyline)


def requested_types(request: Callable[..., set[str]], types: Iterable[str] | None) -> set[str]:
    """Hook of `iterdxf._requested_types`: whoever asks for lines also gets each 3DLINE."""
    requested = request(types)
    return requested | {LINE_3D} if "LINE" in requested else requested


def tags_to_the_end(
    tagger: Callable[..., Iterable[DXFTag]], *args: Any, **options: Any
) -> Iterator[DXFTag]:
    """Hook of `iterdxf.binary_tagger`: put an empty record before each ENDSEC.

    `single_pass_modelspace` loads a record only when it meets the next, so never the last one.
    """
    for tag in tagger(*args, **options):
        if tag._code == 0 and tag._value == "ENDSEC":
            yield DXFTag(0, "")
        yield tag
