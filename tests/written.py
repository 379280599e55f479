"""Small ontologies, rules and data, written out in a test and read through the public API."""

from itertools import count
from pathlib import Path

import pytest

from owlrewrite import Reasoner

EX = "http://example.org/"
EXAMPLES = Path(__file__).parent.parent / "ontologies"
TURTLE = f"""@prefix : <{EX}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


class World:
    def __init__(self, folder):
        self.folder, self._numbers = folder, count()

    def file(self, text, suffix):
        path = self.folder / f"{next(self._numbers)}{suffix}"
        path.write_text(text, encoding="utf-8")
        return path

    def reasoner(self, axioms="", rules="", **options):
        """The axioms are in functional syntax, and the rules in DLGP."""
        ontology = self.file(f"Prefix(:=<{EX}>)\nOntology(\n{axioms}\n)", ".ofn")
        return Reasoner(ontology, rules=[self.file(f"@prefix : <{EX}>\n{rules}", ".dlgp")] * bool(rules), **options)

    def data(self, turtle):
        return self.file(TURTLE + turtle, ".ttl")

    def graph(self, axioms, data, rules="", **options):
        return self.reasoner(axioms, rules, **options).over(self.data(data))


@pytest.fixture
def world(tmp_path):
    return World(tmp_path)


def short(rows):
    """Sorted rows as strings, such as "a b", without the namespace."""
    return sorted(" ".join("-" if term is None else str(term).removeprefix(EX) for term in row) for row in rows)


def complete(result):
    assert result.complete, list(map(str, result.gaps))
    return result.askAnswer if result.type == "ASK" else short(result)
