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
    *("file", "layout", "in_block", "position", "handle", "line", "type", "layer", "kind"),
    *("extrusion_x", "extrusion_y", "extrusion_z", "orientation", "elevation", "legacy_elevation"),
    *("findings", "file_findings", "block_name"),
)


def render(results: Iterable[FileResult]) -> Iterator[str]:
    yield _as_csv([COLUMNS])
    for result in results:
        if result.report is not None:
            yield _as_csv(_rows(result.filename, result.report))


def _rows(filename: str, report: Audited) -> Iterator[tuple[object, ...]]:
    rules: defaultdict[int, dict[str, None]] = defaultdict(dict)
    for finding in report.findings:
        rules[id(finding.entity)][finding.rule] = None
    for row in report.entities:
        yield (
            *(filename, row.layout, int(row.in_block), row.position, row.handle, row.line),
            *(row.type, row.layer, row.kind, *row.extrusion, row.orientation),
            *(row.elevation, row.legacy_elevation),
            *(" ".join(rules.get(id(owner), ())) for owner in (row, None)),
            row.block_name,
        )


def _as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # "-inf" would be a formula
    if not isinstance(value, str):
        return value
    text = printable(str(value))
    # A spreadsheet would run the first four; a real apostrophe is doubled, so that it reads back.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text
