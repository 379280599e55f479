"""A class expression as people type it into Protégé's DL Query tab: with bare names and quoted labels."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import lark

from owlrewrite.errors import InputError
from owlrewrite.logic.concepts import NOTHING, THING, Concept
from owlrewrite.logic.terms import Blank, Iri
from owlrewrite.logic.vocabulary import OWL, RDFS, XSD, is_reserved
from owlrewrite.ontology import mapping
from owlrewrite.ontology.labels import all_labels
from owlrewrite.ontology.ontology import Ontology
from owlrewrite.syntax.manchester import Manchester
from owlrewrite.syntax.manchester_parser import ManchesterReader, manchester_parser
from owlrewrite.syntax.owl_builder import ExpressionBuilder, Vocabulary
from owlrewrite.syntax.owl_names import Names, unquoted

_BUILTIN_DATATYPES = (
    mapping.names(XSD, "string boolean decimal integer float double long int short byte dateTime dateTimeStamp date")
    | mapping.names(XSD, "nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger anyURI")
    | {RDFS.Literal}
)
_OBJECT_VALUES = "an object property, with individuals"
_SOURCE = "class expression"


def read_concept(text: str, ontology: Ontology) -> Concept:
    """Reads a class expression in Manchester syntax, over the ontology's names, prefixes and labels in any language.

    A bare or quoted name must be the local name or label of just one name, of the kind that its place needs.
    A prefixed name or `<IRI>` may name anything, since the data may have names that the ontology lacks.
    """
    signature = ontology.signature
    classes, datatypes = signature.classes, signature.datatypes
    object_properties, data_properties = signature.object_properties, signature.data_properties
    reader = _QueryReader(text, ontology)
    tree: Any = reader.parse(manchester_parser(), "description")
    printer, properties = Manchester(ontology.prefixes), []

    def check(kind: str, name: Iri) -> None:
        """A declared property with values of the other kind could only ever have no answers."""
        if kind.endswith("Property"):
            properties.append(name)
            own = data_properties if kind == "DataProperty" else object_properties
            misused = name in (data_properties | object_properties) - own - signature.untyped_properties
        else:
            misused = kind == "Datatype" and name in classes and name not in datatypes and bool(properties)
        if misused:
            values = "a data property, with literals" if properties[-1] in data_properties else _OBJECT_VALUES
            raise InputError(f"`{printer.show(properties[-1])}` is {values} as its values", _SOURCE)

    is_data = {*data_properties, OWL.topDataProperty}.__contains__
    vocabulary = Vocabulary(is_data, datatypes.__contains__, check)
    return ExpressionBuilder(_SOURCE, vocabulary).concept(reader.expression(tree))


class _QueryReader(ManchesterReader):
    def __init__(self, text: str, ontology: Ontology) -> None:
        super().__init__(text, Names(_SOURCE, "", lambda _: None))
        self.names.prefixes.update(ontology.prefixes)
        names = ontology.signature
        self.known = {
            "class": names.classes | names.datatypes | _BUILTIN_DATATYPES | {THING, NOTHING},
            "datatype": names.datatypes | _BUILTIN_DATATYPES,
            "property": names.object_properties | names.data_properties | {OWL.topObjectProperty, OWL.topDataProperty},
            "individual": names.individuals,
        }
        self.labels = [(name, label.lexical) for name, _, label in all_labels(ontology.triples)]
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
            printer = Manchester({prefix: namespace for prefix, namespace in self.names.prefixes.items() if prefix})
            choices = ", ".join(map(printer.show, sorted(found)))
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
