"""One operation answered, down to the bytes. This is all that runs in a worker."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from owlrewrite.answering.possible_rows import size
from owlrewrite.errors import InputError, LimitError, StoreError
from owlrewrite.formats import written
from owlrewrite.graph import ReasoningGraph
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.terms import Iri
from owlrewrite.server.protocol import Operation, Rejected, negotiate
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.splice import with_dataset

COMPLETE, GAPS, POSSIBLE = "OwlRewrite-Complete", "OwlRewrite-Gaps", "OwlRewrite-Possible"
MOST_GAP_BYTES = 2_000
"""Proxies refuse a response whose headers are much longer."""

_ROWS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
}
_TRIPLES = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
}
_REWRITING = ("application/sparql-query", "application/json", "text/plain")
_HARMLESS_FUNCTIONS = ("<http://www.w3.org/", "<http://www.opengis.net/")
_NO_GRAPH = Iri("urn:owlrewrite:no-graph")
_ONLY_IF_ALLOWED = "could make this endpoint fetch from elsewhere, and its operator has not allowed that"


@dataclass(frozen=True, slots=True)
class Reply:
    """An HTTP response, in a form that a worker can send back."""

    status: int
    media_type: str
    body: bytes
    headers: Mapping[str, str] = field(default_factory=dict)


def failure(status: int, reason: object) -> Reply:
    """Makes the reply for an error, in plain text."""
    return Reply(status, "text/plain", f"{reason}\n".encode(errors="replace"))


@dataclass(frozen=True, slots=True)
class Responder:
    """Answers an operation, and turns every error into a reply."""

    graph: ReasoningGraph
    allow_fetch: bool

    def __call__(self, operation: Operation) -> Reply:
        try:
            query = self.graph.rewriter.knowledge.parse(operation.query)
            if operation.default_graphs or operation.named_graphs:
                query = with_dataset(query, map(Iri, operation.default_graphs), map(Iri, operation.named_graphs))
            if operation.rewriting_form is None:
                return self._answers(query, operation.accept)
            return self._rewriting(query, operation.rewriting_form, operation.accept)
        except Rejected as error:
            return failure(error.status, error)
        except InputError as error:
            return failure(413 if isinstance(error, LimitError) else 400, error)
        except StoreError as error:
            return failure(502, error)
        except Exception:
            logging.getLogger("owlrewrite").exception("failed on the query %r", operation.query[:2_000])
            return failure(500, "the query failed; the server's log says why")

    def _answers(self, query: tree.Query, accept: str) -> Reply:
        formats = _ROWS if query.form in ("SELECT", "ASK") else _TRIPLES
        media_type = negotiate(accept, formats)
        result = self.graph.query(query if self.allow_fetch else self._confined(query))
        body = _serialised(result.answer, formats[media_type], query.prefixes)
        headers = _verdict(result.gaps)
        if result.gaps and result.undecided is not None:
            headers[POSSIBLE] = str(size(result.undecided))
        return Reply(200, media_type, body, headers)

    def _rewriting(self, query: tree.Query, form: str, accept: str) -> Reply:
        media_type = negotiate(accept, _REWRITING)
        rewriting = self.graph.rewriter.rewrite(query, form)
        body = rewriting.sparql
        if media_type == "application/json":
            gaps = list(map(str, rewriting.gaps))
            body = json.dumps({"sparql": body, "size": rewriting.size, "complete": rewriting.complete, "gaps": gaps})
        return Reply(200, media_type, body.encode(), _verdict(rewriting.gaps))

    def _confined(self, query: tree.Query) -> tree.Query:
        """The query with nothing in it that we, or a server behind us, could take for an order to fetch."""
        if query.has_service:
            raise Rejected(403, f"SERVICE {_ONLY_IF_ALLOWED}")
        store = self.graph.data_store
        if not store.remote:
            return query  # here FROM only ever chooses among the graphs of the data
        for call in filter(tree.is_vendor_function, tree.calls_in(query.select)):
            if not call.function.startswith(_HARMLESS_FUNCTIONS):
                raise Rejected(403, f"the function {call.function} {_ONLY_IF_ALLOWED}")
        if not (query.default_graphs or query.named_graphs):
            return query
        default, named = (list(filter(store.has_graph, own)) for own in (query.default_graphs, query.named_graphs))
        return with_dataset(query, default or [_NO_GRAPH], named)


def _serialised(answer: Answer, name: str, prefixes: Mapping[str, str]) -> bytes:
    try:
        return written(answer, name, prefixes)
    except InputError as error:
        raise Rejected(406, str(error)) from None


def _verdict(gaps: Sequence[Gap]) -> dict[str, str]:
    if not gaps:
        return {COMPLETE: "true"}
    shown: list[str] = []
    for gap in gaps:
        text = str(gap)[:300]
        if len(json.dumps([*shown, text])) > MOST_GAP_BYTES:
            shown.append(f"and {len(gaps) - len(shown)} more")
            break
        shown.append(text)
    return {COMPLETE: "false", GAPS: json.dumps(shown).replace("\x7f", "\\u007f")}
