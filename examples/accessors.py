"""Accessors in an ordinary ezdxf script: print where the holes of a drawing really are.

python examples/accessors.py examples/plate_r10.dxf
"""

import sys

import ezdxf

import ezdxf_ocs_addon as ocs

ocs.register()
doc = ezdxf.readfile(sys.argv[1])
for hole in doc.modelspace().query("CIRCLE"):
    print(f"{hole.ocs_info().orientation}: stored {hole.dxf.center}, world {hole.wcs().center}")
