"""What an earlier release pickled still loads, whole.

A pickle names each class by its module, so the classes in these files can never move. Each
result is stored beside the `repr` of its fields, as that release gave them.
"""

import pickle
import sys

import ezdxf
import pytest
from helpers import ROOT

import ezdxf_ocs_addon as ocs

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they hold POSIX paths")


def stored(name):
    return pickle.loads((ROOT / "tests" / "format_1" / f"{name}.pickle").read_bytes())


def assert_whole(results):
    for result, fields in results:
        assert type(result) is getattr(ocs, type(result).__name__)
        assert {name: repr(getattr(result, name)) for name in fields} == fields
        assert str(result)


def test_reports_and_the_results_of_a_batch():
    results = stored("reports")
    assert_whole(results)
    _, audit, migration, flat_copy, *_ = (result for result, _ in results)
    assert "8 warnings (R10, 11 entities)" in str(audit)
    assert "11 entities verified" in str(migration)
    assert "verified" in str(flat_copy)


@pytest.mark.skipif(ezdxf.version < (1, 4), reason="ezdxf cannot unpickle an entity before 1.4")
@pytest.mark.skipif(not ezdxf.options.use_c_ext, reason="they hold ezdxf's compiled vectors")
def test_results_that_hold_entities():
    results = stored("with_ezdxf_objects")
    assert_whole(results)
    doc = results[0][0].left[0].entity.doc  # it still knows what reading did to it
    assert ocs.audit(doc).rule_counts["legacy-elevation"] == 5
