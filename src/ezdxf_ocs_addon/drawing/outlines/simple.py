"""The entities that a few attributes describe: lines, conics, anchors, quadrilaterals, images."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from ezdxf.entities import Image

from ...entity.frames import TABLE, plane_of
from ...entity.storage.access import Entity, as_array, attributes, column
from ...entity.texts import anchor_field
from ...maths.angles import PARAMETER_NOISE
from ...maths.arrays import Floats
from ...maths.curves.conics import ellipse_half_axes
from ...maths.curves.paths import conic_arcs, polylines
from ..point_arrays import stored_points
from .entity_paths import Drawer, EntityPaths, chains, one_each


def vectors(entities: Sequence[Entity], name: str) -> Floats:
    field = TABLE[entities[0].DXFTYPE].by_name[name]
    return stored_points(field, entities, [entity.dxf.__dict__ for entity in entities])[0]


def through(*names: str) -> Drawer:
    """Return a drawer that joins the named points."""

    def draw(entities: Sequence[Entity]) -> EntityPaths:
        points = np.stack([vectors(entities, name) for name in names], axis=1).reshape(-1, 3)
        return one_each(polylines(points, np.full(len(entities), len(names))))

    return draw


def quadrilateral(*order: int) -> Drawer:
    def draw(entities: Sequence[Entity]) -> EntityPaths:
        corners = np.stack([vectors(entities, f"vtx{index}") for index in order], axis=1)
        kept = np.ones(corners.shape[:2], bool)  # a triangle repeats a corner
        kept[:, 1:] = np.diff(corners, axis=1).any(axis=2)
        return chains(corners[kept], kept.sum(axis=1), closed=True)

    return draw


def text_anchors(texts: Sequence[Entity]) -> EntityPaths:
    names = map(anchor_field, texts)
    anchors = [
        attributes(text).get(name) or TABLE["TEXT"].by_name[name].vector(text)
        for text, name in zip(texts, names, strict=True)
    ]
    return one_each(polylines(as_array(anchors), np.ones(len(texts), np.intp)))


def circle_axes(radii: Floats) -> Floats:
    return np.asarray(np.abs(radii)[:, None, None] * np.eye(2, 3))


def arcs(entities: Sequence[Entity]) -> EntityPaths:
    """A CIRCLE has no angles, so it takes the defaults."""
    angles = column(entities, "start_angle", 0), column(entities, "end_angle", 360)
    half_axes = circle_axes(column(entities, "radius", 1))
    return one_each(conic_arcs(vectors(entities, "center"), half_axes, *angles))


def ellipses(entities: Sequence[Entity], normals: Floats | None = None) -> EntityPaths:
    if normals is None:
        normals = np.array([plane_of(ellipse).normal for ellipse in entities])
    half_axes = ellipse_half_axes(
        vectors(entities, "major_axis"), column(entities, "ratio", 1), normals
    )
    params = column(entities, "start_param", 0), column(entities, "end_param", 2 * np.pi)
    start, end = np.degrees(params)
    return one_each(conic_arcs(vectors(entities, "center"), half_axes, start, end, PARAMETER_NOISE))


def image_frames(images: Sequence[Entity]) -> EntityPaths:
    frames = [_image_frame(image) for image in images]
    return chains(np.concatenate(frames), np.array(list(map(len, frames))), closed=True)


def _image_frame(image: Entity) -> Floats:
    """The boundary is in pixels, counted from the middle of the top left one."""
    values = image.dxf
    width, height = (values.image_size or (0, 0))[0], (values.image_size or (0, 0))[1]
    is_clipped = not isinstance(image, Image) or (
        values.clipping and values.flags & Image.USE_CLIPPING_BOUNDARY
    )
    boundary = [(x + 0.5, height - y - 0.5) for x, y in image.boundary_path] if is_clipped else []
    if len(boundary) < 3:
        (left, bottom), (right, top) = boundary if len(boundary) == 2 else ((0, 0), (width, height))
        boundary = [(left, bottom), (right, bottom), (right, top), (left, top)]
    origin, *pixel = (vectors([image], name) for name in ("insert", "u_pixel", "v_pixel"))
    return np.asarray(origin + np.array(boundary) @ np.concatenate(pixel))
