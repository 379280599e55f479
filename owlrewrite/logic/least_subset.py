"""QuickXplain: a least subset that suffices, by repeated halving."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")

MOST_TESTS = 600
"""After this many tests, what is left is kept: it suffices, but may not be least."""


def least(items: Sequence[T], suffices: Callable[[Sequence[T]], bool]) -> list[T]:
    """Finds a part of the items that suffices, of which none can be spared. All of them must suffice."""
    tests = iter(range(MOST_TESTS))

    def needed(kept: list[T], rest: Sequence[T], *, changed: bool) -> list[T]:
        if next(tests, None) is None:
            return list(rest)
        if changed and suffices(kept):
            return []
        if len(rest) <= 1:
            return list(rest)
        first, second = list(rest[: len(rest) // 2]), rest[len(rest) // 2 :]
        from_second = needed(kept + first, second, changed=True)
        return needed(kept + from_second, first, changed=bool(from_second)) + from_second

    return needed([], items, changed=True)
