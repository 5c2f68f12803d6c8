"""One warning for all that a call left out, and the error for too much work."""

import pickle

import pytest

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.drawing.caveats import TOO_MANY, Caveats, too_many
from ezdxf_ocs_addon.errors import note_of


def test_all_caveats_make_one_warning():
    caveats = Caveats()
    caveats.missing["BOLT{0}\n"] += 3
    caveats.unknown.update(["REGION", "3DSOLID", "REGION"])
    with pytest.warns(ocs.OCSWarning) as caught:
        caveats.warn()
    assert [str(each.message) for each in caught] == [
        "left out, as their points are unknown: 1 3DSOLID, 2 REGION; "
        "left out, as references to missing blocks: 3 BOLT{0}\\n"
    ]


def test_a_limit_keeps_its_count_as_a_number():
    error = pickle.loads(pickle.dumps(too_many(2e6, "points", "max_points=10")))
    assert str(error) == "this would take 2,000,000 points; the limit is max_points=10"
    assert (note_of(error).kind, note_of(error)["count"]) == (TOO_MANY, 2_000_000)


@pytest.mark.parametrize("count", [10**18, 10**400, float("inf"), float("nan")])
def test_a_count_beyond_reading_is_not_spelt_out(count):
    assert "take more than 10^18 points;" in str(too_many(count, "points", "10"))
