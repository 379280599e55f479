"""A model has at least one individual, even if the data names none.

That someone has no name, and may be any individual that has one. So it is the child of an existential axiom, which no
key, rule or count of names can meet. Its parent, `ANYONE`, is no individual: it is not even in `TOP`.
"""

from owlrewrite.logic.rules import DatalogRule, Predicate
from owlrewrite.logic.terms import Iri
from owlrewrite.rewriting.normal_form.statements import DirectedRole, ExistentialAxiom, Statement

ANYONE = Iri("urn:owlrewrite:anyone")
"""Where what holds of someone shows."""
SOMEONE = Predicate("someone", 1)

_WORLD = Predicate("world", 1)
SOMEONE_EXISTS: tuple[Statement, ...] = (
    DatalogRule(_WORLD(ANYONE), ()),
    ExistentialAxiom(_WORLD, DirectedRole(Predicate("has", 2)), SOMEONE, 1, False),
)
