"""The audit as one self-contained page, without scripts. `report.html.jinja` has its markup."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import NamedTuple

import jinja2

from ...curves.svg import page_head
from ...support.wording import counted, printable
from ..findings import EntityRow, Finding
from ..rules import Rule, by_rule
from .results import CLEAN, FileResult
from .svg import PlanPicture, pictures
from .totals import COUNT_TITLES, Totals

_FINDINGS_PER_RULE = 200
#: The characters that a page's plans may take together. The least troubled files give theirs up.
_PLAN_BUDGET = 30_000_000


class _RuleFindings(NamedTuple):
    """A file's findings under one rule and remedy: how many there are, and the first of them."""

    rule: Rule
    total: int
    listed: list[Finding]


class _FileSection:
    """What the page shows of one file. It keeps no more, so that a large archive fits in memory."""

    def __init__(self, result: FileResult, number: int) -> None:
        #: Counts the files from 1, in the order of the audit. Links to the section use it.
        self.number = number
        self.name = result.filename
        self.error = result.error
        self.grade = result.grade
        self.rank = result.rank
        self.verdict = result.verdict
        self.description = result.description
        self.types = Totals(result).types
        findings = result.report.findings if result.report else ()
        self.groups = [
            _RuleFindings(rule, len(group), group[:_FINDINGS_PER_RULE])
            for rule, group in by_rule(findings)
        ]

        rows = self._listed_rows()
        handles = list(rows)
        self.pictures: list[PlanPicture] = pictures(result.plan, handles) if result.plan else []
        #: For each entity that a picture can highlight, by handle: that highlight's number, and
        #: the entity's row.
        self.highlights: dict[str, tuple[int, EntityRow]] = {}
        for picture in self.pictures:
            for highlight in picture.shapes:
                handle = handles[highlight.number]
                self.highlights[handle] = (highlight.number, rows[handle])
        #: Whether the plan lacks entities, as the drawing is too large.
        self.is_partial = bool(result.plan and result.plan.is_partial)
        #: False once the pictures were given up for those of other files.
        self.has_room = True

    def _listed_rows(self) -> dict[str, EntityRow]:
        """Return the row of each entity that has a listed finding, by its handle."""
        rows = (finding.entity for group in self.groups for finding in group.listed)
        return {row.handle: row for row in rows if row is not None and row.handle}

    @property
    def weight(self) -> int:
        """Roughly how many characters its pictures add to the page."""
        return sum(picture.weight for picture in self.pictures)

    def drop_pictures(self) -> None:
        self.pictures = []
        self.highlights = {}
        self.has_room = False


class _PlanBudget:
    """Keeps the plans of a page within `_PLAN_BUDGET`, while files are added one by one."""

    def __init__(self) -> None:
        self._weight = 0
        #: A heap of the sections that have pictures. The least troubled, then the last, is on top.
        self._with_pictures: list[tuple[list[int], int, _FileSection]] = []

    def add(self, section: _FileSection) -> None:
        """Count a section's pictures in, and drop others as needed. One file always keeps its."""
        if not section.pictures:
            return
        reversed_rank = [-part for part in section.rank]
        heapq.heappush(self._with_pictures, (reversed_rank, -section.number, section))
        self._weight += section.weight
        while self._weight > _PLAN_BUDGET and len(self._with_pictures) > 1:
            _, _, least_troubled = heapq.heappop(self._with_pictures)
            self._weight -= least_troubled.weight
            least_troubled.drop_pictures()


def render(results: Iterable[FileResult]) -> Iterator[str]:
    """Return the page's text in parts. Of several files, the clean ones are only listed."""
    totals = Totals()
    budget = _PlanBudget()
    sections = []
    for number, result in enumerate(results, 1):
        totals.add(result)
        section = _FileSection(result, number)
        budget.add(section)
        sections.append(section)
    sections.sort(key=lambda section: section.rank)  # the worst first

    is_many = len(sections) > 1
    numbers = {number for section in sections for number, _ in section.highlights.values()}
    return _template().generate(
        totals=totals,
        is_many=is_many,
        files=[section for section in sections if not (is_many and section.grade == CLEAN)],
        clean=[section for section in sections if is_many and section.grade == CLEAN],
        highlight_numbers=sorted(numbers),
    )


def _template() -> jinja2.Template:
    """Return the page's template, which escapes every value that it prints."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_printable,
    )
    source = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    helpers = {"titles": list(COUNT_TITLES.values()), "counted": counted, "page_head": page_head}
    return environment.from_string(source, helpers)


def _as_printable(value: object) -> object:
    """Return a value with its control characters spelt out, unless it is markup from a macro."""
    return value if hasattr(value, "__html__") else printable(str(value))
