"""A handful of triples as a store: the frozen body of a query, or the facts of an explanation."""

from collections.abc import Iterable, Sequence

from owlrewrite.evaluation.triple_source import AnyOf
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Triple
from owlrewrite.plan.inline_facts import Facts
from owlrewrite.stores.store import Store


class MemoryStore(Store):
    """Holds triples in Python, and has no named graphs."""

    frozen = True
    probe_cost = 1.0

    def __init__(self, triples: Iterable[Triple]) -> None:
        self._facts = Facts(triples)

    def vocabulary(self) -> frozenset[Predicate]:
        return self._facts.vocabulary

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterable[Triple]:
        return self._facts.match(subjects, predicate, objects)

    def graph_names(self) -> Sequence[str]:
        return ()

    def view(self, graphs: Sequence[str]) -> Store:
        return MemoryStore(())
