"""OWL 2's mapping from expressions and axioms to RDF."""

from collections.abc import Iterable
from itertools import count, pairwise
from typing import cast

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Blank, Constant, Iri, Literal, Term, Triple, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, SWRL, XSD
from owlrewrite.ontology import mapping
from owlrewrite.ontology.mapping import Statement

_CARDINALITIES = {kind: cast(Iri, predicate) for predicate, kind in mapping.CARDINALITIES.items()}
_QUALIFIED = {kind: cast(Iri, predicate) for predicate, kind in mapping.QUALIFIED_CARDINALITIES.items()}
_OPERATORS: dict[type, tuple[Iri, Iri]] = {
    c.And: (OWL.Class, OWL.intersectionOf),
    c.Or: (OWL.Class, OWL.unionOf),
    c.OneOf: (OWL.Class, OWL.oneOf),
    c.DataAnd: (RDFS.Datatype, OWL.intersectionOf),
    c.DataOr: (RDFS.Datatype, OWL.unionOf),
    c.DataOneOf: (RDFS.Datatype, OWL.oneOf),
}
_SETS: dict[type, tuple[Iri, Iri | None]] = {
    ax.EquivalentClasses: (OWL.equivalentClass, None),
    ax.EquivalentProperties: (OWL.equivalentProperty, None),
    ax.InverseProperties: (OWL.inverseOf, None),
    ax.SameIndividual: (OWL.sameAs, None),
    ax.DisjointClasses: (OWL.disjointWith, OWL.AllDisjointClasses),
    ax.DisjointProperties: (OWL.propertyDisjointWith, OWL.AllDisjointProperties),
    ax.DifferentIndividuals: (OWL.differentFrom, OWL.AllDifferent),
}
"""The predicate for a pair, and the type for more, if they are not a chain of pairs."""


def concept_to_triples(concept: c.Concept, label: str = "c") -> tuple[Constant, list[Triple]]:
    """The node that stands for a class expression, and its triples. The labels of blank nodes start with `label`."""
    writer = TripleWriter(label)
    return writer.node(concept), list(writer.triples)


