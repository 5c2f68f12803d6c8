"""Lists what a DXF file holds that CAD-written files of its version never do.

It shares no code with the package or with ezdxf, which forgives nearly anything. Its rules come
from Autodesk's DXF references, from the messages in public reports of discarded drawings, and from
files that CAD programs wrote. A rule is a function that yields a record and what is wrong with it.
"""

import re
import struct
from typing import NamedTuple

from . import forms, losses, names, parsing, pointers, structure, values, vocabulary
from .parsing import BINARY, File

RULES = {
    rule.__name__: rule
    for subject in (structure, values, names, pointers, vocabulary, forms)
    for rule in subject.RULES
}
#: These judge what the source draws or says, and not the form that a version gives it.
CONTENT_RULES = {"shapes", "counts", "split_escapes"}
#: Where a conversion differs from CAD-written files on purpose. AutoCAD passes over a variable
#: that it no longer knows. A GEODATA states its own form, and converting it could move the map.
KEPT_BY_CHOICE = re.compile(r"header_variables: (?!\$HANDLING)\S+ is obsolete|groups: GEODATA")


class Fault(NamedTuple):
    rule: str
    record: str
    what: str
    line: int

    def __repr__(self):
        return f"{self.rule}: {self.record} {self.what} (line {self.line})"


def _read(file):
    return File(file if isinstance(file, bytes) else file.read_bytes())


def faults(drawing, *, made_from=None):
    """Return the faults of a file, given as a path or as bytes.

    With the file that it was made from, more is asked: no pointer may have lost its target.
    """
    try:
        file = _read(drawing)
    except (ValueError, IndexError, struct.error) as error:
        return [Fault("unreadable", "file", str(error), 1)]
    found = {name: rule(file) for name, rule in RULES.items()}
    if made_from:
        found["broken_pointers"] = pointers.broken_pointers(_read(made_from), file)
    return [
        Fault(name, record.type if record else "file", what, record.line if record else 1)
        for name, complaints in found.items()
        for record, what in complaints
    ]


def faults_of_copy(source, target, *, is_version_named=True):
    """Return the faults of a migrated file that its source does not excuse.

    Where the version stays, so do the bytes and their faults. A file without a version stays R12,
    unless it is asked to become that.
    """
    found = faults(target, made_from=source)
    old, new = _read(source), _read(target)
    stated = old.variable("$ACADVER", 1, None if is_version_named else "AC1009")
    is_kept = stated == new.variable("$ACADVER", 1)
    excused = {
        (name, record.type if record else "file", what)
        for name in {fault.rule for fault in found} & (RULES.keys() if is_kept else CONTENT_RULES)
        for record, what in RULES[name](old)
    }
    return [
        fault
        for fault in found
        if fault[:3] not in excused and not KEPT_BY_CHOICE.match(repr(fault))
    ]


def real_losses(source, version):
    """Return what a file shows that a version, such as "R12", cannot hold."""
    return set(losses.losses(_read(source), getattr(parsing, version)))


def is_cad_written(data):
    """Tell the files of AutoCAD, BricsCAD and their like, from R12 on, from those of libraries.

    They pad codes and integers, and write the whole header. R12's has 133 variables.
    """
    is_padded = data.startswith(b"  0") and re.search(rb"\n 70\r?\n     ", data)
    if not (is_padded or data.startswith(BINARY)) or b"ezdxf" in data.lower():
        return False
    return len(File(data).header) >= 130
