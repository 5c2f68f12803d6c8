"""The audit as one self-contained page, without scripts."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import NamedTuple

import jinja2

from ...support.wording import counted, printable
from ..findings import Finding
from ..rules import Rule, by_rule
from .results import CLEAN, FileResult
from .svg import PlanPicture, pictures
from .totals import COUNT_TITLES, Totals

_FINDINGS_PER_RULE = 200
#: The characters that a page's plans may take together. The least troubled files give theirs up.
_PLAN_BUDGET = 30_000_000


class _Group(NamedTuple):
    rule: Rule
    total: int
    listed: list[Finding]


class _File:
    """Only what the page shows of a file, so that a large archive fits in memory."""

    def __init__(self, result: FileResult, number: int) -> None:
        self.number, self.name, self.error = number, result.filename, result.error
        self.grade, self.rank = result.grade, result.rank
        self.verdict, self.description = result.verdict, result.description
        self.types = Totals(result).types
        self.groups = [
            _Group(rule, len(findings), findings[:_FINDINGS_PER_RULE])
            for rule, findings in by_rule(result.report.findings if result.report else ())
        ]
        rows = {f.handle: f.entity for group in self.groups for f in group.listed if f.handle}
        handles = list(filter(None, rows))
        self.pictures: list[PlanPicture] = pictures(result.plan, handles) if result.plan else []
        #: By handle: the number of each entity that a picture can highlight, and its row.
        self.shapes = {
            handles[shape.number]: (shape.number, rows[handles[shape.number]])
            for picture in self.pictures
            for shape in picture.shapes
        }
        self.is_partial = bool(result.plan and result.plan.is_partial)
        self.has_room = True

    @property
    def weight(self) -> int:
        return sum(picture.weight for picture in self.pictures)

    def drop_pictures(self) -> None:
        self.pictures, self.shapes, self.has_room = [], {}, False


def render(results: Iterable[FileResult]) -> Iterator[str]:
    totals, files, weight = Totals(), [], 0
    drawn: list[tuple[list[int], int, _File]] = []  # a heap, with the least troubled on top
    for number, result in enumerate(results, 1):
        totals.add(result)
        files.append(file := _File(result, number))
        if file.pictures:
            heapq.heappush(drawn, ([-part for part in file.rank], -number, file))
            weight += file.weight
        while weight > _PLAN_BUDGET and len(drawn) > 1:
            file = heapq.heappop(drawn)[-1]
            weight -= file.weight
            file.drop_pictures()
    files.sort(key=lambda file: file.rank)
    is_many = len(files) > 1
    return _template().generate(
        totals=totals,
        is_many=is_many,
        files=[file for file in files if not (is_many and file.grade == CLEAN)],
        clean=[file for file in files if is_many and file.grade == CLEAN],
        numbers=sorted({number for file in files for number, _ in file.shapes.values()}),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # What a macro returns is markup already.
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
    )
    source = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    return environment.from_string(source, {"titles": [*COUNT_TITLES.values()], "counted": counted})
