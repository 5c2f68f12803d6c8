"""Advice cures: each option that a check line or a refusal names makes that message go away."""

import re

import pytest
from helpers import CASES, corpus, wide, work

import ezdxf_ocs_addon as ocs

OWN = [pytest.param(path, id=path.name) for path in sorted(CASES.glob("forms/*.dxf"))]
#: A check line has one of these verbs, or names an option.
SAYS_WHAT_TO_DO = re.compile(
    r" --\w+|\b(check|choose|correct|delete|give|keep|put|restore|shorten|split)\b", re.IGNORECASE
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
