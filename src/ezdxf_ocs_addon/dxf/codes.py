"""Group codes, record keywords and reserved names that have a meaning of their own.

A record's keyword is the value of its group 0, such as "LINE" or "LAYER".
"""

from __future__ import annotations

from functools import lru_cache

from ezdxf.lldxf.types import POINT_CODES

COMMENT = 999
#: In the header, the group that names a variable. Those of its value follow.
VARIABLE_NAME = 9
#: The height of an entity whose points have no z of their own.
ELEVATION = 38
#: In an INSERT, the flag that announces its ATTRIBs.
ATTRIBS_FOLLOW = 66

#: The x code of each y and z code. Group 38 is a z only straight after groups 18 and 28.
X_CODES = {
    code + step: code for code in POINT_CODES for step in (10, 20) if code + step != ELEVATION
}

#: Where a VIEWPORT of Release 2000 lists its frozen layers. ezdxf knows only the later group 331.
FROZEN_LAYER_IN_R2000 = 341

# The keywords of obsolete entities, which ezdxf does not know.
LINE_3D = "3DLINE"
REPEAT = "REPEAT"
ENDREP = "ENDREP"

#: A block reference's attribute, and its definition in the block.
ATTRIBUTES = ("ATTRIB", "ATTDEF")
DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")
#: Two spellings of one type.
MULTILEADERS = ("MULTILEADER", "MLEADER")
#: The second kind also has a default entry.
DICTIONARIES = ("DICTIONARY", "ACDBDICTIONARYWDFLT")
#: These belong to the POLYLINE or INSERT that they follow.
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")

#: The sections that hold drawn entities.
GRAPHIC_SECTIONS = ("BLOCKS", "ENTITIES")
#: The sections whose records ezdxf makes entities of, in the order in which it loads them.
ENTITY_SECTIONS = ("TABLES", "CLASSES", "ENTITIES", "BLOCKS", "OBJECTS")

# The blocks of the modelspace and of the active paperspace from Release 13 on, in lower case.
MODELSPACE = "*model_space"
PAPERSPACE = "*paper_space"


def handle_code(keyword: str) -> int:
    """Return the group that holds a record's own handle. In a DIMSTYLE, 5 names an arrowhead."""
    return 105 if keyword == "DIMSTYLE" else 5


@lru_cache(maxsize=2048)
def code_line(code: int) -> str:
    """Return a group code's line as AutoCAD writes it: right-aligned in three columns."""
    return f"{code:3}"
