"""The reader of OWL/XML, whose elements are the constructs of the functional syntax."""

import re
from typing import NamedTuple

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.syntax import iris
from owlrewrite.syntax.files import Warn
from owlrewrite.syntax.owl import MAX_TREE_DEPTH, Argument, Construct, ParsedOntology, too_deep
from owlrewrite.syntax.owl_names import BadName, Names, tagged
from owlrewrite.syntax.xml import XmlParser


def parse_ontology(text: str, source: str, base: str, warn: Warn) -> ParsedOntology:
    """Parses a document in OWL/XML."""
    reader = _Reader(source, Names(source, base, warn))
    try:
        reader.parser.feed(text, final=True)
    except BadName as problem:
        raise InputError(str(problem), source, reader.line) from None
    return reader.ontology


class _Element(NamedTuple):
    attributes: dict[str, str]
    children: list[Argument]
    text: list[str]
    line: int
    outer_base: str


class _Reader:
    def __init__(self, source: str, names: Names) -> None:
        self.parser = XmlParser(source, self._start, self._end, lambda text: self._open[-1].text.append(text))
        self.ontology = ParsedOntology(prefixes=names.prefixes)
        self.line = 1
        self._source, self._names = source, names
        self._open: list[_Element] = []

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_TREE_DEPTH:
            raise too_deep(self._source, self.parser.line)
        self._open.append(_Element(attributes, [], [], self.parser.line, self._names.base))
        if "xml:base" in attributes:
            self._names.base = iris.resolved(attributes["xml:base"], self._names.base)

    def _end(self, name: str) -> None:
        element, kind = self._open.pop(), name.rpartition(":")[2]
        self.line = element.line
        if not self._open:
            self._finish(element)
        elif kind == "Prefix":
            self._names.prefixes[_required(element, "name").rstrip(":")] = self._iri(_required(element, "IRI")).value
        elif kind == "Import":
            self.ontology.imports.append(self._iri("".join(element.text)))
        else:
            self._open[-1].children.append(self._argument(kind, element))
        self._names.base = element.outer_base

    def _finish(self, root: _Element) -> None:
        iri, version = (root.attributes.get(name) for name in ("ontologyIRI", "versionIRI"))
        self.ontology.iri = self._iri(iri) if iri else None
        self.ontology.version = self._iri(version) if version else None
        for child in root.children:
            if not isinstance(child, Construct):
                raise BadName(f"{child} stands outside any axiom")
            self.ontology.statements.append(child)

    def _argument(self, kind: str, element: _Element) -> Argument:
        attributes, text = element.attributes, "".join(element.text)
        if kind in ("Literal", "IRI", "AbbreviatedIRI", "AnonymousIndividual"):
            if element.children:
                raise BadName(f"<{kind}> holds an element")
            return self._term(kind, element, text)
        if text.strip():
            raise BadName(f"<{kind}> holds the text {text.strip()[:40]!r}")
        leading: list[Argument] = []
        if "IRI" in attributes or "facet" in attributes:
            leading = [self._iri(attributes.get("IRI", attributes.get("facet", "")))]
        elif "abbreviatedIRI" in attributes:
            leading = [self._names.prefixed(attributes["abbreviatedIRI"].strip())]
        elif "cardinality" in attributes:
            if not re.fullmatch(r"\s*\+?[0-9]{1,100}\s*", attributes["cardinality"]):
                raise BadName(f"the cardinality {attributes['cardinality'][:40]!r} is not a whole number")
            leading = [int(attributes["cardinality"])]
        children = element.children
        if kind == "DatatypeRestriction":
            children = [part for child in children for part in _without_facet_element(child)]
        return Construct(kind, leading + children, element.line)

    def _term(self, kind: str, element: _Element, text: str) -> Argument:
        if kind == "AnonymousIndividual":
            return Blank(_required(element, "nodeID").removeprefix("_:"))
        if kind != "Literal":
            return self._iri(text) if kind == "IRI" else self._names.prefixed(text.strip())
        language = element.attributes.get("xml:lang")
        datatype = self._iri(element.attributes.get("datatypeIRI", XSD.string.value))
        if datatype in (RDF.PlainLiteral, RDF.langString, XSD.string):
            return tagged(text, language)
        return Literal(text, datatype)

    def _iri(self, reference: str) -> Iri:
        """The OWL API writes a name by cutting the base off its front, so `/A` is not from the server's root."""
        reference, base = reference.strip(), self._names.base
        declared = any("xml:base" in element.attributes for element in self._open[:1])
        after_slash = declared and re.match(r"/(?!/)", reference)
        after_hash = base.endswith("#") and "#" not in reference and not iris.is_absolute(reference)
        return self._names.full(base + reference if after_slash or after_hash else reference)


def _required(element: _Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise BadName(f"the attribute {attribute} is missing")
    return element.attributes[attribute]


def _without_facet_element(child: Argument) -> list[Argument]:
    return list(child.arguments) if isinstance(child, Construct) and child.kind == "FacetRestriction" else [child]
