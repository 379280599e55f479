"""Data values in the tableau."""

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.axioms import ClassAssertion, SubClassOf
from owlrewrite.logic.concepts import (
    ANY_LITERAL,
    And,
    AtLeast,
    AtMost,
    Datatype,
    HasValue,
    Only,
    Some,
)
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.verification import check_consistency
from tests.verification.notation import (
    GOAL,
    A,
    B,
    Goal,
    a,
    b,
    between,
    c,
    fact,
    mine,
    number,
    p,
    q,
    query,
    rows,
    x,
    y,
    z,
)


@pytest.mark.parametrize(
    ("concept", "consistent"),
    [
        (AtLeast(2, p, Datatype(XSD.boolean)), True),
        (AtLeast(3, p, Datatype(XSD.boolean)), False),
        (AtLeast(256, p, Datatype(XSD.byte)), True),
        (AtLeast(257, p, Datatype(XSD.byte)), False),
        (And((Only(p, between(1, 2)), AtLeast(2, p, ANY_LITERAL), Some(q, between(1, 3)))), True),
        (And((Only(p, between(1, 2)), AtLeast(2, p, ANY_LITERAL), Some(q, between(1, 2)))), False),
        (And((HasValue(p, number(1)), HasValue(p, number("1.0", XSD.decimal)), AtMost(1, p, ANY_LITERAL))), True),
        (And((HasValue(p, number(1)), HasValue(p, number(1, XSD.double)), AtMost(1, p, ANY_LITERAL))), False),
        (And((HasValue(p, number(1)), Only(p, Datatype(mine)))), None),
        (And((HasValue(p, number(1)), HasValue(p, number(1, mine)), AtMost(1, p, ANY_LITERAL))), None),
    ],
)
def test_data_values(concept, consistent):
    assert check_consistency([ClassAssertion(concept, a), ax.DisjointProperties((p, q))]).consistent is consistent


def test_data_ranges_by_cases():
    axioms = [ax.DatatypeDefinition(mine, between(0, 9)), SubClassOf(A, Some(p, Datatype(mine)))]
    axioms += [SubClassOf(Some(p, between(*bounds)), Goal) for bounds in ((0, 4), (5, 20))]
    assert rows(axioms, [fact(a, A), fact(b, p, number(20)), fact(c, p, number(21))], GOAL) == {(a,), (b,)}


def test_a_forced_value_is_an_answer_and_joins():
    axioms = [SubClassOf(A, Some(p, between(5, 5))), SubClassOf(B, Some(p, between(5, 6)))]
    facts = [fact(a, A), fact(b, B), fact(c, q, number("05"))]
    assert rows(axioms, facts, query((x, y), (p, x, y))) == {(a, number("05"))}
    assert rows(axioms, facts, query((x,), (p, x, y), (q, z, y))) == {(a,)}
