"""Reading and writing an entity's points as they are stored, with no change of frame.

Most points are attributes of `entity.dxf`. For each of the others, such as the vertices of a
polyline, there is a `Storage` here. `access` defines that class and the helpers for all types.
"""
