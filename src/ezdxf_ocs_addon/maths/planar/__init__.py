"""Geometry in the xy plane: lines and arcs, what is near what, regions, rings and chains."""
