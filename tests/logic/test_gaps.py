"""A gap reaches the result, or is closed or disregarded in so many words."""

import pytest

from owlrewrite import OwlRewriteError
from owlrewrite.logic.cache import Cache
from owlrewrite.logic.gaps import Budget, Gap, collecting_gaps, disregarding_gaps, report, within_budget

CUT, OTHER = Gap("the result was cut"), Gap("so was the other")


def test_a_gap_that_nobody_takes_is_an_error():
    with pytest.raises(OwlRewriteError, match="was cut"), collecting_gaps():
        report(CUT)


def test_only_a_second_way_without_gaps_closes_those_of_the_first():
    with collecting_gaps() as gaps:
        report(CUT)
        with gaps.closing():
            report(OTHER)
        assert list(gaps) == [CUT, OTHER]
        with gaps.closing():
            pass
        assert not gaps


def test_a_disregarded_gap_leaves_the_others():
    with collecting_gaps() as gaps:
        report(CUT)
        with disregarding_gaps(because="this is a test"):
            report(OTHER)
        assert gaps.take() == (CUT,)


def test_the_end_of_a_budget_is_a_gap():
    with collecting_gaps() as gaps:
        with within_budget():
            Budget(3, "counting").spend(4)
        assert [gap.reason for gap in gaps.take()] == ["counting stopped at the budget of 3 steps; raise `budget`"]


def test_a_cached_value_has_its_gaps_at_each_use():
    cache, calls = Cache(), []
    for _ in range(2):
        with collecting_gaps() as gaps:
            cache.get("key", lambda: calls.append(report(CUT)))
            assert gaps.take() == (CUT,)
    assert len(calls) == 1


def test_a_full_cache_forgets_what_was_used_longest_ago():
    cache = Cache(2)
    for key in "abac":
        cache.get(key, lambda: "old")
    assert [cache.get(key, lambda: "new") for key in "ab"] == ["old", "new"]
