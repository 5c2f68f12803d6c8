"""Pictures of flat copies: an SVG file for one part, or an HTML page for several.

A picture shows what was read back from the copy's bytes, with its width and height, a ring around
each open end and each branch, and a band under each duplicate. A worker makes it with `picture`,
and `as_svg` or `as_page` then adds the caption.

Lengths here are in pixels, when the picture is shown at its natural size. The part is drawn on
the grid of a `Canvas`, which a transform puts in its place.
"""

from __future__ import annotations

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..curves.svg import GRID_SIZE, Canvas, as_markup, page_head, svg_frame
from ..dxf.colors import hex_color
from ..maths.arrays import Floats, offsets_of, owners_of
from ..maths.curves.conics import Arcs
from ..maths.curves.paths import Paths
from ..maths.planar.segments import ComplexPoints
from ..maths.planes import UP
from ..support.report_lines import Label, ReportLine
from ..support.wording import counted, point, printable, tally
from .checking.plain_reader import PlainFile
from .flattener import FlatCopy
from .report import FlattenReport, Phrases

# The picture's layout.
_WIDTH = 960
_BORDER = 30
#: To the left of the part and below it.
_ROOM_FOR_DIMENSION = 70
_MAX_PART_WIDTH = _WIDTH - 2 * _BORDER - _ROOM_FOR_DIMENSION
_MAX_PART_HEIGHT = 600
#: A lower part is centred in this height, which the upright figure beside it needs.
_MIN_PART_HEIGHT = 220
#: From the part to its dimension lines, and from those to the baselines of their figures.
_DIMENSION_DISTANCE = 26
_WIDTH_FIGURE_OFFSET = 38
_HEIGHT_FIGURE_OFFSET = -16
_GAP_ABOVE_CAPTION = 10

# The caption.
_FONT_SIZE = 20
_LINE_PITCH = 28
_LETTERS_PER_LINE = 76

# The thickness of strokes, and the radius of rings.
_LINE_THICKNESS = 2
_DOT_THICKNESS = 7
_BAND_THICKNESS = 14
_RING_RADIUS = 11
#: More than so many rings are drawn smaller, or they would hide the part.
_MAX_LARGE_RINGS = 40
_SMALL_RING_RADIUS = 5

_INK = "#1d232a"
_GREY = "#59636e"
_RED = "#d1001f"
_BLUE = "#0057d9"
_AMBER = "#8a5300"
_ORANGE = "#ffb000"
#: Of 255. A lighter line would hardly show on white.
_MAX_BRIGHTNESS = 130

_PAGE_STYLE = f"""
body {{ font: 15px/1.4 system-ui, sans-serif; color: {_INK}; background: #fff; max-width: 90rem;
  margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.4rem; margin: 0; }} h2 {{ font-size: 1rem; margin: 0; }}
p {{ margin: .35rem 0; }} svg {{ display: block; width: 100%; margin: .5rem 0; }}
main {{ display: grid; gap: 1rem; margin-top: 1rem;
  grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)); }}
section {{ border: 1px solid #d0d7de; border-top: 4px solid #1a6b35; padding: .7rem;
  break-inside: avoid; }}
section:only-child {{ grid-column: 1 / -1; max-width: 60rem; }}
.check {{ border-top-color: {_ORANGE}; }} .refused {{ border-top-color: {_RED}; }}
"""


class PartPicture(NamedTuple):
    """The picture of one copy, as a worker hands it back."""

    #: SVG elements that show it with its dimensions and marks, `_WIDTH` wide and `height` high.
    elements: str
    height: int
    #: Sentences, each with its colour.
    caption: list[tuple[str, str]]
    needs_checking: bool


class PreviewedPart(NamedTuple):
    """One file of a preview, with either a picture or the reason why it has none."""

    name: str
    picture: PartPicture | None
    refusal: str = ""

    @property
    def state(self) -> str:
        """The class of its card on a page: "refused", "check" or "clean"."""
        if self.picture is None:
            return "refused"
        return "check" if self.picture.needs_checking else "clean"

    @property
    def caption(self) -> list[tuple[str, str]]:
        """The sentences to print below it, each with its colour."""
        return self.picture.caption if self.picture else [(self.refusal, _RED)]


