"""`register` and `unregister`: the only code that patches ezdxf."""

from __future__ import annotations

import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from itertools import chain
from types import FrameType
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Polyline, factory
from ezdxf.graphicsfactory import CreatorInterface
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from .dxf import versions
from .dxf.codes import ENDREP, LINE_3D
from .dxf.markers import SUBCLASSES
from .editing.world_layout import wcs_layout
from .entity.info import ocs_info
from .entity.provenance import NO_HISTORY, Origin, origin_of, set_history, set_origin
from .entity.typed_views import wcs
from .errors import AttributeNameError, OCSWarning
from .reading.bypass import hooks_bypassed
from .reading.legacy.elevation import ELEVATION, apply_elevation, settle_polyline
from .reading.legacy.obsolete import converted_line
from .reading.reader import finish
from .reading.repairs.attributes import move_text_groups
from .reading.repairs.markers import lacks_markers, misled_by_markers, version_to_load, with_markers
from .reading.repairs.mtext import settle_direction

_ACCESSORS: list[tuple[type, str, Callable[..., Any]]] = [
    (DXFEntity, "wcs", wcs),
    (DXFEntity, "ocs_info", ocs_info),
    (CreatorInterface, "wcs", wcs_layout),  # the base of all layouts and blocks
]
_INHERITED = object()


class _Patch(NamedTuple):
    owner: Any
    name: str
    original: Any
    replacement: Any


_patches: list[_Patch] = []
_lock = threading.RLock()
#: Who wants the patches: a token for each open `registered` block, and one for `register`.
_holders: set[object] = set()


def register() -> None:
    """Attach `entity.wcs()`, `entity.ocs_info()` and `layout.wcs()`; make ezdxf keep group 38.

    A second call does nothing. If another package has taken one of the names, this raises an
    `OCSError` and changes nothing.
    """
    _hold(register)


def _hold(holder: object) -> None:
    from ezdxf.addons import iterdxf  # importing ezdxf's add-ons is slow

    with _lock:
        if _patches:
            _holders.add(holder)
            return
        for accessor in _ACCESSORS:
            _require_free_name(*accessor)
        _holders.add(holder)
        for accessor in _ACCESSORS:
            _patch(*accessor)
        for owner, name, hook in (
            (factory, "load", _load_entity),
            (Polyline, "link_seqend", _link_seqend),
            (Drawing, "_load_section_dict", _load_sections),
            (iterdxf, "_requested_types", _requested_types),
            (iterdxf, "binary_tagger", _tags_to_the_end),
        ):
            _patch(owner, name, _hooked(getattr(owner, name), hook))


def unregister() -> None:
    """Undo `register`. A patch that someone else has since wrapped stays, and does nothing."""
    with _lock:
        _holders.clear()
        while _patches:
            owner, name, original, replacement = _patches.pop()
            if vars(owner).get(name) is not replacement:
                continue
            if original is _INHERITED:
                delattr(owner, name)
            else:
                setattr(owner, name, original)


@contextmanager
def registered() -> Iterator[None]:
    """Register for one `with` block, and leave things as they were.

    Blocks may overlap, in any threads: ezdxf is restored when the last one ends.

    >>> import ezdxf
    >>> line = ezdxf.new().modelspace().add_line((0, 0), (1, 0))
    >>> with registered():
    ...     print(line.ocs_info().kind)
    WCS
    """
    holder = object()
    _hold(holder)
    try:
        yield
    finally:
        with _lock:
            _holders.discard(holder)
            if not _holders:
                unregister()


def _require_free_name(base: type, name: str, accessor: Callable[..., Any]) -> None:
    classes = [base]
    for cls in classes:
        classes.extend(cls.__subclasses__())
        if vars(cls).get(name, accessor) is not accessor:
            raise AttributeNameError(
                f"{cls.__name__}.{name} already exists; "
                f"call the function {accessor.__name__}() instead"
            )


def _patch(owner: Any, name: str, replacement: Any) -> None:
    _patches.append(_Patch(owner, name, vars(owner).get(name, _INHERITED), replacement))
    setattr(owner, name, replacement)


