"""Rewritings that run by themselves: no data is at hand, and the ontology's own triples are written into them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import (
    EQUALITY,
    CompiledPattern,
    CompiledQuery,
    plan_pattern,
    plan_question,
    query_gaps,
)
from owlrewrite.errors import InputError
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import SAME, Atom, Predicate
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.plan.algebra import Bag, Members, Plan, Scan, Walk, subplans
from owlrewrite.plan.inline_facts import Facts, could_match, skolemised, with_facts
from owlrewrite.printers.sparql.printer import print_query
from owlrewrite.rewriting.extract_module import live
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.normal_form.statements import Disjunction, UpperBound, writes
from owlrewrite.rewriting.unfolding.stored import reads_triples
from owlrewrite.syntax.sparql.tree import Group, Pattern, Query

if TYPE_CHECKING:
    from owlrewrite.plan.ucq.result import Ucq

FORMS = ("compact", "ucq")
LANGUAGES = ("sparql", "sql", "dlgp")
_MOST_BLAMED = 10
_ONE_QUERY = "which one query cannot follow; `graph.query` does"


@dataclass(frozen=True, slots=True)
class Rewriting:
    """A query that needs no reasoner. Its answers are always right; if it is `complete`, they are all there are."""

    text: str
    size: int
    """The number of conjunctive queries in the form "ucq", and of distinct stored patterns in the compact form."""
    gaps: tuple[Gap, ...]
    language: str = "sparql"

    @property
    def complete(self) -> bool:
        return not self.gaps

    @property
    def sparql(self) -> str:
        if self.language != "sparql":
            raise InputError(f"this rewriting is in {self.language}: read its `text`")
        return self.text

    def __str__(self) -> str:
        return self.text


class Rewriter:
    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge

    @cached_property
    def _facts(self) -> Facts:
        return Facts(self.knowledge.ontology.triples)

    def present(self, predicates: Collection[Predicate]) -> list[Predicate]:
        """The data is taken to be class and property assertions, with no `owl:sameAs`."""
        return [predicate for predicate in predicates if predicate != SAME and self.knowledge.may_be_stored(predicate)]

    def rewrite(self, query: Query, form: str, language: str, dialect: str) -> Rewriting:
        for name, value, known in (("form", form, FORMS), ("language", language, LANGUAGES)):
            if value not in known:
                raise InputError(f"unknown {name} {value!r}; choose from {', '.join(known)}")
        query = _conjunctive(query) if language == "dlgp" else query
        setting = CompileOptions(
            self.present, fixpoints=language != "sparql" and form == "compact", chase=False, flat=form == "ucq"
        )
        unions: dict[Pattern, list[Ucq]] = {pattern: [] for pattern in query.patterns}
        planned = {
            pattern: self._pattern(pattern, setting, unions[pattern] if form == "ucq" else None) for pattern in unions
        }
        if form == "ucq":
            size = sum(self._size(planned[pattern], setting, found) for pattern, found in unions.items())
        else:
            parts = (part for each in planned.values() for plan in each.bag.parts for part in subplans(plan))
            size = len({part for part in parts if isinstance(part, Scan | Members | Walk)})
        in_default = not (query.default_graphs or query.named_graphs)
        planned = {p: self._with_facts(each) if in_default and p.graph is None else each for p, each in planned.items()}
        gaps = query_gaps(planned, [*self.knowledge.ontology.gaps, *self.equality_gaps])
        return Rewriting(
            self._text(query, planned, form, language, dialect), size, self.knowledge.worded(gaps), language
        )

    def _pattern(self, pattern: Pattern, setting: CompileOptions, unions: "list[Ucq] | None") -> CompiledPattern:
        def as_union(planned: CompiledQuery) -> CompiledQuery:
            if unions is None:
                return planned
            unions.append(self.minimal_union(planned))
            return replace(planned, plan=unions[-1].plan)

        return plan_pattern(pattern, self.knowledge, setting, as_union)

    def minimal_union(self, planned: CompiledQuery) -> "Ucq":
        from owlrewrite.plan.ucq import minimal_ucq

        keep = None if self.knowledge.options.sources is None else self._satisfiable
        return minimal_ucq(planned.plan, planned.derivation.question.answer, self.knowledge.options.budget, keep=keep)

    def _size(self, planned: CompiledPattern, setting: CompileOptions, unions: "list[Ucq]") -> int:
        """That of the certain answers, whatever more it takes to count rows."""
        reading = planned.reading
        if len(reading.matches) == len(unions) and reading.matches != (reading.certain,):
            return self.minimal_union(plan_question(reading.certain, self.knowledge, setting)).size
        return unions[-1].size

    def _satisfiable(self, atoms: tuple[Atom, ...]) -> bool:
        """An expansion whose sources contradict each other can have no answer."""
        from owlrewrite.answering.clashes import contradicts

        return not contradicts(self.knowledge, atoms)

    def _with_facts(self, planned: CompiledPattern) -> CompiledPattern:
        if not any(could_match(part, self._facts) for part in planned.bag.parts):
            return planned
        parts, exact = zip(*(with_facts(part, self._facts) for part in planned.bag.parts), strict=True)
        gaps = (
            []
            if all(exact)
            else [Gap(f"a path may go back and forth between the ontology's assertions and the data, {_ONE_QUERY}")]
        )
        return replace(planned, bag=replace(planned.bag, parts=parts), gaps=(*planned.gaps, *gaps), unchanged=False)

    def _text(
        self, query: Query, planned: Mapping[Pattern, CompiledPattern], form: str, language: str, dialect: str
    ) -> str:
        bags = {pattern: _skolemised(each.bag) if not each.unchanged else each.bag for pattern, each in planned.items()}
        if language == "sql":
            from owlrewrite.printers.sql.printing import print_sql

            return print_sql(query, bags, dialect)
        if language == "dlgp":
            from owlrewrite.printers.dlgp import dlgp_text

            return dlgp_text(query, bags, form, self.knowledge.options.budget)
        return print_query(query, {pattern: bag for pattern, bag in bags.items() if not planned[pattern].unchanged})

    @cached_property
    def equality_gaps(self) -> list[Gap]:
        """Two names for one individual can add answers to any query, and one query cannot merge them."""
        knowledge, setting = self.knowledge, CompileOptions(self.present, fixpoints=True, chase=False)
        gaps = [] if knowledge.options.unique_names else list(dict.fromkeys(self._merging()))[:_MOST_BLAMED]
        return gaps or list(knowledge.compiler.derive(EQUALITY, setting).gaps)

    def _merging(self) -> Iterator[Gap]:
        if any(self._facts.match(None, OWL.sameAs, None)):
            yield Gap(f"the ontology has `owl:sameAs` assertions, {_ONE_QUERY}")
        module = self.knowledge.compiler.theory.module([SAME])
        stored = set(self.present([predicate for predicate in module.predicates if predicate.storable]))
        for statement in live(module.statements, lambda predicate: predicate in stored or reads_triples(predicate)):
            if SAME in writes(statement) and not isinstance(statement, Disjunction | UpperBound):
                reason = f"it can make two names denote one individual, {_ONE_QUERY}"
                yield from [Gap(reason, origin) for origin in getattr(statement, "origins", ())] or [
                    Gap(f"an enumeration of one {reason[3:]}")
                ]


def _skolemised(bag: Bag) -> Bag:
    parts: tuple[Plan, ...] = tuple(map(skolemised, bag.parts))
    return replace(bag, parts=parts)


def _conjunctive(query: Query) -> Query:
    """The query with DLGP's meaning, where an answer comes once."""
    if query.simple is None:
        raise InputError("DLGP has conjunctive queries only: SELECT or ASK over triple patterns", query.layout.source)
    pattern = replace(query.simple, counted=False)
    return replace(query, select=replace(query.select, where=Group((pattern,))), patterns=(pattern,))
