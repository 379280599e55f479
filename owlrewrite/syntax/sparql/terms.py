"""Tokens to terms: prefixes, relative IRIs, literals and escapes."""

import difflib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import pyoxigraph
from lark import Token

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.syntax.grammars import error_at

MAX_DEPTH = 128
"""Levels of groups, brackets and arithmetic operators within one another."""

Node: TypeAlias = Any
"""A token or a tree of lark's. Which of them stands where is fixed by the grammar."""

_CODE_POINT = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}")
_SHORT_ESCAPES = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_RESPELLED = {character: f"\\{letter}" for letter, character in _SHORT_ESCAPES.items()}
_NOT_IN_NAME = (
    "[\x80-\xb6\xb8-\xbf\xd7\xf7\u037e\u2000-\u200b\u200e-\u203e\u2041-\u206f\u2190-\u2bff\u2ff0-\u3000"
    "\ue000-\uf8ff\ufdd0-\ufdef\ufffe\uffff\U000f0000-\U0010ffff]|(?:^|^[^:]*:|^[?$])[\xb7\u0300-\u036f\u203f\u2040]"
)


def decode_code_points(text: str, source: str) -> str:
    """SPARQL reads `\\uXXXX` before all else, but engines differ on it. What this returns, they all read alike."""

    def decoded(escape: re.Match[str]) -> str:
        if escape[0] == "\\\\":
            return escape[0]
        code = int(escape[0][2:], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise error_at(f"{escape[0]} is not a character", text, escape.start(), source)
        return _RESPELLED.get(chr(code), escape[0] if code < 0x20 else chr(code))

    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise error_at("this is not a character; is the text UTF-8?", text, error.start, source) from None
    return _CODE_POINT.sub(decoded, text) if "\\" in text else text


def first_token(node: Node) -> Token:
    while not isinstance(node, Token):
        node = node.children[0]
    return node


def last_token(node: Node) -> Token:
    while not isinstance(node, Token):
        node = node.children[-1]
    return node


def kind(node: Node) -> str:
    """The name of the terminal or of the rule."""
    return node.type if isinstance(node, Token) else str(node.data)


def nearest(name: str, known: Mapping[str, object], shape: str = "{}") -> str:
    """The end of a message about an unknown name."""
    by_lower_case = {other.lower(): other for other in known}
    wanted = name[:100].lower()
    close = difflib.get_close_matches(wanted, by_lower_case)
    close.sort(key=lambda other: sorted(other) != sorted(wanted))  # swapped letters first
    return f"; did you mean {shape.format(by_lower_case[close[0]])}?" if close else ""


class TermReader:
    """The state of reading one query."""

    def __init__(self, text: str, source: str, prefixes: Mapping[str, str], base: str | None) -> None:
        self.text, self.source, self.base = text, source, base
        self.prefixes = dict(prefixes)
        self.declared: set[str] = set()
        self.undeclared: dict[str, str] = {}
        self.variables: dict[str, Variable] = {}
        self.depth = 0

    def error(self, cause: str, node: Node, kind: type[InputError] = InputError) -> InputError:
        return error_at(cause, self.text, first_token(node).start_pos or 0, self.source, kind)

    @contextmanager
    def nested(self, node: Node, levels: int = 1) -> Iterator[None]:
        self.depth += levels
        if self.depth > MAX_DEPTH:
            raise self.error(f"the query is nested past the limit of {MAX_DEPTH} levels", node, LimitError)
        yield
        self.depth -= levels

    def declare(self, declaration: Node) -> None:
        *name, iri = declaration.children
        if not iri.startswith("<"):
            raise self.error("expected an IRI in angle brackets", iri)
        if not name:
            self.base = self._resolved(iri)
            return
        prefix, _, local = self.name(name[0]).partition(":")
        if local or name[0].startswith("<"):
            raise self.error("expected a prefix that ends in its colon, such as 'ex:'", name[0])
        self.prefixes[prefix] = self._resolved(iri)
        self.declared.add(prefix)

    def name(self, token: Token) -> str:
        if not token.isascii() and (bad := re.search(_NOT_IN_NAME, token)):
            place = (token.start_pos or 0) + bad.end() - 1
            raise error_at(f"a name cannot have {bad[0][-1]!r} here", self.text, place, self.source)
        return str(token)

    def variable(self, token: Token) -> Variable:
        name = self.name(token)[1:]
        return self.variables.setdefault(name, Variable(name))

    def term(self, node: Node) -> Iri | Literal | Variable:
        return self.variable(node) if kind(node) == "VAR" else self.constant(node)

    def variable_or_iri(self, token: Token) -> Iri | Variable:
        return self.variable(token) if token.type == "VAR" else self.iri(token)

    def constant(self, node: Node) -> Iri | Literal:
        match kind(node):
            case "IRI":
                return self.iri(node)
            case "TRUE" | "FALSE":
                return Literal(node.lower(), XSD.boolean)
            case "string":
                return self._literal(*node.children)
        return number(node)

    def iri(self, token: Token) -> Iri:
        if token.type == "A":
            return RDF.type
        value = self._resolved(token) if token.startswith("<") else self._expanded(token)
        try:
            pyoxigraph.NamedNode(value)
        except ValueError as error:
            raise self.error(f"<{value[:200]}> is not a valid IRI: {error}", token) from None
        return Iri(value)

    def string(self, token: Token) -> str:
        def unescaped(escape: re.Match[str]) -> str:
            if len(escape[1]) > 1:
                return chr(int(escape[1][1:], 16))
            if escape[1] not in _SHORT_ESCAPES:
                place = (token.start_pos or 0) + quotes + escape.start()
                raise error_at(f"unknown escape {escape[0]}; write a backslash as \\\\", self.text, place, self.source)
            return _SHORT_ESCAPES[escape[1]]

        quotes = 3 if token.startswith(('"""', "'''")) else 1
        return re.sub(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", unescaped, token[quotes:-quotes])

    def _literal(self, string: Token, suffix: Token | None = None) -> Literal:
        if suffix is None or suffix.type == "IRI":
            return Literal(self.string(string), None if suffix is None else self.iri(suffix))
        try:
            pyoxigraph.Literal("", language=suffix[1:])
        except ValueError as error:
            raise self.error(f"{suffix[:40]} is not a valid language tag: {error}", suffix) from None
        return Literal(self.string(string), language=suffix[1:])

    def _expanded(self, token: Token) -> str:
        prefix, _, local = self.name(token).partition(":")
        if prefix not in self.prefixes:
            advice = nearest(prefix, self.prefixes, "'{}:'") or f"; declare it with PREFIX {prefix[:100]}: <…>"
            raise self.error(f"unknown prefix '{prefix[:100]}:'{advice}", token)
        if prefix not in self.declared:
            self.undeclared[prefix] = self.prefixes[prefix]
        return self.prefixes[prefix] + local.replace("\\", "")

    def _resolved(self, token: Token) -> str:
        if re.match(r"<[A-Za-z][A-Za-z0-9+.-]*:", token):
            return token[1:-1]
        if self.base is None:
            raise self.error(f"{token[:200]} is a relative IRI, and there is no BASE", token)
        try:  # urllib resolves only the schemes that it knows, and drops an empty fragment
            (quad,) = pyoxigraph.parse(f"{token} a <x:y> .", pyoxigraph.RdfFormat.TURTLE, base_iri=self.base)
        except (SyntaxError, ValueError):
            raise self.error(f"cannot resolve {token[:200]} against <{self.base[:200]}>", token) from None
        return str(quad.subject)[1:-1]


def number(spelling: str) -> Literal:
    datatype = XSD.double if "e" in spelling.lower() else XSD.decimal if "." in spelling else XSD.integer
    return Literal(spelling, datatype)
