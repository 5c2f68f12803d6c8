"""The limits on placing a block tree."""

import pytest

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.blocks import instances
from ezdxf_ocs_addon.blocks.instances import Instances
from ezdxf_ocs_addon.blocks.tree import BlockTree


def test_the_limit_on_references_counts_only_references(doc, msp, monkeypatch):
    monkeypatch.setattr(instances, "MAX_PLACEMENTS", 100)
    doc.blocks.new("PIN").add_point((0, 0))
    grid = msp.add_blockref("PIN", (0, 0)).grid((10, 10), (1, 1))
    grid.add_attrib("TAG", "text")
    assert len(Instances(BlockTree(msp)).spans.starts) == 200
    msp.add_blockref("PIN", (0, 0))
    with pytest.raises(ocs.LimitError, match=r"take 101 block references; the limit is 100$"):
        Instances(BlockTree(msp))


def test_entities_between_empty_references_are_limited_too(doc, msp):
    doc.blocks.new("EMPTY")
    block = doc.blocks.new("RAYS")
    for _ in range(100):
        block.add_ray((0, 0), (1, 0))
        block.add_blockref("EMPTY", (0, 0))
    msp.add_blockref("RAYS", (0, 0)).grid((1000, 1000), (1, 1))
    with pytest.raises(ocs.LimitError, match="take 100,000,000 separate parts of blocks"):
        ocs.wcs_bounds(msp)
