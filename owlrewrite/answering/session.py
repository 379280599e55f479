"""Answers on one body of data. Rewriting comes first, then the chase, and the tableau for the gaps that remain."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.find_equalities import equality_in_graphs, with_equalities
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.loading_gaps import report_loading_gaps
from owlrewrite.answering.planner import CompiledPattern, cautioning
from owlrewrite.answering.run_chase import chased
from owlrewrite.answering.run_tableau import verified
from owlrewrite.answering.solve_pattern import Aboxes, in_default_graph, in_named_graphs
from owlrewrite.answering.translate_pattern import is_in_default_graph
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.cache import Cache
from owlrewrite.logic.gaps import Gap, collecting_gaps
from owlrewrite.logic.terms import Triple, Variable
from owlrewrite.plan.algebra import Values, join
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import one_request, request_cache
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql.tree import Pattern, Query

T = TypeVar("T")


class Session:
    """A knowledge base over some data. Its methods report their gaps, which `request` takes for the user."""

    def __init__(self, knowledge: KnowledgeBase, execution: Execution) -> None:
        self.knowledge, self.execution = knowledge, execution
        self._cache: Cache[Any] = Cache()

    @classmethod
    def of_triples(cls, knowledge: KnowledgeBase, triples: Iterable[Triple]) -> "Session":
        return cls(knowledge, Execution(MemoryStore(triples)))

    def over(self, graphs: Sequence[str]) -> "Session":
        """A session for the merge of these named graphs."""
        return Session(self.knowledge, self.execution.over(graphs))

    def request(self, work: Callable[[], T]) -> tuple[T, tuple[Gap, ...]]:
        """Does one piece of work for the user. Returns its value, and its gaps in the user's words."""
        with one_request(), collecting_gaps() as gaps:
            return work(), self.knowledge.worded(gaps.take())

    def abox(self) -> Abox:
        """The data as it stands now, under its equalities."""
        return self._kept("abox", lambda: with_equalities(self._plain()))

    def answer(self, query: Query) -> Answer:
        """The result of a query of any form but DESCRIBE."""
        with cautioning(query.patterns):
            self.report_loading_gaps(query.patterns)
        compiled, aboxes = {}, [self._plain()]
        for pattern in query.patterns:
            with cautioning([pattern]):
                compiled[pattern], abox = self.pattern(pattern, default=is_in_default_graph(pattern, query))
                aboxes.append(abox)
        abox = max(aboxes, key=lambda each: (len(each.equalities.members) - len(each.equalities.names), each.steps))
        bags = {pattern: each.bag for pattern, each in compiled.items()}
        unchanged = {pattern for pattern, each in compiled.items() if each.unchanged}
        with cautioning(query.patterns):
            if all(is_in_default_graph(pattern, query) for pattern in query.patterns):
                equality = abox.equality if abox.equalities else None
            else:
                equality = equality_in_graphs(abox, query)
            return self.execution.answer(
                query, bags, equality, self.knowledge.options.budget, unchanged, self.knowledge.iris
            )

    def report_loading_gaps(self, patterns: Sequence[Pattern]) -> None:
        """Reports what could not be read of the ontology, if it can affect the patterns on this data."""
        report_loading_gaps(self.knowledge, patterns, self._plain().present)

    def pattern(self, pattern: Pattern, *, default: bool = True) -> tuple[CompiledPattern, Abox]:
        """A pattern's plans, and the data under the equalities that they need."""

        def compile_anew() -> tuple[CompiledPattern, Abox]:
            if default:
                return in_default_graph(pattern, Aboxes(self._plain(), self.brief_abox, self.abox))
            return in_named_graphs(pattern, self.abox()), self.abox()

        return self._kept((pattern.triples, pattern.visible, pattern.counted, default), compile_anew)

    def holds(self, query: MediatedQuery, values: Mapping[Variable, str], *, verify: bool) -> bool:
        """Has the query an answer with these values? `verify` allows the tableau."""
        abox = self.abox()
        with collecting_gaps() as gaps:
            compiled = chased(abox, abox.planner.compile(query))
            if verify and gaps:
                with gaps.closing():
                    compiled = verified(abox, compiled)
        given = Values(tuple(values), (tuple(values.values()),))
        return bool(abox.solve(combined(lambda plan: join([given, plan]), [compiled.plan]), (), expand=False))

    def _plain(self) -> Abox:
        return self._kept("plain", lambda: Abox(self.knowledge, self.execution))

    def brief_abox(self) -> Abox:
        """The data under the equalities that a rewriting finds before the canonical model would be cheaper."""
        plain = self._plain()
        steps = self._kept("steps", plain.worth_of_rewriting)
        if steps >= plain.steps:
            return self.abox()
        return self._kept("brief", lambda: with_equalities(replace(plain, budget=steps)))

    def _kept(self, key: object, compute: Callable[[], T]) -> T:
        """Computes the value once for a frozen store, and once in each request for any other."""
        cache = self._cache if self.execution.store.frozen else request_cache()
        value: T = cache.get((self, key), compute)
        return value
