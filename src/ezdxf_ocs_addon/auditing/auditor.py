"""The public `audit`: it reads a drawing, has it inspected, and words what was found."""

from __future__ import annotations

import os

from ezdxf.document import Drawing

from ..entity.arguments import Needed, wrong_type
from ..reading.reader import readfile
from ..support.collector import collector_paused
from .inspecting import inspect_drawing
from .report import Report


def audit(doc_or_path: Drawing | str | os.PathLike[str], *, encoding: str | None = None) -> Report:
    """Find the entities that other software will misplace. The drawing is not changed.

    It covers the modelspace, paperspace and block definitions. A path is read by `readfile`,
    with `encoding`.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.modelspace().add_circle((1, 2), 1, {"extrusion": (0, 0, -1)})
    >>> [(finding.rule, finding.message) for finding in audit(doc).findings]
    [('flipped', 'stored at (1, 2, 0), lies at (-1, 2, 0)')]
    """
    if not isinstance(doc_or_path, Drawing | str | bytes | os.PathLike):
        raise wrong_type(Needed.DOCUMENT_OR_PATH, doc_or_path)
    with collector_paused():
        if isinstance(doc_or_path, Drawing):
            return _report_on(doc_or_path)
        return _report_on(readfile(doc_or_path, encoding=encoding))


def _report_on(doc: Drawing) -> Report:
    inspection = inspect_drawing(doc)
    findings = [observation.as_finding() for observation in inspection.observations]
    return Report(doc.filename, inspection.version, inspection.rows, findings)
