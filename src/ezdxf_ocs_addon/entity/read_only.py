"""The array that a view gives for a list of points. It says why it cannot be changed in place.

The points are worked out for each access, so a change to them would never reach the entity.
NumPy's own refusal, "output array is read-only", does not say what to do instead.

>>> points = read_only(np.zeros((2, 3)), "assign a new array")
>>> points[:, 2] += 1
Traceback (most recent call last):
ezdxf_ocs_addon.errors.GeometryError: a view's array is read-only: assign a new array
>>> type(points + 1), type(points.copy())
(<class 'numpy.ndarray'>, <class 'numpy.ndarray'>)
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import GeometryError
from ..maths.arrays import Floats


def read_only(points: Floats, advice: str) -> Floats:
    """Return the points as an array that refuses any change, with this advice in its error."""
    points.flags.writeable = False
    guarded = points.view(_ReadOnlyPoints)
    guarded.advice = advice
    return guarded


class _ReadOnlyPoints(np.ndarray[Any, np.dtype[np.float64]]):
    """An array whose slices are read-only too. It prints, pickles and computes as a plain one."""

    advice = ""

    def __array_finalize__(self, original: object) -> None:
        self.advice = getattr(original, "advice", "")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """Do NumPy's arithmetic on plain arrays. An operator such as `+=` gives an `out`."""
        for target in inputs[:1] if method == "at" else options.get("out", ()):
            _require_writeable(target)
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __setitem__(self, key: Any, value: Any) -> None:
        _require_writeable(self)
        super().__setitem__(key, value)

    def fill(self, value: Any) -> None:
        _require_writeable(self)
        super().fill(value)

    def sort(self, *args: Any, **options: Any) -> None:
        _require_writeable(self)
        super().sort(*args, **options)

    def copy(self, order: Any = "C") -> Any:
        return _plain(self).copy(order)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _plain(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(_plain(self))


def _require_writeable(array: object) -> None:
    """Raise if this is a view's array. One that NumPy has copied from it can be changed."""
    if isinstance(array, _ReadOnlyPoints) and not array.flags.writeable:
        raise GeometryError(f"a view's array is read-only: {array.advice}")


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _ReadOnlyPoints) else value
