"""A proxy holds another program's data as it is. Only the groups around that data have changed."""

from __future__ import annotations

from itertools import pairwise

from ezdxf.lldxf.const import DXF2010, DXF2018

from ...dxf.groups import first_value, marker_places, whole_number
from ..records.target_file import TargetFile

#: The groups that have the sizes of the data before Release 2010.
_OLD_SIZES = {160: 92, 161: 93, 162: 96}


def convert_proxies(file: TargetFile, version: str) -> None:
    for record in file.records() if version < DXF2018 else ():
        if not record.keyword.startswith("ACAD_PROXY_"):
            continue
        tags = record.tags
        markers = marker_places(tags)
        for start, end in pairwise([*markers, len(tags)]):
            if tags[start][1].startswith("AcDbProxy"):
                own = tags[start:end]
                break
        else:
            continue
        if version < DXF2010:
            own = [(_OLD_SIZES.get(code, code), value) for code, value in own]
        if [code for code, _ in own[3:5]] == [71, 97]:  # the data's version, and its revision
            major, minor = (whole_number(first_value(own, code)) for code in (71, 97))
            own[3:5] = [(95, str(major | minor << 16))]
        record.change([*tags[:start], *own, *tags[end:]])
