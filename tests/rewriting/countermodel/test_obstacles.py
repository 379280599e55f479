"""Each reason why the countermodel fails, with data on which the rewriting does miss a row; and near cases that hold.

The finite-model oracle confirms each row, and the search of `test_construction` is shown to be able to find one.
"""

import random
from typing import NamedTuple

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.concepts import THING, And, AtLeast, AtMost, Not, Only, Role, Some
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF
from tests.oracles import ontologies as g
from tests.oracles.finite_models import certain_rows
from tests.oracles.missed_rows import missed_row
from tests.oracles.public_api import reasoner_of
from tests.written import short

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")

A, B, V, W, GOAL = (Iri(f"urn:{name}") for name in ("A", "B", "V", "W", "Goal"))
P, Q = map(Role, g.PROPERTIES[:2])
X, Y, Z = map(Variable, "xyz")
NAMES, IN_GOAL = g.NAMES[:3], ([X], [(X, RDF.type, GOAL)])


def defined(goal, *views):
    return [ax.EquivalentClasses(pair) for pair in zip((GOAL, V, W), (goal, *views), strict=False)]


def triples(text):
    """`a p b, b V` is an edge and a member."""
    facts = [[Iri(f"urn:{word}") for word in fact.split()] for fact in text.split(",") if fact]
    stated = [tuple(fact) if len(fact) == 3 else (fact[0], RDF.type, fact[1]) for fact in facts]
    return stated + [(name, RDF.type, OWL.NamedIndividual) for name in NAMES]


class Miss(NamedTuple):
    """On the data, `a` is an answer."""

    axioms: list
    data: str
    query: tuple = IN_GOAL


MISSES = {
    "FLE: a first filler would meet `some`": Miss(
        defined(Some(P, Some(P, Only(P, A))), Only(P, Only(P, A))), "a p b, a p c, c p b, b V"
    ),
    "FLE: the same, one level down": Miss(defined(Some(P, Only(P, Some(P, A))), Only(P, Only(P, A))), "a p a, a V"),
    "ALE: one individual is denied `A` and `not A`": Miss(
        defined(Some(P, And((A, Some(Q, Not(A))))), Not(A)), "a p b, a p c, b q c, b A, c q a, a V"
    ),
    "ALN: `max` is denied by a filler that meets `min`": Miss(
        [ax.SubClassOf(AtMost(1, P, THING), GOAL), ax.SubClassOf(AtLeast(2, P, THING), GOAL)], ""
    ),
    "two complements clash": Miss(
        [ax.SubClassOf(Not(A), GOAL), ax.SubClassOf(Not(B), GOAL), ax.SubClassOf(A, Not(B))], ""
    ),
    "the class of a complement acts": Miss(
        [ax.SubClassOf(Not(A), GOAL), ax.SubClassOf(A, Only(P, B)), ax.SubClassOf(V, Not(B))], "a p b, b V"
    ),
    "a new filler gives its parent a denied class": Miss(
        [*defined(Only(P, A)), ax.SubClassOf(Only(Q, B), GOAL), ax.SubClassOf(Some(Q, THING), Only(P, A))], ""
    ),
    "the filler that fills a bound is a parent": Miss(
        [
            ax.SubClassOf(V, Some(P, AtMost(1, P.inverted(), THING))),
            ax.SubClassOf(Some(P, Only(P.inverted(), Not(A))), GOAL),
            ax.SubClassOf(A, GOAL),
        ],
        "a V",
    ),
    "unnamed fillers differ by their classes": Miss(
        defined(AtLeast(2, P, THING), Some(P, A), Some(P, Not(A))), "a V, a W"
    ),
    "a variable matches the new filler": Miss(
        [ax.SubClassOf(Only(P, A), Some(P, THING))], "a q a", ([X], [(X, P.iri, Y), (Z, P.iri, Y), (X, Q.iri, Z)])
    ),
}


def rewriting_of(axioms, query=IN_GOAL):
    return reasoner_of(axioms, unique_names=True).rewrite(g.sparql(*query))


