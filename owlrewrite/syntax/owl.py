"""What the readers of all OWL syntaxes share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, TypeVar

from owlrewrite.errors import LimitError
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Constant, Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, XSD

MAX_NESTING = 100
"""Levels of one expression. Code that recurses over it may spend several Python frames on each."""
MAX_TREE_DEPTH = MAX_NESTING + 10
"""Levels of a document's syntax tree, in which an expression is inside an axiom or rule, and has names inside it."""

_DATATYPES = frozenset(
    (RDFS.Literal, OWL.real, OWL.rational, RDF.PlainLiteral, RDF.XMLLiteral, RDF.langString, RDF.HTML, RDF.JSON)
)
_F = TypeVar("_F", bound=c.Filler)


class Construct(NamedTuple):
    """A construct of the functional syntax, such as `SubClassOf(A B)`. OWL/XML and Manchester are read into it too.

    Manchester does not say whether a restriction is on an object or a data property, so its kinds have neither word.
    """

    kind: str
    arguments: Sequence["Argument"]
    line: int


Argument: TypeAlias = Construct | Constant | int


@dataclass(slots=True)
class ParsedOntology:
    """An ontology document that is not RDF: its header, and its declarations, annotations and axioms."""

    iri: Iri | None = None
    version: Iri | None = None
    imports: list[Iri] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    statements: list[Construct] = field(default_factory=list)


def too_deep(source: str | None, line: int | None = None) -> LimitError:
    """The error for an expression that is nested past `MAX_NESTING`."""
    return LimitError(f"an expression is nested deeper than the limit of {MAX_NESTING} levels", source, line)


def is_builtin_datatype(spelling: str) -> bool:
    """Is this a datatype of XSD, RDF or OWL?"""
    return spelling in XSD or spelling in _DATATYPES


def combined(kind: type[c.Operands[_F]], operands: Iterable[_F]) -> c.Operands[_F] | _F:
    """An intersection or union, or its only operand."""
    expression = kind(tuple(operands))
    return expression.operands[0] if len(expression.operands) == 1 else expression


class RuleVariables(dict[str, Variable]):
    """The variables of one SWRL rule by their IRIs, named after them and kept apart where those end alike."""

    def __missing__(self, spelling: str) -> Variable:
        name = re.sub(r"\W", "_", re.split(r"[#/:]", spelling.rstrip(">"))[-1], flags=re.ASCII) or "v"
        taken = set(self.values())
        while Variable(name) in taken:
            name += "_"
        self[spelling] = Variable(name)
        return self[spelling]
