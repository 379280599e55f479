"""The oracle itself, on cases that can be worked out by hand."""

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, XSD
from tests.oracles.finite_models import certain_rows
from tests.oracles.ontologies import CLASSES, NAMES, PROPERTIES

A, B, C, _ = CLASSES
a, b, d = NAMES[0], NAMES[1], NAMES[3]
p, q, _ = map(c.Role, PROPERTIES)
X = Variable("x")
TWO_FILLERS = [(a, p.iri, b), (a, p.iri, d), (b, RDF.type, C)]
FUNCTIONAL = ax.Characteristic(ax.Trait.FUNCTIONAL, p)


def members(concept, axioms, triples=(), **options):
    rows = certain_rows(axioms, triples, NAMES, [X], [(X, RDF.type, concept)], **options)
    return rows if rows is None else {name for (name,) in rows}


def test_what_all_cases_share_is_certain_and_a_single_case_is_not():
    axioms = [ax.ClassAssertion(c.Or((A, B)), a), ax.SubClassOf(A, C), ax.SubClassOf(B, C)]
    assert members(C, axioms) == {a}
    assert members(A, axioms) == set()


def test_names_may_denote_one_individual_unless_they_are_unique():
    assert members(C, [FUNCTIONAL], TWO_FILLERS) == {b, d}
    assert members(C, [FUNCTIONAL], TWO_FILLERS, unique_names=True) is None
    two = c.AtLeast(2, p, c.THING)
    assert members(two, [], TWO_FILLERS) == set()
    assert members(two, [], TWO_FILLERS, unique_names=True) == {a}
    assert members(two, [], [*TWO_FILLERS, (b, OWL.differentFrom, d)]) == {a}


def test_a_qualified_bound_counts_only_its_fillers():
    axioms = [ax.ClassAssertion(c.Exactly(1, p, C), a)]
    assert members(c.Not(C), axioms, TWO_FILLERS, unique_names=True) == {d}


def test_a_nominal_may_leave_the_domain_one_element():
    assert members(C, [ax.SubClassOf(c.THING, c.OneOf((a,)))], [(b, RDF.type, C)]) == set(NAMES)


def test_a_chain_through_an_unnamed_individual_gives_a_loop():
    axioms = [ax.ClassAssertion(c.Some(p, B), a), ax.SubPropertyChain((p, p.inverted()), q)]
    assert members(c.HasSelf(q), axioms) == {a}
    assert members(c.HasSelf(p), axioms) == set()


def test_a_larger_domain_refutes_what_a_small_one_cannot():
    """With five elements, one that has five fillers is among them."""
    axioms = [ax.ClassAssertion(c.AtLeast(5, p, B), a)]
    assert members(B, axioms, sizes=(5,)) == set(NAMES)
    assert members(B, axioms) == set()


def test_it_cannot_see_an_infinite_countermodel():
    axioms = [ax.SubClassOf(c.THING, c.Some(p, c.THING)), ax.Characteristic(ax.Trait.TRANSITIVE, p)]
    assert certain_rows(axioms, [], NAMES, [], [(X, p.iri, X)], sizes=(3, 5)) == {()}


def test_a_key_merges_names_that_run_out_of_values():
    u = c.Role(Iri("urn:u"), data=True)
    axioms = [ax.SubClassOf(A, c.Some(u, c.Datatype(XSD.boolean))), ax.HasKey(A, (u,))]
    triples = [(name, RDF.type, A) for name in NAMES[:3]]
    assert members(A, axioms, triples[:2], unique_names=True) == {a, b}
    assert members(A, axioms, triples, unique_names=True) is None


def test_a_rule_skips_unnamed_individuals():
    rule = ax.SwrlRule((ax.SwrlAtom(p, (X, Variable("y"))),), (ax.SwrlAtom(C, (X,)),))
    assert members(C, [rule, ax.ClassAssertion(c.Some(p, B), d)], [(a, p.iri, b)]) == {a}


def test_it_refuses_what_it_cannot_ground():
    with pytest.raises(ValueError, match="DatatypeDefinition"):
        members(A, [ax.DatatypeDefinition(A, c.ANY_LITERAL)])
