"""What the engines load: RDF files, and exports, which are Parquet files with the columns of `quads` and a version."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import pyoxigraph

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Triple
from owlrewrite.printers.sql import nodes
from owlrewrite.printers.sql.nodes import Node
from owlrewrite.printers.sql.quads_table import COLUMNS, Quad
from owlrewrite.stores.sql.engine import Workspace
from owlrewrite.stores.sql.file_formats import CANONICAL_LITERAL
from owlrewrite.syntax.oxigraph_terms import canonical

QuadReader: TypeAlias = Callable[[Path], Iterable[pyoxigraph.Quad]]
"""Streams an RDF file. No two files, nor the ontology, may be given the same label for different blank nodes."""

FORMAT_VERSION = 1
VERSION_COLUMN = "format_version"


def quad_rows(quads: Iterable[pyoxigraph.Quad], source: str | None = None) -> Iterator[Quad]:
    """The quads as the table holds them."""
    is_canonical = re.compile(CANONICAL_LITERAL).fullmatch
    for quad in quads:
        value, graph = quad.object, quad.graph_name
        if isinstance(value, pyoxigraph.Triple):
            raise InputError(f"the SQL engines cannot hold a triple as a term, as in <<( {value} )>>", source)
        named = None if isinstance(graph, pyoxigraph.DefaultGraph) else str(graph)
        spelling = str(value)
        if spelling[0] == '"' and not is_canonical(spelling):
            spelling = canonical(spelling)
        yield str(quad.subject), str(quad.predicate), spelling, named


def triple_rows(triples: Iterable[Triple]) -> Iterator[Quad]:
    """The triples as the table holds them, in the default graph."""
    return ((subject, predicate, canonical(value), None) for subject, predicate, value in triples)


def check_export(path: str, columns: Sequence[str], view: str, workspace: Workspace) -> None:
    """Refuses Parquet that is not in the layout. A NULL or a bare string would be answered with, and not noticed."""
    if missing := [column for column in (*COLUMNS, VERSION_COLUMN) if column not in columns]:
        raise InputError(f"this Parquet file is no export: it lacks the column {', '.join(missing)}", path)
    openers = {"s": "<_", "p": "<", "o": '<_"', "g": "<_"}
    sound = []
    for name, characters in openers.items():
        first = nodes.substring(nodes.cast(nodes.column(name), "TEXT"), 1, 1)
        first = nodes.coalesce(first, nodes.text("<" if name == "g" else ""))
        sound.append(nodes.among(first, [nodes.text(character) for character in characters]))
    found = {"version": nodes.cast(nodes.column(VERSION_COLUMN), "TEXT"), "sound": nodes.node(nodes.every(*sound))}
    query = nodes.select(found, [nodes.table(view)], distinct=True)
    for version, is_sound in workspace.fetch(workspace.dialect.write(query)):
        if version != str(FORMAT_VERSION):
            raise InputError(f"this export has format version {version}, and only {FORMAT_VERSION} can be read", path)
        if not is_sound:
            raise InputError("this export has a row whose terms are not spelled as in N-Triples", path)


def export_rows(view: str, number: int) -> Node:
    """The quads of the numbered source, with its blank nodes kept apart from those of any other."""
    return nodes.select({name: _scoped(nodes.column(name), number) for name in COLUMNS}, [nodes.table(view)])


def _scoped(term: Node, number: int) -> Node:
    term = nodes.cast(term, "TEXT")
    blank = nodes.equal(nodes.substring(term, 1, 1), "_")
    return nodes.case((blank, nodes.concat(blank_prefix(number), nodes.substring(term, 3))), default=term)


def blank_prefix(number: int) -> str:
    """How the blank nodes of the numbered source start."""
    return f"_:source{number}-"
