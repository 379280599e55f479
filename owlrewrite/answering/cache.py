"""Keeps what was compiled for as long as the store has facts for the same predicates."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable
from threading import Lock
from typing import Generic, TypeVar

from owlrewrite.logic.rules import Predicate
from owlrewrite.rewriting.horn import Presence

T = TypeVar("T")
_MOST_KEPT = 256


class PlanCache(Generic[T]):
    """Plans leave out the predicates that have no facts. Unless the data is frozen, each use asks about them again."""

    def __init__(self, present: Presence, *, frozen: bool) -> None:
        self._present, self._frozen, self._lock = present, frozen, Lock()
        self._entries: OrderedDict[Hashable, tuple[T, set[Predicate], set[Predicate]]] = OrderedDict()

    def get(self, key: Hashable, build: Callable[[Presence], tuple[T, bool]]) -> T:
        """`build` returns the value, and whether it read more of the data than which predicates are present."""
        with self._lock:
            entry = self._entries.get(key)
            if entry:
                self._entries.move_to_end(key)
        if entry and (self._frozen or set(self._present(entry[1])) == entry[2]):
            return entry[0]
        asked, found = set[Predicate](), set[Predicate]()

        def present(predicates: Collection[Predicate]) -> Collection[Predicate]:
            if new := set(predicates) - asked:
                asked.update(new)
                found.update(self._present(new))
            return found.intersection(predicates)

        value, read_data = build(present)
        with self._lock:
            if self._frozen or not read_data:
                self._entries[key] = value, asked, found
            if len(self._entries) > _MOST_KEPT:
                self._entries.popitem(last=False)
        return value
