"""What mypy and pyright must accept, and what they must reject. `tox -e types` checks this file.

A line that must be rejected has an ignore comment, and an unused one is an error.
It is checked as a user's script would be: strictly, against the wheel, with none of our settings.
"""

# pyright: reportUnnecessaryTypeIgnoreComment=true
# ezdxf leaves parts of its own signatures without types.
# pyright: reportUnknownMemberType=false, reportUnknownArgumentType=false
from typing import Any

import numpy as np
from ezdxf.entities import Arc  # type: ignore[attr-defined]
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.layouts.layout import Modelspace
from ezdxf.math._vector import Vec2, Vec3
from numpy.typing import NDArray
from typing_extensions import assert_type

import ezdxf_ocs_addon as ocs


def known_names(msp: Modelspace) -> None:
    circle, polyline = msp.add_circle((0, 0), 1), msp.add_lwpolyline([(0, 0), (1, 0)])
    assert_type(ocs.wcs(circle).center, Vec3)
    assert_type(ocs.wcs(msp.add_arc((0, 0), 1, 0, 90)).start_point, Vec3)
    assert_type(ocs.wcs(polyline).vertices, NDArray[np.float64])
    assert_type(ocs.wcs(circle).points(), NDArray[np.float64])
    ocs.wcs(circle).center = (1, 2)
    ocs.wcs(circle).center = Vec2(1, 2)
    ocs.wcs(circle).center = np.zeros(3)
    ocs.wcs(circle).center += (1, 2, 3)
    ocs.wcs(polyline).vertices = [(0, 0), (1, 1)]
    ocs.wcs(polyline).vertices = [ocs.wcs(circle).center, ocs.wcs(circle).normal]
    ocs.wcs(polyline).vertices = ocs.wcs(polyline).vertices + 1
    print(ocs.wcs(msp.add_text("A", dxfattribs={"halign": 1})).align_point.x)
    print(ocs.wcs(msp.add_spline()).start_tangent is None)


def further_names(msp: Modelspace, circle: Circle) -> None:
    assert_type(ocs.wcs(circle).radius, float)
    assert_type(ocs.wcs(circle).normal, Vec3)
    assert_type(ocs.wcs(msp.add_blockref("BOLT", (0, 0))).direction, Vec3)
    ocs.wcs(circle).radius *= 2
    ocs.wcs(msp.add_text("A")).text_direction = (0, 1)
    rafter = ocs.wcs(msp.add_aligned_dim((0, 0), (3, 4), 1).dimension)
    assert_type(rafter.measurement, float)
    rafter.defpoint3 = (6, 8)
    rafter.render()


def the_ways_to_get_an_entity(msp: Modelspace) -> None:
    assert_type(ocs.wcs(ocs.wcs_layout(msp).add_circle((0, 0), 1)).center, Vec3)
    for entity in ocs.readfile("part.dxf").modelspace().query("CIRCLE ARC"):
        assert_type(ocs.wcs(entity).radius, Any)
        if isinstance(entity, Arc):  # imported as ezdxf's manual does, which is not strict
            assert_type(ocs.wcs(entity).start_point, Vec3)
        elif isinstance(entity, Circle):
            assert_type(ocs.wcs(entity).center, Vec3)


def selecting(msp: Modelspace) -> None:
    holes = ocs.wcs_curves(msp).filter(lambda curve: curve.visible and curve.text is None)
    assert_type(holes, ocs.Curves)
    print([(hole.wcs().center, hole.wcs().normal, hole.wcs().radius) for hole in holes])
    trees = ocs.wcs_references(msp).filter(lambda each: each.visible and each.scale.x > 1)
    assert_type(trees, ocs.References)


def a_point_of_the_view_goes_into_numpy(circle: Circle) -> None:
    center = ocs.wcs(circle).center
    print(np.array(center), np.array([center, center]), np.linalg.norm(center.xyz))


def wrong_names(msp: Modelspace, circle: Circle) -> None:
    print(ocs.wcs(circle).centre)  # type: ignore[attr-defined]
    ocs.wcs(circle).centre = (1, 2)  # type: ignore[attr-defined]
    ocs.wcs(circle).center = None  # type: ignore[assignment]
    ocs.wcs(circle).normal = (0, 0, 1)  # type: ignore[assignment]
    ocs.wcs(circle).render()  # type: ignore[attr-defined]
    print(ocs.wcs(msp.add_ellipse((0, 0))).radius)  # type: ignore[attr-defined]
    ocs.wcs(msp.add_arc((0, 0), 1, 0, 90)).start_point = (1, 2)  # type: ignore[assignment]


def any_entity(msp: Modelspace, entity: DXFEntity, circle: Circle) -> list[ocs.WCSView]:
    """Where the class is not known, every name passes."""
    view: ocs.WCSView = ocs.wcs(circle)
    view.center = view.center
    assert_type(ocs.wcs(entity).center, Any)
    print([each.center for each in map(ocs.wcs, msp)])
    print([ocs.wcs(each).center for each in msp.query("CIRCLE")])
    return [view, ocs.wcs(circle), *map(ocs.wcs, msp)]


def nothing_known(entity: Any) -> None:
    print(ocs.wcs(entity).center, ocs.wcs(entity).vertices)


def one_entity_or_many(msp: Modelspace, circle: Circle) -> None:
    ocs.upright(circle)
    ocs.upright(msp)
    ocs.upright(each for each in [circle])
    print(ocs.wcs_points(circle), ocs.wcs_curves(circle), ocs.wcs_bounds(circle))
    print(ocs.wcs_references(circle), ocs.wcs_entities(circle), ocs.explode(circle))


def a_point_of_the_view_goes_into_the_other_functions(msp: Modelspace, circle: Circle) -> None:
    center = ocs.wcs(circle).center
    print(ocs.to_ocs(center, center), ocs.to_wcs([center], center), ocs.arbitrary_axis(center))
    ocs.flatten("part.dxf", "flat.dxf", normal=center)
    ocs.wcs_layout(msp).add_circle(center, 1, normal=np.ones(3))
    ocs.wcs_layout(msp).add_polyline(ocs.wcs(circle).points())
    msp.add_line(center, center + (1, 0))  # noqa: RUF005
