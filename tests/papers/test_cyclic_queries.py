"""Cyclic-query rewriting, from "Handling Cyclic Conjunctive Queries" (Glimm and Horrocks).

The paper drops shortcuts and equates variables. Folding over walks has both as special cases. The examples have the
paper's shapes, with boxes inside boxes that have no names.
"""

import pytest

from tests.papers.examples import FOLDING, TABLEAU

TRANSITIVE = " TransitiveObjectProperty(:holds)"
PARCELS = """SubClassOf(:Van ObjectSomeValuesFrom(:carries
    ObjectSomeValuesFrom(:holds ObjectSomeValuesFrom(:holds owl:Thing))))"""
NESTED = """SubClassOf(:Crate ObjectSomeValuesFrom(:holds ObjectIntersectionOf(:Box
    ObjectSomeValuesFrom(:holds ObjectIntersectionOf(:Tin ObjectSomeValuesFrom(:holds :Gem))))))"""
TRIANGLE = "ASK { ?x :holds ?y . ?y :holds ?z . ?x :holds ?z }"
TWO_WAYS = "SELECT DISTINCT ?x { ?x :holds ?b , ?t . ?b a :Box ; :holds ?g . ?t a :Tin ; :holds ?g . ?g a :Gem }"


def test_section_3_3_a_closure_is_a_shortcut(example):
    query = "ASK { ?x :holds ?y . ?y :holds ?z . ?x :holds* ?z }"
    assert FOLDING in example(PARCELS, ":van a :Van .").rewrites(query, True)
    example(PARCELS, ":bag :holds :key .").rewrites(query, False)


def test_section_3_3_a_transitive_role_is_a_shortcut(example):
    assert FOLDING in example(PARCELS + TRANSITIVE, ":van a :Van .").rewrites(TRIANGLE, True)


def test_without_transitivity_only_named_individuals_make_a_triangle(example):
    example(PARCELS, ":van a :Van .").rewrites(TRIANGLE, False)
    example(PARCELS).has_union(TRIANGLE, ": holds(X, Y), holds(Y, Z), holds(X, Z)")


def test_transitivity_makes_no_directed_cycle(example):
    example(PARCELS + TRANSITIVE, ":van a :Van .").rewrites("ASK { ?x :holds ?y . ?y :holds ?x }", False)


def test_section_3_3_equating_two_variables_opens_a_diamond(example):
    vans = example(PARCELS, ":van a :Van .")
    query = "SELECT DISTINCT ?x { ?x :carries ?one , ?other . ?one :holds ?z . ?other :holds ?z }"
    vans.rewrites(query, ["van"])
    vans.has_union(query, "X: Van(X)", "X: carries(X, Y), holds(Y, Z)")


def test_section_4_a_shortcut_over_subroles(example):
    axioms = """SubClassOf(:Gift ObjectSomeValuesFrom(:wraps ObjectSomeValuesFrom(:hides owl:Thing)))
        SubObjectPropertyOf(:wraps :holds) SubObjectPropertyOf(:hides :holds)"""
    gifts = example(axioms + TRANSITIVE, ":gift a :Gift . :bag :wraps :key .")
    assert FOLDING in gifts.rewrites("SELECT DISTINCT ?x { ?x :wraps ?y . ?y :hides ?z . ?x :holds ?z }", ["gift"])
    gifts.rewrites("SELECT DISTINCT ?x { ?x :holds ?y . ?y :holds ?z . ?x :wraps ?z }", [])


def test_one_transitive_path_may_lie_along_another(example):
    """No atom is a shortcut and no two variables are equal, so section 4 is not enough."""
    crates = example(NESTED + TRANSITIVE, ":crate a :Crate . :ship :holds :crate .")
    assert FOLDING in crates.rewrites(TWO_WAYS, ["crate", "ship"])


def test_paths_into_different_branches_do_not_meet(example):
    axioms = " ".join(
        f"SubClassOf(:Crate ObjectSomeValuesFrom(:holds ObjectIntersectionOf({c} ObjectSomeValuesFrom(:holds :Gem))))"
        for c in (":Box", ":Tin")
    )
    example(axioms + TRANSITIVE, ":crate a :Crate .").rewrites(TWO_WAYS, [])


def test_a_cycle_may_begin_in_the_data_and_end_among_unnamed_individuals(example):
    crates = example(NESTED + TRANSITIVE, ":ship :holds :deck . :deck :holds :crate . :crate a :Crate .")
    query = "SELECT DISTINCT ?x ?y { ?x :holds ?y , ?g . ?y :holds ?g . ?g a :Gem }"
    assert FOLDING in crates.rewrites(query, ["deck crate", "ship crate", "ship deck"])


def test_section_5_a_nominal_closes_a_cycle_through_unnamed_individuals(example):
    axioms = "SubClassOf(:Van ObjectSomeValuesFrom(:carries ObjectHasValue(:sentTo :depot)))"
    vans = example(axioms, ":van a :Van ; :parkedAt :depot . :truck a :Van ; :parkedAt :yard .")
    query = "SELECT DISTINCT ?x { ?x :carries ?y . ?y :sentTo ?z . ?x :parkedAt ?z }"
    assert FOLDING in vans.rewrites(query, ["van"])


def test_a_shortcut_that_follows_only_by_cases_is_found_by_the_tableau(example):
    axioms = f"""{PARCELS} {NESTED} {TRANSITIVE} SubClassOf(:Load ObjectUnionOf(:Van :Crate))"""
    loads = example(axioms, ":load a :Load .")
    assert TABLEAU in loads.answers(TRIANGLE, True)


@pytest.mark.parametrize(("axioms", "holds"), [(PARCELS + TRANSITIVE, True), (PARCELS, False)], ids=["with", "without"])
def test_containment_in_a_triangle_turns_on_transitivity(example, axioms, holds):
    assert example(axioms).reasoner.containment("ASK { :van a :Van }", TRIANGLE).holds is holds
