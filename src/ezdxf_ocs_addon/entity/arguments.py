"""Checks the entities that a script hands to a public function."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TypeAlias

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.entities.dxfgroups import DXFGroup
from ezdxf.math import Matrix44

from ..errors import ArgumentTypeError

#: One entity, or a layout, a query or any other iterable of them.
Entities: TypeAlias = DXFEntity | Iterable[DXFEntity]


def as_entities(given: Entities) -> list[DXFEntity]:
    """Return a new list. Both can be iterated, but a polyline is one entity and a GROUP many."""
    if isinstance(given, DXFEntity) and not isinstance(given, DXFGroup):
        return [given]
    if isinstance(given, str | bytes | os.PathLike) or _holds_an_entity(given):
        raise wrong_type("entities are", given)
    try:
        iterator = iter(given)
    except TypeError:
        raise wrong_type("entities are", given) from None
    entities = list(iterator)
    if not all(issubclass(kind, DXFEntity) for kind in set(map(type, entities))):
        raise wrong_type("entities are", next(e for e in entities if not isinstance(e, DXFEntity)))
    return entities


def as_entity(given: DXFEntity) -> DXFEntity:
    if not isinstance(given, DXFEntity):
        raise wrong_type("one entity is", given)
    return given


def wrong_type(needed: str, given: object) -> ArgumentTypeError:
    """`needed` is such as "a layout is"."""
    is_from_a_file = any(word in needed for word in ("entit", "layout", "document"))
    if is_from_a_file and isinstance(given, Drawing):
        found = "a document: use doc.modelspace(), or another of its layouts"
    elif is_from_a_file and isinstance(given, str | bytes | os.PathLike):
        part = "" if "document" in needed else ".modelspace()"
        found = f"a name: read the file first, and use readfile(path){part}"
    elif "entit" in needed and _holds_an_entity(given):
        found = f"a {type(given).__name__}: its .entity is one, in the coordinates of its own block"
    elif "Matrix44" in needed and isinstance(getattr(given, "matrix", None), Matrix44):
        found = f"a {type(given).__name__}: use its .matrix"
    else:
        found = "None" if given is None else f"an object of type {type(given).__name__}"
    return ArgumentTypeError(f"{needed} needed, not {found}")


def _holds_an_entity(given: object) -> bool:
    """Such as a curve or a reference."""
    return isinstance(getattr(given, "entity", None), DXFEntity)
