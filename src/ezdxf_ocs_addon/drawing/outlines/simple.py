"""The drawers of entities that a few attributes describe: lines, conics, faces, texts, images.

A text draws only its anchor, which is a path of one point. An image draws its frame.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from ezdxf.entities import DXFEntity, Image
from ezdxf.entities.image import ImageBase

from ...entity.derived import anchor_field
from ...entity.frames import TABLE, plane_of
from ...entity.storage.access import as_array, attributes, column
from ...maths.angles import PARAMETER_NOISE
from ...maths.arrays import Flags, Floats, side_by_side
from ...maths.curves.conics import ellipse_half_axes
from ...maths.curves.paths import conic_arcs, polylines
from ..point_arrays import attributes_of_each, stored_points
from .entity_paths import EntityPaths, chains, one_each

_X_AND_Y_AXES = np.eye(2, 3)


def vectors(entities: Sequence[DXFEntity], name: str) -> Floats:
    """Return one named point or direction of entities of one type, as stored, `(n, 3)`."""
    field = TABLE[entities[0].DXFTYPE].by_name[name]
    points, _ = stored_points(field, entities, attributes_of_each(entities))
    return points


def flagged_as_closed(entities: Sequence[DXFEntity]) -> Flags:
    """Tell which polylines or splines are flagged as closed. That is the lowest bit of `flags`."""
    return np.asarray(column(entities, "flags", 0) % 2 == 1)


def through(*names: str) -> Callable[[Sequence[DXFEntity]], EntityPaths]:
    """Return a drawer that joins the named points of each entity by an open path."""

    def draw(entities: Sequence[DXFEntity]) -> EntityPaths:
        points = side_by_side(*(vectors(entities, name) for name in names))
        counts = np.full(len(entities), len(names))
        return one_each(polylines(points.reshape(-1, 3), counts))

    return draw


def quadrilateral(*order: int) -> Callable[[Sequence[DXFEntity]], EntityPaths]:
    """Return a drawer that joins the corners `vtx0` to `vtx3` in this order, by a closed path."""

    def draw(entities: Sequence[DXFEntity]) -> EntityPaths:
        corners = side_by_side(*(vectors(entities, f"vtx{index}") for index in order))
        is_new = np.ones(corners.shape[:2], bool)  # a triangle repeats a corner
        is_new[:, 1:] = np.diff(corners, axis=1).any(axis=2)
        return chains(corners[is_new], is_new.sum(axis=1), closed=True)

    return draw


def text_anchors(texts: Sequence[DXFEntity]) -> EntityPaths:
    """Return the point that each TEXT, ATTRIB or ATTDEF is placed by."""
    fields = TABLE["TEXT"].by_name
    anchors = []
    for text in texts:
        name = anchor_field(text)
        anchors.append(attributes(text).get(name) or fields[name].vector(text))
    return one_each(polylines(as_array(anchors), np.ones(len(texts), np.intp)))


def circle_axes(radii: Floats) -> Floats:
    """Return the half axes of circles, `(n, 2, 3)`: the radius along x, and the radius along y."""
    return np.asarray(np.abs(radii)[:, None, None] * _X_AND_Y_AXES)


def arcs(entities: Sequence[DXFEntity]) -> EntityPaths:
    """Return the path of each ARC or CIRCLE. A CIRCLE has no angles, and so takes a full turn."""
    centers = vectors(entities, "center")
    half_axes = circle_axes(column(entities, "radius", 1))
    start = column(entities, "start_angle", 0)
    end = column(entities, "end_angle", 360)
    return one_each(conic_arcs(centers, half_axes, start, end))


def ellipses(entities: Sequence[DXFEntity], normals: Floats | None = None) -> EntityPaths:
    """Return the path of each ELLIPSE. Unit `normals`, `(n, 3)`, replace the entities' own."""
    if normals is None:
        normals = np.array([plane_of(ellipse).normal for ellipse in entities])
    centers = vectors(entities, "center")
    major_axes = vectors(entities, "major_axis")
    half_axes = ellipse_half_axes(major_axes, column(entities, "ratio", 1), normals)
    start = np.degrees(column(entities, "start_param", 0))
    end = np.degrees(column(entities, "end_param", 2 * np.pi))
    return one_each(conic_arcs(centers, half_axes, start, end, PARAMETER_NOISE))


def image_frames(images: Sequence[ImageBase]) -> EntityPaths:
    """Return the closed path round what each IMAGE or WIPEOUT shows."""
    frames = [_image_frame(image) for image in images]
    counts = np.array(list(map(len, frames)))
    return chains(np.concatenate(frames), counts, closed=True)


def _image_frame(image: ImageBase) -> Floats:
    """Return the corners of an image's frame in the world, `(n, 3)`."""
    lower_left = vectors([image], "insert")
    pixel_axes = np.concatenate([vectors([image], "u_pixel"), vectors([image], "v_pixel")])
    return np.asarray(lower_left + np.array(_frame_in_pixels(image)) @ pixel_axes)


def _frame_in_pixels(image: ImageBase) -> list[tuple[float, float]]:
    """Return the corners of an image's frame in pixels, from its lower left corner, with y up."""
    size = image.dxf.image_size or (0, 0)
    width = size[0]
    height = size[1]
    corners = []
    if _is_clipped(image):  # the file counts from the middle of the top left pixel, with y down
        corners = [(x + 0.5, height - y - 0.5) for x, y in image.boundary_path]
    if len(corners) < 2:
        corners = [(0, 0), (width, height)]
    if len(corners) == 2:  # opposite corners of a rectangle
        (x0, y0), (x1, y1) = corners
        corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    return corners


def _is_clipped(image: ImageBase) -> bool:
    """Tell whether an image's boundary is in force. That of a WIPEOUT always is."""
    if not isinstance(image, Image):
        return True
    return bool(image.dxf.clipping and image.dxf.flags & Image.USE_CLIPPING_BOUNDARY)
