"""The reader of OWL 2's functional syntax."""

from typing import Any

import lark

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Iri
from owlrewrite.syntax import grammars
from owlrewrite.syntax.files import Warn
from owlrewrite.syntax.owl import MAX_TREE_DEPTH, Argument, Construct, ParsedOntology, too_deep
from owlrewrite.syntax.owl_names import Names, TextReader


def parse_ontology(text: str, source: str, base: str, warn: Warn) -> ParsedOntology:
    """Parses a document in functional syntax."""
    reader = _Reader(text, Names(source, base, warn))
    tree: Any = reader.parse(grammars.parser("functional"), "start")
    for prefix in tree.children[:-1]:
        reader.declare_prefix(*prefix.children)
    root = reader.node(tree.children[-1], 0, 1)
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
    def node(self, tree: Any, depth: int, line: int) -> Construct:
        """The lists of `HasKey` are nodes without a kind."""
        children, kind = tree.children, ""
        if children and isinstance(children[0], lark.Token) and children[0].type == "KEYWORD":
            kind, line, children = children[0].value, children[0].line or line, children[1:]
        if depth > MAX_TREE_DEPTH:
            raise too_deep(self.source, line)
        arguments: list[Argument] = []
        for child in children:
            if not isinstance(child, lark.Token):
                arguments.append(
                    self.node(child, depth + 1, line) if child.data == "node" else self.string(*child.children)
                )
            elif child.type == "NAME":
                arguments.append(self.term(child))
            elif len(child) > 100:
                raise self.error("this number is too long", child)
            else:
                arguments.append(int(child))
        return Construct(kind, arguments, line)
