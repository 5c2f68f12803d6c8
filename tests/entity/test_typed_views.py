"""What the type checkers are told of each entity class is what the frame table says."""

import ast
import inspect

import pytest
from ezdxf.entities import factory

from ezdxf_ocs_addon.entity import frames, typed_views

NODES = list(ast.walk(ast.parse(inspect.getsource(typed_views))))
VIEWS = {node.name: node for node in NODES if isinstance(node, ast.ClassDef)}
OVERLOADS = [
    (eval(ast.unparse(node.args.args[0].annotation), vars(typed_views)), ast.unparse(node.returns))
    for node in NODES
    if isinstance(node, ast.FunctionDef) and node.decorator_list
]


def view_for(cls):
    """The first overload that fits wins, for a subclass too."""
    return next(view for classes, view in OVERLOADS if issubclass(cls, classes))


def declared(view):
    if view in ("KnownView", "WCSView"):
        return {}
    names = {}
    for base in VIEWS[view].bases:
        names |= declared(base.id)
    own = [each for each in VIEWS[view].body if isinstance(each, ast.AnnAssign)]
    return names | {each.target.id: each.annotation.id for each in own}


def type_of_derived(derived):
    read = getattr(derived.read, "func", derived.read)  # of a partial
    kind = {"float": "Number", "Vec3": "Vector"}[read.__annotations__["return"]]
    return kind if derived.write else f"Fixed{kind}"


def type_of(field, entity):
    if field.is_list:
        return "PointList"
    return "MaybeVector" if field.vector(entity) is None else "Vector"


TYPED = [name for name, cls in factory.ENTITY_CLASSES.items() if view_for(cls) != "WCSView"]


@pytest.mark.parametrize("dxftype", TYPED)
def test_a_typed_view_has_the_names_of_the_table(dxftype):
    spec, entity = frames.TABLE[dxftype], factory.cls(dxftype)()
    expected = {name: type_of_derived(each) for name, each in spec.derived.items()}
    if not spec.is_dimension:
        expected |= {field.name: type_of(field, entity) for field in spec.fields}
    assert declared(view_for(type(entity))) == expected


def test_the_common_entities_are_typed():
    common = "LINE CIRCLE ARC ELLIPSE LWPOLYLINE POLYLINE SPLINE HATCH TEXT MTEXT ATTRIB INSERT"
    assert {*common.split(), "DIMENSION"} <= set(TYPED)
