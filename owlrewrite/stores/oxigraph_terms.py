"""Between spellings and pyoxigraph's terms and results. `str` of such a term is its spelling."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias, cast

import pyoxigraph as ox

from owlrewrite.logic.terms import Variable
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.stores.store import Answer, Solution

Node: TypeAlias = ox.NamedNode | ox.BlankNode | ox.Literal | ox.Triple
Result: TypeAlias = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples

_TYPED = '"^^<' + XSD.prefix


def node(spelling: str) -> Node:
    """The term that is spelled so, even an IRI that only a lenient parser lets through."""
    try:
        if spelling[0] == "<":
            return ox.NamedNode(spelling[1:-1])
    except ValueError:
        pass
    return cast(Node, next(quads([("<x:s>", "<x:p>", spelling)])).object)


def quads(statements: Iterable[Sequence[str]]) -> ox.QuadParser:
    """Triples, or quads with the graph last. Blank nodes keep their labels."""
    text = "".join([" ".join(statement) + " .\n" for statement in statements])
    return ox.parse(text.encode(errors="replace"), ox.RdfFormat.N_QUADS, lenient=True)


def canonical(constant: str) -> str:
    """Oxigraph stores numbers, booleans and dates by value, so `"01"^^xsd:int` comes back as `"1"^^xsd:integer`."""
    return _stored(constant) if constant[0] == '"' and _TYPED in constant else constant


@lru_cache(maxsize=1 << 16)
def _stored(literal: str) -> str:
    store = ox.Store()
    store.extend(quads([("<x:s>", "<x:p>", literal)]))
    return str(next(iter(store)).object)


def rows_of(solutions: ox.QuerySolutions) -> list[Solution]:
    rows: list[Solution] = [tuple(map(str, solution)) for solution in solutions]
    return [row if "None" not in row else tuple([None if cell == "None" else cell for cell in row]) for row in rows]


def answer_of(result: Result, columns: tuple[Variable, ...]) -> Answer:
    if isinstance(result, ox.QueryBoolean):
        return Answer(boolean=bool(result))
    if isinstance(result, ox.QueryTriples):
        return Answer(triples=list(dict.fromkeys((str(t.subject), str(t.predicate), str(t.object)) for t in result)))
    names = [str(variable) for variable in result.variables]
    rows = rows_of(result)
    if names != list(columns):
        positions = [names.index(column) if column in names else None for column in columns]
        rows = [tuple([None if position is None else row[position] for position in positions]) for row in rows]
    return Answer(columns, rows)


def graph_name(spelling: str) -> ox.NamedNode | ox.BlankNode:
    return cast(ox.NamedNode | ox.BlankNode, node(spelling))
