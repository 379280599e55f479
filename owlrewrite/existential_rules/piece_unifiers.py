"""Piece unifiers: the ways in which one application of a rule can give some atoms of a query.

They are the unifiers of Baget et al., "DL-SR: a Lite DL with Expressive Rules", section 4, Definition 13.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import PredicateHierarchy, Substitution, Table, Terms, table
from owlrewrite.logic.rule_parts import existentials, frontier
from owlrewrite.logic.rules import Atom, ExistentialRule, variables_of
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.logic.unification import unify

_APART = "\0"


class Unifier(NamedTuple):
    """A substitution, and the places in the query of the atoms that the head gives under it."""

    unified: frozenset[int]
    substitution: Substitution


class RenamedRule(NamedTuple):
    """A rule that shares no variable with any query. `gives` holds its head, and what the hierarchy adds to it."""

    original: ExistentialRule
    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    gives: Table
    variables: frozenset[Term]
    frontier: Terms
    existentials: frozenset[Term]


def renamed_apart(rule: ExistentialRule, hierarchy: PredicateHierarchy) -> RenamedRule:
    """The rule, ready to be unified."""
    apart: Substitution = {v: Variable(_APART + v.name) for v in variables_of(rule.body + rule.head)}
    body, head = (tuple(atom.substituted(apart) for atom in atoms) for atoms in (rule.body, rule.head))
    shared, invented = tuple(apart[v] for v in frontier(rule)), frozenset(apart[v] for v in existentials(rule))
    return RenamedRule(rule, body, head, table(head, hierarchy), frozenset(apart.values()), shared, invented)


def piece_unifiers(
    rule: RenamedRule, atoms: Sequence[Atom], answer: Collection[Term], budget: Budget, *, single: bool = False
) -> Iterator[Unifier]:
    """The most general piece unifiers of a query with a rule; with `single`, only those that unify one piece.

    A variable that meets an existential variable stands for an invented individual, so it is not in the `answer`,
    and every atom that it is in must be unified too: those atoms are a piece.

    >>> from owlrewrite.logic.rules import Predicate
    >>> (x, y, z), person, parent = map(Variable, "xyz"), Predicate("person", 1), Predicate("parent", 2)
    >>> rule = renamed_apart(ExistentialRule((person(x),), (parent(x, y),)), PredicateHierarchy())
    >>> [sorted(u.unified) for u in piece_unifiers(rule, [parent(x, z), parent(y, z)], [x], Budget(99, "unifying"))]
    [[0, 1]]
    """
    named = (*rule.frontier, *answer)
    candidates = [index for index, atom in enumerate(atoms) if atom.predicate in rule.gives]
    # Each unifier is met once, because its pieces are started in the order of their first atoms.
    pending = [(Unifier(frozenset(), {}), start, start) for start in candidates]
    while pending:
        (unified, before), start, index = pending.pop()
        for row in rule.gives.get(atoms[index].predicate, ()):
            budget.spend(3 + len(atoms) // 2)
            after = _extended(rule, before, atoms[index].terms, row)
            if after is None or any(after.get(term) in rule.existentials for term in named):
                continue
            unifier = Unifier(unified | {index}, after)
            forced = _forced(rule, atoms, unifier)
            if forced is None:
                yield unifier
                if not single:
                    pending += [(unifier, i, i) for i in candidates if i > start and i not in unifier.unified]
            elif forced > start:
                pending.append((unifier, start, forced))


def _forced(rule: RenamedRule, atoms: Sequence[Atom], unifier: Unifier) -> int | None:
    """The first atom that speaks of an invented individual and is not unified yet."""
    invented = {term for term, image in unifier.substitution.items() if image in rule.existentials}
    for index, atom in enumerate(atoms if invented else ()):
        if index not in unifier.unified and not invented.isdisjoint(atom.terms):
            return index
    return None


def _extended(rule: RenamedRule, before: Substitution, terms: Terms, row: Terms) -> Substitution | None:
    """Unifies one more atom. An existential variable is never replaced; of two others, the query's keeps its name."""
    pairs = zip(map(before.get, terms, terms), map(before.get, row, row), strict=True)
    more = unify(pairs, prefer=lambda term: (term not in rule.existentials, term in rule.variables))
    if more is None or not rule.existentials.isdisjoint(more):
        return None
    return {term: more.get(image, image) for term, image in before.items()} | more
