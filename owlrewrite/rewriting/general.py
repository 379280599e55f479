"""The way for rules that OWL cannot express and that meet unnamed individuals: piece unifiers, or a chase."""

from collections.abc import Iterator

from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import DatalogRule, ExistentialRule
from owlrewrite.rewriting.existential.parts import existentials
from owlrewrite.rewriting.expressions import data_range_of
from owlrewrite.rewriting.horn import Saturated
from owlrewrite.rewriting.saturate import Merged, Parent
from owlrewrite.rewriting.statements import Hypothesis, UpperBound, predicate_of, reads


def needs_general_method(saturated: Saturated) -> bool:
    rules = [statement for statement in saturated.statements if isinstance(statement, ExistentialRule)]
    if not rules:
        return False
    facts = (fact for fact in saturated.saturation.holders if not isinstance(fact, Parent | Merged))
    unnamed = {*map(predicate_of, facts), *saturated.composites.touched}
    return any(existentials(rule) or not unnamed.isdisjoint(reads(rule)) for rule in rules)


def left_out(saturated: Saturated) -> Iterator[Gap]:
    """The axioms that are no existential rules. They still apply to what OWL alone derives."""
    reason = "is not applied to what follows from the existential rules"
    for statement in saturated.statements:
        if isinstance(statement, UpperBound | Hypothesis) or (isinstance(statement, DatalogRule) and statement.body):
            yield from (Gap(f"it {reason}", origin) for origin in statement.origins[:1])
        elif any(data_range_of(predicate, asserted=False) for predicate in reads(statement)):
            yield Gap(f"a data range {reason}")
