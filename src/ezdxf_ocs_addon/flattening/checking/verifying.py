"""Compares what a flat copy's bytes say with the source, and with what was asked for.

`verify` goes from the outside in: the header, the rules of the version, the list of entities,
their layers and colours, all else that the file states, and at last the geometry, which
`measuring` takes care of.
"""

from __future__ import annotations

import numpy as np
from ezdxf.lldxf.const import SUBCLASS_MARKER
from ezdxf.tools.codepage import toencoding

from ...dxf.groups import schema_of
from ...entity.plain_text import unescaped
from ...errors import FlattenError
from ...support.notes import NoteKind
from ...writing.rules import broken_rules
from ..looks import Colour
from ..plain_writer import CopyHeader
from .blank_drawing import require_blank
from .measuring import Claim, Measurements, measure
from .plain_reader import PlainFile

_WRONG_VARIABLE = NoteKind("the copy's {name} would be {stated}, not {expected}")
_WRONG_CODE_PAGE = NoteKind("the copy would state the wrong code page")
_WRONG_EXTENTS = NoteKind("the copy's {name} would be wrong")
_BROKEN_RULE = NoteKind("the copy would break a rule of its version: {rule}")
_WRONG_COUNT = NoteKind("the copy would have {written} entities, not {expected}")
_WRONG_TYPE = NoteKind("{entity} would be written as a {type}")
_WRONGLY_CLOSED = NoteKind("{entity} would be closed where it is open, or the reverse")
_WRONG_VERTICES = NoteKind("{entity} would have the wrong number of vertices")
_WRONG_LAYER = NoteKind("{entity} would be on layer {layer}")
_UNUSABLE_LAYER = NoteKind(
    "the copy's layer {layer} would be missing, frozen, locked or not plotted"
)
_AMBIGUOUS_LAYER = NoteKind("the copy would define a layer, or one of its properties, twice")
_WRONG_COLOUR = NoteKind("{entity} would have another colour in the copy")
_MIXED_OPERATIONS = NoteKind("{entity} would be joined to another layer or colour")


def verify(
    file: PlainFile, header: CopyHeader, claim: Claim, tolerance: float, gap: float | None
) -> Measurements:
    """Return how closely the file follows the source, or raise `FlattenError` at any fault.

    `gap` is the widest that may be closed, and None unless curves were to be joined.
    """
    _check_header(file, header, tolerance)
    _check_rules(file, header)
    _check_entities(file, claim)
    _check_styles(file, header, claim)
    _check_operations(claim)
    require_blank(file.records, header.version)
    return measure(file, claim, header.extents, tolerance, gap)


def _check_header(file: PlainFile, header: CopyHeader, tolerance: float) -> None:
    """Check the units, the version, the code page, the extents and the limits."""
    stated = {name: b" ".join(values).decode("latin-1") for name, values in file.variables.items()}
    # Units that the source does not state must not be made up.
    expected = {"$INSUNITS": None, "$MEASUREMENT": None, "$ACADVER": header.version}
    expected.update({name: str(int(value)) for name, value in header.units.items()})
    for name, value in expected.items():
        if stated.get(name) != value:
            raise FlattenError(_WRONG_VARIABLE(name=name, stated=stated.get(name), expected=value))
    if header.code_page != toencoding(stated.get("$DWGCODEPAGE", "")):
        raise FlattenError(_WRONG_CODE_PAGE())
    low, high = header.extents
    corners = {"$EXTMIN": low, "$EXTMAX": high, "$LIMMIN": low[:2], "$LIMMAX": high[:2]}
    for name, corner in corners.items():
        written = np.array(stated.get(name, "").split(), float)
        is_right = written.shape == corner.shape and np.abs(written - corner).max() <= tolerance
        if not is_right:
            raise FlattenError(_WRONG_EXTENTS(name=name))