class TripleWriter:
    """Writes expressions and axioms to `triples`. The labels of its blank nodes start with `label`."""

    def __init__(self, label: str) -> None:
        self.triples: list[Statement] = []
        self._label, self._numbers = label, count(1)

    def described(self, kind: Iri | None, *fields: tuple[Iri, Constant]) -> Blank:
        """A new blank node with this type and these predicates and objects."""
        node = Blank(f"{self._label}{next(self._numbers)}")
        self.triples += [(node, RDF.type, kind)] if kind else []
        self.triples += [(node, predicate, value) for predicate, value in fields]
        return node

    def node(self, item: c.Filler | c.Role | Term) -> Constant:
        match item:
            case Variable():
                variable = Iri(f"urn:swrl:var#{item.name}")
                self.triples.append((variable, RDF.type, SWRL.Variable))
                return variable
            case str():
                return item
            case c.Role(iri, inverse):
                return self.described(None, (OWL.inverseOf, iri)) if inverse else iri
            case c.Datatype(iri, ()):
                return iri
            case c.Datatype(iri, facets):
                restrictions = self._list(self.described(None, facet) for facet in facets)
                return self.described(RDFS.Datatype, (OWL.onDatatype, iri), (OWL.withRestrictions, restrictions))
            case c.Operands(operands):
                kind, predicate = _OPERATORS[type(item)]
                return self.described(kind, (predicate, self._list(operands)))
            case c.Not(operand):
                return self.described(OWL.Class, (OWL.complementOf, self.node(operand)))
            case c.DataNot(excluded):
                return self.described(RDFS.Datatype, (OWL.datatypeComplementOf, self.node(excluded)))
        return self.described(OWL.Restriction, (OWL.onProperty, self.node(item.role)), *self._restriction(item))

    def axiom(self, axiom: ax.Axiom) -> list[Statement] | Blank:
        """Writes an axiom. Returns what its annotations attach to: its main triples, or its own node."""
        main = self._main(axiom)
        self.triples += [] if isinstance(main, Blank) else main
        return main

    def _main(self, axiom: ax.Axiom) -> list[Statement] | Blank:
        node = self.node
        match axiom:
            case ax.SubClassOf(sub, sup):
                return [(node(sub), RDFS.subClassOf, node(sup))]
            case ax.DisjointUnion(union, parts):
                return [(union, OWL.disjointUnionOf, self._list(parts))]
            case ax.SubPropertyOf(sub_role, sup_role):
                return [(node(sub_role), RDFS.subPropertyOf, node(sup_role))]
            case ax.SubPropertyChain(chain, sup_role):
                return [(node(sup_role), OWL.propertyChainAxiom, self._list(chain))]
            case ax.Domain(role, concept):
                return [(node(role), RDFS.domain, node(concept))]
            case ax.Range(role, filler):
                return [(node(role), RDFS.range, node(filler))]
            case ax.Characteristic(trait, role):
                return [(node(role), RDF.type, OWL[f"{trait.value}Property"])]
            case ax.DatatypeDefinition(datatype, definition):
                return [(datatype, OWL.equivalentClass, node(definition))]
            case ax.HasKey(concept, roles):
                return [(node(concept), OWL.hasKey, self._list(roles))]
            case ax.ClassAssertion(concept, individual):
                return [(individual, RDF.type, node(concept))]
            case ax.PropertyAssertion(role, subject, value):
                return [(value, role.iri, subject) if role.inverse else (subject, role.iri, value)]
            case ax.NegativePropertyAssertion(role, subject, value):
                target = OWL.targetValue if role.data else OWL.targetIndividual
                fields = (OWL.sourceIndividual, subject), (OWL.assertionProperty, node(role)), (target, value)
                return self.described(OWL.NegativePropertyAssertion, *fields)
            case ax.SwrlRule(body, head):
                sides = [self._list(map(self._atom, side), SWRL.AtomList) for side in (body, head)]
                return self.described(SWRL.Imp, (SWRL.body, sides[0]), (SWRL.head, sides[1]))
        predicate, kind = _SETS[type(axiom)]
        if kind and len(axiom.operands) > 2:
            return self.described(kind, (OWL.members, self._list(axiom.operands)))
        nodes = list(map(node, axiom.operands))
        return [(one, predicate, other) for one, other in pairwise(nodes * 2 if len(nodes) == 1 else nodes)]

    def _restriction(
        self, item: c.Some | c.Only | c.HasValue | c.HasSelf | c.Cardinality
    ) -> list[tuple[Iri, Constant]]:
        match item:
            case c.Some(_, filler):
                return [(OWL.someValuesFrom, self.node(filler))]
            case c.Only(_, filler):
                return [(OWL.allValuesFrom, self.node(filler))]
            case c.HasValue(_, value):
                return [(OWL.hasValue, value)]
            case c.HasSelf():
                return [(OWL.hasSelf, Literal("true", XSD.boolean))]
        number, kind = Literal(str(item.count), XSD.nonNegativeInteger), cast(type[c.AtLeast], type(item))
        if item.filler in (c.THING, c.ANY_LITERAL):
            return [(_CARDINALITIES[kind], number)]
        qualifier = OWL.onDataRange if item.role.data else OWL.onClass
        return [(_QUALIFIED[kind], number), (qualifier, self.node(item.filler))]

    def _atom(self, atom: ax.SwrlAtom | ax.SwrlBuiltin) -> Blank:
        if isinstance(atom, ax.SwrlBuiltin):
            return self.described(
                SWRL.BuiltinAtom, (SWRL.builtin, atom.builtin), (SWRL.arguments, self._list(atom.terms))
            )
        arguments = zip((SWRL.argument1, SWRL.argument2), map(self.node, atom.terms), strict=False)
        match atom.predicate:
            case c.Role(OWL.sameAs):
                return self.described(SWRL.SameIndividualAtom, *arguments)
            case c.Role(OWL.differentFrom):
                return self.described(SWRL.DifferentIndividualsAtom, *arguments)
            case c.Role(_, _, data):
                kind = SWRL.DatavaluedPropertyAtom if data else SWRL.IndividualPropertyAtom
                part = SWRL.propertyPredicate
            case c.Datatype() | c.DataAnd() | c.DataOr() | c.DataOneOf() | c.DataNot():
                kind, part = SWRL.DataRangeAtom, SWRL.dataRange
            case _:
                kind, part = SWRL.ClassAtom, SWRL.classPredicate
        return self.described(kind, (part, self.node(atom.predicate)), *arguments)

    def _list(self, items: Iterable[c.Filler | c.Role | Term], kind: Iri | None = None) -> Constant:
        rest: Constant = RDF.nil
        for first in reversed(list(map(self.node, items))):
            rest = self.described(kind, (RDF.first, first), (RDF.rest, rest))
        return rest
