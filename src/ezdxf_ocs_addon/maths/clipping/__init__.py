"""Cuts exact paths and filled regions at polygons. An arc stays an arc, and a spline a spline.

`cutting.clip` is the way in. Paths are split into pieces where they meet the edges near them
(`edge_index`), and each piece is tested for being shown (`boundaries`). `lines` joins the shown
pieces of plain paths again. `fills` adds the parts of the boundary that run over a filled region,
and `closing` links them with the region's own pieces into rings.
"""
