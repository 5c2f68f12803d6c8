"""Rewrites a file from its own records, and verifies the result against its bytes.

`migrator` has the stages. They edit the source's text in `records`, by `repairs` and `tables` and,
if the version changes, by `converting`. `checking` then compares the written file with the source.
"""
