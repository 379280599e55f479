"""The triples of an RDF document, as our terms."""

from collections.abc import Iterable
from itertools import count
from operator import attrgetter
from typing import cast

import pyoxigraph as ox

from owlrewrite.logic.terms import Constant, read_term
from owlrewrite.ontology.mapping import Statement


def distinct_triples(quads: Iterable[ox.Quad], label: str) -> tuple[list[Statement], int]:
    """The set of triples in all graphs, and how many were left out because they hold an RDF 1.2 triple term.

    Those with a literal come last. Blank nodes are numbered as they first appear, so their labels, which start with
    `label`, are the same in every run.
    """
    # A term is its spelling in N-Triples, and splitting that text is much faster than asking Oxigraph for each term.
    text = cast(bytes, ox.serialize(map(attrgetter("triple"), quads), format=ox.RdfFormat.N_TRIPLES)).decode()
    terms = _Terms(label)
    links: list[Statement] = []
    values: list[list[str]] = []
    left_out = 0
    for line in text.split(" .\n")[:-1]:
        subject, predicate, value = spellings = line.split(" ", 2)
        if value[0] == '"':
            values.append(spellings)
        elif value[-2:] == ">>":
            left_out += 1
        else:
            links.append((terms[subject], terms[predicate], terms[value]))
    links += [(terms[subject], terms[predicate], terms[value]) for subject, predicate, value in values]
    return list(dict.fromkeys(links)), left_out


class _Terms(dict[str, Constant]):
    """One term for each spelling, which all its triples share."""

    def __init__(self, label: str) -> None:
        self._blanks = (f"_:{label}{number}" for number in count(1))

    def __missing__(self, spelling: str) -> Constant:
        term: Constant = read_term(next(self._blanks) if spelling[0] == "_" else spelling)  # type: ignore[assignment]
        self[spelling] = term
        return term
