"""The triples of a graph that spell out expressions, lists and n-ary axioms, by their node."""

from collections import defaultdict
from collections.abc import Iterable, Set

from owlrewrite.errors import LimitError
from owlrewrite.logic.terms import Blank, Constant, Iri
from owlrewrite.logic.vocabulary import OWL, RDF, SWRL
from owlrewrite.ontology.mapping import PARTS, Statement
from owlrewrite.syntax.manchester import Manchester

FREE_PARTS = 200_000
PARTS_PER_TRIPLE = 20
"""A blank node that is shared stands for a copy of its expression, so a few triples could mean billions of parts."""

_ENDS = {RDF.nil, RDF[""]}
"""A list in the W3C's own test cases ends in RDF's bare namespace, which can mean nothing else."""


class Malformed(Exception):
    """Triples that start an expression or axiom, and do not finish it. The message says what is wrong."""


class Structure:
    """Splits a graph into each node's `parts`, and the `others`: triples that mean something alone."""

    def __init__(self, triples: Iterable[Statement], source: str | None = None) -> None:
        parts: defaultdict[Constant, list[tuple[Constant, Constant]]] = defaultdict(list)
        self.others: list[Statement] = []
        self.inverses: dict[Constant, Constant] = {}
        self.used: set[Constant] = set()
        """The nodes that were read."""
        inverse_of = OWL.inverseOf
        for triple in triples:
            subject, predicate, value = triple
            if predicate in PARTS:
                parts[subject].append((predicate, value))
            elif predicate == inverse_of and isinstance(subject, Blank) and subject not in self.inverses:
                self.inverses[subject] = value
            else:
                self.others.append(triple)
        self.parts = dict(parts)
        self.source, self.spent = source, 0
        self._budget = FREE_PARTS + PARTS_PER_TRIPLE * (len(self.others) + sum(map(len, parts.values())))

    def with_predicates(self, predicates: Set[Constant]) -> list[Statement]:
        """Those of the `others` that have one of these predicates."""
        return [triple for triple in self.others if triple[1] in predicates]

    def spend(self, size: int) -> None:
        """Counts the parts of expressions and lists, each time that they are used."""
        self.spent += size
        if self.spent > self._budget:
            cause = f"shared blank nodes make the expressions larger than the limit of {self._budget:,} parts"
            raise LimitError(cause, self.source)

    def fields(self, node: Constant) -> dict[Constant, Constant]:
        """The one object that the node has for each predicate."""
        self.used.add(node)
        pairs = self.parts.get(node, ())
        fields = dict(pairs)
        if len(fields) < len(pairs):
            for predicate, value in pairs:
                if fields[predicate] != value:
                    raise Malformed(f"one node has two values for {short(predicate)}")
        return fields

    def field(self, node: Constant, *predicates: Iri) -> Constant:
        """The object of the first of these predicates that the node has."""
        fields = self.fields(node)
        for predicate in predicates:
            if predicate in fields:
                return fields[predicate]
        raise Malformed(f"{short(predicates[0])} is missing")

    def peek(self, node: Constant | None, predicate: Iri) -> Constant | None:
        """Some object, if there is any, without reading the node."""
        return next((value for part, value in self.parts.get(node, ()) if part == predicate), None) if node else None

    def items(self, node: Constant) -> list[Constant]:
        """The members of an RDF list."""
        members: dict[Constant, Constant] = {}
        while node not in _ENDS:
            self.spend(1)
            fields = self.fields(node)
            if node in members:
                raise Malformed("a list runs in a circle")
            if RDF.first not in fields or RDF.rest not in fields:
                raise Malformed("a list does not end in rdf:nil" if members else f"{short(node)} is not a list")
            members[node], node = fields[RDF.first], fields[RDF.rest]
        return list(members.values())


def short(term: Constant, printer: Manchester | None = None) -> str:
    """A term for a message."""
    if isinstance(term, Blank):
        return "[…]"
    text = (printer or Manchester({"swrl": SWRL.prefix})).show(term)
    return text if len(text) <= 120 else text[:119] + "…"
