"""Migrations and flat copies of other people's drawings, before the judge. Each is made once."""

import re
from collections import Counter

import ezdxf
import judge
import pytest
from file_tags import lost, records
from helpers import CASES, corpus, wide, work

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
#: What a report's words account for.
DECLARED = {
    "axes swapped": r"ELLIPSE \d+",
    "handle was replaced": r"\w+ 1?0?5",
    "stray SEQEND": r"SEQEND \d+",
    "stray ENDSEC|second ENTITIES": r"(ENDSEC|SECTION) \d+",
    "subclass markers": r"\w+ 100",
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
            yield name, tags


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
    owed -= Counter((name, *tag) for name, tags in written for tag in [(0, name), *tags])
    return {(name, code) for name, code, _ in owed}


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
        patterns += [r"LAYER 390|\$CLAYER 7|\$TEXTSTYLE 8|\$DIMSTYLE 2"]  # see the judge's rules
    named = [*report.doubts, *(report.not_carried or ())]
    return [
        (name, code)
        for name, code in found - BOOKKEEPING
        if not any(re.fullmatch(pattern, f"{name} {code}") for pattern in patterns)
        and not any(re.search(rf"{re.escape(name)}\b[^;]*\b{code}\b", each) for each in named)
        and not (name.startswith("$") and name in named)
    ]


def judged_migration(path, version, folder):
    """Return the report, or None if the file is refused for a good reason."""
    try:
        report = ocs.migrate(path, folder / "new.dxf", version=version)
    except ocs.OCSError:
        if version and judge.real_losses(path, version):
            return None
        raise
    if report.source_version == "R1":  # it has no tags
        assert judge.faults(report.target) == []
        return None
    assert judge.faults_of_copy(path, report.target) == []
    return report


@pytest.mark.parametrize("version", [None, "R2018"])
@pytest.mark.parametrize("path", [*corpus("*/*"), *MANY])
def test_a_migration_obeys_its_version_and_names_all_that_it_loses(path, version, tmp_path):
    if report := judged_migration(path, version, tmp_path):
        assert ezdxf.readfile(report.target).acad_release == report.target_version
        if report.source_version == report.target_version and not report.repairs + report.doubts:
            assert records(report.target) == records(path)
        assert unexplained_losses(report) == []


@pytest.mark.parametrize("version", ["R12", "R2000"])
@pytest.mark.parametrize("path", MANY)
def test_so_does_one_to_an_old_version_unless_something_would_be_lost(path, version, tmp_path):
    judged_migration(path, version, tmp_path)


@pytest.mark.parametrize("path", MANY)
def test_a_flat_copy_obeys_its_version(path, tmp_path):
    for version in ("R12", "R2000", "R2018"):
        try:
            ocs.flatten(path, tmp_path / f"{version}.dxf", version=version, project=True)
        except ocs.FlattenError as refusal:
            pytest.skip(f"no flat copy: {re.sub(r'^.*?: ', '', str(refusal))[:24]}")
        assert judge.faults(tmp_path / f"{version}.dxf") == []
