"""Write a drawing's modelspace to a GeoPackage, at its place on the map.

python examples/to_geopackage.py examples/site.dxf site.gpkg
python examples/to_geopackage.py examples/contours.dxf contours.gpkg EPSG:25832

There is a table for each kind of geometry, and one of the block references with their attributes.
The column `reference` joins them. Give the coordinate system if the drawing does not name it.
An earlier file of the same name is replaced.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import geopandas
import pyproj

import ezdxf_ocs_addon as ocs

# Without these, a column that is partly or wholly empty would change its type.
NUMBERS = {"reference": "Int64", "height": "float64", "rotation": "float64"}


def main(source: str, target: str, crs: str | None = None) -> None:
    if Path(target).suffix.lower() != ".gpkg":
        sys.exit(f"{target}: the name of a GeoPackage ends in .gpkg")
    doc = ocs.readfile(source)
    curves, references = ocs.wcs_curves(doc.modelspace()), ocs.wcs_references(doc.modelspace())
    if not curves and not references:
        sys.exit(f"{source}: the modelspace draws nothing")

    if geo := location(doc, crs):
        curves, references = curves.transformed(geo.matrix), references.transformed(geo.matrix)
        crs = geo.crs or crs
    if crs is None:
        print(f"{source} has no EPSG code: give one, or a GIS cannot place it", file=sys.stderr)
        warnings.filterwarnings("ignore", "'crs' was not provided")  # it would come for each table

    tables = {}
    if curves:
        shapes = as_frame(curves, crs)
        tables.update(iter(shapes.groupby(shapes.geom_type)))
    if references:
        tables["references"] = with_attribute_columns(as_frame(references, crs))

    # GDAL would add to an existing file and keep its other tables. Older programs know only 1.2.
    with tempfile.TemporaryDirectory(dir=Path(target).parent) as folder:
        fresh = Path(folder, "new.gpkg")
        for name, table in tables.items():
            table.to_file(fresh, layer=name, driver="GPKG", index=False, VERSION="1.2")
            print(f"{len(table)} {name}")
        fresh.replace(target)


def location(doc, crs):
    try:
        geo = ocs.georeference(doc)
    except ocs.GeometryError as error:
        if crs is None:
            sys.exit(f"{error}. If its coordinates are the map's already, give their EPSG code.")
        print(f"{error}. Its coordinates are taken to be in {crs}.", file=sys.stderr)
        return None
    if geo and geo.crs and crs and pyproj.CRS(crs) != pyproj.CRS(geo.crs):
        sys.exit(f"{doc.filename} is located in {geo.crs}, not in {crs}")
    return geo


def as_frame(features, crs):
    frame = geopandas.GeoDataFrame.from_features(features, crs=crs)
    frame["blocks"] = frame["blocks"].str.join(" > ")  # a GeoPackage has no lists
    return frame.astype({name: kind for name, kind in NUMBERS.items() if name in frame})


def with_attribute_columns(frame):
    attribs = frame.pop("attribs")
    taken = {"", "fid", "geom", *frame.columns}
    for tag in dict.fromkeys(tag for each in attribs for tag in each):
        column = tag
        while column.lower() in taken:  # a GeoPackage ignores case, and NAME is a common tag
            column += "_"
        taken.add(column.lower())
        frame[column] = [each.get(tag) for each in attribs]
    return frame


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (ocs.OCSError, OSError, pyproj.exceptions.CRSError) as error:
        sys.exit(str(error))
