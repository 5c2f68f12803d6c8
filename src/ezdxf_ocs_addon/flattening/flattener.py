"""`flatten`: makes the flat copy of one drawing, in the steps that `__init__` lists."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing

from ..curves.planarity import saved_ucs, world_extrusions
from ..dxf.versions import release_name
from ..errors import FlattenError, LimitError, OptionError, note_of
from ..maths.arrays import Floats
from ..maths.axes import Coordinates, arbitrary_axis
from ..maths.curves.paths import Paths
from ..reading.reader import readfile
from ..support.collector import collector_paused
from ..support.notes import Note, NoteKind
from ..writing.destination import destination, require_usable_target
from . import copy_notes, source_notes
from .checking.measuring import SAMPLING_FRACTION, Claim, Measurements
from .checking.plain_reader import PlainFile, read_plainly
from .checking.verifying import verify
from .joining.arranging import arrange
from .joining.contours import Contours, find_contours
from .joining.duplicates import Duplicates, find_duplicates
from .joining.outlines import MAX_POINTS, reduced
from .options import Options, checked_normal
from .plain_writer import CopyHeader, write
from .report import FlattenReport, PlainNoteKind
from .selecting.selection import Selection, select
from .styles import code_page_for, styles_of
from .units import Scaling, default_tolerance, scaling_of
from .viewing import choose_view, depth

_NOT_FLATTENED = NoteKind("not flattened, as {cause}")


class FlatPart(NamedTuple):
    """The curves to cut, scaled to the copy's units and laid into its plane."""

    selection: Selection
    scaling: Scaling
    tolerance: float
    #: `(3, 3)`: the copy's x axis, y axis and normal in the world, and why it is seen from there.
    axes: Floats
    side: Note
    #: The exact curves in the world, and the same in the copy's coordinates, at z = 0.
    world: Paths
    flat: Paths

    @property
    def units(self) -> str | None:
        """The name of the copy's units, if it has any."""
        return self.scaling.copy.name if self.scaling.copy else None


class CopyDesign(NamedTuple):
    """What the copy is to hold, and what was found on the way there."""

    header: CopyHeader
    #: Its entities, and which parts of the source's curves they stand for.
    claim: Claim
    duplicates: Duplicates
    contours: Contours
    #: The widest gap to close; None unless curves are joined.
    gap: float | None


class FlatCopy(NamedTuple):
    """A report, with all that a preview can be drawn from."""

    report: FlattenReport
    design: CopyDesign
    #: The copy as it was read back from its bytes.
    file: PlainFile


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
    default_units: str | None = None,
    skip_colors: Iterable[int | str] | None = None,
    skip_linetypes: Iterable[str] | None = None,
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
        source_units: The units that the source is drawn in, whatever it states. For many files,
            `default_units` is safer.
        skip_layers: Leave these layers out.
        layout: A paperspace layout to cut, in place of the modelspace. Its units and scale are
            those of its page setup.
        default_units: The units of a source that states none.
        skip_colors: Leave out what is shown in these colours: each an index, or "#rrggbb" for a
            true colour and the indices that look like it.
        skip_linetypes: Leave out what is shown in these linetypes. As for colours, what counts
            is the one in effect, through BYLAYER and BYBLOCK.

    >>> import ezdxf
    >>> doc = ezdxf.new(units=1)  # inches
    >>> _ = doc.modelspace().add_line((-1, 0), (1, 0))
    >>> _ = doc.modelspace().add_arc((0, 0), 1, 0, 180)
    >>> report = flatten(doc, dry_run=True, join=True, units="mm")
    >>> report.written, report.contours, report.size
    ({'POLYLINE': 1}, 1, (50.8, 25.4))
    """
    copy = flat_copy(
        source,
        target,
        normal=normal,
        project=project,
        tolerance=tolerance,
        layers=layers,
        version=version,
        encoding=encoding,
        overwrite=overwrite,
        dry_run=dry_run,
        join=join,
        gap=gap,
        segments=segments,
        units=units,
        source_units=source_units,
        skip_layers=skip_layers,
        layout=layout,
        default_units=default_units,
        skip_colors=skip_colors,
        skip_linetypes=skip_linetypes,
    )
    return copy.report


def flat_copy(
    source: Drawing | str | os.PathLike[str],
    target: str | os.PathLike[str] | None = None,
    **keywords: Any,
) -> FlatCopy:
    """Do what `flatten` does, and return the copy's contents along with the report."""
    options = Options(**keywords).checked()
    target = None if target is None else Path(target)
    path = _path_of(source)
    # A document may have a file name, though no such file exists.
    is_in_memory_only = isinstance(source, Drawing) and not (path and path.exists())
    on_disk = None if is_in_memory_only else path
    require_usable_target(on_disk, target, options.overwrite, options.dry_run)

    with collector_paused():
        doc = source if isinstance(source, Drawing) else readfile(source, encoding=options.encoding)
        try:
            return _make_copy(doc, path, target, options)
        except (FlattenError, LimitError) as refusal:
            note = _NOT_FLATTENED(cause=note_of(refusal) or str(refusal))
            raise type(refusal)(note.at(file=path or "the drawing")) from None


