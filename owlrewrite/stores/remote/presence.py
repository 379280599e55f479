"""Which classes and properties a remote store has facts for."""

from collections.abc import Collection, Sequence

from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import read_term
from owlrewrite.stores.expiring_cache import ExpiringCache
from owlrewrite.stores.remote.client import Client
from owlrewrite.stores.remote.response_parser import is_iri

MOST_PROBED = 60
"""Up to so many names, each gets a subquery that stops at its first triple."""
MOST_LISTED = 5_000
"""Past so many, the whole vocabulary is read."""

_TRIPLES = {1: "?s a {}", 2: "?s {} ?o"}


class RemoteVocabulary:
    """Asks which names have facts. Presence is believed for a while, which loses no answer; absence never is."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._seen = ExpiringCache[set[Predicate]](1)

    def whole(self) -> frozenset[Predicate]:
        return frozenset().union(*(self._names(arity, self._anywhere(arity, "?c0")) for arity in _TRIPLES))

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        seen = self._seen.get(None, set)
        unseen = {predicate for predicate in predicates if predicate.storable and predicate not in seen}
        asked = sorted(predicate for predicate in unseen if is_iri(predicate.name))
        found = self._probed(asked) if len(asked) <= MOST_PROBED else self._listed(asked)
        seen.update(found, unseen.difference(asked))
        return frozenset(predicate for predicate in predicates if predicate in seen)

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
