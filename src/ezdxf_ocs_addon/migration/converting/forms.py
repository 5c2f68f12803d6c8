"""Gives one record the form of another version, and keeps its values."""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import partial

from ezdxf.entities import DXFEntity
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.codes import COMMENT, X_CODES, handle_code
from ...dxf.groups import (
    BODY,
    EMBEDDED,
    MULTI_LINE,
    OWNER,
    PICTURE,
    Key,
    Schema,
    Tag,
    keys_of,
    per_schema,
    plain_handle,
    same_value,
    schema_of,
    split_xdata,
)
from ...dxf.markers import NEW_MARKERS
from ...dxf.vocabulary import (
    ARROWHEADS,
    COMMON_CODES,
    DIMENSION_EXTRAS,
    definitions,
    has_handle_for_arrowhead,
    is_parsed,
    lacks,
    picture_length_code,
)
from ...entity.storage.access import Entity, attributes
from ...reading.repairs.markers import is_of_release_12, needed_markers
from ...writing.references import is_pointer
from ..records.merging import with_values
from ..records.text_record import TextRecord, exported

_EXTRUSION = (210, 220, 230)
_DIMSTYLE_FRAME = {Key(BODY, code) for code in (70, SUBCLASS_MARKER, 105, *ARROWHEADS)}
_ENTITY_MARKER = (SUBCLASS_MARKER, "AcDbEntity")
#: The numerous types, whose form depends on no more than `_template_key` holds.
_UNIFORM = ("LINE", "POINT", "CIRCLE", "ARC", "TEXT", "POLYLINE", "VERTEX", "SEQEND")
_FACES = ("3DFACE", "SOLID", "TRACE")  # likewise, if they have their fourth corner
_INDISPENSABLE = {"BLOCK": (10, 70), "DIMENSION": (70,)}
_FIELD = "\udbff"  # no decoded text holds it


