"""The audit as CSV, a row per entity. New columns are only ever added at the end."""

from __future__ import annotations

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...support.wording import printable
from .results import Audited, FileResult

COLUMNS = (
    "file",
    "layout",
    "in_block",
    "position",
    "handle",
    "line",
    "type",
    "layer",
    "kind",
    "extrusion_x",
    "extrusion_y",
    "extrusion_z",
    "orientation",
    "elevation",
    "legacy_elevation",
    "findings",
    "file_findings",
    "block_name",
)

#: A spreadsheet would run a cell that begins with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


def render(results: Iterable[FileResult]) -> Iterator[str]:
    """Yield the header, and then the rows of each file that could be read."""
    yield _as_csv([COLUMNS])
    for result in results:
        if result.report is not None:
            yield _as_csv(_rows(result.filename, result.report))


def _rows(filename: str, report: Audited) -> Iterator[tuple[object, ...]]:
    """Yield the values of `COLUMNS` for each entity."""
    # Rows cannot be hashed, so they go by their identity. That of None stands for the file.
    rules_by_row: defaultdict[int, list[str]] = defaultdict(list)
    for finding in report.findings:
        rules_by_row[id(finding.entity)].append(finding.rule)
    file_findings = _each_once(rules_by_row[id(None)])
    for row in report.entities:
        yield (
            filename,
            row.layout,
            int(row.in_block),
            row.position,
            row.handle,
            row.line,
            row.type,
            row.layer,
            row.kind,
            *row.extrusion,
            row.orientation,
            row.elevation,
            row.legacy_elevation,
            _each_once(rules_by_row.get(id(row), ())),
            file_findings,
            row.block_name,
        )


def _each_once(rule_names: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(rule_names))


def _as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    """Return a value in a form that a spreadsheet shows, and does not run."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return None  # "-inf" would be a formula
        return value + 0.0  # no negative zero
    if not isinstance(value, str):
        return value
    text = printable(str(value))
    # An apostrophe marks a cell as text. A real one is doubled, so that it reads back.
    needs_apostrophe = text.lstrip().startswith((*_FORMULA_STARTS, "'"))
    return f"'{text}" if needs_apostrophe else text
