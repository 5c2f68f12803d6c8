"""Print the vertices of contour lines as CSV, with the heights that group 38 holds.

python examples/contours_to_csv.py examples/contours.dxf > contours.csv
"""

import csv
import sys

import ezdxf_ocs_addon as ocs

contours = ocs.readfile(sys.argv[1]).modelspace().query("POLYLINE LWPOLYLINE")
points, index = ocs.wcs_points(contours, return_index=True)

writer = csv.writer(sys.stdout, lineterminator="\n")
writer.writerow(["contour", "x", "y", "z"])
for contour, point in zip(index.tolist(), points.tolist(), strict=True):
    writer.writerow([contour, *point])
