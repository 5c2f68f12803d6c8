"""Makes the entities that show one entity of a block at its place in the world.

ezdxf's `transform` takes shear for a turn wherever two axes keep equal lengths, so each family
of types is mapped here. Start at `table`, which has the steps that all types share, and names the
placer of each. A placer takes an `EntityToPlace` (see `placement`) and returns the new entities:
the moved copy, or others in its stead, such as an ELLIPSE for a stretched CIRCLE. Where these
cannot be exact, it adds a note to the entity's `flaws`.
"""
