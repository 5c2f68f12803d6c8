"""How numbers, points and a drawing's own text appear in messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

#: Below this, or below this part of a point's largest coordinate, a value is rounding noise.
_NOISE, _RELATIVE_NOISE = 1e-12, 1e-14


def number(value: float, noise: float = _NOISE) -> str:
    """Round for reading. Six decimals stay however large it is, for the sake of map coordinates."""
    size = abs(value)
    if 1 <= size < 1e15:
        return f"{value:.6f}".rstrip("0").rstrip(".")
    if size <= noise:
        return "0"
    return f"{value:.3g}" if size < 1e-4 else f"{value:.7g}"


def point(coordinates: Iterable[float]) -> str:
    x, y, z = coordinates
    return _point(x, y, z)


@lru_cache(maxsize=64)  # thousands of findings may name the same extrusion
def _point(x: float, y: float, z: float) -> str:
    largest = max(abs(x), abs(y), abs(z))
    if largest == abs(z) == 1 and abs(x) + abs(y) < 1e-6:
        noise = 0.0  # it is all that tells a nearly vertical extrusion from a vertical one
    else:
        noise = max(_NOISE, largest * _RELATIVE_NOISE) if largest < 1e10 else _NOISE
    return f"({number(x, noise)}, {number(y, noise)}, {number(z, noise)})"


def describe(problem: object) -> str:
    if isinstance(problem, OSError) and problem.filename and problem.strerror:
        return f"{problem.filename}: {problem.strerror}"
    return str(problem)


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))


def listing(items: Sequence[str], separator: str = ", ", most: int = 10) -> str:
    more = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return separator.join([*items[:most], *more])


def printable(text: str) -> str:
    """Spell out control characters and undecodable bytes, so that nothing acts on them."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: bytes) -> str:
    """Show the start of a file's raw value."""
    return repr(value[:40])[1:] + ("..." if len(value) > 40 else "")


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
