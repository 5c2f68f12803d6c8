"""The audit: `rules` judge, `auditor` applies them, `report` holds the result.

The `*_format` modules and `plan` serve the command alone, and are not imported here.
"""
