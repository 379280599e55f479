"""The stored facts of one graph, seen with one name for each individual."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import Planner
from owlrewrite.execution.equality import Equalities
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Row, Triple, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Plan


@dataclass(frozen=True, eq=False)
class Abox:
    """It remembers which predicates have facts, so for data that can change, each request makes its own."""

    knowledge: KnowledgeBase
    execution: Execution
    equality: Plan | None = None
    """The plan of the pairs that must be equal, if there can be any."""
    equalities: Equalities = field(default_factory=Equalities)
    doubts: tuple[Gap, ...] = ()
    """Why there may be more equalities. The planner reports them with every query."""
    _has_facts: dict[Predicate, bool] = field(default_factory=dict)

    @cached_property
    def planner(self) -> Planner:
        equal = {name: members[0] for name, members in self.equalities.members.items()}
        return Planner(self.knowledge, self.present, replace(self.knowledge.compile_options, equal=equal), self.doubts)

    def present(self, predicates: Collection[Predicate]) -> list[Predicate]:
        """Those of the classes and properties that have stored facts."""
        if new := [predicate for predicate in predicates if predicate not in self._has_facts]:
            found = self.execution.present(list(filter(self.knowledge.may_be_stored, new)))
            self._has_facts.update({predicate: predicate in found for predicate in new})
        return [predicate for predicate in predicates if self._has_facts[predicate]]

    def solve(self, plan: Plan, columns: Sequence[Variable], *, expand: bool = True) -> Collection[Row]:
        """The distinct rows of a plan, with every name of an individual or, unexpanded, with one."""
        return self.execution.solve(plan, columns, self.knowledge.options.budget, self.equalities, expand)

    def facts(self, predicates: Iterable[Predicate]) -> Iterator[Triple]:
        """What is stored under these classes and properties."""
        stored = sorted(self.present(list(predicates)))
        if classes := [predicate.name for predicate in stored if predicate.arity == 1]:
            yield from self.execution.match(None, RDF.type, classes)
        for role in (predicate for predicate in stored if predicate.arity == 2):
            yield from self.execution.match(None, role.name, None)
