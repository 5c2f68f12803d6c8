"""Mends the pointers that would lead nowhere in the target, or to a record of the wrong type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from ...dxf.groups import BODY, Key, Schema, Tag, plain_handle
from ...dxf.vocabulary import fits
from ...writing.references import DICTIONARIES, Pointer, pointers
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord

#: These cannot be left out, and take a standard record of the type that they want.
_INDISPENSABLE = {
    **{"LAYER": (390,), "DIMSTYLE": (340,), "LTYPE": (340,), "MLINE": (340,)},
    **{"MULTILEADER": (340, 341, 343), "MLEADERSTYLE": (342,)},
}
#: These may be left out. Others become 0.
_WITH_OPTIONAL_POINTERS = ("LAYER", "DIMSTYLE", "VPORT", "VIEW", "VIEWPORT")


def mend_pointers(file: TargetFile, version: str, standards: Mapping[str, str]) -> None:
    """`standards` has a handle for each record type that a pointer may fall back on."""
    types, linked = {}, []
    for record in file.records():
        schema, values = record.split()
        if record.keyword != "SECTION":
            types[schema.handle(values)] = record.keyword
        if pointers(schema):
            linked.append((record, schema, values))
    types.pop("", None)
    gone = set(map(plain_handle, file.doc.entitydb.keys())) - types.keys()
    for handle in _leave_out_objects(file.sections.get("OBJECTS", []), version, gone):
        types.pop(handle, None)
        gone.add(handle)
    for record, schema, values in linked:
        broken = [
            pointer
            for pointer in pointers(schema)
            if not pointer.holds(handle := values[pointer.place], types)
            and (pointer.wanted or plain_handle(handle) in gone)
        ]
        if broken:
            record.tags = _mended(record, schema, broken, standards)


def _leave_out_objects(objects: list[TextRecord], version: str, gone: set[str]) -> list[str]:
    """Those with another version's form or with no owner left go, with all that they own."""
    owned, waiting = defaultdict(list), []
    for record in objects[1:]:
        schema, values = record.split()
        handle, owner = schema.handle(values), schema.owner(values)
        owned[owner].append((record, handle))
        if owner in gone or not fits(schema, version):
            waiting.append((record, handle))
    left_out = {}
    while waiting:
        record, handle = waiting.pop()
        left_out[record] = handle
        waiting += owned.pop(handle, []) if handle else []
    objects[:] = [record for record in objects if record not in left_out]
    return list(left_out.values())


def _mended(
    record: TextRecord, schema: Schema, broken: list[Pointer], standards: Mapping[str, str]
) -> list[Tag]:
    tags = record.tags
    dropped: set[int] = set()
    for place, (part, code), wanted in broken:
        if code in _INDISPENSABLE.get(record.keyword, ()) and wanted and wanted in standards:
            tags[place] = (code, standards[wanted])
        elif tags[place][1].strip() == "0":
            continue
        elif part.startswith("$") or (
            part == BODY and record.keyword in DICTIONARIES and schema.codes[place - 1] == 3
        ):
            dropped.update((place - 1, place))  # with its name
        elif part.startswith("{") or (part == BODY and record.keyword in _WITH_OPTIONAL_POINTERS):
            dropped.add(place)
        else:
            tags[place] = (code, "0")
    for part in {pointer.key.part for pointer in broken if pointer.key.part.startswith("{")}:
        if all(
            at in dropped or key.code == 102
            for at, key in enumerate(schema.keys)
            if key.part == part
        ):
            dropped.update(schema.places[Key(part, 102)])
    return [tag for place, tag in enumerate(tags) if place not in dropped]
