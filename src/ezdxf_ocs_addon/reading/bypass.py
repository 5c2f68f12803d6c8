"""Lets the package use ezdxf's loaders without the hooks of `register`, in one thread only."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

hooks_bypassed = ContextVar("hooks_bypassed", default=False)


@contextmanager
def plain_ezdxf() -> Iterator[None]:
    token = hooks_bypassed.set(True)
    try:
        yield
    finally:
        hooks_bypassed.reset(token)
