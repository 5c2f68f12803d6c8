"""Draws a dimension's picture anew, in its own plane.

ezdxf draws only level dimensions, moves their points, and takes their ends to be in one order.
So it is given a stand-in: the same dimension in its OCS, near the origin, with its ends in that
order. It draws into a list, and the document changes only once that has worked.

The picture is stored in the OCS, at the dimension's elevation, which is where ezdxf looks for it.
GDAL finds it there too, but loses the height of filled arrowheads that are blocks.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import (
    ArcDimension,
    Dimension,
    DimStyleOverride,
    DXFGraphic,
    Insert,
    RadialDimensionLarge,
)
from ezdxf.layouts import VirtualLayout
from ezdxf.lldxf import const
from ezdxf.math import Vec2, Vec3
from ezdxf.render.arrows import ARROWS

from ...errors import GeometryError, OCSWarning
from ...maths.angles import ANGLE_NOISE, unit_vector
from ...maths.planes import Orientation, Plane
from ...support import wording
from ..frames import spec_of
from ..storage.access import attributes, document_of
from .measuring import dropped_height, flat_point, is_angular, measured_angle, measurement
from .styles import settings_for, swap_ends, unwritten_notations

#: What a stand-in takes from its dimension, unless it is 0: ezdxf would take that for an angle.
_OPTIONAL_ANGLES = ("oblique_angle", "text_rotation", "horizontal_direction")
#: How far ezdxf's number may be from the measurement, both as a fraction and as such.
_SAME_NUMBER = 1e-7
#: An extension line that starts at an angle's vertex keeps this fraction of the arc's radius
#: away from it, since ezdxf takes the side's direction from that start.
_CLEAR_OF_VERTEX = 1e-9


class NewPicture(NamedTuple):
    """A dimension's picture that is not yet in the document. Its points are in the OCS."""

    parts: list[DXFGraphic]
    #: The standard arrowheads that the parts refer to.
    arrowheads: list[str]
    text_midpoint: Vec3
    #: The measurement as group 42 has it, with an angle in radians.
    number: float


class _StandIn(NamedTuple):
    """The geometry of a level dimension that looks as another does in its OCS."""

    #: The point of that OCS which is the stand-in's origin.
    origin: Vec2
    #: Its DXF attributes. Points are measured from the origin.
    values: dict[str, Any]
    #: Whether its first end is the other's second.
    has_swapped_ends: bool = False


class _Sketch(VirtualLayout):
    """A layout for ezdxf to draw in, which notes arrowheads and does not define their blocks."""

    def __init__(self) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.arrowheads: list[str] = []

    def add_arrow_blockref(
        self, name: str, insert: Any, size: float = 1.0, rotation: float = 0, dxfattribs: Any = None
    ) -> Vec3:
        if name == ARROWS.closed_filled:  # as a SOLID: GDAL would lose the height of its block
            return self.add_arrow(name, insert, size, rotation, dxfattribs)
        self.arrowheads.append(name)
        placement = {"rotation": rotation, "xscale": size, "yscale": size}
        self.add_blockref(ARROWS.block_name(name), insert, dict(dxfattribs or {}) | placement)
        return Vec3(insert)


def render(dimension: Dimension, plane: Plane) -> None:
    """Give a dimension a new picture and group 42, or raise and change nothing.

    `plane` is its OCS. Its definition points stay.
    """
    if dimension.is_virtual:
        raise GeometryError(f"cannot draw {dimension}: add it to a layout of a document first")
    picture = draw_picture(dimension, plane, {}, str(dimension))
    if height := dropped_height(dimension, plane):
        message = (
            f"{dimension} measures its points as they are seen on its plane, though they are "
            f"{wording.number(height)} apart along its normal {wording.point(plane.normal)}: "
            "for the true size, add the dimension anew with wcs_layout(layout)"
        )
        warnings.warn(message, OCSWarning, stacklevel=3)
    if loses_plane_on_saving(document_of(dimension), plane):
        message = (
            f"in R12, ezdxf will save {dimension} without its normal "
            f"{wording.point(plane.normal)}, which moves it and its picture: "
            'set doc.dxfversion = "R2000" before saving'
        )
        warnings.warn(message, OCSWarning, stacklevel=3)
    set_picture(dimension, picture)


def loses_plane_on_saving(doc: Drawing, plane: Plane) -> bool:
    """Tell whether a dimension in this plane is saved in another: in R12 ezdxf omits its normal."""
    return doc.dxfversion <= const.DXF12 and plane.orientation is not Orientation.ALIGNED


