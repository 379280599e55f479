"""Between spellings and rdflib's terms."""

import re
from collections.abc import Iterable, Sequence
from threading import Lock

import rdflib
from rdflib.term import Identifier

from owlrewrite.errors import StoreError
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import XSD

MOST_KEPT = 500_000
"""Terms that are kept. This is no `Cache`, so that finding one, once for each cell of a result, runs no Python code."""
_CHANGING = Lock()
_ODD_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_XSD_STRING = rdflib.URIRef(XSD.string.value)


class RdflibTerms(dict[str | None, Identifier | None]):
    """Maps a spelling to its rdflib term, made once. A term that `spelling` has seen comes back as it was."""

    def __init__(self) -> None:
        super().__init__()
        self._odd: dict[str, Identifier] = {}  # those that cannot be made again from their spelling

    def __missing__(self, spelling: str | None) -> Identifier | None:
        with _CHANGING:
            if spelling is None:
                term = None
            elif spelling in self._odd:
                term = self._odd[spelling]
            elif spelling[0] == "<" and " " not in spelling:
                term = str.__new__(rdflib.URIRef, spelling[1:-1])
            else:
                term = _made(spelling)
            if len(self) > MOST_KEPT:
                self.clear()
            self[spelling] = term
        return term

    def rows(self, rows: Iterable[Sequence[str | None]]) -> list[tuple[Identifier | None, ...]]:
        """Rows or triples as tuples of rdflib terms."""
        term = self.__getitem__
        return [tuple(map(term, row)) for row in rows]

    def spelling(self, term: object) -> str:
        spelled: str
        if isinstance(term, rdflib.URIRef):
            if not _ODD_IN_IRI.search(term):
                return f"<{term!s}>"
            spelled, odd = Iri(str(term)), True
        elif isinstance(term, rdflib.Literal):
            datatype, language = term.datatype, term.language
            spelled = Literal(str(term), None if datatype is None else Iri(str(datatype)), language)
            odd = datatype == _XSD_STRING or (language is not None and not spelled.endswith(language))
        elif isinstance(term, rdflib.BNode):
            spelled = Blank(str(term))
            odd = len(spelled) != len(term) + 2
        else:
            raise StoreError(f"the graph holds {term!r}, which is no IRI, blank node or literal")
        if odd:
            with _CHANGING:
                self._odd[spelled] = self[spelled] = term
        elif spelled in self._odd:
            with _CHANGING:
                self._odd.pop(spelled, None)
                self.pop(spelled, None)
        return spelled

    def forms(self, spelling: str) -> tuple[Identifier | None, ...]:
        """The terms that rdflib tells apart and RDF does not: a string with and without its datatype."""
        if spelling[0] == spelling[-1] == '"':
            plain = _made(spelling)
            return plain, rdflib.Literal(str(plain), datatype=_XSD_STRING)
        return (self[spelling],)


def _string(text: str) -> rdflib.Literal:
    """`rdflib.Literal(text)`, at a fifth of the cost: the constructor tries every Python type on the text."""
    literal = str.__new__(rdflib.Literal, text)
    literal._language = literal._datatype = literal._ill_typed = None
    literal._value = text
    return literal


def _made(spelling: str) -> Identifier:
    if spelling[0] == "_" and " " not in spelling:
        return rdflib.BNode(spelling[2:])
    if spelling[0] != '"':
        if spelling[0] == "<" and spelling.count("<") == 1 and spelling[-1] == ">":
            return str.__new__(rdflib.URIRef, spelling[1:-1])
        raise StoreError(f"rdflib has no term for the quoted triple {spelling}")
    literal = str.__new__(Literal, spelling)
    if spelling[-1] == '"':
        return _string(literal.lexical)
    if language := literal.language:
        return rdflib.Literal(literal.lexical, lang=language.partition("--")[0])
    return rdflib.Literal(literal.lexical, datatype=rdflib.URIRef(literal.datatype.value), normalize=False)
