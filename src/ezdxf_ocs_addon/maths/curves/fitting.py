"""The former name of `interpolation`."""

from .interpolation import cubic_through as cubic_through
