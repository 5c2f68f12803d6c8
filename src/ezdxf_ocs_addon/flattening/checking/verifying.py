"""Compares what a flat copy's bytes say with the source, and with what was asked for.

The steps before this one say which part of which curve each written segment stands for. None of
that is believed: the outlines are measured against the exact curves, the file against the
outlines, and what nothing stands for must lie on what is written. The file's arcs and
the exact curves are computed by `Paths`, so a fault in `Segments` shows on one side only.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.tools.codepage import toencoding

from ...dxf.groups import schema_of
from ...entity.plain_text import unescaped
from ...errors import FlattenError
from ...maths.arrays import Flags, Floats, Integers, offsets_of, ranges
from ...maths.curves.paths import Paths
from ...maths.planar.nearby import points_along
from ...maths.planar.segments import ComplexPoints, Segments, as_complex
from ...support.wording import number
from ...writing.rules import broken_rules
from ..joining.arranging import Arrangement
from ..joining.outlines import NEGLIGIBLE_FRACTION, Outlines, Pieces, as_lines
from ..plain_writer import CopyHeader
from ..selecting import ShownEntity
from ..styles import Colour, Styles
from .plain_reader import PlainFile

#: Splines and ellipses are sampled within this share of the tolerance.
PRECISION = 0.05
#: Lines and arcs are compared at these shares of their length. Five points fix a conic.
_SHARES = np.linspace(0, 1, 5)
#: What was dropped is looked for at these, which no regular pattern of other lines would hit.
_ODD_SHARES = np.array([0, 0.118, 0.309, 0.5, 0.618, 0.854, 1])


class SourceGeometry(NamedTuple):
    """What is to be cut, in the copy's coordinates."""

    curves: Paths
    cuts: Sequence[ShownEntity]
    styles: Styles
    outlines: Outlines


class Measured(NamedTuple):
    deviation: float
    widest_gap: float


def verify(
    file: PlainFile,
    header: CopyHeader,
    source: SourceGeometry,
    claim: Arrangement,
    tolerance: float,
    gap: float | None,
) -> Measured:
    """`gap` is None unless curves were joined."""
    _check_header(file, header, tolerance)
    _check_rules(file, header)
    curves = source.outlines.owners[claim.pieces.rows]
    cuts, last_digits = source.cuts, 2e-15 * np.abs(header.extents).max()
    noise = NEGLIGIBLE_FRACTION * tolerance + 5 * last_digits
    _check_entities(file, claim, cuts, curves)
    _check_styles(file, header, source, curves, claim.offsets)

    meant, gaps, room = _with_gaps(_points_on(source.outlines, claim.pieces, _SHARES), claim)
    if gaps.max() > (gap or 0) + 2 * noise:
        cut = cuts[curves[gaps.argmax()]]
        raise FlattenError(f"{cut} would be joined across a gap of {number(gaps.max())}")
    turns = source.outlines.segments.turns[claim.pieces.rows]
    is_clockwise = turns * (claim.pieces.lasts - claim.pieces.firsts) < 0
    written = _written_points(file, meant[:, 0], is_clockwise)
    misses = np.abs(written - meant) - room
    deviations = np.maximum(misses.max(axis=1), 0)
    deviations += _outline_deviations(source, tolerance)[claim.pieces.rows]
    deviations[deviations <= last_digits] = 0
    if not deviations.max() <= tolerance:
        cut = cuts[curves[deviations.argmax()]]
        raise FlattenError(f"{cut} would be off by {number(deviations.max())} in the copy")
    breaks = np.abs(written[claim.successors, 0] - written[:, -1]) * (claim.successors >= 0)
    if breaks.max() > 10 * noise:
        raise FlattenError(f"{cuts[curves[breaks.argmax()]]} would not meet the next piece")
    _check_nothing_lost(source, claim.pieces.take(~claim.is_bridge), tolerance, gap is not None)
    return Measured(float(deviations.max()), float(gaps.max()))


def _check_header(file: PlainFile, header: CopyHeader, tolerance: float) -> None:
    stated = {name: b" ".join(each).decode("latin-1") for name, each in file.variables.items()}
    expected = {"$INSUNITS": None, "$MEASUREMENT": None, "$ACADVER": header.version}
    expected.update((name, str(int(value))) for name, value in header.units.items())
    for name, value in expected.items():
        if stated.get(name) != value:
            raise FlattenError(f"the copy's {name} would be {stated.get(name)}, not {value}")
    if header.code_page != toencoding(stated.get("$DWGCODEPAGE", "")):
        raise FlattenError("the copy would state the wrong code page")
    for name, corner in zip(("$EXTMIN", "$EXTMAX"), header.extents, strict=True):
        found = np.array(stated.get(name, "").split(), float)
        if found.shape != corner.shape or not np.abs(found - corner).max() <= tolerance:
            raise FlattenError(f"the copy's {name} would be wrong")


