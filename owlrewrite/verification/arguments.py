"""What callers give the entry points, with rdflib's terms made ours. Anything else is refused."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from operator import is_
from typing import Any, TypeVar, cast

from owlrewrite.errors import InputError
from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.concepts import Concept
from owlrewrite.logic.rules import ConjunctiveQuery
from owlrewrite.logic.terms import Blank, Iri, Literal, Row, Term, Triple, Variable, read_term

T = TypeVar("T")


def as_term(given: object) -> Term:
    """One of our terms or rdflib's, or the N-Triples spelling of one."""
    if isinstance(given, Term):
        return given
    if type(given) is str and given.startswith(("<", "_:", '"')):
        return read_term(given)
    if rdflib := sys.modules.get("rdflib"):  # whoever has one of its terms has imported it
        if isinstance(given, rdflib.Literal):
            return Literal(str(given), given.datatype and Iri(str(given.datatype)), given.language)
        for theirs, ours in ((rdflib.URIRef, Iri), (rdflib.BNode, Blank), (rdflib.Variable, Variable)):
            if isinstance(given, theirs):
                return ours(str(given))
    raise InputError(f"{given!r} is no term: give one of rdflib's, or its N-Triples spelling, such as <http://…>")


def as_concept(given: object) -> Concept:
    """A class expression, or the name of a class."""
    concept = _converted(given)
    if not isinstance(concept, Concept):
        raise InputError(f"{given!r} is neither the IRI of a class nor a class expression")
    return concept


def as_axioms(given: Iterable[Axiom]) -> tuple[Axiom, ...]:
    return tuple(_each(given, Axiom, "axioms, such as `Reasoner(ontology).axioms`"))


def as_queries(given: Iterable[ConjunctiveQuery]) -> tuple[ConjunctiveQuery, ...]:
    return tuple(_each(given, ConjunctiveQuery, "instances of `ConjunctiveQuery`"))


def as_rows(given: Iterable[Iterable[object]]) -> set[Row]:
    return {tuple(map(as_term, row)) for row in given}


def as_facts(given: Iterable[Triple]) -> Iterator[Triple]:
    """The triples of an rdflib graph or any other collection, read as they are needed."""
    wanted = "the facts are an rdflib.Graph, or triples of terms"
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{wanted}, not {type(given).__name__}")
    for fact in given:
        if not isinstance(fact, tuple | list) or len(fact) != 3:
            raise InputError(f"{wanted}, and {fact!r} is no triple")
        yield as_term(fact[0]), as_term(fact[1]), as_term(fact[2])


def _each(given: Iterable[T], kind: Any, wanted: str) -> Iterator[T]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"expected {wanted}, not {type(given).__name__}")
    for item in given:
        if not isinstance(item, kind):
            raise InputError(f"expected {wanted}, and {type(given).__name__} has a {type(item).__name__}")
        yield cast(T, _converted(item))


def _converted(given: object) -> object:
    try:
        return _with_our_terms(given)
    except RecursionError:  # the tableau reports such nesting as a gap
        return given


def _with_our_terms(part: Any) -> Any:
    """An axiom, a query or a part of one. It is the same object if it holds our terms alone."""
    if isinstance(part, str):
        return as_term(part)
    if isinstance(part, tuple):
        items = list(map(_with_our_terms, part))
        if all(map(is_, items, part)):
            return part
        return type(part)(*items) if hasattr(part, "_fields") else tuple(items)
    if is_dataclass(part) and not isinstance(part, type):
        own = {field.name: getattr(part, field.name) for field in fields(part) if field.compare}
        new = {name: _with_our_terms(value) for name, value in own.items()}
        return part if all(map(is_, new.values(), own.values())) else replace(part, **new)
    return part
