"""Compares the written file with its source: tag by tag, and point by point."""
