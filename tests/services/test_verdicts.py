"""Consistency, containment and classification."""

import random

import pytest
import rdflib
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from owlrewrite import OwlRewriteError
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.services.containment import containment
from owlrewrite.syntax.sparql.parser import parse_query
from tests.oracles import ontologies as g
from tests.oracles.least_model import Model, TooLarge
from tests.written import EX

CLASHES = {
    "disjoint classes": ("DisjointClasses(:A :B)", ":a a :A .", ":a a :B ."),
    "many disjoint classes": (f"DisjointClasses({' '.join(f':C{i}' for i in range(60))})", ":a a :C3 .", ":a a :C47 ."),
    "disjoint properties": ("DisjointObjectProperties(:r :s)", ":a :r :b . :b :s :a .", ":a :s :b ."),
    "complement": ("SubClassOf(:A ObjectComplementOf(:B))", ":a a :A .", ":a a :B ."),
    "functional": ("FunctionalObjectProperty(:r)", ":a :r :b , :c .", ":c owl:differentFrom :b ."),
    "all different": ("DifferentIndividuals(:a :b :c)", ":a owl:sameAs :d .", ":d owl:sameAs :c ."),
    "functional data": ("FunctionalDataProperty(:n)", ":a :n 1 , 1.0 .", ":a :n 2 ."),
    "range": ("DataPropertyRange(:n xsd:nonNegativeInteger)", ":a :n 1 .", ":a :n -1 ."),
    "negative assertion": (
        "NegativeObjectPropertyAssertion(:r :a :b) SubObjectPropertyOf(:s :r)",
        ":b :s :a .",
        ":a :s :b .",
    ),
    "irreflexive": ("IrreflexiveObjectProperty(:r)", ":a :r :b .", ":a owl:sameAs :b ."),
    "asymmetric": ("AsymmetricObjectProperty(:r)", ":a :r :b .", ":b :r :a ."),
    "key": ("HasKey(:A () (:n)) DifferentIndividuals(:a :b)", ":a a :A ; :n 1 . :b :n 1 .", ":b a :A ."),
    "no room for a value": (
        "SubClassOf(:A DataSomeValuesFrom(:n xsd:integer)) SubClassOf(:B DataAllValuesFrom(:n xsd:string))",
        ":a a :A .",
        ":a a :B .",
    ),
    "no room for individuals": (
        "SubClassOf(owl:Thing ObjectOneOf(:a :b)) SubClassOf(:A ObjectMinCardinality(3 :r))",
        ":a a :B .",
        ":a a :A .",
    ),
    "disjoint values": ("DisjointDataProperties(:n :m)", ":a :n 1 ; :m 2 .", ":a :m 1.0 ."),
    "an individual for a value": ("DataPropertyRange(:n xsd:integer)", ":a :n 1 .", ":a :n :b ."),
    "Nothing": ("", ":a a :A .", ":a a owl:Nothing ."),
    "unnamed": (
        "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:C ObjectAllValuesFrom(:r ObjectComplementOf(:B)))",
        ":a a :A .",
        ":a a :C .",
    ),
    "cases": (
        "SubClassOf(:A ObjectUnionOf(:B :C)) DisjointClasses(:B :D) DisjointClasses(:C :E)",
        ":a a :A , :D .",
        ":a a :E .",
    ),
}


@pytest.mark.parametrize(("axioms", "harmless", "last"), CLASHES.values(), ids=CLASHES)
def test_one_more_fact_makes_a_contradiction(world, axioms, harmless, last):
    reasoner = world.reasoner(axioms)
    assert reasoner.over(world.data(harmless)).check().consistent is True
    verdict = reasoner.over(world.data(harmless + last)).check()
    assert verdict.consistent is False
    assert all(violation.facts and set(violation.axioms) <= set(reasoner.axioms) for violation in verdict.violations)
    assert verdict.violations


def test_unique_names_and_rule_constraints(world):
    assert world.graph("FunctionalObjectProperty(:r)", ":a :r :b , :c .", unique_names=True).check().consistent is False
    (violation,) = (
        world.graph("", ":a :r :b . :b :r :c . :c :r :a .", "! :- :r(X,Y), :r(Y,Z), :r(Z,X).").check().violations
    )
    assert len(violation.facts) == 3 and ".dlgp:2" in str(violation)


@pytest.mark.parametrize("rule", ["! :- :t(X,Y,Z).", ":D(X) :- :t(X,Y,Z).", ":D(Y), :E(Y) :- :t(X,Y,Z)."])
def test_a_contradiction_behind_an_existential_rule(world, rule):
    reasoner = world.reasoner("DisjointClasses(:D :E)", f":t(X,Y,Z) :- :B(X). {rule}")
    assert reasoner.over(world.data(":a a :E .")).check().consistent is True
    (violation,) = reasoner.over(world.data(":a a :B , :E .")).check().violations
    assert "t(X, Y, Z) :- " in str(violation)


def test_an_undeclared_functional_property_with_two_values(world):
    assert world.graph("", ":n a owl:FunctionalProperty . :a :n 1 , 2 .").check().consistent is False


def test_each_named_graph_is_checked_by_itself(world):
    reasoner, apart = world.reasoner("DisjointClasses(:A :B)"), f"@prefix : <{EX}> . :g {{ :a a :A }} :h {{ :a a :B }}"
    assert reasoner.over(world.file(apart, ".trig")).check().consistent is True
    assert reasoner.over(world.file(apart + " :h { :a a :A }", ".trig")).check().graph == f"<{EX}h>"


