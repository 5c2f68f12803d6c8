"""Print the points of contour lines as CSV, with the heights that group 38 holds.

python examples/contours_to_csv.py examples/contours.dxf > contours.csv
"""

import csv
import sys

import ezdxf_ocs_addon as ocs

contours = ocs.readfile(sys.argv[1]).modelspace().query("POLYLINE LWPOLYLINE")

writer = csv.writer(sys.stdout, lineterminator="\n")
writer.writerow(["contour", "x", "y", "z"])
for number, curve in enumerate(ocs.wcs_curves(contours)):  # with arcs, and without a spline's frame
    writer.writerows([number, *point] for point in curve.points.tolist())
