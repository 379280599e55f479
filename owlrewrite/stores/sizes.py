"""Counts that are remembered between queries. They only steer the order of joins, so an old one does no harm."""

from collections.abc import Callable
from time import monotonic

MOST_KEPT = 10_000
SECONDS_KEPT = 60.0


class RememberedSizes:
    """`Store.size`, from a function that counts. Of data that can change, counts are taken again now and then."""

    def __init__(self, count: Callable[[str, str | None], int], frozen: bool) -> None:
        self._count, self._frozen = count, frozen
        self._sizes: dict[tuple[str, str | None], int] = {}
        self._since = monotonic()

    def __call__(self, predicate: str | None, object: str | None = None) -> int | None:
        if predicate is None:
            return None
        if len(self._sizes) > MOST_KEPT or (not self._frozen and monotonic() - self._since > SECONDS_KEPT):
            self._sizes, self._since = {}, monotonic()
        if (size := self._sizes.get((predicate, object))) is None:
            size = self._sizes[predicate, object] = self._count(predicate, object)
        return size
