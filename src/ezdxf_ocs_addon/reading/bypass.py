"""See `hooks`."""

from .hooks import plain_ezdxf

__all__ = ["plain_ezdxf"]
