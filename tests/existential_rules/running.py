"""The chase and the strategies, with the gaps that they report."""

from owlrewrite.existential_rules.answers import answers
from owlrewrite.existential_rules.chase import chase
from owlrewrite.existential_rules.strategy import plan_rules
from owlrewrite.logic.gaps import collecting_gaps


def by_chase(rules, facts, query, budget):
    with collecting_gaps() as gaps:
        return answers(query, chase(rules, facts, budget)), gaps.take()


def by_strategy(rules, facts, query, budget, **options):
    """The rows, the gaps, and whether a chase was needed."""
    with collecting_gaps() as gaps:
        strategy = plan_rules(rules, query, budget, **options)
        model = chase(strategy.forward, facts, budget)
        return {row for each in strategy.queries for row in answers(each, model)}, gaps.take(), strategy.needs_chase
