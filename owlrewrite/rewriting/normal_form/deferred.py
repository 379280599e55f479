"""Axioms that are normalised only when a query needs one of the predicates that they conclude.

These are the inclusions and equivalences built of named classes, `and` and `some`: the bulk of any large ontology.
Their statements name no individual, and bear on no property hierarchy, chain or upper bound.
"""

from collections import defaultdict
from collections.abc import Iterable
from threading import Lock
from typing import Any, TypeVar

from owlrewrite.logic.axioms import Axiom, EquivalentClasses, SubClassOf
from owlrewrite.logic.concepts import And, Filler, Some
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.rewriting.normal_form.helpers import Positive
from owlrewrite.rewriting.normal_form.normalise import Normaliser
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    EdgeRule,
    ExistentialAxiom,
    Statement,
    predicate_of,
    reads,
    writes,
)

S = TypeVar("S", bound=Statement)
_OWL = f"<{OWL.prefix}"


class DeferredAxioms:
    """Axioms by the names on their right. A name for an expression on the left is defined by any axiom that has it."""

    def __init__(self, normaliser: Normaliser) -> None:
        self._normaliser = normaliser
        self._axioms: dict[int, Axiom] = {}
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._writers: dict[Predicate, list[Statement]] = defaultdict(list)
        self._by_filler: dict[Predicate, list[ExistentialAxiom]] = defaultdict(list)
        self._definitions: set[Statement] = set()
        self._places: dict[int, tuple[int, Any]] = {}
        self._lock = Lock()

    def defer(self, axiom: Axiom) -> bool:
        """Keeps the axiom for later, if it is of a kind that can wait."""
        names: list[Iri] = []
        if isinstance(axiom, SubClassOf):
            plain = _collect(axiom.sub, []) and _collect(axiom.sup, names)
        else:
            plain = isinstance(axiom, EquivalentClasses) and all(_collect(each, names) for each in axiom.operands)
        if plain:
            for name in names:
                self._by_name[name].append(len(self._axioms))
            self._axioms[len(self._axioms)] = axiom
        return plain

    def know(self, statements: Iterable[Statement]) -> None:
        """Takes note of the statements that were not deferred, so that it does not repeat them."""
        self._definitions.update(statements)

    def writers(self, predicate: Predicate) -> list[Statement]:
        """The statements that conclude the predicate, other than of an unnamed child."""
        with self._lock:
            self._prepare(predicate)
            return self.in_order(self._writers.get(predicate, ()))

    def existential_axioms_into(self, filler: Predicate) -> list[ExistentialAxiom]:
        with self._lock:
            self._prepare(filler)
            return self.in_order(self._by_filler.get(filler, ()))

    def everything(self) -> list[Statement]:
        with self._lock:
            self._normalise(list(self._axioms))
            return self.in_order(statement for found in self._writers.values() for statement in found)

    def in_order(self, statements: Iterable[S]) -> list[S]:
        """In an order that does not depend on when they were normalised."""
        return sorted(statements, key=lambda statement: self._places[id(statement)])

    def _prepare(self, predicate: Predicate) -> None:
        """Normalises the axioms with this name on their right or, for an expression, with the rarest of its names."""
        name, names = predicate.name, list[Iri]()
        if isinstance(predicate, Positive) and _collect(predicate.meaning, names):
            name = min(names, key=lambda each: len(self._by_name.get(each, ())))
        self._normalise(self._by_name.get(name, ()))
        self._by_name.pop(name, None)

    def _normalise(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if axiom := self._axioms.get(number):
                for place, statement in enumerate(self._normaliser.statements(axiom)):
                    self._add(statement, (number, place))
                del self._axioms[number]

    def _add(self, statement: Statement, place: tuple[int, Any]) -> None:
        """A statement with no origin defines the name of an expression, and comes with each axiom that has it."""
        assert isinstance(statement, Clause | EdgeRule | ExistentialAxiom)
        if not statement.origins:
            if statement in self._definitions:
                return
            self._definitions.add(statement)
            place = (-1, (*writes(statement), *sorted(reads(statement))))
        self._places[id(statement)] = place
        if isinstance(statement, ExistentialAxiom):
            self._by_filler[statement.filler].append(statement)
            self._writers[statement.role.predicate].append(statement)
        else:
            self._writers[predicate_of(statement.head)].append(statement)


def _collect(concept: Filler, names: list[Iri]) -> bool:
    """Adds the concept's classes and properties to `names`. Says whether it has only names, `and` and `some`."""
    if isinstance(concept, Iri):
        names.append(concept)
        return not concept.startswith(_OWL)
    if isinstance(concept, Some):
        return not concept.role.data and _collect(concept.role.iri, names) and _collect(concept.filler, names)
    return isinstance(concept, And) and len(concept.operands) > 1 and all(_collect(o, names) for o in concept.operands)
