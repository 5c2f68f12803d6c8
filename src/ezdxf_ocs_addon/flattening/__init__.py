"""A plain 2D copy for cutting: select the geometry, reduce it, write it, and verify the file.

`flattener` runs the steps; each has a module.
"""
