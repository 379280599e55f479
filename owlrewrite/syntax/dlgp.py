"""Reads DLGP 2, Graal's format for existential rules, facts, constraints and queries."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urljoin

from lark import Token, Tree, UnexpectedInput

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, STANDARD_PREFIXES, XSD, number_datatype
from owlrewrite.syntax.dlgp_printer import DEFAULT_BASE
from owlrewrite.syntax.files import Path, read_text
from owlrewrite.syntax.grammars import error_at, parser, syntax_error
from owlrewrite.syntax.iris import is_absolute

MAX_ATOMS = 200
"""Atoms with variables in one statement."""

_ESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))


@dataclass(frozen=True, slots=True)
class RuleFile:
    """What a DLGP file holds. `rules` has the facts and constraints too, and `prefixes` those that it declares."""

    rules: tuple[ExistentialRule, ...] = ()
    prefixes: Mapping[str, str] = field(default_factory=dict)
    queries: tuple[ConjunctiveQuery, ...] = ()
    una: bool = False


def read_rules(path: Path, *, prefixes: Mapping[str, str] | None = None) -> RuleFile:
    """Reads a DLGP file. It may use these `prefixes`, and the standard ones, without declaring them."""
    return parse_rules(read_text(path), os.fspath(path), prefixes=prefixes)


def parse_rules(text: str, source: str = "rules", *, prefixes: Mapping[str, str] | None = None) -> RuleFile:
    """Parses DLGP text, which `source` names in errors."""
    try:
        tree = parser("dlgp", positions=True).parse(text)
    except UnexpectedInput as error:
        raise syntax_error(error, text, source) from None
    reader = _Reader(text, source, prefixes or {})
    for part in tree.children:
        reader.read(part)
    return RuleFile(tuple(reader.rules), reader.declared, tuple(reader.queries), reader.una)


class _Reader:
    """Reads a document from top to bottom, since a directive holds from where it stands."""

    def __init__(self, text: str, source: str, prefixes: Mapping[str, str]) -> None:
        self.text, self.source = text, source
        self.prefixes = {**STANDARD_PREFIXES, **prefixes}
        self.declared: dict[str, str] = {}
        self.base: str | None = None
        self.tops: set[Predicate] = set()
        self.una = False
        self.rules: list[ExistentialRule] = []
        self.queries: list[ConjunctiveQuery] = []

    def read(self, part: Any) -> None:
        match part.data, part.children:
            case "base", [iri]:
                self.base = self.iri(iri).value
            case "prefix", [name, iri]:
                if name.index(":") != len(name) - 1:
                    raise self.error("a prefix ends at its colon", name)
                self.prefixes[name[:-1]] = self.declared[name[:-1]] = self.iri(iri).value
            case "top", [name]:
                self.tops.add(Predicate(self.iri(name), 1))
            case "una", _:
                self.una = True
            case _, [label, statement]:
                self.statement(statement, label[1:-1].strip() if label else "", f"{self.source}:{part.meta.line}")

    def statement(self, tree: Tree[Any], label: str, place: str) -> None:
        parts: list[Any] = tree.children
        body = () if tree.data == "fact" else self.atoms(parts[-1])
        head = self.atoms(parts[0]) if tree.data in ("fact", "rule") else ()
        if len(body) + sum(1 for atom in head if body or variables_of([atom])) > MAX_ATOMS:
            cause = f"this statement is past the limit of {MAX_ATOMS} atoms; split it"
            raise error_at(cause, self.text, tree.meta.start_pos, self.source, LimitError)
        if tree.data == "query":
            self.queries.append(ConjunctiveQuery(self.answer(parts[0], body), body))
        else:
            self.rules.append(ExistentialRule(body, head or (BOTTOM(_culprit(body)),), label, place))

    def answer(self, tree: Tree[Any] | None, body: tuple[Atom, ...]) -> tuple[Term, ...]:
        written: list[Any] = tree.children if tree else []
        terms = tuple(map(self.term, written))
        for token, term in zip(written, terms, strict=True):
            if isinstance(term, Variable) and term not in variables_of(body):
                raise self.error(f"the answer variable {token} is not in the query's body", token)
        return terms

    def atoms(self, tree: Tree[Any] | None) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(map(self.atom, tree.children))) if tree else ()

    def atom(self, tree: Tree[Any]) -> Atom:
        parts: list[Any] = tree.children
        if tree.data == "equality":
            return SAME(*map(self.term, parts))
        name, terms = self.iri(parts[0]), tuple(map(self.term, parts[1].children))
        if name == RDF.type and len(terms) == 2:
            if not isinstance(terms[1], Iri):
                raise self.error("the class in an rdf:type atom must be a name; write it as class(X)", parts[0])
            name, terms = terms[1], terms[:1]
        predicate = Predicate(name, len(terms))
        return Atom(TOP if predicate in self.tops else predicate, terms)

    def term(self, node: Any) -> Term:
        if isinstance(node, Tree):
            return self.literal(*node.children)
        if node.type == "NUMBER":
            return Literal(str(node), number_datatype(node))
        if node in ("true", "false"):
            return Literal(str(node), XSD.boolean)
        return Variable(str(node)) if node.type == "IDENTIFIER" and node[0].isupper() else self.iri(node)

    def literal(self, string: Any, suffix: Any = None) -> Literal:
        quotes = 3 if string[:3] in ('"""', "'''") else 1
        lexical = self.unescaped(string[quotes:-quotes], string)
        if suffix is not None and suffix.type == "LANGUAGE_TAG":
            return Literal(lexical, language=suffix[1:])
        return Literal(lexical, suffix and self.iri(suffix))

    def iri(self, token: Token) -> Iri:
        if token.type == "PREFIXED_NAME":
            prefix, local = token.split(":", 1)
            if prefix not in self.prefixes:
                raise self.error(f"unknown prefix '{prefix}:'; declare it as @prefix {prefix}: <...>", token)
            return Iri(self.prefixes[prefix] + local.replace("\\", ""))
        name = self.unescaped(token[1:-1], token) if token.type == "IRI" else str(token)
        if is_absolute(name):
            return Iri(name)
        base = self.base or self.prefixes.get("", DEFAULT_BASE)
        if name.startswith("#"):
            return Iri(base.partition("#")[0] + name)
        try:
            return Iri(urljoin(base, name) if name.startswith(("/", "./", "../")) else base + name)
        except ValueError as error:
            raise self.error(f"cannot resolve {token} against <{base}>: {error}", token) from None

    def unescaped(self, text: str, token: Token) -> str:
        def character(escape: re.Match[str]) -> str:
            code = int(escape[1][1:], 16) if len(escape[1]) > 1 else None
            if code is None and escape[1] in _ESCAPED:
                return _ESCAPED[escape[1]]
            if code is None or code > 0x10FFFF or 0xD800 <= code < 0xE000:
                raise self.error(f"{escape[0]} is not an escape that names a character", token)
            return chr(code)

        return re.sub(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", character, text)

    def error(self, cause: str, token: Token) -> InputError:
        return error_at(cause, self.text, token.start_pos or 0, self.source)


def _culprit(body: tuple[Atom, ...]) -> Term:
    """The term that a broken constraint puts in `owl:Nothing`: if possible a subject, which is never a literal."""
    subjects = [atom.terms[0] for atom in body if atom.predicate.storable]
    terms = [term for atom in body for term in atom.terms]
    return next((term for term in subjects + terms if not isinstance(term, Literal)), OWL.Nothing)
