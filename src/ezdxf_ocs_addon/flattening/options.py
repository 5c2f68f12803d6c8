"""What `flatten` was asked for. A wrong option is raised before any file is read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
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
    """The keywords of `flatten`, which describes them, with their defaults."""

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
        """Return the options in one spelling each, or raise for one that makes no sense.

        The version becomes its `$ACADVER`, and a gap implies joining. The normal stays as it was
        given, since a batch logs it.
        """
        checked_normal(self.normal)
        return self._replace(
            tolerance=checked_tolerance(self.tolerance),
            version=checked_version(self.version),
            join=bool(self.join) or self.gap is not None,
            gap=_checked_gap(self.gap),
            units=checked_units(self.units),
            source_units=checked_units(self.source_units),
        )


def checked_normal(normal: Coordinates | None) -> Floats | None:
    """Return the normal as a unit vector, or None for None. Else raise `GeometryError`."""
    if normal is None:
        return None
    with suppress(GeometryError):
        axes = arbitrary_axis(normal)
        if axes.shape == (3, 3):  # several normals would give several sets of axes
            return np.asarray(axes[2])
    raise GeometryError(f"the normal must be three finite numbers, not all zero; got {normal!r}")


def _checked_gap(gap: object) -> float | None:
    """Return the gap as a float, or None for None. Else raise `OptionError`."""
    if gap is None:
        return None
    if isinstance(gap, Real) and not isinstance(gap, bool) and 0 <= float(gap) < math.inf:
        return float(gap)
    raise OptionError(f"the gap must be a distance of 0 or more, not {gap!r}")


def as_names(names: Iterable[str] | None) -> list[str] | None:
    """Return an option's layer names as a list, or None for None. One name is a list of one."""
    if names is None:
        return None
    return [names] if isinstance(names, str) else list(names)
