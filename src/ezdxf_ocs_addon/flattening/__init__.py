"""A plain 2D copy for cutting. `flattener` runs these steps, and each has a module.

1. `selecting` picks the curves, `viewing` the side that they are seen from, `units` their scale,
   and `styles` their layers and colours.
2. `outlines` reduces them to lines and circular arcs in the xy plane.
3. `duplicates` finds what lies on something else. `contours` follows the rest from end to end,
   by the rules of `chaining`.
4. `arranging` makes entities of them, and `plain_writer` the file.
5. `plain_reader` reads its bytes back, and `verifying` compares them with the source.
6. `source_notes` and `copy_notes` word the `report`'s lines to check, and `preview` draws it.

The terms, from small to large:

- A *segment* is one line or circular arc. A *share* is a place on it, from 0 to 1.
- A *piece* is a part of one segment. A *stretch* is a part of one curve, over any segments.
- A *chain* is stretches that meet end to end. A *contour* is a chain that closes.
- An *operation* is a layer and a colour together, by which a cutter chooses what to do.
"""
