"""The parts of an audit's report: a row for each entity, and the findings."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..entity.specs import Kind
from ..maths.planes import Orientation, StringEnum, Triple


class Severity(StringEnum):
    """How much a finding matters, from most to least: ERROR, WARNING or INFO."""

    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


@dataclass(slots=True)
class EntityRow:
    """One entity of the drawing. From `kind` on, the values are those of `ocs_info`.

    Attributes:
        layout: The name of its layout or, if `in_block`, of its block.
        in_block: Whether it stands in a block's definition.
        position: Its index there, from 0. An ATTRIB has its INSERT's.
        handle: Its handle, by which `doc.entitydb` finds it.
        line: Its line in the file. Set only if it has no handle there, so `handle` is made up.
        type: Such as "CIRCLE".
        layer: The name of its own layer.
        kind: How it stores its points.
        extrusion: Its normal as x, y and z, of unit length.
        orientation: Whether that is +Z, -Z or neither.
        elevation: The height of its plane along the normal, or None.
        legacy_elevation: The group 38 that was applied on reading, or None.
        block_name: The block that an INSERT, a dimension or a table shows, or None.
    """

    layout: str
    in_block: bool
    position: int
    handle: str | None
    line: int | None
    type: str
    layer: str
    kind: Kind
    extrusion: Triple
    orientation: Orientation
    elevation: float | None
    legacy_elevation: float | None
    block_name: str | None = None

    @property
    def place(self) -> str:
        """Where to find it, such as "Model[3] CIRCLE on layer 0, handle 2F"."""
        space = f"block {self.layout}" if self.in_block else self.layout
        address = f"handle {self.handle}" if self.line is None else f"line {self.line}"
        return f"{space}[{self.position}] {self.type} on layer {self.layer}, {address}"


@dataclass(slots=True)
class Finding:
    """One rule's verdict on an entity, or on the file.

    Attributes:
        rule: The rule's name, such as "flipped".
        severity: How much it matters.
        message: What was found, with its numbers.
        entity: The entity's row, or None if it is about the file.
        remedy: What to do about it.
    """

    rule: str
    severity: Severity
    message: str
    entity: EntityRow | None = None
    remedy: str = field(default="", compare=False, repr=False)

    @property
    def layout(self) -> str | None:
        """The entity's `layout`, or None."""
        return self.entity.layout if self.entity else None

    @property
    def position(self) -> int | None:
        """The entity's `position`, or None."""
        return self.entity.position if self.entity else None

    @property
    def handle(self) -> str | None:
        """The entity's `handle`, or None."""
        return self.entity.handle if self.entity else None

    def __str__(self) -> str:
        return f"{self.entity.place}: {self.message}" if self.entity else self.message
