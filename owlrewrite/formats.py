"""Results in the W3C's formats."""

from owlrewrite.results import ReasonedResult

_GRAPH_FORMATS = {"table": "turtle", "csv": "nt", "tsv": "nt", "json": "json-ld", "xml": "xml"}


def written(result: ReasonedResult, name: str) -> bytes:
    """CSV and TSV define no boolean, so that is a line of its own; a graph takes the nearest RDF syntax."""
    if result.graph is not None:
        return result.graph.serialize(format=_GRAPH_FORMATS[name], encoding="utf-8").rstrip(b"\n") + b"\n"
    if name in ("json", "xml"):
        return (result.serialize(format=name) or b"") + b"\n"
    if result.type == "ASK":
        return b"true\n" if result.askAnswer else b"false\n"
    if name == "csv":
        return result.serialize(format="csv") or b""
    lines = (result.answer.columns, *result.answer.rows)  # rdflib writes no TSV, whose terms are spelled as ours are
    return "".join("\t".join(term or "" for term in line) + "\n" for line in lines).encode()
