from helpers import (
    dxf,
    load,
)


def test_frozen_layers_under_the_group_code_of_r2000():
    tables = "0 TABLE 2 LAYER 0 LAYER 5 A0 2 HOLES 70 0 0 ENDTAB"
    viewport = "0 VIEWPORT 100 AcDbEntity 67 1 100 AcDbViewport 10 0 20 0 69 2 341 A0"
    doc = load(dxf(viewport, "AC1015", tables=tables))
    assert doc.paperspace().query("VIEWPORT").last.frozen_layers == ["HOLES"]
