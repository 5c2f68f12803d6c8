"""Matches the names in `layers=` and `skip_layers=` with a drawing's layers.

Case and escapes do not matter. A command line is split at commas before any drawing is read, so
the layer "CUT, 3 mm" arrives as the names "CUT" and "3 mm". They are put together again, unless
each of them is a layer too.

>>> import ezdxf
>>> used = {"CUT, 3 mm", "Marks"}
>>> choose_layers(ezdxf.new(), used, ["cut", "3 mm"], None).wanted
{'CUT, 3 mm'}
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import NamedTuple

from ezdxf.document import Drawing

from ...blocks.inheritance import layer_key
from ...entity.plain_text import plain_name
from ...errors import FlattenError
from ...support.notes import Note, NoteKind
from ..report import PlainNoteKind

_NO_SUCH_LAYER = NoteKind("it has no layer {name!r}{in_use}")
_NO_LAYER_TO_SKIP = PlainNoteKind("the drawing has no layer {names:listing or } to skip{in_use}")
_MISSPELT_LAYER = NoteKind(
    "the drawing has no layer {name!r} to skip, and layer {similar!r} is cut; "
    "if that one was meant, skip it by this name"
)
_LAYERS_IN_USE = NoteKind("; its entities are on {layers:listing}")
_TAKEN_AS_ONE_LAYER = NoteKind(
    "{name!r} was taken as the name of one layer; if several were meant, "
    r"write each comma that is part of a name as \,"
)

#: Names are alike from this `SequenceMatcher.ratio` on. BEDN and BEND just reach it.
_LEAST_LIKENESS = 0.75


class LayerChoice(NamedTuple):
    """Which layers are cut."""

    #: The names of the layers to cut, in each spelling that the entities use.
    wanted: set[str]
    #: The `layer_key` of each layer to skip.
    skipped_keys: set[str]
    #: Where the names may not have had the effect that was meant.
    notes: list[Note]


class _MatchedNames(NamedTuple):
    """What one list of names stands for in a drawing."""

    #: The `layer_key` of each layer that is meant.
    keys: set[str]
    #: The names that no layer has.
    unknown: list[str]
    #: The layers with a comma that were put together from names which could mean others too.
    ambiguous: list[str]


def choose_layers(
    doc: Drawing,
    used: set[str],
    layers: Collection[str] | None,
    skip_layers: Collection[str] | None,
) -> LayerChoice:
    """Return which of the `used` layers are cut. `layers` is None to ask for all.

    An unknown layer to cut is a `FlattenError`. An unknown one to skip only gets a plain note,
    since one list of those may serve a whole folder. If it looks like a slip, it is one to check.
    """
    known = [*(layer.dxf.name for layer in doc.layers), *used]
    asked = _match(layers or (), known)
    skipped = _match(skip_layers or (), known)

    in_use = _LAYERS_IN_USE(layers=sorted_names(used)) if used else ""
    if asked.unknown:
        raise FlattenError(_NO_SUCH_LAYER(name=asked.unknown[0], in_use=in_use))

    wanted = {layer for layer in used if layer_key(layer) not in skipped.keys}
    if layers is not None:
        wanted = {layer for layer in wanted if layer_key(layer) in asked.keys}

    notes = []
    absent = []
    for name in skipped.unknown:
        similar = _similar_layer(name, wanted)
        if similar is None:
            absent.append(repr(name))
        else:
            notes.append(_MISSPELT_LAYER(name=name, similar=plain_name(similar)))
    if absent:
        notes.append(_NO_LAYER_TO_SKIP(names=tuple(absent), in_use=in_use))
    for name in (*asked.ambiguous, *skipped.ambiguous):
        notes.append(_TAKEN_AS_ONE_LAYER(name=plain_name(name)))
    return LayerChoice(wanted, skipped.keys, notes)


def _similar_layer(name: str, layers: Iterable[str]) -> str | None:
    """Return the layer that a name may be a slip for, if any. Layer2 is no slip for Layer1."""

    def digits(text: str) -> list[str]:
        return list(filter(str.isdigit, text))

    key = layer_key(name)
    candidates = {layer_key(layer): layer for layer in sorted(layers)}
    alike = [each for each in candidates if digits(each) == digits(key)]
    matches = get_close_matches(key, alike, n=1, cutoff=_LEAST_LIKENESS)
    return candidates[matches[0]] if matches else None


def sorted_names(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names of layers or blocks as a note lists them."""
    return tuple(sorted(map(plain_name, names)))


def _match(names: Collection[str], layers: Iterable[str]) -> _MatchedNames:
    """Return the layers that some names stand for, alone or as the parts between commas."""
    known = {layer_key(layer): layer for layer in layers}
    asked = {layer_key(name): name for name in names}

    rejoined: dict[str, set[str]] = {}  # the parts of each layer that is put together
    for key in known:
        if "," in key:
            parts = {part.strip() for part in key.split(",")}
            if parts <= asked.keys() and not parts <= known.keys():
                rejoined[key] = parts
    uses_as_part = Counter(part for parts in rejoined.values() for part in parts)

    whole_names = [key for key in asked if key not in uses_as_part]
    return _MatchedNames(
        keys={*rejoined, *whole_names},
        unknown=[asked[key] for key in whole_names if key not in known],
        ambiguous=[
            known[key]
            for key, parts in rejoined.items()
            if any(uses_as_part[part] > 1 or part in known for part in parts)
        ],
    )
