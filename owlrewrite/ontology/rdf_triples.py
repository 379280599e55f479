"""The triples of an RDF document, as our terms.

A term is its spelling in N-Triples, and splitting that text is much faster than asking Oxigraph for each term.
"""

from collections.abc import Iterable, Iterator
from itertools import count, islice
from operator import attrgetter
from typing import cast

import pyoxigraph as ox

from owlrewrite.logic.terms import Constant, read_term
from owlrewrite.ontology.mapping import Statement

_BATCH = 2_000


def read_triples(quads: Iterable[ox.Quad], label: str) -> tuple[list[Statement], int]:
    """The triples in all graphs, and how many were left out because they hold an RDF 1.2 triple term.

    Those with a literal come last. Blank nodes are numbered as they first appear, so their labels, which start with
    `label`, are the same in every run.
    """
    terms = _Terms(label)
    triples: list[Statement] = []
    values: list[tuple[str, Constant, Constant]] = []
    left_out = 0
    for lines in _batches(quads):
        for line in lines:
            subject, predicate, value = line.split(" ", 2)
            if value[0] == '"':
                values.append((subject, terms[predicate], terms[value]))
            elif value[1] == "<":
                left_out += 1
            else:
                triples.append((terms[subject], terms[predicate], terms[value]))
    triples += [(terms[subject], predicate, value) for subject, predicate, value in values]
    return triples, left_out


def _batches(quads: Iterable[ox.Quad]) -> Iterator[list[str]]:
    """Lines of N-Triples without their full stops, a few at a time so that the same memory serves for all."""
    triples = map(attrgetter("triple"), quads)
    while text := ox.serialize(islice(triples, _BATCH), format=ox.RdfFormat.N_TRIPLES):
        yield text.decode().split(" .\n")[:-1]


class _Terms(dict[str, Constant]):
    """One term for each spelling, which all its triples share."""

    def __init__(self, label: str) -> None:
        self._blanks = (f"_:{label}{number}" for number in count(1))

    def __missing__(self, spelling: str) -> Constant:
        term = self[spelling] = cast(Constant, read_term(next(self._blanks) if spelling[0] == "_" else spelling))
        return term
