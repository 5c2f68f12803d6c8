"""Migrates one file."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12

from ..auditing.auditor import audit
from ..auditing.report import Finding, Report, Severity
from ..drawing.spaces import all_entities, spaces
from ..editing import flipping
from ..entity import provenance
from ..entity.frames import plane_of, spec_of
from ..entity.specs import Effect
from ..entity.storage.access import Entity
from ..errors import MigrationError, OCSError
from ..maths.axes import Floats
from ..maths.planes import Orientation
from ..reading.bypass import plain_ezdxf
from ..reading.legacy.versions import release_name
from ..reading.reader import readfile
from ..support.wording import number, printable, tally
from .adapting import adapt, replace_lwpolylines
from .destination import destination, require_usable_target
from .report import MigrationReport
from .targets import checked_version, default_version, require_room
from .verifying import Comparison, MismatchError, Snapshot, rounding_allowance
from .world_curves import curve_deviation, world_curves
from .writing import write

_DOUBTFUL = (
    *(provenance.CONFLICT, provenance.IGNORED, provenance.GUESSED),
    *("off-plane", "axis-threshold", "unknown-entity"),
)


def migrate(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    version: str | None = None,
    upright: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
) -> MigrationReport:
    """Rewrite a DXF file of any release as one that today's software opens, and verify it.

    `version` is "R12", "R2000" ... "R2018"; the default is the oldest, not older than the
    source, that holds all of it. `upright` also mends flipped entities. `encoding` overrides
    the source's code page. `dry_run` does all the work, and keeps nothing.

    `target` appears only once ezdxf's own reader has found in it what the source holds.
    Otherwise this raises `ReadError`, `MigrationError` or `OSError`, and leaves no file.
    """
    source, target = Path(source), Path(target)
    wanted = None if version is None else checked_version(version)
    require_usable_target(source, target, overwrite)
    doc = readfile(source, encoding=encoding)
    origin = provenance.origin_of(doc)
    assert origin is not None
    with _refusals(source):
        found = audit(doc)
        comparison = Comparison(wanted or default_version(doc))
        require_room(doc, comparison.version)
        records, converted = origin.census.copy(), origin.converted.copy()
        mended = _upright(doc, comparison) if upright else flipping.UprightReport()
        rows = {row.handle: row for row in found.entities}
        left = [f"{rows[entity.dxf.handle].place}: {reason}" for entity, reason in mended.left]
        if comparison.version == DXF12:
            converted += _convert_lwpolylines(doc, records, comparison)
        repairs = adapt(doc, comparison.version)
        snapshot = Snapshot(doc)
        with destination(target, overwrite, dry_run) as temporary:
            write(doc, temporary)
            with plain_ezdxf():
                written = ezdxf.readfile(temporary)
            comparison.compare(snapshot, Snapshot(written), records)
    return MigrationReport(
        source=source,
        target=target,
        source_version=found.version,
        target_version=release_name(comparison.version),
        entities=len(found.entities),
        lifted=found.rule_counts[provenance.LEGACY_ELEVATION],
        converted=dict(converted),
        uprighted=len(mended.changed),
        left=tuple(left),
        repairs=(*(str(f) for f in found.findings if f.rule == provenance.REPAIRED), *repairs),
        doubts=tuple(_doubts(found, comparison)),
        max_deviation=comparison.max_deviation,
        dry_run=dry_run,
    )


@contextmanager
def _refusals(source: Path) -> Iterator[None]:
    try:
        yield
    except (OCSError, OSError, MemoryError):
        raise
    except MismatchError as mismatch:
        raise MigrationError(printable(f"{source}: not migrated, as {mismatch}")) from None
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        cause = f"ezdxf cannot write it and read it back: {type(error).__name__}: {error}"
        raise MigrationError(printable(f"{source}: not migrated, as {cause}")) from error


def _upright(doc: Drawing, comparison: Comparison) -> flipping.UprightReport:
    before = {entity: world_curves(entity) for entity in all_entities(doc) if _is_flipped(entity)}
    tilts = {entity: plane_of(entity).tilt for entity in before}
    report = flipping.upright(entity for space in spaces(doc) for entity in space.block)
    for entity in report.changed:
        _require_same_curves(before[entity], entity, comparison, tilts[entity])
    return report


def _is_flipped(entity: Entity) -> bool:
    spec = spec_of(entity)
    return spec.effect is Effect.PLACE and spec.plane(entity).orientation is Orientation.FLIPPED


def _convert_lwpolylines(
    doc: Drawing, records: Counter[str], comparison: Comparison
) -> Counter[str]:
    converted: Counter[str] = Counter()
    for old, new in replace_lwpolylines(doc):
        _require_same_curves(world_curves(old), new, comparison)
        converted["LWPOLYLINE"] += 1
        records.update(LWPOLYLINE=-1, POLYLINE=1, VERTEX=len(old))
    return converted


def _require_same_curves(
    before: list[Floats], entity: Entity, comparison: Comparison, removed_tilt: float = 0.0
) -> None:
    deviation = curve_deviation(before, world_curves(entity))
    allowed = max(rounding_allowance(line).max(initial=1e-9) for line in before)
    if removed_tilt:  # the marks among the curves are not all points of the entity
        allowed += flipping.TOLERANCE + removed_tilt * max(
            np.abs(line).max(initial=0) for line in before
        )
    if not deviation <= allowed:
        raise MismatchError(f"the curve of {entity} would move by {number(deviation)}")
    comparison.max_deviation = max(comparison.max_deviation, deviation)


def _doubts(found: Report, comparison: Comparison) -> Iterator[str]:
    yield from (str(finding) for finding in found.findings if _is_doubt(finding))
    if lost := comparison.lost_attributes:
        release = release_name(comparison.version)
        yield f"ezdxf does not write these attributes unchanged to {release}: {tally(lost)}"


def _is_doubt(finding: Finding) -> bool:
    return finding.severity is Severity.ERROR or finding.rule in _DOUBTFUL
