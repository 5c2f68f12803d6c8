"""Which of a drawing's layers a person means by some names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from ..entity.plain_text import unescaped


@lru_cache(maxsize=4096)
def layer_key(name: str) -> str:
    """Equal for all spellings of one layer. `casefold` would make one layer of Maße and Masse."""
    return unescaped(name).lower()


class Named(NamedTuple):
    keys: set[str]
    #: The names that no layer has.
    unknown: list[str]
    #: The layers with a comma that were put together from names which could mean others too.
    ambiguous: list[str]


def named_layers(names: Collection[str], layers: Iterable[str]) -> Named:
    """A command line is split at commas before any drawing is read, so names can be pieces.

    They are put together again only where some piece is not itself a layer.
    """
    known = {layer_key(layer): layer for layer in layers}
    asked = {layer_key(name): name for name in names}
    pieces = {key: {piece.strip() for piece in key.split(",")} for key in known if "," in key}
    whole = [key for key, own in pieces.items() if own <= asked.keys() and not own <= known.keys()]
    uses = Counter(piece for key in whole for piece in pieces[key])
    return Named(
        {*whole, *(asked.keys() - uses.keys())},
        [name for key, name in asked.items() if key not in known and key not in uses],
        [known[key] for key in whole if any(uses[p] > 1 or p in known for p in pieces[key])],
    )
