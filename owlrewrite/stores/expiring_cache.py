"""What is remembered about data that can change, where an old value loses no answer."""

from collections.abc import Callable, Hashable
from time import monotonic

from owlrewrite.logic.cache import Cache, T

MOST_SIZES_KEPT = 10_000
SECONDS_KEPT = 60.0


class ExpiringCache(Cache[T]):
    """A cache whose values are computed again after at most `SECONDS_KEPT`."""

    def __init__(self, size: int = 256) -> None:
        super().__init__(size)
        self._start = monotonic()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        return super().get((key, (monotonic() - self._start) // SECONDS_KEPT), compute)
