"""The grammars of OWL 2 QL, EL and RL, to the letter of the W3C's OWL 2 Profiles."""

from collections.abc import Iterable
from typing import Any

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, XSD
from owlrewrite.ontology.fragments.faults import (
    Fault,
    anywhere,
    first,
    inclusions,
    no_such_axiom,
    on_the_left,
    on_the_right,
)
from owlrewrite.ontology.mapping import names

_COMMON_DATATYPES = (
    names(RDF, "PlainLiteral langString XMLLiteral")
    | names(XSD, "decimal integer nonNegativeInteger string normalizedString token Name NCName NMTOKEN")
    | names(XSD, "hexBinary base64Binary anyURI dateTime dateTimeStamp")
    | {RDFS.Literal}
)
QL_AND_EL_DATATYPES = _COMMON_DATATYPES | names(OWL, "real rational")
RL_DATATYPES = (
    _COMMON_DATATYPES
    | names(XSD, "nonPositiveInteger positiveInteger negativeInteger long int short byte float double boolean language")
    | names(XSD, "unsignedLong unsignedInt unsignedShort unsignedByte")
)
BUILTIN_PROPERTIES = names(OWL, "topObjectProperty bottomObjectProperty topDataProperty bottomDataProperty")

_QL_TRAITS = (ax.Trait.REFLEXIVE, ax.Trait.IRREFLEXIVE, ax.Trait.SYMMETRIC, ax.Trait.ASYMMETRIC)
_NOT_IN_QL = (ax.DisjointUnion, ax.SubPropertyChain, ax.HasKey, ax.SameIndividual, ax.NegativePropertyAssertion)


def ql_fault(axiom: ax.Axiom) -> Fault | None:
    """Why an axiom is outside the grammar of OWL 2 QL, or `None`."""
    match axiom:
        case ax.SubClassOf(sub, sup):
            return _ql_sub(sub) or _ql_super(sup)
        case ax.EquivalentClasses(operands) | ax.DisjointClasses(operands):
            return first(map(_ql_sub, operands))
        case ax.Domain(_, filler) | ax.Range(_, filler) | ax.DatatypeDefinition(_, filler):
            return _ql_super(filler)
        case ax.ClassAssertion(concept) if not isinstance(concept, Iri):
            return Fault("only a named class can be asserted")
        case ax.Characteristic(trait) if trait not in _QL_TRAITS:
            return no_such_axiom(axiom)
    return no_such_axiom(axiom) if isinstance(axiom, (*_NOT_IN_QL, ax.SwrlRule)) else None


def _ql_sub(concept: c.Concept) -> Fault | None:
    match concept:
        case Iri() | c.Some(_, c.THING):
            return None
        case c.Some(role, filler) if role.data:
            return _data_range(filler)
    return on_the_left(concept)


def _ql_super(concept: c.Filler) -> Fault | None:
    match concept:
        case Iri() | c.Some(_, Iri()):
            return None
        case c.And(operands):
            return first(map(_ql_super, operands))
        case c.Not(operand) if not _ql_sub(operand):
            return None
        case c.Some(role, filler) if role.data:
            return _data_range(filler)
    return _data_range(concept) if isinstance(concept, c.DataRange) else on_the_right(concept)


def el_fault(axiom: ax.Axiom, parts: Iterable[Any]) -> Fault | None:
    """Why an axiom with these parts is outside the grammar of OWL 2 EL, or `None`."""
    match axiom:
        case ax.Characteristic(trait, role):
            if trait not in (ax.Trait.REFLEXIVE, ax.Trait.TRANSITIVE) and not role.data:
                return no_such_axiom(axiom)
        case ax.DisjointUnion() | ax.DisjointProperties() | ax.InverseProperties() | ax.SwrlRule():
            return no_such_axiom(axiom)
    for part in parts:
        match part:
            case c.Or() | c.Not() | c.Only() | c.Cardinality() | c.DataOr() | c.DataNot() | c.Role(_, True):
                return anywhere(part)
            case c.OneOf([_, _, *_]) | c.DataOneOf([_, _, *_]) | c.Datatype(_, [_, *_]):
                return anywhere(part)
    return None


def rl_fault(axiom: ax.Axiom, parts: Iterable[Any]) -> Fault | None:
    """Why an axiom with these parts is outside the grammar of OWL 2 RL, or `None`."""
    if builtin := next((p for p in parts if isinstance(p, c.Role) and p.iri in BUILTIN_PROPERTIES), None):
        return anywhere(builtin)
    match axiom:
        case ax.SubClassOf() | ax.EquivalentClasses():
            return first(_rl_sub(sub) or _rl_super(sup) for sub, sup in inclusions(axiom) or ())
        case ax.DisjointClasses(operands):
            return first(map(_rl_sub, operands))
        case ax.HasKey(concept):
            return _rl_sub(concept)
        case ax.Domain(_, filler) | ax.Range(_, filler) | ax.DatatypeDefinition(_, filler) | ax.ClassAssertion(filler):
            return _rl_super(filler)
        case ax.DisjointUnion() | ax.SwrlRule() | ax.Characteristic(ax.Trait.REFLEXIVE):
            return no_such_axiom(axiom)
    return None


def _rl_sub(concept: c.Filler) -> Fault | None:
    match concept:
        case Iri() if concept != c.THING:
            return None
        case c.OneOf() | c.HasValue() | c.Some(_, c.THING):
            return None
        case c.And(operands) | c.Or(operands):
            return first(map(_rl_sub, operands))
        case c.Some(_, filler):
            return _rl_sub(filler)
    return _data_range(concept) if isinstance(concept, c.DataRange) else on_the_left(concept)


def _rl_super(concept: c.Filler) -> Fault | None:
    match concept:
        case Iri() if concept != c.THING:
            return None
        case c.HasValue() | c.AtMost(0 | 1, _, c.THING):
            return None
        case c.And(operands):
            return first(map(_rl_super, operands))
        case c.Not(filler) | c.AtMost(0 | 1, _, filler):
            return _rl_sub(filler) and on_the_right(concept)
        case c.Only(_, filler):
            return _rl_super(filler)
    return _data_range(concept) if isinstance(concept, c.DataRange) else on_the_right(concept)


def _data_range(filler: c.Filler) -> Fault | None:
    if isinstance(filler, c.DataAnd):
        return first(map(_data_range, filler.operands))
    return None if isinstance(filler, c.Datatype) and not filler.facets else anywhere(filler)


def term_fault(parts: Iterable[Any], datatypes: frozenset[Iri], anonymous: bool) -> Fault | None:
    """A datatype outside these, or an anonymous individual where the profile has none."""
    for part in parts:
        if isinstance(part, Blank) and not anonymous:
            return Fault("it has no anonymous individuals")
        datatype = part.iri if isinstance(part, c.Datatype) else part.datatype if isinstance(part, Literal) else None
        if datatype is not None and datatype not in datatypes:
            return Fault("it lacks the datatype {}", datatype)
    return None