def _path_of(source: object) -> Path | None:
    """Return the source's file, or None for a document that names none."""
    if isinstance(source, Drawing):
        return Path(source.filename) if source.filename else None
    if isinstance(source, str | os.PathLike):
        return Path(source)
    raise OptionError(f"flatten takes a path or a document, not a {type(source).__name__}")


def _make_copy(doc: Drawing, path: Path | None, target: Path | None, options: Options) -> FlatCopy:
    """Run all steps on a loaded drawing. The target appears only once the copy has passed."""
    part = _lay_flat(doc, options)
    design = _design(doc, part, options)
    header = design.header
    claim = design.claim

    with destination(target, options.overwrite, options.dry_run) as temporary:
        write(temporary, header, claim.styles, claim.arrangement, claim.style_of_entity)
        file = read_plainly(temporary.read_bytes())
        measured = verify(file, header, claim, part.tolerance, design.gap)

    notes = list(_notes(doc, part, design, options))
    report = _report(path, target, options, part, design, file, measured, notes)
    return FlatCopy(report, design, file)


def _lay_flat(doc: Drawing, options: Options) -> FlatPart:
    """Select the curves, scale them, and turn them into the plane that they are seen in."""
    selection = select(doc, options, MAX_POINTS)
    curves = np.array(selection.curves)
    world = selection.scene.exact().take(curves)
    extrusions = world_extrusions(selection.scene, curves)
    ucs = saved_ucs(selection.layout)

    scaling = scaling_of(
        doc,
        selection.layout,
        world.bounds(),
        options.units,
        options.source_units,
        options.default_units,
    )
    if scaling.factor != 1:
        world = world.transformed(scaling.factor * np.eye(3))
        if ucs is not None:
            ucs = ucs._replace(origin=scaling.factor * ucs.origin)
    tolerance = options.tolerance or default_tolerance(scaling.copy, world.bounds())

    normal = checked_normal(options.normal)
    unit_suffix = f" {scaling.copy.name}" if scaling.copy else ""
    facing = choose_view(
        world, selection.shown, extrusions, normal, options.project, tolerance, unit_suffix, ucs
    )
    axes = arbitrary_axis(facing.normal)
    onto_plane = axes.T * (1, 1, 0)  # into the plane's coordinates, and then z = 0
    flat = world.transformed(onto_plane)
    return FlatPart(selection, scaling, tolerance, axes, facing.why, world, flat)


