"""Atoms, conjunctive queries and rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.expressions import Expression
from owlrewrite.logic.terms import Iri, Term, Triple, Variable
from owlrewrite.logic.vocabulary import OWL, RDF


class Predicate(NamedTuple):
    """A class (arity 1), a property (arity 2), or a relation of any arity from a rule file.

    The name is an `Iri` for the user's predicates. Any other string names a helper, which no store holds.
    """

    name: str
    arity: int

    @property
    def storable(self) -> bool:
        return isinstance(self.name, Iri) and self.arity in (1, 2)

    @property
    def iri(self) -> Iri:
        """The name of one of the user's predicates, as a term."""
        return Iri(self.name[1:-1])

    def __call__(self, *terms: Term) -> Atom:
        return Atom(self, terms)


class Atom(NamedTuple):
    predicate: Predicate
    terms: tuple[Term, ...]

    def substituted(self, substitution: Mapping[Term, Term]) -> Atom:
        return Atom(self.predicate, tuple([substitution.get(term, term) for term in self.terms]))


TOP = Predicate(OWL.Thing, 1)
BOTTOM = Predicate(OWL.Nothing, 1)
SAME = Predicate(OWL.sameAs, 2)
DIFFERENT = Predicate(OWL.differentFrom, 2)
X, Y = Variable("x"), Variable("y")


@dataclass(frozen=True, slots=True)
class ConjunctiveQuery:
    """Variables outside `answer` are existential. Rewriting may repeat a term of `answer`, or make it a constant."""

    answer: tuple[Term, ...]
    atoms: tuple[Atom, ...]
    origins: tuple[Origin, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class ExistentialRule:
    """`body → ∃ head`: variables of the head that the body lacks are existential.

    A fact has no body. A constraint has a head of one `BOTTOM` atom. A rule that the user wrote has a `place`
    (`file:line`) and is its own origin; a rule that we derived lists the `origins` that it follows from.
    """

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    label: str = field(default="", compare=False)
    place: str = field(default="", compare=False)
    origins: tuple[Origin, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class DatalogRule:
    """A rule over named individuals. `bindings` compute further variables, in order; `conditions` must be true."""

    head: Atom
    body: tuple[Atom, ...]
    conditions: tuple[Expression, ...] = ()
    bindings: tuple[tuple[Variable, Expression], ...] = ()
    origins: Sequence[Origin] = field(default=(), compare=False, repr=False)


Origin: TypeAlias = Axiom | ExistentialRule
"""Something that the user wrote."""


def variables_of(atoms: Iterable[Atom]) -> tuple[Variable, ...]:
    """In order of first appearance."""
    return tuple(dict.fromkeys(term for atom in atoms for term in atom.terms if isinstance(term, Variable)))


def as_triple(fact: Atom) -> Triple:
    """A class or property atom as it is stored."""
    (name, arity), terms = fact
    return (terms[0], RDF.type, name) if arity == 1 else (terms[0], name, terms[1])
