"""Turns loose curves into contours: drops duplicates, chains ends, and closes gaps.

The steps, in order:

1. `outlines` reduces the curves to lines and circular arcs.
2. `overlaps` finds the segments that run along one another, and `duplicates` decides which parts
   of which curves that makes needless. `covering` sees that something stays in their place.
3. `ends` decides which ends of the rest meet, and `contours` follows them into chains.
4. `arranging` lays the segments out as the copy's entities, and `gaps` makes their ends meet.

For ends that stay open, `gap_advice` looks for a gap that is safe to close, and `skip_advice` for
curves that are safe to leave out. Both try their advice before they give it.

Two curves are of one *operation* if they have the same layer and colour, and so are cut alike.
Nothing is joined or dropped across operations.
"""
