"""Dimensions in any plane: what they measure, and a new picture of them.

Start with `measuring`. `rendering` has ezdxf draw a level stand-in, whose settings `styles` gives.
"""
