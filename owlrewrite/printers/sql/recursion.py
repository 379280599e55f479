"""Recursion, brought into the form that SQL can run: strata of definitions, each with a base and a step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from owlrewrite.logic.expressions import Call
from owlrewrite.logic.graphs import components
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Literal, Term, Variable
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import Bind, Definition, Derived, Fixpoint, Plan, Union
from owlrewrite.plan.transform import rebuilt, transformed


def relations_in(plan: Plan) -> list[Predicate]:
    """The derived relations that the plan reads."""
    return list(dict.fromkeys(part.predicate for part in algebra.subplans(plan) if isinstance(part, Derived)))


@dataclass(frozen=True)
class Stratum:
    """Definitions that depend on each other, or one that is not recursive."""

    definitions: tuple[Definition, ...]

    @cached_property
    def predicates(self) -> frozenset[Predicate]:
        return frozenset(definition.predicate for definition in self.definitions)

    @cached_property
    def degree(self) -> int:
        """The most facts of the stratum that one derivation uses: 0 without recursion, 1 if it is linear."""
        return max(self._degree(definition.plan) for definition in self.definitions)

    @cached_property
    def invents(self) -> bool:
        """Does it compute values from its own facts? Otherwise it ends, as there are only so many terms."""
        return any(
            isinstance(part, Bind) and isinstance(part.expression, Call) and self._degree(part.part) > 0
            for definition in self.definitions
            for part in algebra.subplans(definition.plan)
        )

    def base(self, plan: Plan) -> Plan:
        """The rows that need no fact of the stratum."""
        return transformed(plan, lambda p: algebra.empty(p.variables) if _reads(p, self.predicates) else p)

    def step(self, plan: Plan, news: Mapping[Predicate, Predicate]) -> Plan:
        """The rows that use a fact of the last round, which `news` holds. Any other row was found before."""
        done: dict[int, Plan] = {}

        def derivative(current: Plan) -> Plan:
            if id(current) not in done:
                done[id(current)] = derive(current, algebra.operands(current))
            return done[id(current)]

        def derive(current: Plan, parts: tuple[Plan, ...]) -> Plan:
            if isinstance(current, Derived) and current.predicate in news:
                return Derived(news[current.predicate], current.terms)
            if isinstance(current, Union):
                return algebra.union(map(derivative, parts), current.variables)
            changed = (rebuilt(current, (*parts[:i], derivative(p), *parts[i + 1 :])) for i, p in enumerate(parts))
            return algebra.union(changed, current.variables)

        return derivative(plan)

    def merged(self) -> tuple[Definition, tuple[Definition, ...]]:
        """One relation that holds all the stratum's, tagged and padded, and their definitions in terms of it."""
        width = max(len(definition.columns) for definition in self.definitions)
        whole = Predicate(f"all of {self.definitions[0].predicate}", width + 1)
        columns = tuple(Variable(f"merged {index}") for index in range(width + 1))
        tags = {definition.predicate: Literal(str(tag)) for tag, definition in enumerate(self.definitions)}

        def padded(predicate: Predicate, terms: Sequence[Term]) -> tuple[Term, ...]:
            return (*terms, *[tags[predicate]] * (width + 1 - len(terms)))

        def redirect(plan: Plan) -> Plan:
            if isinstance(plan, Derived) and plan.predicate in tags:
                return Derived(whole, padded(plan.predicate, plan.terms))
            return plan

        arms = []
        for definition in self.definitions:
            arm = transformed(definition.plan, redirect)
            for column, value in zip(columns, padded(definition.predicate, definition.columns), strict=True):
                arm = algebra.bind(arm, column, value)
            arms.append(arm)
        views = (
            Definition(d.predicate, d.columns, redirect(Derived(d.predicate, d.columns))) for d in self.definitions
        )
        return Definition(whole, columns, algebra.union(arms, columns)), tuple(views)

    def _degree(self, plan: Plan) -> int:
        done: dict[int, int] = {}

        def degree(current: Plan) -> int:
            if id(current) not in done:
                below = [degree(part) for part in algebra.operands(current)] or [_reads(current, self.predicates)]
                done[id(current)] = max(below) if isinstance(current, Union) else sum(below)
            return done[id(current)]

        return degree(plan)


def stratified(plan: Plan) -> tuple[list[Stratum], Plan]:
    """The strata that the plan needs, each after those that it reads, and the plan without its `Fixpoint`."""
    if not isinstance(plan, Fixpoint):
        return [], plan
    definitions = {definition.predicate: definition for definition in plan.definitions}
    reads = {name: [p for p in relations_in(d.plan) if p in definitions] for name, d in definitions.items()}
    needed = [predicate for predicate in relations_in(plan.part) if predicate in definitions]
    return [Stratum(tuple(definitions[p] for p in part)) for part in components(needed, reads.__getitem__)], plan.part


def _reads(plan: Plan, predicates: Collection[Predicate]) -> bool:
    return isinstance(plan, Derived) and plan.predicate in predicates
