"""The audit as JSON. Keys may be added; one is renamed or removed only with a new version."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

from ..findings import EntityRow, Finding
from .results import FileResult

SCHEMA_VERSION = 1

_ENTITY_KEYS = [field.name for field in fields(EntityRow)]
#: The keys of its entity that a finding repeats. They are null for a finding about the file.
_PLACE_KEYS = ("layout", "in_block", "position", "handle", "line", "type", "layer")


def render(results: Iterable[FileResult]) -> Iterator[str]:
    """Yield one JSON document in pieces, with a line for each file, so that none is kept."""
    yield f'{{"schema_version": {SCHEMA_VERSION}, "files": ['
    for index, result in enumerate(results):
        separator = ",\n" if index else "\n"
        yield separator + json.dumps(_file(result), allow_nan=False)
    yield "\n]}\n"


def _file(result: FileResult) -> dict[str, Any]:
    """Return a file's entry. It has the same keys whether or not the file could be read."""
    report = result.report
    return {
        "file": result.filename,
        "error": result.error,
        "version": report.version if report else None,
        "counts": report.counts if report else {},
        "findings": [_finding(finding) for finding in report.findings] if report else [],
        "entities": [_entity(row) for row in report.entities] if report else [],
    }


def _finding(finding: Finding) -> dict[str, Any]:
    place = {key: getattr(finding.entity, key, None) for key in _PLACE_KEYS}
    verdict = {"rule": finding.rule, "severity": finding.severity, "message": finding.message}
    return {**verdict, **place, "remedy": finding.remedy}


def _entity(row: EntityRow) -> dict[str, Any]:
    return {key: _finite_or_none(getattr(row, key)) for key in _ENTITY_KEYS}


def _finite_or_none(value: object) -> object:
    """Return None for an infinite number or NaN, which JSON cannot state, and else the value."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
