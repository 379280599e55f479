"""For each inference rule, a case that loses its answer without it. The rewriting runs alone, so no tableau helps."""

import pyoxigraph
import pytest

from tests.written import EX

SOME, ONLY = "ObjectSomeValuesFrom", "ObjectAllValuesFrom"
CHILD = f"SubClassOf(:A {SOME}(:r :B))"
GOAL = f"SubClassOf({SOME}(:r :C) :Goal)"
CASES = {
    "initialisation": (f"{CHILD} SubClassOf({SOME}(:r :B) :Goal)", ":a a :A ."),
    "initialisation with a count": (
        "SubClassOf(:A ObjectMinCardinality(3 :r)) SubClassOf(ObjectMinCardinality(2 :r) :Goal)",
        ":a a :A .",
    ),
    "clause_on_child": (f"{CHILD} SubClassOf(:B :C) {GOAL}", ":a a :A ."),
    "edge_down": (f"{CHILD} SubObjectPropertyOf(:r :s) ObjectPropertyDomain(:s :Goal)", ":a a :A ."),
    "edge_up": (f"{CHILD} SubClassOf(:D {ONLY}(:r :C)) {GOAL}", ":a a :A , :D . :b a :A ."),
    "edge_to_self": (f"{CHILD} SubClassOf(:B ObjectHasSelf(:s)) SubClassOf({SOME}(:s :B) :C) {GOAL}", ":a a :A ."),
    "edge_to_constant": (
        f"{CHILD} SubClassOf(:B ObjectHasValue(:s :c)) SubClassOf({SOME}(:s :D) :C) {GOAL}",
        ":a a :A . :c a :D .",
    ),
    "edge_from_constant": (
        f"{CHILD} SubClassOf(:B ObjectHasValue(:s :a)) ObjectPropertyRange(:s :Goal)",
        ":b a :A .",
    ),
    "at_most_one and merge_with_filler": (
        f"SubClassOf(:A {SOME}(:r :Goal)) FunctionalObjectProperty(:r)",
        ":b a :A ; :r :a .",
    ),
    "merge_with_filler for its role": (
        f"{CHILD} SubObjectPropertyOf(:r :s) FunctionalObjectProperty(:s) {GOAL}",
        ":a a :A ; :s :b . :b a :C .",
    ),
    "loop_and_parent and merge_with_parent": (
        f"SubClassOf(:A {SOME}(:r :Goal)) SubClassOf(:Goal ObjectHasSelf(:r)) InverseFunctionalObjectProperty(:r)",
        ":a a :A .",
    ),
    "nominal for a value": (
        "SubClassOf(:A DataSomeValuesFrom(:u DataIntersectionOf(xsd:nonNegativeInteger xsd:nonPositiveInteger)))"
        " DLSafeRule(Body(DataPropertyAtom(:u Variable(:x) Variable(:v))) Head(ClassAtom(:Goal Variable(:x))))",
        ":a a :A .",
    ),
    "the ranges of an unnamed value": (
        "SubClassOf(:A DataSomeValuesFrom(:u xsd:byte)) SubClassOf(DataSomeValuesFrom(:u xsd:integer) :Goal)",
        ":a a :A .",
    ),
    "universal_introduction": (
        f"SubClassOf(:A {ONLY}(:r :B)) SubClassOf(:B :C) SubClassOf({ONLY}(:r :C) :Goal)",
        ":a a :A .",
    ),
    "no_filler": (f"SubClassOf(:A {ONLY}(:r owl:Nothing)) SubClassOf({ONLY}(:r :C) :Goal)", ":a a :A ."),
    "all_fillers_known": (
        f"SubClassOf(:A ObjectMaxCardinality(2 :r)) SubClassOf({ONLY}(:r :C) :Goal)",
        ":a a :A ; :r :b , :c . :b a :C ; owl:differentFrom :c . :c a :C . :d a :A ; :r :b .",
    ),
    "common_to_all_cases": (
        "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B :Goal) SubClassOf(:C :Goal)",
        ":a a :A .",
    ),
    "negation_by_clash": (
        "DisjointClasses(:A :B) SubClassOf(:C :B) SubClassOf(ObjectComplementOf(:C) :Goal)",
        ":a a :A .",
    ),
    "a composite role over single edges": (
        f"{CHILD} SubClassOf(:B {SOME}(:r :C)) TransitiveObjectProperty(:r) {GOAL}",
        ":a a :A .",
    ),
    "a detour through an unnamed individual": (
        f"{CHILD} SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:r)) :s)"
        " DLSafeRule(Body(ObjectPropertyAtom(:s Variable(:x) Variable(:x))) Head(ClassAtom(:Goal Variable(:x))))",
        ":a a :A .",
    ),
}


@pytest.mark.parametrize(("axioms", "data"), CASES.values(), ids=CASES)
def test_the_rule_gives_its_answer_and_no_other(world, axioms, data):
    store = pyoxigraph.Store()
    store.load(path=world.data(data))
    rewriting = world.reasoner(axioms).rewrite("SELECT DISTINCT ?x { ?x a :Goal }")
    assert [row[0].value for row in store.query(rewriting.sparql)] == [f"{EX}a"]
