"""Decides whether a store can be left to compare the literals that a plan reads.

An exact function has a standard form, which stores run fast and which, for most, is right on ordinary literals. A plan
that keeps an exact function has it computed in Python, since no printer takes one.
"""

from collections.abc import Callable, Iterator

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import ExactFunction, variables_in
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.logic.value_functions import exact_calls, is_odd, is_ordinary
from owlrewrite.plan.algebra import Bind, Derived, Filter, Fixpoint, Plan, Scan, Walk, subplans
from owlrewrite.plan.transform import in_standard_form, own_constants

_SUBJECT, _VERB, _VALUE = (Variable(name) for name in ("subject", "verb", "value"))


def for_store(plan: Plan, has_rows: Callable[[Plan], bool]) -> Plan:
    """The plan in standard form if that has the same rows on this data, and else as it is."""
    parts = list(subplans(plan))
    expressions = [
        p.condition if isinstance(p, Filter) else p.expression for p in parts if isinstance(p, Filter | Bind)
    ]
    calls = [found for expression in expressions for found in exact_calls(expression)]
    if not calls or not all(isinstance(c.function, ExactFunction) and c.function.agrees_on_ordinary() for c in calls):
        return plan
    if not all(is_ordinary(constant) for part in parts for constant in own_constants(part)):
        return plan
    read = _feeding(plan, parts, set().union(*(variables_in(found) for found in calls)))
    probes = (Filter(Scan(_SUBJECT, verb, _VALUE), is_odd(_VALUE)) for verb in sorted(set(_properties(parts, read))))
    return plan if any(map(has_rows, probes)) else in_standard_form(plan)


def _feeding(plan: Plan, parts: list[Plan], variables: set[Variable]) -> set[Variable]:
    """The variables whose values can reach these. Those of one name count as one, which can only add some."""
    columns = {d.predicate: d.columns for d in plan.definitions} if isinstance(plan, Fixpoint) else {}
    links: list[tuple[Term, frozenset[Variable]]] = []
    for part in parts:
        if isinstance(part, Bind):
            links.append((part.variable, variables_in(part.expression)))
        elif isinstance(part, Derived):
            links += [(term, frozenset([c])) for term, c in zip(part.terms, columns[part.predicate], strict=True)]
    while more := {source for target, sources in links if target in variables for source in sources} - variables:
        variables |= more
    return variables


def _properties(parts: list[Plan], variables: set[Variable]) -> Iterator[Term]:
    """The properties whose stored values these variables can take. `_VERB` stands for all."""
    for part in parts:
        if isinstance(part, Scan) and part.object in variables:
            yield _VERB if isinstance(part.predicate, Variable) else part.predicate
        elif isinstance(part, Walk) and part.variables & variables:
            yield from (step if isinstance(step, Iri) else _VERB for step in paths.steps_in(part.path))
            if paths.matches_empty(part.path):
                yield _VERB
