"""Applies the rules to a drawing."""

from __future__ import annotations

import os
from typing import Any, TypeAlias

import numpy as np
from ezdxf.document import WRITTEN_BY_EZDXF, Drawing

from ..drawing.caveats import Caveats
from ..drawing.georeferencing.geodata import map_note
from ..drawing.point_arrays import gather_all
from ..drawing.spaces import Space, layer_of, spaces
from ..dxf.versions import is_r12_or_older, release_name
from ..entity.arguments import wrong_type
from ..entity.frames import VARIANTS, spec_of
from ..entity.info import elevation_of
from ..entity.provenance import LEGACY_ELEVATION, Origin, Remark, history_of, origin_of
from ..entity.specs import Spec
from ..entity.storage.access import Entity, attributes
from ..maths.arrays import Floats, Integers, owners_of
from ..maths.planes import Orientation, Plane
from ..reading.reader import readfile
from ..support.collector import collector_paused
from ..support.wording import number, point
from .block_facts import BlockFacts
from .checks import Subject
from .report import EntityRow, Finding, Report
from .rules import GEOREFERENCED, HEIGHTS_UNCHECKED, RULES, SIDE_PLANE, Check, Rule, checks_for
from .side_plane import has_heights, side_plane

_Kind: TypeAlias = tuple[str, Any]
_Treatment: TypeAlias = tuple[Spec, Plane, list[tuple[Rule, Check]]]


def audit(doc_or_path: Drawing | str | os.PathLike[str], *, encoding: str | None = None) -> Report:
    """Find the entities that other software will misplace. The drawing is not changed.

    It covers the modelspace, paperspace and block definitions. A path is read by `readfile`,
    with `encoding`.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.modelspace().add_circle((1, 2), 1, {"extrusion": (0, 0, -1)})
    >>> [(finding.rule, finding.message) for finding in audit(doc).findings]
    [('flipped', 'stored at (1, 2, 0), lies at (-1, 2, 0)')]
    """
    if not isinstance(doc_or_path, Drawing | str | bytes | os.PathLike):
        raise wrong_type("a document or a path is", doc_or_path)
    with collector_paused():
        return _audit(doc_or_path, encoding)


def _audit(doc_or_path: Drawing | str | os.PathLike[str], encoding: str | None) -> Report:
    doc = (
        doc_or_path
        if isinstance(doc_or_path, Drawing)
        else readfile(doc_or_path, encoding=encoding)
    )
    origin = origin_of(doc) or _assumed_origin(doc)
    rows: list[EntityRow] = []
    findings = [_finding(remark) for remark in origin.remarks]
    blocks = BlockFacts(doc)
    if (note := map_note(doc)) is not None:
        findings.append(_finding(Remark(GEOREFERENCED, note)))
    known: dict[_Kind, _Treatment] = {}
    placed = [(space, *space.placed_entities()) for space in spaces(doc)]
    everything = [each for *_, entities in placed for each in entities]
    points, counts = gather_all(everything, Caveats())
    finite = iter(_are_finite(points, counts))
    for space, positions, entities in placed:
        findings += _base_point_findings(space)
        for position, entity, is_finite in zip(positions, entities, finite, strict=False):
            values, history = attributes(entity), history_of(entity)
            kind = entity.DXFTYPE, values.get("extrusion")
            spec, plane, checks = known.get(kind) or _learn(entity, kind, known)
            heights, handle = spec.stated_heights(entity), values.get("handle")
            row = EntityRow(
                space.name,
                space.is_block,
                position,
                handle,
                origin.lines.get(handle or ""),
                entity.DXFTYPE,
                values.get("layer") or layer_of(entity),
                spec.kind,
                plane.normal,
                plane.orientation,
                heights[0] if len(heights) == 1 else elevation_of(entity, spec, heights),
                history.elevation,
                spec.block and values.get(spec.block),
            )
            rows.append(row)
            subject = Subject(entity, spec, plane, heights, history, is_finite, blocks)
            for rule, check in checks:
                if (message := check(subject)) is not None:
                    remedy = rule.exception(subject) if rule.exception else None
                    findings.append(
                        Finding(rule.name, rule.severity, message, row, remedy or rule.remedy)
                    )
            for remark in history.remarks:
                findings.append(_finding(remark, row))
    is_tilted = any(row.orientation is Orientation.TILTED for row in rows)
    may_stand = is_tilted or has_heights(doc, everything, points)  # spares most drawings the search
    if may_stand and (normal := side_plane(doc)) is not None:
        text = f"the whole modelspace lies in one plane, which faces {point(normal.round(6))}"
        findings.insert(len(origin.remarks), _finding(Remark(SIDE_PLANE, text)))
    return Report(doc.filename, release_name(origin.version), rows, findings)


def _learn(entity: Entity, kind: _Kind, known: dict[_Kind, _Treatment]) -> _Treatment:
    """For most types, the type and the extrusion decide which checks apply."""
    spec = spec_of(entity)
    plane = spec.plane(entity)
    treatment = spec, plane, checks_for(spec, plane)
    if spec.extrusion == "extrusion" and entity.DXFTYPE not in VARIANTS:
        known[kind] = treatment
    return treatment


def _finding(remark: Remark, row: EntityRow | None = None) -> Finding:
    rule = RULES[remark.rule]
    return Finding(rule.name, rule.severity, remark.message, row, rule.remedy)


def _base_point_findings(space: Space) -> list[Finding]:
    history = history_of(space.block.block)
    if history.elevation is not None:
        message = f"height {number(history.elevation)} is in group 38"
        history = history.remarking(LEGACY_ELEVATION, message)
    return [
        _finding(Remark(rule, f"base point of block {space.name!r}: {message}"))
        for rule, message in history.remarks
    ]


def _are_finite(points: Floats, counts: Integers) -> list[bool]:
    finite = np.ones(len(counts), bool)
    if not np.isfinite(points).all():
        finite[owners_of(counts)[~np.isfinite(points).all(axis=1)]] = False
    flags: list[bool] = finite.tolist()
    return flags


def _assumed_origin(doc: Drawing) -> Origin:
    """For a document that is new, or that ezdxf loaded without the add-on."""
    version = doc.loaded_dxfversion
    origin = Origin(version or doc.dxfversion)
    if version is not None and is_r12_or_older(version) and not _was_written_by_ezdxf(doc):
        message = (
            "ezdxf loaded this old file without the add-on: heights in group 38 may already be lost"
        )
        origin.remarks.append(Remark(HEIGHTS_UNCHECKED, message))
    return origin


def _was_written_by_ezdxf(doc: Drawing) -> bool:
    """ezdxf never writes group 38 as a height. Asking `ezdxf_metadata()` could add objects."""
    block = doc.modelspace().block_record.block
    xdata = block.get_xdata("EZDXF") if block is not None and block.has_xdata("EZDXF") else ()
    return any(tag.value == WRITTEN_BY_EZDXF for tag in xdata)
