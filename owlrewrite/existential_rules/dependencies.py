"""Which rules an application of a rule can trigger."""

from collections.abc import Sequence

from owlrewrite.existential_rules.piece_unifiers import Conclusion, Unifier
from owlrewrite.existential_rules.simplify import consumers
from owlrewrite.logic.gaps import Budget, OutOfBudget
from owlrewrite.logic.homomorphisms import PredicateHierarchy, Substitution, maps_into, table
from owlrewrite.logic.rules import ExistentialRule, Predicate, variables_of


class Dependencies:
    """The arcs between rules, which are known by their places. They are found on demand, through their predicates.

    Where there is no arc from one rule to another, facts that satisfy the other still do so after the one is applied.
    """

    def __init__(self, rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy, budget: int) -> None:
        self.rules, self.hierarchy = rules, hierarchy
        self.consumers = consumers(rules)
        self._budget = Budget(budget, "finding dependencies")
        self._successors: dict[int, frozenset[int] | None] = {}

    def gives(self, index: int) -> list[Predicate]:
        """The predicates of the rule's head, and those above them, that some body asks for."""
        above = (wide for atom in self.rules[index].head for wide, _ in self.hierarchy.above(atom.predicate))
        return [predicate for predicate in dict.fromkeys(above) if predicate in self.consumers]

    def successors(self, index: int) -> frozenset[int] | None:
        """`None` once the budget is spent: any rule that asks for what this one `gives` may then depend on it."""
        if index not in self._successors:
            try:
                self._budget.spend()
                conclusion = Conclusion(self.rules[index], self.hierarchy)
                others = sorted({other for predicate in self.gives(index) for other in self.consumers[predicate]})
                self._successors[index] = frozenset(o for o in others if self._triggers(conclusion, self.rules[o]))
            except OutOfBudget:
                self._successors[index] = None
        return self._successors[index]

    def _triggers(self, first: Conclusion, second: ExistentialRule) -> bool:
        """A new match of a body has a new atom, and the unifier of that atom's piece is more general than the match."""
        unifiers = first.unifiers(second.body, (), self._budget, single=True)
        return any(self._is_productive(unifier, first, second) for unifier in unifiers)

    def _is_productive(self, unifier: Unifier, first: Conclusion, second: ExistentialRule) -> bool:
        """Not if the unified atoms held before the first rule was applied, or the second has nothing to add."""
        self._budget.spend(5)
        substitution, above = unifier.substitution, self.hierarchy.predicates_above
        piece, known = [second.body[index] for index in unifier.unified], (*first.body, *first.head, *second.body)
        for goal, facts in ((piece, first.body), (list(second.head), known)):
            if all(any(atom.predicate in above(fact.predicate) for fact in facts) for atom in goal):
                target = table([fact.substituted(substitution) for fact in facts], self.hierarchy)
                given: Substitution = {
                    variable: substitution.get(variable, variable) for variable in variables_of(second.body)
                }
                self._budget.spend(len(target))
                if maps_into(goal, target, given, self._budget):
                    return False
        return True
