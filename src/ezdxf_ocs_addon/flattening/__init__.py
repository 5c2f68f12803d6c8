"""A plain 2D copy for cutting. `flattener` runs these steps, once `options` has checked the call.

1. `selecting` picks the curves to cut, by their layers and their `looks`.
2. `units` gives their scale and the tolerance, and `viewing` the side that they are seen from.
3. `styles` gives them layers and colours that the copy's version allows.
4. `joining` reduces them to lines and circular arcs, finds duplicates and contours among these,
   and arranges them as entities.
5. `plain_writer` writes the file.
6. `checking` reads its bytes back, and compares them with the source.
7. `source_notes` (with `spikes`) and `copy_notes` find what a person should check or know, and
   `report` puts the result into words.

On request, `preview` then draws the copy.

The terms, from small to large:

- A *segment* is one line or circular arc. Its parameter `t` runs from 0 to 1.
- A *piece* is a part of one segment. A *stretch* is a part of one curve, over any segments.
- A *chain* is stretches that meet end to end. A *contour* is a chain that closes.
- The *outlines* are all curves to cut, as segments in the copy's plane.
- An *operation* is a layer and a colour together, by which a cutter chooses what to do.
"""
