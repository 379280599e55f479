"""The labels that people know names by."""

import re
from collections.abc import Iterable, Iterator

from owlrewrite.logic.terms import Iri, Literal, Triple, read_term
from owlrewrite.logic.vocabulary import RDFS

_PREDICATES = {RDFS.label: 0, Iri("http://www.w3.org/2004/02/skos/core#prefLabel"): 1}


def all_labels(triples: Iterable[Triple]) -> Iterator[tuple[Iri, Iri, Literal]]:
    """Name, predicate and label, in every language."""
    for triple in triples:
        if triple[1] in _PREDICATES:
            name, predicate, label = map(read_term, triple)
            if isinstance(name, Iri) and isinstance(predicate, Iri) and isinstance(label, Literal):
                yield name, predicate, label


def preferred_labels(triples: Iterable[Triple]) -> dict[Iri, str]:
    """One label a name: in English or no language, or in any if the name itself is a mere number."""
    best: dict[Iri, tuple[bool, int, str]] = {}
    for name, predicate, label in all_labels(triples):
        foreign = (label.language or "en").partition("-")[0] != "en"
        if (text := label.lexical.strip()) and not (foreign and not re.search(r"\d{3}", name.local_name)):
            rank = (foreign, _PREDICATES[predicate], text)
            best[name] = min(rank, best.get(name, rank))
    return {name: rank[2] for name, rank in best.items()}
