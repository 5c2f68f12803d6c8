"""What an audit returns."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ..entity.specs import Kind
from ..maths.planes import Orientation, StringEnum, Triple


class Severity(StringEnum):
    """How much a finding matters, from most to least."""

    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


@dataclass(slots=True)
class EntityRow:
    """One entity of the drawing. The values are those of `ocs_info`."""

    #: The name of its layout or, if `in_block`, of its block.
    layout: str
    in_block: bool
    #: Its index there, from 0. An ATTRIB has its INSERT's.
    position: int
    handle: str | None
    #: Its line in the file. Set only if it has no handle there, and `handle` is made up.
    line: int | None
    type: str
    layer: str
    kind: Kind
    extrusion: Triple
    orientation: Orientation
    elevation: float | None
    legacy_elevation: float | None
    #: The name of the block that an INSERT, a dimension or a table shows.
    block_name: str | None = None

    @property
    def place(self) -> str:
        """Say where to find it, with or without a handle."""
        space = f"block {self.layout}" if self.in_block else self.layout
        mark = f"handle {self.handle}" if self.line is None else f"line {self.line}"
        return f"{space}[{self.position}] {self.type} on layer {self.layer}, {mark}"


@dataclass(slots=True)
class Finding:
    """One rule's verdict on an entity or, if `entity` is None, on the file."""

    rule: str
    severity: Severity
    message: str
    entity: EntityRow | None = None
    #: What to do about it.
    remedy: str = field(default="", compare=False, repr=False)

    @property
    def layout(self) -> str | None:
        return self.entity.layout if self.entity else None

    @property
    def position(self) -> int | None:
        return self.entity.position if self.entity else None

    @property
    def handle(self) -> str | None:
        return self.entity.handle if self.entity else None

    def __str__(self) -> str:
        return f"{self.entity.place}: {self.message}" if self.entity else self.message


@dataclass(frozen=True)
class Report:
    """The result of `audit`."""

    filename: str | None
    #: Such as "R10" or "R2018", as the file declared it.
    version: str
    entities: list[EntityRow] = field(repr=False)
    findings: list[Finding] = field(repr=False)

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        """By entity type: total, wcs, ocs, mixed, other, flipped, tilted, legacy_elevation."""
        rows_by_type: defaultdict[str, list[EntityRow]] = defaultdict(list)
        for row in self.entities:
            rows_by_type[row.type].append(row)
        return {name: _count(rows_by_type[name]) for name in sorted(rows_by_type)}

    @property
    def rule_counts(self) -> Counter[str]:
        """The number of findings by rule."""
        return Counter(finding.rule for finding in self.findings)


def _count(rows: list[EntityRow]) -> dict[str, int]:
    kinds = Counter(row.kind for row in rows)
    orientations = Counter(row.orientation for row in rows)
    return {
        "total": len(rows),
        "wcs": kinds[Kind.WCS],
        "ocs": kinds[Kind.OCS],
        "mixed": kinds[Kind.MIXED],
        "other": kinds[Kind.NONE] + kinds[Kind.UNKNOWN],
        "flipped": orientations[Orientation.FLIPPED],
        "tilted": orientations[Orientation.TILTED],
        "legacy_elevation": sum(row.legacy_elevation is not None for row in rows),
    }
