"""What each type of entity draws, as exact paths. `table` lists the types.

A drawer takes many entities of one type. It works in the frame that they store their points in.
"""
