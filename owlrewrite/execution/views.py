"""Stores that show another store differently. They only match triples, so plans over them are solved in Python."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, islice

from owlrewrite.evaluation.triple_source import AnyOf
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Triple
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.inline_facts import Facts
from owlrewrite.stores.store import Store


class _View(Store):
    def __init__(self, base: Store) -> None:
        self._base = base
        self.frozen, self.probe_cost, self.canonicalises = base.frozen, base.probe_cost, base.canonicalises

    def vocabulary(self) -> frozenset[Predicate]:
        return self._base.vocabulary()

    def size(self, predicate: str | None, object: str | None = None) -> int | None:
        return self._base.size(predicate, object)

    def canonical(self, constant: str) -> str:
        return self._base.canonical(constant)

    def graph_names(self) -> Sequence[str]:
        return self._base.graph_names()

    def view(self, graphs: Sequence[str]) -> Store:
        return self._base.view(graphs)


class Overlay(_View):
    """A store with more triples in its default graph."""

    def __init__(self, base: Store, facts: Facts) -> None:
        super().__init__(base)
        self._facts = facts

    def vocabulary(self) -> frozenset[Predicate]:
        return self._base.vocabulary() | self._facts.vocabulary

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        ours = self._facts.vocabulary.intersection(predicates)
        return ours | self._base.present([predicate for predicate in predicates if predicate not in ours])

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterable[Triple]:
        return chain(self._facts.match(subjects, predicate, objects), self._base.match(subjects, predicate, objects))


class Sample(_View):
    """A store that gives only its first few matches. A plan with no `Without` finds some of its rows there, quickly."""

    def __init__(self, base: Store, most: int) -> None:
        super().__init__(base)
        self._most = most

    def size(self, predicate: str | None, object: str | None = None) -> int | None:
        return None

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterable[Triple]:
        return islice(self._base.match(subjects, predicate, objects), self._most)


class Quotient(_View):
    """A store in which each individual is replaced by the representative of those that it equals.

    Predicates and the objects of `rdf:type` name no individuals, and stay.
    """

    def __init__(self, base: Store, classes: Mapping[str, Sequence[str]]) -> None:
        """`classes` gives the members of each individual's class, the representative first."""
        super().__init__(base)
        self._classes = classes
        self._representative = {individual: members[0] for individual, members in classes.items()}

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterable[Triple]:
        name, type_ = self._representative.get, RDF.type
        asked = objects if predicate == type_ else self._members(objects)
        found = self._base.match(self._members(subjects), predicate, asked)
        merged = ((name(s, s), p, o if p == type_ else name(o, o)) for s, p, o in found)
        starts, ends = (None if nodes is None else set(nodes) for nodes in (subjects, objects))
        return (t for t in merged if (starts is None or t[0] in starts) and (ends is None or t[2] in ends))

    def _members(self, nodes: Collection[str] | None) -> Collection[str] | None:
        return None if nodes is None else {member for node in nodes for member in self._classes.get(node, (node,))}
