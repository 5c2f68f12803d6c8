"""Applies the rules to a drawing, and gives what they find as data.

`audit` words the result for users. Code that acts on findings calls `inspect_drawing` itself,
and can ask for a few rules or entities only.

>>> import ezdxf
>>> doc = ezdxf.new()
>>> _ = doc.modelspace().add_circle((1, 2), 1, {"extrusion": (0, 0, -1)})
>>> (found,) = inspect_drawing(doc, rules={"flipped"}).observations
>>> found.rule.name, found.row.type, found.note["world"][:2], found.exception
('flipped', 'CIRCLE', (-1.0, 2.0), None)
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from ezdxf.document import WRITTEN_BY_EZDXF, Drawing
from ezdxf.entities import DXFEntity

from ..drawing.caveats import Caveats
from ..drawing.georeferencing.geodata import map_note
from ..drawing.point_arrays import gather_all
from ..drawing.spaces import Space, layer_of, spaces
from ..dxf.versions import is_r12_or_older, release_name
from ..entity.frames import VARIANTS, spec_of
from ..entity.info import elevation_of
from ..entity.provenance import LEGACY_ELEVATION, Origin, history_of, origin_of
from ..entity.specs import Spec
from ..entity.storage.access import attributes
from ..maths.arrays import Floats, Integers, owners_of
from ..maths.planes import Orientation, Plane
from ..support.collector import collector_paused
from ..support.notes import Note, NoteKind
from .block_facts import BlockFacts
from .checks import Subject
from .findings import EntityRow, Finding
from .names import illegal_names
from .remedies import advice_on
from .rules import (
    GEOREFERENCED,
    HEIGHTS_UNCHECKED,
    ILLEGAL_NAME,
    RULES,
    SIDE_PLANE,
    Check,
    Rule,
    Traits,
    checks_for,
)
from .side_plane import has_heights, side_plane

LOADED_WITHOUT_ADDON = NoteKind(
    "ezdxf loaded this old file without the add-on: heights in group 38 may already be lost"
)
ALL_IN_ONE_PLANE = NoteKind("the whole modelspace lies in one plane, which faces {normal:point}")
AT_BASE_POINT = NoteKind("base point of block {block!r}: {cause}")
BASE_HEIGHT_IN_GROUP_38 = NoteKind("height {height:number} is in group 38")


@dataclass(slots=True)
class Observation:
    """What one rule found: a `Finding` before it is put into words.

    Attributes:
        rule: The rule, with its name, severity and usual remedy.
        note: What was found. It has no place: see `placed_note`.
        row: The entity's row, or None if it is about the file.
        exception: None where the rule's usual remedy applies, or else the advice that does.
    """

    rule: Rule
    note: Note
    row: EntityRow | None = None
    exception: Note | None = None

    @property
    def placed_note(self) -> Note:
        """The note with the entity's place as its position. It reads as the finding does."""
        return self.note.at(position=self.row.place) if self.row else self.note

    def as_finding(self) -> Finding:
        """Return it in words."""
        rule = self.rule
        remedy = rule.remedy if self.exception is None else str(self.exception)
        return Finding(rule.name, rule.severity, str(self.note), self.row, remedy)


class Inspection(NamedTuple):
    """What the rules found in a drawing: a `Report` before it is put into words."""

    #: Such as "R10" or "R2018", as the file declared it.
    version: str
    #: One for each entity that was looked at.
    rows: list[EntityRow]
    #: Those about the whole file first, and then in the order of the entities.
    observations: list[Observation]


