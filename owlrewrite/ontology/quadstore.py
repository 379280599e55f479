"""owlready2's quadstore, which holds the triples of an ontology document.

Only the store is used. owlready2's own `load` fetches imports and runs Python modules that a file names, its
parsers rewrite numbers and IRIs, and its class objects lose axioms.
"""

from collections.abc import Iterable
from decimal import Decimal
from itertools import count
from typing import Any, cast

import pyoxigraph as ox

from owlrewrite.logic.terms import Blank, Constant, Iri, Literal, read_term
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.ontology.mapping import Statement

_UNUSED_INDEXES = ("index_objs_sp", "index_objs_c", "index_datas_sp", "index_datas_c")
_RESOURCES = "SELECT storid, iri FROM resources"
_NO_DATATYPE = (0, 60, "", None)


def stored(quads: Iterable[ox.Quad], label: str) -> tuple[list[Statement], int]:
    """The set of triples in all graphs, and how many were left out because they hold an RDF 1.2 triple term.

    The store numbers blank nodes as they first appear, so their labels, which start with `label`, are the same in
    every run.
    """
    import owlready2

    links, values, left_out = [], [], 0
    for quad in quads:
        subject, predicate, value = quad.subject, quad.predicate.value, quad.object
        name = subject.value if isinstance(subject, ox.NamedNode) else str(subject)
        if isinstance(value, ox.NamedNode):
            links.append((name, predicate, value.value))
        elif isinstance(value, ox.BlankNode):
            links.append((name, predicate, str(value)))
        elif isinstance(value, ox.Literal):
            tag = value.language and "@" + "--".join(map(str, filter(None, (value.language, value.direction))))
            values.append((name, predicate, value.value, tag or value.datatype.value))
        else:
            left_out += 1
    world = owlready2.World()
    try:
        ontology = world.get_ontology("urn:owlrewrite:document#")
        for index in _UNUSED_INDEXES:
            world.graph.execute(f"DROP INDEX {index}")
        # owlready2 spends two SQL statements on numbering each blank node.
        world.graph.new_blank_node = count(-1, -1).__next__
        insert_links, insert_values, *_ = ontology.graph.import_triples_from_queue(None, "", True)
        insert_links(links)
        insert_values(values)
        return triples_of(ontology, label, whole_store=True), left_out
    finally:
        world.graph.close()


def triples_of(ontology: Any, label: str, whole_store: bool = False) -> list[Statement]:
    """The triples of an owlready2 ontology, without those of its imports. Nothing is written.

    `whole_store` is for a store that `stored` filled, whose IRIs are all needed and all valid.
    """
    execute, context = ontology.world.graph.execute, (ontology.graph.c,)
    terms = _Terms(ontology.world, label)
    if whole_store:
        terms.update((number, cast(Iri, read_term(f"<{iri}>"))) for number, iri in execute(_RESOURCES))
    links = execute("SELECT s, p, o FROM objs WHERE c = ? ORDER BY rowid", context)
    values = execute("SELECT s, p, o, d FROM datas WHERE c = ? ORDER BY rowid", context)
    triples: list[Statement] = [(terms[s], terms[p], terms[o]) for s, p, o in links]
    triples += [(terms[s], terms[p], terms.literal(value, kind)) for s, p, value, kind in values]
    return triples


class _Terms(dict[int, Constant]):
    """Terms by the store's numbers, which are negative for blank nodes."""

    def __init__(self, world: Any, label: str) -> None:
        self._execute, self._label = world.graph.execute, label

    def __missing__(self, number: int) -> Constant:
        if number < 0:
            self[number] = cast(Blank, read_term(f"_:{self._label}{-number}"))
        else:
            self[number] = Iri(self._execute("SELECT iri FROM resources WHERE storid = ?", (number,)).fetchone()[0])
        return self[number]

    def literal(self, value: object, kind: Any) -> Literal:
        lexical = value if isinstance(value, str) else _lexical(value)
        if kind in _NO_DATATYPE:
            return Literal(lexical, {int: XSD.integer, float: XSD.decimal}.get(type(value)))
        if isinstance(kind, str):
            return Literal(lexical, language=kind[1:])
        datatype = self[kind]
        if datatype == XSD.decimal and isinstance(value, float):
            lexical = format(Decimal(lexical), "f")
        return Literal(lexical, cast(Iri, datatype))


def _lexical(number: object) -> str:
    """A live ontology keeps numbers as Python's."""
    return {"inf": "INF", "-inf": "-INF", "nan": "NaN"}.get(str(number), str(number))
