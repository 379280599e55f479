"""Short ways to write names, facts and queries for the tableau."""

from owlrewrite.logic.axioms import SubClassOf
from owlrewrite.logic.concepts import (
    Datatype,
    Or,
    Role,
)
from owlrewrite.logic.rules import ConjunctiveQuery, Predicate
from owlrewrite.logic.terms import Literal
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.verification import verify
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
