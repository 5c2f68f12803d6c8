"""Imports point one way, and the public names are the promised ones."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import ezdxf_ocs_addon as ocs

PACKAGE = Path(ocs.__file__).parent

PROMISED = """
    BatchResult BlockError EntityRow Finding GeometryError Kind LimitError MigrationError
    MigrationReport OCSError OCSInfo OCSWarning Orientation ReadError Report Severity UprightReport
    WCSView arbitrary_axis audit classify migrate migrate_many ocs_info read readfile register
    registered to_ocs to_wcs unregister upright wcs wcs_points
"""


def imports_by_module():
    modules = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    for name, path in modules.items():
        targets = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                targets |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
        yield name, targets & modules.keys()


def test_imports_point_one_way_between_modules_and_between_folders():
    by_module, by_folder = TopologicalSorter(), TopologicalSorter()
    for name, targets in imports_by_module():
        by_module.add(name, *targets)
        folder = name.split(".")[1]
        by_folder.add(folder, *{target.split(".")[1] for target in targets} - {folder})
    by_module.prepare()  # raises CycleError
    order = list(by_folder.static_order())
    layers = ["axes", "frames", "legacy", "auditing", "migration", "batch", "cli"]
    assert sorted(layers, key=order.index) == layers


def test_the_public_names():
    assert sorted(ocs.__all__) == sorted(PROMISED.split())
    assert all(getattr(ocs, name).__doc__ for name in ocs.__all__)
