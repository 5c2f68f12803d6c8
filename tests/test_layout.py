"""Imports point one way, and the public names are the promised ones."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import ezdxf_ocs_addon as ocs

PACKAGE = Path(ocs.__file__).parent

#: A module that belongs to none of these fails the test, too.
ORDER = [
    *("__main__", "__init__", "cli", "batch", "flattening", "migration", "auditing", "plugin"),
    *("editing", "curves", "blocks", "reading", "reading.repairs", "reading.legacy"),
    *("reading.tags", "writing", "drawing", "entity", "dxf", "maths"),
    *("support.files", "errors", "support"),
]

PROMISED = """
    BatchResult BlockError EntityRow Finding GeometryError Kind LimitError MigrationError
    MigrationReport OCSError OCSInfo OCSWarning Orientation ReadError Report Severity UprightReport
    WCSView arbitrary_axis audit classify migrate migrate_many ocs_info read readfile register
    registered to_ocs to_wcs unregister upright wcs wcs_points
    Curve Curves wcs_bounds wcs_curves
    ExplodeReport FlattenError FlattenReport explode flatten wcs_entities
    WCSLayout wcs_layout
    Georeference georeference
    Reference References wcs_references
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


def test_no_modules_import_each_other():
    TopologicalSorter(dict(imports_by_module())).prepare()  # raises CycleError


def rank(module):
    name = module.removeprefix(f"{PACKAGE.name}.")
    return ORDER.index(max((part for part in ORDER if f"{name}.".startswith(f"{part}.")), key=len))


def test_imports_point_down_the_list_of_subjects():
    upward = [
        (name, target)
        for name, targets in imports_by_module()
        for target in targets
        if rank(target) < rank(name)
    ]
    assert upward == []


def test_each_folder_says_what_belongs_in_it():
    for folder in {path.parent for path in PACKAGE.rglob("*.py")}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))), folder


def test_no_module_hides_a_public_function():
    assert {path.stem for path in PACKAGE.rglob("*")}.isdisjoint(ocs.__all__)


def test_the_public_names():
    assert sorted(ocs.__all__) == sorted(PROMISED.split())
    assert all(getattr(ocs, name).__doc__ for name in ocs.__all__)


def modules_loaded_by(script):
    count = f"print(sum(name.startswith({PACKAGE.name!r}) for name in sys.modules))"
    lines = ["import sys, ezdxf", f"import {PACKAGE.name} as ocs", script, count]
    return int(subprocess.check_output([sys.executable, "-c", "\n".join(lines)]))


def test_a_script_loads_only_what_it_uses():
    circle = "ezdxf.new().modelspace().add_circle((1, 2), 3)"
    assert modules_loaded_by(f"ocs.wcs({circle}).center") <= 40


def test_dir_and_help_see_names_that_are_not_loaded_yet():
    script = f"import pydoc, {PACKAGE.name} as ocs; print(*dir(ocs), pydoc.plaintext.document(ocs))"
    listed, _, manual = subprocess.check_output([sys.executable, "-c", script]).partition(b"\n")
    assert set(ocs.__all__) <= set(listed.decode().split())
    assert [name for name in ocs.__all__ if f" {name}(".encode() not in manual] == []


def test_type_checkers_see_the_names_that_load_on_first_use():
    imports = ast.walk(ast.parse((PACKAGE / "__init__.py").read_text("utf-8")))
    seen = {
        each.name for node in imports if isinstance(node, ast.ImportFrom) for each in node.names
    }
    assert seen == set(ocs.__all__)


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(ocs, "wcs_point")


def test_no_two_classes_have_one_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py"))
    classes = (node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in Counter(c.name for c in classes).items() if count > 1] == []
