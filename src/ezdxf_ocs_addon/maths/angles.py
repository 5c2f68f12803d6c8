"""Angles in degrees, as DXF states them."""

from __future__ import annotations

import math

import numpy as np
from ezdxf.math import Vec3
from numpy.typing import ArrayLike

from .arrays import Floats

#: Angles closer than this are the same, but for rounding.
ANGLE_NOISE = 1e-9
#: The same for an ellipse, whose full turn is often written as 6.28319 or 6.283185 radians.
PARAMETER_NOISE = 1e-3


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Quarter turns come out exact."""
    radians = np.radians(np.fmod(degrees, 360))
    cos, sin = np.cos(radians), np.sin(radians)
    square = degrees % 90 == 0
    return np.where(square, np.round(cos), cos), np.where(square, np.round(sin), sin)


@np.errstate(invalid="ignore", over="ignore")
def sweep(start: ArrayLike, end: ArrayLike, noise: float = ANGLE_NOISE) -> Floats:
    """Return the turn from `start` to `end`, anticlockwise: 0 from 5 to 5, 360 from 5 to 365."""
    difference = np.subtract(end, start, dtype=np.float64)
    turn = (np.fmod(end, 360.0) - np.fmod(start, 360.0)) % 360  # exact for huge angles too
    is_whole = np.minimum(turn, 360 - turn) <= noise
    turn = np.where(is_whole & (np.abs(difference) > 180), 360.0, turn)
    return np.where(np.abs(difference) <= ANGLE_NOISE, 0.0, turn)


def unit_vector(degrees: float) -> Vec3:
    """Do what `cos_sin` does, for one angle."""
    if not math.isfinite(degrees):
        return Vec3(math.nan, math.nan)
    x, y, _ = Vec3.from_deg_angle(math.fmod(degrees, 360))
    return Vec3(round(x), round(y)) if degrees % 90 == 0 else Vec3(x, y)


def is_full_turn(start: float, end: float, noise: float = ANGLE_NOISE) -> bool:
    """Do what `sweep(start, end) == 360` does, for one pair."""
    if not (math.isfinite(start) and math.isfinite(end)):
        return False
    turn = (math.fmod(end, 360) - math.fmod(start, 360)) % 360
    return abs(end - start) > 180 and min(turn, 360 - turn) <= noise


def is_full_ellipse(start_param: float, end_param: float) -> bool:
    return is_full_turn(math.degrees(start_param), math.degrees(end_param), PARAMETER_NOISE)
