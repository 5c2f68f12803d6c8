"""What a drawing shows and a version has no way to hold: the fair reasons to refuse it."""

from .parsing import R12, R2004, R2007, R2010, R2013, R2018
from .vocabulary import R12_GROUPS

#: R12 has an equal for these.
CONVERTIBLE = ("LWPOLYLINE", "3DLINE", "REPEAT", "ENDREP")
#: Entities that came after R2000.
LATER_ENTITIES = {
    "MESH": R2010,
    **dict.fromkeys(("SURFACE", "PLANESURFACE", "EXTRUDEDSURFACE", "LOFTEDSURFACE"), R2007),
    **dict.fromkeys(("REVOLVEDSURFACE", "SWEPTSURFACE"), R2007),
}


def losses(file, version):
    for record in file.entities:
        is_solid = "AcDbModelerGeometry" in record.all(100)
        if is_solid and (file.version < R2013) != (version < R2013):
            yield f"{record.type}, whose data is text before R2013 and binary after"
        if LATER_ENTITIES.get(record.type, R12) > version:
            yield record.type
        if record.type == "HATCH" and record.flags(450) and version < R2004:
            yield "a gradient"
        if record.type == "MULTILEADER" and version < R2010 and 1 in map(int, record.all(271)):
            yield "a leader that joins its text from above or below"
        if record.all(330, "AcDbMLeader") and version < R2007:
            yield "the attributes of a leader's block"
        if record.type == "IMAGE" and record.flags(290) and version < R2010:
            yield "inverted clipping"
        if record.type in ("ATTRIB", "ATTDEF") and record.get(101) and version < R2018:
            yield "an attribute of several lines"
    if version == R12:
        yield from _losses_in_release_12(file)


def _losses_in_release_12(file):
    layout = None
    for record in file.entities:
        if record.type not in (*R12_GROUPS, *CONVERTIBLE):
            yield record.type
        if record.flags(60):
            yield "an invisible entity"
        if record.type == "VIEWPORT" and file.target(record.get(340)):
            yield "a viewport's clipping"
        if any(len(value) > 255 for _, code, value in record.body if code in (1, 3)):
            yield "a long text"
        if record.type == "BLOCK":
            is_layout = file.key(record.get(2, "")).removeprefix("*paper_space").isdigit()
            layout = [] if is_layout else None
        elif layout is not None and record.type != "ENDBLK":
            layout.append(record.type)
            if layout != ["VIEWPORT"]:  # every layout has one of its own
                yield "a second layout"
    if file.of_type("SPATIAL_FILTER"):
        yield "a reference's clipping"
    for name in {file.key(each.get(6, "")) for each in file.entities + file.of_type("LAYER")}:
        linetype = file.named.get(("LTYPE", name))
        if linetype and any(int(flags) for flags in linetype.all(74)):
            yield "a linetype's symbols"
