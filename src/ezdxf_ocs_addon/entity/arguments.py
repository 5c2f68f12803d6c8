"""Checks the arguments that a script hands to a public function, and says what to give instead."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from enum import Enum
from typing import TypeAlias, TypeVar

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DimStyleOverride, DXFEntity
from ezdxf.entities.dxfgroups import DXFGroup
from ezdxf.math import Matrix44

from ..errors import ArgumentTypeError
from ..maths.arrays import Integers

_Item = TypeVar("_Item")

#: One entity, or a layout, a query or any other iterable of them.
Entities: TypeAlias = DXFEntity | Iterable[DXFEntity]


class Needed(Enum):
    """What an argument has to be. The value opens the message for one that is something else."""

    ENTITY = "one entity is"
    ENTITIES = "entities are"
    LAYOUT = "a layout or block is"
    DOCUMENT = "a document is"
    DOCUMENT_OR_PATH = "a document or a path is"
    BLOCK_NAME = "a block's name is"
    MATRIX = "a Matrix44 is"
    PREDICATE = "a function that tells what to keep is"


def as_entity(given: DXFEntity) -> DXFEntity:
    """Return the argument if it is one entity, or raise `ArgumentTypeError`."""
    if not isinstance(given, DXFEntity):
        raise wrong_type(Needed.ENTITY, given)
    return given


def as_entities(given: Entities) -> list[DXFEntity]:
    """Return the argument as a new list of entities, or raise `ArgumentTypeError`.

    A polyline is one entity, though it can be iterated. A GROUP stands for its members.
    """
    if isinstance(given, DXFEntity) and not isinstance(given, DXFGroup):
        return [given]
    if _is_file_name(given) or _holds_an_entity(given):
        raise wrong_type(Needed.ENTITIES, given)
    try:
        iterator = iter(given)
    except TypeError:
        raise wrong_type(Needed.ENTITIES, given) from None
    entities = list(iterator)
    classes = set(map(type, entities))  # far fewer to test than there are entities
    if not all(issubclass(each, DXFEntity) for each in classes):
        first_other = next(each for each in entities if not isinstance(each, DXFEntity))
        raise wrong_type(Needed.ENTITIES, first_other)
    return entities


def indices_where(predicate: Callable[[_Item], object], items: Iterable[_Item]) -> Integers:
    """Return the indices of the items that a script's function accepts.

    Anything but a function raises `ArgumentTypeError`.
    """
    if not callable(predicate):
        raise wrong_type(Needed.PREDICATE, predicate)
    return np.array([index for index, item in enumerate(items) if predicate(item)], np.intp)


def wrong_type(needed: Needed, given: object) -> ArgumentTypeError:
    """Return the error for an argument that is not what is `needed`.

    >>> print(wrong_type(Needed.DOCUMENT, "plan.dxf"))
    a document is needed, not a name: read the file first, and use readfile(path)
    """
    return ArgumentTypeError(f"{needed.value} needed, not {_described(given, needed)}")


def _described(given: object, needed: Needed) -> str:
    """Return what `given` is and, after a common mistake, how to get what is needed from it."""
    class_name = type(given).__name__
    needs_entities = needed in (Needed.ENTITY, Needed.ENTITIES)
    if needs_entities or needed is Needed.LAYOUT:
        if isinstance(given, Drawing):
            return "a document: use doc.modelspace(), or another of its layouts"
        if _is_file_name(given):
            return "a name: read the file first, and use readfile(path).modelspace()"
    if needed is Needed.DOCUMENT and _is_file_name(given):
        return "a name: read the file first, and use readfile(path)"
    if needs_entities and _holds_an_entity(given):
        return f"a {class_name}: its .entity is one, in the coordinates of its own block"
    if needs_entities and isinstance(given, DimStyleOverride):  # from ezdxf's `add_linear_dim`
        return f"a {class_name}: use its .dimension"
    if needed is Needed.MATRIX and isinstance(getattr(given, "matrix", None), Matrix44):
        return f"a {class_name}: use its .matrix"
    return "None" if given is None else f"an object of type {class_name}"


def _is_file_name(given: object) -> bool:
    return isinstance(given, str | bytes | os.PathLike)


def _holds_an_entity(given: object) -> bool:
    """Tell whether `given` has an `.entity`, as a `Curve` and a `Reference` do."""
    return isinstance(getattr(given, "entity", None), DXFEntity)
