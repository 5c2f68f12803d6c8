"""What a transform makes of a plane, told by the two sides `x` and `y` of its unit square.

>>> mirrored = Vec3(-2, 0, 0), Vec3(0, 2, 0)
>>> spanned_normal(*mirrored), is_square(*mirrored, noise=0)
(Vec3(0.0, 0.0, -1.0), True)
"""

from __future__ import annotations

from ezdxf.math import NULLVEC, Vec3

#: Two sides lie on one line if they span no more than this fraction of their squared lengths.
_NO_AREA = 1e-12


def spanned_normal(x: Vec3, y: Vec3) -> Vec3 | None:
    """Return the unit normal about which `x` turns anticlockwise to `y`, if they span a plane."""
    across = x.cross(y)
    if not across.magnitude > _NO_AREA * (x.magnitude_square + y.magnitude_square):
        return None
    return across.normalize() + NULLVEC  # no negative zeros


def is_square(x: Vec3, y: Vec3, noise: float) -> bool:
    """Tell whether two sides are equally long and at right angles, so that circles stay circles.

    `noise` is the fraction by which they may miss that.
    """
    unevenness = abs(x.magnitude_square - y.magnitude_square) + abs(x.dot(y))
    return bool(unevenness <= noise * (x.magnitude_square + y.magnitude_square))
