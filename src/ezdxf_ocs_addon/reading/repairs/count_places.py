"""Finds where a record's counts stand, and how many items each of them has in fact.

It goes by the group codes alone and trusts no count, so the answer holds for all records of one
pattern. A nested record is first cut into its parts, such as a hatch into paths and edges.

>>> (count,) = counts_in("LEADER", [0, 8, 76, 10, 10, 10], "AC1015")
>>> count.counted.name, count.place, count.is_stated, count.found
('vertices', 2, True, 3)
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ezdxf.lldxf.types import SUBCLASS_MARKER, XDATA_MARKER

from ...dxf import counts
from ...dxf.counts import SIMPLE_COUNTS, Counted
from ...dxf.vocabulary import SPLINE_EDGE_FIT_POINTS

#: The types that `counts_in` knows.
TYPES_WITH_COUNTS = frozenset((*SIMPLE_COUNTS, "HATCH", "MPOLYGON", "MESH", "MLINE"))

#: The groups that can follow a hatch's boundary: its style, pattern, seeds and gradient.
_AFTER_BOUNDARY = frozenset((75, 76, 52, 41, 77, 78, 53, 47, 98, 99, 450))
#: What a path has before its first point: flags, its count, or the type of its first edge.
_PATH_HEAD = (72, 73, 93)
_PATTERN_LINE = (53, 43, 44, 45, 46, 79, 49)
_EDGE_DEGREE = 94
_POLYLINE_IS_CLOSED = 73


class Count(NamedTuple):
    """One count in a record. Places are indices of its tags."""

    counted: Counted
    #: Where it stands or, unless it `is_stated`, where it belongs.
    place: int
    is_stated: bool
    #: How many items there are.
    found: int
    #: The part of the record that holds the count and its items.
    part: slice


class _Part(NamedTuple):
    """A stretch of a record's group codes."""

    #: The place of the first in the record.
    start: int
    codes: Sequence[int]

    def cut(self, index: int) -> tuple[_Part, _Part]:
        """Return what comes before an index, and the rest."""
        return _Part(self.start, self.codes[:index]), _Part(self.start + index, self.codes[index:])

    def first_of(self, wanted: Collection[int]) -> int:
        """Return the index of the first group with one of some codes, or else the length."""
        codes = self.codes
        return min((codes.index(code) for code in wanted if code in codes), default=len(codes))

    def leading(self, wanted: Collection[int]) -> tuple[_Part, _Part]:
        """Return the groups up to the first that has none of some codes, and the rest."""
        return self.cut(self.first_of(set(self.codes).difference(wanted)))

    def pieces(self, starts: Sequence[int]) -> list[_Part]:
        """Return the parts that start at some indices, each of which ends at the next."""
        bounds = pairwise([*starts, len(self.codes)])
        return [_Part(self.start + start, self.codes[start:stop]) for start, stop in bounds]

    def items(self, code: int) -> list[_Part]:
        """Return the parts that each start with a group of one code."""
        return self.pieces([index for index, each in enumerate(self.codes) if each == code])

    def counts_of(self, counted: Counted, found: int | None = None) -> Iterator[Count]:
        """Yield the count of some items here, unless it is neither stated nor needed."""
        start, codes = self
        if found is None:
            found = codes.count(counted.item_code) // counted.groups_per_item
        part = slice(start, start + len(codes))
        index = -1
        for _ in range(codes.count(counted.count_code)):  # some programs write it twice
            index = codes.index(counted.count_code, index + 1)
            yield Count(counted, start + index, True, found, part)
        if index < 0 and (found or counted.is_required):
            index = self.first_of((counted.item_code, *counted.later_codes))
            yield Count(counted, start + index, False, found, part)


def counts_in(keyword: str, codes: Sequence[int], version: str) -> list[Count]:
    """Return the counts of a record whose tags have these codes, the outer ones first."""
    whole = _Part(0, codes)
    body, _ = whole.cut(whole.first_of([XDATA_MARKER]))
    if keyword == "HELIX" and codes.count(SUBCLASS_MARKER) > 2:
        body = body.items(SUBCLASS_MARKER)[1]
    if keyword in SIMPLE_COUNTS:
        return [count for counted in SIMPLE_COUNTS[keyword] for count in body.counts_of(counted)]
    if body.codes.count(SUBCLASS_MARKER) > 1:  # a proxy picture before it has some of its codes
        body = body.items(SUBCLASS_MARKER)[-1]
    if keyword == "MESH":
        return list(_mesh_counts(body))
    if keyword == "MLINE":
        return list(_mline_counts(body))
    return list(_hatch_counts(body, keyword == "HATCH", version))


