import pytest

pytest.register_assert_rewrite("tests.papers.examples")

from tests.papers.examples import Example  # noqa: E402


@pytest.fixture
def example(world):
    """Makes an `Example` of axioms in functional syntax, data in Turtle and rules in DLGP."""

    def make(axioms="", data="", rules="", **options):
        return Example(world.reasoner(axioms, rules, **options), world.data(data))

    return make
