"""The rules. Each has a scope, and a function that returns a message or None for a pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..drawing.blocks import Nesting, find_block
from ..editing.flipping import obstacle
from ..entity import provenance
from ..entity.frames import TABLE
from ..entity.info import disagree
from ..entity.provenance import History
from ..entity.specs import Effect, Kind, Role, Spec
from ..entity.storage.access import Entity, attributes
from ..maths.axes import AXIS_LIMIT
from ..maths.planes import NOISE_LIMIT, UP, Orientation, Plane
from ..support.wording import number, point
from .references import Interiors
from .report import Finding, Severity

#: Rounding to six decimals, as many programs do, moves a component by less than this.
AXIS_MARGIN = 1e-6
LENGTH_TOLERANCE = 1e-5

HEIGHTS_UNCHECKED = "heights-unchecked"
SIDE_PLANE = "side-plane"

_FACES_DOWN = "The entity faces down, and software that ignores this shows it mirrored."


@dataclass(slots=True)
class Subject:
    """An entity, with what several rules need to know of it."""

    entity: Entity
    spec: Spec
    plane: Plane
    heights: Sequence[float]
    history: History
    has_finite_points: bool
    nesting: Nesting
    interiors: Interiors


Check: TypeAlias = Callable[[Subject], str | None]
Scope: TypeAlias = Callable[[Spec, Plane], object]


class Rule(NamedTuple):
    name: str
    severity: Severity
    remedy: str
    #: None for a rule that is judged elsewhere: by the reader, or on the whole drawing.
    check: Check | None = None
    #: Which types and planes to check. It is asked once for each pair, not for each entity.
    scope: Scope = lambda spec, plane: True
    #: Returns another remedy, for an entity that the usual one is not true for.
    exception: Check | None = None


#: In the order of a report: errors first.
RULES: dict[str, Rule] = {}


def by_rule(findings: Iterable[Finding]) -> list[tuple[Rule, list[Finding]]]:
    """A rule comes once for each remedy that its findings have."""
    groups: dict[str, dict[str, list[Finding]]] = {name: {} for name in RULES}
    for finding in findings:
        remedy = finding.remedy or RULES[finding.rule].remedy
        groups[finding.rule].setdefault(remedy, []).append(finding)
    return [
        (RULES[name]._replace(remedy=remedy), group)
        for name, remedies in groups.items()
        for remedy, group in remedies.items()
    ]


@lru_cache(maxsize=1024)
def checks_for(spec: Spec, plane: Plane) -> list[tuple[Rule, Check]]:
    return [(rule, rule.check) for rule in RULES.values() if rule.check and rule.scope(spec, plane)]


def _rule(
    name: str, severity: Severity, scope: Scope, remedy: str, exception: Check | None = None
) -> Callable[[Check], Check]:
    def add(check: Check) -> Check:
        RULES[name] = Rule(name, severity, remedy, check, scope, exception)
        return check

    return add


def _outside_rule(name: str, remedy: str) -> None:
    RULES[name] = Rule(name, Severity.WARNING, remedy)


def _harmless_extrusion(subject: Subject) -> str | None:
    if subject.spec.effect is Effect.PLACE:
        return None
    return "The extrusion does not place this entity's points, so they are right as they are."


def _whereabouts(subject: Subject) -> str:
    """Say where the entity's first point is stored, and where it lies."""
    for field in subject.spec.planar or subject.spec.defining:
        if (stored := field.vector(subject.entity)) is not None:
            if not subject.spec.planar or subject.plane.normal == UP:
                return f"it lies at {point(stored.xyz)}"
            world = subject.plane.point_to_wcs(stored)
            return f"stored at {point(stored.xyz)}, lies at {point(world.xyz)}"
    return "it has no points"


@_rule(
    "invalid-extrusion",
    Severity.ERROR,
    lambda spec, plane: (
        not plane.valid and "control_points" not in spec.by_name
    ),  # no spline uses it
    "Check that the entity is meant to lie flat; 'ezdxf-ocs migrate' then writes +Z.",
)
def _invalid_extrusion(subject: Subject) -> str | None:
    return f"extrusion {point(subject.plane.stored)} is read as +Z: {_whereabouts(subject)}"


