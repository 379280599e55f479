"""What the random axioms do not reach: data values, keys, built-ins, infinite models, untidy data and limits."""

from itertools import count

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.axioms import Characteristic, ClassAssertion, SubClassOf, SwrlAtom, SwrlBuiltin, SwrlRule, Trait
from owlrewrite.logic.concepts import (
    ANY_LITERAL,
    NOTHING,
    THING,
    And,
    AtLeast,
    AtMost,
    DataOneOf,
    Datatype,
    HasValue,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
)
from owlrewrite.logic.rules import DIFFERENT, ConjunctiveQuery, Predicate
from owlrewrite.logic.terms import Blank, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, SWRLB, XSD
from owlrewrite.verification import INCONSISTENT, Schema, Support, check_consistency, verify
from tests.verification.generators import VARIABLES, iris

A, B, C, Goal, a, b, c, mine = iris("A B C Goal a b c mine")
r, s, t = map(Role, iris("r s t"))
p, q = (Role(iri, data=True) for iri in iris("p q"))
x, y, z, w = VARIABLES


def number(value, datatype=XSD.integer):
    return Literal(str(value), datatype)


def between(low, high):
    return Datatype(XSD.integer, ((XSD.minInclusive, number(low)), (XSD.maxInclusive, number(high))))


def fact(subject, predicate, value=None):
    return (subject, RDF.type, predicate) if value is None else (subject, getattr(predicate, "iri", predicate), value)


def query(answer, *atoms):
    return ConjunctiveQuery(answer, tuple(Predicate(getattr(n, "iri", n), len(terms))(*terms) for n, *terms in atoms))


def rows(axioms, facts, *queries, **options):
    result = verify(axioms, facts, queries, **options)
    assert result.gaps == ()
    return result.rows


GOAL = query((x,), (Goal, x))
EITHER = [SubClassOf(A, Or((B, C))), SubClassOf(B, Goal), SubClassOf(C, Goal)]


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


def test_cycles_through_unnamed_individuals():
    axioms = [SubClassOf(A, Some(r, Some(r, THING))), ax.SubPropertyOf(r, s)]
    assert rows(axioms, [fact(a, A), fact(b, A)], query((x, y), (r, x, z), (s, y, z))) == {(a, a), (b, b)}
    assert rows(axioms, [fact(a, A)], query((), (r, x, y), (s, x, z), (r, y, w), (s, z, w))) == {()}
    triangle = query((), (r, x, y), (r, y, z), (s, x, z))
    assert rows(axioms, [fact(a, A)], triangle) == set()
    assert rows([*axioms, Characteristic(Trait.TRANSITIVE, s)], [fact(a, A)], triangle) == {()}
    back = [SubClassOf(A, Some(r, Some(r, Some(s.inverted(), OneOf((a,))))))]
    assert rows(back, [fact(a, A)], triangle) == {()}


def test_a_cycle_over_a_chain_is_a_gap_unless_it_is_refuted():
    axioms = [SubClassOf(A, Some(t, Some(r, Some(r, THING)))), ax.SubPropertyChain((r, r), s)]
    triangle = query((), (r, x, y), (r, y, z), (s, x, z))
    assert "cycle" in verify(axioms, [fact(a, A)], [triangle]).gaps[0].reason
    assert rows(axioms, [fact(a, t, b)], triangle) == set()


def test_models_may_be_infinite():
    axioms = [SubClassOf(THING, And((Some(r, THING), AtMost(1, r.inverted(), THING)))), ax.Range(r, Not(A))]
    assert check_consistency(axioms, [fact(a, A)]).consistent is True
    spy = [SubClassOf(THING, HasValue(s, b)), ClassAssertion(AtMost(3, s.inverted(), THING), b)]
    assert check_consistency([*axioms, *spy], [fact(a, A)]).consistent is False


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


def test_keys_see_unnamed_values():
    axioms = [ax.HasKey(A, (p,)), SubClassOf(A, Some(p, DataOneOf((number(1), number(2)))))]
    assert check_consistency(axioms, [fact(a, A), fact(b, A)], unique_names=True).consistent is True
    assert check_consistency(axioms, [fact(a, A), fact(b, A), fact(c, A)], unique_names=True).consistent is False


