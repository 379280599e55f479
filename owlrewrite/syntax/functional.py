"""The reader of OWL 2's functional syntax.

Every construct has one shape, `Kind(…)`, and what may stand inside it is checked afterwards. So a stack is all the
parser that is needed, and it is several times as fast as a generated one.
"""

import re

import lark

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.syntax.files import Warn
from owlrewrite.syntax.owl import MAX_TREE_DEPTH, Argument, Construct, ParsedOntology, too_deep
from owlrewrite.syntax.owl_names import Names, TextReader

_SPACE = r"(?:\s++|#[^\n]*+)*+"
_NAME = r"""<[^<>\n]*+>|[\w.-]*+:(?:[^\s()<>"^=#\\]++|\\.)*+"""
_STRING = r'"(?:[^"\\]++|\\[\s\S])*+"'
_SUFFIX = rf"\^\^{_SPACE}(?P<datatype>{_NAME})|(?P<LANGUAGE>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)"
_TOKEN = re.compile(
    rf"{_SPACE}(?:(?P<close>\))|(?P<name>{_NAME})|(?P<open>[A-Za-z]*+){_SPACE}\(|(?P<number>[0-9]++)"
    rf"|(?P<string>{_STRING})(?:{_SPACE}(?:{_SUFFIX}))?|(?P<equals>=)|(?P<other>[\w@]{{1,40}}|.)|(?P<end>\Z))"
)
"""It matches at every place, so that no text is passed over."""


def parse_ontology(text: str, source: str, base: str, warn: Warn) -> ParsedOntology:
    """Parses a document in functional syntax."""
    reader = _Reader(text, Names(source, base, warn))
    root = reader.document()
    if root.kind != "Ontology":
        raise InputError(f"expected Ontology( after the prefixes, not {root.kind}(", source, root.line)
    ontology = ParsedOntology(prefixes=reader.names.prefixes)
    for position, part in enumerate(root.arguments):
        match part:
            case Iri() if position == 0:
                ontology.iri = part
            case Iri() if position == 1 and ontology.iri:
                ontology.version = part
            case Construct("Import", [Iri() as imported]):
                ontology.imports.append(imported)
            case Construct():
                ontology.statements.append(part)
            case _:
                line = ontology.statements[-1].line if ontology.statements else root.line
                raise InputError(f"{part} stands outside any axiom", source, line)
    return ontology


class _Reader(TextReader):
    def __init__(self, text: str, names: Names) -> None:
        super().__init__(text, names)
        self._tokens = _TOKEN.finditer(text)

    def document(self) -> Construct:
        """Declares the prefixes, and returns the one construct that follows them."""
        while (start := self._next("open", "'Prefix(' or 'Ontology('"))["open"] == "Prefix":
            prefix = self._next("name", "a prefix")
            self._next("equals", "'='")
            namespace = self._next("name", "an IRI")
            self._next("close", "')'")
            self.declare_prefix(_token(prefix, "name"), _token(namespace, "name"))
        root = self._construct(start)
        self._next("end", "end of input")
        return root

    def _construct(self, start: re.Match[str]) -> Construct:
        """Reads up to the bracket that closes `start`. The lists of `HasKey` are constructs without a kind."""
        position = start.start("open")
        line = self.text.count("\n", 0, position) + 1
        arguments: list[Argument] = []
        root = Construct(start["open"], arguments, line)
        outer: list[list[Argument]] = []
        terms: dict[str, Iri | Blank] = {}
        for found in self._tokens:
            kind = found.lastgroup
            if kind == "name":
                if (name := found["name"]) not in terms:
                    terms[name] = self.term(_token(found, "name"))
                arguments.append(terms[name])
            elif kind == "open":
                line += self.text.count("\n", position, position := found.start("open"))
                outer.append(arguments)
                if len(outer) > MAX_TREE_DEPTH:
                    raise too_deep(self.source, line)
                arguments = []
                outer[-1].append(Construct(found["open"], arguments, line))
            elif kind != "close":
                arguments.append(self._value(found))
            elif outer:
                arguments = outer.pop()
            else:
                break
        return root

    def _value(self, found: re.Match[str]) -> Literal | int:
        kind = found.lastgroup
        if kind == "string":
            return self.string(_token(found, "string"))
        if kind in ("datatype", "LANGUAGE"):
            return self.string(_token(found, "string"), _token(found, kind))
        if kind != "number":
            raise self._unexpected(found, "a name, a literal, a number, a keyword with its '(', or ')'")
        if len(found["number"]) > 100:
            raise self.error("this number is too long", _token(found, "number"))
        return int(found["number"])

    def _next(self, kind: str, description: str) -> re.Match[str]:
        if (found := next(self._tokens)).lastgroup != kind:
            raise self._unexpected(found, description)
        return found

    def _unexpected(self, found: re.Match[str], expected: str) -> InputError:
        if found.lastgroup == "end":
            end = lark.Token("end", "", len(self.text.rstrip()))
            return self.error(f"unexpected end of input; expected {expected}", end)
        token = _token(found, "string" if found["string"] else str(found.lastgroup))
        return self.error(f"unexpected {token[:40] or '('!r}; expected {expected}", token)


def _token(found: re.Match[str], group: str) -> lark.Token:
    return lark.Token(group, found[group], found.start(group))