def _check_rules(file: PlainFile, header: CopyHeader) -> None:
    """Check all but the entities against the version's rules. The reader has seen to those."""
    records = []
    for record in file.records:
        tags = [(code, _decoded(value, header)) for code, value in record]
        records.append((schema_of(tags), [value for _, value in tags]))
    if broken := broken_rules(records, header.version, header.encoding):
        raise FlattenError(_BROKEN_RULE(rule=broken[0].note))


def _check_entities(file: PlainFile, claim: Claim) -> None:
    """Check that the entities are of the types meant, closed as meant, and have all vertices."""
    meant = claim.arrangement
    if len(file.types) != len(meant.types):
        raise FlattenError(_WRONG_COUNT(written=len(file.types), expected=len(meant.types)))
    curves = claim.curve_of_entity
    has_other_type = file.types != meant.types
    if has_other_type.any():
        first = has_other_type.argmax()
        raise claim.refusal(_WRONG_TYPE, curves[first], type=str(file.types[first]))
    claim.refuse_any(_WRONGLY_CLOSED, curves[file.closed != meant.closed])
    claim.refuse_any(_WRONG_VERTICES, curves[np.diff(file.offsets) != np.diff(meant.offsets)])


def _check_styles(file: PlainFile, header: CopyHeader, claim: Claim) -> None:
    """Check each entity's layer and colour, and that layer's entry in the table."""
    styles = claim.styles
    layer_table = _layer_table(file, header)

    # Entities that are written alike and have one style need one check, with a curve to name.
    uses = zip(file.looks, claim.style_of_entity.tolist(), strict=True)
    examples = dict(zip(uses, claim.curve_of_entity.tolist(), strict=True))

    source_layers: dict[str, str] = {}  # by the copy's layer, so that no two are merged
    for (look, style_number), curve in examples.items():
        style = styles.distinct[style_number]
        written_layer, aci, true = look
        layer = _name(written_layer, header)
        source_layer = source_layers.setdefault(layer.lower(), style.layer.lower())
        if layer != styles.name(style) or source_layer != style.layer.lower():
            raise claim.refusal(_WRONG_LAYER, curve, layer=layer)
        entry = layer_table.get(layer.lower())
        if entry is None or int(entry.get(70, 0)) or not int(entry.get(290, 1)):
            raise FlattenError(_UNUSABLE_LAYER(layer=layer))
        written = [_colour(aci, true), _colour(entry.get(62), entry.get(420))]
        meant = [colour.in_version(header.version) for colour in (style.colour, style.layer_colour)]
        if written != meant:
            raise claim.refusal(_WRONG_COLOUR, curve)


def _layer_table(file: PlainFile, header: CopyHeader) -> dict[str, dict[int, bytes]]:
    """Return each layer's values by group code, under its name in lower case."""
    table = {}
    for record in file.records:
        if record[0][1] == b"LAYER":
            tags = [(code, value) for code, value in record if code != SUBCLASS_MARKER]
            entry = dict(tags)
            name = _name(entry.get(2, b""), header).lower()
            if name in table or len(entry) < len(tags):
                raise FlattenError(_AMBIGUOUS_LAYER())
            table[name] = entry
    return table


def _check_operations(claim: Claim) -> None:
    """Check that all segments of each entity come from one layer and colour."""
    operations = claim.styles.operations
    counts = np.diff(claim.arrangement.offsets)
    of_entities = operations[claim.curve_of_entity].repeat(counts)
    curves = claim.curve_of_segment
    claim.refuse_any(_MIXED_OPERATIONS, curves[operations[curves] != of_entities])


def _decoded(value: bytes, header: CopyHeader) -> str:
    return value.decode(header.encoding, "surrogateescape")


def _name(value: bytes, header: CopyHeader) -> str:
    """Return a layer's name as a person would see it, with its escapes resolved."""
    return unescaped(_decoded(value, header))


def _colour(aci: bytes | None, true: bytes | None) -> Colour:
    """Return the colour that groups 62 and 420 state."""
    return Colour(None if aci is None else int(aci), None if true is None else int(true))
