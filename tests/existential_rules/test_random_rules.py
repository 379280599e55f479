"""The chase, the strategies and the classes against a naive chase."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.existential_rules.analysis import analyse
from owlrewrite.existential_rules.answers import answers
from owlrewrite.existential_rules.chase import chase
from owlrewrite.existential_rules.strategy import plan_rules
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.logic.rule_parts import origins_of
from owlrewrite.logic.rules import SAME, TOP
from tests.existential_rules.running import by_chase, by_strategy
from tests.oracles.naive_chase import NAMES, naive_answers, naive_chase, random_case
from tests.plan.floors import at_least, tally

BUDGET = 4_000
randoms = st.randoms(use_true_random=True)
vocabularies = pytest.mark.parametrize("special", [(), (TOP,), (TOP, SAME, SAME)], ids=["plain", "top", "equality"])


def compare(found, complete, expected, ended):
    assert found <= expected or not ended
    assert found >= expected or not complete


@vocabularies
@at_least(exact=50, answered=15)
@settings(max_examples=100)
@given(randoms)
def test_the_chase_and_both_strategies_agree_with_a_naive_chase(special, random):
    rules, facts, query = random_case(random, special)
    model, ended = naive_chase(rules, facts)
    expected = naive_answers(query, model)
    rows, gaps = by_chase(rules, facts, query, BUDGET)
    compare(rows, not gaps, expected, ended)
    tally(exact=ended and not gaps, answered=ended and expected)
    # A strategy leaves the equalities between names to its caller.
    facts += [SAME(*row) for row in model.get(SAME, ()) if row[0] != row[1] and set(row) <= set(NAMES)]
    results, equal = [], dict(sorted((row for row in model.get(SAME, ()) if set(row) <= set(NAMES)), reverse=True))
    for may_chase in (False, True):
        rows, gaps, needs_chase = by_strategy(rules, facts, query, BUDGET, may_chase=may_chase, equal=equal)
        assert may_chase or not needs_chase
        results.append((rows, not gaps))
        compare(*results[-1], expected, ended)
    compare(*results[0], *results[1])


@at_least(rewritable=40, expanding=40)
@settings(max_examples=100)
@given(randoms)
def test_what_the_analysis_promises_is_kept(random):
    rules, facts, query = random_case(random)
    analysis = analyse(rules)
    if analysis.first_order_rewritable:
        assert not by_strategy(rules, facts, query, 10**7, may_chase=False)[1]
    if analysis.finite_expansion:
        assert not by_chase([*analysis.inclusions, *analysis.graph.rules], facts, query, 10**6)[1]
    if analysis.expansion_then_unification:
        assert not by_strategy(rules, facts, query, 10**6, may_chase=True)[1]
    tally(rewritable=analysis.first_order_rewritable, expanding=analysis.finite_expansion)


@vocabularies
@at_least(answered=8)
@settings(max_examples=50)
@given(randoms)
def test_the_origins_of_a_rewriting_and_the_forward_rules_give_its_answers(special, random):
    rules, facts, query = random_case(random, special)
    with collecting_gaps() as gaps:
        strategy = plan_rules(rules, query, BUDGET, may_chase=True)
        chased = chase(strategy.forward, facts, 0)
        gaps.take()
    for rewritten in strategy.queries[:5]:
        used = {*rewritten.origins, *origins_of(*strategy.forward)}
        assert used <= set(rules)
        model, ended = naive_chase(sorted(used, key=rules.index), facts)
        rows = answers(rewritten, chased)
        assert rows <= naive_answers(query, model) or not ended
        tally(answered=ended and rows)
