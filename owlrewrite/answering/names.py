"""Warns of a class or property that nobody knows, which is most often a typing error."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.errors import OwlRewriteWarning
from owlrewrite.execution.execution import Execution
from owlrewrite.logic import paths
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import RDF, is_reserved
from owlrewrite.syntax.sparql.tree import Query

_MOST_REPORTED = 5


def warn_of_unknown_names(query: Query, knowledge: KnowledgeBase, data: Execution | None) -> None:
    """Warns of the query's unknown names. Without data, any may be the data's own, so only near misses count."""
    unknown = {predicate: line for predicate, line in _names(query) if predicate not in knowledge.names}
    stored = data.present(list(unknown)) if data and unknown else frozenset()
    missing = [predicate for predicate in unknown if predicate not in stored][:_MOST_REPORTED]
    is_local = data is not None and not data.store.remote  # an endpoint would have to scan everything
    known = knowledge.names | (data.vocabulary() if data and is_local and missing else frozenset())
    for predicate in missing:
        name, kind = predicate.iri, "class" if predicate.arity == 1 else "property"
        nearest = _nearest(name, [other.iri for other in known if other.arity == predicate.arity])
        if data or nearest:
            where = "neither the ontology nor the data knows" if data else "the ontology does not know"
            hint = f"; did you mean {_written(nearest, query)}?" if nearest else ""
            message = f"{query.layout.source}:{unknown[predicate]}: {where} the {kind} {_written(name, query)}{hint}"
            warnings.warn(message, OwlRewriteWarning, stacklevel=3)


def source_names(sources: Iterable[str], knowledge: KnowledgeBase) -> frozenset[Iri]:
    """Reads the names of sources: IRIs, with or without their brackets, or prefixed names."""
    known, names = {predicate.iri for predicate in knowledge.names}, set()
    for source in map(str, [sources] if isinstance(sources, str) else sources):
        prefix, colon, local = source.partition(":")
        prefixed = colon and prefix in knowledge.prefixes and not local.startswith("//")
        names.add(
            name := Iri(knowledge.prefixes[prefix] + local if prefixed else source.removeprefix("<").removesuffix(">"))
        )
        if name not in known:
            hint = f"; did you mean {nearest}?" if (nearest := _nearest(name, known)) else ""
            warnings.warn(f"the ontology does not know the source {name}{hint}", OwlRewriteWarning, stacklevel=3)
    return frozenset(names)


def _names(query: Query) -> Iterator[tuple[Predicate, int]]:
    for pattern in query.patterns:
        for _, verb, value in pattern.triples:
            steps = () if isinstance(verb, Variable) else paths.steps_in(verb)
            names = [Predicate(step, 2) for step in steps if isinstance(step, Iri)]
            names += [Predicate(value, 1)] if verb == RDF.type and isinstance(value, Iri) else []
            yield from ((name, pattern.line) for name in names if not is_reserved(name.name))


def _nearest(name: Iri, candidates: Collection[Iri]) -> Iri | None:
    by_name = {candidate.local_name.casefold(): candidate for candidate in sorted(candidates)}
    close = get_close_matches(name.local_name.casefold(), by_name, n=1, cutoff=0.7)
    return by_name[close[0]] if close else None


def _written(name: Iri, query: Query) -> str:
    local = name.local_name
    prefixes = sorted(prefix for prefix, namespace in query.prefixes.items() if namespace + local == name.value)
    return f"{prefixes[0]}:{local}" if prefixes else name
