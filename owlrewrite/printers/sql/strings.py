"""SPARQL's functions on strings."""

import re
from collections.abc import Sequence

from sqlglot import exp

from owlrewrite.logic.terms import Literal
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.printers.sql import nodes
from owlrewrite.printers.sql.comparison import error
from owlrewrite.printers.sql.dialects import Inexpressible
from owlrewrite.printers.sql.nodes import Node, Test, binary, case, every, some
from owlrewrite.printers.sql.operands import STRINGS, Constant, Operand, quoted, typed

_BEYOND_ASCII = "[^ -~]"
_ATOM = r"""(?:[A-Za-z0-9 _,:;/@#%&=<>!~'"`.-]|\\[d.+*?()|^$]|\[\^?(?:a-z|A-Z|0-9|[A-Za-z0-9 _.,@])+\])"""
_BRANCH = rf"\^?(?:(?:{_ATOM}|\({_ATOM}+(?:\|{_ATOM}+)*\))(?:[*+?]|\{{[0-9]{{1,2}}\}})?)+\$?"
_PORTABLE_PATTERN = rf"{_BRANCH}(?:\|{_BRANCH})*"
"""Regular expressions that mean the same to every engine, on printable ASCII."""


def string_of(a: Operand) -> Operand:
    """SPARQL's STR."""
    inner = nodes.substring(a.term, 2, binary(exp.Sub, nodes.length(a.term), nodes.number(2)))
    term = case((a.starts("<"), quoted(inner)), (a.starts('"'), quoted(a.lexical)), default=nodes.null())
    return _result(a, term, "string", "opaque")


def language_of(a: Operand) -> Operand:
    """SPARQL's LANG."""
    tag = case((_tagged(a), nodes.substring(a.suffix, 2)), default=nodes.text(""))
    return _result(a, case((a.starts('"'), quoted(tag)), default=nodes.null()), "string")


def datatype_of(a: Operand) -> Operand:
    """SPARQL's DATATYPE."""
    plain = (nodes.equal(a.suffix, ""), nodes.text(XSD.string)), (_tagged(a), nodes.text(RDF.langString))
    return _result(a, case(*plain, default=nodes.substring(a.suffix, 3)), "iri")


def length_of(a: Operand) -> Operand:
    """SPARQL's STRLEN."""
    counted = typed(nodes.cast(nodes.length(a.text), "TEXT"), "integer")
    return _result(a, case(_opaque([a], "TEXT"), (a.is_(*STRINGS), counted), default=nodes.null()), "integer")


def recased(a: Operand, function: type[exp.Expr]) -> Operand:
    """SPARQL's UCASE or LCASE. Engines differ beyond ASCII, and an escape must keep its case."""
    simple = nodes.negated(nodes.matches(a.lexical, _BEYOND_ASCII + "|[\\\\][A-Za-z]"))
    changed = nodes.concat('"', function(this=a.scope.dialect.collated(a.lexical)), '"', a.suffix)
    term = case((simple, changed), default=a.scope.dialect.stop("the case of this string", "TEXT"))
    return _result(a, case(_opaque([a], "TEXT"), (a.is_(*STRINGS), term), default=nodes.null()), *STRINGS)


def concatenated(parts: Sequence[Operand]) -> Operand:
    """SPARQL's CONCAT."""
    first = parts[0]
    alike = every(*(nodes.equal(first.suffix, part.suffix) for part in parts[1:]))
    term = nodes.concat(
        '"', *(part.lexical for part in parts), '"', case((alike, first.suffix), default=nodes.text(""))
    )
    strings = every(*(part.is_(*STRINGS) for part in parts))
    return _result(first, case(_opaque(parts, "TEXT"), (strings, term), default=nodes.null()), *STRINGS)


def contains(function: str, a: Operand, b: Operand) -> Node:
    """CONTAINS, STRSTARTS or STRENDS."""
    found: Node
    if function == "CONTAINS":
        found = binary(exp.GT, exp.StrPosition(this=a.text, substr=b.text), nodes.number(0))
    else:
        end = exp.Left if function == "STRSTARTS" else exp.Right
        found = nodes.equal(end(this=a.text, expression=nodes.cast(nodes.length(b.text), "INT")), b.text)
    fitting = every(a.is_(*STRINGS), b.is_(*STRINGS), some(b.is_("string"), nodes.equal(a.suffix, b.suffix)))
    return case(_opaque([a, b], "BOOLEAN"), (fitting, found), default=error())


def language_matches(tag: Operand, wanted: Operand) -> Node:
    """SPARQL's LANGMATCHES, for a range that the query gives."""
    if not isinstance(wanted, Constant) or not re.fullmatch(r'"([*]|[A-Za-z0-9-]+)"', wanted.value):
        raise Inexpressible("LANGMATCHES with a range that is not a given language tag")
    start = re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", wanted.value[1:-1].lower())
    found = (
        nodes.negated(nodes.equal(tag.lexical, "")) if start == "*" else nodes.matches(tag.lexical, f"^{start}(-|$)")
    )
    return case(_opaque([tag], "BOOLEAN"), (tag.is_("string"), found), default=error())


def regex(a: Operand, *given: Operand) -> Node:
    """SPARQL's REGEX, for a pattern that the query gives."""
    texts = [x.value.lexical for x in given if isinstance(x, Constant) and isinstance(x.value, Literal)]
    if len(texts) < len(given) or any(x.kinds != {"string"} for x in given) or texts[1:] not in ([], [""], ["i"]):
        raise Inexpressible("REGEX with a computed pattern, or with flags other than i")
    if not re.fullmatch(_PORTABLE_PATTERN, texts[0]):
        raise Inexpressible(f"REGEX with the pattern {texts[0]!r}")
    found = nodes.matches(a.text, ("(?i)" if texts[1:] == ["i"] else "") + texts[0])
    if texts[1:] == ["i"] or re.search(r"[.$\\]", texts[0]):
        stop = a.scope.dialect.stop("this REGEX on text beyond printable ASCII", "BOOLEAN")
        found = case((nodes.matches(a.text, _BEYOND_ASCII), stop), default=found)
    return case(_opaque([a], "BOOLEAN"), (a.is_(*STRINGS), found), default=error())


def _tagged(a: Operand) -> Node:
    return nodes.equal(nodes.substring(a.suffix, 1, 1), "@")


def _opaque(operands: Sequence[Operand], type_: str) -> tuple[Test, Node]:
    stop = operands[0].scope.dialect.stop("a string function on this literal", type_)
    return some(*(operand.is_("opaque") for operand in operands)), stop


def _result(a: Operand, term: Node, *kinds: str) -> Operand:
    return Operand(a.scope, a.scope.let("term", term), frozenset(kinds))
