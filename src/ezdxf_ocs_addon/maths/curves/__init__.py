"""Exact curves in space, in bulk: paths of lines, conic arcs and Bézier segments."""
