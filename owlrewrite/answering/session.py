"""Answers on one body of data."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from owlrewrite.answering.cache import PlanCache
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import (
    EQUALITY,
    CompiledPattern,
    CompiledQuery,
    plan_pattern,
    plan_question,
    query_gaps,
)
from owlrewrite.execution.equality import Equalities
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.rules import Atom, Predicate
from owlrewrite.logic.terms import Row, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Plan, Values, is_empty, join
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.horn import CompileOptions, Presence
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.stores.request import collecting_gaps
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql.tree import Pattern, Query


@dataclass(frozen=True)
class Identity:
    """Which names denote one individual, as the data stands now."""

    plan: Plan | None
    """The pairs that must be equal, or `None` if there are none."""
    classes: Equalities
    gaps: tuple[Gap, ...]

    @cached_property
    def key(self) -> Hashable:
        """What a plan may depend on."""
        return frozenset(self.representatives.items()), self.gaps

    @cached_property
    def representatives(self) -> Mapping[str, str]:
        return {name: members[0] for name, members in self.classes.members.items()}


class Session:
    """Its methods other than `answer` report their gaps, so call them inside `collecting_gaps`."""

    def __init__(self, knowledge: KnowledgeBase, execution: Execution) -> None:
        self.knowledge, self.execution = knowledge, execution
        self.budget = knowledge.options.budget
        self._cache: PlanCache[Any] = PlanCache(self.present, frozen=execution.store.frozen)
        self._identity: tuple[Identity, list[Gap]] | None = None

    def present(self, predicates: Collection[Predicate]) -> Collection[Predicate]:
        return self.execution.present(list(filter(self.knowledge.may_be_stored, predicates)))

    def answer(self, query: Query) -> Answer:
        in_default = not (query.default_graphs or query.named_graphs)
        with collecting_gaps() as found:
            identity = self.identity() if query.patterns else Identity(None, Equalities(), ())
            planned = {p: self.pattern(p, identity, default=in_default and p.graph is None) for p in query.patterns}
        bags = {pattern: each.bag for pattern, each in planned.items()}
        unchanged = {pattern for pattern, each in planned.items() if each.unchanged}
        only_default = in_default and all(pattern.graph is None for pattern in query.patterns)
        if only_default:
            equality = identity.plan if identity.classes else None
        else:
            equality, doubts = self._equality_in_graphs(query, identity)
            found += doubts
        with collecting_gaps() as met:
            answer = self.execution.answer(query, bags, equality, self.budget, unchanged)
        gaps = query_gaps(planned, [*self.knowledge.ontology.gaps, *found, *met])
        return replace(answer, gaps=self.knowledge.worded([*gaps, *met]))

    def _equality_in_graphs(self, query: Query, identity: Identity) -> tuple[Plan | None, list[Gap]]:
        """One plan serves all graphs, so it takes the axioms' own constants for different individuals."""
        constants = self.knowledge.compiler.theory.constants
        if identity.plan is None or not constants:
            return identity.plan, []
        graphs = self.execution.over([*query.default_graphs, *self.execution.store.graph_names()])
        with collecting_gaps() as gaps:
            plan = self.question(EQUALITY).plan
            merged = {
                *constants.intersection(graphs.equalities(plan, self.budget).members),
                *self._merged_constants(identity),
            }
        reason = "which an axiom names, has another name, and that is followed in queries without GRAPH and FROM only"
        return plan, gaps + [Gap(f"{name}, {reason}") for name in sorted(merged)[:3]]

    def identity(self) -> Identity:
        """Under unique names there are no equalities, only contradictions, but case analysis on them may matter."""
        if (known := self._identity) is None or not self.execution.store.frozen:
            with collecting_gaps() as gaps:
                self._identity = known = self._find_identity(), gaps
        identity, gaps = known
        for gap in gaps:
            report(gap)
        return identity

    def _find_identity(self) -> Identity:
        """A plan tells the axioms' own constants apart, and a chase the data's, so it is made again when they merge."""
        identity, planned = Identity(None, Equalities(), ()), self.question(EQUALITY)
        while True:
            plan = None if self.knowledge.options.unique_names or is_empty(planned.plan) else planned.plan
            known, identity = identity, Identity(plan, self.execution.equalities(plan, self.budget), planned.gaps)
            if planned.derivation.chases:
                settled = identity.representatives == known.representatives
            else:
                settled = len(self._merged_constants(identity)) == len(self._merged_constants(known))
            if settled:
                return identity
            planned = self.question(EQUALITY, identity)
            planned = planned.with_rows(identity.representatives.items(), planned.gaps)

    def _merged_constants(self, identity: Identity) -> list[str]:
        """The constants of the axioms that are another name of an earlier one."""
        constants = self.knowledge.compiler.theory.constants if identity.classes else frozenset()
        return [name for names in identity.classes.classes for name in sorted(constants.intersection(names))[1:]]

    def question(self, question: MediatedQuery, identity: Identity | None = None) -> CompiledQuery:
        """The plan, as rewriting and the chase give it, with no case analysis."""
        equal = identity.representatives if identity else {}

        def build(present: Presence) -> tuple[CompiledQuery, bool]:
            planned = plan_question(question, self.knowledge, CompileOptions(present, True, equal))
            return self._chased(planned, identity), bool(planned.derivation.chases)

        planned: CompiledQuery = self._cache.get((question, identity.key if identity and equal else None), build)
        return planned

    def pattern(self, pattern: Pattern, identity: Identity, *, default: bool = True) -> CompiledPattern:
        """`default` says that it is matched in the default graph, where the facts can be read to close gaps."""

        def build(present: Presence) -> tuple[CompiledPattern, bool]:
            read_data = False

            def improve(planned: CompiledQuery) -> CompiledQuery:
                nonlocal read_data
                planned = replace(planned, gaps=(*planned.gaps, *identity.gaps))
                if not default:
                    return _outside_default(planned)
                read_data |= bool(planned.gaps or planned.derivation.chases)
                return self._verified(self._chased(planned, identity), identity)

            setting = CompileOptions(present, True, identity.representatives if default else {})
            return plan_pattern(pattern, self.knowledge, setting, improve, doubtful=bool(identity.gaps)), read_data

        key = (pattern.triples, pattern.visible, pattern.counted, default, identity.key)
        planned: CompiledPattern = self._cache.get(key, build)
        return planned

    def holds(self, question: MediatedQuery, values: Mapping[Variable, str], *, verify: bool) -> bool:
        """Has the question an answer with these values? `verify` allows case analysis."""
        identity = self.identity()
        planned = self.question(question, identity)
        if verify:
            planned = self._verified(replace(planned, gaps=(*planned.gaps, *identity.gaps)), identity)
        given = Values(tuple(values), (tuple(values.values()),))
        return bool(self.solve(combined(lambda plan: join([given, plan]), [planned.plan]), (), identity, expand=False))

    def _chased(self, planned: CompiledQuery, identity: Identity | None) -> CompiledQuery:
        if not planned.derivation.chases:
            return planned
        from owlrewrite.answering.run_chase import chased

        return chased(self, planned, identity)

    def _verified(self, planned: CompiledQuery, identity: Identity) -> CompiledQuery:
        if not planned.gaps:
            return planned
        from owlrewrite.answering.run_tableau import verified

        return verified(self, planned, identity)

    def solve(
        self, plan: Plan, columns: Sequence[Variable], identity: Identity | None, *, expand: bool = True
    ) -> Collection[Row]:
        return self.execution.solve(plan, columns, self.budget, identity.classes if identity else None, expand)

    def facts(self, predicates: Iterable[Predicate]) -> Iterator[Atom]:
        """What is stored under these classes and properties. The terms are plain spellings."""
        stored = sorted(self.present(list(predicates)))
        classes = {predicate.name: predicate for predicate in stored if predicate.arity == 1}
        for subject, _, name in self.execution.match(None, RDF.type, classes) if classes else ():
            yield Atom(classes[name], (subject,))  # type: ignore[arg-type]
        for role in (predicate for predicate in stored if predicate.arity == 2):
            yield from (Atom(role, (s, o)) for s, _, o in self.execution.match(None, role.name, None))  # type: ignore[arg-type]


def _outside_default(planned: CompiledQuery) -> CompiledQuery:
    if not planned.derivation.chases:
        return planned
    gap = Gap("these rules need a chase, which runs on the default graph only")
    return replace(planned, gaps=(*planned.gaps, gap))