class RecordConverter:
    def __init__(self, version: str, is_downgrade: bool) -> None:
        self.version, self.is_downgrade = version, is_downgrade
        self._templates: dict[Hashable, str] = {}

    def entity(self, record: TextRecord, owner: str) -> None:
        """An entity has one form up to Release 12, and with all its markers one from then on."""
        schema, values = record.split()
        entity = record.entity
        is_loaded = entity.is_alive and record.keyword == entity.DXFTYPE
        if not (is_loaded and _needs_new_form(schema, self.version, self.is_downgrade)):
            self.in_own_form(record, owner, is_entity=True)
        elif record.keyword in _UNIFORM or (record.keyword in _FACES and 13 in schema.codes):
            key = _template_key(record, schema, values)
            if key not in self._templates:
                self._templates[key] = self._template(record)
            handle = attributes(entity)["handle"]
            record.text = self._templates[key].format(*values, handle=handle, owner=owner)
        else:
            self.in_ezdxfs_form(record)
            self.in_own_form(record, owner, is_entity=True)

    def in_own_form(
        self, record: TextRecord, owner: str | None = None, *, is_entity: bool = False
    ) -> None:
        """Leave out what the version lacks, and add what is missing of handle, owner and layer."""
        schema, values = record.split()
        stated = schema.owner(values)
        is_owned = owner is None or self.version == DXF12 or stated == plain_handle(owner) != ""
        if is_owned and _is_in_form(schema, self.version, self.is_downgrade, is_entity):
            return
        tags = self.without_newer(record)
        entity = record.entity
        is_loaded = entity is not None and entity.is_alive
        if is_loaded and schema.handle_place is None and (handle := entity.dxf.get("handle")):
            tags.insert(1, (handle_code(record.keyword), handle))
        if owner is not None and not is_owned:
            tags = _with_owner(tags, owner)
        record.tags = _with_common_groups(tags) if is_entity else tags

    def in_ezdxfs_form(self, record: TextRecord, form: TextRecord | None = None) -> None:
        """ezdxf gives the order, the markers and what is required. The source gives the values."""
        form = form or _exported_alone(record.entity, self.version)
        if form is None:
            return
        body, xdata = split_xdata(self.without_newer(record))
        shape = split_xdata(self.without_newer(form))[0]
        stated = set(keys_of(body))
        if record.keyword == "DIMSTYLE":  # for what is unwritten, ezdxf has metric values
            keyed = zip(keys_of(shape), shape, strict=True)
            wanted = stated | _DIMSTYLE_FRAME
            shape = [
                tag for key, tag in keyed if key in wanted or key.part == OWNER or is_pointer(key)
            ]
        offered = set(keys_of(shape))
        carried = {key for key in stated if self._is_carried(record, key, key in offered)}
        carried -= {Key(BODY, code) for code in _unused(record.keyword, body)} - offered
        record.tags = with_values(shape, body, carried) + xdata

    def without_newer(self, record: TextRecord) -> list[Tag]:
        tags = record.tags
        schema = schema_of(tags)
        surplus = _surplus_keys(schema, self.version, self.is_downgrade)
        kept = []
        for key, (code, value) in zip(schema.keys, tags, strict=True):
            if key.part == PICTURE and code != 310:
                code = picture_length_code(self.version)
            elif code == SUBCLASS_MARKER:
                value = NEW_MARKERS.get(value, value)
                if value == "AcDb3dSolid" and lacks(self.version, "3DSOLID", Key(BODY, 350), False):
                    continue
            if key not in surplus:
                kept.append((code, value))
        return kept

    def _template(self, record: TextRecord) -> str:
        """Convert a copy that has fields in the place of its values. Return a format string."""
        copy = TextRecord(record.keyword, record.text, entity=record.entity)
        fixed = (0, 38, SUBCLASS_MARKER, 102)
        copy.set_values(
            [v if code in fixed else f"{_FIELD}{at}" for at, (code, v) in enumerate(record.tags)]
        )
        self.in_ezdxfs_form(copy)
        self.in_own_form(copy, f"{_FIELD}owner", is_entity=True)
        schema, values = copy.split()
        assert schema.handle_place is not None
        values[schema.handle_place] = f"{_FIELD}handle"
        copy.set_values(values)
        return re.sub(rf"{_FIELD}(\w+)", r"{\1}", copy.text.replace("{", "{{").replace("}", "}}"))

    def _is_carried(self, record: TextRecord, key: Key, is_offered: bool) -> bool:
        keyword, (part, code) = record.keyword, key
        if part == BODY and code in (0, SUBCLASS_MARKER, handle_code(keyword), 67):
            return False
        if part == BODY and keyword == "BLOCK" and code in (2, 3):
            return not record.entity.is_layout_block
        if is_offered:
            is_derived = code == 66 or (keyword == "TABLE" and code in (2, 70))
            is_linked = part == BODY and keyword in ("DIMSTYLE", "BLOCK_RECORD") and is_pointer(key)
            return not (is_derived or is_linked or part == OWNER)
        if self.is_downgrade and self.version == DXF12:
            return code in (*_EXTRUSION, 66, COMMENT)  # which ezdxf leaves out of some types
        return not has_handle_for_arrowhead(self.version, keyword, code)


def _exported_alone(entity: Entity, version: str) -> TextRecord | None:
    """Its own method would also export a polyline's vertices, or a reference's attributes."""
    has_followers = entity.DXFTYPE in ("POLYLINE", "INSERT")
    export = partial(DXFEntity.export_dxf, entity) if has_followers else entity.export_dxf
    return next(iter(exported(export, version)), None)


def _template_key(record: TextRecord, schema: Schema, values: list[str]) -> Hashable:
    own = attributes(record.entity)
    layer = None if 8 in schema.codes else own.get("layer")
    return schema, own.get("flags"), own.get("paperspace"), layer, schema.value(values, 38)


