"""What `flatten` was asked for. A wrong option is raised before any file is read."""

from __future__ import annotations

import math
import re
import shlex
from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from ..curves.world_curves import checked_tolerance
from ..dxf.colors import COLOUR_INDICES
from ..dxf.versions import checked_version
from ..entity.plain_text import plain_name
from ..errors import GeometryError, OptionError
from ..maths.arrays import Floats
from ..maths.axes import Coordinates, arbitrary_axis
from ..support.notes import Note, NoteKind
from .units import checked_units

_SKIP_LAYERS = NoteKind("flatten this file alone and use {option}")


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
    default_units: str | None = None
    skip_colors: Iterable[int | str] | None = None
    skip_linetypes: Iterable[str] | None = None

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
            default_units=checked_units(self.default_units),
            skip_colors=_checked_colours(self.skip_colors),
            skip_linetypes=_checked_linetypes(self.skip_linetypes),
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


def _checked_colours(colours: object) -> list[int | str] | None:
    """Return each colour once and in order, or None if there are none. One is a list of one."""
    checked = set(map(_checked_colour, _as_list(colours)))
    return sorted(checked, key=lambda colour: (isinstance(colour, str), colour)) or None


def _checked_colour(colour: object) -> int | str:
    """Return an index as a number, or "#rrggbb" in lower case. Else raise `OptionError`."""
    if isinstance(colour, str | Integral):
        text = str(colour).strip().lower()
        if re.fullmatch("#[0-9a-f]{6}", text):
            return text
        if re.fullmatch("[0-9]{1,3}", text) and int(text) in COLOUR_INDICES:
            return int(text)
    raise OptionError(f"a colour to skip is an index from 1 to 255 or #rrggbb, not {colour!r}")


def _checked_linetypes(linetypes: object) -> list[str] | None:
    """Return each name once and in order, or None if there are none. Else raise `OptionError`."""
    names = set()
    for name in _as_list(linetypes):
        if not isinstance(name, str) or name.upper() in ("", "BYLAYER", "BYBLOCK"):
            raise OptionError(
                f"a linetype to skip is the name of one in effect, such as DASHED, not {name!r}"
            )
        names.add(name)
    return sorted(names) or None


def _as_list(values: object) -> list[object]:
    """Return an option's values as a list. A single one, such as a text, is a list of one."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        return list(values)
    return [] if values is None else [values]


def as_names(names: Iterable[str] | None) -> list[str] | None:
    """Return an option's layer names as a list, or None for None. One name is a list of one."""
    if names is None:
        return None
    return [names] if isinstance(names, str) else list(names)


def as_typed(flag: str, value: str | Iterable[str]) -> str:
    r"""Return a flag with one value or a list of names, as advice that can be pasted into a shell.

    >>> print(as_typed("--skip-layers", ["BEND", "CUT, 3 mm"]))
    --skip-layers "BEND,CUT\, 3 mm"
    >>> print(as_typed("--layout", "-A$1"))
    --layout='-A$1'
    """
    if not isinstance(value, str):
        value = ",".join(name.replace(",", r"\,") for name in value)
    separator = "=" if value.startswith("-") else " "  # or it would be taken for a flag
    if re.search(r'[$`"!]|\\(?!,)', value):
        value = shlex.quote(value)
    elif not re.fullmatch(r"[\w.,-]+", value):
        value = f'"{value}"'  # which Windows understands too
    return f"{flag}{separator}{value}"


def advice_to_skip(layers: Iterable[str]) -> Note:
    """Return how to leave these layers out.

    It is not for a whole folder: in another file, a layer of that name may hold the outline.
    """
    return _SKIP_LAYERS(option=as_typed("--skip-layers", sorted(map(plain_name, layers))))
