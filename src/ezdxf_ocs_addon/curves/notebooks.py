"""The picture of some curves that a notebook shows."""

from .svg import plan_as_svg

__all__ = ["plan_as_svg"]
