"""One question of the user's, for stores that keep something for just so long."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from owlrewrite.logic import gaps

_REQUEST: ContextVar[object | None] = ContextVar("request", default=None)


@contextmanager
def one_request() -> Iterator[None]:
    """Marks all that this thread asks of stores in the block as one request. An inner block joins the outer one."""
    token = _REQUEST.set(_REQUEST.get() or object())
    try:
        yield
    finally:
        _REQUEST.reset(token)


def current_request() -> object | None:
    """Something that stays the same for as long as one request lasts, and `None` outside any."""
    return _REQUEST.get()


@contextmanager
def collecting_gaps() -> Iterator[list[gaps.Gap]]:
    """Takes the gaps of the block, into a list."""
    with one_request(), gaps.collecting_gaps() as collected:
        yield (taken := list[gaps.Gap]())
        taken += collected.take()
