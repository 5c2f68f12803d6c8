"""Group codes and record keywords that have a meaning of their own."""

from __future__ import annotations

from ezdxf.lldxf.types import (
    POINT_CODES,
)

COMMENT = 999

#: The x code of each y and z code. Group 38 is a z only straight after groups 18 and 28.
X_CODES = {code + step: code for code in POINT_CODES for step in (10, 20) if code + step != 38}


#: The keywords of obsolete entities, which ezdxf does not know.
LINE_3D, REPEAT, ENDREP = "3DLINE", "REPEAT", "ENDREP"


def handle_code(keyword: str) -> int:
    return 105 if keyword == "DIMSTYLE" else 5


#: ezdxf knows only the later versions' group 331.
FROZEN_LAYER_IN_R2000 = 341
