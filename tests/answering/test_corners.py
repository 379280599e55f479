"""Cases in which an unnamed individual or value is not as free as a fresh node of a tree would be."""

import pyoxigraph
import pytest

from tests.written import EX, complete, short

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")

SOME, ONLY, VALUE = "ObjectSomeValuesFrom", "ObjectAllValuesFrom", "ObjectHasValue"
GOAL = "SELECT DISTINCT ?x { ?x a :Goal }"
CHILD = f"SubClassOf(:A {SOME}(:r :B))"
UNIQUE = {"unique_names": True}


def number(value):
    return f'"{value}"^^xsd:integer'


def between(least=None, most=None):
    facets = (("min", least), ("max", most))
    spelled = " ".join(f"xsd:{end}Inclusive {number(value)}" for end, value in facets if value is not None)
    return f"DatatypeRestriction(xsd:integer {spelled})"


ANSWERS = {
    "an unnamed filler is one of two names": (
        f"SubClassOf(:A {SOME}(:r ObjectOneOf(:b :c))) SubClassOf({SOME}(:r :B) :Goal)",
        ":a a :A . :b a :B . :c a :B .",
        GOAL,
        ["a"],
    ),
    "a bound of two merges the children of an unnamed individual": (
        f"{CHILD} SubClassOf(:B ObjectIntersectionOf(ObjectMinCardinality(2 :s :C) {SOME}(:s :D)"
        f" ObjectMaxCardinality(2 :s))) SubClassOf({SOME}(:r {SOME}(:s ObjectIntersectionOf(:C :D))) :Goal)",
        ":a a :A .",
        GOAL,
        ["a"],
    ),
    "an unnamed individual gives a constant an edge": (
        f"SubClassOf(:A {SOME}(:r {VALUE}(:s :b)))",
        ":a a :A .",
        "SELECT ?y { ?x :s ?y }",
        ["b"],
    ),
    "someone is no further name": (
        f"SubClassOf(owl:Thing {VALUE}(:r :a)) SubClassOf(ObjectMinCardinality(2 ObjectInverseOf(:r)) :Goal)",
        ":a a :A .",
        "ASK { ?x a :Goal }",
        False,
        UNIQUE,
    ),
    "no rule applies to someone": (
        "DLSafeRule(Body(ClassAtom(owl:Thing Variable(:x))) Head(ClassAtom(:Goal Variable(:x))))",
        "",
        "ASK { ?x a :Goal }",
        False,
    ),
    "someone is a thing": ("", "", "ASK { ?x a owl:Thing . ?y owl:topObjectProperty ?z }", True),
    "someone has a value": (f"SubClassOf(owl:Thing DataHasValue(:u {number(1)}))", "", "SELECT ?v { [] :u ?v }", ["1"]),
    "the universal property reaches an unnamed individual": (
        CHILD,
        ":a a :A .",
        "SELECT DISTINCT ?x { ?x owl:topObjectProperty [ a :B ] }",
        ["a"],
    ),
    "a constant is the parent": (
        f"{CHILD} SubClassOf(:B {VALUE}(:s :a))",
        ":a a :A . :b a :A .",
        "SELECT DISTINCT ?x { ?x :r ?y . ?y :s ?x }",
        ["a"],
    ),
    "a loop under a bound makes the child its parent": (
        f"{CHILD} SubClassOf(:B ObjectHasSelf(:r)) InverseFunctionalObjectProperty(:r)",
        ":a a :A .",
        "SELECT DISTINCT ?x { ?x a :B ; :r ?x }",
        ["a"],
        UNIQUE,
    ),
    "a supposed filler has a name": (
        f"SubClassOf({ONLY}(:r :B) :Goal) SubClassOf(:A {ONLY}(:r ObjectOneOf(:b)))",
        ":a a :A . :b a :B .",
        GOAL,
        ["a"],
    ),
    "a supposed filler is its parent": (
        f"SubClassOf({ONLY}(:r :A) :Goal) SubClassOf(:A {ONLY}(:r :B))"
        " SubClassOf(:B ObjectIntersectionOf(ObjectHasSelf(:r) ObjectMaxCardinality(1 ObjectInverseOf(:r))))",
        ":a a :A .",
        GOAL,
        ["a"],
    ),
    "constants count as fillers of an unnamed individual": (
        f"{CHILD} SubClassOf(:B ObjectIntersectionOf({VALUE}(:s :b) {VALUE}(:s :c)))"
        f" SubClassOf({SOME}(:r ObjectMinCardinality(2 :s)) :Goal)",
        ":a a :A .",
        GOAL,
        ["a"],
        UNIQUE,
    ),
    "one of many values passes a test": (
        f"SubClassOf(:A DataMinCardinality(3 :u {between(1, 4)}))"
        f" SubClassOf(DataSomeValuesFrom(:u {between(most=2)}) :Goal)",
        ":a a :A .",
        GOAL,
        ["a"],
    ),
    "all values of a range are taken": (
        f"SubClassOf(:A DataMinCardinality(2 :u {between(5, 6)}))",
        ":a a :A .",
        "SELECT ?v { :a :u ?v }",
        ["5", "6"],
    ),
    "a value from a small range is one that is stored": (
        f"SubClassOf(:A DataSomeValuesFrom(:u {between(1, 2)}))",
        ":a a :A ; :v 1 , 2 . :b a :A ; :v 1 .",
        "SELECT DISTINCT ?x { ?x :u ?y ; :v ?y }",
        ["a"],
    ),
    "a bound of two merges values": (
        f"SubClassOf(:A ObjectIntersectionOf(DataSomeValuesFrom(:u {between(1)}) DataMaxCardinality(2 :u)"
        f" DataSomeValuesFrom(:u {between(most=9)}))) SubClassOf(DataSomeValuesFrom(:u {between(1, 9)}) :Goal)",
        ':a a :A ; :u "text" . :b a :A .',
        GOAL,
        ["a"],
    ),
    "a qualified bound merges values": (
        f"SubClassOf(:A ObjectIntersectionOf(DataSomeValuesFrom(:u {between(1)}) DataMaxCardinality(1 :u xsd:integer)"
        f" DataSomeValuesFrom(:u {between(most=9)}))) SubClassOf(DataSomeValuesFrom(:u {between(1, 9)}) :Goal)",
        ":a a :A .",
        GOAL,
        ["a"],
    ),
    "a rule counts individuals that have no relevant fact": (
        "SubClassOf(owl:Thing ObjectUnionOf(:B :C)) SubClassOf(:B ObjectHasSelf(:r)) SubClassOf(:C ObjectHasSelf(:s))"
        " ObjectPropertyDomain(:r :D) ObjectPropertyDomain(:s :D) DLSafeRule(Body(ClassAtom(:A Variable(:x))"
        " ClassAtom(:D Variable(:y)) ClassAtom(:D Variable(:z)) DifferentIndividualsAtom(Variable(:x) Variable(:y))"
        " DifferentIndividualsAtom(Variable(:x) Variable(:z)) DifferentIndividualsAtom(Variable(:y) Variable(:z)))"
        " Head(ClassAtom(:Goal Variable(:x))))",
        ":a a :A . :b a :Other . :c a :Other .",
        GOAL,
        ["a"],
        UNIQUE,
    ),
    "a rule fires for two names, or else they are one": (
        "DLSafeRule(Body(ClassAtom(:A Variable(:x)) ClassAtom(:Goal Variable(:y))"
        " DifferentIndividualsAtom(Variable(:x) Variable(:y))) Head(ClassAtom(:Goal Variable(:x))))",
        ":a a :A . :b a :Goal .",
        GOAL,
        ["a", "b"],
    ),
    "no bystander stands for nobody": (
        "SubClassOf(ObjectComplementOf(:B) :Goal) SubClassOf(:B :Goal)",
        "",
        "ASK { ?x a :Goal }",
        False,
        {"existential": False},
    ),
    "a class is below another because its fillers merge": (
        f"SubClassOf(:A ObjectIntersectionOf(ObjectMinCardinality(2 :r :B) {SOME}(:r :C) ObjectMaxCardinality(2 :r)))"
        f" SubClassOf({SOME}(:r ObjectIntersectionOf(:B :C)) :Goal)",
        "",
        "ASK { :A rdfs:subClassOf :Goal }",
        True,
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_rows_are_complete_and_a_rewriting_that_lacks_one_has_a_gap(world, name):
    axioms, data, query, expected, *options = ANSWERS[name]
    reasoner, store = world.reasoner(axioms, **dict(*options)), pyoxigraph.Store()
    assert complete(reasoner.over(world.data(data)).query(query)) == expected
    store.load(path=world.data(data))
    result = store.query((rewriting := reasoner.rewrite(query)).sparql)
    found = bool(result) if isinstance(expected, bool) else short([term.value for term in row] for row in result)
    assert found == expected or not rewriting.complete


VERDICTS = {
    "each name of an enumeration clashes": (
        f"SubClassOf(:A {SOME}(:r ObjectIntersectionOf(:B ObjectOneOf(:b :c)))) DisjointClasses(:B :C)",
        ":a a :A . :b a :C . :c a :C .",
        False,
    ),
    "someone may be the only name": ("SubClassOf(owl:Thing ObjectOneOf(:a))", ":a a :A .", True, UNIQUE),
    "an edge back to the parent is not asymmetric": (
        f"{CHILD} SubClassOf(:B {VALUE}(:r :a)) AsymmetricObjectProperty(:r)",
        ":a a :A .",
        False,
    ),
    "two constants of disjoint properties are one": (
        f"{CHILD} SubClassOf(:B ObjectIntersectionOf({VALUE}(:s :b) {VALUE}(:t :c))) DisjointObjectProperties(:s :t)",
        ":a a :A . :b owl:sameAs :c .",
        False,
    ),
    "two children cannot both be their parent": (
        "ReflexiveObjectProperty(:r) FunctionalObjectProperty(:r)"
        " SubClassOf(:A ObjectMinCardinality(2 ObjectInverseOf(:r) :B))",
        ":a a :A .",
        False,
    ),
    "a disjoint property has taken every value": (
        "SubClassOf(:A DataSomeValuesFrom(:u xsd:boolean)) DisjointDataProperties(:u :v)",
        ":a a :A ; :v true , false .",
        False,
    ),
    "a key has too few values for its individuals": (
        "SubClassOf(:A DataSomeValuesFrom(:u xsd:boolean)) HasKey(:A () (:u))",
        ":a a :A . :b a :A . :c a :A .",
        False,
        UNIQUE,
    ),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_consistency(world, name):
    axioms, data, expected, *options = VERDICTS[name]
    assert world.graph(axioms, data, **dict(*options)).check().consistent is expected


def test_unique_names_do_not_say_which_unnamed_individuals_differ(world):
    graph = world.graph("SubClassOf(:A ObjectMinCardinality(2 :r))", ":a a :A . :b :s :c , :d .", **UNIQUE)
    query = "SELECT DISTINCT ?x {{ ?x {} ?y , ?z . ?y owl:differentFrom ?z }}"
    assert any("differentFrom" in gap.reason for gap in graph.query(query.format(":r")).gaps)
    assert complete(graph.query(query.format(":s"))) == ["b"]


def test_an_inverse_functional_value_on_an_unnamed_individual_is_a_gap(world):
    declared = ":u a owl:DatatypeProperty , owl:InverseFunctionalProperty ."
    child = f"{CHILD} SubClassOf(:B DataHasValue(:u {number(1)}))"
    data = f"{declared} :a a :A . :b :u 1 ."
    result = world.graph(child, data).query("SELECT ?x { ?x a :B }")
    assert any("inverse-functional" in gap.reason for gap in result.gaps)
    assert complete(world.graph(CHILD, f"{data} :c :u 1 .").query(f"ASK {{ :b owl:sameAs <{EX}c> }}"))
