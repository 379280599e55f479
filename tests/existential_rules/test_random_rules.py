"""The chase, the strategies and the classes against a naive chase."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.existential_rules.analysis import analyse
from owlrewrite.existential_rules.answers import answers, support
from owlrewrite.existential_rules.chase import chase
from owlrewrite.existential_rules.strategy import plan_rules
from owlrewrite.logic.rule_parts import origins_of
from owlrewrite.logic.rules import SAME, TOP, ConjunctiveQuery
from tests.oracles.naive_chase import NAMES, naive_answers, naive_chase, random_case

BUDGET = 4_000
randoms = st.randoms(use_true_random=True)
vocabularies = pytest.mark.parametrize("special", [(), (TOP,), (TOP, SAME, SAME)], ids=["plain", "top", "equality"])


def compare(found, complete, expected, ended):
    assert found <= expected or not ended
    assert found >= expected or not complete


def run(strategy, facts):
    chased = chase(strategy.forward, facts, BUDGET)
    return {row for query in strategy.queries for row in answers(query, chased)}, not strategy.gaps + chased.gaps


@vocabularies
@settings(max_examples=100)
@given(randoms)
def test_the_chase_and_both_strategies_agree_with_a_naive_chase(special, random):
    rules, facts, query = random_case(random, special)
    model, ended = naive_chase(rules, facts)
    expected = naive_answers(query, model)
    chased = chase(rules, facts, BUDGET)
    compare(answers(query, chased), not chased.gaps, expected, ended)
    # A strategy leaves the equalities between names to its caller.
    facts += [SAME(*row) for row in model.get(SAME, ()) if row[0] != row[1] and set(row) <= set(NAMES)]
    results, equal = [], dict(sorted((row for row in model.get(SAME, ()) if set(row) <= set(NAMES)), reverse=True))
    for may_chase in (False, True):
        strategy = plan_rules(rules, query, BUDGET, may_chase=may_chase, equal=equal)
        assert may_chase or not strategy.needs_chase
        results.append(run(strategy, facts))
        compare(*results[-1], expected, ended)
    compare(*results[0], *results[1])


@settings(max_examples=100)
@given(randoms)
def test_what_the_analysis_promises_is_kept(random):
    rules, facts, query = random_case(random)
    analysis = analyse(rules)
    if analysis.first_order_rewritable:
        assert not plan_rules(rules, query, 10**7, may_chase=False).gaps
    if analysis.finite_expansion:
        simplified = [*analysis.inclusions, *analysis.graph.rules]
        assert not chase(simplified, facts, 10**6).gaps
    if analysis.expansion_then_unification:
        strategy = plan_rules(rules, query, 10**6, may_chase=True)
        assert not strategy.gaps and not chase(strategy.forward, facts, 10**6).gaps


@vocabularies
@settings(max_examples=50)
@given(randoms)
def test_the_rules_and_facts_of_a_proof_give_its_answer(special, random):
    rules, facts, query = random_case(random, special)
    strategy = plan_rules(rules, query, BUDGET, may_chase=True)
    chased = chase(strategy.forward, facts, 0)
    for rewritten in strategy.queries[:5]:
        for row in sorted(answers(rewritten, chased))[:2]:
            proofs = list(support(rewritten, row, chased))
            for proof in proofs:
                proofs += [premise for premise in proof.premises if premise not in proofs]
            used = {*rewritten.origins, *origins_of(*(proof.rule for proof in proofs if proof.rule))}
            stored = [proof.fact for proof in proofs if proof.given]
            assert used <= set(rules) and set(stored) <= set(facts)
            model, ended = naive_chase(sorted(used, key=rules.index), stored)
            ground = tuple(atom.substituted(dict(zip(query.answer, row, strict=True))) for atom in query.atoms)
            assert naive_answers(ConjunctiveQuery((), ground), model) or not ended
