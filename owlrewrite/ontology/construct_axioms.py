"""Axioms and triples from a document in functional syntax, OWL/XML or Manchester syntax.

The axioms are read directly, since RDF would split those with many operands. The triples are for queries to see.
"""

from collections.abc import Iterator, Sequence

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Blank, Constant, Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS
from owlrewrite.ontology import mapping
from owlrewrite.ontology.documents import Document
from owlrewrite.ontology.kinds import Kinds
from owlrewrite.ontology.mapping import Statement
from owlrewrite.ontology.to_triples import TripleWriter
from owlrewrite.syntax.owl import Argument, Construct
from owlrewrite.syntax.owl_builder import AxiomBuilder, Vocabulary

_ENTITIES = {
    "Class": OWL.Class,
    "Datatype": RDFS.Datatype,
    "ObjectProperty": OWL.ObjectProperty,
    "DataProperty": OWL.DatatypeProperty,
    "AnnotationProperty": OWL.AnnotationProperty,
    "NamedIndividual": OWL.NamedIndividual,
}


def declarations_in(document: Document) -> Iterator[Statement]:
    """The declarations of a document, as `rdf:type` triples."""
    for statement in document.statements:
        match statement:
            case Construct("Declaration", [*_, Construct(kind, [Iri() as name])]) if kind in _ENTITIES:
                yield name, RDF.type, _ENTITIES[kind]


class ConstructReader:
    """Reads the constructs of one document into `axioms`, `annotation_axioms` and `triples`."""

    def __init__(self, document: Document, kinds: Kinds) -> None:
        self._document, self._kinds = document, kinds
        self._writer = TripleWriter(document.label)
        self.triples = self._writer.triples
        self.axioms: dict[ax.Axiom, None] = {}
        self.annotation_axioms: dict[ax.Axiom, None] = {}
        self._groups = {
            "Class": kinds.classes,
            "Datatype": kinds.datatypes,
            "AnnotationProperty": kinds.annotation_properties,
            "NamedIndividual": kinds.individuals,
        }
        vocabulary = Vocabulary(kinds.is_data_property, kinds.is_data_range, self._note)
        self._builder = AxiomBuilder(document.name, vocabulary, document.label)

    def read(self) -> None:
        ontology = self._document.triples[0][0]
        for statement in self._document.statements:
            self._builder.line = statement.line
            if statement.kind == "Annotation":
                self._annotate(ontology, [statement])
                continue
            notes, arguments = _split(statement.arguments)
            main = self._write(Construct(statement.kind, arguments, statement.line))
            if notes:
                for node in [main] if isinstance(main, Blank) else [self._reified(OWL.Axiom, t) for t in main]:
                    self._annotate(node, notes)

    def _write(self, statement: Construct) -> list[Statement] | Blank:
        triple: Statement
        match statement.kind, statement.arguments:
            case "Declaration", [Construct(kind) as entity] if kind in _ENTITIES:
                triple = self._builder.entity(entity, kind), RDF.type, _ENTITIES[kind]
            case "AnnotationAssertion", [name, Iri() | Blank() as subject, value]:
                triple = self._value(subject), self._role(name).iri, self._value(value)
            case _:
                if axiom := self._annotation_axiom(statement):
                    self.annotation_axioms[axiom] = None
                else:
                    self.axioms[axiom := self._builder.axiom(statement)] = None
                return self._writer.axiom(axiom)
        self.triples.append(triple)
        return [triple]

    def _annotation_axiom(self, statement: Construct) -> ax.Axiom | None:
        match statement.kind, statement.arguments:
            case "SubAnnotationPropertyOf", [sub, sup]:
                return ax.SubPropertyOf(self._role(sub), self._role(sup))
            case "AnnotationPropertyDomain", [name, domain]:
                return ax.Domain(self._role(name), self._builder.concept(domain))
            case "AnnotationPropertyRange", [name, filler] if self._builder.is_data_range(filler):
                return ax.Range(self._role(name)._replace(data=True), self._builder.data_range(filler))
            case "AnnotationPropertyRange", [name, filler]:
                return ax.Range(self._role(name), self._builder.concept(filler))
        return None

    def _annotate(self, subject: Constant, annotations: Sequence[Construct]) -> None:
        for annotation in annotations:
            notes, arguments = _split(annotation.arguments)
            if len(arguments) != 2:
                raise self._builder.error("an annotation is a property and a value")
            triple = subject, self._role(arguments[0]).iri, self._value(arguments[1])
            self.triples.append(triple)
            if notes:
                self._annotate(self._reified(OWL.Annotation, triple), notes)

    def _reified(self, kind: Iri, triple: Statement) -> Blank:
        return self._writer.described(kind, *zip(mapping.ANNOTATED, triple, strict=True))

    def _role(self, name: Argument) -> c.Role:
        return c.Role(self._builder.entity(name, "AnnotationProperty"))

    def _value(self, value: Argument) -> Constant:
        if isinstance(value, Blank):
            return self._builder.blank(value)
        return value if isinstance(value, Literal) else self._builder.iri(value)

    def _note(self, kind: str, name: Iri) -> None:
        if kind in self._groups:
            self._groups[kind].add(name)
        else:
            self._kinds.declare_property(name, kind == "DataProperty")


def _split(arguments: Sequence[Argument]) -> tuple[list[Construct], Sequence[Argument]]:
    """The annotations that a construct starts with, and the rest of it."""
    notes: list[Construct] = []
    for argument in arguments:
        if not isinstance(argument, Construct) or argument.kind != "Annotation":
            break
        notes.append(argument)
    return notes, arguments[len(notes) :]
