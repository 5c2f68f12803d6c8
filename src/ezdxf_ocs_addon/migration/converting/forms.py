"""Gives one record the form of another version, and keeps its values.

A record's *form* is which groups it has, in which order, and its subclass markers. There are two
ways to change it:

- `adjust` edits the record's own tags. It leaves out what the version lacks, and adds a missing
  handle, owner or layer. That is enough between versions from R2000 on.
- `rebuild` has ezdxf export the entity in the new version, and then puts the source's values into
  that export. This is how a record gains or loses its markers.

So `0 POINT 8 A 10 1.50 20 2` of Release 12 becomes
`0 POINT 5 2F 330 1F 100 AcDbEntity 8 A 100 AcDbPoint 10 1.50 20 2 30 0.0`.

Exporting is slow, and a drawing has many entities of few forms. So for the common types one record
of each form is rebuilt with placeholders for its values, and serves as a template for the others.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import partial

from ezdxf.entities import Block, DXFEntity
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import APP_DATA_MARKER, SUBCLASS_MARKER

from ...dxf.codes import COMMENT, ELEVATION, X_CODES, handle_code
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
from ...dxf.markers import ENTITY_MARKER, NEW_MARKERS, SOLID_3D_MARKER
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
from ...entity.storage.access import attributes
from ...reading.repairs.markers import is_of_release_12, needed_markers
from ...writing.references import is_pointer
from ..records.merging import with_values
from ..records.text_record import TextRecord, exported

_LAYER = 8
_FOURTH_CORNER = 13
_VERTICES_FOLLOW = 66
_PAPERSPACE_FLAG = 67
_EXTRUSION = (210, 220, 230)
_PICTURE_DATA = 310
_OWNER_CODE = 330
_MARKER = Key(BODY, SUBCLASS_MARKER)
_ENTITY_MARKER_TAG = (SUBCLASS_MARKER, ENTITY_MARKER)
#: A 3DSOLID's pointer to its history, which came with its last marker.
SOLID_HISTORY = Key(BODY, 350)

#: What a DIMSTYLE has even if the source does not state it, besides its owner and its pointers.
_DIMSTYLE_FRAME = {Key(BODY, code) for code in (70, SUBCLASS_MARKER, 105, *ARROWHEADS)}
#: A record of these types that lacks one of these groups is rebuilt, to gain it.
_INDISPENSABLE_CODES = {"BLOCK": (10, 70), "DIMENSION": (70,)}

#: The numerous types, whose form depends on no more than `_template_key` holds.
_TEMPLATE_TYPES = ("LINE", "POINT", "CIRCLE", "ARC", "TEXT", "POLYLINE", "VERTEX", "SEQEND")
#: Likewise, if they state their fourth corner.
_FOUR_CORNERED = ("3DFACE", "SOLID", "TRACE")
#: The groups whose values decide the form, and so get no placeholder.
_FORM_DECIDING_CODES = (0, ELEVATION, SUBCLASS_MARKER, APP_DATA_MARKER)
#: Starts a placeholder. It is half a surrogate pair, which no decoded text holds.
_PLACEHOLDER = "\udbff"


class RecordConverter:
    """Changes records in place to the form of `version`. It declares nothing."""

    def __init__(self, version: str, is_downgrade: bool) -> None:
        self.version = version
        self._is_downgrade = is_downgrade
        #: Format strings, by `_template_key`.
        self._templates: dict[Hashable, str] = {}

    def convert_entity(self, record: TextRecord, owner: str) -> None:
        """Convert the record of a loaded graphic entity, in whichever way it needs."""
        schema, values = record.split()
        keyword = record.keyword
        entity = record.live_entity
        # ezdxf cannot export what it has destroyed, nor the POLYLINE that was an LWPOLYLINE.
        if (
            entity is None
            or keyword != entity.DXFTYPE
            or not _needs_rebuilding(schema, self.version, self._is_downgrade)
        ):
            self.adjust(record, owner, is_entity=True)
        elif keyword in _TEMPLATE_TYPES or (
            keyword in _FOUR_CORNERED and _FOURTH_CORNER in schema.codes
        ):
            key = _template_key(entity, schema, values)
            if key not in self._templates:
                self._templates[key] = self._make_template(record)
            handle = attributes(entity)["handle"]
            record.text = self._templates[key].format(*values, handle=handle, owner=owner)
        else:
            self.rebuild(record)
            self.adjust(record, owner, is_entity=True)

    def adjust(
        self, record: TextRecord, owner: str | None = None, *, is_entity: bool = False
    ) -> None:
        """Leave out what the version lacks, and add a missing handle and an entity's layer.

        If `owner` is given and the version has owners, the record gets that one.
        """
        schema, values = record.split()
        if owner is not None:
            is_stated = schema.owner(values) == plain_handle(owner) != ""
            if is_stated or self.version == DXF12:
                owner = None
        if owner is None and _is_in_form(schema, self.version, self._is_downgrade, is_entity):
            return
        tags = self.allowed_tags(record)
        entity = record.live_entity
        if entity is not None and schema.handle_place is None:
            handle = entity.dxf.get("handle")
            if handle:
                tags.insert(1, (handle_code(record.keyword), handle))
        if owner is not None:
            tags = _with_owner(tags, owner)
        record.tags = _with_common_groups(tags) if is_entity else tags

    def rebuild(self, record: TextRecord, export: TextRecord | None = None) -> None:
        """Give a record the order, markers and required groups of ezdxf's export of its entity.

        The values and the extended data stay the source's. Pass `export` if it is at hand.
        """
        export = export or _exported_alone(record.loaded_entity, self.version)
        if export is None:
            return
        body, xdata = split_xdata(self.allowed_tags(record))
        form, _ = split_xdata(self.allowed_tags(export))
        stated = set(keys_of(body))
        if record.keyword == "DIMSTYLE":
            form = _without_unstated_settings(form, stated)
        in_form = set(keys_of(form))
        carried = {key for key in stated if self._is_carried(record, key, key in in_form)}
        carried -= _unused_keys(record.keyword, body) - in_form
        record.tags = with_values(form, body, carried) + xdata

    def allowed_tags(self, record: TextRecord) -> list[Tag]:
        """Return a record's tags without those that the version lacks, and as it spells them."""
        tags = record.tags
        schema = schema_of(tags)
        surplus = _surplus_keys(schema, self.version, self._is_downgrade)
        allowed = []
        for key, (code, value) in zip(schema.keys, tags, strict=True):
            if key in surplus:
                continue
            if key.part == PICTURE and code != _PICTURE_DATA:
                code = picture_length_code(self.version)
            elif code == SUBCLASS_MARKER:
                value = NEW_MARKERS.get(value, value)
                is_solids = value == SOLID_3D_MARKER
                if is_solids and lacks(self.version, "3DSOLID", SOLID_HISTORY, is_downgrade=False):
                    continue
            allowed.append((code, value))
        return allowed

    def _make_template(self, record: TextRecord) -> str:
        """Return a record's converted text as a format string.

        Its fields are the indices of the source's values, and `handle` and `owner`.
        """
        sample = TextRecord(record.keyword, record.text, entity=record.entity)
        sample.set_values(
            [
                value if code in _FORM_DECIDING_CODES else f"{_PLACEHOLDER}{index}"
                for index, (code, value) in enumerate(record.tags)
            ]
        )
        self.rebuild(sample)
        self.adjust(sample, f"{_PLACEHOLDER}owner", is_entity=True)
        schema, values = sample.split()
        assert schema.handle_place is not None
        values[schema.handle_place] = f"{_PLACEHOLDER}handle"
        sample.set_values(values)
        literal = sample.text.replace("{", "{{").replace("}", "}}")
        return re.sub(rf"{_PLACEHOLDER}(\w+)", r"{\1}", literal)

    def _is_carried(self, record: TextRecord, key: Key, is_in_export: bool) -> bool:
        """Tell whether a rebuilt record takes a group from the source, and not from ezdxf."""
        keyword = record.keyword
        part, code = key
        if part == BODY and code in (0, SUBCLASS_MARKER, handle_code(keyword), _PAPERSPACE_FLAG):
            return False
        if part == BODY and isinstance(record.entity, Block) and code in (2, 3):
            return not record.entity.is_layout_block  # whose name depends on the version
        if is_in_export:
            is_derived = code == _VERTICES_FOLLOW or (keyword == "TABLE" and code in (2, 70))
            is_link = part == BODY and keyword in ("DIMSTYLE", "BLOCK_RECORD") and is_pointer(key)
            return not (is_derived or is_link or part == OWNER)
        if self._is_downgrade and self.version == DXF12:
            # Release 12 has these, and ezdxf leaves them out of some types all the same.
            return code in (*_EXTRUSION, _VERTICES_FOLLOW, COMMENT)
        return not has_handle_for_arrowhead(self.version, keyword, code)


