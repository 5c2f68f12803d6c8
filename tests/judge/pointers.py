"""Handles, owners and pointers."""

import re

from .parsing import R12, R2000, as_handle

_POINTER_CODES = {*range(330, 370), *range(390, 400), 480, 481}
_BLOCK, _LTYPE = "BLOCK_RECORD", "LTYPE"

#: What a pointer must lead to, by record type (or subclass) and group code. "0" allows none.
TARGETS = {
    "AcDbEntity": {347: "MATERIAL 0", 348: "VISUALSTYLE 0", 390: "ACDBPLACEHOLDER 0"},
    "LAYER": {390: "ACDBPLACEHOLDER", 347: "MATERIAL 0", 348: "VISUALSTYLE 0"},
    "LTYPE": {340: "STYLE"},
    "DIMSTYLE": {
        340: "STYLE",
        **dict.fromkeys((341, 342, 343, 344), f"{_BLOCK} 0"),
        **dict.fromkeys((345, 346, 347), f"{_LTYPE} 0"),
    },
    "TABLE": {340: "DIMSTYLE"},
    "BLOCK_RECORD": {340: "LAYOUT 0"},
    "VPORT": {345: "UCS 0", 346: "UCS 0", 348: "VISUALSTYLE 0", 361: "SUN 0"},
    "VIEW": {345: "UCS 0", 346: "UCS 0", 348: "VISUALSTYLE 0", 361: "SUN 0"},
    "VIEWPORT": {331: "LAYER", 341: "LAYER", 348: "VISUALSTYLE 0", 361: "SUN 0"},
    "LAYOUT": {330: _BLOCK, 331: "VPORT VIEWPORT 0", 345: "UCS 0", 346: "UCS 0"},
    "IMAGE": {340: "IMAGEDEF 0", 360: "IMAGEDEF_REACTOR 0"},
    "MLINE": {340: "MLINESTYLE"},
    "LEADER": {340: "MTEXT TOLERANCE INSERT 0"},
    "MLEADERSTYLE": {340: "LTYPE 0", 341: f"{_BLOCK} 0", 342: "STYLE 0", 343: f"{_BLOCK} 0"},
    "MULTILEADER": {340: "STYLE MLEADERSTYLE LTYPE 0", 342: f"{_BLOCK} 0", 343: "STYLE 0"},
    "ACAD_TABLE": {342: "TABLESTYLE", 343: _BLOCK},
    "SORTENTSTABLE": {330: _BLOCK},
    "GEODATA": {330: _BLOCK},
    "$CMATERIAL": {347: "MATERIAL 0"},
    "$INTERFEREOBJVS": {345: "VISUALSTYLE 0"},
    "$INTERFEREVPVS": {346: "VISUALSTYLE 0"},
}
#: CAD programs pass these on even when they are wrong, so only new ones count.
_PASSED_ON = re.compile(
    r"\w+ group (330 \(reactor\)|1005.*) leads nowhere|XRECORD group \d+ leads nowhere"
    r"|(DICTIONARY group 350|(LAYOUT|SORTENTSTABLE) group 331) leads nowhere"
    r"|LAYER group 390 leads to ACDBDICTIONARYWDFLT.*"
)

#: The dimension variables that an override gives by handle.
OVERRIDES = {340: "STYLE", **dict.fromkeys(range(341, 345), _BLOCK)}
OVERRIDES |= dict.fromkeys(range(345, 348), _LTYPE)


def _needs_handle(file, record):
    if file.version == R12:
        is_handled = "$HANDLING" in file.header and file.header["$HANDLING"].flags()
        return is_handled and record.section == "ENTITIES"
    return record.section in ("TABLES", "BLOCKS", "ENTITIES", "OBJECTS") and record.type != "ENDTAB"


def handles(file):
    for record in file.records:
        if record.handle is None:
            if _needs_handle(file, record):
                yield record, "has no handle"
        elif not re.fullmatch("[1-9A-F][0-9A-F]{0,15}", record.handle):
            yield record, f"has the handle {record.handle!r}"
        elif file.by_handle[record.handle] is not record:
            yield record, f"has the handle of a {file.by_handle[record.handle].type}"


