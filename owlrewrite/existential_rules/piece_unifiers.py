"""Piece unifiers: the ways in which one application of a rule can give some atoms of a query."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import PredicateHierarchy, Substitution, Terms, table
from owlrewrite.logic.rule_parts import existentials, frontier
from owlrewrite.logic.rules import Atom, ExistentialRule, variables_of
from owlrewrite.logic.terms import Term, Variable

_APART = "\0"


class Unifier(NamedTuple):
    unified: frozenset[int]
    """The places, in the query, of the atoms that the head gives."""
    substitution: Substitution


class Conclusion:
    """A rule that is ready to unify: its variables are apart from any other's, and its head holds what it implies."""

    def __init__(self, rule: ExistentialRule, hierarchy: PredicateHierarchy) -> None:
        apart: Substitution = {v: Variable(_APART + v.name) for v in variables_of(rule.body + rule.head)}
        self.rule = rule
        self.variables = frozenset(apart.values())
        self.body = tuple(atom.substituted(apart) for atom in rule.body)
        self.head = tuple(atom.substituted(apart) for atom in rule.head)
        self.gives = table(self.head, hierarchy)
        self.frontier = tuple(apart[variable] for variable in frontier(rule))
        self.existentials = frozenset(apart[variable] for variable in existentials(rule))

    def unifiers(
        self, atoms: Sequence[Atom], answer: Collection[Term], budget: Budget, *, single: bool = False
    ) -> Iterator[Unifier]:
        """The most general piece unifiers; with `single`, only those that unify one piece.

        A variable that meets an existential variable stands for an invented individual, so it is not in the `answer`,
        and every atom that it is in must be unified too: those atoms are a piece.
        """
        named = (*self.frontier, *answer)
        # Each unifier is met once, because its pieces are started in the order of their first atoms.
        pending = [(Unifier(frozenset(), {}), start, start) for start in self._candidates(atoms, 0)]
        while pending:
            (unified, before), start, index = pending.pop()
            for row in self.gives.get(atoms[index].predicate, ()):
                budget.spend(3 + len(atoms) // 2)
                after = self._unified(atoms[index].terms, row, before)
                if after is None or any(after.get(term) in self.existentials for term in named):
                    continue
                unifier = Unifier(unified | {index}, after)
                forced = self._forced(atoms, unifier)
                if forced is None:
                    yield unifier
                    if not single:
                        pending += [(unifier, i, i) for i in self._candidates(atoms, start) if i not in unifier.unified]
                elif forced > start:
                    pending.append((unifier, start, forced))

    def _candidates(self, atoms: Sequence[Atom], first: int) -> list[int]:
        return [index for index in range(first, len(atoms)) if atoms[index].predicate in self.gives]

    def _forced(self, atoms: Sequence[Atom], unifier: Unifier) -> int | None:
        """The first atom that speaks of an invented individual and is not unified yet."""
        invented = {term for term, image in unifier.substitution.items() if image in self.existentials}
        for index, atom in enumerate(atoms if invented else ()):
            if index not in unifier.unified and not invented.isdisjoint(atom.terms):
                return index
        return None

    def _unified(self, terms: Terms, row: Terms, substitution: Substitution) -> Substitution | None:
        """Constants and existential variables are rigid; of two other variables, the query's keeps its name."""
        for term, other in zip(terms, row, strict=True):
            new, old = substitution.get(term, term), substitution.get(other, other)
            if new == old:
                continue
            if self._is_rigid(old) or (new in self.variables and not self._is_rigid(new)):
                new, old = old, new
            if self._is_rigid(old):
                return None
            substitution = {key: new if image == old else image for key, image in substitution.items()}
            substitution[old] = new
        return substitution

    def _is_rigid(self, term: Term) -> bool:
        return not isinstance(term, Variable) or term in self.existentials