def _exported_alone(entity: DXFEntity, version: str) -> TextRecord | None:
    """Return ezdxf's record of an entity without its followers, or None if it writes none."""
    has_followers = entity.DXFTYPE in ("POLYLINE", "INSERT")
    export = partial(DXFEntity.export_dxf, entity) if has_followers else entity.export_dxf
    records = exported(export, version)
    return records[0] if records else None


def _template_key(entity: DXFEntity, schema: Schema, values: list[str]) -> Hashable:
    """Return all that decides the converted form of one of `_TEMPLATE_TYPES`."""
    own = attributes(entity)
    implied_layer = None if _LAYER in schema.codes else own.get("layer")
    elevation = schema.value(values, ELEVATION)
    return schema, own.get("flags"), own.get("paperspace"), implied_layer, elevation


@per_schema
def _needs_rebuilding(schema: Schema, version: str, is_downgrade: bool) -> bool:
    """Tell whether adjusting will not do for an entity.

    An entity has one form up to Release 12, and another, with all its markers, from then on.
    """
    keyword = schema.keyword
    markers = schema.places.get(_MARKER, [])
    if not is_parsed(keyword):
        return False
    if any(code not in schema.codes for code in _INDISPENSABLE_CODES.get(keyword, ())):
        return True
    if version == DXF12:
        return bool(markers) or is_downgrade or keyword == "BLOCK"
    if len(markers) < needed_markers(keyword):
        return True
    has_handle_after_marker = markers[0] < (schema.handle_place or 0)
    return has_handle_after_marker and is_of_release_12(keyword)


