"""A class expression as people type it into Protégé's DL Query tab: with bare names and quoted labels."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import lark

from owlrewrite.errors import InputError
from owlrewrite.logic.concepts import NOTHING, THING, Concept
from owlrewrite.logic.terms import Blank, Iri
from owlrewrite.logic.vocabulary import OWL, RDFS, XSD, is_reserved
from owlrewrite.syntax.manchester import Manchester
from owlrewrite.syntax.manchester_parser import ManchesterReader, manchester_parser
from owlrewrite.syntax.owl_builder import ExpressionBuilder, Vocabulary
from owlrewrite.syntax.owl_names import Names, unquoted

_XSD_NAMES = (
    "string boolean decimal integer float double long int short byte nonNegativeInteger positiveInteger"
    " nonPositiveInteger negativeInteger dateTime dateTimeStamp date anyURI"
)
_OBJECT_VALUES = "an object property, with individuals"
_SOURCE = "class expression"


def parse_concept(
    text: str,
    *,
    prefixes: Mapping[str, str] | None = None,
    labels: Iterable[tuple[Iri, str]] = (),
    classes: Collection[Iri] = (),
    object_properties: Collection[Iri] = (),
    data_properties: Collection[Iri] = (),
    datatypes: Collection[Iri] = (),
    individuals: Collection[Iri] = (),
    untyped_properties: Collection[Iri] = (),
) -> Concept:
    """A bare or quoted name must be the local name or label of just one of these, of the kind that its place needs.

    A prefixed name or `<IRI>` may name anything, since the data may have names that the ontology lacks.
    """
    names = Names(_SOURCE, "", lambda _: None)
    names.prefixes.update(prefixes or {})
    builtin_datatypes = [RDFS.Literal, *(XSD[name] for name in _XSD_NAMES.split())]
    known = {
        "class": {*classes, THING, NOTHING, *datatypes, *builtin_datatypes},
        "datatype": {*datatypes, *builtin_datatypes},
        "property": {*object_properties, *data_properties, OWL.topObjectProperty, OWL.topDataProperty},
        "individual": set(individuals),
    }
    reader = _QueryReader(text, names, known, list(labels))
    tree: Any = reader.parse(manchester_parser(), "description")
    printer, properties = Manchester(prefixes), []

    def check(kind: str, name: Iri) -> None:
        """A declared property with values of the other kind could only ever have no answers."""
        if kind.endswith("Property"):
            properties.append(name)
            own, other = (data_properties, object_properties)[:: 1 if kind == "DataProperty" else -1]
            misused = name in other and name not in own and name not in untyped_properties
        else:
            misused = kind == "Datatype" and name in classes and name not in datatypes and bool(properties)
        if misused:
            values = "a data property, with literals" if properties[-1] in data_properties else _OBJECT_VALUES
            raise InputError(f"`{printer.show(properties[-1])}` is {values} as its values", _SOURCE)

    is_data = {*data_properties, OWL.topDataProperty}.__contains__
    vocabulary = Vocabulary(is_data, frozenset(datatypes).__contains__, check)
    return ExpressionBuilder(_SOURCE, vocabulary).concept(reader.expression(tree))


class _QueryReader(ManchesterReader):
    def __init__(self, text: str, names: Names, known: dict[str, set[Iri]], labels: list[tuple[Iri, str]]) -> None:
        super().__init__(text, _SOURCE, names)
        self.known, self.labels = known, labels
        self._indexes: dict[str, defaultdict[str, set[Iri]]] = {}

    def name(self, token: lark.Token, place: str) -> Iri | Blank:
        if not token.startswith("'") and (":" in token or token.startswith("<")):
            return self.iri(token)
        word = _plain(unquoted(token) if token.startswith("'") else token.value)
        spellings = self._spellings(place)
        found = spellings.get(word, set())
        found = {iri for iri in found if not is_reserved(iri)} or found
        if len(found) == 1:
            return next(iter(found))
        if found:
            choices = ", ".join(
                map(Manchester({p: n for p, n in self.names.prefixes.items() if p}).show, sorted(found))
            )
            raise self.error(f"`{word}` is ambiguous; write one of {choices}", token)
        raise self.error(f"the ontology has no {place} `{word}`{self._hint(word, spellings)}", token)

    def _spellings(self, place: str) -> Mapping[str, set[Iri]]:
        if place not in self._indexes:
            index = self._indexes[place] = defaultdict(set)
            for iri in self.known[place]:
                index[_plain(iri.local_name)].add(iri)
            for iri, label in self.labels:
                if iri in self.known[place]:
                    index[_plain(label)].add(iri)
        return self._indexes[place]

    def _hint(self, word: str, spellings: Mapping[str, set[Iri]]) -> str:
        for place in self.known:
            if word in self._spellings(place):
                return f"; it has {'an' if place == 'individual' else 'a'} {place} of that name"
        by_case = {spelling.lower(): spelling for spelling in sorted(spellings)}
        near = [by_case[match] for match in difflib.get_close_matches(word.lower(), by_case, 1)]
        return f"; is `{repr(near[0]) if ' ' in near[0] else near[0]}` meant?" if near else ""


def _plain(text: str) -> str:
    """One spelling for what looks the same: blanks, and accents that are characters of their own."""
    return unicodedata.normalize("NFC", " ".join(text.split()))
