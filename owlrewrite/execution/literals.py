"""Decides whether a store can be left to compare the literals that a plan reads.

An exact function has a standard form, which stores run fast and which, for most, is right on ordinary literals. A plan
that keeps an exact function has it computed in Python, since no printer takes one. The store is probed for literals
that are not ordinary, and for sums and products that fail, as they do when they overflow.
"""

from collections.abc import Callable, Iterator

from owlrewrite.evaluation.triple_source import TripleSource
from owlrewrite.logic import paths
from owlrewrite.logic.builtins import Builtin
from owlrewrite.logic.datatypes.range_conditions import FALSE
from owlrewrite.logic.expressions import Call, ExactFunction, call, variables_in
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.logic.value_functions import exact_calls, is_odd, is_ordinary
from owlrewrite.plan.algebra import Bind, Derived, Filter, Fixpoint, Plan, Scan, Walk, subplans
from owlrewrite.plan.costs import Costs
from owlrewrite.plan.transform import in_standard_form, own_constants

_SUBJECT, _VERB, _VALUE = (Variable(name) for name in ("subject", "verb", "value"))
_PYTHON_SLOWER = 50
"""How many values a probe reads in the time that Python takes to test one, at the most."""


def for_store(plan: Plan, store: TripleSource, has_rows: Callable[[Plan], bool]) -> Plan:
    """The plan in standard form if that has the same rows on this data, and else as it is."""
    parts = list(subplans(plan))
    calls = [(part, found) for part in parts if isinstance(part, Filter | Bind) for found in _calls(part)]
    if not calls or not all(
        isinstance(c.function, ExactFunction) and c.function.agrees_on_ordinary() for _, c in calls
    ):
        return plan
    if not all(is_ordinary(constant) for part in parts for constant in own_constants(part)):
        return plan
    sums = [(part.part, c) for part, c in calls if isinstance(c.function, Builtin) and c.function.may_overflow]
    if sums and isinstance(plan, Fixpoint):
        return plan
    read = _feeding(plan, parts, set().union(*(variables_in(found) for _, found in calls)))
    verbs = sorted(set(_properties(parts, read)))
    if _is_selective(plan, verbs, store):
        return plan
    probes: list[Plan] = [Filter(Scan(_SUBJECT, verb, _VALUE), is_odd(_VALUE)) for verb in verbs]
    for part, found in sums:
        probes.append(in_standard_form(Filter(part, call("!", call("COALESCE", call("ISLITERAL", found), FALSE)))))
    return plan if any(map(has_rows, probes)) else in_standard_form(plan)


def _calls(part: Filter | Bind) -> Iterator[Call]:
    return exact_calls(part.condition if isinstance(part, Filter) else part.expression)


def _is_selective(plan: Plan, verbs: list[Term], store: TripleSource) -> bool:
    """Does the plan read so few of the properties' values that Python is done with them sooner than a probe?"""
    values = sum(store.size(verb) or 0 for verb in verbs if isinstance(verb, Iri))
    return Costs(store.size).estimate(plan, frozenset()).work * _PYTHON_SLOWER < values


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
