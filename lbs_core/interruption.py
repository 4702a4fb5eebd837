"""A way to stop work that has no progress of its own to report, such as a single fit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None] | None] = ContextVar("interruption", default=None)


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` at every checkpoint in this thread. Whatever it raises stops the work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def checkpoint() -> None:
    """Mark a place in a long loop where the work may be stopped."""
    if check := _check.get():
        check()
