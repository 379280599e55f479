"""Certain answers, their support, untidy data and limits."""

from itertools import count

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.axioms import ClassAssertion, SubClassOf
from owlrewrite.logic.concepts import (
    THING,
    And,
    AtLeast,
    AtMost,
    Datatype,
    Not,
    Only,
    Or,
    Some,
)
from owlrewrite.logic.rules import DIFFERENT, ConjunctiveQuery
from owlrewrite.logic.terms import Blank, Literal
from owlrewrite.logic.vocabulary import OWL, RDFS, XSD
from owlrewrite.verification import Support, check_consistency, verify
from tests.verification.generators import iris
from tests.verification.notation import (
    EITHER,
    GOAL,
    A,
    B,
    C,
    Goal,
    a,
    b,
    c,
    fact,
    p,
    query,
    r,
    rows,
    s,
    x,
    y,
)


def test_known_rows_are_left_out_and_support_is_minimal():
    facts = [
        fact(a, A),
        fact(b, B),
        fact(Blank("n"), A),
        fact(c, r, a),
        *(fact(Blank(f"m{n}"), r, a) for n in range(600)),
    ]
    result = verify([*EITHER, ax.Domain(r, Not(Goal))], facts, [GOAL], {(b,)})
    assert (result.rows, result.gaps) == ({(a,), ("_:n",)}, ())
    assert result.support((a,)) == Support(tuple(EITHER), (fact(a, A),))


def test_a_named_variable_needs_one_binding_for_all_cases():
    facts = [fact(a, r, b), fact(a, r, c), fact(b, s, c)]
    axioms = [ClassAssertion(Or((A, Only(s, A))), b)]
    asked = query((x,), (r, x, y), (A, y))
    assert rows(axioms, facts, asked) == {(a,)}
    assert rows(axioms, facts, asked, named={y}) == set()


def test_a_union_may_hold_though_neither_query_does():
    assert rows(EITHER, [fact(a, A)], query((x,), (B, x)), query((x,), (C, x))) == {(a,)}


@pytest.mark.parametrize(("unique_names", "expected"), [(True, {(a,)}), (False, set())])
def test_counting_needs_different_names(unique_names, expected):
    facts = [fact(a, A), fact(a, r, b), fact(a, r, c), fact(b, B), fact(c, B)]
    axioms = [SubClassOf(A, AtMost(2, r, THING)), SubClassOf(And((A, Only(r, B))), Goal)]
    assert rows(axioms, facts, GOAL, unique_names=unique_names) == expected
    assert rows(axioms, [*facts, fact(b, OWL.differentFrom, c)], GOAL) == {(a,)}


def test_difference_follows_from_disjointness():
    facts = [fact(a, A), fact(b, B), fact(c, C)]
    asked = ConjunctiveQuery((x,), (DIFFERENT(x, a),))
    assert rows([ax.DisjointClasses((A, B))], facts, asked) == {(b,)}


def test_untidy_data():
    text = Literal("text")
    axioms = [*EITHER, ax.Domain(r, A), ax.Range(r, B), ax.Range(s, Not(B)), ax.Range(p, Datatype(XSD.string))]
    facts = [fact(a, r, text), fact(b, s, text), fact(b, p, c), fact(A, OWL.Class), fact(a, RDFS.label, text)]
    assert rows(axioms, facts, GOAL) == {(a,)}
    assert rows([], facts, query((x,), (THING, x))) == {(a,), (b,), (c,)}


def test_long_chains_need_no_recursion():
    names = iris(" ".join(f"n{n}" for n in range(1500)))
    facts = [fact(names[0], A), *map(fact, names, [r] * 1499, names[1:])]
    assert len(rows([*EITHER, SubClassOf(Goal, Only(r, A))], facts, query((x,), (A, x)))) == 1500


def test_limits():
    endless = (fact(Blank(str(n)), A) for n in count())
    assert "at most 40 facts" in verify(EITHER, endless, [GOAL], budget=1000).gaps[0].reason
    assert (
        "budget"
        in check_consistency(
            [ClassAssertion(AtLeast(10**9, r, A), a), ax.Range(r, B), SubClassOf(B, Not(C))], budget=9999
        )
        .gaps[0]
        .reason
    )
    some = verify(EITHER, [fact(Blank(str(n)), A) for n in range(100)], [GOAL], budget=3000)
    assert 0 < len(some.rows) < 100
    assert "budget" in some.gaps[0].reason
    deep = A
    for _ in range(5000):
        deep = Some(r, deep)
    assert "nested" in check_consistency([ClassAssertion(deep, a)]).gaps[0].reason
