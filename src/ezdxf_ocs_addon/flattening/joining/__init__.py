"""Turns loose curves into contours: drops duplicates, chains ends, and closes gaps.

The steps, in order:

1. `outlines` reduces the curves to lines and circular arcs.
2. `overlaps` finds the segments that run along one another, and `duplicates` decides which parts
   of which curves that makes needless.
3. `ends` decides which ends of the rest meet, and `contours` follows them into chains. For ends
   that stay open, `gap_advice` finds the gap that would close them.
4. `arranging` lays the segments out as the copy's entities, and `gaps` makes their ends meet.

Two curves are of one *operation* if they have the same layer and colour, and so are cut alike.
Nothing is joined or dropped across operations.
"""
