"""Changes to a loaded document: setting entities upright, exploding, and drawing by world points.

`flipping` has `upright`, and `mirroring` does its work. `exploding` has `explode`: `expansion`
and `placing` make the new entities, and `draw_order` and `deleting` swap them in. `world_layout`
adds entities by the world points that `world_input` has checked.
"""
