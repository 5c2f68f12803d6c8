import io

import ezdxf
import pytest
from helpers import FLIP, dxf, saved
from hypothesis import settings

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.cli import main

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


@pytest.fixture(autouse=True)
def _default_terminal(monkeypatch):
    for name in ("COLUMNS", "NO_COLOR", "TERM"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as refusal:
            status = refusal.code
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def hostile(tmp_path):
    layers = ["=1+1", "<script>alert(1)</script>", "\x1b[31mred", "Насос"]
    tags = " ".join(f"0 CIRCLE 8 {layer} 10 1 20 2 30 -3 40 1 {FLIP}" for layer in layers)
    blocks = f'0 BLOCK 2 "><img> 0 CIRCLE 10 1 20 2 40 1 {FLIP} 0 ENDBLK'
    return saved(tmp_path, dxf(tags, "AC1021", blocks=blocks, encoding="utf-8"), "<b>&.dxf")
