"""Makes the flat copy of one file."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from ezdxf.lldxf.const import DXF2007
from numpy.typing import ArrayLike

from ..drawing.curves import checked_tolerance
from ..drawing.planarity import world_extrusions
from ..drawing.scene import Scene
from ..errors import FlattenError, GeometryError, LimitError
from ..maths.axes import Floats, arbitrary_axis
from ..reading.reader import readfile
from ..support.wording import printable
from ..writing.destination import destination, require_usable_target
from ..writing.versions import checked_version
from . import notes
from .reducing import MAX_POINTS, circular_arcs, reduced
from .report import FlattenReport
from .selecting import select
from .units import default_tolerance, unit_of
from .verifying import PRECISION, verify
from .viewing import choose_view, depth
from .writing import write


def flatten(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    normal: ArrayLike | None = None,
    project: bool = False,
    tolerance: float | None = None,
    layers: Iterable[str] | None = None,
    version: str = "R12",
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
) -> FlattenReport:
    """Write a plain 2D copy of a drawing's modelspace for cutting, and verify it.

    The copy has only LINE, ARC, CIRCLE, POLYLINE and POINT, at z = 0, in the OCS of the plane
    that the geometry lies in. `normal` names the side to see it from. `project` accepts geometry
    that is not in one plane. `tolerance`, in drawing units, is for both flatness and curves;
    the default is 0.01 mm, or 1e-5 of the size without units. `layers` limits what is cut.

    `target` appears only once its curves have been compared with the source's. Otherwise this
    raises `FlattenError`, or what `migrate` raises for a bad file or target, and leaves no file.
    """
    source, target = Path(source), Path(target)
    asked, tolerance, version = (
        checked_normal(normal),
        checked_tolerance(tolerance),
        checked_version(version),
    )
    names = None if layers is None else [layers] if isinstance(layers, str) else list(layers)
    require_usable_target(source, target, overwrite)
    doc = readfile(source, encoding=encoding)
    try:
        scene = Scene(doc.modelspace(), MAX_POINTS, pictures=False, hidden=True)
        selection = select(doc, scene, names)
        curves, cuts = np.array(selection.curves), selection.cuts
        world, unit = scene.exact().take(curves), unit_of(doc)
        tolerance = tolerance or default_tolerance(unit, world.bounds())
        extrusions, suffix = world_extrusions(scene, curves), f" {unit.name}" if unit else ""
        facing = choose_view(world, cuts, extrusions, asked, project, tolerance, suffix)
        axes = arbitrary_axis(facing.normal)
        flat = world.transformed(axes.T * (1, 1, 0))
        box, circular = flat.bounds() + 0.0, circular_arcs(flat, cuts, tolerance)
        # The rest of the tolerance is for the check's own samples.
        entities = list(reduced(flat, cuts, circular, (1 - 2 * PRECISION) * tolerance))
        with destination(target, overwrite, dry_run) as temporary:
            write(temporary, doc, version, entities, cuts, box)
            code_page = "utf-8" if version >= DXF2007 else doc.encoding
            deviation = verify(temporary, code_page, flat, circular, cuts, tolerance)
    except (FlattenError, LimitError) as refusal:
        raise type(refusal)(printable(f"{source}: not flattened, as {refusal}")) from None
    return FlattenReport(
        source=source,
        target=target,
        normal=tuple(axes[2].tolist()),
        side=facing.reason,
        size=tuple((box[1] - box[0])[:2].tolist()),
        units=unit.name if unit else None,
        written=dict(Counter(entity.dxftype for entity in entities)),
        left_out=dict(selection.left_out),
        projected=project,
        spread=depth(world, axes[2]),
        tolerance=tolerance,
        max_deviation=deviation,
        doubts=(
            *(notes.projection_notes(world, axes, cuts, tolerance) if project else ()),
            *notes.curve_notes(flat, cuts),
            *notes.layer_notes(doc, selection, names),
            *notes.source_notes(doc, scene, cuts),
        ),
        dry_run=dry_run,
    )


def checked_normal(normal: ArrayLike | None) -> Floats | None:
    if normal is None:
        return None
    try:
        axes = arbitrary_axis(normal)
    except GeometryError:
        axes = np.empty(0)
    if axes.shape != (3, 3):
        raise GeometryError(
            f"the normal must be three finite numbers, not all zero; got {normal!r}"
        )
    return np.asarray(axes[2])
