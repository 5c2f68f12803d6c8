"""Migrations and flat copies of other people's drawings, before the judge. Each is made once."""

import re
from collections import Counter

import judge
import pytest
from file_tags import lost, records, tally, with_whole_text
from helpers import CASES, corpus, wide, work
from judge.parsing import BINARY

import ezdxf_ocs_addon as ocs

FORMS = [pytest.param(path, id=path.name) for path in sorted(CASES.glob("forms/*.dxf"))]
MANY = [*FORMS, *wide("*/*"), *work("*/*")]

POINTERS = {*range(330, 370), 390, 1005}
#: What follows from the version, or from the rest of the file.
BOOKKEEPING = {
    ("$HANDLING", 0),
    *(("$ACADVER", 1), ("$ACADMAINTVER", 70), ("$HANDSEED", 5), ("$HANDLING", 70)),
    *(("$DWGCODEPAGE", 3), ("$XCLIPFRAME", 290), ("TABLE", 70), ("BLOCK_RECORD", 340)),
    *(("DIMSTYLE", 5), ("DIMSTYLE", 6), ("DIMSTYLE", 7), ("BLOCK", 2), ("BLOCK", 3)),
}
#: What takes another form in a conversion.
REFORMED = [
    r"LAYER 390|HATCH 97",  # a wrong pointer, and the count of loose ones
    r"\$CLAYER 7|\$TEXTSTYLE 8|\$DIMSTYLE 2",  # old codes, and R12's "*UNNAMED"
    r"ACAD_PROXY_\w+ 100",  # R13's marker
    r"LEADER (1000|1070)",  # an arrowhead's name, for its handle
]
#: What a report's words account for.
DECLARED = {
    "axes swapped": r"ELLIPSE \d+",
    "handle was replaced": r"\w+ 1?0?5",
    "stray SEQEND": r"SEQEND \d+",
    "stray ENDSEC|second ENTITIES": r"(ENDSEC|SECTION) \d+",
    "subclass markers": r"\w+ 100",
    r"missing\s+picture": r"DIMENSION 2",
}


def first(tags, *codes):
    return next((value for code, value in tags if code in codes), None)


def owed_records(report, handles):
    """Yield the source's records, but for those that the report counts as left out."""
    left_out = set()
    for name, tags in records(report.source):
        handle, owners = first(tags, 5), {value for code, value in tags if code == 330}
        if handle not in handles and (name in (report.not_carried or ()) or owners & left_out):
            left_out.add(handle)
        else:
            yield name, with_whole_text(name, tags)


def lost_in_conversion(report):
    """Like `lost`, but a name may be made legal, and a pointer go with what it led to."""
    written = records(report.target)
    handles = {first(tags, 5, 105) for _, tags in written}
    renamed = {name.lower() for name in report.renamed}
    owed = Counter()
    for name, tags in owed_records(report, handles):
        loose = {i for i, (c, value) in enumerate(tags) if c in POINTERS and value not in handles}
        if name == "DICTIONARY":
            loose |= {i - 1 for i in loose}  # the entry's name
        kept = [tag for i, tag in enumerate(tags) if i not in loose and tag[0] != 102]
        owed.update((name, *tag) for tag in kept if str(tag[1]).lower() not in {"", *renamed})
        owed[name, 0, name] += bool(kept)
    return {(name, code) for name, code, _ in owed - tally(written)}


def unexplained_losses(report):
    patterns = [rf"{name} \d+" for name in report.converted]
    patterns += [each for words, each in DECLARED.items() if re.search(words, str(report))]
    patterns += [r"ENDREP \d+"] * ("REPEAT" in report.converted)
    patterns += [rf"\{name} \d+" for name in re.findall(r"\$\w+", " ".join(report.repairs))]
    if report.source_version == report.target_version:
        found = lost(report.source, report.target)
    else:
        found = lost_in_conversion(report)
        patterns += [r"\w+ (330|67|92)"]  # owners, and the length of a proxy picture
        patterns += REFORMED
    named = [*report.doubts, *report.notes, *(report.not_carried or ())]
    return [
        (name, code)
        for name, code in found - BOOKKEEPING
        if not any(re.fullmatch(pattern, f"{name} {code}") for pattern in patterns)
        and not any(re.search(rf"{re.escape(name)}\b[^;]*\b{code}\b", each) for each in named)
        and not (name.startswith("$") and name in named)
    ]


def judged_migration(path, version, folder):
    """Return the report, or None if there are no tags to compare."""
    try:
        report = ocs.migrate(path, folder / "new.dxf", version=version)
    except ocs.OCSError:
        if version and judge.real_losses(path, version):
            return None
        raise
    if report.target.read_bytes() == path.read_bytes():
        assert report.target_version == (version or report.source_version)
        return None
    if report.source_version == "R1":  # it has no tags
        assert judge.faults(report.target) == []
        return None
    faults = judge.faults_of_copy(path, report.target, is_version_named=bool(version))
    if report.source_version == report.target_version and path.read_bytes().startswith(BINARY):
        # A line break becomes ^J, which is longer. The text is not cut anew, but the user is told.
        is_told = "too long" in " ".join(report.doubts)
        faults = [fault for fault in faults if not (is_told and fault.rule == "long_text")]
    assert faults == []
    return report


@pytest.mark.parametrize("version", [None, "R2018"])
@pytest.mark.parametrize("path", [*corpus("*/*"), *MANY])
def test_a_migration_obeys_its_version_and_names_all_that_it_loses(path, version, tmp_path):
    if report := judged_migration(path, version, tmp_path):
        assert version in (None, report.target_version)
        if report.source_version == report.target_version and not report.repairs + report.doubts:
            assert records(report.target) == records(path)
        # A file without a version may have groups of any, and lose defaults that it need not name.
        if version or report.source_version != "unversioned" or report.target_version == "R12":
            assert unexplained_losses(report) == []


@pytest.mark.parametrize("version", ["R12", "R2000"])
@pytest.mark.parametrize("path", MANY)
def test_so_does_one_to_an_old_version_unless_something_would_be_lost(path, version, tmp_path):
    judged_migration(path, version, tmp_path)


@pytest.mark.parametrize("path", MANY)
def test_a_flat_copy_obeys_its_version(path, tmp_path):
    later = ("R2000", "R2018")[path.stat().st_size % 2]  # one of the two, to save time
    for version in ("R12", later):
        try:
            ocs.flatten(path, tmp_path / f"{version}.dxf", version=version, project=True)
        except ocs.FlattenError as refusal:
            pytest.skip(f"no flat copy: {re.sub(r'^.*?: ', '', str(refusal))[:24]}")
        assert judge.faults(tmp_path / f"{version}.dxf") == []