def picture(copy: FlatCopy) -> PartPicture:
    """Return the picture of a copy."""
    report = copy.report
    contours = copy.design.contours
    curves = _as_paths(copy.file)
    canvas = Canvas(curves.bounds())
    scale = min(  # pixels for one step of the grid
        _MAX_PART_WIDTH / max(canvas.width, 1),
        _MAX_PART_HEIGHT / max(canvas.height, 1),
        _MAX_PART_WIDTH / GRID_SIZE,  # for a lone point
    )
    width = canvas.width * scale
    height = canvas.height * scale
    left = _BORDER + _ROOM_FOR_DIMENSION + (_MAX_PART_WIDTH - width) / 2
    top = _BORDER + max(0, _MIN_PART_HEIGHT - height) / 2

    marks = (
        _duplicate_bands(copy, canvas, scale)
        + _cut_lines(copy, curves, canvas, scale)
        + _rings(contours.branches, _BLUE, canvas, scale, "branches")
        + _rings(contours.open_ends, _RED, canvas, scale, "open-ends")
    )
    elements = (
        f'<g transform="translate({left:.1f} {top:.1f}) scale({scale:.6f})" fill="none" '
        f'stroke-linecap="round" stroke-linejoin="round">{marks}</g>\n'
    )
    elements += _dimensions(report, left, top + height, width, height)

    bottom = round(2 * top + height + _ROOM_FOR_DIMENSION - _BORDER + _GAP_ABOVE_CAPTION)
    if canvas.is_partial:
        elements += _text_line("Too many lines to show them all.", bottom + _FONT_SIZE, _RED)
        bottom += _LINE_PITCH
    needs_checking = bool(report.doubts or report.projected)
    caption = list(_caption(report, len(contours.branches)))
    return PartPicture(elements, bottom, caption, needs_checking)


def as_svg(part: PreviewedPart) -> str:
    """Return the SVG file for one part: its picture, and below it its name and caption."""
    elements = part.picture.elements if part.picture else ""
    baseline = part.picture.height if part.picture else _BORDER
    for sentence, colour in [(part.name, _INK), *part.caption]:
        for line in textwrap.wrap(printable(sentence), _LETTERS_PER_LINE):
            baseline += _LINE_PITCH
            elements += _text_line(line, baseline, colour)
    return _framed(part.name, elements, baseline + _BORDER)


def as_page(parts: Sequence[PreviewedPart]) -> str:
    """Return an HTML page with a card for each part."""
    states = Counter(part.state for part in parts)
    title = f"Flat copies: {counted(len(parts), 'file')}"
    cards = "".join(map(_card, parts))
    return (
        f"{page_head(title, _PAGE_STYLE)}\n<body>\n<h1>{title}</h1>\n"
        f"<p>{states['check']:,} to check, {states['refused']:,} refused, "
        f"{states['clean']:,} with nothing to check. Each picture has its own scale.</p>\n"
        f"<main>\n{cards}</main>\n</body>\n</html>\n"
    )


def _card(part: PreviewedPart) -> str:
    """Return a part's section of the page."""
    svg = _framed(part.name, part.picture.elements, part.picture.height) if part.picture else ""
    paragraphs = "".join(
        f'<p style="color: {colour}">{as_markup(sentence)}</p>\n'
        for sentence, colour in part.caption
    )
    heading = f"<h2>{as_markup(part.name)}</h2>\n"
    return f'<section class="{part.state}">\n{heading}{svg}{paragraphs}</section>\n'


def _framed(name: str, elements: str, height: int) -> str:
    return svg_frame(elements, _WIDTH, height, paper="#fff", font_size=_FONT_SIZE, title=name)


def _caption(report: FlattenReport, branch_count: int) -> Iterator[tuple[str, str]]:
    """Yield the sentences below a picture, each with its colour."""
    phrases = Phrases(report)
    yield f"{phrases.size()}, {phrases.contours()}, {phrases.cut_length()}", _INK
    if report.open_ends:
        yield f"Red rings: {counted(len(report.open_ends), 'open end')}", _RED
    if branch_count:
        yield f"Blue rings: {counted(branch_count, 'place')} where curves branch", _BLUE
    if report.duplicates:
        was_joined = report.widest_gap is not None
        fate = ", dropped from the copy" if was_joined else ""
        yield f"Orange bands: {phrases.duplicates()}{fate}", _AMBER
    if report.normal != UP:  # the wrong side mirrors a part
        yield f"Seen from {point(np.round(report.normal, 4))}: {report.side}", _AMBER
    if report.projected:
        yield f"Projected from a depth of {phrases.length(report.spread)}", _GREY
    if report.left_out:
        yield f"Left out: {tally(report.left_out)}", _GREY
    for note in report.notes:
        yield str(ReportLine(note, Label.NOTE)), _GREY
    for doubt in report.doubts:
        yield str(ReportLine(doubt, Label.CHECK)), _GREY


def _as_paths(file: PlainFile) -> Paths:
    """Return a path for each of the file's entities."""
    segments = file.segments
    counts = np.diff(file.offsets)
    # A path's nodes are its segments' starts, and then the last one's end. A POINT has one node.
    has_end = file.types != "POINT"
    offsets = offsets_of(counts + has_end)
    start_nodes = np.arange(len(segments.starts)) + (offsets - file.offsets)[owners_of(counts)]
    nodes = np.empty(offsets[-1], complex)
    nodes[offsets[1:] - 1] = segments.ends[file.offsets[1:] - 1]
    nodes[start_nodes] = segments.starts

    is_arc = segments.turns != 0
    turns = segments.turns[is_arc]
    radials = segments.radials[is_arc]
    tangents = 1j * np.sign(turns) * radials
    vectors = _in_space(np.column_stack([radials, tangents]))
    arcs = Arcs(start_nodes[is_arc], vectors, np.abs(turns)[:, None])
    return Paths(_in_space(nodes), offsets, file.closed, (arcs,) if is_arc.any() else ())


