"""The manual gives the signatures and members that the code has."""

import inspect
import re
from enum import Enum

import pytest
from helpers import ROOT

import ezdxf_ocs_addon as ocs

PAGE = (ROOT / "docs/reference/api.md").read_text("utf-8")
GEOMETRY = (ROOT / "docs/reference/geometry.md").read_text("utf-8")
COORDINATES = (ROOT / "docs/reference/coordinates.md").read_text("utf-8")
PUBLIC = {name: getattr(ocs, name) for name in ocs.__all__}
METHODS = {name: getattr(ocs.WCSLayout, name) for name in dir(ocs.WCSLayout) if name[0] != "_"}
FUNCTIONS = {name: each for name, each in (PUBLIC | METHODS).items() if inspect.isfunction(each)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_signature(name):
    listed, is_cut_short = re.search(rf"`{name}\((.*?)(, \.\.\.)?\)`", PAGE).groups()
    scope = {}
    exec(f"def listed({listed}): ...", scope)
    shown, actual = (
        [(p.name, p.kind, p.default) for p in inspect.signature(each).parameters.values()]
        for each in (scope["listed"], FUNCTIONS[name])
    )
    actual = [each for each in actual if each[0] != "self"]
    positional = [each for each in actual if each[1] is not inspect.Parameter.KEYWORD_ONLY]
    assert shown[: len(positional)] == positional
    assert set(shown) < set(actual) if is_cut_short else set(shown) == set(actual)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, each in PUBLIC.items()
        if isinstance(each, type) and not issubclass(each, (Exception, Enum, ocs.EntityRow))
    ],
)
def test_the_members_of_a_class(name):
    members = {*vars(PUBLIC[name]), *inspect.get_annotations(PUBLIC[name])}
    rows = re.findall(rf"(?m)^\| `{name}` \|.*", PAGE)
    tables = re.findall(rf"(?ms)^\| \w+ of `{name}` \|.*?\n\n", PAGE + GEOMETRY)
    text = "".join(rows + tables) or PAGE + GEOMETRY + COORDINATES
    assert [
        each for each in members if each[0] != "_" and not re.search(f"`{each}[`(]", text)
    ] == []


@pytest.mark.parametrize("function", [ocs.migrate, ocs.flatten])
def test_each_keyword_is_an_option_of_the_command(function, cli):
    """The page lists these keywords only by saying so."""
    parameters = inspect.signature(function).parameters.values()
    keywords = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    flags = {"--to" if name == "version" else "--" + name.replace("_", "-") for name in keywords}
    assert flags <= set(re.findall(r"--[a-z-]+", cli(function.__name__, "--help")[1]))