@pytest.mark.parametrize("title", MISSES)
def test_a_rewriting_with_this_gap_misses_a_row(title):
    axioms, data, query = MISSES[title]
    rewriting, row = rewriting_of(axioms, query), (NAMES[0],)
    assert not rewriting.complete
    assert row in certain_rows(axioms, triples(data), NAMES, *query, unique_names=True)
    assert row not in g.run_alone(rewriting.sparql, triples(data))


@pytest.mark.parametrize("title", MISSES)
def test_the_search_finds_such_data(title):
    axioms, _, query = MISSES[title]
    inputs = rewriting_of(axioms, query).sparql, axioms, query, [A, B, V, W], [P.iri, Q.iri], NAMES
    assert missed_row(random.Random(0), *inputs, unique_names=True, tries=300)


COMPLETE = {
    "the row has a filler, or else passes nothing on": defined(Some(P, Only(P, A)), Only(P, Only(P, A))),
    "one conjunct is denied at a time": defined(And((Only(P, A), Some(P, A))), Only(P, A)),
    "`some` and `only` are denied of different individuals": defined(Only(P, Some(P, A)), Only(P, Only(P, A))),
    "no view gives the new filler the class": defined(Some(P, Some(P, Only(P, A))), Only(P, A)),
    "a complement": defined(Only(P, And((A, Not(B)))), Only(P, Not(B))),
    "a minimum and a maximum": defined(And((AtLeast(2, P, THING), AtMost(3, P, THING))), AtMost(2, P, THING)),
    "a full bound": defined(Only(P, AtLeast(2, P, THING)), AtMost(1, P, THING)),
    "a maximum of any size": defined(AtMost(90, P, THING), AtMost(80, P, THING)),
}


@pytest.mark.parametrize("title", COMPLETE)
def test_a_rewriting_is_complete_where_no_denial_breaks_another(title):
    assert rewriting_of(COMPLETE[title]).gaps == ()


def test_a_functional_property_meets_every_maximum():
    rewriting = rewriting_of([*defined(AtMost(2, P, THING)), ax.Characteristic(ax.Trait.FUNCTIONAL, P)])
    assert rewriting.complete
    assert sorted(g.run_alone(rewriting.sparql, triples("a p b"))) == [(name,) for name in NAMES]


def fillers(name, count, blank):
    """In no order, and with `blank` of them unnamed in the data."""
    terms = [f"_:{name}{i}" if i < blank else f"<urn:y{i}>" for i in random.Random(count).sample(range(count), count)]
    return [fact for term in terms for fact in ((f"<urn:{name}>", P.iri, term), (term, RDF.type, A))]


@pytest.mark.parametrize(("count", "blank"), [(4, 0), (5, 0), (5, 5), (7, 2), (10, 0)])
def test_named_fillers_are_counted_up_to_ten(count, blank):
    data = [*fillers("a", count, blank), *fillers("b", count - 1, 0), *triples("a V, b V")]
    for axioms in (defined(AtLeast(count, P, THING)), defined(Only(P, A), AtMost(count, P, THING))):
        rewriting = rewriting_of(axioms)
        assert rewriting.complete
        assert g.run_alone(rewriting.sparql, data) == [(NAMES[0],)]


def test_more_are_a_gap():
    assert not rewriting_of(defined(AtLeast(11, P, THING))).complete
    assert not rewriting_of(defined(Only(P, A), AtMost(11, P, THING))).complete


INVENTING = ":p(X, Y), :q(Y, X), :q(X, X), :B(Y), :p(X, Z), :A(Z) :- :V(X)."


@pytest.mark.parametrize(
    "goal", ["ObjectSomeValuesFrom(:p ObjectComplementOf(:A))", "ObjectMinCardinality(2 :p)"], ids=["not", "min"]
)
def test_the_individuals_that_a_rule_invents_are_not_in_the_countermodel(world, goal):
    reasoner = world.reasoner(f"DisjointClasses(:A :B) SubClassOf({goal} :Goal)", INVENTING, unique_names=True)
    query = "SELECT ?x { ?x a :Goal }"
    result = reasoner.over(world.data(":a a :V .")).query(query)
    assert short(result) == ["a"] or not result.complete
    assert not reasoner.rewrite(query).complete
