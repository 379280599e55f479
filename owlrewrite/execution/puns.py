"""The positions of a triple that name a class or property, and the names that stand in them."""

from collections.abc import Set

from owlrewrite.logic import paths
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.vocabulary import OWL, RDFS
from owlrewrite.stores.store import Store

BETWEEN_NAMES = frozenset(
    {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.equivalentClass, OWL.disjointWith}
    | {OWL.equivalentProperty, OWL.propertyDisjointWith, OWL.inverseOf, OWL.complementOf, OWL.onProperty}
    | {OWL.someValuesFrom, OWL.allValuesFrom, OWL.onClass}
)
"""Properties with a class or property at each end. The other such positions are the predicate and a stored type."""


def links_names(path: paths.Path) -> bool:
    """Is each step from a class or property to another?"""
    return BETWEEN_NAMES.issuperset(paths.steps_in(path))


def stored_puns(store: Store, individuals: Set[str]) -> set[str]:
    """Those of the individuals that a stored triple has in the position of a class or property."""
    iris = {name for name in individuals if name[0] == "<"}
    asked = [Predicate(Iri(name[1:-1]), arity) for name in iris for arity in (1, 2)]
    found = {predicate.name for predicate in store.present(asked)}
    for verb, _ in store.present([Predicate(verb, 2) for verb in sorted(BETWEEN_NAMES)]):
        found.update(subject for subject, _, _ in store.match(iris, verb, None))
        found.update(value for _, _, value in store.match(None, verb, iris))
    return found
