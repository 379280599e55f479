"""Subsumption by contexts and their completions alone, with no tableau, against finite models."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from owlrewrite.canonical_model.taxonomy import Taxonomy
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.terms import Iri
from tests.oracles import ontologies as g
from tests.oracles.finite_models import Undecided, certain_rows
from tests.written import complete

FEATURES = ["cases", "chains", "counting", "functional", "negation", "nominals", "self", "values"]
A, B, C, _ = g.CLASSES
MARKER, MEMBER = Iri("urn:marker"), Iri("urn:member")


def is_below(axioms, sub, sup, sizes):
    counterexample = ax.SubClassOf(c.OneOf((MEMBER,)), c.And((sub, c.Not(sup))))
    return certain_rows([*axioms, counterexample], [], [*g.NAMES, MEMBER], [], [], sizes=sizes) is None


def questions(generator, taxonomy):
    """For each kind of question: a concept, where the taxonomy places it, and the concept for each candidate."""
    role, roles = generator.role(), [c.Role(name, inverse) for name in g.PROPERTIES for inverse in (False, True)]
    supers = [*g.CLASSES, c.NOTHING, c.Some(role, c.And((B, c.Some(generator.role(), c.THING))))]
    yield A, next(taxonomy.superclasses([A], supers)), {sup: sup for sup in supers}
    yield B, next(taxonomy.superclasses([B], [C])), {C: C}
    yield A, next(taxonomy.restrictions([A], role, [B, C])), {s: s for s in (c.Some(role, B), c.Some(role, C))}
    yield c.Some(roles[0], MARKER), next(taxonomy.super_roles(roles[:1], roles)), {r: c.Some(r, MARKER) for r in roles}


def test_what_is_known_holds_and_what_is_not_possible_has_a_countermodel():
    seen = Counter()
    for seed in range(40):
        chance = random.Random(seed)
        generator = g.Generator(chance, [feature for feature in FEATURES if chance.random() < 0.5])
        axioms = generator.axioms()[:3]
        for sub, sup in (A, B), (B, C), (A, C):  # most random axioms put no class below another
            axioms += ax.SubClassOf(sub, generator.right()), ax.SubClassOf(generator.left(), sup)
        terminology = g.knowledge(axioms).terminology()
        with suppress(Undecided), terminology.working(Budget(20_000, "the test")):
            if is_below(axioms, c.THING, c.NOTHING, (5,)):
                continue
            for sub, placed, candidates in questions(generator, Taxonomy(terminology)):
                for candidate, sup in candidates.items():
                    if candidate in placed.known:
                        assert is_below(axioms, sub, sup, (5,)), (seed, sub, sup)
                        seen["inferred"] += sub != sup
                    elif placed.possible is not None and candidate not in placed.possible:
                        assert not is_below(axioms, sub, sup, (5, 8, 12)), (seed, sub, sup)
                seen["decided"] += placed.decided
    assert seen["decided"] >= 85 and seen["inferred"] >= 65, seen


PARTS = """TransitiveObjectProperty(:partOf) SubObjectPropertyOf(ObjectPropertyChain(:in :partOf) :in)
SubClassOf(:Valve ObjectSomeValuesFrom(:partOf :Pump)) SubClassOf(:Pump ObjectSomeValuesFrom(:partOf :Plant))
SubClassOf(:Plant :Site) SubClassOf(:Leak ObjectSomeValuesFrom(:in :Valve))"""
OWN = "FILTER(STRSTARTS(STR(?a), STR(:)))"
SOME = "[ owl:onProperty {} ; owl:someValuesFrom {} ]".format
QUESTIONS = {
    "a variable filler": (PARTS, f":Valve rdfs:subClassOf {SOME(':partOf', '?a')}", ["Plant", "Pump", "Site"]),
    "a chain": (PARTS, f"?a rdfs:subClassOf {SOME(':in', ':Site')}", ["Leak"]),
    "a variable property": (PARTS, f":Leak rdfs:subClassOf {SOME('?a', ':Pump')}", ["in"]),
    "a union as the superclass": (
        "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:D :E)",
        "?a rdfs:subClassOf [ owl:unionOf (:B :C) ]",
        ["A", "B", "C"],
    ),
    "a cycle of told superclasses": (
        "SubClassOf(:A :B) SubClassOf(:B :C) SubClassOf(:C :A) SubClassOf(:B :Top) SubClassOf(:D :C)",
        "?a rdfs:subClassOf :Top",
        ["A", "B", "C", "D", "Top"],
    ),
    "children that cannot be one": (
        """SubClassOf(:A ObjectIntersectionOf(ObjectSomeValuesFrom(:r :X) ObjectSomeValuesFrom(:r :Y)
        ObjectSomeValuesFrom(:r :Z))) SubClassOf(:B ObjectSomeValuesFrom(:r :X)) DisjointClasses(:X :Y :Z)
        EquivalentClasses(:Rich ObjectMinCardinality(3 :r))""",
        "?a rdfs:subClassOf :Rich",
        ["A", "Rich"],
    ),
    "the universal property": (
        """SubClassOf(:A ObjectSomeValuesFrom(:r :X))
        SubClassOf(ObjectIntersectionOf(:A ObjectSomeValuesFrom(owl:topObjectProperty :X)) :B)""",
        "?a rdfs:subClassOf :B",
        ["A", "B"],
    ),
    "a subproperty by a functional one": (
        """SubObjectPropertyOf(:r :f) SubObjectPropertyOf(:s :f) FunctionalObjectProperty(:f)
        ObjectPropertyDomain(:r ObjectSomeValuesFrom(:s owl:Thing))""",
        "?a rdfs:subPropertyOf :s",
        ["r", "s"],
    ),
    "a subproperty by a chain": (
        "ReflexiveObjectProperty(:near) SubObjectPropertyOf(ObjectPropertyChain(:r :near) :s)",
        "?a rdfs:subPropertyOf :s",
        ["r", "s"],
    ),
    "a subproperty by all the values of a range": (
        "DataPropertyRange(:u xsd:boolean) DataPropertyDomain(:u DataMinCardinality(2 :v xsd:boolean))",
        "?a rdfs:subPropertyOf :v",
        ["u", "v"],
    ),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_questions_about_the_schema(world, name):
    axioms, pattern, expected = QUESTIONS[name]
    assert complete(world.graph(axioms, "").query(f"SELECT DISTINCT ?a {{ {pattern} {OWN} }}")) == expected


def test_the_data_can_put_a_class_below_another_through_an_individual(world):
    axioms = "SubClassOf(:A ObjectHasValue(:from :italy)) SubClassOf(ObjectSomeValuesFrom(:from :Sunny) :B)"
    query = f"SELECT ?a {{ ?a rdfs:subClassOf :B {OWN} }}"
    assert complete(world.graph(axioms, "").query(query)) == ["B"]
    assert complete(world.graph(axioms, ":italy a :Sunny .").query(query)) == ["A", "B"]


def test_the_subclasses_of_the_top_of_a_chain_share_a_context():
    names = [Iri(f"urn:C{number}") for number in range(300)]
    terminology = g.knowledge(map(ax.SubClassOf, names[1:], names)).terminology()
    with terminology.working(Budget(10, "the test")):
        placed = list(Taxonomy(terminology).superclasses(names, names[:1]))
    assert all(each.decided and each.known == {names[0]} for each in placed)


def test_stated_superclasses_outlast_the_budget():
    terminology = g.knowledge([ax.SubClassOf(A, B), ax.SubClassOf(B, C)]).terminology()
    with terminology.working(Budget(0, "the test")):
        (placed,) = Taxonomy(terminology).superclasses([A], g.CLASSES)
    assert placed.known == {A, B, C}
    assert not placed.decided
