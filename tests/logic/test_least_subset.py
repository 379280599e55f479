from hypothesis import given
from hypothesis import strategies as st

from owlrewrite.logic.least_subset import least


@given(st.lists(st.frozensets(st.integers(0, 11)), min_size=1, max_size=5))
def test_the_result_is_one_of_the_minimal_sufficient_sets(sufficient):
    found = least(range(12), lambda some: any(each <= set(some) for each in sufficient))
    assert set(found) in sufficient
    assert not any(each < set(found) for each in sufficient)
