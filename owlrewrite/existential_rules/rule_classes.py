"""Classes of rule sets on which forward or backward chaining is sure to end. Each test is modulo the hierarchy.

They are finite expansion sets and finite unification sets: Definitions 12 and 16 of
Baget et al., "DL-SR: a Lite DL with Expressive Rules".
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import TypeAlias

from owlrewrite.logic.graphs import components, successors_in
from owlrewrite.logic.homomorphisms import PredicateHierarchy
from owlrewrite.logic.rule_parts import existentials, frontier
from owlrewrite.logic.rules import Atom, ExistentialRule, Predicate, variables_of
from owlrewrite.logic.terms import Term

Position: TypeAlias = tuple[Predicate, int]


class RuleClass(Enum):
    """A condition on a set of rules that can be checked, and under which some chaining ends."""

    ACYCLIC = "acyclic"
    """One rule that does not depend on itself: one round of it is enough, in either direction."""
    DISCONNECTED = "disconnected"
    """No head shares a variable with its body, so each rule is applied at most once."""
    RANGE_RESTRICTED = "range-restricted"
    """Nothing is invented."""
    WEAKLY_ACYCLIC = "weakly acyclic"
    """What is invented at a position cannot lead to another invention at that position."""
    NON_INCREASING = "non-increasing"
    """Each head atom holds all variables of the body, so no rewriting has more variables than its query."""
    DOMAIN_RESTRICTED = "domain-restricted"
    """Each head atom holds all or none of them, so the connected parts of rewritings have boundedly many."""
    LINEAR = "linear"
    """No body has two atoms, so no rewriting has more atoms than its query."""
    STICKY = "sticky"
    """A variable that a body joins on is in every atom that follows, so rewriting joins on no new variable."""


_EITHER = {RuleClass.ACYCLIC, RuleClass.DISCONNECTED}
FINITE_EXPANSION = frozenset({*_EITHER, RuleClass.RANGE_RESTRICTED, RuleClass.WEAKLY_ACYCLIC})
FINITE_UNIFICATION = frozenset(_EITHER | (set(RuleClass) - FINITE_EXPANSION))


def classes_of(
    rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy, *, cyclic: bool
) -> tuple[RuleClass, ...]:
    """The classes of a strongly connected component, which is `cyclic` if it has an arc."""
    held = {_share_held(rule, atom) for rule in rules for atom in rule.head}
    tests = {
        RuleClass.ACYCLIC: not cyclic,
        RuleClass.DISCONNECTED: not any(map(frontier, rules)),
        RuleClass.RANGE_RESTRICTED: not any(map(existentials, rules)),
        RuleClass.WEAKLY_ACYCLIC: is_weakly_acyclic(rules, hierarchy),
        RuleClass.NON_INCREASING: held <= {"all"},
        RuleClass.DOMAIN_RESTRICTED: held <= {"all", "none"},
        RuleClass.LINEAR: all(len(rule.body) <= 1 for rule in rules),
        RuleClass.STICKY: _is_sticky(rules, hierarchy),
    }
    return tuple(found for found, holds in tests.items() if holds)


def _share_held(rule: ExistentialRule, atom: Atom) -> str:
    held = [variable in atom.terms for variable in variables_of(rule.body)]
    return "all" if all(held) else "some" if any(held) else "none"


def _occurrences(atoms: Iterable[Atom]) -> Iterator[tuple[Position, Term]]:
    return (((atom.predicate, place), term) for atom in atoms for place, term in enumerate(atom.terms))


def _passed_on(rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy) -> Iterator[tuple[int, Position, Term]]:
    """Each rule's terms at the positions that its head fills and some body reads."""
    read = {atom.predicate for rule in rules for atom in rule.body}
    for index, rule in enumerate(rules):
        for atom in rule.head:
            if not read.isdisjoint(hierarchy.predicates_above(atom.predicate)):
                implied = (wide for wide in hierarchy.implied(atom) if wide.predicate in read)
                yield from ((index, position, term) for position, term in _occurrences(implied))


def is_weakly_acyclic(rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy) -> bool:
    """Is no invention on a cycle of the flow of terms from positions, through variables, to positions?"""
    invented = [existentials(rule) for rule in rules]
    if not any(invented):
        return True
    flow: list[tuple[object, object]] = [((i, term), place) for i, place, term in _passed_on(rules, hierarchy)]
    for index, rule in enumerate(rules):
        shared = frontier(rule)
        flow += [(position, (index, term)) for position, term in _occurrences(rule.body) if term in shared]
        flow += [((index, old), (index, new)) for old in shared for new in invented[index]]
    inventions: set[object] = {(index, variable) for index, variables in enumerate(invented) for variable in variables}
    return all(len(part) == 1 or inventions.isdisjoint(part) for part in components(inventions, successors_in(flow)))


def _is_sticky(rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy) -> bool:
    """Marks the body variables that some head atom, or some atom further on, loses. None of them may occur twice."""
    filling: dict[Position, list[tuple[int, Term]]] = {}
    for index, position, term in _passed_on(rules, hierarchy):
        filling.setdefault(position, []).append((index, term))
    variables = [variables_of(rule.body) for rule in rules]
    counts = [Counter(term for _, term in _occurrences(rule.body)) for rule in rules]
    marked: list[tuple[int, Term]] = [
        (index, variable)
        for index, rule in enumerate(rules)
        for variable in variables[index]
        if any(variable not in atom.terms for atom in rule.head)
    ]
    for index, variable in marked:
        if variable in variables[index]:
            if counts[index][variable] > 1:
                return False
            for position, term in _occurrences(rules[index].body):
                marked += filling.pop(position, ()) if term == variable else ()
    return True
