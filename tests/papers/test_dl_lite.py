"""PerfectRef, from "DL-Lite: Tractable Description Logics for Ontologies: A Survey" (Bidve and Pathan).

We reach its result another way: saturation and folding give a plan, which is multiplied out to the minimal union.
The axioms have the shape of Example 1, with guides and tourists.
"""

import pytest

from tests.papers.examples import FOLDING, SATURATION

TOURS = """
    SubClassOf(:Guide ObjectSomeValuesFrom(:leads owl:Thing))      ObjectPropertyRange(:leads :Tourist)
    SubClassOf(:Tourist ObjectSomeValuesFrom(:hired owl:Thing))    ObjectPropertyRange(:hired :Guide)
    DisjointClasses(:Guide :Tourist)                               FunctionalObjectProperty(:hired)
"""
LEADS_A_CLIENT = "SELECT DISTINCT ?x { ?x :leads ?y . ?y :hired ?z }"
SHARED_BOAT = "SELECT DISTINCT ?x ?y { ?x :aboard ?boat . ?y :aboard ?boat }"
SAILORS = "SubClassOf(:Sailor ObjectSomeValuesFrom(:aboard owl:Thing))"


def test_example_1_finds_the_guide_through_two_unnamed_individuals(example):
    assert SATURATION in example(TOURS, ":tim :hired :gia .", unique_names=True).rewrites(LEADS_A_CLIENT, ["gia"])


def test_example_1_has_the_minimal_union_of_perfectref(example):
    tours = example(TOURS, unique_names=True)
    tours.has_union(LEADS_A_CLIENT, "X: leads(X, Y)", "X: Guide(X)", "X: hired(Y, X)")


def test_example_1_has_no_answer_among_named_individuals(example):
    example(TOURS, ":tim :hired :gia .", unique_names=True, existential=False).rewrites(LEADS_A_CLIENT, [])


def test_an_inclusion_does_not_apply_to_a_bound_argument(example):
    tours, query = example(TOURS, ":gia a :Guide . :gus :leads :tim .", unique_names=True), "SELECT * { ?x :leads ?y }"
    tours.rewrites(query, ["gus tim"])
    tours.has_union(query, "X, Y: leads(X, Y)")


def test_unifying_two_atoms_frees_a_variable_for_an_inclusion(example):
    """This is the step *reduce*, which the survey leaves out."""
    sailors = example(SAILORS, ":ann a :Sailor . :bo a :Sailor . :cy :aboard :ark .")
    assert FOLDING in sailors.rewrites(SHARED_BOAT, ["ann ann", "bo bo", "cy cy"])
    sailors.has_union(SHARED_BOAT, "X, Y: aboard(X, B), aboard(Y, B)", "X, X: Sailor(X)")


def test_a_cycle_of_inclusions_has_only_an_infinite_canonical_model_but_a_finite_union(example):
    axioms = "SubClassOf(:Day ObjectSomeValuesFrom(:next owl:Thing)) ObjectPropertyRange(:next :Day)"
    days = example(axioms, ":monday a :Day .")
    query = "SELECT DISTINCT ?x { ?x :next ?a . ?a :next ?b . ?b :next ?c . ?c :next ?d }"
    days.rewrites(query, ["monday"])
    days.has_union(query, "X: Day(X)", "X: next(X, Y)", "X: next(Y, X)")
    days.rewrites("ASK { ?x :next ?y . ?y :next ?x }", False)


@pytest.mark.parametrize(
    ("data", "unique_names", "consistent"),
    [
        pytest.param(":tim :hired :gia .", True, True, id="example 1"),
        pytest.param(":tim :hired :gia . :gus :leads :gia .", False, False, id="a derived negative inclusion"),
        pytest.param(":tim :hired :gia , :gus .", True, False, id="functionality under unique names"),
        pytest.param(":tim :hired :gia , :gus .", False, True, id="functionality in OWL"),
    ],
)
def test_satisfiability(example, data, unique_names, consistent):
    verdict = example(TOURS, data, unique_names=unique_names).check()
    assert verdict.consistent is consistent
    assert bool(verdict.violations) is not consistent


def test_without_unique_names_functionality_gives_answers(example):
    tours = example(TOURS, ":tim :hired :gia , :gus . :gia :leads :tom .")
    tours.needs_the_data("SELECT ?x { ?x :leads :tom }", ["gia", "gus"], rewritten=["gia"])


def test_containment(example):
    reasoner = example(TOURS, unique_names=True).reasoner
    assert reasoner.containment("SELECT ?g { ?t :hired ?g }", LEADS_A_CLIENT).holds is True
    assert reasoner.containment(LEADS_A_CLIENT, "SELECT ?g { ?g a :Guide }").holds is False
