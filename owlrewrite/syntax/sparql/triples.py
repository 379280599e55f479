"""Blocks of triples, with their abbreviations written out, and property paths."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import count

from lark import Token

from owlrewrite.logic import paths
from owlrewrite.logic.terms import Blank, Iri, Term, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.syntax.sparql.terms import Node, TermReader, kind
from owlrewrite.syntax.sparql.tree import TriplePattern

_REPETITIONS: dict[str, Callable[[paths.Path], paths.Path]] = {
    "*": paths.ZeroOrMore,
    "+": paths.OneOrMore,
    "?": paths.ZeroOrOne,
}


class TripleReader(TermReader):
    def triples(self, block: Node, labels: dict[str, Token], *, with_paths: bool = True) -> list[TriplePattern]:
        """The triples of a block. `labels` gains the first use of each blank node label."""
        self._found: list[TriplePattern] = []
        self._labels, self._with_paths = labels, with_paths
        for subject in block.children[::2]:
            self._describe(self._node(subject.children[0]), subject.children[1:])
        return self._found

    def _describe(self, subject: Term, properties: Iterable[Node]) -> None:
        for verb, *objects in (node.children for node in properties if not isinstance(node, Token)):
            if not self._with_paths and not isinstance(verb, Token):
                raise self.error("a CONSTRUCT template cannot hold a property path", verb)
            predicate: Variable | paths.Path = self.variable(verb) if kind(verb) == "VAR" else self._path(verb)
            for node in objects:
                place = len(self._found)
                self._found.insert(place, (subject, predicate, self._node(node)))

    def _node(self, node: Node) -> Term:
        match kind(node):
            case "BLANK_NODE":
                self._labels.setdefault(self.name(node), node)
                return Blank(node[2:])
            case "anonymous":
                return next(self._fresh_blanks)
            case "nil":
                return RDF.nil
            case "described":
                with self.nested(node):
                    self._describe(blank := next(self._fresh_blanks), node.children)
                return blank
            case "collection":
                with self.nested(node):
                    return self._collection(node.children[1:-1])
        return self.term(node)

    def _collection(self, members: list[Node]) -> Term:
        cells: list[Term] = [*(next(self._fresh_blanks) for _ in members), RDF.nil]
        for cell, member, rest in zip(cells, members, cells[1:], strict=False):
            self._found.extend([(cell, RDF.first, self._node(member)), (cell, RDF.rest, rest)])
        return cells[0]

    @cached_property
    def _fresh_blanks(self) -> Iterator[Blank]:
        taken = set(re.findall(r"_:(b\d+)", self.text))
        return (Blank(f"b{n}") for n in count() if f"b{n}" not in taken)

    def _path(self, node: Node) -> paths.Path:
        match kind(node):
            case "IRI" | "A":
                return self.iri(node)
            case "path":
                return paths.Alternative(tuple(map(self._path, node.children)))
            case "sequence":
                return paths.Sequence(tuple(map(self._path, node.children)))
            case "inverse":
                return paths.Inverse(self._path(node.children[1]))
            case "repeated":
                return _REPETITIONS[node.children[1].value](self._path(node.children[0]))
            case "negated":
                return self._negated(node.children[1:])
        with self.nested(node, 2):  # one pair of brackets can hold four operators within one another
            return self._path(node.children[1])

    def _negated(self, members: list[Node]) -> paths.Path:
        forward: tuple[Iri, ...] = tuple(self.iri(member) for member in members if isinstance(member, Token))
        backward = tuple(self.iri(member.children[0]) for member in members if not isinstance(member, Token))
        if not backward:
            return paths.NegatedSet(forward)
        inverse = paths.Inverse(paths.NegatedSet(backward))
        return paths.Alternative((paths.NegatedSet(forward), inverse)) if forward else inverse
