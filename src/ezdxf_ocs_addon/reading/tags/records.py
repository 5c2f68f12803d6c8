"""A record: the tags of one entity, table entry or structural keyword."""

from __future__ import annotations

from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from ...entity.provenance import NO_HISTORY, History
from .patterns import Pattern, pattern_of

#: The keywords of obsolete entities, which ezdxf does not know.
LINE_3D, REPEAT, ENDREP = "3DLINE", "REPEAT", "ENDREP"


class Record(Tags):
    """The tags from one group 0 to the next. `pattern` describes them as the file had them."""

    __slots__ = ("history", "keyword", "pattern", "start")
    keyword: str
    pattern: Pattern
    start: int
    history: History

    def rename(self, keyword: str) -> None:
        self.keyword, self[0] = keyword, DXFTag(0, keyword)


def new_record(keyword: str, start: int, *tags: DXFTag) -> Record:
    record = Record([DXFTag(0, keyword), *tags])
    record.keyword, record.start, record.history = keyword, start, NO_HISTORY
    record.pattern = pattern_of([0, *(tag.code for tag in tags)], gather_strays=False)
    return record
