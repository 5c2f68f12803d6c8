"""Block references: the walk through them, where they place their blocks, and what is inherited.

Read `tree` first, which finds what contains what. `sizes` counts what that would expand to,
`cells` places each container in the block around it, and `instances` places them in the world.
"""
