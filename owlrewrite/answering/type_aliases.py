"""Subproperties of `rdf:type`, such as schema.org's `additionalType`, as axioms for the classes that the data names."""

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.axioms import Axiom, SubClassOf
from owlrewrite.logic.concepts import HasValue, Role
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri
from owlrewrite.ontology.unread import UnreadAxioms


def alias_axioms(knowledge: KnowledgeBase, execution: Execution) -> tuple[Axiom, ...]:
    """`p value C SubClassOf C`, for each class of the ontology that is a stored value of such a property.

    Other classes, derived values and named graphs are not covered, so the gap of the unread axiom stays.
    """
    ontology = knowledge.ontology
    aliases = {Predicate(name, 2) for gap in ontology.gaps if isinstance(gap, UnreadAxioms) for name in gap.of_type}
    axioms: list[Axiom] = []
    for alias in sorted(execution.present(aliases)) if aliases else ():
        values = {value for _, _, value in execution.match(None, alias.name, None)}
        classes = sorted(Iri(value[1:-1]) for value in values if value in ontology.signature.classes)
        axioms += [SubClassOf(HasValue(Role(alias.iri), name), name) for name in classes]
    return tuple(axioms)
