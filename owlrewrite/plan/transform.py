"""Passes that rebuild a plan, and the one that changes its constants."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import is_

from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.terms import Term, Variable, read_term
from owlrewrite.plan.algebra import (
    Bind,
    Derived,
    Filter,
    Fixpoint,
    Join,
    Members,
    Plan,
    Project,
    Scan,
    Union,
    Values,
    Walk,
    Without,
    operands,
    subplans,
)


def with_operands(plan: Plan, change: Callable[[Plan], Plan]) -> Plan:
    """The plan with each operand changed to one with the same variables. If none changes, it is the same object."""
    old = operands(plan)
    new = tuple(map(change, old))
    if all(map(is_, old, new)):
        return plan
    match plan:
        case Join() | Union():
            return type(plan)(new)
        case Project() | Filter() | Bind():
            return replace(plan, part=new[0])
        case Fixpoint(definitions):
            return Fixpoint(tuple(replace(d, plan=p) for d, p in zip(definitions, new, strict=False)), new[-1])
    return Without(*new)


def with_own_constants(plan: Plan, change: Callable[[str], str]) -> Plan:
    """The plan with its subjects, objects, rows and arguments changed, but not those of its operands."""

    def term(old: Term) -> Term:
        return old if isinstance(old, Variable) else read_term(change(old))

    def expression(old: Expression) -> Expression:
        return Call(old.function, tuple(map(expression, old.arguments))) if isinstance(old, Call) else term(old)

    if all(change(constant) == constant for constant in own_constants(plan)):
        return plan
    match plan:
        case Scan() | Walk():
            return replace(plan, subject=term(plan.subject), object=term(plan.object))
        case Members():
            return replace(plan, subject=term(plan.subject))
        case Values():
            return replace(plan, rows=tuple(dict.fromkeys(tuple(map(change, row)) for row in plan.rows)))
        case Derived():
            return replace(plan, terms=tuple(map(term, plan.terms)))
        case Filter():
            return replace(plan, condition=expression(plan.condition))
        case Bind():
            return replace(plan, expression=expression(plan.expression))
    return plan


def with_constants(plan: Plan, change: Callable[[str], str]) -> Plan:
    """The plan with `with_own_constants` applied throughout. Shared subplans stay shared."""
    done: dict[int, Plan] = {}

    def changed(part: Plan) -> Plan:
        if id(part) not in done:
            done[id(part)] = with_own_constants(with_operands(part, changed), change)
        return done[id(part)]

    return changed(plan)


def own_constants(plan: Plan) -> Iterator[str]:
    pending: list[Expression] = []
    match plan:
        case Scan() | Walk():
            pending += plan.subject, plan.object
        case Members(used) | Filter(_, used) | Bind(_, _, used):
            pending.append(used)
        case Derived(_, terms):
            pending += terms
        case Values(_, rows):
            yield from (cell for row in rows for cell in row)
    while pending:
        if isinstance(current := pending.pop(), Call):
            pending += current.arguments
        elif not isinstance(current, Variable):
            yield current


def holds_blank_nodes(plan: Plan) -> bool:
    """Does it name a blank node, which SPARQL cannot do?"""
    return any(constant[0] == "_" for part in subplans(plan) for constant in own_constants(part))
