"""Makes the flat copy of one drawing."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing

from ..curves.planarity import saved_ucs, world_extrusions
from ..dxf.versions import release_name
from ..errors import FlattenError, LimitError, OptionError
from ..maths.axes import Coordinates, arbitrary_axis
from ..maths.curves.measures import lengths
from ..maths.curves.paths import Paths
from ..reading.reader import readfile
from ..support.collector import collector_paused
from ..support.wording import printable
from ..writing.destination import destination, require_usable_target
from . import copy_notes, source_notes
from .checking.plain_reader import read_plainly
from .checking.verifying import PRECISION, SourceGeometry, verify
from .joining.arranging import as_drawn, joined, one_by_one
from .joining.contours import find_contours
from .joining.duplicates import find_duplicates
from .joining.outlines import MAX_POINTS, reduced
from .options import Options, checked_names, checked_normal
from .plain_writer import CopyHeader, write
from .report import FlattenReport
from .selecting import select
from .styles import code_page_for, styles_of
from .units import default_tolerance, scaling_of
from .viewing import choose_view, depth


class FlatCopy(NamedTuple):
    """A report, with what a picture of the copy needs."""

    report: FlattenReport
    #: Each entity as it was read back from the file, and its colour as shown.
    curves: Paths
    colors: list[tuple[int, int, int]]
    #: What lies on an earlier curve in the source.
    doubled: Paths


def flatten(
    source: Drawing | str | os.PathLike[str],
    target: str | os.PathLike[str] | None = None,
    *,
    normal: Coordinates | None = None,
    project: bool = False,
    tolerance: float | None = None,
    layers: Iterable[str] | None = None,
    version: str = "R12",
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    join: bool = False,
    gap: float | None = None,
    segments: bool = False,
    units: str | None = None,
    source_units: str | None = None,
    skip_layers: Iterable[str] | None = None,
    layout: str | None = None,
) -> FlattenReport:
    """Write a plain 2D copy of a drawing for cutting, and verify it.

    The copy has only LINE, ARC, CIRCLE, POLYLINE and POINT, at z = 0, in the OCS of the plane
    that the geometry lies in. `target` appears only once its curves have been compared with the
    source's. Otherwise this raises `FlattenError`, or what `migrate` raises for a bad file or
    target, and leaves no file.

    Args:
        source: A file, or a document, which is not changed.
        target: Where the copy goes. A dry run needs none.
        normal: The side to see the part from. By default it is found from the drawing.
        project: Accept geometry that is not in one plane.
        tolerance: For flatness, for curves, and between ends that meet. The default is
            0.01 mm, or 1e-5 of the size without units.
        layers: Cut only these layers.
        version: The copy's DXF version.
        encoding: The code page of a source file, if it states none or a wrong one.
        overwrite: Replace the target if it exists.
        dry_run: Make and verify the copy, but keep no file.
        join: Drop duplicates, and write each chain of one layer and colour as one polyline.
        gap: The widest gap to close; the default is the tolerance. It implies `join`.
        segments: Write only LINE, ARC, CIRCLE and POINT.
        units: Scale to these, such as "mm" or "in". All lengths in the other options and in
            the report are then in them.
        source_units: The units that the source is drawn in, whatever it states.
        skip_layers: Leave these layers out.
        layout: A paperspace layout to cut, in place of the modelspace.

    >>> import ezdxf
    >>> doc = ezdxf.new(units=1)  # inches
    >>> _ = doc.modelspace().add_line((-1, 0), (1, 0))
    >>> _ = doc.modelspace().add_arc((0, 0), 1, 0, 180)
    >>> report = flatten(doc, dry_run=True, join=True, units="mm")
    >>> report.written, report.contours, report.size
    ({'POLYLINE': 1}, 1, (50.8, 25.4))
    """
    arguments = locals()
    return flat_copy(source, target, **{name: arguments[name] for name in Options._fields}).report


def flat_copy(
    source: Drawing | str | os.PathLike[str],
    target: str | os.PathLike[str] | None = None,
    **keywords: Any,
) -> FlatCopy:
    """Do what `flatten` does."""
    options = Options(**keywords).checked()
    target = None if target is None else Path(target)
    if isinstance(source, Drawing):
        path = Path(source.filename) if source.filename else None
        on_disk = path if path and path.exists() else None
    elif isinstance(source, str | os.PathLike):
        path = on_disk = Path(source)
    else:
        raise OptionError(f"flatten takes a path or a document, not a {type(source).__name__}")
    require_usable_target(on_disk, target, options.overwrite, options.dry_run)
    with collector_paused():
        doc = source if isinstance(source, Drawing) else readfile(source, encoding=options.encoding)
        try:
            return _flat_copy(doc, path, target, options)
        except (FlattenError, LimitError) as refusal:
            message = f"{path or 'the drawing'}: not flattened, as {refusal}"
            raise type(refusal)(printable(message)) from None


def _flat_copy(doc: Drawing, path: Path | None, target: Path | None, options: Options) -> FlatCopy:
    names, skipped = checked_names(options.layers), checked_names(options.skip_layers)
    selection = select(doc, options.layout, names, skipped, MAX_POINTS)
    scene, curves, cuts = selection.scene, np.array(selection.curves), selection.cuts
    world, extrusions = scene.exact().take(curves), world_extrusions(scene, curves)
    ucs = saved_ucs(selection.layout)

    scaling = scaling_of(doc, options.units, options.source_units)
    if scaling.factor != 1:
        world = world.transformed(scaling.factor * np.eye(3))
        ucs = ucs and ucs._replace(origin=scaling.factor * ucs.origin)
    tolerance = options.tolerance or default_tolerance(scaling.copy, world.bounds())
    suffix, asked = f" {scaling.copy.name}" if scaling.copy else "", checked_normal(options.normal)
    facing = choose_view(world, cuts, extrusions, asked, options.project, tolerance, suffix, ucs)
    axes = arbitrary_axis(facing.normal)
    flat = world.transformed(axes.T * (1, 1, 0))

    code_page = code_page_for(doc, cuts, options.version)
    header = CopyHeader(options.version, code_page, scaling.header, flat.bounds() + 0.0)
    styles = styles_of(doc, cuts, header.version, code_page, header.encoding)
    # The rest of the tolerance is for the check's own samples.
    outlines = reduced(flat, cuts, (1 - 2 * PRECISION) * tolerance)
    duplicates = find_duplicates(outlines, styles.operations, tolerance)
    gap = tolerance if options.join and options.gap is None else options.gap
    contours = find_contours(outlines, duplicates, styles.operations, tolerance, gap)
    entities = joined(outlines, contours, tolerance) if options.join else as_drawn(outlines)
    if options.segments:
        entities = one_by_one(entities, tolerance)
    owners = outlines.owners[entities.pieces.rows]
    kept, numbers = np.unique(owners), styles.numbers[owners[entities.offsets[:-1]]]

    with destination(target, options.overwrite, options.dry_run) as temporary:
        write(temporary, header, styles, entities, numbers)
        file, source = (
            read_plainly(temporary.read_bytes()),
            SourceGeometry(flat, cuts, styles, outlines),
        )
        measured = verify(file, header, source, entities, tolerance, gap)

    report = FlattenReport(
        source=path,
        target=target,
        normal=tuple(axes[2].tolist()),
        side=facing.reason,
        size=tuple(np.ptp(header.extents, axis=0)[:2].tolist()),
        units=scaling.copy.name if scaling.copy else None,
        written=dict(Counter(file.types.tolist())),
        left_out=dict(selection.left_out),
        projected=options.project,
        spread=depth(world, axes[2]),
        tolerance=tolerance,
        max_deviation=measured.deviation,
        doubts=(
            *(
                source_notes.projection_notes(world, axes, cuts, tolerance)
                if options.project
                else ()
            ),
            *source_notes.curve_notes(flat.take(kept), [cuts[each] for each in kept.tolist()]),
            *source_notes.spike_notes(cuts),
            *selection.doubts,
            *source_notes.layer_notes(doc, cuts),
            *source_notes.audit_notes(doc, scene, cuts),
            *copy_notes.contour_notes(outlines, contours, styles, tolerance, suffix.strip()),
            *copy_notes.duplicate_notes(outlines, duplicates, options.join, tolerance),
            *copy_notes.colour_notes(styles, header.version),
        ),
        dry_run=options.dry_run,
        length=float(lengths(file.curves).sum()),
        contours=contours.closed_count,
        open_ends=tuple((end.real, end.imag) for end in (contours.open_ends + 0j).tolist()),
        duplicates=len(np.unique(duplicates.repeated.curves)),
        widest_gap=measured.widest_gap if options.join else None,
        source_units=scaling.source.name if scaling.source and scaling.factor != 1 else None,
        renamed=styles.renamed,
        version=release_name(header.version),
    )
    colors = [style.shown.in_version(header.version).rgb for style in styles.distinct]
    doubled = duplicates.repeated.pieces()[0].of(outlines).as_paths()
    return FlatCopy(report, file.curves, [colors[each] for each in numbers.tolist()], doubled)
