import pytest
from ezdxf.entities import DXFGraphic, factory
from ezdxf.lldxf.types import POINT_CODES
from helpers import DOWN, assert_close, dxf, load

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.entity.frames import TABLE

GRAPHIC = sorted(
    name
    for name, cls in factory.ENTITY_CLASSES.items()
    if issubclass(cls, DXFGraphic) or "layer" in cls.DXFATTRIBS
)


@pytest.mark.parametrize("dxftype", GRAPHIC)
def test_the_table_accounts_for_ezdxfs_registry(dxftype):
    spec, definitions = TABLE[dxftype], factory.cls(dxftype).DXFATTRIBS
    in_ezdxf = {name for name, attrib in definitions._attribs.items() if attrib.code in POINT_CODES}
    accounted = {*spec.by_name, *spec.not_spatial, "extrusion", spec.extrusion}
    if spec.elevation_code == 10:
        accounted.add("elevation")
    assert in_ezdxf <= accounted
    assert {field.name for field in spec.fields if not field.storage} <= in_ezdxf


@pytest.mark.filterwarnings("ignore:.*belongs to no POLYLINE")
@pytest.mark.parametrize("dxftype", GRAPHIC)
def test_a_blank_entity_of_each_type_can_be_viewed(dxftype):
    entity = factory.new(dxftype)
    view = ocs.wcs(entity)
    methods = ["points", "render"] if dxftype.endswith("DIMENSION") else ["points"]
    assert set(dir(view)) == {*ocs.ocs_info(entity).frames, *TABLE[dxftype].derived, *methods}
    # A blank angle has no measurement, and says so.
    assert all(hasattr(view, name) for name in dir(view) if name != "measurement")
    assert dxftype in repr(view)
    assert view.points().shape[1] == 3


def test_polylines_and_vertices_go_by_flags_and_parent(msp):
    flat = msp.add_polyline2d([(1, 2)], dxfattribs=DOWN)
    spatial = msp.add_polyline3d([(1, 2, 3)], dxfattribs=DOWN)
    spatial.vertices[0].dxf.flags = 0
    kinds = [ocs.classify(entity) for entity in (flat, flat[0], spatial, spatial[0], flat.seqend)]
    assert kinds == ["OCS", "OCS", "WCS", "WCS", "NONE"]
    assert ocs.ocs_info(spatial).orientation is ocs.Orientation.ALIGNED


def test_face_records_are_not_points(msp):
    polyface = msp.add_polyface()
    polyface.append_face([(1, 0, 0), (2, 0, 0), (2, 1, 0)])
    assert_close(ocs.wcs(polyface).points(), [(1, 0, 0), (2, 0, 0), (2, 1, 0)])
    assert ocs.wcs(polyface.vertices[-1]).points().shape == (0, 3)


@pytest.mark.parametrize(
    ("dimtype", "further"),
    [
        (0, [3, 4]),
        (33, [3, 4]),
        (2, [3, 4, 5, -6]),
        (3, [5]),
        (4, [5]),
        (5, [3, 4, 5]),
        (70, [3, 4]),
    ],
)
def test_dimension_points_go_by_type(dimtype, further):
    names = ["defpoint", "text_midpoint", "defpoint2", "defpoint3", "defpoint4", "defpoint5"]
    stored = {name: (x, 0, 0) for x, name in enumerate(names, 1)}
    dimension = factory.new("DIMENSION", {"dimtype": dimtype, **stored, **DOWN})
    assert ocs.wcs(dimension).points()[:, 0].tolist() == [1, -2, *further]


def test_unknown_types_are_not_guessed():
    (entity,) = load(dxf("0 GADGET 8 0 10 1 20 2")).modelspace()
    assert ocs.classify(entity) is ocs.Kind.UNKNOWN


def test_info(msp):
    polyline = msp.add_polyline2d([(1, 2)], dxfattribs={"extrusion": (2, 0, 0)})
    polyline.dxf.elevation = (0, 0, 5)
    info = ocs.ocs_info(polyline[0])
    assert (info.extrusion, info.orientation, info.elevation) == ((1, 0, 0), "TILTED", 5)
    assert info.ocs.to_wcs((1, 2, 5)) == (5, 1, 2)
    assert info.frames == {"location": ocs.Kind.OCS}
    with pytest.raises(AttributeError):
        info.elevation = 1

    line = ocs.ocs_info(msp.add_line((0, 0, 4), (1, 1, 4), DOWN))
    assert (line.orientation, line.elevation, line.legacy_elevation) == ("FLIPPED", None, None)
    assert line.ocs.to_wcs((1, 2, 3)) == (1, 2, 3)


@pytest.mark.parametrize("z", ["0", "nan", "inf"])
def test_an_invalid_extrusion_is_read_as_up_with_a_warning(z):
    entities = load(dxf(f"0 CIRCLE 10 1 20 2 40 1 210 0 220 0 230 {z}")).modelspace()
    for read in (lambda: ocs.wcs(entities[0]).points(), lambda: ocs.wcs_points(entities)):
        with pytest.warns(ocs.OCSWarning, match=r"\+Z") as caught:
            assert_close(read(), [(1, 2, 0)])
        assert caught[0].filename == __file__
