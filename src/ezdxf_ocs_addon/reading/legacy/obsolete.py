"""The entities that today's software no longer has: 3DLINE and REPEAT ... ENDREP.

A 3DLINE is just a LINE. The entities between a REPEAT and its ENDREP are the first cell of a
rectangular array, and the ENDREP has its columns, rows and spacings. Arrays may nest. This one
draws circles at x = 0, 10 and 20:

    REPEAT
    CIRCLE   at (0, 0)
    ENDREP   3 columns, 1 row, 10 apart

Arrays are read in two passes. `EntityCounter` goes through the records, and refuses a bad or huge
array before any memory is spent on it. After ezdxf has loaded the first cells, `expand_arrays`
copies them.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ezdxf.entities import DXFEntity, DXFGraphic, DXFTagStorage, Insert, factory
from ezdxf.layouts import BlockLayout
from ezdxf.lldxf.tags import Tags
from ezdxf.math import Vec3

from ...dxf.codes import ENDREP, REPEAT
from ...entity.frames import TABLE, UNKNOWN, spec_of
from ...entity.provenance import NO_HISTORY, OBSOLETE, History, history_of, set_history
from ...entity.specs import Kind, Role
from ...entity.storage.access import as_array
from ...support.notes import NoteKind
from ..tags.records import Record
from ..tags.repair_log import RepairLog

#: How many entities, vertices and attributes included, the arrays of one file may add.
MAX_ARRAY_ENTITIES = 1_000_000
MAX_ARRAY_NESTING = 100

_LINE_CONVERTED = NoteKind("a 3DLINE was read as a LINE")
_ARRAY_EXPANDED = NoteKind("a REPEAT became an array of {columns} columns and {rows} rows")
_NO_REPEAT = NoteKind("ENDREP without a REPEAT")
_NO_ENDREP = NoteKind("REPEAT without an ENDREP")
_NOT_REPEATABLE = NoteKind("{dxftype} cannot be repeated by REPEAT")
_NESTED_TOO_DEEP = NoteKind("arrays are nested more than {limit} deep")
_IMPOSSIBLE_ARRAY = NoteKind(
    "an array cannot have {columns} columns and {rows} rows, "
    "{column_spacing:number} by {row_spacing:number} apart"
)
_ARRAYS_TOO_LARGE = NoteKind(
    "with {columns} columns and {rows} rows here, arrays exceed the limit of {limit:,} entities"
)

_LINE_NOTE = _LINE_CONVERTED()  # one for all lines: a file may have nothing else


def converted_line(history: History) -> History:
    """Return an entity's history with the remark that it was a 3DLINE."""
    return history.remarking(OBSOLETE, _LINE_NOTE)


class _ArrayGrid(NamedTuple):
    """The cells of an array. Columns are spaced along the world's x axis, and rows along its y."""

    columns: int
    rows: int
    column_spacing: float
    row_spacing: float

    @classmethod
    def of(cls, endrep: Tags) -> _ArrayGrid:
        """Return the grid that an ENDREP's tags state."""
        return cls(
            columns=endrep.get_first_value(70, 1),
            rows=endrep.get_first_value(71, 1),
            column_spacing=endrep.get_first_value(40, 0.0),
            row_spacing=endrep.get_first_value(41, 0.0),
        )

    @property
    def cells(self) -> int:
        return self.columns * self.rows

    def further_offsets(self) -> Iterator[Vec3]:
        """Yield the offset of each cell after the first, row by row."""
        for cell in range(1, self.cells):
            row, column = divmod(cell, self.columns)
            yield Vec3(column * self.column_spacing, row * self.row_spacing, 0)


class _OpenArray(NamedTuple):
    """A REPEAT whose ENDREP is still to come, and the counts that its entities will be added to."""

    repeat: Record
    outer_counts: Counter[str]


