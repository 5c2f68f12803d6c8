"""Angles in degrees, as DXF states them.

`cos_sin` and `sweep` work on arrays. `unit_vector` and `is_full_turn` follow the same rules for
a single entity, where NumPy would cost more than the arithmetic.
"""

from __future__ import annotations

import math

import numpy as np
from ezdxf.math import Vec3
from numpy.typing import ArrayLike

from .arrays import Floats

#: Angles that differ by no more degrees than this are the same, but for rounding.
ANGLE_NOISE = 1e-9
#: The same for an ellipse, whose full turn is often written as 6.28319 or 6.283185 radians.
PARAMETER_NOISE = 1e-3


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Return the cosines and the sines of angles. Those of quarter turns are exact."""
    radians = np.radians(np.fmod(degrees, 360.0))
    cos = np.asarray(np.cos(radians))
    sin = np.asarray(np.sin(radians))
    is_on_axis = np.fmod(degrees, 90.0) == 0.0
    np.rint(cos, out=cos, where=is_on_axis)
    np.rint(sin, out=sin, where=is_on_axis)
    return cos, sin


@np.errstate(invalid="ignore", over="ignore")
def sweep(start: ArrayLike, end: ArrayLike, noise: float = ANGLE_NOISE) -> Floats:
    """Return the anticlockwise turn from `start` to `end`, from 0 to 360.

    Equal angles give 0. Angles that are whole turns apart, within `noise`, give 360.

    >>> sweep([350, 5, 5], [10, 5, 365]).tolist()
    [20.0, 0.0, 360.0]
    """
    distance = np.abs(np.subtract(end, start, dtype=np.float64))
    turn = np.asarray((np.fmod(end, 360.0) - np.fmod(start, 360.0)) % 360.0)  # exact if huge too
    ends_meet = np.minimum(turn, 360.0 - turn) <= noise
    turn[ends_meet & (distance > 180.0)] = 360.0
    turn[distance <= ANGLE_NOISE] = 0.0
    return turn


def unit_vector(degrees: float) -> Vec3:
    """Return the direction of an angle: exact for quarter turns, and NaN unless it is finite."""
    if not math.isfinite(degrees):
        return Vec3(math.nan, math.nan)
    x, y, _ = Vec3.from_deg_angle(math.fmod(degrees, 360))
    return Vec3(round(x), round(y)) if degrees % 90 == 0 else Vec3(x, y)


def is_full_turn(start: float, end: float, noise: float = ANGLE_NOISE) -> bool:
    """Tell whether two angles are whole turns apart, so that their `sweep` is 360."""
    if not (math.isfinite(start) and math.isfinite(end)):
        return False
    turn = (math.fmod(end, 360) - math.fmod(start, 360)) % 360
    return abs(end - start) > 180 and min(turn, 360 - turn) <= noise


def is_full_ellipse(start_param: float, end_param: float) -> bool:
    """Tell whether an ELLIPSE is closed. Its parameters are in radians."""
    return is_full_turn(math.degrees(start_param), math.degrees(end_param), PARAMETER_NOISE)
