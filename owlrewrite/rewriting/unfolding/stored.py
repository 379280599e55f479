"""What is stored under a predicate, as a plan. Besides classes and properties, a few helpers read triples directly."""

from collections.abc import Collection, Sequence

from owlrewrite.logic.expressions import Expression, call, not_literal
from owlrewrite.logic.paths import NegatedSet, Path
from owlrewrite.logic.rules import TOP, Predicate
from owlrewrite.logic.terms import Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, SWRL
from owlrewrite.plan.algebra import UNIT, Members, Plan, Scan, Walk, empty, project, union, where
from owlrewrite.rewriting.normal_form.helpers import Helper

NODE = Predicate("node", 1)
"""Any subject or object: where a path of length zero may start."""
STORED = Predicate("stored triple", 3)
TRIPLE = Predicate("triple", 3)
"""A triple that is stored or follows: a pattern with a variable for its property."""
TYPE = Predicate(RDF.type, 2)
"""A membership that is stored or follows: a pattern with a variable for its class."""

ANYONE = Iri("urn:owlrewrite:anyone")
"""A model has at least one individual, even if the data names none."""

_A, _B = Variable("any property"), Variable("any node")


class OtherThan(Helper[NegatedSet]):
    """The stored triples of all properties but some."""

    mark, places = "", 2


def reads_triples(predicate: Predicate) -> bool:
    """Is it one of the helpers that any stored triple may give a fact?"""
    return predicate in (TOP, NODE, STORED) or isinstance(predicate, OtherThan)


def step_of(predicate: Predicate) -> Iri | NegatedSet:
    """The step of a path that reads a stored binary predicate."""
    return predicate.meaning if isinstance(predicate, OtherThan) else predicate.iri


def predicate_of_step(step: Iri | NegatedSet) -> Predicate:
    """The inverse of `step_of`."""
    return Predicate(step, 2) if isinstance(step, Iri) else OtherThan(step)


def walk(subject: Term, path: Path, target: Term) -> Plan:
    """The plan for a path over stored triples."""
    return Scan(subject, path, target) if isinstance(path, Iri) else Walk(subject, path, target)


def members(term: Term, classes: Sequence[Iri]) -> Plan:
    """The plan for the stored members of any of these classes."""
    if isinstance(term, Literal) or not classes:
        return empty([term] if isinstance(term, Variable) else [])
    return Scan(term, RDF.type, classes[0]) if len(classes) == 1 else Members(term, tuple(classes))


def stored(predicate: Predicate, terms: Sequence[Term], annotations: Collection[Iri]) -> Plan:
    """The plan for the stored facts of a predicate."""
    if predicate == STORED:
        return Scan(*terms)
    if predicate.arity == 2:
        if isinstance(terms[0], Literal):
            return empty(term for term in terms if isinstance(term, Variable))
        return walk(terms[0], step_of(predicate), terms[1])
    (term,) = terms
    if predicate not in (TOP, NODE):
        return members(term, [predicate.iri])
    if not isinstance(term, Variable):
        return empty([]) if predicate == TOP and isinstance(term, Literal) else UNIT
    if predicate == NODE:
        return union([Scan(term, _A, _B), Scan(_B, _A, term)], [term])
    return _individuals(term, annotations)


def _individuals(term: Variable, annotations: Collection[Iri]) -> Plan:
    """Whatever is in a class of the user's, or at either end of a property that is no annotation."""
    typed = call("||", _is_users(_B), call("IN", _B, OWL.Thing, OWL.NamedIndividual))
    linked = call("||", _is_users(_A), call("IN", _A, OWL.sameAs, OWL.differentFrom))
    logical = [linked, *([call("!", call("IN", _A, *sorted(annotations)))] if annotations else [])]
    parts = [
        where(Scan(term, RDF.type, _B), call("||", call("ISBLANK", _B), typed)),
        where(Scan(term, _A, _B), *logical),
        where(Scan(_B, _A, term), not_literal(term), *logical),
    ]
    return project(union(parts, [term]), [term])


def _is_users(name: Variable) -> Expression:
    reserved = (call("STRSTARTS", call("STR", name), Literal(space.prefix)) for space in (RDF, RDFS, OWL, SWRL))
    return call("!", call("||", *reserved))