@_rule(
    "invalid-coordinate",
    Severity.ERROR,
    lambda spec, plane: spec.fields,
    "Correct or delete the entity in a CAD program.",
)
def _invalid_coordinate(subject: Subject) -> str | None:
    spec, entity = subject.spec, subject.entity
    if subject.has_finite_points and len(spec.fields) == len(spec.defining):
        return None
    for field in spec.fields:
        if field.role is not Role.DEFINING or field.counts(entity):
            points = field.points(entity)
            for bad in points[~np.isfinite(points).all(axis=1)]:
                return f"{field.name} holds {point(bad)}"
    return None if subject.has_finite_points else "its world coordinates overflow"


@_rule(
    "broken-block",
    Severity.ERROR,
    lambda spec, plane: spec.block,
    "Restore the block's definition, or delete the reference.",
)
def _broken_block(subject: Subject) -> str | None:
    name = attributes(subject.entity).get(str(subject.spec.block))
    if not name and subject.spec.block == "geometry":  # a picture is optional
        return None
    if (block := find_block(subject.entity, name)) is None:
        return f"block {name!r} is missing; {_whereabouts(subject)}"
    if (culprit := subject.nesting.endless.get(block)) is not None:
        through = "" if culprit is block else f" leads to block {culprit.name!r}, which"
        return f"block {name!r}{through} contains itself; {_whereabouts(subject)}"
    return None


def _beyond_upright(subject: Subject) -> str | None:
    reason = (
        obstacle(subject.entity, subject.plane)
        if subject.has_finite_points
        else "a point is not finite"
    )
    if reason is None:
        return None
    cause = "its extrusion is not exactly -Z" if reason.startswith("its extrusion") else reason
    return f"{_FACES_DOWN} --upright leaves it, as {cause}. Redraw it in a CAD program."


@_rule(
    "flipped",
    Severity.WARNING,
    lambda spec, plane: plane.orientation is Orientation.FLIPPED and spec.effect is Effect.PLACE,
    f"{_FACES_DOWN} 'ezdxf-ocs migrate --upright' mends it without moving it.",
    _beyond_upright,
)
def _flipped(subject: Subject) -> str | None:
    return _whereabouts(subject) + ("" if subject.spec.planar else " and sweeps clockwise")


_outside_rule(
    SIDE_PLANE,
    "2D software sees the part edge on or foreshortened. "
    "'ezdxf-ocs flatten' lays it flat, at its true size.",
)


def _scales(insert: Entity) -> tuple[float, float, float]:
    get = attributes(insert).get
    return get("xscale", 1.0), get("yscale", 1.0), get("zscale", 1.0)


@_rule(
    "sheared-block",
    Severity.WARNING,
    lambda spec, plane: spec is TABLE["INSERT"],
    "Other software distorts it on exploding. "
    "The add-on's explode() and 'ezdxf-ocs flatten' keep its shape.",
)
def _sheared_block(subject: Subject) -> str | None:
    scales, name = _scales(subject.entity), attributes(subject.entity).get("name")
    if abs(scales[0]) == abs(scales[1]) == abs(scales[2]):
        return None
    block = find_block(subject.entity, name)
    if block is None or not subject.interiors.is_sheared_by(block, scales):
        return None
    shear = f"scale {point(scales)} shears a turned block inside block {name!r}"
    return f"{shear}; {_whereabouts(subject)}"


@_rule(
    "zero-scale",
    Severity.WARNING,
    lambda spec, plane: spec is TABLE["INSERT"],
    "Some programs squash the block, and others read the 0 as 1. Set the scale that is meant.",
)
def _zero_scale(subject: Subject) -> str | None:
    scales, name = _scales(subject.entity), attributes(subject.entity).get("name")
    if all(scales):
        return None
    block = find_block(subject.entity, name)
    if all(scales[:2]) and (block is None or not subject.interiors.has_height(block)):
        return None  # 2D programs write a z scale of 0, and it changes nothing in a flat block
    return f"scale {point(scales)} squashes block {name!r}; {_whereabouts(subject)}"


@_rule(
    "off-plane",
    Severity.WARNING,
    lambda spec, plane: spec.planar,
    "Programs differ in which height they use. Give the points one height, or make it a 3D entity.",
)
def _off_plane(subject: Subject) -> str | None:
    heights = subject.heights
    if not disagree(heights):
        return None
    span = f"{number(min(heights))} to {number(max(heights))}"
    return f"it is planar, but its heights run from {span}; {_whereabouts(subject)}"


