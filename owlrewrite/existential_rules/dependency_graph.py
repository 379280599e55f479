"""The graph of rule dependencies (GRD), its strongly connected components, and what can be said of them together.

See Baget et al., "DL-SR: a Lite DL with Expressive Rules", section 4.1, Property 2, and Theorems 3 and 5.
If no arc leads from one set of rules to another, the other can be chased to its end first, for it stays satisfied.
So the components can be taken one at a time: forward from the first, and backward from the last.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from owlrewrite.existential_rules.piece_unifiers import RenamedRule, Unifier, piece_unifiers, renamed_apart
from owlrewrite.existential_rules.rule_classes import FINITE_EXPANSION, FINITE_UNIFICATION, RuleClass, classes_of
from owlrewrite.existential_rules.simplify import consumers
from owlrewrite.logic.gaps import Budget, OutOfBudget
from owlrewrite.logic.graphs import components, reachable, successors_in
from owlrewrite.logic.homomorphisms import PredicateHierarchy, Substitution, maps_into, table
from owlrewrite.logic.rule_parts import equates
from owlrewrite.logic.rules import ConjunctiveQuery, ExistentialRule, Predicate, variables_of

Node: TypeAlias = int | Predicate
"""A rule's place. Past the budget, a predicate stands for all arcs from the rules that give it to those that ask."""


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
                rule = renamed_apart(self.rules[index], self.hierarchy)
                others = sorted({other for predicate in self.gives(index) for other in self.consumers[predicate]})
                self._successors[index] = frozenset(o for o in others if self._triggers(rule, self.rules[o]))
            except OutOfBudget:
                self._successors[index] = None
        return self._successors[index]

    def _triggers(self, first: RenamedRule, second: ExistentialRule) -> bool:
        """A new match of a body has a new atom, and the unifier of that atom's piece is more general than the match."""
        unifiers = piece_unifiers(first, second.body, (), self._budget, single=True)
        return any(self._is_productive(unifier, first, second) for unifier in unifiers)

    def _is_productive(self, unifier: Unifier, first: RenamedRule, second: ExistentialRule) -> bool:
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


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """A strongly connected component of the GRD, with the classes that its rules are in."""

    rules: tuple[ExistentialRule, ...]
    classes: tuple[RuleClass, ...]
    nodes: tuple[Node, ...]

    @property
    def finite_expansion(self) -> bool:
        return not FINITE_EXPANSION.isdisjoint(self.classes)

    @property
    def finite_unification(self) -> bool:
        return not FINITE_UNIFICATION.isdisjoint(self.classes)

    @property
    def invents(self) -> bool:
        return RuleClass.RANGE_RESTRICTED not in self.classes


@dataclass(frozen=True, slots=True, eq=False)
class DependencyGraph:
    """The GRD. It is `exact` if every arc was tested; if not, there may be arcs too many, and classes too few."""

    rules: tuple[ExistentialRule, ...]
    arcs: tuple[tuple[Node, Node], ...]
    components: Mapping[Component, Sequence[Component]]
    """Each with those that it depends on, which come before it."""
    exact: bool

    def rules_in(self, components: set[Component]) -> list[ExistentialRule]:
        return [rule for component in self.components if component in components for rule in component.rules]

    def after_invention(self) -> set[Component]:
        """The components that may meet an invented individual. The others are Datalog over the data."""
        found: set[Component] = set()
        for component, parents in self.components.items():
            if component.invents or not found.isdisjoint(parents):
                found.add(component)
        return found

    def only_forward(self) -> set[Component]:
        """The fewest components to chase, so that the others are finite unification sets that come after them."""
        return reachable((c for c in self.components if not c.finite_unification), self.components.__getitem__)

    @property
    def finite_expansion(self) -> bool:
        return all(component.finite_expansion for component in self.components)

    @property
    def finite_unification(self) -> bool:
        return all(component.finite_unification for component in self.components)

    @property
    def expansion_then_unification(self) -> bool:
        """The f.e/u. property (Definition 17)."""
        return all(component.finite_expansion for component in self.only_forward())


def dependency_graph(
    rules: Sequence[ExistentialRule], hierarchy: PredicateHierarchy, budget: int, query: ConjunctiveQuery | None = None
) -> DependencyGraph:
    """Builds the GRD. With a query, it keeps only the rules that have a path to it, or to a rule that equates."""
    goals = [ExistentialRule(query.atoms, (Predicate("\0answer", 0)(),))] if query else []
    arcs = list(_arcs(Dependencies([*rules, *goals], hierarchy, budget), len(rules)))
    equating = [(index, len(rules)) for index, rule in enumerate(rules) if equates(rule)]
    before = successors_in((end, start) for start, end in (*arcs, *equating))
    found: dict[Node, Component] = {}
    parents: dict[Component, list[Component]] = {}
    for members in components(before(len(rules)) if query else range(len(rules)), before):
        places = sorted(node for node in members if isinstance(node, int))
        some, cyclic = tuple(rules[place] for place in places), len(members) > 1 or members[0] in before(members[0])
        nodes = (*places, *sorted(set(members).difference(places)))
        component = Component(some, classes_of(some, hierarchy, cyclic=cyclic), nodes)
        parents[component] = list(dict.fromkeys(found[p] for node in members for p in before(node) if p in found))
        found.update(dict.fromkeys(members, component))
    exact = all(isinstance(end, int) for _, end in arcs)
    return DependencyGraph(tuple(rules), tuple(arc for arc in arcs if arc[1] in found), parents, exact)


def _arcs(dependencies: Dependencies, count: int) -> Iterable[tuple[Node, Node]]:
    hubs: dict[Predicate, None] = {}
    for index in range(count):
        if (successors := dependencies.successors(index)) is not None:
            yield from ((index, other) for other in sorted(successors))
        else:
            hubs |= dict.fromkeys(given := dependencies.gives(index))
            yield from ((index, predicate) for predicate in given)
    yield from ((predicate, other) for predicate in hubs for other in dependencies.consumers[predicate])
