"""Rewrites a file from its own records, and verifies the result against its bytes."""
