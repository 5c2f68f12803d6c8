"""One entity: the frame that each of its points is stored in, and its view in world coordinates.

A frame is the world coordinate system (WCS) or the entity's own object coordinate system (OCS),
whose z axis is its extrusion. Start with `frames`, the table of all entity types. `specs` says
what a row of it can hold, and `view` and `info` are what users see of it.
"""
