"""Answers on one body of data. Rewriting comes first, then the chase, and the tableau for the gaps that remain."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.find_equalities import equality_in_graphs, report_puns, with_equalities
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import CompiledPattern, CompiledQuery, cautioning
from owlrewrite.answering.run_chase import chased
from owlrewrite.answering.run_tableau import verified
from owlrewrite.answering.translate_pattern import is_in_default_graph, translate_pattern
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.cache import Cache
from owlrewrite.logic.gaps import Gap, Qualified, collecting_gaps, report
from owlrewrite.logic.terms import Triple, Variable
from owlrewrite.plan.algebra import Values, join
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import one_request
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
        return self._kept("abox", lambda: with_equalities(Abox(self.knowledge, self.execution)))

    def answer(self, query: Query) -> Answer:
        """The result of a query of any form but DESCRIBE."""
        with cautioning(query.patterns):
            report(*self.knowledge.ontology.gaps if query.patterns else ())
            abox = self.abox() if query.patterns else Abox(self.knowledge, self.execution)
        compiled = {}
        for pattern in query.patterns:
            with cautioning([pattern]):
                compiled[pattern] = self.pattern(pattern, abox, default=is_in_default_graph(pattern, query))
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

    def pattern(self, pattern: Pattern, abox: Abox, *, default: bool = True) -> CompiledPattern:
        """Compiles a pattern. `default` says that it is in the default graph, where facts can be read to close gaps."""
        key = (pattern.triples, pattern.visible, pattern.counted, default)
        return self._kept(key, partial(_compile_pattern, pattern, abox, default=default))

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

    def _kept(self, key: object, compute: Callable[[], T]) -> T:
        value: T = self._cache.get(key, compute) if self.execution.store.frozen else compute()
        return value


def _compile_pattern(pattern: Pattern, abox: Abox, *, default: bool) -> CompiledPattern:
    planner = abox.planner if default else Abox(abox.knowledge, abox.execution, doubts=abox.doubts).planner
    translated = translate_pattern(pattern, abox.knowledge, abox.present)
    parts = planner.compile_parts(translated)
    return planner.assemble(translated, [_on_data(abox, part) if default else _without_data(part) for part in parts])


def _on_data(abox: Abox, part: Qualified[CompiledQuery]) -> CompiledQuery:
    with collecting_gaps() as gaps:
        compiled = chased(abox, part.use())
        if compiled.derivation.unnamed:
            report_puns(abox.equalities, {term for atom in compiled.derivation.query.atoms for term in atom.terms})
        if gaps:
            with gaps.closing():
                compiled = verified(abox, compiled)
    return compiled


def _without_data(part: Qualified[CompiledQuery]) -> CompiledQuery:
    compiled = part.use()
    if compiled.derivation.chases:
        report(Gap("these rules need a chase, which runs on the default graph only"))
    return compiled