def _check_rules(file: PlainFile, header: CopyHeader) -> None:
    """The entities have one form each, which reading them has enforced."""
    records = (
        [(code, value.decode(header.encoding, "surrogateescape")) for code, value in record]
        for record in file.records
    )
    parts = ((schema_of(tags), [value for _, value in tags]) for tags in records)
    for broken in broken_rules(parts, header.version, header.encoding):
        raise FlattenError(f"the copy would break a rule of its version: {broken}")


def _check_entities(
    file: PlainFile, claim: Arrangement, cuts: Sequence[ShownEntity], curves: Integers
) -> None:
    if len(file.types) != len(claim.types):
        raise FlattenError(
            f"the copy would have {len(file.types)} entities, not {len(claim.types)}"
        )
    counts = np.maximum(file.curves.counts - 1, 1)
    for found, expected, complaint in (
        (file.types, claim.types, "would be written as a {}"),
        (file.curves.closed, claim.closed, "would be closed where it is open, or the reverse"),
        (counts, np.diff(claim.offsets), "would have the wrong number of vertices"),
    ):
        for entity in np.flatnonzero(found != expected)[:1]:
            cut = cuts[curves[claim.offsets[entity]]]
            raise FlattenError(f"{cut} {complaint.format(found[entity])}")


def _check_styles(
    file: PlainFile, header: CopyHeader, source: SourceGeometry, curves: Integers, offsets: Integers
) -> None:
    def text(value: bytes) -> str:
        return unescaped(value.decode(header.encoding, "surrogateescape"))

    def colour(*values: bytes | None) -> Colour:
        return Colour._make(None if value is None else int(value) for value in values)

    styles, firsts = source.styles, curves[offsets[:-1]]
    rows = (dict(record) for record in file.records if record[0][1] == b"LAYER")
    table = {text(row.get(2, b"")).lower(): row for row in rows}
    old_names: dict[str, str] = {}
    uses = zip(file.looks, styles.numbers[firsts].tolist(), strict=True)
    for ((written, *colours), index), curve in dict(
        zip(uses, firsts.tolist(), strict=True)
    ).items():
        style, name, cut = styles.distinct[index], text(written), source.cuts[curve]
        is_its_own = old_names.setdefault(name.lower(), style.layer.lower()) == style.layer.lower()
        if name != styles.name(style) or not is_its_own:
            raise FlattenError(f"{cut} would be on layer {name}")
        row = table.get(name.lower())
        if row is None or int(row.get(70, 0)):
            raise FlattenError(f"the copy's layer {name} would be missing, frozen or locked")
        found = colour(*colours), colour(row.get(62), row.get(420))
        if found != tuple(
            each.in_version(header.version) for each in (style.colour, style.layer_colour)
        ):
            raise FlattenError(f"{cut} would have another colour in the copy")
    is_mixed = styles.operations[curves] != styles.operations[firsts].repeat(np.diff(offsets))
    if is_mixed.any():
        cut = source.cuts[curves[is_mixed.argmax()]]
        raise FlattenError(f"{cut} would be joined to another layer or colour")


def _points_on(outlines: Outlines, pieces: Pieces, shares: Floats) -> ComplexPoints:
    """Return a row for each piece. The copy is made by cutting segments, so this cuts none."""
    positions = np.outer(1 - shares, pieces.firsts) + np.outer(shares, pieces.lasts)
    return outlines.segments.take(pieces.rows).at(positions).T


def _with_gaps(pieces: ComplexPoints, claim: Arrangement) -> tuple[ComplexPoints, Floats, Floats]:
    """Return each segment's points, the gap that it closes, and how far they may have moved."""
    is_bridge, has_next = claim.is_bridge, claim.successors >= 0
    starts, ends = np.roll(pieces[:, -1], 1), pieces[claim.successors, 0]
    meant = np.where(is_bridge[:, None], starts[:, None] + np.outer(ends - starts, _SHARES), pieces)
    at_end = np.abs(meant[claim.successors, 0] - meant[:, -1]) * has_next
    at_start = np.zeros(len(at_end))
    at_start[claim.successors[has_next]] = at_end[has_next]
    room = np.outer(at_start, _SHARES < 1) + np.outer(at_end, _SHARES > 0)
    return meant, np.where(is_bridge, np.abs(ends - starts), at_end), room


