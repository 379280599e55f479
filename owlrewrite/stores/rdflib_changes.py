"""Tells whether an rdflib graph has changed, without reading it.

rdflib's memory store announces each addition, and a change without an addition makes the graph smaller. Other stores
and subclasses promise neither.
"""

from functools import partial
from typing import Any

import rdflib
from rdflib.plugins.stores.memory import Memory
from rdflib.store import StoreCreatedEvent, TripleAddedEvent, TripleRemovedEvent


class _Counter:
    """Counts a store's events. In a copy or a pickle of the store it is a function that does nothing."""

    count = 0

    def __call__(self, event: object) -> None:
        self.count += 1

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (id,)


def version_of(graph: Any) -> object | None:
    """A value that is new whenever the graph has changed, or `None` if there is no telling."""
    store = graph.store
    if type(store) is not Memory or type(graph) not in (rdflib.Graph, rdflib.Dataset):
        return None
    counter, own = _counter_of(store.dispatcher), graph
    if isinstance(graph, rdflib.Dataset):
        own = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
    return counter, counter.count, len(store), own.identifier, len(own), graph.default_union


def _counter_of(dispatcher: Any) -> _Counter:
    """One counter serves a store for good. It takes every event, since rdflib refuses one that nobody takes."""
    for handler in (dispatcher.get_map() or {}).get(TripleAddedEvent, ()):
        if isinstance(handler, _Counter):
            return handler
    counter = _Counter()
    for event in (TripleAddedEvent, TripleRemovedEvent, StoreCreatedEvent):
        dispatcher.subscribe(event, counter)
    return counter