def _hatch_counts(body: _Part, is_hatch: bool, version: str) -> Iterator[Count]:
    """Yield the counts of a HATCH, or of an MPOLYGON, which has no source objects or seeds."""
    _, rest = body.cut(body.first_of((counts.PATHS.count_code, counts.PATHS.item_code)))
    if not rest.codes:
        return
    boundary, fill = rest.cut(rest.first_of(_AFTER_BOUNDARY))
    yield from boundary.counts_of(counts.PATHS)
    for path in boundary.items(counts.PATHS.item_code):
        outline, sources = path.cut(_start_of_sources(path))
        yield from _outline_counts(outline, version)
        if is_hatch:
            yield from sources.counts_of(counts.PATH_SOURCES)

    yield from fill.counts_of(counts.PATTERN_LINES)
    for line in fill.items(counts.PATTERN_LINES.item_code):
        own_groups, _ = line.leading(_PATTERN_LINE)
        yield from own_groups.counts_of(counts.PATTERN_DASHES)
    if is_hatch:
        yield from fill.counts_of(counts.SEEDS)


def _start_of_sources(path: _Part) -> int:
    """Return the index at which a path's outline ends. A spline edge has a group 97 too."""
    index = path.first_of([counts.PATH_SOURCES.item_code])
    return index - 1 if path.codes[index - 1] == counts.PATH_SOURCES.count_code else index


def _outline_counts(outline: _Part, version: str) -> Iterator[Count]:
    """Yield the count of a path's vertices, or those of its edges and their splines."""
    _, after_flags = outline.cut(1)
    head = after_flags.leading(_PATH_HEAD)[0].codes
    opens_an_edge = bool(head) and head[-1] == counts.PATH_EDGES.item_code
    if _POLYLINE_IS_CLOSED in head or not opens_an_edge:
        yield from outline.counts_of(counts.PATH_VERTICES)
        return
    yield from outline.counts_of(counts.PATH_EDGES)
    if _EDGE_DEGREE not in outline.codes:
        return
    fit_points = counts.EDGE_FIT_POINTS._replace(is_required=version >= SPLINE_EDGE_FIT_POINTS)
    for edge in outline.items(counts.PATH_EDGES.item_code):
        if _EDGE_DEGREE in edge.codes:
            for counted in (counts.EDGE_KNOTS, counts.EDGE_CONTROL_POINTS, fit_points):
                yield from edge.counts_of(counted)


def _mesh_counts(body: _Part) -> Iterator[Count]:
    """Yield the counts of a MESH's four lists. What follows them uses the same codes."""
    _, rest = body.cut(body.first_of((92, 10, 93)))
    if not rest.codes:
        return
    lists = (counts.MESH_VERTICES, counts.MESH_FACES, counts.MESH_EDGES, counts.MESH_CREASES)
    for counted in lists:
        own_groups, rest = rest.leading((counted.count_code, counted.item_code))
        yield from own_groups.counts_of(counted)


def _mline_counts(body: _Part) -> Iterator[Count]:
    """Yield the counts of an MLINE's vertices, of its parallel lines and of their parameters."""
    yield from body.counts_of(counts.MLINE_VERTICES)
    lines_at_vertices = list(map(_lines_at, body.items(counts.MLINE_VERTICES.item_code)))
    if lines_at_vertices:
        yield from body.counts_of(counts.MLINE_LINES, found=len(lines_at_vertices[0]))
    for lines in lines_at_vertices:
        for line in lines:
            yield from line.counts_of(counts.LINE_PARAMETERS)
            yield from line.counts_of(counts.FILL_PARAMETERS)


def _lines_at(vertex: _Part) -> list[_Part]:
    """Return each line's groups at an MLINE's vertex: from its count, or its first parameter."""
    _, count_code, parameter, *_ = counts.LINE_PARAMETERS
    starts = [
        index
        for index, (before, code) in enumerate(pairwise(vertex.codes), start=1)
        if code == count_code or (code == parameter and before not in (count_code, parameter))
    ]
    return vertex.pieces(starts)
