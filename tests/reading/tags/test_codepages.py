import ezdxf
import pytest
from helpers import (
    dxf,
    load,
    messages,
    rules,
    saved,
)

import ezdxf_ocs_addon as ocs


@pytest.mark.parametrize(
    ("version", "codepage", "encoding", "text", "is_guess"),
    [
        ("AC1009", "dos437", "cp437", "Größe", False),
        ("AC1009", "DOS852", "cp852", "Łódź", False),
        ("AC1009", "iso8859_5", "iso8859-5", "Насос", False),
        ("AC1009", "mac-roman", "mac-roman", "Größe", False),
        ("AC1012", "dos932", "cp932", "図面", False),
        ("AC1015", "BIG5", "cp950", "圖面", False),
        ("AC1015", "ANSI_1251", "cp1251", "Насос", False),
        ("AC1021", "ANSI_1252", "utf-8", "Насос", False),
        ("AC1009", "dos437", "cp437", "öα═", False),  # no one Windows code page holds these
        ("AC1006", None, "cp437", "45°", True),
        ("AC1009", None, "cp437", "Größe", True),
        ("AC1009", None, "cp1252", "Größe", True),
        ("AC1015", "klingon", "cp1252", "Größe", True),
        (None, None, "utf-8", "Łódź", True),
    ],
)
def test_text(version, codepage, encoding, text, is_guess, tmp_path):
    header = f"9 $DWGCODEPAGE 3 {codepage}" if codepage else ""
    data = dxf(f"0 TEXT 8 {text} 10 0 20 0 1 {text}", version, header=header, encoding=encoding)
    doc = load(data)
    assert (doc.modelspace()[0].dxf.text, doc.modelspace()[0].dxf.layer) == (text, text)
    assert ("--encoding" in messages(doc, "encoding-guessed")) == is_guess
    for target in ("R12", "R2018"):
        ocs.migrate(saved(tmp_path, data), tmp_path / target, version=target)
        written = ezdxf.readfile(tmp_path / target).modelspace()[0].dxf.text
        assert ezdxf.decode_dxf_unicode(written) == text


def test_encoding_overrides_the_code_page_and_a_doubtful_one_is_reported():
    data = dxf("0 TEXT 10 0 20 0 1 Größe", header="9 $DWGCODEPAGE 3 ANSI_1252", encoding="utf-8")
    assert "looks like UTF-8" in messages(load(data), "encoding-guessed")
    doc = load(data, encoding="utf-8")
    assert (doc.modelspace()[0].dxf.text, rules(doc)) == ("Größe", set())


def test_a_character_cut_between_two_chunks_of_mtext():
    data = dxf("0 MTEXT 100 AcDbEntity 100 AcDbMText 10 0 20 0 3 Gr| 1 ^e", "AC1021")
    doc = load(data.replace(b"|", b"\xc3").replace(b"^", b"\xb6\xc3\x9f"))
    assert (doc.modelspace()[0].text, rules(doc)) == ("Größe", set())


def test_a_guess_quotes_a_text_to_judge_it_by():
    doc = load(dxf("0 TEXT 10 1 20 2 40 1 1 Größe", encoding="cp437"))
    [finding] = ocs.audit(doc).findings
    assert "read as cp437, as in 'Größe'" in finding.message
