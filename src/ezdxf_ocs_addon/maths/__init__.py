"""Geometry on arrays and numbers. Nothing here knows an entity."""
