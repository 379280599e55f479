"""Drops the queries that another subsumes, by matching each query against all others at once."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import (
    PredicateHierarchy,
    Substitution,
    Table,
    Terms,
    core,
    homomorphisms,
    matching,
    table,
)
from owlrewrite.logic.rules import Atom, Predicate
from owlrewrite.logic.terms import Term
from owlrewrite.plan.ucq.formula import GUARD, OPEN_SCAN, triple

_ANSWER = Predicate("answer", 0)


class GuardedQuery(NamedTuple):
    """A conjunctive query with guards."""

    answer: Terms
    atoms: tuple[Atom, ...]
    guards: tuple[Term, ...] = ()
    """Terms that must not be literals. They do not count towards subsumption."""


class AsTriples(PredicateHierarchy):
    """Every class or property atom is also a triple, on which a variable in the predicate's place can land."""

    def predicates_above(self, predicate: Predicate) -> frozenset[Predicate]:
        return frozenset([predicate, OPEN_SCAN])

    def implied(self, atom: Atom) -> list[Atom]:
        return [atom, OPEN_SCAN(*terms)] if (terms := triple(atom)) else [atom]


def minimised(
    queries: Iterable[GuardedQuery], hierarchy: PredicateHierarchy | None, budget: Budget
) -> list[GuardedQuery]:
    """The cores of the most general queries; of equivalent ones, the shortest and then the first."""
    listed = list(dict.fromkeys(queries))
    widths = [len({predicate for predicate, _ in query.atoms} - {OPEN_SCAN}) for query in listed]
    order = sorted(range(len(listed)), key=lambda i: (widths[i], len(listed[i].guards), len(listed[i].atoms)))
    root, kept = _Node(), {}
    # What subsumes a query has no predicate that the query lacks, so it is in the tree by then.
    for _, level in groupby(order, widths.__getitem__):
        leaves = [(index, root.insert(listed[index])) for index in level]
        for index, leaf in reversed(leaves):
            query = listed[index]
            leaf.queries -= 1
            if not root.subsumes(table(query.atoms, hierarchy) | {_ANSWER: [query.answer]}, budget):
                leaf.queries += 1
                plain = widths[index] == len(query.atoms)
                kept[index] = query if plain else _core(query, hierarchy, budget)
    return [kept[index] for index in sorted(kept)]


def _core(query: GuardedQuery, hierarchy: PredicateHierarchy | None, budget: Budget) -> GuardedQuery:
    """The query's core. A guarded term may be mapped only onto another that is no literal."""
    if not query.guards:
        return GuardedQuery(query.answer, core(query.atoms, query.answer, hierarchy, budget))
    guards = [GUARD(term) for term in (*query.guards, *subjects(query.atoms))]
    kept = core((*query.atoms, *guards), query.answer, hierarchy, budget)
    atoms = tuple(atom for atom in kept if atom.predicate != GUARD)
    return GuardedQuery(query.answer, atoms, tuple(term for term in query.guards if GUARD(term) in kept))


def subjects(atoms: Iterable[Atom]) -> list[Term]:
    """The terms that stand as subjects in the atoms' triples."""
    return [terms[0] for terms in map(triple, atoms) if terms]


def symmetries(query: GuardedQuery, budget: Budget) -> list[list[int]]:
    """The ways, other than the identity, in which a homomorphism permutes the atoms of a query."""
    atoms, places = query.atoms, list(range(len(query.atoms)))
    mappings = homomorphisms(atoms, table(atoms), {term: term for term in query.answer}, budget)
    images = ([atoms.index(atom.substituted(mapping)) for atom in atoms] for mapping in mappings)
    return [image for image in images if image != places and sorted(image) == places]


class _Node:
    """A tree of queries, one atom to an edge, in which those that start alike share their start."""

    __slots__ = ("edges", "queries")

    def __init__(self) -> None:
        self.edges: dict[Predicate, dict[Terms, _Node]] = {}
        self.queries = 0
        """How many end here."""

    def insert(self, query: GuardedQuery) -> _Node:
        node = self
        for predicate, terms in ((_ANSWER, query.answer), *query.atoms):
            children = node.edges.setdefault(predicate, {})
            node = children.get(terms) or children.setdefault(terms, _Node())
        node.queries += 1
        return node

    def subsumes(self, target: Table, budget: Budget) -> bool:
        """Does some query of the tree map into the target?"""
        pending: list[tuple[_Node, Substitution]] = [(self, {})]
        while pending:
            node, mapping = pending.pop()
            tried = 1
            for predicate in node.edges.keys() & target.keys():
                for terms, child in node.edges[predicate].items():
                    for row in target[predicate] if child.queries or child.edges else ():
                        tried += 1
                        if (extended := matching(terms, row, mapping)) is not None:
                            if child.queries:
                                return True
                            pending.append((child, extended))
            budget.spend(tried)
        return False
