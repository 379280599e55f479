"""Questions about concepts."""

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.axioms import ClassAssertion, SubClassOf
from owlrewrite.logic.concepts import (
    NOTHING,
    And,
    HasValue,
    Not,
    Only,
    Role,
    Some,
)
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.verification import Schema
from tests.verification.generators import iris
from tests.verification.notation import EITHER, A, B, C, Goal, a, r


def test_schema():
    classes = iris(" ".join(f"K{n}" for n in range(20)))
    schema = Schema([*EITHER, ax.DisjointClasses(classes), SubClassOf(C, And((classes[3], classes[17])))])
    assert schema.subsumes(B, A).holds is True
    assert schema.subsumes(A, Goal).holds is False
    assert schema.unsatisfiable([A, B, C, NOTHING, *classes]) == ((C, NOTHING), ())


def test_schema_uses_assertions_through_nominals():
    schema = Schema([*EITHER, ClassAssertion(A, a)])
    assert schema.subsumes(Some(r, Goal), HasValue(r, a)).holds is True
    for each in (B, C, B):
        assert schema.subsumes(Some(r, each), HasValue(r, a)).holds is False
    assert schema.satisfiable(Only(Role(OWL.topObjectProperty), Not(Goal))).holds is False
