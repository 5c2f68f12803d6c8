"""The entities that today's software no longer has: 3DLINE and REPEAT ... ENDREP."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ezdxf.entities import Insert, factory
from ezdxf.layouts import BlockLayout
from ezdxf.lldxf.tags import Tags
from ezdxf.math import Vec3

from ...dxf.codes import ENDREP, REPEAT
from ...entity.frames import TABLE, UNKNOWN, spec_of
from ...entity.provenance import NO_HISTORY, OBSOLETE, History, history_of, set_history
from ...entity.specs import Kind, Role
from ...entity.storage.access import Entity, as_array
from ...support.wording import number
from ..tags.records import Record
from ..tags.repair_log import RepairLog

#: How many entities, vertices and attributes included, the arrays of one file may add.
MAX_ARRAY_ENTITIES = 1_000_000
MAX_ARRAY_NESTING = 100


def converted_line(history: History) -> History:
    return history.remarking(OBSOLETE, "a 3DLINE was read as a LINE")


@dataclass(frozen=True)
class _Grid:
    columns: int
    rows: int
    dx: float
    dy: float

    @classmethod
    def of(cls, endrep: Tags) -> _Grid:
        value = endrep.get_first_value
        return cls(value(70, 1), value(71, 1), value(40, 0.0), value(41, 0.0))

    def further_offsets(self) -> Iterator[Vec3]:
        for cell in range(1, self.columns * self.rows):
            row, column = divmod(cell, self.columns)
            yield Vec3(column * self.dx, row * self.dy, 0)


@dataclass
class Census:
    """Counts the entities that records stand for, and refuses bad arrays before any is made."""

    log: RepairLog
    entities: Counter[str] = field(default_factory=Counter)
    arrays: int = 0
    _added: int = 0

    def count(self, records: Iterable[Record]) -> None:
        """Take the records of one block, or of the ENTITIES section."""
        open_arrays: list[tuple[Record, Counter[str]]] = []
        counts = self.entities
        for record in records:
            if record.keyword == REPEAT:
                open_arrays.append((record, counts))
                counts = Counter()
                if len(open_arrays) > MAX_ARRAY_NESTING:
                    cause = f"arrays are nested more than {MAX_ARRAY_NESTING} deep"
                    raise self.log.error(cause, record.start)
            elif record.keyword == ENDREP:
                if not open_arrays:
                    raise self.log.error("ENDREP without a REPEAT", record.start)
                cells = self._cells(record, counts.total())
                inner, counts = counts, open_arrays.pop()[1]
                counts.update({dxftype: count * cells for dxftype, count in inner.items()})
            elif record.keyword != "SEQEND":
                counts[record.keyword] += 1
                if open_arrays and not _is_movable(record.keyword):
                    cause = f"{record.keyword} cannot be repeated by REPEAT"
                    raise self.log.error(cause, record.start)
        if open_arrays:
            raise self.log.error("REPEAT without an ENDREP", open_arrays[-1][0].start)

    def _cells(self, endrep: Record, size: int) -> int:
        grid = _Grid.of(endrep)
        layout = f"{grid.columns} columns and {grid.rows} rows"
        if min(grid.columns, grid.rows) < 1 or not math.isfinite(grid.dx + grid.dy):
            cause = f"an array cannot have {layout}, {number(grid.dx)} by {number(grid.dy)} apart"
            raise self.log.error(cause, endrep.start)
        self._added += size * (grid.columns * grid.rows - 1)
        if self._added > MAX_ARRAY_ENTITIES:
            cause = (
                f"with {layout} here, arrays exceed the limit of {MAX_ARRAY_ENTITIES:,} entities"
            )
            raise self.log.error(cause, endrep.start)
        self.arrays += 1
        self.log.note(f"a REPEAT became an array of {layout}", endrep.start, OBSOLETE)
        return grid.columns * grid.rows


def _is_movable(dxftype: str) -> bool:
    spec = TABLE.get(dxftype, UNKNOWN)
    return bool(spec.defining) and spec.block != "geometry"  # a picture would stay behind


def expand_arrays(block: BlockLayout) -> dict[Entity, list[Entity]]:
    """Replace each REPEAT ... ENDREP, as ezdxf loaded it, by the entities that it draws.

    Return the copies that stand in the place of each ENDREP.
    """
    copies: dict[Entity, list[Entity]] = {}
    entities: list[Entity] = []
    starts: list[int] = []
    for entity in list(block):
        if entity.DXFTYPE not in (REPEAT, ENDREP):
            entities.append(entity)
            continue
        if entity.DXFTYPE == REPEAT:
            starts.append(len(entities))
        elif first_cell := entities[starts.pop() :]:
            offsets = _Grid.of(Tags(vars(entity)["xtags"])).further_offsets()
            copies[entity] = [
                _shifted_copy(each, offset, block) for offset in offsets for each in first_cell
            ]
            entities += copies[entity]
        block.doc.entitydb.delete_entity(entity)
    block.entity_space.entities[:] = entities
    return copies


def _shifted_copy(entity: Entity, offset: Vec3, block: BlockLayout) -> Entity:
    copy = entity.copy()
    factory.bind(copy, block.doc)
    copy.set_owner(entity.dxf.owner, entity.dxf.paperspace)
    attribs = zip(entity.attribs, copy.attribs, strict=True) if isinstance(entity, Insert) else ()
    for original, twin in ((entity, copy), *attribs):
        twin.del_source_of_copy()
        if history_of(original) is not NO_HISTORY:
            set_history(twin, history_of(original))
        _translate(twin, offset)
    return copy


def _translate(entity: Entity, offset: Vec3) -> None:
    spec = spec_of(entity)
    local = spec.plane(entity).to_ocs(as_array([offset]))[0]
    moved = [
        (item, item.points(entity) + (local if item.frame is Kind.OCS else offset.xyz))
        for item in spec.fields
        if item.role is not Role.DIRECTION
    ]
    for item, points in moved:
        if item.storage is not None and len(points):
            item.storage.write(entity, points)
        elif len(points):
            entity.dxf.set(item.name, points[0].tolist())
