"""Blank nodes of a server whose labels hold for one response only.

Every triple that has one is read in a single response, so that the labels agree. They are then renamed after the
content of that response. So two labels are equal only if they stand at the same place in equal responses.
"""

from __future__ import annotations

import hashlib
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from owlrewrite.evaluation.triple_source import AnyOf
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.terms import Row, Triple
from owlrewrite.plan.inline_facts import Facts
from owlrewrite.stores.remote.client import Client
from owlrewrite.stores.request import request_cache

PREFIX = "_:read-"
_DEFAULT_GRAPH = "<urn:owlrewrite:default>"
_NAMED = "{ GRAPH ?c3 { ?c0 ?c1 ?c2 } FILTER(isBlank(?c0) || isBlank(?c2)) }"
_DEFAULT = f"{{ ?c0 ?c1 ?c2 FILTER(isBlank(?c0) || isBlank(?c2)) BIND({_DEFAULT_GRAPH} AS ?c3) }}"


class BlankTriples:
    """The triples of an endpoint that have a blank node. They are read once for each request."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._local = threading.local()

    def match(self, graphs: Sequence[str], subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterator[Triple]:
        reading: _Reading = request_cache().get(self, self._read)
        given = (node for nodes in (subjects, objects) for node in nodes or ())
        if any(node.startswith(PREFIX) and not node.startswith(reading.prefix) for node in given):
            report(self._unsteady())
        for graph in graphs or (_DEFAULT_GRAPH,):
            if graph in reading.graphs:
                yield from reading.graphs[graph].match(subjects, predicate, objects)

    def _read(self) -> _Reading:
        last = getattr(self._local, "last", None)
        where = _NAMED if self._client.endpoint.default_graphs else f"{_NAMED} UNION {_DEFAULT}"
        select = f"SELECT DISTINCT ?c0 ?c1 ?c2 ?c3 WHERE {{ {where} }}"
        reading = _Reading(self._client.rows(select, 4, (), one_response=True))
        if last is not None and last.prefix != reading.prefix and last.outline == reading.outline:
            report(self._unsteady())
        self._local.last = reading
        return reading

    def _unsteady(self) -> Gap:
        return Gap(f"{self._client.endpoint} lists its blank nodes differently each time, so joins on them may be lost")


class _Reading:
    def __init__(self, rows: Iterable[Row]) -> None:
        ordered = sorted(rows, key=_outline)
        numbers: dict[str, str] = {}
        numbered = [[numbers.setdefault(c, str(len(numbers))) if c[0] == "_" else c for c in row] for row in ordered]
        self.prefix = f"{PREFIX}{hashlib.sha256(repr(numbered).encode()).hexdigest()[:20]}-"
        self.outline = Counter(map(_outline, ordered))
        triples: dict[str, list[Triple]] = defaultdict(list)
        for row in ordered:
            subject, predicate, object, graph = (self.prefix + numbers[c] if c[0] == "_" else c for c in row)
            triples[graph].append((subject, predicate, object))
        self.graphs = {graph: Facts(own) for graph, own in triples.items()}


def _outline(row: Row) -> Row:
    return tuple("_" if cell[0] == "_" else cell for cell in row)
