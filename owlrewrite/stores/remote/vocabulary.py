"""Which classes and properties a remote store has facts for."""

from collections.abc import Collection, Sequence
from time import monotonic

from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import read_term
from owlrewrite.stores.remote.client import Client
from owlrewrite.stores.remote.results import is_iri
from owlrewrite.stores.sizes import SECONDS_KEPT

MOST_PROBED = 60
"""Up to so many names, each gets a subquery that stops at its first triple."""
MOST_LISTED = 5_000
"""Past so many, the whole vocabulary is read."""

_TRIPLES = {1: "?s a {}", 2: "?s {} ?o"}


class RemoteVocabulary:
    """That a name is present is believed for a while, which loses no answer. That it is absent is asked each time."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._seen: frozenset[Predicate] = frozenset()
        self._since = monotonic()

    def whole(self) -> frozenset[Predicate]:
        return frozenset().union(*(self._names(arity, self._anywhere(arity, "?c0")) for arity in _TRIPLES))

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        if monotonic() - self._since > SECONDS_KEPT:
            self._seen, self._since = frozenset(), monotonic()
        seen = self._seen
        unseen = {predicate for predicate in predicates if predicate.storable} - seen
        asked = sorted(predicate for predicate in unseen if is_iri(predicate.name))
        found = self._probed(asked) if len(asked) <= MOST_PROBED else self._listed(asked)
        self._seen = seen = seen.union(found, unseen.difference(asked))
        return seen.intersection(predicates)

    def _probed(self, asked: Sequence[Predicate]) -> Collection[Predicate]:
        if not asked:
            return ()
        arms = (
            f'{{ SELECT ("{index}" AS ?c0) WHERE {{ {self._anywhere(arity, name)} }} LIMIT 1 }}'
            for index, (name, arity) in enumerate(asked)
        )
        rows = set(self._client.rows(f"SELECT DISTINCT ?c0 WHERE {{ {' UNION '.join(arms)} }}", 1, ()))
        return [predicate for index, predicate in enumerate(asked) if (f'"{index}"',) in rows]

    def _listed(self, asked: Sequence[Predicate]) -> Collection[Predicate]:
        if len(asked) > MOST_LISTED:
            return self.whole()
        server, found = self._client.server, set[Predicate]()
        for arity in _TRIPLES:
            for names in server.batches([predicate.name for predicate in asked if predicate.arity == arity]):
                found |= self._names(arity, server.one_of("?c0", names, self._anywhere(arity, "?c0")))
        return found

    def _anywhere(self, arity: int, name: str) -> str:
        triple = _TRIPLES[arity].format(name)
        if self._client.server.default_graph_is_union:
            return triple
        return f"{{ {triple} }} UNION {{ GRAPH ?g {{ {triple} }} }}"

    def _names(self, arity: int, where: str) -> set[Predicate]:
        rows = self._client.rows(f"SELECT DISTINCT ?c0 WHERE {{ {where} }}", 1, ())
        return {Predicate(read_term(name), arity) for (name,) in rows if name[0] == "<"}