def _hooked(original: Callable[..., Any], hook: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(original)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        if _patches and not hooks_bypassed.get():
            return hook(original, *args, **kwargs)
        return original(*args, **kwargs)

    return wrapper


def _load_entity(load: Callable[..., Any], tags: ExtendedTags, doc: Drawing | None = None) -> Any:
    groups: list[Any] = tags.subclasses
    dxftype = groups[0][0]._value
    if was_3d_line := dxftype == LINE_3D:
        dxftype, groups[0][0] = "LINE", DXFTag(0, "LINE")
    elif dxftype == ENDREP:
        message = "ezdxf leaves a REPEAT array unexpanded; ezdxf_ocs_addon.readfile expands it"
        warnings.warn(message, OCSWarning, stacklevel=2)
    markers = len(groups) - 1
    if not markers:
        history = apply_elevation(dxftype, groups, holds=True)
        if history is not NO_HISTORY and doc is not None and doc.is_loading:
            _ensure_handle(groups[0], doc)
    elif dxftype != "LWPOLYLINE" and ELEVATION in [tag._code for part in groups for tag in part]:
        is_old = versions.is_r12_or_older(_file_version(doc, sys._getframe()))
        history = apply_elevation(dxftype, groups, holds=is_old)
    else:
        history = NO_HISTORY
    if dxftype in SUBCLASSES and lacks_markers(dxftype, markers, tags):
        tags = ExtendedTags(with_markers(dxftype, tags))
    elif markers and doc is not None and misled_by_markers(dxftype, markers, doc.dxfversion):
        tags.flatten_subclasses()
    elif markers > 2 and dxftype in ("ATTRIB", "ATTDEF"):
        move_text_groups(groups[2], groups[3], _file_version(doc, sys._getframe()) or "")
    entity = load(tags, doc)
    if dxftype == "MTEXT":
        settle_direction(entity, tags)
    if was_3d_line:
        history = converted_line(history)
    if history is not NO_HISTORY:
        set_history(entity, history)
    return entity


def _ensure_handle(tags: list[DXFTag], doc: Drawing) -> None:
    """ezdxf would give it the same handle, but slowly. The time saved pays for the rule."""
    if 5 not in [tag._code for tag in tags]:
        tags.insert(1, DXFTag(5, doc.entitydb.next_handle()))


def _file_version(doc: Drawing | None, frame: FrameType | None) -> str | None:
    if doc is not None:
        origin = origin_of(doc) if doc.is_loading else None
        return doc.dxfversion if origin is None else origin.version
    # iterdxf passes no document, and its three readers keep the version in a local each.
    while frame is not None and frame.f_globals["__name__"] != "ezdxf.addons.iterdxf":
        frame = frame.f_back
    local = {} if frame is None else frame.f_locals
    version = (
        getattr(local.get("self"), "dxfversion", None)
        or getattr(local.get("info"), "version", None)
        or local.get("version")
    )
    return version if isinstance(version, str) else versions.WRITABLE[-1]


def _link_seqend(link: Callable[..., None], polyline: Polyline, seqend: DXFEntity) -> None:
    is_loading = polyline.doc is None or polyline.doc.is_loading
    link(polyline, seqend)
    if is_loading and len(polyline):
        settle_polyline(polyline)


def _load_sections(load: Callable[..., None], doc: Drawing, sections: dict[str, Any]) -> None:
    header: list[DXFTag] = next(iter(sections.get("HEADER", ())), [])
    places = [index for index, tag in enumerate(header[:-1], 1) if tag.value == "$ACADVER"]
    origin = Origin(str(header[places[-1]].value) if places else None)
    if versions.is_r12_or_older(origin.version):  # ezdxf takes AC2.10 for a version of the future
        records = chain(sections.get("BLOCKS", ()), sections.get("ENTITIES", ()))
        version = version_to_load(origin.version, records)
        if header or version != DXF12:
            header = header or [DXFTag(0, "SECTION"), DXFTag(2, "HEADER")]
            sections["HEADER"] = [Tags([*header, DXFTag(9, "$ACADVER"), DXFTag(1, version)])]
    set_origin(doc, origin)
    load(doc, sections)
    finish(doc, origin)


def _tags_to_the_end(tagger: Callable[..., Any], *args: Any, **options: Any) -> Iterator[DXFTag]:
    """`single_pass_modelspace` loads a record when it meets the next, so never the last one."""
    for tag in tagger(*args, **options):
        if tag._code == 0 and tag._value == "ENDSEC":
            yield DXFTag(0, "")
        yield tag


def _requested_types(request: Callable[..., set[str]], types: Any) -> set[str]:
    requested = request(types)
    return requested | {LINE_3D} if "LINE" in requested else requested
