"""Cuts exact paths and filled regions at polygons. An arc stays an arc, and a spline a spline.

`cutting.clip` is the way in. Paths are split where they meet a boundary (`boundaries`, `pieces`),
and one point of each piece tells whether it is shown (`regions`). `lines` joins the shown pieces
again. `fills` adds the stretches of the boundary that run over a filled region, and `chaining`
closes them all into rings.
"""
