"""The table of rules: how much each matters, what it applies to, and what to do about it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ..entity import provenance
from ..entity.frames import TABLE
from ..entity.specs import Effect, Kind, Spec
from ..maths.axes import AXIS_LIMIT
from ..maths.planes import NOISE_LIMIT, Orientation, Plane
from . import checks
from .findings import Finding, Severity

#: Rounding to six decimals, as many programs do, moves a component by less than this.
AXIS_MARGIN = 1e-6
LENGTH_TOLERANCE = 1e-5

HEIGHTS_UNCHECKED = "heights-unchecked"
SIDE_PLANE = "side-plane"
GEOREFERENCED = "georeferenced"

Check: TypeAlias = Callable[[checks.Subject], str | None]


class Rule(NamedTuple):
    name: str
    severity: Severity
    remedy: str
    #: None for a rule that is judged elsewhere: by the reader, or on the whole drawing.
    check: Check | None = None
    #: Which types and planes to check. It is asked once for each pair, not for each entity.
    scope: Callable[[Spec, Plane], object] = lambda spec, plane: True
    #: Returns another remedy, for an entity that the usual one is not true for.
    exception: Check | None = None


def _is_reference(spec: Spec, plane: Plane) -> bool:
    return spec is TABLE["INSERT"]


_ERRORS = (
    Rule(
        "invalid-extrusion",
        Severity.ERROR,
        "Check that the entity is meant to lie flat; 'ezdxf-ocs migrate' then writes +Z.",
        checks.invalid_extrusion,
        lambda spec, plane: not plane.valid and not spec.is_spline,
    ),
    Rule(
        "invalid-coordinate",
        Severity.ERROR,
        "Correct or delete the entity in a CAD program.",
        checks.invalid_coordinate,
        lambda spec, plane: spec.fields,
    ),
    Rule(
        "broken-block",
        Severity.ERROR,
        "Restore the block's definition, or delete the reference.",
        checks.broken_block,
        lambda spec, plane: spec.block,
    ),
)

_WARNINGS = (
    Rule(
        "flipped",
        Severity.WARNING,
        f"{checks.FACES_DOWN} 'ezdxf-ocs migrate --upright' mends it without moving it.",
        checks.flipped,
        lambda spec, plane: (
            plane.orientation is Orientation.FLIPPED and spec.effect is Effect.PLACE
        ),
        checks.beyond_upright,
    ),
    Rule(
        SIDE_PLANE,
        Severity.WARNING,
        "2D software sees the part edge on or foreshortened. "
        "'ezdxf-ocs flatten' lays it flat, at its true size.",
    ),
    Rule(
        "sheared-block",
        Severity.WARNING,
        "Other software distorts it on exploding. "
        "The add-on's explode() and 'ezdxf-ocs flatten' keep its shape.",
        checks.sheared_block,
        _is_reference,
    ),
    Rule(
        "zero-scale",
        Severity.WARNING,
        "Some programs squash the block, and others read the 0 as 1. Set the scale that is meant.",
        checks.zero_scale,
        _is_reference,
    ),
    Rule(
        "off-plane",
        Severity.WARNING,
        "Programs differ in which height they use. "
        "Give the points one height, or make it a 3D entity.",
        checks.off_plane,
        lambda spec, plane: spec.planar,
    ),
    Rule(
        "axis-threshold",
        Severity.WARNING,
        "Keep all decimals when saving, or tilt the plane slightly in a CAD program.",
        checks.axis_threshold,
        lambda spec, plane: (
            spec.planar and abs(max(map(abs, plane.normal[:2])) - AXIS_LIMIT) <= AXIS_MARGIN
        ),
    ),
    Rule(
        provenance.LEGACY_ELEVATION,
        Severity.WARNING,
        "Other readers lose this height. 'ezdxf-ocs migrate' moves it into z.",
        checks.legacy_elevation,
        lambda spec, plane: spec.fields,
    ),
)

_REMEDIES_FOR_READING = {
    provenance.CONFLICT: "The file gives two heights. Check which one is right.",
    provenance.IGNORED: "If the height was meant, put it into the entity's z.",
    provenance.OBSOLETE: "Today's software drops these. 'ezdxf-ocs migrate' converts them.",
    provenance.REPAIRED: "Check the repair; 'ezdxf-ocs migrate' writes a clean file.",
    provenance.GUESSED: "Check the text, and name the right code page with --encoding.",
    HEIGHTS_UNCHECKED: "Audit the path, or load it with readfile() or after register().",
}

_NOTES = (
    Rule(
        "tilted",
        Severity.INFO,
        "Right for a 3D drawing. "
        "If the drawing is one flat part, 'ezdxf-ocs flatten' lays it flat.",
        checks.tilted,
        lambda spec, plane: (
            plane.orientation is Orientation.TILTED and spec.effect is not Effect.NOTHING
        ),
    ),
    Rule(
        "mirrored-block",
        Severity.INFO,
        "Other software leaves flipped entities on exploding it. "
        "The add-on's explode() and 'ezdxf-ocs flatten' put its curves right.",
        checks.mirrored_block,
        _is_reference,
    ),
    Rule(
        "unnormalized-extrusion",
        Severity.INFO,
        "Software that skips normalising misplaces it. Scale the extrusion to length 1.",
        checks.unnormalized_extrusion,
        lambda spec, plane: plane.valid and abs(math.hypot(*plane.stored) - 1) > LENGTH_TOLERANCE,
        checks.harmless_extrusion,
    ),
    Rule(
        "extrusion-noise",
        Severity.INFO,
        "Far from the origin even this tilt changes heights. "
        "If it is unintended, make it vertical.",
        checks.extrusion_noise,
        lambda spec, plane: 0 < plane.tilt <= NOISE_LIMIT,
        checks.harmless_extrusion,
    ),
    Rule(
        "unknown-entity",
        Severity.INFO,
        "Check it in the program that wrote it.",
        checks.unknown_entity,
        lambda spec, plane: spec.kind is Kind.UNKNOWN,
    ),
    Rule(
        GEOREFERENCED,
        Severity.INFO,
        "Software that ignores the location puts the drawing in the wrong place on a map. "
        "The add-on's georeference() gives the way there, or says why it cannot.",
    ),
)

#: In the order of a report.
RULES = {
    rule.name: rule
    for rule in (
        *_ERRORS,
        *_WARNINGS,
        *(Rule(name, Severity.WARNING, remedy) for name, remedy in _REMEDIES_FOR_READING.items()),
        *_NOTES,
    )
}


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