@collector_paused()
def inspect_drawing(
    doc: Drawing,
    *,
    rules: Collection[str] = RULES,
    entities: Collection[DXFEntity] | None = None,
) -> Inspection:
    """Apply the rules of these names to a drawing, and do no work for the others.

    With `entities`, no other entity is looked at. What the rules have to say of the file as a
    whole, or of a block's base point, is given all the same.
    """
    origin = origin_of(doc)
    version = origin.version if origin else doc.loaded_dxfversion or doc.dxfversion
    listings = _list_entities(doc, entities)
    listed = [entity for listing in listings for entity in listing.entities]

    points = np.empty((0, 3))
    not_finite: set[DXFEntity] = set()
    if any(RULES[name].needs_points for name in rules):
        points, counts = gather_all(listed, Caveats())
        not_finite = _with_invalid_points(listed, points, counts)

    inspector = _EntityInspector(doc, rules, not_finite)
    for listing in listings:
        inspector.inspect_space(listing)

    about_file = list(_about_reading(doc, origin, rules))
    if ILLEGAL_NAME in rules:
        layers = {row.layer for row in inspector.rows}
        notes = illegal_names(doc, version or doc.dxfversion, layers)
        about_file += [Observation(RULES[ILLEGAL_NAME], note) for note in notes]
    if SIDE_PLANE in rules:
        # The quick test that spares most drawings the search needs all of their entities.
        is_level = entities is None and _lies_in_xy_plane(doc, inspector.rows, listed, points)
        if not is_level:
            about_file += _about_side_plane(doc)
    if GEOREFERENCED in rules and (note := map_note(doc)) is not None:
        about_file.append(Observation(RULES[GEOREFERENCED], note))
    return Inspection(release_name(version), inspector.rows, about_file + inspector.observations)


class _SpaceListing(NamedTuple):
    """The entities to look at in a layout or block, and the position of each in it."""

    space: Space
    positions: Sequence[int]
    entities: Sequence[DXFEntity]


def _list_entities(doc: Drawing, only: Collection[DXFEntity] | None) -> list[_SpaceListing]:
    """List each space with its entities, or with those of them that are among `only`."""
    wanted = None if only is None else set(only)
    listings = []
    for space in spaces(doc):
        positions, entities = space.placed_entities()
        if wanted is not None:
            kept = [index for index, entity in enumerate(entities) if entity in wanted]
            positions = [positions[index] for index in kept]
            entities = [entities[index] for index in kept]
        listings.append(_SpaceListing(space, positions, entities))
    return listings


def _with_invalid_points(
    entities: Sequence[DXFEntity], points: Floats, counts: Integers
) -> set[DXFEntity]:
    """Return the entities with a point that is not finite. Each has `counts` of the `points`."""
    is_finite = np.isfinite(points)
    if is_finite.all():
        return set()
    owners = owners_of(counts)[~is_finite.all(axis=1)]
    return {entities[owner] for owner in owners.tolist()}


#: An entity's `Traits` in a form that is quicker to get: its type and its stored extrusion stand
#: for its spec and its plane.
_TraitsKey: TypeAlias = tuple[str, object, bool, bool]


@dataclass(slots=True)
class _Checklist:
    """What entities with the same traits share: their frame, and the checks that apply."""

    spec: Spec
    plane: Plane
    checks: list[tuple[Rule, Check]]


