"""Results in the W3C's formats. rdflib has no writer for TSV, and its others import its whole SPARQL engine."""

import csv
import io
import json
import re

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Iri, Literal, read_term
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.results import ReasonedResult
from owlrewrite.stores.store import Answer

_GRAPH_FORMATS = {"table": "turtle", "csv": "nt", "tsv": "nt", "json": "json-ld", "xml": "xml"}


def written(result: ReasonedResult, name: str) -> bytes:
    """CSV and TSV define no boolean, so that is a line of its own; a graph takes the nearest RDF syntax."""
    if result.graph is not None:
        try:
            return result.graph.serialize(format=_GRAPH_FORMATS[name], encoding="utf-8").rstrip(b"\n") + b"\n"
        except ValueError as error:  # RDF/XML cannot spell every property
            raise InputError(f"this answer cannot be written as {name}: {error}") from None
    if name == "xml":
        document = result.serialize(format=name) or b""
        if re.search(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", document):
            raise InputError("this answer has a control character, which XML cannot hold; choose another format")
        return document + b"\n"
    if name != "json" and result.type == "ASK":
        return b"true\n" if result.askAnswer else b"false\n"
    return {"csv": _csv, "tsv": _tsv, "json": _json}[name](result.answer).encode(errors="replace")


def _tsv(answer: Answer) -> str:
    return "".join("\t".join(term or "" for term in line) + "\n" for line in (answer.columns, *answer.rows))


def _csv(answer: Answer) -> str:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(column.name for column in answer.columns)
    writer.writerows(
        [term and (term if term[0] == "_" else _fields(term)["value"]) for term in row] for row in answer.rows
    )
    return text.getvalue()


def _json(answer: Answer) -> str:
    if answer.boolean is not None:
        return json.dumps({"head": {}, "boolean": answer.boolean}) + "\n"
    names = [column.name for column in answer.columns]
    rows = [{name: _fields(term) for name, term in zip(names, row, strict=True) if term} for row in answer.rows]
    return json.dumps({"head": {"vars": names}, "results": {"bindings": rows}}, ensure_ascii=False) + "\n"


def _fields(spelling: str) -> dict[str, str]:
    term = read_term(spelling)
    if not isinstance(term, Literal):
        return {"type": "uri", "value": term.value} if isinstance(term, Iri) else {"type": "bnode", "value": term[2:]}
    if term.language:
        return {"type": "literal", "value": term.lexical, "xml:lang": term.language}
    return {"type": "literal", "value": term.lexical} | (
        {} if term.datatype == XSD.string else {"datatype": term.datatype.value}
    )
