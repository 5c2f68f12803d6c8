"""A file's tags as ezdxf's tokenizers read them, and a comparison that owes nothing to ours."""

import io
import math
import re
from collections import Counter

from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE


def _value(code, value):
    if isinstance(value, bytes):
        return value.hex().upper()
    if code in TYPE_TABLE:
        number = float(str(value).replace("E ", "E+"))
        return math.nan if math.isnan(number) else number  # one object, so that it equals itself
    value = re.sub(r"\\U\+([0-9A-F]{4})", lambda m: chr(int(m[1], 16)), value).replace("\n", "^J")
    return value.strip() if code == 0 else value


def records(path):
    """Return (type, tags) for each record. A header variable counts as one."""
    data = path.read_bytes()
    if data.startswith(b"AutoCAD Binary"):
        tags = binary_tags_loader(data)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeError:
            text = data.decode("cp1252", "replace")
        tags = ascii_tags_loader(
            io.StringIO(text.partition("\x1a")[0].rstrip() + "\n", newline=None)
        )
    found = []
    for code, value in tags:
        if code == 0 or (code == 9 and value.startswith("$")):
            found.append((value.strip(), []))
            if found[-1][0] == "EOF":
                break
        else:
            found[-1][1].append((code, _value(code, value)))
    return found


def values(path, kind, code):
    """Return all values of one group code in the records of one type."""
    return [v for name, tags in records(path) if name == kind for c, v in tags if c == code]


def with_whole_text(name, tags):
    """An MTEXT's text is the same wherever it is cut."""
    if name != "MTEXT":
        return tags
    text = "".join(value for code, value in tags if code in (1, 3))
    return [(1, text), *(tag for tag in tags if tag[0] not in (1, 3))]


def tally(found):
    return Counter(
        (name, *tag) for name, tags in found for tag in [(0, name), *with_whole_text(name, tags)]
    )


def lost(source, target):
    """Return (type, code) for each value of the source that the target has less often."""
    return {(name, code) for name, code, _ in tally(records(source)) - tally(records(target))}
