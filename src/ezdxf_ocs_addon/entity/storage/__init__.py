"""The points that ezdxf keeps outside `entity.dxf`, read and written as stored.

`access` is the machinery; each other module has the facts of one family of types.
"""
