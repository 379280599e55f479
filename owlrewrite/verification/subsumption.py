"""Satisfiability and subsumption of concepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from threading import Lock

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.concepts import And, Concept, Not
from owlrewrite.logic.gaps import Budget, CollectedGaps, Gap, Qualified, collecting_gaps, qualified, report
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Iri
from owlrewrite.verification.arguments import as_axioms, as_concept
from owlrewrite.verification.compiled_axioms import NOT_SIMPLE, CompiledAxioms
from owlrewrite.verification.concept_table import ATOM, BOTTOM
from owlrewrite.verification.evidence import as_budget, reporting_limits
from owlrewrite.verification.graph_nodes import Clash
from owlrewrite.verification.model_finder import ModelFinders
from owlrewrite.verification.search import Search


@dataclass(frozen=True, slots=True)
class Judgement:
    """The answer to a question about concepts. `gaps` say why `holds` is `None`."""

    holds: bool | None
    gaps: tuple[Gap, ...] = ()

    def __bool__(self) -> bool:
        return self.holds is True


class Schema:
    """Answers many questions about concepts, and compiles the axioms once. It is safe to share between threads.

    The assertions among the axioms are taken to be consistent, and are used only where nominals let them matter.
    `budget` is for each call, unless it is a `Budget`, which all calls then share.
    """

    def __init__(
        self, axioms: Iterable[Axiom], *, unique_names: bool = False, budget: Budget | int = DEFAULT_BUDGET
    ) -> None:
        self._axioms, self._unique_names, self._budget = as_axioms(axioms), unique_names, budget
        self._knowledge: Qualified[CompiledAxioms] | None = None
        self._satisfiable: set[object] = set()
        """Classes that have had an instance in some model."""
        self._finders: ModelFinders | None = None
        self._lock = Lock()

    def satisfiable(self, concept: Concept) -> Judgement:
        return self._judge(as_concept(concept), as_budget(self._budget))

    def subsumes(self, sup: Concept, sub: Concept) -> Judgement:
        """Is `sub ⊑ sup` entailed?"""
        counterexample = self._judge(And((as_concept(sub), Not(as_concept(sup)))), as_budget(self._budget))
        return counterexample if counterexample.holds is None else Judgement(not counterexample.holds)

    def unsatisfiable(self, classes: Iterable[Iri]) -> tuple[tuple[Iri, ...], tuple[Gap, ...]]:
        """Those of the classes that can have no instance, and why there may be more. All share one budget."""
        budget = as_budget(self._budget)
        judgements = {iri: self._judge(as_concept(iri), budget) for iri in sorted(classes)}
        gaps = dict.fromkeys(gap for judgement in judgements.values() for gap in judgement.gaps)
        return tuple(iri for iri, judgement in judgements.items() if judgement.holds is False), tuple(gaps)

    def _judge(self, concept: Concept, budget: Budget) -> Judgement:
        with self._lock, collecting_gaps() as gaps:
            if isinstance(concept, Iri) and concept in self._satisfiable:
                return Judgement(True)
            is_satisfiable = True
            try:
                with reporting_limits():
                    budget.spend(10)
                    self._knowledge = self._knowledge or qualified(
                        lambda: CompiledAxioms(self._axioms, (), None, budget, unique_names=self._unique_names)
                    )
                    is_satisfiable = self._instantiate(self._knowledge.use(), concept, budget, gaps)
            except Clash:
                is_satisfiable = False
            doubts = gaps.take()
            if is_satisfiable and doubts:
                return Judgement(None, doubts)
            return Judgement(is_satisfiable)  # a contradiction is certain whatever was left out

    def _instantiate(self, knowledge: CompiledAxioms, concept: Concept, budget: Budget, gaps: CollectedGaps) -> bool:
        finders = self._finders = self._finders or ModelFinders(knowledge)
        number = knowledge.translation.concept(concept)
        if knowledge.counts_complex([number]):
            report(Gap(NOT_SIMPLE))
        finder = finders.of_all_facts(budget) if finders.needs_facts([number]) else finders.of_no_facts(budget)
        finder.keep_model(budget)

        def read(search: Search, _start: int) -> None:
            if not gaps:
                search.keep_blockers()
                entries = (knowledge.table.entries[each] for each in search.graph.find(finder.instance).label)
                self._satisfiable.update(entry.key for entry in entries if entry.kind == ATOM)

        return finder.instantiate(number, BOTTOM, budget, read)
