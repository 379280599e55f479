"""The one cache: bounded, safe to share between threads, and mindful of gaps."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

from owlrewrite.logic.gaps import Qualified, qualified

T = TypeVar("T")


class Cache(Generic[T]):
    """Keeps the values that were used last. The gaps of a value are reported each time that it is used."""

    def __init__(self, size: int = 256) -> None:
        self._size, self._lock = size, Lock()
        self._entries: OrderedDict[Hashable, Qualified[T]] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value under the key, computed if it is not there. Two threads may both compute it."""
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
        if entry is None:
            entry = qualified(compute)
            with self._lock:
                entry = self._entries.setdefault(key, entry)
                if len(self._entries) > self._size:
                    self._entries.popitem(last=False)
        return entry.use()
