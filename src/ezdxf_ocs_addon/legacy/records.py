"""A record: the tags of one entity, table entry or structural keyword."""

from __future__ import annotations

from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from ..provenance import NO_HISTORY, History
from .shapes import Shape, shape_of


class Record(Tags):
    """The tags from one group 0 to the next. `shape` describes them as the file had them."""

    __slots__ = ("history", "keyword", "shape", "start")
    keyword: str
    shape: Shape
    start: int
    history: History

    def rename(self, keyword: str) -> None:
        self.keyword, self[0] = keyword, DXFTag(0, keyword)


def new_record(keyword: str, start: int, *tags: DXFTag) -> Record:
    record = Record([DXFTag(0, keyword), *tags])
    record.keyword, record.start, record.history = keyword, start, NO_HISTORY
    record.shape = shape_of([0, *(tag.code for tag in tags)], gather_strays=False)
    return record
