"""Makes the entities that show a block's entity at one place in the world.

ezdxf's `transform` takes shear for a turn wherever two axes keep equal lengths, so each family
of types is mapped here. `table` lists them.
"""
