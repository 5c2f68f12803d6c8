"""The audit: `rules` judge, `auditor` applies them, `report` holds the result, `plan` draws it."""
