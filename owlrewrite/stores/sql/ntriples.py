"""N-Triples, a line at a time, for engines that split a file among their workers."""

import pyoxigraph

from owlrewrite.stores.oxigraph_terms import canonical

_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*>'
_NODE = rf"{_IRI}|_:[A-Za-z0-9_]+"
_LITERAL = (
    r'"[^"\\\x00-\x1F\x7F\x{FFFE}\x{FFFF}]*"(?:@[a-z]{1,8}(?:-[a-z0-9]{1,8})*)?'
    r'|"[1-9][0-9]*"\^\^<http://www\.w3\.org/2001/XMLSchema#integer>'
)
PLAIN_LINE = rf"\A({_NODE}) ({_IRI}) ({_NODE}|{_LITERAL}) \.\z"
"""A Java pattern for lines whose three terms are already spelled as the table wants them. Most lines are."""


def parse_line(line: str | None) -> list[tuple[str | None, str | None, str | None, str | None]]:
    """The triple of any other line, if it has one, with `None` last; or three `None` and why the line is wrong."""
    if line is None:
        return [(None, None, None, "the text is not UTF-8")]
    try:
        quads = list(pyoxigraph.parse(line.removeprefix("\ufeff"), pyoxigraph.RdfFormat.N_TRIPLES))
    except (SyntaxError, ValueError) as error:
        return [(None, None, None, f"{error}, in the line {line[:200]!r}")]
    if any(isinstance(quad.object, pyoxigraph.Triple) for quad in quads):
        return [(None, None, None, f"triple terms are not supported, in the line {line[:200]!r}")]
    return [(str(quad.subject), str(quad.predicate), canonical(str(quad.object)), None) for quad in quads]
