"""How numbers, points and a drawing's own text appear in messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

#: Below this, or below this part of a point's largest coordinate, a value is rounding noise.
_NOISE, _RELATIVE_NOISE = 1e-12, 1e-14


def number(value: float, noise: float = _NOISE) -> str:
    """Return a number rounded for reading, or "0" if it is no larger than `noise`.

    Six decimals stay however large it is, for the sake of map coordinates.
    """
    size = abs(value)
    if 1 <= size < 1e15:
        return f"{value:.6f}".rstrip("0").rstrip(".")
    if size <= noise:
        return "0"
    return f"{value:.3g}" if size < 1e-4 else f"{value:.7g}"


def point(coordinates: Iterable[float]) -> str:
    """Return a point as "(x, y, z)", with rounding noise shown as 0."""
    x, y, z = coordinates
    return _point(x, y, z)


@lru_cache(maxsize=64)  # thousands of findings may name the same extrusion
def _point(x: float, y: float, z: float) -> str:
    if 1 <= abs(x) < 1e10 and 1 <= abs(y) < 1e10 and (z == 0 or 1 <= abs(z) < 1e10):
        return f"({number(x)}, {number(y)}, {number(z)})"  # none of them can be noise
    largest = max(abs(x), abs(y), abs(z))
    if largest == abs(z) == 1 and abs(x) + abs(y) < 1e-6:
        noise = 0.0  # it is all that tells a nearly vertical extrusion from a vertical one
    else:
        noise = max(_NOISE, largest * _RELATIVE_NOISE) if largest < 1e10 else _NOISE
    return f"({number(x, noise)}, {number(y, noise)}, {number(z, noise)})"


def describe(problem: object) -> str:
    """Return the text of an error. That of an `OSError` names its file, without the errno."""
    if isinstance(problem, OSError) and problem.filename and problem.strerror:
        return f"{problem.filename}: {problem.strerror}"
    return str(problem)


def tally(counts: Mapping[str, int]) -> str:
    """Return counts by name, in the order of the names: "2 ARC, 1 LINE"."""
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))


def listing(items: Sequence[str], separator: str = ", ", most: int = 10) -> str:
    """Return the first `most` items, and how many more there are."""
    shown = list(items[:most])
    if len(items) > most:
        has_conjunction = separator.strip().isalpha()  # as " or " has
        shown.append(f"{'' if has_conjunction else 'and '}{len(items) - most:,} more")
    return separator.join(shown)


def printable(text: str) -> str:
    """Return a text with its control characters and undecodable bytes spelt out as escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: bytes) -> str:
    """Return the start of a file's raw value, in quotes."""
    return repr(value[:40])[1:] + ("..." if len(value) > 40 else "")


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Return a count with its noun: "1 curve", "1,200 curves"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
