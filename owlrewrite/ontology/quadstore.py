"""The triples of a live owlready2 ontology. They are read from its quadstore, as its class objects lose axioms."""

from decimal import Decimal
from typing import Any, cast

from owlrewrite.logic.terms import Blank, Constant, Iri, Literal, read_term
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.ontology.mapping import Statement

_NO_DATATYPE = (0, 60, "", None)


def triples_of(ontology: Any, label: str) -> list[Statement]:
    """The triples of an owlready2 ontology, without those of its imports. Nothing is written."""
    execute, context = ontology.world.graph.execute, (ontology.graph.c,)
    terms = _Terms(ontology.world, label)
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