def draw_picture(
    dimension: Dimension, plane: Plane, override: Mapping[str, Any], subject: str
) -> NewPicture:
    """Return the picture of a dimension, and change nothing.

    `override` has settings besides its own, and `subject` is what messages call it.
    """
    _require_drawable(dimension, subject)
    measured = measurement(dimension, plane)
    number = math.radians(measured) if is_angular(dimension) else measured
    try:
        style = settings_for(dimension, override)
        picture = _drawn_by_ezdxf(dimension, plane, style)
    except MemoryError:
        raise
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        is_degenerate = isinstance(error, ZeroDivisionError)
        cause = "two of its points coincide" if is_degenerate else wording.printable(str(error))
        raise GeometryError(f"ezdxf cannot draw {subject}: {cause}") from error
    if not math.isclose(picture.number, number, rel_tol=_SAME_NUMBER, abs_tol=_SAME_NUMBER):
        raise GeometryError(
            f"ezdxf cannot draw {subject}: it would print {wording.number(picture.number)}, "
            f"and not {wording.number(number)}"
        )
    if not is_angular(dimension) and (notations := unwritten_notations(style)):
        message = (
            f"{subject} is drawn with one decimal number: its style asks for "
            f"{' and for '.join(notations)}, which ezdxf cannot write"
        )
        warnings.warn(message, OCSWarning, stacklevel=4)
    return picture._replace(number=number)


def set_picture(dimension: Dimension, picture: NewPicture) -> None:
    """Put a picture into a new block for a dimension. Its old one goes if nothing else uses it."""
    doc = document_of(dimension)
    for name in picture.arrowheads:
        ARROWS.create_block(doc.blocks, name)
    block = doc.blocks.new_anonymous_block(type_char="D")
    for part in picture.parts:
        block.add_entity(part)

    old_name = dimension.dxf.get("geometry")
    dimension.dxf.geometry = block.name
    dimension.dxf.text_midpoint = picture.text_midpoint
    dimension.dxf.actual_measurement = picture.number
    dimension.dxf.discard("insert")  # the offset of the old picture
    dimension.proxy_graphic = None
    if old_name and _is_unused_picture(doc, old_name):
        doc.blocks.delete_block(old_name, safe=False)


def _require_drawable(dimension: Dimension, subject: str) -> None:
    """Raise an error if it is plain beforehand that a dimension cannot be drawn."""
    doc = document_of(dimension)
    if isinstance(dimension, RadialDimensionLarge):
        raise GeometryError(f"ezdxf cannot draw {subject}, or any other jogged radius")
    if dimension.dxf.dimstyle not in doc.dimstyles:
        raise GeometryError(
            f"cannot draw {subject}: there is no dimension style {dimension.dxf.dimstyle!r}"
        )
    for name, value in attributes(dimension).items():
        is_geometry = name.startswith("defpoint") or name in ("angle", *_OPTIONAL_ANGLES)
        numbers = value if isinstance(value, Vec3) else [value]
        if is_geometry and not all(map(math.isfinite, numbers)):
            raise GeometryError(f"cannot draw {subject}: its {name} is not finite")


def _is_unused_picture(doc: Drawing, name: str) -> bool:
    """Tell whether a block is an anonymous one that no dimension or reference shows."""
    block = doc.blocks.get(name)
    if block is None or block.is_any_layout or not name.startswith("*"):
        return False
    key = name.lower()
    users = (entity for entity in doc.entitydb.values() if isinstance(entity, (Dimension, Insert)))
    for user in users:
        shown = attributes(user).get("name" if isinstance(user, Insert) else "geometry")
        if shown and shown.lower() == key:
            return False
    return True


# Drawing the stand-in


def _drawn_by_ezdxf(dimension: Dimension, plane: Plane, style: DimStyleOverride) -> NewPicture:
    """Return ezdxf's picture of a dimension's stand-in, moved back, and the number it found."""
    points = _definition_points(dimension, plane)
    stand_in = _stand_in(dimension, plane, points)
    style.dimension = _as_entity(stand_in, dimension)
    if stand_in.has_swapped_ends:
        swap_ends(style)
    _write_number_into_text(style)
    if (placed_text := _placed_text(dimension)) is not None:
        style["user_location"] = placed_text - stand_in.origin

    sketch = _Sketch()
    renderer = style.get_renderer()
    renderer.render(sketch)

    elevation = Vec3(dimension.dxf.defpoint).dot(plane.axes[2])
    shift = Vec3(stand_in.origin).replace(z=elevation)
    parts = [part.translate(*shift) for part in sketch if part.DXFTYPE != "POINT"]
    # Readers tell by these marks which frame a picture is in, so they are the dimension's own.
    for point in points.values():
        parts.append(sketch.add_point(Vec3(point).replace(z=elevation), {"layer": "Defpoints"}))
    if placed_text is None:
        text_midpoint = shift + style.dimension.dxf.get("text_midpoint", (0, 0))
    else:
        text_midpoint = Vec3(placed_text).replace(z=elevation)
    return NewPicture(parts, sketch.arrowheads, text_midpoint, renderer.measurement.raw_value)


