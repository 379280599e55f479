"""Keeps a fixpoint at the top when plans are put together."""

from collections.abc import Callable, Sequence

from owlrewrite.logic.rules import Predicate
from owlrewrite.plan.algebra import Definition, Derived, Fixpoint, Plan
from owlrewrite.plan.transform import with_operands


def combined(combine: Callable[..., Plan], plans: Sequence[Plan]) -> Plan:
    """`combine(*plans)`, under the definitions of them all, which are renamed apart."""
    definitions: list[Definition] = []
    parts = []
    for number, plan in enumerate(plans):
        if isinstance(plan, Fixpoint):
            apart = _renamed(plan, f"{number} ") if definitions else plan
            definitions += apart.definitions
            plan = apart.part
        parts.append(plan)
    whole = combine(*parts)
    return Fixpoint(tuple(definitions), whole) if definitions else whole


def _renamed(fixpoint: Fixpoint, mark: str) -> Fixpoint:
    done: dict[int, Plan] = {}

    def name(predicate: Predicate) -> Predicate:
        return Predicate(mark + predicate.name, predicate.arity)

    def visit(plan: Plan) -> Plan:
        if isinstance(plan, Derived):
            return Derived(name(plan.predicate), plan.terms)
        if id(plan) not in done:
            done[id(plan)] = with_operands(plan, visit)
        return done[id(plan)]

    definitions = (Definition(name(d.predicate), d.columns, visit(d.plan)) for d in fixpoint.definitions)
    return Fixpoint(tuple(definitions), visit(fixpoint.part))
