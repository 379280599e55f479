"""A query as a union of conjunctive queries, and a conjunctive query as data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice, product

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.logic import paths
from owlrewrite.logic.axioms import ClassAssertion
from owlrewrite.logic.limits import MOST_DISJUNCTS
from owlrewrite.logic.paths import Path
from owlrewrite.logic.terms import FROZEN, Blank, Iri, Literal, Term, Triple, Variable
from owlrewrite.logic.vocabulary import ANNOTATIONS, OWL, RDF, is_reserved
from owlrewrite.ontology.rdf_expressions import concept_from_triples
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.tree import Pattern, Query, TriplePattern

ANY_VALUE = Iri("urn:owlrewrite:anyValue")
"""The datatype of a frozen data value. It is in no range that we know, so nothing is concluded from it."""


class NotConjunctive(Exception):
    """Says what the query has besides triple patterns and UNION."""


@dataclass(frozen=True, slots=True)
class Frozen:
    """A conjunctive query as data, and the answer that it has there."""

    triples: tuple[Triple, ...]
    assertions: tuple[ClassAssertion, ...]
    answer: tuple[Term, ...]


def disjuncts(query: Query) -> list[Pattern]:
    """The query as a union of basic graph patterns."""
    select = query.select
    refusals = {
        query.form: query.form not in ("SELECT", "ASK"),
        "FROM": query.default_graphs or query.named_graphs,
        "LIMIT or OFFSET": select.sliced,
        "grouping": select.grouped or select.having,
        "an expression in SELECT": any(item.expression is not None for item in select.items),
        "VALUES": select.values,
    }
    if refused := next((name for name, present in refusals.items() if present), None):
        raise NotConjunctive(refused)
    visible = frozenset(query.columns).union(*(pattern.visible for pattern in query.patterns))
    patterns = [Pattern(tuple(triples), visible=visible, counted=False) for triples in _arms(select.where)]
    if any(not set(query.columns) <= set(pattern.variables) for pattern in patterns):
        raise NotConjunctive("an answer variable that may be unbound")
    return patterns


def _arms(element: tree.Element) -> list[list[TriplePattern]]:
    match element:
        case Pattern(triples):
            return [list(triples)]
        case tree.Union(arms):
            return _bounded(triples for arm in arms for triples in _arms(arm))
        case tree.Group(elements):
            return _bounded([t for arm in chosen for t in arm] for chosen in product(*map(_arms, elements)))
    raise NotConjunctive("a subquery" if isinstance(element, tree.Select) else type(element).__name__.upper())


def _bounded(arms: Iterator[list[TriplePattern]]) -> list[list[TriplePattern]]:
    taken = list(islice(arms, MOST_DISJUNCTS + 1))
    if len(taken) > MOST_DISJUNCTS:
        raise NotConjunctive(f"more than {MOST_DISJUNCTS} alternatives")
    return taken


class Freezer:
    """Turns patterns into data. A repetition is taken at most twice, and then the instances are not `exhaustive`."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.signature = knowledge.ontology.signature
        self.exhaustive = True
        self._stops = (Variable(f"_stop{number}") for number in count())

    def instances(self, pattern: Pattern, answer: Sequence[Variable]) -> Iterator[Frozen]:
        ways = paths.expansions(pattern.triples, self._stops, self._spelled, MOST_DISJUNCTS + 1)
        return (self._frozen(triples, answer) for triples in _bounded(iter(ways)))

    def _spelled(self, subject: Term, verb: Variable | Path, value: Term) -> list[list[TriplePattern]]:
        if not isinstance(verb, paths.ZeroOrOne | paths.OneOrMore | paths.ZeroOrMore):
            return [[(subject, next(self._stops) if isinstance(verb, paths.NegatedSet) else verb, value)]]
        self.exhaustive &= isinstance(verb, paths.ZeroOrOne)
        once: list[Path] = [verb.path] if isinstance(verb, paths.OneOrMore) else [OWL.sameAs, verb.path]
        twice = [] if isinstance(verb, paths.ZeroOrOne) else [paths.Sequence((verb.path, verb.path))]
        triple = subject, paths.Alternative((*once, *twice)), value
        return paths.expansions([triple], self._stops, self._spelled, MOST_DISJUNCTS + 1)

    def _frozen(self, triples: list[TriplePattern], answer: Sequence[Variable]) -> Frozen:
        simple = [(s, verb, o) for s, verb, o in triples if isinstance(verb, Iri | Variable)]
        values = {o for _, verb, o in simple if verb in self.signature.data_properties}

        def frozen(term: Term) -> Term:
            if not isinstance(term, Variable | Blank):
                return term
            name = term.name if isinstance(term, Variable) else f"_{term.label}"
            return Literal(name, ANY_VALUE) if term in values else Iri(FROZEN + name)

        assertions, used = [], set[Triple]()
        for subject, verb, node in simple:
            if (
                verb == RDF.type
                and isinstance(node, Blank)
                and (read := concept_from_triples(node, simple, self.signature))
            ):
                individual = frozen(subject)
                assertions += [ClassAssertion(read[0], individual)] if isinstance(individual, Iri) else []
                used |= read[1] | {(subject, verb, node)}
        facts = [(frozen(s), frozen(verb), frozen(o)) for s, verb, o in simple if (s, verb, o) not in used]
        if any(is_reserved(verb) and verb not in _OF_INDIVIDUALS and verb not in ANNOTATIONS for _, verb, _ in facts):
            raise NotConjunctive("a question about the schema")
        things = [(a.individual, RDF.type, OWL.Thing) for a in assertions]
        return Frozen((*facts, *things), tuple(assertions), tuple(map(frozen, answer)))


_OF_INDIVIDUALS = (RDF.type, OWL.sameAs, OWL.differentFrom)
