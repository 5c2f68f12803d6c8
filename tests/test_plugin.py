import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import ezdxf
import pytest
from ezdxf.addons import iterdxf
from ezdxf.document import Drawing
from ezdxf.entities import Circle, DXFEntity, DXFGraphic, Polyline, factory
from ezdxf.graphicsfactory import CreatorInterface
from helpers import CASES, EXAMPLE, dxf, saved

import ezdxf_ocs_addon as ocs


def state():
    owners = (DXFEntity, DXFGraphic, Polyline, Drawing, CreatorInterface, factory, iterdxf)
    return [dict(vars(owner)) for owner in owners]


def test_accessors_reach_loaded_entities_and_unregister_restores_ezdxf(msp):
    circle, before, own_ocs = msp.add_circle((1, 2), 1), state(), DXFGraphic.ocs
    ocs.register()
    ocs.register()
    assert (circle.wcs().center, circle.ocs_info().kind) == ((1, 2, 0), "OCS")
    assert msp.wcs().add_circle((1, 2, 3), 1, normal=(0, 0, -1)).dxf.center == (-1, 2, -3)
    assert DXFGraphic.ocs is own_ocs
    ocs.unregister()
    assert state() == before


def test_readfile_changes_no_global_state():
    before = state()
    ocs.readfile(EXAMPLE)
    assert state() == before


def test_a_with_block_leaves_things_as_they_were():
    with pytest.raises(KeyError), ocs.registered():
        raise KeyError
    assert not hasattr(Circle, "wcs")
    ocs.register()
    with ocs.registered():
        pass
    assert hasattr(Circle, "wcs")


def test_the_first_of_two_overlapping_blocks_to_end_leaves_the_other_registered():
    first, second = ocs.registered(), ocs.registered()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(first.__enter__).result()
        with second:
            thread.submit(first.__exit__, None, None, None).result()
            assert hasattr(Circle, "wcs")
    assert not hasattr(Circle, "wcs")


def test_someone_elses_attribute_is_not_overwritten(monkeypatch):
    monkeypatch.setattr(Circle, "ocs_info", "theirs", raising=False)
    before = state()
    with pytest.raises(ocs.OCSError, match=r"Circle\.ocs_info already exists"):
        ocs.register()
    assert state() == before


def streamed(path, types=None):
    with open(path, "rb") as stream:
        yield next(iterdxf.single_pass_modelspace(stream, types))
    yield next(iterdxf.modelspace(path, types))
    source = iterdxf.opendxf(path)
    yield next(source.modelspace(types))
    source.close()


@pytest.mark.parametrize(("version", "z"), [("AC1009", 7), ("AC1015", 0)])
def test_iterdxf_knows_the_version_of_an_entity_with_markers(version, z, tmp_path):
    point = "0 POINT 100 AcDbEntity 8 0 100 AcDbPoint 38 7 10 1 20 2 "
    path = saved(
        tmp_path,
        dxf(point * 3, version).replace(b"0\nEOF", b"0\nSECTION\n2\nOBJECTS\n0\nENDSEC\n0\nEOF"),
    )
    with ocs.registered():
        assert [entity.dxf.location.z for entity in streamed(path)] == [z, z, z]


def test_iterdxf_finds_a_3dline_among_the_lines(tmp_path):
    path = saved(tmp_path, dxf("0 3DLINE 10 1 20 2 11 3 21 4 31 5 " * 3))
    with ocs.registered():
        assert [entity.dxf.end for entity in streamed(path, ["LINE"])] == [(3, 4, 5)] * 3


@pytest.mark.parametrize("flags", [0, 8])
def test_a_single_pass_settles_a_final_polyline(flags):
    data = dxf(f"0 POLYLINE 66 1 70 {flags} 38 7 0 VERTEX 10 1 20 2 0 SEQEND")
    with ocs.registered():
        (polyline,) = iterdxf.single_pass_modelspace(io.BytesIO(data))
    assert polyline[0].dxf.location == (1, 2, 7)


def test_a_release_2_file_can_be_saved(tmp_path):
    with ocs.registered():
        ezdxf.read(io.StringIO(dxf("0 POINT 38 7 10 1 20 2", "AC2.10").decode())).saveas(
            tmp_path / "a"
        )
    assert ezdxf.readfile(tmp_path / "a").modelspace()[0].dxf.location == (1, 2, 7)


def test_only_ezdxfs_loader_warns_of_an_array():
    with ocs.registered():
        assert len(ocs.readfile(CASES / "files/repeat.dxf").modelspace()) == 4
        with pytest.warns(ocs.OCSWarning, match="REPEAT"):
            ezdxf.readfile(CASES / "files/repeat.dxf")


def test_importing_patches_nothing_and_loads_nothing_of_the_command():
    script = (
        "import sys, ezdxf; before = set(sys.modules); import ezdxf_ocs_addon; "
        "assert not hasattr(ezdxf.entities.Line, 'wcs'); print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    unwanted = ("tqdm", "jinja2", "argparse", "multiprocessing", "addon.cli", "_format", ".svg")
    assert "ezdxf_ocs_addon" in loaded
    assert [name for name in loaded if any(part in name for part in unwanted)] == []


def test_an_attribute_in_the_order_of_the_reference_keeps_its_plane():
    with ocs.registered():
        (insert,) = ezdxf.readfile(CASES / "forms/attribute_reference_order.dxf").query("INSERT")
        assert insert.attribs[0].wcs().insert == (-3, 4, 0)


def test_registering_and_reading_with_the_hooks_loads_few_modules():
    script = [
        "import sys, ezdxf, ezdxf_ocs_addon as ocs",
        "ocs.register()",
        f"ezdxf.readfile({str(EXAMPLE)!r}).modelspace()[0].wcs().points()",
        "print(sum(name.startswith('ezdxf_ocs_addon') for name in sys.modules))",
    ]
    assert int(subprocess.check_output([sys.executable, "-c", "\n".join(script)])) <= 70


def test_a_layouts_accessor_is_the_public_function(msp):
    with ocs.registered():
        assert type(msp).wcs is ocs.wcs_layout
        assert msp.wcs.__doc__ == ocs.wcs_layout.__doc__
