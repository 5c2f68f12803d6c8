"""One entity: the frame that each point is stored in, and its view in world coordinates.

`frames` is the table of types; the other modules read it.
"""