def _write_number_into_text(style: DimStyleOverride) -> None:
    """Put the number in place of a "<>" within a stand-in's text, which ezdxf 1.3.0 would print."""
    values = attributes(style.dimension)
    text = values.get("text", "")
    if "<>" in text and text != "<>":
        values["text"] = "<>"
        values["text"] = text.replace("<>", style.get_renderer().measurement.text, 1)


def _definition_points(dimension: Dimension, plane: Plane) -> dict[str, Vec2]:
    """Return the OCS points that a dimension uses, by their names."""
    in_use = [field.name for field in spec_of(dimension).defining if field.counts(dimension)]
    names = [name for name in in_use if name.startswith("defpoint")]
    return {name: flat_point(dimension, name, plane) for name in names}


def _placed_text(dimension: Dimension) -> Vec2 | None:
    """Return the OCS point that the user has moved the text to, or None if its style places it."""
    is_moved = dimension.dxf.dimtype & const.DIM_USER_LOCATION_OVERRIDE
    midpoint = dimension.dxf.get("text_midpoint")
    return Vec2(midpoint) if is_moved and midpoint is not None else None


def _as_entity(stand_in: _StandIn, dimension: Dimension) -> Dimension:
    """Return a stand-in as a virtual entity, with the text, layer and colour of its dimension."""
    stated = attributes(dimension)
    values = {name: stated[name] for name in _OPTIONAL_ANGLES if stated.get(name)}
    entity = type(dimension).new(dxfattribs=values | stand_in.values)
    # As they are: a file may have names that ezdxf would not accept from a script.
    attributes(entity).update({n: stated[n] for n in ("layer", "color", "text") if n in stated})
    entity.doc = dimension.doc
    return entity


def _stand_in(dimension: Dimension, plane: Plane, points: dict[str, Vec2]) -> _StandIn:
    """Return the stand-in of a dimension that has these definition points in its OCS."""
    if is_angular(dimension) or isinstance(dimension, ArcDimension):
        return _angular_stand_in(dimension, plane, points)
    origin = points["defpoint"]
    values: dict[str, Any] = {name: point - origin for name, point in points.items()}
    values["dimtype"] = dimension.dxf.dimtype
    if dimension.dimtype not in (const.DIM_LINEAR, const.DIM_ALIGNED):
        return _StandIn(origin, values)

    # ezdxf writes the text along the angle, and needs the second end to be ahead of the first.
    span = points["defpoint3"] - points["defpoint2"]
    is_aligned = dimension.dimtype == const.DIM_ALIGNED
    angle = span.angle_deg if is_aligned else dimension.dxf.angle
    values["angle"] = _readable(angle, horizontal=-dimension.dxf.horizontal_direction)
    is_backward = span.dot(unit_vector(values["angle"]).vec2) < 0
    if is_backward:
        values["defpoint2"], values["defpoint3"] = values["defpoint3"], values["defpoint2"]
    return _StandIn(origin, values, is_backward)


def _readable(angle: float, horizontal: float) -> float:
    """Return a line's angle or the opposite one: that along which text is not upside down."""
    is_upside_down = 90 < (angle - horizontal - ANGLE_NOISE) % 360 <= 270
    return (angle + 180 if is_upside_down else angle) % 360


def _angular_stand_in(dimension: Dimension, plane: Plane, points: dict[str, Vec2]) -> _StandIn:
    """Return a stand-in of three points whose angle is anticlockwise, as ezdxf takes it to be."""
    angle = measured_angle(dimension, plane)
    from_vertex = {name: point - angle.vertex for name, point in points.items()}
    if "defpoint5" in points:
        first_line = from_vertex["defpoint2"], from_vertex["defpoint3"]
        second_line = from_vertex["defpoint4"], from_vertex["defpoint"]
        radius = angle.to_arc.magnitude
        first = _extension_start(first_line, angle.first, radius)
        second = _extension_start(second_line, angle.second, radius)
    elif isinstance(dimension, ArcDimension):  # ezdxf takes the radius from whichever is first
        first = from_vertex["defpoint2"]
        second = angle.second * first.magnitude
    else:
        first, second = from_vertex["defpoint2"], from_vertex["defpoint3"]
    if angle.is_clockwise:
        first, second = second, first
    values = {
        "dimtype": const.DIM_ANGULAR_3P,
        "defpoint": angle.to_arc,
        "defpoint2": first,
        "defpoint3": second,
        "defpoint4": Vec2(),
    }
    return _StandIn(angle.vertex, values, angle.is_clockwise)


def _extension_start(line: tuple[Vec2, Vec2], side: Vec2, radius: float) -> Vec2:
    """Return where an extension line starts: at the point of a line that is nearest to the arc.

    The line's ends are measured from the angle's vertex, and lie along the direction `side`.
    """
    near, far = sorted(end.dot(side) for end in line)
    nearest = min(max(radius, near), far)
    return side * max(nearest, radius * _CLEAR_OF_VERTEX)
