"""How numbers, points and a drawing's own text appear in messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping


def number(value: float) -> str:
    return f"{value + 0.0:.12g}"


def point(coordinates: Iterable[float]) -> str:
    x, y, z = coordinates
    return "(%.12g, %.12g, %.12g)" % (x + 0.0, y + 0.0, z + 0.0)  # noqa: UP031 (twice as fast)


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))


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