def _written_points(
    file: PlainFile, meant_starts: ComplexPoints, is_clockwise: Flags
) -> ComplexPoints:
    """Return five points of each segment. An ARC has no direction, and a CIRCLE no start."""
    paths = file.curves
    counts = np.maximum(paths.counts - 1, 1)
    nodes, places = ranges(paths.offsets[:-1], counts), as_complex(paths.points)
    starts, ends = places[nodes], places[nodes + (paths.counts > 1).repeat(counts)]
    points = starts[:, None] + np.outer(ends - starts, _SHARES)
    for arcs in paths.curved:
        inner = arcs.points(paths.points[arcs.at], _SHARES[1:-1])
        points[np.searchsorted(nodes, arcs.at), 1:-1] = as_complex(inner)
    types = file.types.repeat(counts)
    circles = np.flatnonzero(types == "CIRCLE")
    centres = (points[circles, :1] + points[circles, 2:3]) / 2
    turns = np.exp(1j * np.angle(meant_starts[circles, None] - centres))
    points[circles] = centres + (points[circles] - centres) * turns
    is_backward = np.isin(types, ("ARC", "CIRCLE")) & is_clockwise
    points[is_backward] = points[is_backward, ::-1]
    return np.asarray(points)


def _outline_deviations(source: SourceGeometry, tolerance: float) -> Floats:
    """Return how far each segment of the outlines is from its part of the exact curve.

    That part starts and ends with the segment, so the distance holds in both directions.
    """
    paths, outlines = source.curves, source.outlines
    counts = np.bincount(outlines.nodes, minlength=len(paths.points))
    is_last = np.zeros(len(counts), bool)
    is_last[paths.offsets[1:] - 1] = True
    needs_one = ~is_last | (paths.counts == 1).repeat(paths.counts)
    for node in np.flatnonzero((counts > 0) != needs_one)[:1]:
        raise FlattenError(f"{source.cuts[int(paths.path_of(node))]} would lose a part")
    counts, is_arc = np.maximum(counts, 1), np.zeros(len(counts), bool)
    is_arc[outlines.nodes] = outlines.segments.turns != 0
    fine = np.where(is_arc, len(_SHARES) - 1, np.ceil(paths.steps(PRECISION * tolerance) / counts))
    true = as_complex(as_lines(paths, fine * counts).points)
    steps = fine.astype(np.intp)[outlines.nodes]
    ranks = np.arange(len(steps)) - np.searchsorted(outlines.nodes, outlines.nodes)
    firsts = offsets_of((fine * counts).astype(np.intp))[outlines.nodes] + ranks * steps
    lasts, segments = firsts + steps * ~is_last[outlines.nodes], outlines.segments
    found = np.maximum(np.abs(true[firsts] - segments.starts), np.abs(true[lasts] - segments.ends))
    for step in np.unique(steps[steps > 1]).tolist():
        rows, inner = np.flatnonzero(steps == step), np.arange(1, step)[:, None]
        points, own = true[firsts[rows] + inner], segments.take(rows)
        misses = np.where(
            own.turns == 0, own.distances(points), np.abs(own.at(inner / step) - points)
        )
        found[rows] = np.maximum(found[rows], misses.max(axis=0))
    return np.asarray(found)


def _check_nothing_lost(
    source: SourceGeometry, kept: Pieces, tolerance: float, is_joined: bool
) -> None:
    """Nothing is written twice, and what is not written lies on its own layer and colour."""
    outlines = source.outlines
    count = len(outlines.segments)
    rows = np.concatenate([np.arange(count), kept.rows])
    firsts = np.concatenate([np.zeros(count), np.maximum(kept.firsts, kept.lasts)])
    lasts = np.concatenate([np.ones(count), np.minimum(kept.firsts, kept.lasts)])
    holes = Pieces(np.sort(rows), *(each[np.lexsort((each, rows))] for each in (firsts, lasts)))
    for row in holes.rows[holes.lasts < holes.firsts][:1]:
        raise FlattenError(f"{source.cuts[outlines.owners[row]]} would be cut twice")
    holes = holes.take(holes.lasts > holes.firsts)
    if is_joined:
        kinds = (2 * source.styles.operations + (outlines.types == "POINT"))[outlines.owners]
        dropped = _points_on(outlines, holes, _ODD_SHARES)
        is_lost = ~_lie_on(
            dropped, kinds[holes.rows], kept.of(outlines), kinds[kept.rows], 2 * tolerance
        )
    else:
        is_lost = (outlines.segments.lengths[holes.rows] > 0) | ~np.isin(
            outlines.owners[holes.rows], outlines.owners[kept.rows]
        )
    for row in holes.rows[is_lost][:1]:
        raise FlattenError(f"{source.cuts[outlines.owners[row]]} would be lost, wholly or in part")


def _lie_on(
    dropped: ComplexPoints, kinds: Integers, kept: Segments, kept_kinds: Integers, reach: float
) -> Flags:
    """The search only proposes pairs, so a fault in it could refuse a copy but not pass one."""
    points, kinds = dropped.T.ravel(), np.tile(kinds, len(_ODD_SHARES))
    is_found = np.zeros(len(points), bool)
    for rows, near in points_along(kept, points, reach):
        is_near = kept.take(rows).distances(points[near]) <= reach
        is_found[near[is_near & (kept_kinds[rows] == kinds[near])]] = True
    return np.asarray(is_found.reshape(len(_ODD_SHARES), -1).all(axis=0))
