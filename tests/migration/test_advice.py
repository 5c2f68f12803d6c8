"""Advice cures: each option that a check line or a refusal names makes that message go away."""

import re

import pytest
from helpers import CASES, corpus, dxf, saved, wide, work

import ezdxf_ocs_addon as ocs

OWN = [
    pytest.param(path, id=path.name)
    for folder in ("forms", "faults")
    for path in sorted(CASES.glob(f"{folder}/*.dxf"))
]
#: A check line has one of these verbs, or names an option.
SAYS_WHAT_TO_DO = re.compile(
    r"[ (]--\w+|\b(check|choose|correct|delete|export|give|keep|put|restore|set|shorten|split)\b",
    re.IGNORECASE,
)


def messages(path, options):
    """Return the check lines and the notes of a migration, or its refusal."""
    try:
        report = ocs.migrate(path, dry_run=True, **options)
    except ocs.MigrationError as refusal:
        return [str(refusal)], [], True
    return list(report.doubts), list(report.notes), False


def advised_options(message):
    """Return what a user would add to the command, or take away, on reading a message."""
    options = {}
    if "--repair" in message:
        options["repair"] = "without --repair" not in message
    if version := re.search(r"(?:--to|choose) (R\d+)", message):
        options["version"] = version[1]
    if "a version before R2018" in message:
        options["version"] = "R2013"
    if "--encoding" in message:  # the user finds that the guess was right, and says so
        options["encoding"] = re.search(r"(?:read as|not valid) ([\w-]+)", message)[1]
    return options


def gist(message):
    """Return a message without its versions and numbers, which may change though it stays."""
    return re.sub(r"\d+", "", message)


def follow_all_advice(path, options):
    doubts, notes, is_refused = messages(path, options)
    results = {}  # many messages give the same advice
    for message in doubts + notes:
        assert message in notes or SAYS_WHAT_TO_DO.search(message.removeprefix(str(path))), message
        if advised := advised_options(message):
            command = {**options, **advised}
            assert command != options, f"it advises what was done: {message}"
            key = tuple(advised.items())
            results[key] = results.get(key) or messages(path, command)
            later_doubts, later_notes, is_still_refused = results[key]
            assert not is_still_refused, (message, later_doubts)
            assert gist(message) not in map(gist, later_doubts + later_notes)
    if is_refused and "flatten" in doubts[0]:
        assert_flat_part_gives_r12(path)


def assert_flat_part_gives_r12(path):
    try:
        report = ocs.flatten(path, dry_run=True)
    except (ocs.FlattenError, ocs.BlockError):  # it is no flat part, and the advice is not for it
        return
    assert report.version == "R12"


@pytest.mark.parametrize(
    "options",
    [{}, {"repair": True, "upright": True}, *({"version": v} for v in ("R12", "R2000", "R2018"))],
    ids=lambda options: options.get("version") or "+".join(options) or "own",
)
@pytest.mark.parametrize("path", [*OWN, *corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_following_the_advice_makes_the_message_go(path, options):
    follow_all_advice(path, options)


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ("0 POINT 10 0 20 0 30 0 30 1", "Delete the wrong one"),
        ("0 VERTEX 10 0 20 0", "Its POLYLINE may be lost"),
        ("0 INSERT 2 GONE 10 0 20 0", "Restore the block's definition"),
        ("0 CIRCLE 10 0 20 0 40 1 210 0 220 0 230 0", "meant to lie flat"),
        ("0 DIMENSION 2 *D0 10 0 20 0 11 0 21 0 70 0", "--repair leaves it to that program"),
    ],
)
def test_a_fault_in_an_entity_is_one_line_that_says_what_to_do(tags, words, tmp_path):
    source = saved(tmp_path, dxf(tags, "AC1009"))
    (doubt,) = ocs.migrate(source, dry_run=True).doubts
    assert words in doubt
    follow_all_advice(source, {})
