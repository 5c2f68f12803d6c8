"""What each type of entity draws, as exact paths of lines, conic arcs and spline pieces.

A *drawer* is a function from many entities of one type to their `EntityPaths`. It works in the
frame that they store their points in. Start with `table`: it lists the drawer of each type, and
takes their results into the world.
"""
