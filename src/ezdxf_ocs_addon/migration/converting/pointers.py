"""Mends the pointers that would lead nowhere in the target, or to a record of the wrong type.

A pointer is a group that holds another record's handle. It is broken if it must lead to a certain
type and does not, or if the conversion has left its record out. Other pointers lead nowhere in the
files of CAD programs too, and stay. A broken one gets a standard record, is removed, or becomes 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from ezdxf.lldxf.types import APP_DATA_MARKER

from ...dxf.codes import DICTIONARIES
from ...dxf.groups import BODY, Key, Schema, Tag, plain_handle
from ...dxf.vocabulary import fits
from ...writing.references import Pointer, pointers
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord

#: By record type, the pointers that cannot be left out, and take a standard record instead.
_INDISPENSABLE_POINTERS = {
    "LAYER": (390, 347),  # plot style and material
    "DIMSTYLE": (340,),  # text style
    "LTYPE": (340,),  # text style
    "MLINE": (340,),  # its style
    "MULTILEADER": (340, 341, 343),  # its style, linetype and text style
    "MLEADERSTYLE": (342,),  # text style
}
#: In these types the other pointers may be left out.
_WITH_OPTIONAL_POINTERS = ("LAYER", "DIMSTYLE", "VPORT", "VIEW", "VIEWPORT")
_ENTRY_NAME = 3


def mend_pointers(file: TargetFile, version: str, standards: Mapping[str, str]) -> None:
    """Leave out the objects that cannot stay, and then mend all broken pointers.

    `standards` has a handle for each record type that a pointer may fall back on.
    """
    types = {}  # of the target's records, by handle
    with_pointers = []
    for record in file.records():
        schema, values = record.split()
        if record.keyword != "SECTION" and (handle := schema.handle(values)):
            types[handle] = record.keyword
        if pointers(schema):
            with_pointers.append((record, schema, values))

    gone = set(map(plain_handle, file.doc.entitydb.keys())) - types.keys()
    for handle in _leave_out_objects(file.sections.get("OBJECTS", []), version, gone):
        types.pop(handle, None)
        gone.add(handle)

    for record, schema, values in with_pointers:
        broken = []
        for pointer in pointers(schema):
            handle = values[pointer.place]
            if not pointer.holds(handle, types) and (
                pointer.wanted or plain_handle(handle) in gone
            ):
                broken.append(pointer)
        if broken:
            record.tags = _mended_tags(record, schema, broken, standards)


def _leave_out_objects(section: list[TextRecord], version: str, gone: Collection[str]) -> list[str]:
    """Remove objects from their section, and return their handles.

    Those go that have the form of another version or whose owner is `gone`, with all they own.
    """
    owned = defaultdict(list)  # each object with its handle, by that of its owner
    to_remove = []
    for record in section[1:]:
        schema, values = record.split()
        handle = schema.handle(values)
        owner = schema.owner(values)
        owned[owner].append((record, handle))
        if owner in gone or not fits(schema, version):
            to_remove.append((record, handle))
    removed = {}
    while to_remove:
        record, handle = to_remove.pop()
        removed[record] = handle
        if handle:
            to_remove += owned.pop(handle, [])
    section[:] = [record for record in section if record not in removed]
    return list(removed.values())


def _mended_tags(
    record: TextRecord, schema: Schema, broken: list[Pointer], standards: Mapping[str, str]
) -> list[Tag]:
    """Return a record's tags with each broken pointer replaced, removed or set to 0."""
    keyword = record.keyword
    tags = record.tags
    dropped: set[int] = set()
    for place, (part, code), wanted in broken:
        _, handle = tags[place]
        follows_name = schema.codes[place - 1] == _ENTRY_NAME
        is_dictionary_entry = part == BODY and keyword in DICTIONARIES and follows_name
        if code in _INDISPENSABLE_POINTERS.get(keyword, ()) and wanted and wanted in standards:
            tags[place] = (code, standards[wanted])
        elif handle.strip() == "0":
            continue
        elif part.startswith("$") or is_dictionary_entry:
            dropped.update((place - 1, place))  # with its name
        elif part.startswith("{") or (part == BODY and keyword in _WITH_OPTIONAL_POINTERS):
            dropped.add(place)
        else:
            tags[place] = (code, "0")
    for part in {pointer.key.part for pointer in broken if pointer.key.part.startswith("{")}:
        dropped.update(_braces_if_emptied(schema, part, dropped))
    return [tag for place, tag in enumerate(tags) if place not in dropped]


def _braces_if_emptied(schema: Schema, part: str, dropped: Collection[int]) -> list[int]:
    """Return the places of a list's braces if all between them is dropped, and else none."""
    braces = Key(part, APP_DATA_MARKER)
    content = (at for at, key in enumerate(schema.keys) if key.part == part and key != braces)
    return schema.places[braces] if all(at in dropped for at in content) else []
