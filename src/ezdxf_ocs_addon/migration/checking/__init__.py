"""Compares the written file with its source: tag by tag, and point by point.

`tags` reads the bytes of both files, with `pairing`, `groups`, `judging` and `counts` as its steps.
`places` opens the written file with plain ezdxf, and compares `world_curves` where an entity was
changed. What differs is either counted in `losses`, or raised as a `MismatchError`.
"""
