"""World coordinates, OCS audits and migration of old DXF files, for ezdxf.

The names in `__all__` are the whole public interface. Every submodule is private.
Importing the package changes nothing in ezdxf; `register` does.
"""

import importlib as _importlib
import typing as _typing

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

if _typing.TYPE_CHECKING:
    from .auditing.auditor import audit
    from .auditing.report import EntityRow, Finding, Report, Severity
    from .batch.runner import BatchResult, migrate_many
    from .blocks.points import wcs_points
    from .curves.references import Reference, References, wcs_references
    from .curves.world_curves import Curve, Curves, wcs_bounds, wcs_curves
    from .drawing.georeferencing.geodata import Georeference, georeference
    from .editing.exploding import ExplodeReport, explode, wcs_entities
    from .editing.flipping import UprightReport, upright
    from .editing.world_layout import WCSLayout, wcs_layout
    from .entity.info import OCSInfo, classify, ocs_info
    from .entity.specs import Kind
    from .entity.typed_views import wcs
    from .entity.view import WCSView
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

#: The names above by their modules, each of which is loaded on first use.
_NAMES_BY_MODULE = {
    "auditing.auditor": "audit",
    "auditing.report": "EntityRow Finding Report Severity",
    "batch.runner": "BatchResult migrate_many",
    "blocks.points": "wcs_points",
    "curves.references": "Reference References wcs_references",
    "curves.world_curves": "Curve Curves wcs_bounds wcs_curves",
    "drawing.georeferencing.geodata": "Georeference georeference",
    "editing.exploding": "ExplodeReport explode wcs_entities",
    "editing.flipping": "UprightReport upright",
    "editing.world_layout": "WCSLayout wcs_layout",
    "entity.info": "OCSInfo classify ocs_info",
    "entity.specs": "Kind",
    "entity.typed_views": "wcs",
    "entity.view": "WCSView",
    "flattening.flattener": "flatten",
    "flattening.report": "FlattenReport",
    "maths.axes": "arbitrary_axis to_ocs to_wcs",
    "maths.planes": "Orientation",
    "migration.migrator": "migrate",
    "migration.report": "MigrationReport",
    "plugin": "register registered unregister",
    "reading.reader": "read readfile",
}

if not _typing.TYPE_CHECKING:  # a type checker would take it as leave to accept any name

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                value = getattr(_importlib.import_module(f".{module}", __name__), name)
                globals()[name] = value
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
