"""Cyclic queries that match unnamed individuals."""

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.axioms import Characteristic, SubClassOf, Trait
from owlrewrite.logic.concepts import (
    THING,
    OneOf,
    Some,
)
from owlrewrite.verification import verify
from tests.verification.notation import A, a, b, fact, query, r, rows, s, t, w, x, y, z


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
