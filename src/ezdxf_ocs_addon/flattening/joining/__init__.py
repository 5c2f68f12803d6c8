"""Turns loose curves into contours: drops duplicates, chains ends, and closes gaps."""
