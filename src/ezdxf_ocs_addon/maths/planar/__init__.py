"""Geometry in the xy plane, for many items at once.

- `segments`: lines and circular arcs, and the points on them.
- `nearby`: the spatial index, which finds what lies near what.
- `regions`: whether a point is inside an area, or on its edge.
- `rings`: which closed paths are shells, and which are their holes.
- `chains`: following curves from end to end.
"""
