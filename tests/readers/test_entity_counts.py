"""GDAL reads as many entities from a migrated drawing as from plain ezdxf's own save of it."""

import re
import subprocess

import ezdxf
import pytest
from helpers import CASES, corpus, needs_gdal, wide, work

import ezdxf_ocs_addon as ocs

OWN = [pytest.param(p, id=p.relative_to(CASES).as_posix()) for p in sorted(CASES.glob("*/*.dxf"))]

#: By cause, how many more features GDAL reads from a migrated file. It reads fewer from none.
EXCEPTIONS = {
    "a migration converts 3DLINE and REPEAT, which ezdxf keeps and GDAL does not know": {
        "files/3dline.dxf": 1,
        "files/repeat.dxf": 3,
        "legacy/autocad_r10.dxf": 1,
        "legacy/autocad_r2.6.dxf": 1,
        "legacy/autocad_r9.dxf": 1,
    },
    "ezdxf saves a file without a version as R12, and drops the newer types": {
        "dxf-parser/arcs-as-splines.dxf": 3,
        "dxf-parser/ellipse.dxf": 2,
        "dxf-parser/mleader.dxf": 6,
        "dxf-parser/splines.dxf": 2,
        "gdal/ellipse_z_extrusion_minus_1.dxf": 2,
        "gdal/spline_closed.dxf": 2,
        "gdal/spline_weight.dxf": 3,
    },
    "ezdxf writes 2.5 for an unstated arrow size, and GDAL omits arrowheads that do not fit": {
        "dimensions/flipped.dxf": 4,
        "dimensions/level.dxf": 4,
        "dimensions/tilted.dxf": 4,
        "forms/dimension_style_from_header.dxf": 2,
        "gdal/dimension-entities-only.dxf": 1,
        "libredwg/Leader.dxf": 1,
        "libredwg/TS1.dxf": 1,
    },
    "ezdxf drops the LWPOLYLINE that frames an MTEXT": {"ezdxf/mtext_framed_columns.dxf": 6},
    "ezdxf drops an empty LEADER, which a migration keeps without --repair": {
        "plans/woodshed_fasten_frames.dxf": 2,
        "plans/woodshed_frame_decoration_plan.dxf": 2,
        "plans/woodshed_plan.dxf": 5,
        "plans/woodshed_plan_overhead.dxf": 3,
        "plans/woodshed_plan_support_beam.dxf": 2,
    },
}
SURPLUS = {name: count for files in EXCEPTIONS.values() for name, count in files.items()}


def gdal_count(path):
    """Return how many features GDAL reads before the end or an error, or 0 if it opens nothing."""
    command = ["ogrinfo", "-ro", "-so", str(path), "entities"]
    output = subprocess.run(command, capture_output=True, timeout=300).stdout
    found = re.search(rb"^Feature Count: (\d+)", output, re.MULTILINE)
    return int(found[1]) if found else 0


@needs_gdal
@pytest.mark.parametrize("source", [*OWN, *corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_gdal_reads_as_many_entities_as_from_ezdxfs_save(source, tmp_path):
    by_ezdxf = tmp_path / "by_ezdxf.dxf"
    try:
        ezdxf.readfile(source).saveas(by_ezdxf)
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        pytest.skip(f"plain ezdxf cannot save it: {error!r}")
    migrated = ocs.migrate(source, tmp_path / "migrated.dxf").target
    surplus = SURPLUS.get(f"{source.parent.name}/{source.name}", 0)
    assert gdal_count(migrated) - gdal_count(by_ezdxf) == surplus
