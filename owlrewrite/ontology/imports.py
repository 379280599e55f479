"""The imports closure: through the documents at hand, a catalog, neighbouring files and, if allowed, the network."""

import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Self

from owlrewrite.errors import InputError
from owlrewrite.logic.vocabulary import RESERVED_NAMESPACES
from owlrewrite.ontology.documents import Document, read_document
from owlrewrite.ontology.source_text import Source, local_path
from owlrewrite.syntax import iris

CATALOG = "catalog-v001.xml"
MAX_DOCUMENTS = 1_000
MAX_NEIGHBOUR_BYTES = 64 << 20
"""A larger file is taken for data, and is searched for an import only if it is named like it."""

_BUILTIN = frozenset(namespace.prefix.rstrip("#") for namespace in RESERVED_NAMESPACES)
_ONTOLOGY_FILE = re.compile(r"(.*)\.(owl|rdf|rdfs|xml|owx|ttl|n3|nt|ofn|omn|jsonld|json)(\.gz)?", re.IGNORECASE)


class Closure:
    """Follows imports: `documents` are the given ones and all that they import, and `missing` says what is not."""

    def __init__(self, allow_network: bool) -> None:
        self.documents: list[Document] = []
        self.missing: list[str] = []
        self.warnings: list[str] = []
        self._allow_network = allow_network
        self._known = set(_BUILTIN)
        self._paths: set[str] = set()
        self._read: dict[str, Document] = {}
        self._catalog = cache(Catalog)

    def follow(self, given: list[Document]) -> Self:
        """Adds the documents, and all that they import."""
        self._roots = [document.path.parent for document in given if document.path]
        for document in given:
            self._add(document)
        failures = {}
        for document in self.documents:
            for iri in document.imports():
                if import_key(iri) not in self._known and (cause := self._import(iri, document)):
                    place = f"{document.name}: " if document.name else ""
                    failures[import_key(iri)] = f"{place}the import <{iri}> was not loaded: {cause}"
        self.missing = [message for key, message in failures.items() if key not in self._known]
        return self

    def _add(self, document: Document) -> None:
        if document.path:
            if (path := os.path.realpath(document.path)) in self._paths:
                return
            self._paths.add(path)
        self.documents.append(document)
        self._known.update(map(import_key, document.iris()))

    def _import(self, iri: str, importer: Document) -> str | None:
        """Adds the document, or says why not."""
        if len(self.documents) >= MAX_DOCUMENTS:
            return f"the closure has reached the limit of {MAX_DOCUMENTS:,} documents"
        directories = list(dict.fromkeys(([importer.path.parent] if importer.path else []) + self._roots))
        listed = [address for folder in directories for address in self._catalog(folder / CATALOG).addresses(iri)]
        # A document from the network may not name the user's files.
        path = next(filter(None, map(local_path, listed + ([] if importer.is_remote else [iri]))), None)
        document = self._file(path) if path else self._neighbour(iri, directories)
        if document is None:
            address = next((a for a in [*listed, iri] if a.lower().startswith(("http://", "https://"))), None)
            if not (self._allow_network and address):
                advice = f"put its file beside this one, list it in {CATALOG}, or give it as a further ontology"
                return advice + ("; or allow the network (--allow-network)" if address else "")
            try:
                document = read_document(Source.download(address), True)
            except InputError as error:
                return error.cause
        self._add(document)
        document.addresses.append(iri)
        self._known.add(import_key(iri))
        return None

    def _file(self, path: Path) -> Document:
        if (real := os.path.realpath(path)) not in self._read:
            self._read[real] = read_document(Source.file(path), self._allow_network)
        return self._read[real]

    def _neighbour(self, iri: str, directories: list[Path]) -> Document | None:
        """The file whose ontology or version IRI this is. One that is named like the IRI goes before the others."""
        word = re.split(r"[/:#]", import_key(iri))[-1]
        paths = [path for directory in directories for path in _ontology_files(directory)]
        alike = [path for path in paths if _stem(path.name) == _stem(word)]
        others = [path for path in paths if path not in alike and path.stat().st_size <= MAX_NEIGHBOUR_BYTES]
        for group in (alike, others):
            found = [document for path in group if (document := self._if_named(path, iri, word, group is alike))]
            if len(found) > 1:
                names = ", ".join(str(document.name) for document in found)
                self.warnings.append(f"<{iri}> is the IRI of {names}; the first is imported, unless {CATALOG} says")
            if found:
                return found[0]
        return None

    def _if_named(self, path: Path, iri: str, word: str, alike: bool) -> Document | None:
        try:
            if not alike and not _mentions(path, ["Ontology", word if word.isascii() else ""]):
                return None
            document = self._file(path)
        except InputError as error:
            if alike:
                self.warnings.append(f"{error}\nThis file may be the import <{iri}>.")
            return None
        return document if import_key(iri) in map(import_key, document.iris()) else None


class Catalog:
    """An OASIS XML catalog, as Protégé writes it."""

    def __init__(self, path: Path) -> None:
        self._exact: list[tuple[str, str]] = []
        self._rewrites: list[tuple[str, str]] = []
        self._paths = [path] if os.path.isfile(path) else []
        for each in self._paths:
            self._read(Source.file(each))

    def addresses(self, iri: str) -> Iterator[str]:
        yield from (address for name, address in self._exact if import_key(name) == import_key(iri))
        yield from (address + iri[len(start) :] for start, address in self._rewrites if iri.startswith(start))

    def _read(self, source: Source) -> None:
        from owlrewrite.syntax.xml import XmlParser

        bases = [source.base]

        def start(name: str, attributes: dict[str, str]) -> None:
            bases.append(iris.resolved(attributes.get("xml:base", ""), bases[-1]))
            target = attributes.get("uri") or attributes.get("rewritePrefix") or attributes.get("catalog") or ""
            address, kind = iris.resolved(target.replace("\\", "/"), bases[-1]), name.rpartition(":")[2]
            if kind == "uri" and "name" in attributes:
                self._exact.append((attributes["name"], address))
            elif kind == "rewriteURI" and "uriStartString" in attributes:
                self._rewrites.append((attributes["uriStartString"], address))
            elif kind == "nextCatalog" and (path := local_path(address)) and path.resolve() not in self._paths:
                self._paths.append(path.resolve())

        # Catalogs often name OASIS's DTD, which declares nothing that they use.
        text = re.sub(r"<!DOCTYPE[^>\[]*>", "", source.text)
        XmlParser(source.name, start, lambda _: bases.pop()).feed(text, final=True)


def import_key(iri: str) -> str:
    """An ontology's IRI without a last `#` or `/`, about which files disagree."""
    return iri.rstrip("#/")


def is_builtin(iri: str) -> bool:
    """Is this the IRI of OWL, RDFS or SWRL themselves, which old files import?"""
    return import_key(iri) in _BUILTIN


def _stem(name: str) -> str:
    found = _ONTOLOGY_FILE.fullmatch(name)
    return (found[1] if found else name).lower()


def _ontology_files(directory: Path) -> list[Path]:
    try:
        paths = sorted(directory.iterdir())
    except OSError:
        return []
    return [p for p in paths if _ONTOLOGY_FILE.fullmatch(p.name) and p.name != CATALOG and os.path.isfile(p)]


def _mentions(path: Path, words: list[str]) -> bool:
    """A search that costs far less than parsing."""
    tail = ""
    for piece in Source.file(path, stream=True).pieces():
        words, tail = [word for word in words if word not in tail + piece], piece[-256:]
        if not words:
            return True
    return False
