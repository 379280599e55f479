import random
from collections import Counter
from itertools import permutations

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.rules import Predicate, X, Y
from owlrewrite.plan import algebra as op
from owlrewrite.plan.inclusion import is_included
from tests.plan.random_plans import PROPERTIES, evaluate, random_plan, random_triples


def included(plan, other, steps=100_000):
    return is_included(plan, other, Budget(steps, "comparing"))


def test_a_plan_that_is_included_has_no_further_row_on_any_data():
    seen = Counter()
    for seed in range(150):
        r = random.Random(seed)
        one, other = (random_plan(r, ["walk", "values", "filter", "bind"], depth=2) for _ in range(2))
        shared = one.variables & other.variables
        plans = [one, other, op.join([other, one]), op.union([other, one], shared), op.project(one, shared)]
        triples = random_triples(r)
        assert included(one, one)
        for narrow, wide in permutations(plans, 2):
            if included(narrow, wide):
                rows = [set(evaluate(plan, triples, sorted(wide.variables))) for plan in (narrow, wide)]
                assert rows[0] <= rows[1], seed
                seen.update(included=1, strictly=rows[0] < rows[1])
    assert seen["included"] >= 1000 and seen["strictly"] >= 300, seen


def test_fixpoints_are_compared_by_their_definitions():
    def closure(*properties):
        reach = Predicate("reach", 2)
        steps = op.union([op.Scan(X, name, Y) for name in properties], [X, Y])
        return op.Fixpoint((op.Definition(reach, (X, Y), steps),), op.Derived(reach, (X, Y)))

    assert included(closure(*PROPERTIES[:1]), closure(*PROPERTIES[:2]))
    assert not included(closure(*PROPERTIES[:2]), closure(*PROPERTIES[:1]))


def test_past_the_budget_nothing_is_included():
    scan = op.Scan(X, PROPERTIES[0], Y)
    assert not included(scan, scan, steps=1)
