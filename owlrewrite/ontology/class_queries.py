"""Class expressions that are typed in Manchester syntax, as in Protégé's DL Query tab."""

from owlrewrite.logic.concepts import Concept
from owlrewrite.ontology.labels import all_labels
from owlrewrite.ontology.ontology import Ontology


def read_concept(text: str, ontology: Ontology) -> Concept:
    """A class expression in Manchester syntax, over the ontology's names, prefixes and labels in any language."""
    from owlrewrite.syntax.manchester_query import parse_concept

    names = ontology.signature
    return parse_concept(
        text,
        prefixes=ontology.prefixes,
        labels=[(name, label.lexical) for name, _, label in all_labels(ontology.triples)],
        classes=names.classes,
        object_properties=names.object_properties,
        data_properties=names.data_properties,
        datatypes=names.datatypes,
        individuals=names.individuals,
        untyped_properties=names.untyped_properties,
    )
