"""Satisfiability and subsumption of concepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from threading import Lock

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.concepts import And, Concept, Not
from owlrewrite.logic.gaps import Budget, Gap
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Iri
from owlrewrite.verification.concept_table import ATOM, NAME, NOT_NAME
from owlrewrite.verification.evidence import as_budget, noting
from owlrewrite.verification.knowledge import NOT_SIMPLE, Knowledge
from owlrewrite.verification.nodes import Clash
from owlrewrite.verification.search import Search


@dataclass(frozen=True, slots=True)
class Judgement:
    """`gaps` say why `holds` is `None`."""

    holds: bool | None
    gaps: tuple[Gap, ...] = ()


class Schema:
    """Answers many questions about concepts, and compiles the axioms once. It is safe to share between threads.

    The assertions among the axioms are taken to be consistent, and are used only where nominals let them matter.
    `budget` is for each call, unless it is a `Budget`, which all calls then share.
    """

    def __init__(
        self, axioms: Iterable[Axiom], *, unique_names: bool = False, budget: Budget | int = DEFAULT_BUDGET
    ) -> None:
        self._axioms, self._unique_names, self._budget = tuple(axioms), unique_names, budget
        self._knowledge: Knowledge | None = None
        self._satisfiable: set[object] = set()
        """Classes that have had an instance in some model."""
        self._models: dict[int | None, Search] = {}
        """A model of the assertions, for new instances to join. It depends on whether the universal role is in use."""
        self._lock = Lock()

    def satisfiable(self, concept: Concept) -> Judgement:
        return self._judge(concept, as_budget(self._budget))

    def subsumes(self, sup: Concept, sub: Concept) -> Judgement:
        """Is `sub ⊑ sup` entailed?"""
        counterexample = self.satisfiable(And((sub, Not(sup))))
        return counterexample if counterexample.holds is None else Judgement(not counterexample.holds)

    def unsatisfiable(self, classes: Iterable[Iri]) -> tuple[tuple[Iri, ...], tuple[Gap, ...]]:
        """Those of the classes that can have no instance, and why there may be more. All share one budget."""
        budget = as_budget(self._budget)
        judgements = {iri: self._judge(iri, budget) for iri in sorted(classes)}
        gaps = dict.fromkeys(gap for judgement in judgements.values() for gap in judgement.gaps)
        return tuple(iri for iri, judgement in judgements.items() if judgement.holds is False), tuple(gaps)

    def _judge(self, concept: Concept, budget: Budget) -> Judgement:
        gaps: list[Gap] = []
        with self._lock, noting(gaps):
            if isinstance(concept, Iri) and concept in self._satisfiable:
                return Judgement(True)
            budget.spend(10)
            if self._knowledge is None:
                self._knowledge = Knowledge(self._axioms, (), None, budget, unique_names=self._unique_names)
            try:
                self._instantiate(self._knowledge, concept, budget, gaps)
            except Clash:
                return Judgement(False)
        return Judgement(None if gaps else True, tuple(dict.fromkeys(gaps)))

    def _instantiate(self, knowledge: Knowledge, concept: Concept, budget: Budget, gaps: list[Gap]) -> None:
        table, number = knowledge.table, knowledge.translation.concept(concept)
        alone = knowledge.separable and table.universal is None
        alone = alone and all(table.entries[part].kind not in (NAME, NOT_NAME) for part in table.walk([number]))
        gaps += knowledge.gaps + [Gap(NOT_SIMPLE)] * knowledge.counts_complex([number])
        search = Search(knowledge, budget)
        if not alone:
            model = self._model(knowledge, budget)
            try:
                with model.trial(budget):
                    return self._join(model, number, gaps)
            except Clash as clash:
                if model.is_certain(clash.reasons):
                    raise
            search.load(knowledge.parts(split=False)[0])
        return self._join(search, number, gaps)

    def _model(self, knowledge: Knowledge, budget: Budget) -> Search:
        if knowledge.table.universal not in self._models:
            search = Search(knowledge, budget)
            search.load(knowledge.parts(split=False)[0])
            search.solve()
            self._models[knowledge.table.universal] = search
        return self._models[knowledge.table.universal]

    def _join(self, search: Search, concept: int, gaps: list[Gap]) -> None:
        """Completes the graph with one more individual, which is in the concept."""
        graph = search.graph
        instance = graph.table.fresh_name(("instance",))
        graph.add(graph.find(instance), concept, 0)
        search.solve()
        gaps += search.doubts
        if not gaps:
            entries = (graph.entries[member] for member in graph.find(instance).label)
            self._satisfiable.update(entry.key for entry in entries if entry.kind == ATOM)
