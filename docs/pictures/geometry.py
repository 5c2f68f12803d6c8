"""Build examples/site.dxf, and the pictures of the guide to world geometry.

python docs/pictures/geometry.py
"""

from pathlib import Path

import ezdxf
import geopandas
import matplotlib.pyplot as plt
import pyproj

import ezdxf_ocs_addon as ocs

HERE = Path(__file__).parent
SITE = HERE.parents[1] / "examples" / "site.dxf"
TREES = [("Oak", 18, (10, 10)), ("Lime", 12, (22, 30)), ("Birch", 9, (72, 10))]


def in_mm(*points):
    """The plan is laid out in metres below. A third number is a bulge."""
    return [(1000 * x, 1000 * y, *bulge) for x, y, *bulge in points]


def build_site():
    ezdxf.options.write_fixed_meta_data_for_testing = True  # no date, and no random ids
    doc = ezdxf.new("R2010", units=ezdxf.units.MM)
    msp = doc.modelspace()
    for name, rgb in (
        ("LAWN", (200, 228, 176)),
        ("TREES", (30, 110, 50)),
        ("POND", (40, 110, 200)),
    ):
        doc.layers.add(name).rgb = rgb

    border, pond = (
        in_mm((0, 0), (80, 0), (80, 40), (0, 40)),
        in_mm((40, 14, 0), (56, 14, 1), (56, 26, 0), (40, 26, 1)),
    )
    lawn = msp.add_hatch(ezdxf.const.BYLAYER, {"layer": "LAWN", "hatch_style": 0})
    lawn.paths.add_polyline_path(border)
    lawn.paths.add_polyline_path(pond, flags=0)
    msp.add_lwpolyline(border, close=True)
    msp.add_lwpolyline(pond, format="xyb", close=True, dxfattribs={"layer": "POND"})

    tree = doc.blocks.new("TREE")
    tree.add_circle((0, 0), 4000)
    tree.add_attdef("SPECIES", (-3500, 5000), height=2000)
    tree.add_attdef("HEIGHT", (0, 0), height=2000).is_invisible = True
    for species, height, place in TREES:
        reference = msp.add_blockref("TREE", *in_mm(place), {"layer": "TREES"})
        reference.add_auto_attribs({"SPECIES": species, "HEIGHT": str(height)})

    # The origin is in Greenwich Park. North is 30 degrees to the right of the drawing's y axis.
    msp.new_geodata().setup_local_grid(
        design_point=(0, 0),
        reference_point=(539_000, 177_150, 45),
        north_direction=ezdxf.math.Vec2.from_deg_angle(60),
        crs=pyproj.CRS("EPSG:27700").to_wkt("WKT1_GDAL"),
    )
    doc.saveas(SITE)


def draw(curves, name, labels):
    frame = geopandas.GeoDataFrame.from_features(curves)
    figure, axes = plt.subplots(figsize=(6, 4.8 if "map" in name else 3.4), layout="constrained")
    shapes, texts = frame[frame.text.isna()], frame[frame.text.notna()]
    shapes.plot(ax=axes, color=shapes["color"])
    for text in texts.itertuples():
        place = text.geometry.x, text.geometry.y
        axes.text(
            *place, text.text, color=text.color, rotation=text.rotation, rotation_mode="anchor"
        )
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.ticklabel_format(useOffset=False, style="plain")
    figure.savefig(HERE / name, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    build_site()
    site = ocs.readfile(SITE)
    drawn, geo = ocs.wcs_curves(site.modelspace()), ocs.georeference(site)
    draw(drawn, "site-as-drawn.png", ("x (mm)", "y (mm)"))
    draw(drawn.transformed(geo.matrix), "site-on-the-map.png", ("Easting (m)", "Northing (m)"))
