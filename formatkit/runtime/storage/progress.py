"""Tells whoever is watching how many bytes a write has done."""

from collections.abc import Callable
from contextvars import ContextVar

watcher: ContextVar[Callable[[int], object]] = ContextVar("watcher", default=lambda count: None)
