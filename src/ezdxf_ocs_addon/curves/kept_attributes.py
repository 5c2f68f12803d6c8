"""Keeps entities' attributes for a result that must still answer once they have been deleted.

A script may ask for curves or references, explode the blocks, and only then look at the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity


class KeptAttributes:
    """The `dxf` namespaces and documents of some entities, which deleting takes from them.

    Nothing is copied, and the tables to look them up in are made only when first needed.
    """

    def __init__(self, entities: Sequence[DXFEntity]) -> None:
        self._entities = entities
        self._namespaces = [entity.dxf for entity in entities]
        self._docs = [entity.doc for entity in entities]

    def attributes(self, entity: DXFEntity) -> dict[str, Any]:
        """Return the DXF attributes that are set on one of the entities."""
        return self._attributes_by_entity[entity]

    def document(self, entity: DXFEntity) -> Drawing | None:
        """Return the document that one of the entities is or was in."""
        return self._document_by_entity[entity]

    def documents(self) -> set[Drawing | None]:
        """Return all documents that the entities are or were in."""
        return set(self._docs)

    @cached_property
    def _attributes_by_entity(self) -> dict[DXFEntity, dict[str, Any]]:
        return dict(zip(self._entities, map(vars, self._namespaces), strict=True))

    @cached_property
    def _document_by_entity(self) -> dict[DXFEntity, Drawing | None]:
        return dict(zip(self._entities, self._docs, strict=True))
