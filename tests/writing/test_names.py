"""Legal names, by Autodesk's description of EXTNAMES."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ezdxf_ocs_addon.dxf.colors import nearest_index
from ezdxf_ocs_addon.writing.names import is_legal_name, legal_names, renaming_note

R12, R2000 = "AC1009", "AC1015"


@pytest.mark.parametrize(
    ("name", "table", "in_r12", "in_r2000"),
    [
        ("Cut_1-$", "LAYER", True, True),
        ("Maße", "LAYER", True, True),
        ("Слой", "LAYER", False, True),
        ("Outer Cut", "LAYER", False, True),
        ("x" * 31, "LAYER", True, True),
        ("x" * 32, "LAYER", False, True),
        ("x" * 256, "LAYER", False, False),
        ("a,b", "LAYER", False, False),
        ("a|b", "LAYER", False, False),
        ("", "LAYER", False, False),
        ("*", "LAYER", False, False),
        ("*U1", "LAYER", False, False),
        ("*U1", "BLOCK", True, True),
        ("*Active", "VPORT", True, True),
    ],
)
def test_which_names_are_legal(name, table, in_r12, in_r2000):
    assert is_legal_name(name, R12, "cp1252", table) == in_r12
    assert is_legal_name(name, R2000, "cp1252", table) == in_r2000


def test_a_legal_name_stays_even_if_it_comes_later():
    tables = {"LAYER": ["A B", "a b", "A.B", "a_b", "Győr ü"], "BLOCK": ["A B"]}
    assert legal_names(tables, R12, "cp1252") == {
        "LAYER": {"A B": "A_B_2", "a b": "A_B_2", "A.B": "A_B_3", "Győr ü": "Gyor_ü"},
        "BLOCK": {"A B": "A_B_2"},
    }


@given(st.lists(st.text("aA_2 *.中", max_size=3).map(lambda end: "x" * 29 + end)))
def test_new_names_are_legal_and_distinct(names):
    renamed = legal_names({"LAYER": names}, R12, "cp1252")["LAYER"]
    written = [renamed.get(name, name) for name in names]
    assert all(re.fullmatch(r"[A-Za-z0-9_]{1,31}", name) for name in written)
    assert len(set(map(str.lower, written))) == len(set(map(str.lower, names)))


def test_the_note_says_what_r2000_would_keep():
    assert renaming_note({"A B": "A_B"}, R12).endswith("'A B' to 'A_B'; R2000 would keep it")
    assert "R2000" not in renaming_note({"*": "_"}, R12)


@pytest.mark.parametrize(("rgb", "index"), [(0xFE0000, 1), (0x0000FF, 5), (0, 7), (0xFFFFFF, 7)])
def test_the_nearest_index_colour(rgb, index):
    assert nearest_index(rgb) == index