def _in_space(points: ComplexPoints) -> Floats:
    """Return points with a further axis for x, y and a z of 0."""
    return np.stack([points.real, points.imag, np.zeros(points.shape)], axis=-1)


def _duplicate_bands(copy: FlatCopy, canvas: Canvas, scale: float) -> str:
    """Return a broad stroke along whatever lies on an earlier curve in the source."""
    pieces, _ = copy.design.duplicates.repeated.pieces()
    paths = copy.design.claim.outlines.cut(pieces).as_paths()
    return _strokes(_path_data(paths, canvas), _ORANGE, _BAND_THICKNESS / scale, "duplicates")


def _cut_lines(copy: FlatCopy, curves: Paths, canvas: Canvas, scale: float) -> str:
    """Return the copy's entities in their colours, with a group for each pen."""
    claim = copy.design.claim
    version = copy.design.header.version
    colour_of_style = [style.shown.in_version(version).rgb for style in claim.styles.distinct]
    entities_by_pen = defaultdict(list)
    for entity, style in enumerate(claim.style_of_entity.tolist()):
        thickness = _DOT_THICKNESS if copy.file.types[entity] == "POINT" else _LINE_THICKNESS
        entities_by_pen[colour_of_style[style], thickness].append(entity)

    groups = []
    for (colour, thickness), entities in entities_by_pen.items():
        data = _path_data(curves.take(np.array(entities)), canvas)
        groups.append(_strokes(data, _visible_on_white(colour), thickness / scale, "cut"))
    return "".join(groups)


def _rings(places: ComplexPoints, colour: str, canvas: Canvas, scale: float, css_class: str) -> str:
    """Return a ring around each place. Places that look like one share a ring."""
    are_few = len(places) <= _MAX_LARGE_RINGS
    radius = (_RING_RADIUS if are_few else _SMALL_RING_RADIUS) / scale
    centres = canvas.on_grid(_in_space(places))
    cells = np.rint(centres / (radius / 2))
    _, first_in_cell = np.unique(cells, axis=0, return_index=True)

    r = round(radius)
    two_half_circles = f"m{-r} 0a{r} {r} 0 0 0 {2 * r} 0a{r} {r} 0 0 0 {-2 * r} 0"
    data = [f"M{x:.0f} {y:.0f}{two_half_circles}" for x, y in centres[first_in_cell].tolist()]
    return _strokes(data, colour, radius / 3, css_class)


def _path_data(paths: Paths, canvas: Canvas) -> list[str]:
    """Return SVG path data that follow exact paths to within one step of the grid."""
    if not len(paths):
        return []
    return canvas.path_data(paths.sampled(paths.steps(canvas.size / GRID_SIZE)))


def _strokes(data: Sequence[str], colour: str, thickness: float, css_class: str) -> str:
    """Return a group of paths that are drawn with one pen, or nothing if there are none."""
    if not data:
        return ""
    paths = "".join(f'<path d="{each}"/>' for each in data)
    return f'<g class="{css_class}" stroke="{colour}" stroke-width="{thickness:.1f}">{paths}</g>'


def _dimensions(
    report: FlattenReport, left: float, bottom: float, width: float, height: float
) -> str:
    """Return the dimensions below a part and to its left, given its box in the picture."""
    width_figure, height_figure = map(Phrases(report).length, report.size)
    below = f"translate({left:.1f} {bottom + _DIMENSION_DISTANCE:.1f})"
    beside = f"translate({left - _DIMENSION_DISTANCE:.1f} {bottom:.1f}) rotate(-90)"
    across = _dimension(below, width, width_figure, _WIDTH_FIGURE_OFFSET)
    upright = _dimension(beside, height, height_figure, _HEIGHT_FIGURE_OFFSET)
    return across + upright


def _dimension(transform: str, length: float, figure: str, figure_offset: int) -> str:
    """Return a line along the x axis of `transform`, with a tick at each end and its figure."""
    line = (
        f'<path d="M0 -8v16m0 -8h{length:.1f}m0 -8v16" fill="none" '
        'stroke="#9aa4af" stroke-width="1.5"/>'
    )
    text = (
        f'<text x="{length / 2:.1f}" y="{figure_offset}" font-size="32" text-anchor="middle" '
        f'fill="{_GREY}">{as_markup(figure)}</text>'
    )
    return f'<g transform="{transform}">{line}{text}</g>\n'


def _text_line(line: str, baseline: int, colour: str) -> str:
    return f'<text x="{_BORDER}" y="{baseline}" fill="{colour}">{as_markup(line)}</text>\n'


def _visible_on_white(colour: tuple[int, int, int]) -> str:
    """Return a colour as "#rrggbb", darkened if it is too light."""
    red, green, blue = colour
    brightness = 0.299 * red + 0.587 * green + 0.114 * blue  # as the eye weighs them
    dimming = _MAX_BRIGHTNESS / max(brightness, _MAX_BRIGHTNESS)
    return hex_color([round(part * dimming) for part in colour])
