"""Moved to `other_types`."""

from .other_types import FIT_POINTS as FIT_POINTS
