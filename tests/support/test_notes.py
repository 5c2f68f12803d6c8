import pickle
from pathlib import Path

import pytest

from ezdxf_ocs_addon.errors import MigrationError, TargetExistsError, note_of
from ezdxf_ocs_addon.support.notes import NoteKind, heading_for

REFUSED = NoteKind("not migrated, as {cause}")
FOLDER = NoteKind("the target {target} is a folder")


@pytest.mark.parametrize(
    ("wording", "value", "text"),
    [
        ("{x:number}", 0.1 + 0.2, "0.3"),
        ("{x:point}", (1, 2.5, -0.0), "(1, 2.5, 0)"),
        ("{x:counted curve}", 1, "1 curve"),
        ("{x:counted entity/entities}", 1200, "1,200 entities"),
        ("{x:tally}", {"LINE": 1, "ARC": 2}, "2 ARC, 1 LINE"),
        ("{x:listing; }", ("a", FOLDER(target="b")), "a; the target b is a folder"),
        ("{x!r:>5}", "a", "  'a'"),
    ],
)
def test_a_value_is_worded_by_its_format(wording, value, text):
    assert str(NoteKind(wording)(x=value)) == text


def test_braces_in_a_drawings_text_stay_text():
    assert str(REFUSED(cause=FOLDER(target="{x:tally}"))).endswith("{x:tally} is a folder")


def test_the_cause_has_no_place_and_no_introduction():
    cause = FOLDER(target=Path("out"))
    assert REFUSED(cause=cause.at(position="line 3")).at(file="a.dxf").cause == cause


def test_files_are_renamed_by_value_and_not_in_the_text():
    note = REFUSED(cause=NoteKind("{target}, layer {layer}")(target=Path("t"), layer="t"))
    renamed = note.at(file=Path("s")).with_paths({"s": "<stdin>", "t": "<stdout>"})
    assert str(renamed) == "<stdin>: not migrated, as <stdout>, layer t"


def test_notes_of_a_kind_share_their_equal_values():
    kind = NoteKind("{version} cannot hold {count:counted solid}")
    notes = [kind(version="R12", count=count) for count in (1, 2)]
    assert heading_for(notes) == "R12 cannot hold ..."
    assert heading_for(notes[:1]) == "R12 cannot hold 1 solid"
    assert heading_for([FOLDER(target="a"), FOLDER(target="b")]) == "the target ... is a folder"


@pytest.mark.parametrize("cls", [MigrationError, TargetExistsError])
def test_an_error_is_worded_and_keeps_its_note_through_a_pickle(cls):
    note = FOLDER(target="\x1b").at(file="a.dxf")
    error = pickle.loads(pickle.dumps(cls(note)))
    assert error.args == (str(error),) == (r"a.dxf: the target \x1b is a folder",)
    assert note_of(error) == note
    assert note_of(cls("only a text")) is None
