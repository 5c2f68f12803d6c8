"""The table of rules: how much each matters, what it applies to, and what to do about it.

A rule for entities has two stages. Its `scope` picks, by a few `Traits`, the entities that it
concerns, and its `check` then looks at each of those. Most entities are in no rule's scope, which
is what makes an audit quick. A new rule is a row here and a function in `checks`.
"""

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
from ..support.notes import Note
from ..writing.empty_entities import MAY_BE_EMPTY
from . import checks
from .findings import Finding, Severity

#: Rounding to six decimals, as many programs do, moves a component by less than this.
AXIS_MARGIN = 1e-6
#: How far the length of an extrusion may be from 1.
LENGTH_TOLERANCE = 1e-5

# The names of the rules that other modules refer to. The reader's are in `provenance`.
INVALID_EXTRUSION = "invalid-extrusion"
FLIPPED = "flipped"
HEIGHTS_UNCHECKED = "heights-unchecked"
ILLEGAL_NAME = "illegal-name"
SIDE_PLANE = "side-plane"
GEOREFERENCED = "georeferenced"

Check: TypeAlias = Callable[[checks.Subject], Note | None]


class Traits(NamedTuple):
    """What decides which rules concern an entity. Thousands of entities have the same."""

    spec: Spec
    plane: Plane
    #: Whether its defining points are finite in world coordinates.
    has_finite_points: bool
    #: Whether reading took its height from group 38.
    has_legacy_elevation: bool


class Rule(NamedTuple):
    """One row of the table.

    Attributes:
        name: What reports call it, such as "flipped".
        severity: How much its findings matter.
        remedy: What to do about them, as a rule.
        check: Returns what is wrong with an entity. None for a rule that is judged elsewhere:
            by the reader, or on the whole drawing.
        scope: Tells whether to check the entities with some traits. It is asked once for all of
            them. Without one, every entity is checked.
        exception: Returns other advice, for an entity that `remedy` is not true for.
        needs_points: Whether it needs the world points of all entities, which take time to find.
    """

    name: str
    severity: Severity
    remedy: str
    check: Check | None = None
    scope: Callable[[Traits], bool] | None = None
    exception: Check | None = None
    needs_points: bool = False


def _has_invalid_extrusion(traits: Traits) -> bool:
    return not traits.plane.valid and not traits.spec.is_spline


def _may_hold_invalid_numbers(traits: Traits) -> bool:
    """Tell whether a defining point is not finite, or there are other points still to look at."""
    has_other_points = len(traits.spec.fields) > len(traits.spec.defining)
    return has_other_points or not traits.has_finite_points


def _has_legacy_elevation(traits: Traits) -> bool:
    return traits.has_legacy_elevation and bool(traits.spec.fields)


def _may_state_several_heights(traits: Traits) -> bool:
    spec = traits.spec
    return bool(spec.planar) and (len(spec.planar) > 1 or spec.heights is not None)


def _shows_a_block(traits: Traits) -> bool:
    return traits.spec.block is not None


def _is_reference(traits: Traits) -> bool:
    return traits.spec is TABLE["INSERT"]


def _may_be_empty(traits: Traits) -> bool:
    return any(traits.spec is TABLE[dxftype] for dxftype in MAY_BE_EMPTY)


def _is_unknown(traits: Traits) -> bool:
    return traits.spec.kind is Kind.UNKNOWN


def _is_flipped(traits: Traits) -> bool:
    return traits.spec.is_flipped_by(traits.plane)


def _is_tilted(traits: Traits) -> bool:
    is_tilted = traits.plane.orientation is Orientation.TILTED
    return is_tilted and traits.spec.effect is not Effect.NOTHING


def _is_near_axis_limit(traits: Traits) -> bool:
    """Tell whether rounding could change the world axis from which the OCS is derived."""
    x, y, _ = traits.plane.normal
    return bool(traits.spec.planar) and abs(max(abs(x), abs(y)) - AXIS_LIMIT) <= AXIS_MARGIN


def _is_unnormalized(traits: Traits) -> bool:
    plane = traits.plane
    return plane.valid and abs(math.hypot(*plane.stored) - 1) > LENGTH_TOLERANCE


def _is_nearly_vertical(traits: Traits) -> bool:
    return 0 < traits.plane.tilt <= NOISE_LIMIT


_ERRORS = (
    Rule(
        INVALID_EXTRUSION,
        Severity.ERROR,
        "Check that the entity is meant to lie flat; 'ezdxf-ocs migrate' then writes +Z.",
        check=checks.invalid_extrusion,
        scope=_has_invalid_extrusion,
    ),
    Rule(
        "invalid-coordinate",
        Severity.ERROR,
        "Correct or delete the entity in a CAD program.",
        check=checks.invalid_coordinate,
        scope=_may_hold_invalid_numbers,
        needs_points=True,
    ),
    Rule(
        "broken-block",
        Severity.ERROR,
        "Restore the block's definition, or delete the reference.",
        check=checks.broken_block,
        scope=_shows_a_block,
        exception=checks.redraw_dimension,
    ),
    Rule(
        provenance.DAMAGED,
        Severity.ERROR,
        "No command can mend this, and other programs may drop what is damaged. "
        "Export the drawing again, or redraw that in a CAD program.",
    ),
)

