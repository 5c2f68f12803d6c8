"""Writes audits out for people and programs, with a module for each format.

Each format has a `render` that takes a `results.FileResult` for each file, and yields the output
in pieces. `totals` adds the files up for the formats that people read.
"""
