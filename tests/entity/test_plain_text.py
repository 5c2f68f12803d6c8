"""Names and texts as they read."""

import ezdxf
import pytest
from ezdxf.entities import MText

from ezdxf_ocs_addon.entity.plain_text import plain_line, plain_mtext, plain_name, text_of


@pytest.mark.parametrize("read", [plain_name, plain_line, plain_mtext])
@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (r"\U+00D8 20; tief", "Ø 20; tief"),
        (r"\u+00f6\U+00DF1", "öß1"),
        (r"\U+D83C\U+DF33;", "🌳;"),
        (r"\U+0001f333", "🌳"),
        (r"\M+182A0\M+2A440\M+3B0A1\M+48861\M+5D6D0; x", "あ一가가中; x"),
        (r"\U+007Ba\U+007D \U+005CP \U+0025\U+0025c \U+005EJ", r"{a} \P %%c ^J"),
        (r"\U+005CU+00D8", r"\U+00D8"),
        (r"\U+D83C a; \U+0000 \U+12; \M+1817F \M+9", r"\U+D83C a; \U+0000 \U+12; \M+1817F \M+9"),
        ("a\udc81", "a\ufffd"),
    ],
)
def test_escapes(read, stored, shown):
    assert read(stored) == shown


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("%%c20 %%P1%%d 5%%% %%uok%%U", "Ø20 ±1° 5% ok"),
        ("%%065%%176 %%130 %%", "A° %%130 %%"),
        (r"m^2 a^ b^Ic {\P}", "m^2 a^b\tc {\\P}"),
    ],
)
def test_one_line(stored, shown):
    assert plain_line(stored) == shown


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (r"{\fArial|b1;\H2.5x;\C1;a}\P\pxi-3,l4;\Lb\l^Jc", "a\nb\nc"),
        (r"{\f\U+5B8B\U+4F53|c134;\U+4E2D}", "中"),
        (r"a\~b; c", "a b; c"),
        (r"\C1red; \W0.8wide", "red; wide"),
        (r"\\U+00D8 \{x\} D:\maps; y", r"\U+00D8 {x} D:\maps; y"),
        (r"\A1;\S+1%%d^ \U+00B1\;;", "+1°^±;"),
        (r"""\A1;4'-0{\H0.7x;\S1#4;}" gap""", """4'-0 1/4" gap"""),
        (r"1\S1/2;, 2 \S3#4;, \S1/8;5, M\S\#4/5;", "1 1/2, 2 3/4, 1/8 5, M#4/5"),
        (r"12\Xtyp", "12\ntyp"),
    ],
)
def test_paragraphs(stored, shown):
    assert plain_mtext(stored) == shown


def test_a_name_has_no_formatting():
    assert plain_name(r"{50%%d}^J") == r"{50%%d}^J"


def test_linked_columns_and_an_attribute_of_several_lines():
    msp = ezdxf.new("R2010").modelspace()
    columns = msp.add_mtext_static_columns(["", "", ""], 10, 1, 20)
    second, third = columns.columns.linked_columns
    columns.text, second.text, third.text = "one ", r"{\C1;two}", r"thr\U+00E9e"
    attrib = msp.add_blockref("B", (0, 0)).add_attrib("NOTE", "")
    attrib.set_mtext(MText.new(dxfattribs={"text": r"a\Pb"}))
    line = msp.add_line((0, 0), (1, 0))
    assert list(map(text_of, (columns, attrib, line))) == ["one two\nthrée", "a\nb", None]
