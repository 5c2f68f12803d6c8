"""World coordinates, OCS audits and migration of old DXF files, for ezdxf.

The names in `__all__` are the whole public interface. Every submodule is private.
Importing the package changes nothing in ezdxf; `register` does.
"""

from .auditing.auditor import audit
from .auditing.report import EntityRow, Finding, Report, Severity
from .axes import arbitrary_axis, to_ocs, to_wcs
from .batch import BatchResult, migrate_many
from .errors import (
    BlockError,
    GeometryError,
    LimitError,
    MigrationError,
    OCSError,
    OCSWarning,
    ReadError,
)
from .flipping import UprightReport, upright
from .frames import Kind
from .info import OCSInfo, classify, ocs_info
from .legacy.reading import read, readfile
from .migration.migrator import migrate
from .migration.report import MigrationReport
from .planes import Orientation
from .plugin import register, registered, unregister
from .points import wcs_points
from .view import WCSView, wcs

__version__ = "0.1.0"

__all__ = [
    "BatchResult",
    "BlockError",
    "EntityRow",
    "Finding",
    "GeometryError",
    "Kind",
    "LimitError",
    "MigrationError",
    "MigrationReport",
    "OCSError",
    "OCSInfo",
    "OCSWarning",
    "Orientation",
    "ReadError",
    "Report",
    "Severity",
    "UprightReport",
    "WCSView",
    "arbitrary_axis",
    "audit",
    "classify",
    "migrate",
    "migrate_many",
    "ocs_info",
    "read",
    "readfile",
    "register",
    "registered",
    "to_ocs",
    "to_wcs",
    "unregister",
    "upright",
    "wcs",
    "wcs_points",
]