@per_schema
def _needs_new_form(schema: Schema, version: str, is_downgrade: bool) -> bool:
    keyword, markers = schema.keyword, schema.places.get(Key(BODY, SUBCLASS_MARKER), [])
    if not is_parsed(keyword):
        return False
    if any(code not in schema.codes for code in _INDISPENSABLE.get(keyword, ())):
        return True
    if version == DXF12:
        return bool(markers) or is_downgrade or keyword == "BLOCK"
    if len(markers) < needed_markers(keyword):
        return True
    has_late_handle = markers[0] < (schema.handle_place or 0)
    return has_late_handle and is_of_release_12(keyword)


@per_schema
def _surplus_keys(schema: Schema, version: str, is_downgrade: bool) -> set[Key]:
    surplus = {key for key in schema.places if lacks(version, schema.keyword, key, is_downgrade)}
    if all(key.part != EMBEDDED for key in schema.places):  # an attribute of one line
        surplus.update(key for key in schema.places if key.part == MULTI_LINE)
    return surplus


@per_schema
def _is_in_form(schema: Schema, version: str, is_downgrade: bool, is_entity: bool) -> bool:
    """Tell whether `in_own_form` would change no more than the owner."""
    if is_entity and (8 not in schema.codes or _misplaced(schema)):
        return False
    is_rare = schema.keyword == "3DSOLID" or "PROXY" in schema.keyword or "ZOMBIE" in schema.keyword
    return not (
        is_rare
        or schema.handle_place is None
        or _surplus_keys(schema, version, is_downgrade)
        or any(key.part == PICTURE for key in schema.places)
    )


def _misplaced(schema: Schema) -> list[int]:
    """Find the layer, colour and the like that stand outside the first subclass."""
    markers = schema.places.get(Key(BODY, SUBCLASS_MARKER), [])
    if not markers:
        return []
    end = markers[1] if len(markers) > 1 else len(schema.codes)
    return sorted(
        places[0]
        for code in COMMON_CODES
        if len(places := schema.places.get(Key(BODY, code), [])) == 1
        and (places[0] < markers[0] or (places[0] > end and _is_only_common(schema.keyword, code)))
    )


def _is_only_common(keyword: str, code: int) -> bool:
    """An unknown type, or one with a group of its own under the code, may mean something else."""
    return is_parsed(keyword) and keyword != "ACAD_TABLE" and len(definitions(keyword, code)) < 2


def _with_common_groups(tags: list[Tag]) -> list[Tag]:
    schema = schema_of(tags)
    misplaced = _misplaced(schema) if _ENTITY_MARKER in tags else []
    moved = [tags[at] for at in misplaced] + ([] if 8 in schema.codes else [(8, "0")])
    rest = [tag for at, tag in enumerate(tags) if at not in misplaced]
    at = rest.index(_ENTITY_MARKER) if _ENTITY_MARKER in rest else schema.handle_place or 0
    return [*rest[: at + 1], *moved, *rest[at + 1 :]]


def _with_owner(tags: list[Tag], owner: str) -> list[Tag]:
    """It follows the handle and any lists in braces."""
    schema = schema_of(tags)
    if (at := schema.first(330, OWNER)) is not None:
        return [*tags[:at], (330, owner), *tags[at + 1 :]]
    head = (Key(BODY, 0), Key(BODY, handle_code(schema.keyword)))
    in_head = [key in head or key.part.startswith("{") for key in schema.keys]
    at = [*in_head, False].index(False)
    return [*tags[:at], (330, owner), *tags[at:]]


def _unused(keyword: str, tags: list[Tag]) -> set[int]:
    """Return the codes of the numbers and whole points that are zero, where that says nothing."""
    codes = {38, *DIMENSION_EXTRAS} if keyword == "DIMENSION" else {38}
    used = {X_CODES.get(c, c) for c, value in tags if c in codes and not same_value(c, value, "0")}
    return {code for code in codes if X_CODES.get(code, code) not in used}
