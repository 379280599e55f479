"""RDF terms and variables.

A term is a `str` that holds its own N-Triples spelling, the one that Oxigraph writes. So it hashes and sorts at the
speed of a string, it is escaped once, when it is made, and a row from a store may hold plain strings that equal it.

>>> Iri("http://example.org/a") == "<http://example.org/a>"
True
"""

import re
from typing import Self, TypeAlias

_XSD_STRING = "<http://www.w3.org/2001/XMLSchema#string>"
_LANG_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_NOT_IN_TAG = re.compile(r"[^a-z0-9-]")
_NOT_IN_LABEL = re.compile(r"[^\w.-]|\.$|^[.-]")
_SHORT_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", '"': '"', "\\": "\\"}
_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F, 0xFFFE, 0xFFFF)} | {
    ord(character): f"\\{letter}" for character, letter in _SHORT_ESCAPES.items()
}
_UNESCAPES = {letter: character for character, letter in _SHORT_ESCAPES.items()}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")


class _Spelled(str):
    __slots__ = ()

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return read_term, (str(self),)

    __repr__ = str.__str__


class Iri(_Spelled):
    """An IRI. Characters that no IRI may hold are percent-encoded, so it cannot break out of its brackets."""

    __slots__ = ()

    def __new__(cls, value: str) -> Self:
        return str.__new__(cls, "<" + _NOT_IN_IRI.sub(lambda bad: f"%{ord(bad[0]):02X}", value) + ">")

    @property
    def value(self) -> str:
        return self[1:-1]

    @property
    def local_name(self) -> str:
        return re.split(r"[#/:]", self.value.rstrip("#/"))[-1]


class Blank(_Spelled):
    """A blank node of the data: an individual like any other."""

    __slots__ = ()

    def __new__(cls, label: str) -> Self:
        return str.__new__(cls, "_:" + _NOT_IN_LABEL.sub(lambda bad: f"_{ord(bad[0]):X}_", label))

    @property
    def label(self) -> str:
        return self[2:]


class Literal(_Spelled):
    """A literal. With neither datatype nor language it is an `xsd:string`."""

    __slots__ = ()

    def __new__(cls, lexical: str, datatype: Iri | None = None, language: str | None = None) -> Self:
        quoted = '"' + str.translate(lexical, _ESCAPES) + '"'
        if language:
            return str.__new__(cls, f"{quoted}@{_NOT_IN_TAG.sub('-', language.lower())}")
        return str.__new__(cls, quoted if datatype in (None, _XSD_STRING) else f"{quoted}^^{datatype}")

    @property
    def lexical(self) -> str:
        text = self[1 : self.rindex('"')]
        return _ESCAPE.sub(_unescape, text) if "\\" in text else text

    @property
    def language(self) -> str | None:
        suffix = self[self.rindex('"') + 1 :]
        return suffix[1:] if suffix.startswith("@") else None

    @property
    def datatype(self) -> Iri:
        suffix = self[self.rindex('"') + 1 :]
        return Iri(_LANG_STRING) if suffix.startswith("@") else str.__new__(Iri, suffix[2:] or _XSD_STRING)


class Variable(_Spelled):
    """A variable of a query or a rule."""

    __slots__ = ()

    def __new__(cls, name: str) -> Self:
        return str.__new__(cls, "?" + name)

    @property
    def name(self) -> str:
        return self[1:]


Individual: TypeAlias = Iri | Blank
Constant: TypeAlias = Iri | Blank | Literal
Term: TypeAlias = Iri | Blank | Literal | Variable
Row: TypeAlias = tuple[str, ...]
"""Constants in their spelling. They need not be instances of the classes above: `read_term` makes them so."""
Solution: TypeAlias = tuple[str | None, ...]
"""A row of a result, with `None` where a variable is unbound."""
Triple: TypeAlias = tuple[str, str, str]

FROZEN = "urn:owlrewrite:variable:"
_KINDS: dict[str, type[Term]] = {"<": Iri, "_": Blank, '"': Literal, "?": Variable}


def read_term(spelling: str) -> Term:
    """The term that is spelled so. The spelling is trusted: it must come from a term, ours or Oxigraph's."""
    return str.__new__(_KINDS[spelling[0]], spelling)


def frozen(term: Term) -> Term:
    """The term as data: a variable becomes an individual of its own."""
    return Iri(FROZEN + term.name) if isinstance(term, Variable) else term


def _unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _UNESCAPES.get(code, code)
