"""Gives one record the form of another version, and keeps its values."""

from __future__ import annotations

from dataclasses import dataclass

from ezdxf.lldxf.const import DXF12, DXF2013
from ezdxf.lldxf.types import SUBCLASS_MARKER, is_pointer_code

from ...reading.repairs.markers import is_of_release_12, needed_markers
from ...reading.tags.patterns import COMMENT, X_CODES
from ...reading.tags.records import handle_code
from ..records.entries import Entry, exported
from ..records.groups import (
    BODY,
    OWNER,
    PICTURE,
    Key,
    Tag,
    keys_of,
    same_value,
    split_xdata,
    values_by_key,
    with_values,
)
from .vocabulary import ARROWHEADS, DIMENSION_EXTRAS, has_handle_for_arrowhead, is_parsed, lacks

_OWNER = Key(OWNER, 330)
_EXTRUSION = (210, 220, 230)
_DIMSTYLE_FRAME = (70, 100, 102, 105, *ARROWHEADS)


@dataclass(frozen=True)
class Reformer:
    version: str
    is_downgrade: bool
    #: Those of the source's records.
    handles: set[str]

    def entity(self, entry: Entry) -> None:
        """An entity has one form up to Release 12, and with all its markers one from then on."""
        codes = [code for code, _ in entry.tags]
        markers = codes.count(SUBCLASS_MARKER)
        if self.version > DXF12:
            is_marked = markers >= needed_markers(entry.keyword)
            is_formed = is_marked and not _has_late_handle(entry.keyword, codes)
        else:
            is_formed = not (markers or self.is_downgrade or entry.keyword == "BLOCK")
        if is_formed or not is_parsed(entry.keyword) or not entry.entity.is_alive:
            self.in_own_form(entry)
        else:
            self.in_ezdxfs_form(entry)

    def added(self, entry: Entry) -> None:
        """The reader adds its records, such as a missing SEQEND, in the form of Release 12."""
        if entry.entity is not None and entry.keyword != "ENDTAB":
            entry.entity.dxf.owner = entry.entity.dxf.owner or "0"
            self.entity(entry)

    def in_own_form(self, entry: Entry) -> None:
        tags = self.without_newer(entry)
        keys = keys_of(tags)
        if self.is_downgrade or self.version >= DXF2013:  # the length of a proxy picture
            length_code = 92 if self.version < DXF2013 else 160
            tags = [
                (length_code if key.part == PICTURE and code != 310 else code, value)
                for key, (code, value) in zip(keys, tags, strict=True)
            ]
        if entry.entity.is_alive and (handle := entry.entity.dxf.get("handle")):
            if Key(BODY, 5) not in keys:
                tags.insert(1, (5, handle))
            owners = values_by_key(tags).get(_OWNER, [""])
            owner = entry.entity.dxf.owner
            if self.version > DXF12 and owner and owners[0] not in self.handles:
                tags = with_values(tags, [tags[0], (5, handle), (330, owner)], {_OWNER})
        entry.tags = tags

    def in_ezdxfs_form(self, entry: Entry, form: Entry | None = None) -> None:
        """ezdxf gives the order, the markers and what is required. The source gives the values."""
        form = form or next(iter(exported(entry.entity.export_dxf, self.version)), None)
        if form is None:
            self.in_own_form(entry)
            return
        body, xdata = split_xdata(self.without_newer(entry))
        shape = split_xdata(form.tags)[0]
        if entry.keyword == "DIMSTYLE":  # for what is unwritten, ezdxf has metric values
            stated = {code for code, _ in body}.union(_DIMSTYLE_FRAME)
            shape = [tag for tag in shape if tag[0] in stated or is_pointer_code(tag[0])]
        offered = values_by_key(shape)
        carried = {key for key in keys_of(body) if self._is_carried(entry, key, key in offered)}
        carried -= {Key(BODY, code) for code in _unused(entry.keyword, body)} - offered.keys()
        entry.tags = with_values(shape, body, carried) + xdata

    def without_newer(self, entry: Entry) -> list[Tag]:
        tags = entry.tags
        if not self.is_downgrade:
            return tags
        keyed = zip(keys_of(tags), tags, strict=True)
        return [tag for key, tag in keyed if not lacks(self.version, entry.keyword, key)]

    def _is_carried(self, entry: Entry, key: Key, is_offered: bool) -> bool:
        keyword, (part, code) = entry.keyword, key
        if part == BODY and code in (0, SUBCLASS_MARKER, handle_code(keyword), 67):
            return False
        if part == BODY and keyword == "BLOCK" and code in (2, 3):
            return not entry.entity.is_layout_block
        if is_offered:
            is_derived = code == 66 or (keyword == "TABLE" and code in (2, 70))
            return not (is_derived or (part in (BODY, OWNER) and is_pointer_code(code)))
        if self.is_downgrade and self.version == DXF12:
            return code in (*_EXTRUSION, 66, COMMENT)  # which ezdxf leaves out of some types
        return not has_handle_for_arrowhead(self.version, keyword, code)


def _has_late_handle(keyword: str, codes: list[int]) -> bool:
    return is_of_release_12(keyword) and 5 in codes and SUBCLASS_MARKER in codes[: codes.index(5)]


def _unused(keyword: str, tags: list[Tag]) -> set[int]:
    """Return the codes of the numbers and whole points that are zero, where that says nothing."""
    codes = {38, *DIMENSION_EXTRAS} if keyword == "DIMENSION" else {38}
    used = {X_CODES.get(c, c) for c, value in tags if c in codes and not same_value(c, value, "0")}
    return {code for code in codes if X_CODES.get(code, code) not in used}
