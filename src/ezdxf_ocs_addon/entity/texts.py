"""Moved to `derived`."""

from .derived import baseline as baseline
from .derived import is_justified as is_justified
from .derived import is_stretched as is_stretched
from .derived import reading_direction as reading_direction
