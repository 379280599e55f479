"""SWRL rules from their RDF form."""

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Constant, Iri, Term
from owlrewrite.logic.vocabulary import OWL, RDF, SWRL
from owlrewrite.ontology import mapping
from owlrewrite.ontology.rdf_expressions import RdfExpressionReader
from owlrewrite.ontology.rdf_structure import Malformed
from owlrewrite.syntax.owl import RuleVariables


class RuleReader:
    """Reads the SWRL rule that a `swrl:Imp` node stands for."""

    def __init__(self, expressions: RdfExpressionReader) -> None:
        self.expressions, self.structure = expressions, expressions.structure
        self.variables: set[Constant] = set()
        self.atom_types: dict[Constant, Constant] = {}
        for node, predicate, kind in self.structure.others:
            if kind == SWRL.Variable and predicate == RDF.type:
                self.variables.add(node)
            elif kind in mapping.ATOM_TYPES and predicate == RDF.type:
                self.atom_types[node] = kind

    def rule(self, node: Constant) -> ax.SwrlRule:
        names = RuleVariables()
        body, head = (self.structure.items(self.structure.field(node, side)) for side in (SWRL.body, SWRL.head))
        return ax.SwrlRule(tuple(self._atom(a, names) for a in body), tuple(self._atom(a, names) for a in head))

    def _atom(self, node: Constant, names: RuleVariables) -> ax.SwrlAtom | ax.SwrlBuiltin:
        read, kind = self.expressions, self.atom_types.get(node)

        def field(part: Iri) -> Constant:
            return self.structure.field(node, part)

        def term(argument: Constant) -> Term:
            return names[argument] if argument in self.variables else read.value(argument)

        if kind is None:
            raise Malformed("an atom of the rule has no type, such as swrl:ClassAtom")
        if kind == SWRL.BuiltinAtom:
            if not isinstance(builtin := field(SWRL.builtin), Iri):
                raise Malformed("swrl:builtin must be an IRI")
            return ax.SwrlBuiltin(builtin, tuple(map(term, self.structure.items(field(SWRL.arguments)))))
        first = term(field(SWRL.argument1))
        if kind == SWRL.ClassAtom:
            return ax.SwrlAtom(read.concept(field(SWRL.classPredicate)), (first,))
        if kind == SWRL.DataRangeAtom:
            return ax.SwrlAtom(read.data_range(field(SWRL.dataRange)), (first,))
        if kind in (SWRL.SameIndividualAtom, SWRL.DifferentIndividualsAtom):
            role = c.Role(OWL.sameAs if kind == SWRL.SameIndividualAtom else OWL.differentFrom)
        else:
            role = read.role(field(SWRL.propertyPredicate), kind == SWRL.DatavaluedPropertyAtom)
        return ax.SwrlAtom(role, (first, term(field(SWRL.argument2))))
