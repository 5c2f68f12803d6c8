"""World coordinates, OCS audits and migration of old DXF files, for ezdxf.

The names in `__all__` are the whole public interface. Every submodule is private.
Importing the package changes nothing in ezdxf; `register` does.
"""

from .auditing.auditor import audit
from .auditing.report import EntityRow, Finding, Report, Severity
from .batch.runner import BatchResult, migrate_many
from .drawing.curves import Curve, Curves, wcs_bounds, wcs_curves
from .drawing.georeferencing import Georeference, georeference
from .drawing.points import wcs_points
from .drawing.references import Reference, References, wcs_references
from .editing.exploding import ExplodeReport, explode, wcs_entities
from .editing.flipping import UprightReport, upright
from .editing.world_layout import WCSLayout, wcs_layout
from .entity.info import OCSInfo, classify, ocs_info
from .entity.specs import Kind
from .entity.typed_views import wcs
from .entity.view import WCSView
from .errors import (
    BlockError,
    FlattenError,
    GeometryError,
    LimitError,
    MigrationError,
    OCSError,
    OCSWarning,
    ReadError,
)
from .flattening.flattener import flatten
from .flattening.report import FlattenReport
from .maths.axes import arbitrary_axis, to_ocs, to_wcs
from .maths.planes import Orientation
from .migration.migrator import migrate
from .migration.report import MigrationReport
from .plugin import register, registered, unregister
from .reading.reader import read, readfile

__version__ = "0.1.0"

__all__ = [
    "BatchResult",
    "BlockError",
    "Curve",
    "Curves",
    "EntityRow",
    "ExplodeReport",
    "Finding",
    "FlattenError",
    "FlattenReport",
    "GeometryError",
    "Georeference",
    "Kind",
    "LimitError",
    "MigrationError",
    "MigrationReport",
    "OCSError",
    "OCSInfo",
    "OCSWarning",
    "Orientation",
    "ReadError",
    "Reference",
    "References",
    "Report",
    "Severity",
    "UprightReport",
    "WCSLayout",
    "WCSView",
    "arbitrary_axis",
    "audit",
    "classify",
    "explode",
    "flatten",
    "georeference",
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
    "wcs_bounds",
    "wcs_curves",
    "wcs_entities",
    "wcs_layout",
    "wcs_points",
    "wcs_references",
]
