import random
import re

import pytest
from ezdxf.entities import factory
from ezdxf.entities.dxfgfx import acdb_entity_group_codes
from ezdxf.lldxf.types import POINT_CODES
from helpers import (
    dxf,
    load,
)

from ezdxf_ocs_addon.reading import loading, shortcut


@pytest.mark.parametrize("keyword", shortcut._CLASSES)
def test_an_entity_that_is_built_directly_is_the_one_that_ezdxf_builds(keyword, monkeypatch):
    rng = random.Random(1)
    common = list(acdb_entity_group_codes)
    own = [code for code, _ in factory.cls(keyword).DXFATTRIBS.build_group_code_items()]
    own = [code for code in own if code not in (*common, 5, 330, 66)]
    own += [10, 10, 40, 41, 42] * (keyword == "LWPOLYLINE")

    def tags(codes):
        for code in rng.sample(codes, rng.randrange(len(codes))):
            axes = range(0, rng.choice([20, 30]), 10) if code in POINT_CODES else [0]
            yield from (f"{code + axis} {rng.randrange(1, 60)}" for axis in axes)

    records = [
        " ".join([f"0 {keyword} 330 A 100 AcDbEntity", *tags(common), "100 AcDbOwn", *tags(own)])
        for _ in range(40)
    ]
    records += [re.sub(r" 100 AcDb\w+", "", record) for record in records]
    data, direct = dxf(" ".join(records), "AC1032"), []
    monkeypatch.setattr(
        loading, "built_directly", lambda r: direct.append(shortcut.built_directly(r))
    )
    doc = load(data)  # by ezdxf's loaders, since the stand-in returns None
    for entity in (each for each in direct if each is not None):
        expected = doc.entitydb[entity.dxf.handle]
        found, wanted = (each.dxfattribs({"owner", "paperspace"}) for each in (entity, expected))
        assert found == wanted
        assert keyword != "LWPOLYLINE" or entity.get_points() == expected.get_points()
    assert sum(entity is not None for entity in direct) > 10


def test_an_insert_takes_the_attributes_that_it_does_not_announce():
    tags = "0 INSERT 2 B 10 0 20 0 0 ATTRIB 10 0 20 0 1 steel 2 MATERIAL"
    (insert,) = load(dxf(tags, "AC1009")).modelspace()
    assert insert.get_attrib_text("MATERIAL") == "steel"
