"""What `flatten` was asked for. A wrong option is raised before any file is read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..curves.world_curves import checked_tolerance
from ..dxf.versions import checked_version
from ..errors import GeometryError, OptionError
from ..maths.arrays import Floats
from ..maths.axes import Coordinates, arbitrary_axis
from .units import checked_units


class Options(NamedTuple):
    """The keywords of `flatten`."""

    normal: Coordinates | None = None
    project: bool = False
    tolerance: float | None = None
    layers: Iterable[str] | None = None
    version: str = "R12"
    encoding: str | None = None
    overwrite: bool = False
    dry_run: bool = False
    join: bool = False
    gap: float | None = None
    segments: bool = False
    units: str | None = None
    source_units: str | None = None
    skip_layers: Iterable[str] | None = None
    layout: str | None = None

    def checked(self) -> Options:
        """Return them in one spelling each. The version becomes its `$ACADVER`."""
        checked_normal(self.normal)
        return self._replace(
            tolerance=checked_tolerance(self.tolerance),
            version=checked_version(self.version),
            join=bool(self.join) or self.gap is not None,
            gap=checked_gap(self.gap),
            units=checked_units(self.units),
            source_units=checked_units(self.source_units),
        )


def checked_normal(normal: Coordinates | None) -> Floats | None:
    if normal is None:
        return None
    try:
        axes = arbitrary_axis(normal)
    except GeometryError:
        axes = np.empty(0)
    if axes.shape != (3, 3):
        raise GeometryError(
            f"the normal must be three finite numbers, not all zero; got {normal!r}"
        )
    return np.asarray(axes[2])


def checked_gap(gap: object) -> float | None:
    if gap is None:
        return None
    if isinstance(gap, bool) or not (isinstance(gap, Real) and 0 <= float(gap) < math.inf):
        raise OptionError(f"the gap must be a distance of 0 or more, not {gap!r}")
    return float(gap)


def checked_names(names: Iterable[str] | None) -> list[str] | None:
    """One name may stand for a list of one."""
    return None if names is None else [names] if isinstance(names, str) else list(names)