def handle_seed(file):
    used = [int(each, 16) for each in file.by_handle if re.fullmatch("[0-9A-F]+", each)]
    seed = file.variable("$HANDSEED", 5)
    if seed is None:
        if file.version > R12:
            yield None, "has no $HANDSEED"
    elif not re.fullmatch("[0-9A-F]+", as_handle(seed)) or int(as_handle(seed), 16) <= max(
        used, default=-1
    ):
        yield file.header["$HANDSEED"], "is not above every handle"


def _rightful_owners(file):
    """Yield each table entry and entity with the record that its place in the file gives it."""
    table = block = parent = None
    for record in file.within("TABLES", "BLOCKS", "ENTITIES"):
        if record.type == "TABLE":
            table = record
        elif record.section == "TABLES":
            if record.type != "ENDTAB":
                yield record, table
        elif record.type in ("VERTEX", "ATTRIB", "SEQEND"):
            yield record, parent
        else:
            parent = record
            if record.section == "ENTITIES":
                block = "*paper_space" if record.flags(67, "AcDbEntity") else "*model_space"
            elif record.type == "BLOCK":
                block = file.key(record.get(2, ""))
            yield record, file.named.get((_BLOCK, block))


def owners(file):
    if file.version < R2000:
        return
    for record, owner in _rightful_owners(file):
        if owner and record.owner != owner.handle:
            found = file.target(record.owner)
            yield record, f"is owned by {found.type if found else 'nothing'}, not its {owner.type}"
    for record in file.of_type("TABLE"):
        if record.owner not in ("0", None):
            yield record, "has an owner"
    for record in file.within("OBJECTS")[1:]:
        if record.owner != "0" and not file.target(record.owner):
            yield record, "is owned by nothing"
    for record in file.records:
        owned = [value for _, value in record.braced("ACAD_XDICTIONARY")]
        if record.type in ("DICTIONARY", "ACDBDICTIONARYWDFLT"):
            owned += record.all(350) + record.all(360)
        for child in filter(None, map(file.target, owned)):
            if child.owner != record.handle:
                yield child, f"is held by a {record.type} that is not its owner"


def _pointers(record):
    """Yield group code, handle and the allowed types, if they are known."""
    for subclass, code, value in record.body:
        if code in _POINTER_CODES and (subclass or code != 330):
            kind = subclass if subclass == "AcDbEntity" else record.type
            yield code, value, TARGETS.get(kind, {}).get(code)
    for code, value in record.braced("ACAD_XDICTIONARY"):
        yield code, value, "DICTIONARY"
    for code, value in record.braced("ACAD_REACTORS"):
        yield f"{code} (reactor)", value, None
    yield from ((code, value, None) for code, value in record.extended if code == 1005)
    if (1000, "DSTYLE") in record.extended:
        for (code, number), (following, value) in zip(
            record.extended, record.extended[1:], strict=False
        ):
            if (code, following) == (1070, 1005) and int(number) in OVERRIDES:
                yield f"1005 ({number.strip()})", value, f"{OVERRIDES[int(number)]} 0"


def _bad_pointers(file):
    """Yield record, what is wrong, and the handle."""
    for record in file.within("HEADER", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS"):
        for code, value, allowed in _pointers(record):
            target, handle = file.target(value), as_handle(value)
            found = target.type if target else "0" if handle == "0" else None
            if not value.strip():
                yield record, f"group {code} is empty", handle
            elif found is None:
                yield record, f"group {code} leads nowhere", handle
            elif allowed and found not in allowed.split() and found != "ACAD_PROXY_OBJECT":
                yield record, f"group {code} leads to {found}, not to {allowed.split()[0]}", handle


def pointers(file):
    for record, what, _ in _bad_pointers(file):
        if not _PASSED_ON.fullmatch(f"{record.type} {what}"):
            yield record, what


def broken_pointers(source, target):
    """The pointers that `pointers` passes over, and that were not yet wrong in the source."""
    inherited = {handle for _, _, handle in _bad_pointers(source)}
    for record, what, handle in _bad_pointers(target):
        if _PASSED_ON.fullmatch(f"{record.type} {what}") and handle not in inherited:
            yield record, what


RULES = [handles, handle_seed, owners, pointers]
