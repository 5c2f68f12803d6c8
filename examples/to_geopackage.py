"""Write a drawing's modelspace to a GeoPackage, with a table for each kind of geometry.

python examples/to_geopackage.py examples/contours.dxf contours.gpkg EPSG:25832
"""

import sys

import geopandas

import ezdxf_ocs_addon as ocs


def main(source: str, target: str, crs: str | None = None) -> None:
    curves = ocs.wcs_curves(ocs.readfile(source).modelspace())
    if not curves:
        sys.exit(f"{source}: the modelspace draws nothing")
    frame = geopandas.GeoDataFrame.from_features(curves, crs=crs)
    frame["blocks"] = frame["blocks"].str.join(" > ")  # a GeoPackage has no lists
    for kind, features in frame.groupby(frame.geom_type):
        features.to_file(target, layer=kind, driver="GPKG")
        print(f"{len(features)} {kind}")


if __name__ == "__main__":
    main(*sys.argv[1:])
