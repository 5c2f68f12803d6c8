"""The audit as one self-contained page, without scripts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import Any

import jinja2

from ...support.wording import counted, printable
from ..report import Severity
from ..rules import by_rule
from .results import FileResult
from .svg import pictures
from .totals import COUNT_TITLES, Totals

_FINDINGS_PER_RULE = 200
#: Once a page's plans are this many characters long, further files get none.
_PLAN_BUDGET = 30_000_000


def render(results: Iterable[FileResult]) -> Iterator[str]:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(str(value)),
    )
    source = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    files, room = [], _PLAN_BUDGET
    for result in results:
        files.append(_digest(result, with_plan=room > 0))
        layers = (layer for view in files[-1]["pictures"] for layer in view.paths.values())
        room -= sum(len(path) for layer in layers for path in layer)
    return environment.from_string(source).generate(
        files=files, titles=COUNT_TITLES.values(), severities=list(Severity), counted=counted
    )


def _digest(result: FileResult, *, with_plan: bool) -> dict[str, Any]:
    """Keep only what the page shows, so that a large archive fits in memory."""
    report, plan = result.report, result.plan
    if report is None:
        return {"name": result.filename, "error": result.error, "pictures": []}
    return {
        "name": result.filename,
        "error": None,
        "version": report.version,
        "entities": len(report.entities),
        "summary": Totals(result).types,
        "severities": Counter(finding.severity for finding in report.findings),
        "groups": [
            (rule, len(findings), findings[:_FINDINGS_PER_RULE])
            for rule, findings in by_rule(report.findings)
        ],
        "pictures": pictures(plan.sketch) if plan and with_plan else [],
        "has_room": with_plan,
        "is_partial": bool(plan and plan.is_partial),
    }
