"""Changes to a loaded document: setting entities upright, exploding, and drawing by world points.

`flipping` has `upright`: `soundness` checks an entity's numbers, and `mirroring` restates them.

`exploding` has `explode`: `expansion` and `placing` make the new entities, and `draw_order` and
`deleting` swap them in. `pointer_index` finds what points at a reference, and `pointers` clears it.

`world_layout` adds entities by the world points that `world_input` has checked.
"""
