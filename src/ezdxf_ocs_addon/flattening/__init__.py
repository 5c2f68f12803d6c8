"""A plain 2D copy for cutting. `flattener` runs these steps, and each has a module.

1. `selecting` picks the curves, and `viewing` the side that they are seen from.
2. `reducing` turns them into `outlines`: lines and circular arcs in the xy plane.
3. `duplicates` finds what lies on something else, and `contours` follows the rest from end to end.
4. `arranging` makes entities of them, and `writing` the file.
5. `plain_reader` reads its bytes back, and `verifying` compares them with the source.

`notes` words what to check in the source, and `advice` what to check in the copy.
"""