class EntityCounter:
    """Counts the entities that a file's records stand for, and refuses its bad arrays."""

    def __init__(self, log: RepairLog) -> None:
        #: By type, with every cell of the arrays. Vertices and attributes count; SEQENDs do not.
        self.entities: Counter[str] = Counter()
        self.arrays = 0
        self._log = log
        self._added_by_arrays = 0

    def count(self, records: Iterable[Record]) -> None:
        """Add the records of one block, or those of the ENTITIES section."""
        log = self._log
        open_arrays: list[_OpenArray] = []
        counts = self.entities  # or, inside an array, those of its first cell
        for record in records:
            if record.keyword == REPEAT:
                open_arrays.append(_OpenArray(record, counts))
                counts = Counter()
                if len(open_arrays) > MAX_ARRAY_NESTING:
                    raise log.error(_NESTED_TOO_DEEP, record.start, limit=MAX_ARRAY_NESTING)
            elif record.keyword == ENDREP:
                if not open_arrays:
                    raise log.error(_NO_REPEAT, record.start)
                first_cell = counts
                grid = self._accept_array(record, first_cell.total())
                counts = open_arrays.pop().outer_counts
                for dxftype, count in first_cell.items():
                    counts[dxftype] += count * grid.cells
            elif record.keyword != "SEQEND":
                counts[record.keyword] += 1
                if open_arrays and not _is_repeatable(record.keyword):
                    raise log.error(_NOT_REPEATABLE, record.start, dxftype=record.keyword)
        if open_arrays:
            raise log.error(_NO_ENDREP, open_arrays[-1].repeat.start)

    def _accept_array(self, endrep: Record, entities_per_cell: int) -> _ArrayGrid:
        """Count and log an array, and return its grid. Refuse it if it cannot be made."""
        log = self._log
        grid = _ArrayGrid.of(endrep)
        columns = grid.columns
        rows = grid.rows
        if min(columns, rows) < 1 or not math.isfinite(grid.column_spacing + grid.row_spacing):
            raise log.error(_IMPOSSIBLE_ARRAY, endrep.start, **grid._asdict())
        self._added_by_arrays += entities_per_cell * (grid.cells - 1)
        if self._added_by_arrays > MAX_ARRAY_ENTITIES:
            raise log.error(
                _ARRAYS_TOO_LARGE,
                endrep.start,
                columns=columns,
                rows=rows,
                limit=MAX_ARRAY_ENTITIES,
            )
        self.arrays += 1
        log.note(_ARRAY_EXPANDED, endrep.start, rule=OBSOLETE, columns=columns, rows=rows)
        return grid


def _is_repeatable(dxftype: str) -> bool:
    """Tell whether moving its points moves all of an entity. A dimension's picture would stay."""
    spec = TABLE.get(dxftype, UNKNOWN)
    return bool(spec.defining) and spec.block != "geometry"


def expand_arrays(block: BlockLayout) -> dict[DXFEntity, list[DXFEntity]]:
    """Replace each REPEAT ... ENDREP in a loaded block or layout by the entities that it draws.

    Return the copies that stand in the place of each ENDREP. `EntityCounter` has made sure that
    every REPEAT has one.
    """
    copies: dict[DXFEntity, list[DXFEntity]] = {}
    entities: list[DXFGraphic] = []
    array_starts: list[int] = []  # for each open array, where in `entities` it begins
    for entity in list(block):
        if entity.DXFTYPE not in (REPEAT, ENDREP):
            entities.append(entity)
            continue
        if entity.DXFTYPE == REPEAT:
            array_starts.append(len(entities))
        elif first_cell := entities[array_starts.pop() :]:
            further_cells = _further_cells(first_cell, entity, block)
            copies[entity] = list(further_cells)
            entities += further_cells
        block.doc.entitydb.delete_entity(entity)
    block.entity_space.entities[:] = entities
    return copies


def _further_cells(
    first_cell: list[DXFGraphic], endrep: DXFEntity, block: BlockLayout
) -> list[DXFGraphic]:
    """Return a copy of the first cell's entities for each other cell of an array."""
    assert isinstance(endrep, DXFTagStorage)  # as ezdxf loads any type that it does not know
    grid = _ArrayGrid.of(Tags(endrep.xtags))
    return [
        _shifted_copy(entity, offset, block)
        for offset in grid.further_offsets()
        for entity in first_cell
    ]


def _shifted_copy(entity: DXFGraphic, offset: Vec3, block: BlockLayout) -> DXFGraphic:
    """Return a moved copy in the same block, which looks as if the file had held it."""
    copy = entity.copy()
    factory.bind(copy, block.doc)
    copy.set_owner(entity.dxf.owner, entity.dxf.paperspace)
    pairs = [(entity, copy)]
    if isinstance(entity, Insert) and isinstance(copy, Insert):
        pairs += zip(entity.attribs, copy.attribs, strict=True)
    for original, twin in pairs:
        twin.del_source_of_copy()
        if (history := history_of(original)) is not NO_HISTORY:
            set_history(twin, history)
        _translate(twin, offset)
    return copy


def _translate(entity: DXFEntity, offset: Vec3) -> None:
    """Move each of an entity's points by a world offset, and change nothing else."""
    spec = spec_of(entity)
    ocs_offset = spec.plane(entity).to_ocs(as_array([offset]))[0]
    # All are read before any is written, since an unwritten point may follow another one.
    moved = []
    for field in spec.fields:
        if field.role is not Role.DIRECTION:
            shift = ocs_offset if field.frame is Kind.OCS else offset.xyz
            moved.append((field, field.points(entity) + shift))
    for field, points in moved:
        if len(points) == 0:
            continue
        if field.storage is not None:
            field.storage.write(entity, points)
        else:
            entity.dxf.set(field.name, points[0].tolist())