def _design(doc: Drawing, part: FlatPart, options: Options) -> CopyDesign:
    """Decide on the copy's header, layers and entities.

    Duplicates and contours are found even if nothing is to be joined, since the report has them.
    """
    shown = part.selection.shown
    tolerance = part.tolerance
    code_page = code_page_for(doc, shown, options.version)
    extents = part.flat.bounds() + 0.0  # which makes -0 a 0
    header = CopyHeader(options.version, code_page, part.scaling.header, extents)
    styles = styles_of(doc, shown, header.version, code_page, header.encoding)

    # The check knows the curves only as well as its samples do, so chords leave it some room.
    chord_tolerance = (1 - 2 * SAMPLING_FRACTION) * tolerance
    outlines = reduced(part.flat, shown, chord_tolerance)
    duplicates = find_duplicates(outlines, styles.operations, tolerance)
    gap = tolerance if options.join and options.gap is None else options.gap
    contours = find_contours(outlines, duplicates, styles.operations, tolerance, gap)

    arrangement = arrange(
        outlines, contours, tolerance, join=options.join, segments=options.segments
    )
    claim = Claim(part.flat, shown, styles, outlines, arrangement)
    return CopyDesign(header, claim, duplicates, contours, gap)


def _notes(doc: Drawing, part: FlatPart, design: CopyDesign, options: Options) -> Iterator[Note]:
    """Yield what a person should check or know: first of the source, and then of the copy."""
    shown = part.selection.shown
    tolerance = part.tolerance
    if part.scaling.note:
        yield part.scaling.note
    if options.project:
        yield from source_notes.projection_notes(part.world, part.axes, shown, tolerance)
    written = np.unique(design.claim.curve_of_segment)  # all curves but dropped duplicates
    written_shown = [shown[curve] for curve in written.tolist()]
    yield from source_notes.dot_notes(part.flat.take(written), written_shown, options.join)
    yield from source_notes.width_notes(written_shown)
    yield from source_notes.spike_notes(shown)
    yield from part.selection.notes
    yield from source_notes.dash_notes(shown, design.claim.styles.dashed_linetypes)
    yield from source_notes.plotting_notes(doc, shown)
    yield from source_notes.audit_notes(doc, part.selection)

    facts = copy_notes.CopyFacts(
        outlines=design.claim.outlines,
        styles=design.claim.styles,
        duplicates=design.duplicates,
        contours=design.contours,
        tolerance=tolerance,
        gap=design.gap,
        unit=part.scaling.copy,
        version=design.header.version,
    )
    yield from copy_notes.notes_on(facts)


def _report(
    path: Path | None,
    target: Path | None,
    options: Options,
    part: FlatPart,
    design: CopyDesign,
    file: PlainFile,
    measured: Measurements,
    notes: list[Note],
) -> FlattenReport:
    """Return the report, in plain Python values. What was written is counted in the file itself."""
    normal = part.axes[2]
    width, height, _ = np.ptp(design.header.extents, axis=0).tolist()
    open_ends = (design.contours.open_ends + 0j).tolist()  # adding makes -0 a 0
    scaled_from = part.scaling.source if part.scaling.source != part.scaling.copy else None
    return FlattenReport(
        source=path,
        target=target,
        normal=tuple(normal.tolist()),
        side=str(part.side),
        size=(width, height),
        units=part.units,
        written=dict(Counter(file.types.tolist())),
        left_out=dict(part.selection.left_out),
        projected=options.project,
        spread=depth(part.world, normal),
        tolerance=part.tolerance,
        max_deviation=measured.deviation,
        doubts=tuple(str(note) for note in notes if not isinstance(note.kind, PlainNoteKind)),
        dry_run=options.dry_run,
        length=float(file.segments.lengths().sum()),
        contours=design.contours.closed_count,
        open_ends=tuple((end.real, end.imag) for end in open_ends),
        duplicates=len(np.unique(design.duplicates.repeated.curves)),
        widest_gap=measured.widest_gap if options.join else None,
        source_units=scaled_from.name if scaled_from else None,
        units_assumed=part.scaling.is_assumed,
        renamed=design.claim.styles.renamed,
        version=release_name(design.header.version),
        notes=tuple(str(note) for note in notes if isinstance(note.kind, PlainNoteKind)),
    )
