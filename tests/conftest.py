import io

import ezdxf
import pytest
from hypothesis import settings

import ezdxf_ocs_addon as ocs

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def doc():
    return ezdxf.new("R2018")


@pytest.fixture
def msp(doc):
    return doc.modelspace()


@pytest.fixture(autouse=True)
def _unregistered_afterwards():
    yield
    ocs.unregister()


@pytest.fixture
def same_document(monkeypatch):
    """Compare two documents by the text that ezdxf saves."""
    monkeypatch.setattr(ezdxf.options, "write_fixed_meta_data_for_testing", True)

    def text(doc):
        stream = io.StringIO()
        doc.write(stream)
        return stream.getvalue()

    return lambda one, other: text(one) == text(other)