@per_schema
def _surplus_keys(schema: Schema, version: str, is_downgrade: bool) -> set[Key]:
    """Return the groups that the version lacks, and those that an attribute of one line spares."""
    surplus = {key for key in schema.places if lacks(version, schema.keyword, key, is_downgrade)}
    has_further_lines = any(key.part == EMBEDDED for key in schema.places)
    if not has_further_lines:
        surplus.update(key for key in schema.places if key.part == MULTI_LINE)
    return surplus


@per_schema
def _is_in_form(schema: Schema, version: str, is_downgrade: bool, is_entity: bool) -> bool:
    """Tell whether `adjust` would change no more than the owner."""
    if is_entity and (_LAYER not in schema.codes or _misplaced_common_groups(schema)):
        return False
    keyword = schema.keyword
    may_change_markers = keyword == "3DSOLID" or "PROXY" in keyword or "ZOMBIE" in keyword
    return not (
        may_change_markers
        or schema.handle_place is None
        or _surplus_keys(schema, version, is_downgrade)
        or any(key.part == PICTURE for key in schema.places)
    )


def _misplaced_common_groups(schema: Schema) -> list[int]:
    """Return the places of an entity's layer, colour and the like outside its first subclass."""
    markers = schema.places.get(_MARKER, [])
    if not markers:
        return []
    start = markers[0]
    end = markers[1] if len(markers) > 1 else len(schema.codes)
    misplaced = []
    for code in COMMON_CODES:
        places = schema.places.get(Key(BODY, code), [])
        if len(places) != 1:
            continue
        (place,) = places
        if place < start or (place > end and _has_one_meaning(schema.keyword, code)):
            misplaced.append(place)
    return sorted(misplaced)


def _has_one_meaning(keyword: str, code: int) -> bool:
    """Tell whether a type is known to have no group of its own under a common group's code."""
    return is_parsed(keyword) and keyword != "ACAD_TABLE" and len(definitions(keyword, code)) < 2


def _with_common_groups(tags: list[Tag]) -> list[Tag]:
    """Return an entity's tags with a layer, and with that and its like in the first subclass."""
    schema = schema_of(tags)
    has_marker = _ENTITY_MARKER_TAG in tags
    misplaced = _misplaced_common_groups(schema) if has_marker else []
    common = [tags[place] for place in misplaced]
    if _LAYER not in schema.codes:
        common.append((_LAYER, "0"))
    rest = [tag for place, tag in enumerate(tags) if place not in misplaced]
    anchor = rest.index(_ENTITY_MARKER_TAG) if has_marker else schema.handle_place or 0
    return [*rest[: anchor + 1], *common, *rest[anchor + 1 :]]


def _with_owner(tags: list[Tag], owner: str) -> list[Tag]:
    """Return the tags with an owner. A new one follows the handle and any lists in braces."""
    schema = schema_of(tags)
    place = schema.first(_OWNER_CODE, OWNER)
    if place is not None:
        return [*tags[:place], (_OWNER_CODE, owner), *tags[place + 1 :]]
    head = (Key(BODY, 0), Key(BODY, handle_code(schema.keyword)))
    beyond_head = (
        at for at, key in enumerate(schema.keys) if key not in head and not key.part.startswith("{")
    )
    place = next(beyond_head, len(tags))
    return [*tags[:place], (_OWNER_CODE, owner), *tags[place:]]


def _without_unstated_settings(form: list[Tag], stated: set[Key]) -> list[Tag]:
    """Return ezdxf's export of a DIMSTYLE without the settings that the source leaves unwritten.

    For those ezdxf has metric values, which are not a CAD program's defaults.
    """
    wanted = stated | _DIMSTYLE_FRAME
    return [
        tag
        for key, tag in zip(keys_of(form), form, strict=True)
        if key in wanted or key.part == OWNER or is_pointer(key)
    ]


def _unused_keys(keyword: str, tags: list[Tag]) -> set[Key]:
    """Return the keys of a group 38, or a dimension's spare numbers and points, that are all 0."""
    codes = {ELEVATION, *DIMENSION_EXTRAS} if keyword == "DIMENSION" else {ELEVATION}
    in_use = {  # a point goes by its x code
        X_CODES.get(code, code)
        for code, value in tags
        if code in codes and not same_value(code, value, "0")
    }
    return {Key(BODY, code) for code in codes if X_CODES.get(code, code) not in in_use}