def test_an_empty_world_must_still_have_an_individual(world):
    assert world.reasoner("SubClassOf(owl:Thing owl:Nothing)").over().check().consistent is False


def test_unsatisfiable_classes_are_listed(world):
    verdict = world.graph(
        "SubClassOf(:A :B) DisjointClasses(:A :B) SubClassOf(:C ObjectSomeValuesFrom(:r :A))", ""
    ).check()
    assert (verdict.consistent, verdict.unsatisfiable) == (True, (EX + "A", EX + "C"))


@pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")
def test_consistency_is_unknown_if_an_import_is_missing(world):
    verdict = world.graph("Import(<http://example.org/absent>)", "").check()
    assert verdict.consistent is None and "absent" in str(verdict.gaps[0])


@settings(max_examples=80)
@given(st.integers(0, 2**32), st.sampled_from([(), ("chains",), ("functional", "negation")]))
def test_containment_is_answering_on_the_frozen_query(seed, features):
    generator = g.Generator(random.Random(seed), features)
    axioms, first = generator.axioms(), generator.query()
    second = next(query for query in iter(generator.query, None) if len(query[0]) == len(first[0]))

    def frozen(term):
        return Iri("urn:" + term.name) if isinstance(term, Variable) else term

    triples = [tuple(map(frozen, pattern)) for pattern in first[1]]
    names = {*g.NAMES, *(term for s, p, o in triples for term in ((s,) if p == RDF.type else (s, o)))}
    try:
        model = Model(axioms, triples, names, depth=7)
        expected = model.inconsistent or tuple(map(frozen, first[0])) in model.answers(*second)
    except TooLarge:
        assume(False)
    verdict = containment(g.knowledge(axioms), *(parse_query(g.sparql(*query)) for query in (first, second)))
    assert verdict.holds is expected
    if not expected:
        session = g.session(g.knowledge(axioms), verdict.counterexample)
        assert [verdict.answer in g.answered(session, g.sparql(*query))[0] for query in (first, second)] == [
            True,
            False,
        ]


CONTAINMENTS = {
    "cases across a union": ("SubClassOf(:A ObjectUnionOf(:B :C))", "?x a :A", "{ ?x a :B } UNION { ?x a :C }", True),
    "each arm must be contained": ("SubClassOf(:A :B)", "{ ?x a :A } UNION { ?x a :C }", "?x a :B", False),
    "a path": ("SubObjectPropertyOf(:r :s)", "?x :r/:r []", "?x :s+ [ ^:r [] ]", True),
    "a repetition can only be refuted": ("", "?x :r+ []", "?x :r []", None),
    "a repetition is refuted": ("", "?x :r+ :a", "?x :r :a", False),
    "a data value": ("DataPropertyRange(:n xsd:integer) DataPropertyDomain(:n :A)", "?x :n ?v", "?x a :B", False),
    "a shared variable needs a name": (
        "SubClassOf(:A ObjectSomeValuesFrom(:r :B))",
        "?x :r [ a :B ]",
        "?x :r ?y { ?y a :B } UNION { ?y a :C }",
        None,
    ),
    "another operator": ("", "?x a :A OPTIONAL { ?x :r ?y }", "?x a :A", None),
}


@pytest.mark.parametrize(("axioms", "first", "second", "expected"), CONTAINMENTS.values(), ids=CONTAINMENTS)
def test_containment(world, axioms, first, second, expected):
    verdict = world.reasoner(axioms).containment(f"SELECT ?x {{ {first} }}", f"SELECT ?x {{ {second} }}")
    assert verdict.holds is expected
    assert bool(verdict.gaps) == (expected is None)
    assert bool(rdflib.Graph().parse(data=verdict.ntriples, format="nt")) == (expected is False)


def test_variables_may_coincide_under_unique_names(world):
    reasoner = world.reasoner("FunctionalObjectProperty(:r) Declaration(Class(:B))", unique_names=True)
    assert reasoner.containment("SELECT ?x { ?x :r ?y , ?z }", "SELECT ?x { ?x a :B }").holds is False
    with pytest.raises(OwlRewriteError, match="answer variables"):
        reasoner.containment("SELECT ?x { ?x a :B }", "ASK { ?x a :B }")


@pytest.mark.parametrize(
    ("axioms", "rules", "promise"),
    [
        ("SubClassOf(:A ObjectSomeValuesFrom(:r :A)) ObjectPropertyRange(:r :B)", "", "always a finite rewriting"),
        ("", ":t(X,Y,Z) :- :A(X). :A(Z) :- :t(X,Y,Z).", "always a finite rewriting"),
        ("TransitiveObjectProperty(:r)", "", "needs paths"),
        ("SubClassOf(ObjectIntersectionOf(:B ObjectSomeValuesFrom(:r :A)) :A)", "", "needs a fixpoint"),
        ("FunctionalObjectProperty(:r)", "", "needs a fixpoint"),
        ("SubClassOf(:A ObjectUnionOf(:B :C))", "", "may have gaps"),
    ],
)
def test_promises(world, axioms, rules, promise):
    classification = world.reasoner(axioms, rules).classify()
    assert classification.promise.value == promise
    assert classification.first_order_rewritable == (not classification.because) == ("finite" in promise)