class _EntityInspector:
    """Collects the rows and observations of a drawing, one layout or block at a time."""

    def __init__(self, doc: Drawing, rules: Collection[str], not_finite: set[DXFEntity]) -> None:
        self.rows: list[EntityRow] = []
        self.observations: list[Observation] = []
        self._rules = frozenset(rules)
        self._not_finite = not_finite
        self._blocks = BlockFacts(doc)
        self._lines = (origin_of(doc) or Origin(None)).lines
        self._checklists: dict[_TraitsKey, _Checklist] = {}

    def inspect_space(self, listing: _SpaceListing) -> None:
        """Add what is found at a space's base point, and then in each listed entity."""
        space = listing.space
        self._check_base_point(space)
        # This loop is most of an audit's time, so it calls as little as it can.
        for position, entity in zip(listing.positions, listing.entities, strict=True):
            values = attributes(entity)
            history = history_of(entity)
            is_finite = entity not in self._not_finite
            has_group_38 = history.elevation is not None
            key = (entity.DXFTYPE, values.get("extrusion"), is_finite, has_group_38)
            checklist = self._checklists.get(key) or self._new_checklist(entity, key)
            spec = checklist.spec
            plane = checklist.plane

            heights = spec.stated_heights(entity)
            handle = values.get("handle")
            row = EntityRow(
                space.name,
                space.is_block,
                position,
                handle,
                self._lines.get(handle or ""),
                entity.DXFTYPE,
                values.get("layer") or layer_of(entity),
                spec.kind,
                plane.normal,
                plane.orientation,
                heights[0] if len(heights) == 1 else elevation_of(entity, spec, heights),
                history.elevation,
                spec.block and values.get(spec.block),
            )
            self.rows.append(row)

            if checklist.checks:
                subject = Subject(entity, spec, plane, heights, history, is_finite, self._blocks)
                for rule, check in checklist.checks:
                    if (note := check(subject)) is not None:
                        exception = rule.exception(subject) if rule.exception else None
                        self.observations.append(Observation(rule, note, row, exception))
            for remark in history.remarks:
                self._add(remark.rule, remark.note, row)

    def _new_checklist(self, entity: DXFEntity, key: _TraitsKey) -> _Checklist:
        """Return an entity's checklist, and keep it if its `key` alone decides it."""
        _, _, is_finite, has_group_38 = key
        spec = spec_of(entity)
        plane = spec.plane(entity)
        traits = Traits(spec, plane, is_finite, has_group_38)
        checklist = _Checklist(spec, plane, checks_for(traits, self._rules))
        if spec.extrusion == "extrusion" and entity.DXFTYPE not in VARIANTS:
            self._checklists[key] = checklist
        return checklist

    def _check_base_point(self, space: Space) -> None:
        """Add what reading did to the base point of a block, which has no row."""
        block_start = space.block.block
        if block_start is None:
            return
        history = history_of(block_start)
        for remark in history.remarks:
            self._add(remark.rule, AT_BASE_POINT(block=space.name, cause=remark.note))
        if history.elevation is not None:
            cause = BASE_HEIGHT_IN_GROUP_38(height=history.elevation)
            self._add(LEGACY_ELEVATION, AT_BASE_POINT(block=space.name, cause=cause))

    def _add(self, rule_name: str, note: Note, row: EntityRow | None = None) -> None:
        if rule_name in self._rules:
            self.observations.append(Observation(RULES[rule_name], note, row))


def _about_reading(
    doc: Drawing, origin: Origin | None, rules: Collection[str]
) -> Iterator[Observation]:
    """Yield the reader's remarks on the file, or that the add-on's reader never saw it."""
    if origin is not None:
        for remark in origin.remarks:
            if remark.rule in rules:
                yield Observation(RULES[remark.rule], remark.note, None, advice_on(remark))
    elif HEIGHTS_UNCHECKED in rules and _may_have_lost_heights(doc):
        yield Observation(RULES[HEIGHTS_UNCHECKED], LOADED_WITHOUT_ADDON())


def _may_have_lost_heights(doc: Drawing) -> bool:
    """Tell whether a document that plain ezdxf loaded is from a file that could use group 38."""
    version = doc.loaded_dxfversion
    if version is None or not is_r12_or_older(version):
        return False
    return not _was_written_by_ezdxf(doc)  # ezdxf never writes group 38 as a height


def _was_written_by_ezdxf(doc: Drawing) -> bool:
    """Look for ezdxf's mark in an R12 document. Asking `ezdxf_metadata()` could add objects."""
    block = doc.modelspace().block_record.block
    if block is None or not block.has_xdata("EZDXF"):
        return False
    return any(tag.value == WRITTEN_BY_EZDXF for tag in block.get_xdata("EZDXF"))


def _lies_in_xy_plane(
    doc: Drawing, rows: Sequence[EntityRow], entities: Sequence[DXFEntity], points: Floats
) -> bool:
    """Tell whether nothing is tilted or has a z, given all rows, entities and world points."""
    if any(row.orientation is Orientation.TILTED for row in rows):
        return False
    return not has_heights(doc, entities, points)


def _about_side_plane(doc: Drawing) -> Iterator[Observation]:
    """Yield an observation if the modelspace is one flat part that stands or slopes."""
    normal = side_plane(doc)
    if normal is not None:
        rounded = tuple(normal.round(6).tolist())
        yield Observation(RULES[SIDE_PLANE], ALL_IN_ONE_PLANE(normal=rounded))
