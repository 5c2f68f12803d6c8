"""Sections, tables, blocks and sequences: what must be there, and in which order."""

from itertools import pairwise

from .parsing import R12, R13, R2000, R2013

SECTIONS = {
    **{"HEADER": R12, "CLASSES": R13, "TABLES": R12, "BLOCKS": R12, "ENTITIES": R12},
    **{"OBJECTS": R13, "ACDSDATA": R2013, "THUMBNAILIMAGE": R2000},
}
TABLES = ["VPORT", "LTYPE", "LAYER", "STYLE", "VIEW", "UCS", "APPID", "DIMSTYLE", "BLOCK_RECORD"]
STANDARD_ENTRIES = [
    *(("LTYPE", "byblock"), ("LTYPE", "bylayer"), ("LTYPE", "continuous")),
    *(("LAYER", "0"), ("APPID", "acad")),
    *(("BLOCK_RECORD", "*model_space"), ("BLOCK_RECORD", "*paper_space")),
]


def sections(file):
    frame = file.within("")
    for record, following in pairwise(frame):
        expected = {"SECTION": ["ENDSEC"], "ENDSEC": ["SECTION", "EOF"]}.get(record.type, [])
        if following.type not in expected:
            yield following, f"follows {record.type}"
    if not frame or frame[-1].type != "EOF":
        yield None, "has no EOF"
    found = [each.get(2, "").strip() for each in frame if each.type == "SECTION"]
    for name in found:
        if SECTIONS.get(name, 99) > file.version or found.count(name) > 1:
            yield None, f"has a {name} section too many"
    needed = list(SECTIONS)[:6] if file.version > R12 else ["ENTITIES"]
    for name in needed:
        if name not in found:
            yield None, f"has no {name} section"
    ordered = [name for name in found if name in list(SECTIONS)[:6]]
    if ordered != sorted(ordered, key=list(SECTIONS).index):
        yield None, "has its sections out of order"


def tables(file):
    seen, current = [], None
    for record in file.within("TABLES"):
        if record.type == "TABLE":
            name = record.get(2, "")
            if current:
                yield record, f"{current} has no ENDTAB"
            if name in seen or name not in (TABLES if file.version > R12 else TABLES[:-1]):
                yield record, f"{name} is one too many"
            if name == "LTYPE" and "LAYER" in seen:
                yield record, "LTYPE follows LAYER"
            seen.append(current := name)
        elif record.type == "ENDTAB":
            current = None
        elif record.type != current:
            yield record, f"is in the table {current}"
    if current:
        yield None, f"{current} has no ENDTAB"
    if file.version > R12:
        yield from ((None, f"has no {name} table") for name in TABLES if name not in seen)


def standard_records(file):
    if file.version == R12:
        return
    for kind, name in STANDARD_ENTRIES:
        if (kind, name) not in file.named:
            yield None, f"has no {kind} {name}"
    root = next(iter(file.within("OBJECTS")), None)
    if root is None or root.type != "DICTIONARY":
        yield root, "comes where the root dictionary belongs"
        return
    needed = ["ACAD_GROUP"] + ["ACAD_LAYOUT", "ACAD_PLOTSTYLENAME"] * (file.version >= R2000)
    yield from ((root, f"has no {name}") for name in needed if name not in root.all(3))


def blocks(file):
    block = None
    for record in file.within("BLOCKS"):
        if record.type == "BLOCK":
            if block:
                yield block, "has no ENDBLK"
            block, name = record, file.key(record.get(2, ""))
            if file.version > R12 and ("BLOCK_RECORD", name) not in file.named:
                yield record, f"{name!r} has no BLOCK_RECORD"
            if file.key(record.get(3) or record.get(2, "")) != name and name[:1] != "*":
                yield record, f"{name!r} has another name in group 3"
        elif block is None:
            yield record, "is outside any block"
        elif record.type == "ENDBLK":
            block = None
        elif name in ("*model_space", "*paper_space", "$model_space", "$paper_space"):
            yield record, f"is in the definition of {name}"
    if block:
        yield block, "has no ENDBLK"
    for (kind, name), record in file.named.items():
        if kind == "BLOCK_RECORD" and ("BLOCK", name) not in file.named:
            yield record, f"{name!r} has no BLOCK"


def sequences(file):
    parent = None
    for record in file.entities:
        member = parent and {"POLYLINE": "VERTEX", "INSERT": "ATTRIB"}[parent.type]
        if record.type in ("VERTEX", "ATTRIB", "SEQEND"):
            if not parent or record.type not in (member, "SEQEND"):
                yield record, "belongs to no sequence"
            if record.type == "SEQEND":
                parent = None
            continue
        if parent:
            yield parent, "has no SEQEND"
        opens = record.type == "POLYLINE" or (record.type == "INSERT" and record.flags(66))
        parent = record if opens else None
        if record.type == "POLYLINE" and file.version == R12 and record.flags(66) != 1:
            yield record, "does not announce its vertices in group 66"
    if parent:
        yield parent, "has no SEQEND"


def layouts(file):
    """Each space has one layout, which is listed under its own name, and each names the other."""
    if file.version < R2000:
        return
    for (kind, name), record in file.named.items():
        if kind == "BLOCK_RECORD" and name.startswith(("*model_space", "*paper_space")):
            layout = file.target(record.get(340))
            if not layout or file.target(layout.get(330, subclass="AcDbLayout")) is not record:
                yield record, f"{name} has no layout that leads back to it"
    for layout in file.of_type("LAYOUT"):
        space = file.target(layout.get(330, subclass="AcDbLayout"))
        if not space or file.target(space.get(340)) is not layout:
            yield layout, "has no block that leads back to it"
        listing = file.target(layout.owner)
        keys = [file.key(key) for key in listing.all(3)] if listing else []
        if file.key(layout.get(1, "", "AcDbLayout")) not in keys:
            yield layout, "is not listed under its name"


RULES = [sections, tables, standard_records, blocks, sequences, layouts]
