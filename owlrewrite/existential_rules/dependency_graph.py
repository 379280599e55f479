"""The graph of rule dependencies, its strongly connected components, and what can be said of them together.

If no arc leads from one set of rules to another, the other can be chased to its end first, for it stays satisfied.
So the components can be taken one at a time: forward from the first, and backward from the last.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from owlrewrite.existential_rules.dependencies import Dependencies
from owlrewrite.existential_rules.rule_classes import FINITE_EXPANSION, FINITE_UNIFICATION, RuleClass, classes_of
from owlrewrite.logic.homomorphisms import PredicateHierarchy
from owlrewrite.logic.rule_parts import equates
from owlrewrite.logic.rules import ConjunctiveQuery, ExistentialRule, Predicate

Node: TypeAlias = int | Predicate
"""A rule's place. Past the budget, a predicate stands for all arcs from the rules that give it to those that ask."""


@dataclass(frozen=True, slots=True, eq=False)
class Component:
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


class DependencyGraph:
    def __init__(
        self,
        rules: Sequence[ExistentialRule],
        hierarchy: PredicateHierarchy,
        budget: int,
        query: ConjunctiveQuery | None = None,
    ) -> None:
        """With a query, it keeps only the rules that have a path to the query, or to a rule that equates."""
        import networkx

        self.rules = tuple(rules)
        goals = [ExistentialRule(query.atoms, (Predicate("\0answer", 0)(),))] if query else []
        dependencies = Dependencies([*rules, *goals], hierarchy, budget)
        graph: networkx.DiGraph[Node] = networkx.DiGraph()
        graph.add_nodes_from(range(len(rules) + len(goals)))
        graph.add_edges_from(_arcs(dependencies, len(rules)))
        self.exact = all(isinstance(node, int) for node in graph)
        """Whether every arc was tested. If not, there may be arcs too many, and classes too few."""
        if query:
            graph.add_edges_from([(index, len(rules)) for index, rule in enumerate(rules) if equates(rule)])
            graph.remove_nodes_from(set(graph) - networkx.ancestors(graph, len(rules)))
        self.arcs: tuple[tuple[Node, Node], ...] = tuple(graph.edges)
        condensed = networkx.condensation(graph)
        found: dict[int, Component] = {}
        for key in networkx.topological_sort(condensed):
            members = condensed.nodes[key]["members"]
            places = sorted(node for node in members if isinstance(node, int))
            some = tuple(rules[place] for place in places)
            cyclic = len(members) > 1 or any(graph.has_edge(node, node) for node in members)
            nodes = (*places, *sorted(members.difference(places)))
            found[key] = Component(some, classes_of(some, hierarchy, cyclic=cyclic), nodes)
        self.components = tuple(found.values())
        """Each comes after those that it depends on."""
        self._parents = {found[key]: [found[parent] for parent in condensed.predecessors(key)] for key in found}

    def leading_to(self, test: Callable[[Component], bool]) -> set[Component]:
        """The components that pass the test, and those that they depend on."""
        found = set(filter(test, self.components))
        for component in reversed(self.components):
            if component in found:
                found.update(self._parents[component])
        return found

    def following(self, test: Callable[[Component], bool]) -> set[Component]:
        """The components that pass the test, and those that depend on them."""
        found: set[Component] = set()
        for component in self.components:
            if test(component) or not found.isdisjoint(self._parents[component]):
                found.add(component)
        return found

    def rules_in(self, components: set[Component]) -> list[ExistentialRule]:
        return [rule for component in self.components if component in components for rule in component.rules]

    def after_invention(self) -> set[Component]:
        """The components that may meet an invented individual. The others are Datalog over the data."""
        return self.following(lambda component: component.invents)

    def only_forward(self) -> set[Component]:
        """The fewest components to chase, so that the others are finite unification sets that come after them."""
        return self.leading_to(lambda component: not component.finite_unification)

    @property
    def finite_expansion(self) -> bool:
        return all(component.finite_expansion for component in self.components)

    @property
    def finite_unification(self) -> bool:
        return all(component.finite_unification for component in self.components)

    @property
    def expansion_then_unification(self) -> bool:
        """The f.e/u. property."""
        return all(component.finite_expansion for component in self.only_forward())


def _arcs(dependencies: Dependencies, count: int) -> Iterable[tuple[Node, Node]]:
    hubs: dict[Predicate, None] = {}
    for index in range(count):
        if (successors := dependencies.successors(index)) is not None:
            yield from ((index, other) for other in sorted(successors))
        else:
            hubs |= dict.fromkeys(given := dependencies.gives(index))
            yield from ((index, predicate) for predicate in given)
    yield from ((predicate, other) for predicate in hubs for other in dependencies.consumers[predicate])
