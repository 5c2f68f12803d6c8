"""Advice cures: each command that a check line or a refusal advises makes that message go away.

Everything goes through the command, since that is where a user types what a message says.
"""

import re
import shlex
from functools import cache

import pytest
from helpers import CASES, corpus, dxf, saved, wide, work

OWN = [
    pytest.param(path, id=path.relative_to(CASES).as_posix())
    for path in sorted(CASES.glob("*/*.dxf"))
]

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
#: A shell's word: in quotes, or up to a blank or a semicolon.
VALUE = r"""(?:'[^']*'|"[^"]*"|[^\s;'"])+"""
#: What can be pasted from a message. `--gap` is followed by its units, in brackets.
PASTED = re.compile(
    rf"--project(?: --normal {VALUE})?|--join|--(?:skip-\w+|layout|gap|to)[ =]{VALUE}"
)
#: For these the user has to think of a value.
FILLED_IN = {"--default-units": "mm", "--encoding": "cp1252"}
#: This one shows a fault, and does not claim to mend it.
ONLY_SHOWS = {"--preview"}
#: A gap that promises to close only some of the open ends.
SOME_ENDS = re.compile(r"([\d,]+) open ends.* closes ([\d,]+) of them")
MIGRATE = "'ezdxf-ocs migrate'"


def advised_options(message):
    """Return each list of arguments that a user might add on reading a message."""
    advised = [shlex.split(words) for words in PASTED.findall(message)]
    return advised + [[flag, value] for flag, value in FILLED_IN.items() if flag in message]


def as_number(text):
    return int(text.replace(",", ""))


def subject(message):
    """Return a message's first clause, without the numbers and plurals that may change."""
    first_clause = re.split(r"[,;:.] ", re.sub(r"[\d,.]*\d", "", message))[0]
    return re.sub(r"s\b", "", first_clause).strip()


class User:
    """Flattens a drawing, and does what each message says."""

    def __init__(self, cli, folder):
        self._cli = cli
        self._folder = folder
        self.flags = set(FLAG.findall(cli("flatten", "--help")[1]))
        self.flatten = cache(self._flatten)  # many messages give the same advice
        #: The flags that were added on advice.
        self.followed = set()

    def _flatten(self, path, *options):
        """Return the check lines or the refusal without the file's name, and whether it refused."""
        status, out, err = self._cli("flatten", path, "--dry-run", *options)
        assert "usage:" not in err, err
        assert set(FLAG.findall(out + err)) <= self.flags
        if status:
            return [err.strip().split(str(path), 1)[1].removeprefix(": not flattened, as ")], True
        return re.findall(r"^  check: (.*)", out, re.MULTILINE), False

    def follow_all_advice(self, path, *options):
        messages, is_refused = self.flatten(path, *options)
        for message in messages:
            advice = advised_options(message)
            understood = {word.partition("=")[0] for words in advice for word in words}
            assert set(FLAG.findall(message)) <= understood | ONLY_SHOWS, message
            for added in advice:
                self._follow(message, is_refused, path, (*options, *added))
                self.followed.add(added[0])
            if MIGRATE in message:
                self._migrate_first(message, path, options)

    def _follow(self, message, was_refused, path, options):
        later, is_refused = self.flatten(path, *options)
        if "--gap" in message:
            assert not any("--gap" in each for each in later), (message, later)
        if SOME_ENDS.match(message):
            before, closed = map(as_number, SOME_ENDS.match(message).groups())
            left = re.search(r"^([\d,]+) open end", "\n".join(later), re.MULTILINE)
            assert as_number(left[1]) <= before - closed, (message, later)
        else:
            assert subject(message) not in map(subject, later), (message, later)
        if was_refused:  # the drawing's other faults show only now
            self.follow_all_advice(path, *options)
        else:
            assert not is_refused, (message, later)

    def _migrate_first(self, message, path, options):
        copy = self._folder / "migrated.dxf"
        status, _, err = self._cli("migrate", path, "-o", copy, "--overwrite")
        assert status == 0, (message, err)
        later, is_refused = self.flatten(copy, *options)
        assert not is_refused, (message, later)
        assert not any(MIGRATE in each for each in later), (message, later)


@pytest.fixture
def user(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100000")  # so that each message is one line
    return User(cli, tmp_path)


@pytest.mark.parametrize("path", [*OWN, *corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_following_the_advice_makes_the_message_go(user, path):
    user.follow_all_advice(path)
    user.follow_all_advice(path, "--units", "mm")


PLATE = "0 LWPOLYLINE 70 1 10 0 20 0 10 90 20 0 10 90 20 50 10 0 20 50"
STROKE = "10 5 20 5 11 20 21 5"


@pytest.mark.parametrize(
    ("flag", "tags"),
    [
        ("--gap", "0 LWPOLYLINE 10 0.2 20 0 10 90 20 0 10 90 20 50 10 0 20 0"),
        ("--join", f"{PLATE} {PLATE}"),
        ("--skip-layers", f"{PLATE} 0 LINE 8 BEND {STROKE}"),
        ("--skip-colors", f"{PLATE} 0 LINE 62 1 {STROKE}"),
        ("--project", f"{PLATE} 0 CIRCLE 10 9 20 9 30 5 40 1"),
        ("--layout", "0 CIRCLE 67 1 10 9 20 9 40 1"),
        ("--to", "0 CIRCLE 420 16646144 10 0 20 0 40 1 0 CIRCLE 420 16580608 10 0 20 0 40 2"),
    ],
)
def test_each_kind_of_advice_is_given_and_followed(user, flag, tags, tmp_path):
    source = saved(tmp_path, dxf(tags, "AC1018"))
    user.follow_all_advice(source, "--units", "mm")
    assert user.followed == {"--default-units", flag}
