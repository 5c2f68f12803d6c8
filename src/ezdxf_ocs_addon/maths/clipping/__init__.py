"""Cuts exact paths and filled regions at polygons. An arc stays an arc, and a spline a spline."""
