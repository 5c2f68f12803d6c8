"""`register` and `unregister`: the only code that patches ezdxf.

A patch is either an accessor, which is a new method on one of ezdxf's classes, or a wrapper
that sends calls to one of its functions through a hook of `reading.hooks`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Polyline, factory
from ezdxf.graphicsfactory import CreatorInterface

from .entity.info import ocs_info
from .entity.typed_views import wcs
from .errors import AttributeNameError
from .reading import hooks


class _LazyLayoutAccessor:
    """Stands for `wcs_layout` as a method, and imports it when that is first looked up.

    It needs much geometry that a script which only reads has no use for. The lookup returns the
    function itself, so `help(layout.wcs)` shows its docstring.
    """

    def __get__(self, layout: CreatorInterface | None, owner: type | None = None) -> Any:
        from .editing.world_layout import wcs_layout

        return wcs_layout.__get__(layout, owner)


class _Accessor(NamedTuple):
    """A method that `register` adds to a class of ezdxf."""

    owner: type
    name: str
    method: object
    #: The public function that does the same without `register`.
    function_name: str


_ACCESSORS = (
    _Accessor(DXFEntity, "wcs", wcs, "wcs"),
    _Accessor(DXFEntity, "ocs_info", ocs_info, "ocs_info"),
    # The base of all layouts and blocks.
    _Accessor(CreatorInterface, "wcs", _LazyLayoutAccessor(), "wcs_layout"),
)

#: The original of a patch whose owner lacked the attribute, or only inherited it.
_ABSENT = object()


class _Patch(NamedTuple):
    """One attribute of a class or module that was set, and what it was before."""

    owner: object
    name: str
    original: object
    replacement: object


#: Those in force. The lock guards this list and the next set.
_patches: list[_Patch] = []
#: Who wants the patches: a token for each open `registered` block, and one for `register`.
_holders: set[object] = set()
_lock = threading.RLock()


def register() -> None:
    """Attach `entity.wcs()`, `entity.ocs_info()` and `layout.wcs()`; make ezdxf keep group 38.

    A second call does nothing. If another package has taken one of the names, this raises an
    `OCSError` and changes nothing.
    """
    _hold_patches(holder=register)


def unregister() -> None:
    """Undo `register`. A patch that someone else has since wrapped stays, and does nothing."""
    with _lock:
        _holders.clear()
        while _patches:
            owner, name, original, replacement = _patches.pop()
            if vars(owner).get(name) is not replacement:
                continue
            if original is _ABSENT:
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
    _hold_patches(holder)
    try:
        yield
    finally:
        with _lock:
            _holders.discard(holder)
            if not _holders:
                unregister()


def _hold_patches(holder: object) -> None:
    """Patch ezdxf unless that has been done, and note that `holder` wants it to stay so."""
    from ezdxf.addons import iterdxf  # importing ezdxf's add-ons is slow

    with _lock:
        if not _patches:
            for accessor in _ACCESSORS:
                _require_free_name(accessor)
            for accessor in _ACCESSORS:
                _patch(accessor.owner, accessor.name, accessor.method)
            _hook(Drawing, "_load_section_dict", hooks.load_sections)
            _hook(factory, "load", hooks.load_entity)
            _hook(Polyline, "link_seqend", hooks.link_seqend)
            _hook(iterdxf, "_requested_types", hooks.requested_types)
            _hook(iterdxf, "binary_tagger", hooks.tags_to_the_end)
        _holders.add(holder)


def _require_free_name(accessor: _Accessor) -> None:
    """Refuse an accessor whose name its class, or any subclass, has for something else."""
    classes = [accessor.owner]
    for cls in classes:  # the list grows until it has all descendants
        classes.extend(cls.__subclasses__())
        if vars(cls).get(accessor.name, accessor.method) is not accessor.method:
            raise AttributeNameError(
                f"{cls.__name__}.{accessor.name} already exists; "
                f"call the function {accessor.function_name}() instead"
            )


def _patch(owner: object, name: str, replacement: object) -> None:
    """Set an attribute of a class or module, so that `unregister` can restore it."""
    _patches.append(_Patch(owner, name, vars(owner).get(name, _ABSENT), replacement))
    setattr(owner, name, replacement)


def _hook(owner: object, name: str, hook: Callable[..., Any]) -> None:
    """Replace a function by a wrapper that calls `hook` with that function and its arguments."""
    original = getattr(owner, name)

    @wraps(original)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        # The wrapper outlives `unregister` if someone else has wrapped it in turn.
        if _patches and not hooks.hooks_bypassed.get():
            return hook(original, *args, **kwargs)
        return original(*args, **kwargs)

    _patch(owner, name, wrapper)