def test_rules_compute():
    body = (SwrlAtom(Goal, (x,)), SwrlAtom(p, (x, y)), SwrlBuiltin(SWRLB.multiply, (z, y, number("1.5", XSD.decimal))))
    rule = SwrlRule((*body, SwrlBuiltin(SWRLB.greaterThan, (z, number(2)))), (SwrlAtom(q, (x, z)),))
    facts = [fact(a, A), fact(a, p, number(1)), fact(a, p, number(3))]
    assert rows([*EITHER, rule], facts, query((y,), (q, x, y))) == {(number("4.5", XSD.decimal),)}


def test_an_unknown_builtin_is_a_gap_only_where_its_rule_fires():
    body = (SwrlAtom(B, (x,)), SwrlAtom(p, (x, y)), SwrlBuiltin(SWRLB.sin, (z, y)))
    rule = SwrlRule(body, (SwrlAtom(Goal, (x,)),))
    assert rows([rule], [fact(a, B), fact(b, p, number(1))], GOAL) == set()
    assert [gap.axiom for gap in verify([rule], [fact(a, B), fact(a, p, number(1))], [GOAL]).gaps] == [rule]


def test_a_head_may_say_opposite_things_of_different_individuals():
    rule = SwrlRule((SwrlAtom(r, (x, y)),), (SwrlAtom(A, (x,)), SwrlAtom(Not(A), (y,))))
    assert rows([*EITHER, rule], [fact(a, r, b)], GOAL) == {(a,)}


def test_untidy_data():
    text = Literal("text")
    axioms = [*EITHER, ax.Domain(r, A), ax.Range(r, B), ax.Range(s, Not(B)), ax.Range(p, Datatype(XSD.string))]
    facts = [fact(a, r, text), fact(b, s, text), fact(b, p, c), fact(A, OWL.Class), fact(a, RDFS.label, text)]
    assert rows(axioms, facts, GOAL) == {(a,)}
    assert rows([], facts, query((x,), (THING, x))) == {(a,), (b,), (c,)}


def test_a_contradiction_names_its_causes():
    axioms = [*EITHER, ax.Range(r, Not(Goal))]
    facts = [fact(a, A), fact(b, r, a), fact(c, A), fact(a, s, b)]
    verdict = check_consistency([*axioms, ax.Domain(s, A)], facts[:3])
    assert (verdict.consistent, set(verdict.axioms), set(verdict.facts)) == (False, set(axioms), set(facts[:2]))
    result = verify(axioms, facts, [GOAL])
    assert (result.rows, result.gaps) == (set(), (INCONSISTENT,))


def test_axioms_outside_owl_2_dl_are_gaps_where_they_matter():
    axioms = [Characteristic(Trait.TRANSITIVE, t), Characteristic(Trait.IRREFLEXIVE, t)]
    assert [gap.axiom for gap in check_consistency(axioms, [fact(a, t, b)]).gaps] == axioms[1:]
    assert check_consistency(axioms, [fact(a, t, a)]).consistent is False
    assert check_consistency(axioms, [fact(a, r, b)]).consistent is True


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


def test_schema():
    classes = iris(" ".join(f"K{n}" for n in range(20)))
    schema = Schema([*EITHER, ax.DisjointClasses(classes), SubClassOf(C, And((classes[3], classes[17])))])
    assert schema.subsumes(B, A).holds is True
    assert schema.subsumes(A, Goal).holds is False
    assert schema.unsatisfiable([A, B, C, NOTHING, *classes]) == ((C, NOTHING), ())


def test_schema_uses_assertions_through_nominals():
    schema = Schema([*EITHER, ClassAssertion(A, a)])
    assert schema.subsumes(Some(r, Goal), HasValue(r, a)).holds is True
    for each in (B, C, B):
        assert schema.subsumes(Some(r, each), HasValue(r, a)).holds is False
    assert schema.satisfiable(Only(Role(OWL.topObjectProperty), Not(Goal))).holds is False