@_rule(
    "axis-threshold",
    Severity.WARNING,
    lambda spec, plane: (
        spec.planar and abs(max(map(abs, plane.normal[:2])) - AXIS_LIMIT) <= AXIS_MARGIN
    ),
    "Keep all decimals when saving, or tilt the plane slightly in a CAD program.",
)
def _axis_threshold(subject: Subject) -> str | None:
    plane = subject.plane
    return (
        f"extrusion {point(plane.normal)} is so near the limit of 1/64 that rounding would turn "
        f"its axes; {_whereabouts(subject)}"
    )


@_rule(
    provenance.LEGACY_ELEVATION,
    Severity.WARNING,
    lambda spec, plane: spec.fields,
    "Other readers lose this height. 'ezdxf-ocs migrate' moves it into z.",
)
def _legacy_elevation(subject: Subject) -> str | None:
    if subject.history.elevation is None:
        return None
    return f"height {number(subject.history.elevation)} is in group 38; {_whereabouts(subject)}"


_outside_rule(provenance.CONFLICT, "The file gives two heights. Check which one is right.")
_outside_rule(provenance.IGNORED, "If the height was meant, put it into the entity's z.")
_outside_rule(
    provenance.OBSOLETE, "Today's software drops these. 'ezdxf-ocs migrate' converts them."
)
_outside_rule(provenance.REPAIRED, "Check the repair; 'ezdxf-ocs migrate' writes a clean file.")
_outside_rule(provenance.GUESSED, "Check the text, and name the right code page with --encoding.")
_outside_rule(HEIGHTS_UNCHECKED, "Audit the path, or load it with readfile() or after register().")


@_rule(
    "tilted",
    Severity.INFO,
    lambda spec, plane: (
        plane.orientation is Orientation.TILTED and spec.effect is not Effect.NOTHING
    ),
    "Right for a 3D drawing. If the drawing is one flat part, 'ezdxf-ocs flatten' lays it flat.",
)
def _tilted(subject: Subject) -> str | None:
    return f"extrusion {point(subject.plane.normal)}: {_whereabouts(subject)}"


@_rule(
    "mirrored-block",
    Severity.INFO,
    lambda spec, plane: spec is TABLE["INSERT"],
    "Other software leaves flipped entities on exploding it. "
    "The add-on's explode() and 'ezdxf-ocs flatten' put its curves right.",
)
def _mirrored_block(subject: Subject) -> str | None:
    values = subject.entity.dxf
    is_flipped = subject.plane.orientation is Orientation.FLIPPED
    if (values.xscale * values.yscale < 0) == is_flipped:  # two mirrors cancel
        return None
    scale = point((values.xscale, values.yscale, values.zscale))
    cause = f"scale {scale} under extrusion -Z" if is_flipped else f"scale {scale}"
    return f"{cause} mirrors block {values.name!r}; {_whereabouts(subject)}"


@_rule(
    "unnormalized-extrusion",
    Severity.INFO,
    lambda spec, plane: plane.valid and abs(math.hypot(*plane.stored) - 1) > LENGTH_TOLERANCE,
    "Software that skips normalising misplaces it. Scale the extrusion to length 1.",
    _harmless_extrusion,
)
def _unnormalized(subject: Subject) -> str | None:
    length = math.hypot(*subject.plane.stored)
    return f"extrusion {point(subject.plane.stored)} has length {number(length)}"


@_rule(
    "extrusion-noise",
    Severity.INFO,
    lambda spec, plane: 0 < plane.tilt <= NOISE_LIMIT,
    "Far from the origin even this tilt changes heights. If it is unintended, make it vertical.",
    _harmless_extrusion,
)
def _noise(subject: Subject) -> str | None:
    return f"extrusion {point(subject.plane.stored)} is not quite vertical; {_whereabouts(subject)}"


@_rule(
    "unknown-entity",
    Severity.INFO,
    lambda spec, plane: spec.kind is Kind.UNKNOWN,
    "Check it in the program that wrote it.",
)
def _unknown(subject: Subject) -> str | None:
    return f"the frames of {subject.entity.DXFTYPE} are unknown, so it was not checked"
