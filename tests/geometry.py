"""Random parts in nested blocks, and their true curves by arithmetic alone."""

import math
from itertools import pairwise

import ezdxf
import numpy as np
from helpers import reference_axes

STEPS = np.linspace(0, 1, 601)[:, None]
EXTRUSIONS = [(0, 0, 1), (0, 0, 1), (0, 0, -1), (1, 0, 0), (0, -1, 0), (1, 2, 2), (0.01, 0, -3)]


def distances(points, line):
    """From each point to a polyline."""
    line = np.asarray(line, float)
    starts, chords = line[:-1], np.diff(line, axis=0)
    if not len(chords):
        return np.linalg.norm(points - line[0], axis=1)
    away = np.asarray(points)[:, None] - starts
    squares = np.maximum(np.einsum("si,si->s", chords, chords), 1e-300)
    along = np.clip(np.einsum("psi,si->ps", away, chords) / squares, 0, 1)
    away -= along[:, :, None] * chords
    return np.sqrt(np.einsum("psi,psi->ps", away, away).min(axis=1))


def with_midpoints(line):
    line = np.asarray(line, float)
    return np.concatenate([line, (line[1:] + line[:-1]) / 2])


def deviation(lines, others):
    """The furthest that one set of polylines is from the other, in either direction."""

    def one_way(sources, targets):
        points = np.concatenate([with_midpoints(line)[:: len(line) // 150 + 1] for line in sources])
        return np.min([distances(points, line) for line in targets], axis=0).max()

    return max(one_way(lines, others), one_way(others, lines))


def length(line):
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()


def conic(center, first, second, start, sweep):
    angles = start + sweep * STEPS
    return np.add(center, np.cos(angles) * first + np.sin(angles) * second)


def bulged(rows, z):
    parts = []
    for (x, y, bulge), (to_x, to_y, _) in pairwise(rows):
        start, end = complex(x, y), complex(to_x, to_y)
        points = np.array([start, end])
        if bulge:
            turn = 4 * math.atan(bulge)
            center = (end - start * np.exp(1j * turn)) / (1 - np.exp(1j * turn))
            points = center + (start - center) * np.exp(1j * turn * STEPS[:, 0])
        parts.append(np.column_stack([points.real, points.imag, np.full(len(points), z)]))
    return np.concatenate(parts)


def nurbs(points, weights, knots, degree):
    """By the recursion of Cox and de Boor."""
    knots = np.array(knots, float)
    at = knots[degree] + (knots[-degree - 1] - knots[degree]) * STEPS * (1 - 1e-14)
    basis = ((knots[:-1] <= at) & (at < knots[1:])).astype(float)
    for level in range(1, degree + 1):
        spans = knots[level:] - knots[:-level]
        rising = basis * (at - knots[:-level]) / np.where(spans, spans, 1)
        basis = rising[:, :-1] + (basis - rising)[:, 1:]
    basis = basis * weights
    return basis @ points / basis.sum(axis=1, keepdims=True)


def add_part(rng, layout, kind, extrusion):
    """Add one entity, and return its curve."""
    axes, attribs = reference_axes(extrusion), {"extrusion": extrusion}
    center, radius = rng.uniform(-9, 9, 3), rng.uniform(0.5, 5)
    start, sweep = rng.uniform(-360, 360), rng.uniform(10, 350)
    rows = [(*rng.uniform(-5, 5, 2), rng.choice([0, 0.4, -1, 1.5])) for _ in range(3)]
    round_axes = np.eye(2, 3) * radius
    if kind == "LINE":
        layout.add_line(center, rows[0], attribs)
        return np.array([center, rows[0]])
    if kind == "CIRCLE":
        layout.add_circle(center, radius, attribs)
        return conic(center, *round_axes, 0, math.tau) @ axes
    if kind == "ARC":
        layout.add_arc(center, radius, start, start + sweep, dxfattribs=attribs)
        return conic(center, *round_axes, *np.radians([start, sweep])) @ axes
    if kind == "ELLIPSE":
        major, minor = (axes[0] + axes[1]) * radius, (axes[1] - axes[0]) * radius * 0.4
        layout.add_ellipse(center, major, 0.4, *np.radians([start, start + sweep]), attribs)
        return conic(center, major, minor, *np.radians([start, sweep]))
    if kind == "SPLINE":
        degree = int(rng.integers(1, 5))
        points, weights = rng.uniform(-5, 5, (degree + 2, 3)), rng.uniform(0.5, 2, degree + 2)
        knots = np.arange(2 * degree + 3.0)
        if degree == 1 or rng.random() < 0.6:
            knots, weights = np.clip(knots, degree, degree + 2), weights ** (degree > 1)
        spline = layout.add_spline(degree=degree)
        spline.control_points, spline.weights, spline.knots = points.tolist(), weights, knots
        return nurbs(points, weights, knots, degree)
    if kind == "LWPOLYLINE":
        layout.add_lwpolyline(rows, "xyb", dxfattribs={**attribs, "elevation": center[2]})
        return bulged(rows, center[2]) @ axes
    attribs["elevation"] = (0, 0, center[2])
    if kind == "POLYLINE":
        layout.add_polyline2d(rows, "xyb", close=True, dxfattribs=attribs)
    elif kind == "HATCH":
        layout.add_hatch(dxfattribs=attribs).paths.add_polyline_path(rows)
    else:
        assert kind == "EDGES"
        edges = layout.add_hatch(dxfattribs=attribs).paths.add_edge_path()
        is_ccw, ratio = rng.random() < 0.5, rng.choice([1, 0.5])
        if ratio == 1:
            edges.add_arc(center[:2], radius, start, start + sweep, is_ccw)
        else:
            edges.add_ellipse(center[:2], (radius, 0), ratio, start, start + sweep, is_ccw)
        first, last = (
            math.atan2(math.sin(a), ratio * math.cos(a)) for a in np.radians([start, start + sweep])
        )
        curve = conic(center, *round_axes * [[1], [ratio]], first, (last - first) % math.tau)
        curve = curve if is_ccw else curve[::-1]
        edges.add_line(curve[-1, :2], curve[0, :2])
        return np.concatenate([curve, curve[:1]]) @ axes
    return bulged([*rows, rows[0]], center[2]) @ axes


def add_reference(rng, layout, block, curves, extrusions):
    """Add a reference to `block`, and return what becomes of its curves."""
    extrusion, insert = extrusions[rng.integers(len(extrusions))], rng.uniform(-9, 9, 3)
    scales = rng.choice([1, -1], 3) * rng.choice([0.5, 1, 3], rng.choice([1, 3]))
    rotation, columns = rng.choice([0, 90, 45, rng.uniform(0, 360)]), int(rng.choice([1, 1, 1, 2]))
    attribs = dict(zip(("xscale", "yscale", "zscale"), scales, strict=True))
    attribs.update(extrusion=extrusion, rotation=rotation, column_count=columns, column_spacing=7)
    layout.add_blockref(block.name, insert, attribs)
    cos, sin = math.cos(math.radians(rotation)), math.sin(math.radians(rotation))
    turn, base = (
        np.array([(cos, sin, 0), (-sin, cos, 0), (0, 0, 1)]),
        np.array(block.base_point.xyz),
    )
    return [
        (((curve - base) * scales + (7 * column, 0, 0)) @ turn + insert) @ reference_axes(extrusion)
        for column in range(columns)
        for curve in curves
    ]


OLD_KINDS = ["LINE", "CIRCLE", "ARC", "POLYLINE"]
CUT_KINDS = [*OLD_KINDS, "ELLIPSE", "SPLINE", "LWPOLYLINE"]
KINDS = [*CUT_KINDS, "HATCH", "EDGES"]


def random_drawing(seed, kinds=KINDS, extrusions=EXTRUSIONS, version="R2018"):
    """Return a document, and the true curves of its modelspace in order."""
    rng, doc = np.random.default_rng(seed), ezdxf.new(version)
    blocks = [doc.blocks.new(f"B{i}", rng.uniform(-3, 3, 3)) for i in range(seed % 4)]
    curves, inner = [], None
    for layout in [*blocks, doc.modelspace()]:
        curves = [] if inner is None else add_reference(rng, layout, inner, curves, extrusions)
        for _ in range(2 if inner is None else rng.integers(2)):
            extrusion = extrusions[rng.integers(len(extrusions))]
            curves.append(add_part(rng, layout, rng.choice(kinds), extrusion))
        inner = layout
    return doc, curves