_WARNINGS = (
    Rule(
        FLIPPED,
        Severity.WARNING,
        f"{checks.FACES_DOWN} 'ezdxf-ocs migrate --upright' mends it without moving it.",
        check=checks.flipped,
        scope=_is_flipped,
        exception=checks.beyond_upright,
        needs_points=True,
    ),
    Rule(
        SIDE_PLANE,
        Severity.WARNING,
        "2D software sees the part edge on or foreshortened. "
        "'ezdxf-ocs flatten' lays it flat, at its true size.",
        needs_points=True,
    ),
    Rule(
        "sheared-block",
        Severity.WARNING,
        "Other software distorts it on exploding. The add-on's explode() keeps its shape. "
        "If the drawing is one flat part, so does 'ezdxf-ocs flatten'.",
        check=checks.sheared_block,
        scope=_is_reference,
    ),
    Rule(
        "zero-scale",
        Severity.WARNING,
        "Some programs squash the block, and others read the 0 as 1. Set the scale that is meant.",
        check=checks.zero_scale,
        scope=_is_reference,
    ),
    Rule(
        "off-plane",
        Severity.WARNING,
        "Programs differ in which height they use. "
        "Give the points one height, or make it a 3D entity.",
        check=checks.off_plane,
        scope=_may_state_several_heights,
    ),
    Rule(
        "axis-threshold",
        Severity.WARNING,
        "Keep all decimals when saving, or tilt the plane slightly in a CAD program.",
        check=checks.axis_threshold,
        scope=_is_near_axis_limit,
    ),
    Rule(
        provenance.LEGACY_ELEVATION,
        Severity.WARNING,
        "Other readers lose this height. 'ezdxf-ocs migrate' moves it into z.",
        check=checks.legacy_elevation,
        scope=_has_legacy_elevation,
    ),
    Rule(
        ILLEGAL_NAME,
        Severity.WARNING,
        "AutoCAD may reject the whole file for such a name. "
        "'ezdxf-ocs migrate --repair' replaces it with a legal one.",
    ),
    Rule(
        "empty-entity",
        Severity.WARNING,
        "It draws nothing, and AutoCAD may reject the whole file for it. "
        "'ezdxf-ocs migrate --repair' leaves it out.",
        check=checks.empty_entity,
        scope=_may_be_empty,
    ),
)

#: The warnings about how the file was read.
_REMEDIES_FOR_READING = {
    provenance.CONFLICT: "The file gives two heights. Check which one is right.",
    provenance.IGNORED: "If the height was meant, put it into the entity's z.",
    provenance.OBSOLETE: "Today's software drops these. 'ezdxf-ocs migrate' converts them.",
    provenance.REPAIRED: (
        "Other programs may read this differently. 'ezdxf-ocs migrate' writes a clean file."
    ),
    provenance.GUESSED: "If the text is wrong, give this file alone its code page with --encoding.",
    HEIGHTS_UNCHECKED: "Audit the path, or load it with readfile() or after register().",
}
_READING_WARNINGS = tuple(
    Rule(name, Severity.WARNING, remedy) for name, remedy in _REMEDIES_FOR_READING.items()
)

_INFOS = (
    Rule(
        "tilted",
        Severity.INFO,
        "Right for a 3D drawing. "
        "If the drawing is one flat part, 'ezdxf-ocs flatten' lays it flat.",
        check=checks.tilted,
        scope=_is_tilted,
    ),
    Rule(
        "mirrored-block",
        Severity.INFO,
        "Other software leaves flipped entities on exploding it. "
        "The add-on's explode() puts its curves right. "
        "If the drawing is one flat part, so does 'ezdxf-ocs flatten'.",
        check=checks.mirrored_block,
        scope=_is_reference,
    ),
    Rule(
        "unnormalized-extrusion",
        Severity.INFO,
        "Software that skips normalising misplaces it. Scale the extrusion to length 1.",
        check=checks.unnormalized_extrusion,
        scope=_is_unnormalized,
        exception=checks.harmless_extrusion,
    ),
    Rule(
        "extrusion-noise",
        Severity.INFO,
        "Far from the origin even this tilt changes heights. "
        "If it is unintended, set the extrusion to (0, 0, 1) in a CAD program.",
        check=checks.extrusion_noise,
        scope=_is_nearly_vertical,
        exception=checks.harmless_extrusion,
    ),
    Rule(
        "unknown-entity",
        Severity.INFO,
        "Check it in the program that wrote it.",
        check=checks.unknown_entity,
        scope=_is_unknown,
    ),
    Rule(
        GEOREFERENCED,
        Severity.INFO,
        "Software that ignores the location puts the drawing in the wrong place on a map. "
        "The add-on's georeference() gives the way there, or says why it cannot.",
    ),
)

#: All rules by name, in the order of a report.
RULES = {rule.name: rule for rule in (*_ERRORS, *_WARNINGS, *_READING_WARNINGS, *_INFOS)}


def by_rule(findings: Iterable[Finding]) -> list[tuple[Rule, list[Finding]]]:
    """Group findings by rule and by remedy, in the order of a report.

    A rule comes once for each remedy that its findings have, with that as its `remedy`.
    """
    groups: dict[str, dict[str, list[Finding]]] = {name: {} for name in RULES}
    for finding in findings:
        remedy = finding.remedy or RULES[finding.rule].remedy
        groups[finding.rule].setdefault(remedy, []).append(finding)
    return [
        (RULES[name]._replace(remedy=remedy), group)
        for name, by_remedy in groups.items()
        for remedy, group in by_remedy.items()
    ]


@lru_cache(maxsize=1024)
def checks_for(traits: Traits, names: frozenset[str]) -> list[tuple[Rule, Check]]:
    """Return those of the named rules that check the entities with these traits."""
    return [
        (rule, rule.check)
        for rule in RULES.values()
        if rule.name in names and rule.check and (rule.scope is None or rule.scope(traits))
    ]
