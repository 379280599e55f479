"""Satisfiability and subsumption of concepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from threading import Lock

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.concepts import And, Concept, Not
from owlrewrite.logic.gaps import Budget, Gap, Qualified, collecting_gaps, disregarding_gaps, qualified, report
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Iri
from owlrewrite.verification.arguments import as_axioms, as_concept
from owlrewrite.verification.compiled_axioms import NOT_SIMPLE, CompiledAxioms
from owlrewrite.verification.concept_table import ATOM, NAME, NOT_NAME
from owlrewrite.verification.evidence import as_budget, reporting_limits
from owlrewrite.verification.graph_nodes import Clash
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
        self._models: dict[int | None, Search] = {}
        """A model of the assertions, for new instances to join. It depends on whether the universal role is in use."""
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
            try:
                with reporting_limits():
                    budget.spend(10)
                    self._knowledge = self._knowledge or qualified(
                        lambda: CompiledAxioms(self._axioms, (), None, budget, unique_names=self._unique_names)
                    )
                    classes = self._instantiate(self._knowledge.use(), concept, budget)
            except Clash:
                gaps.take()  # a contradiction is certain whatever was left out
                return Judgement(False)
            if gaps:
                return Judgement(None, gaps.take())
            self._satisfiable |= classes
            return Judgement(True)

    def _instantiate(self, knowledge: CompiledAxioms, concept: Concept, budget: Budget) -> set[object]:
        table, number = knowledge.table, knowledge.translation.concept(concept)
        alone = knowledge.separable and table.universal is None
        alone = alone and all(table.entries[part].kind not in (NAME, NOT_NAME) for part in table.walk([number]))
        if knowledge.counts_complex([number]):
            report(Gap(NOT_SIMPLE))
        search = Search(knowledge, budget)
        if not alone:
            model = self._model(knowledge, budget)
            try:
                with model.trial(budget):
                    return _classes_of_instance(model, number)
            except Clash as clash:
                if model.is_certain(clash.reasons):
                    raise
            search.load(knowledge.parts(split=False)[0])
        return _classes_of_instance(search, number)

    def _model(self, knowledge: CompiledAxioms, budget: Budget) -> Search:
        if knowledge.table.universal not in self._models:
            search = Search(knowledge, budget)
            search.load(knowledge.parts(split=False)[0])
            with disregarding_gaps(because="each use completes the graph again, and reports them then"):
                search.solve()
            self._models[knowledge.table.universal] = search
        return self._models[knowledge.table.universal]


def _classes_of_instance(search: Search, concept: int) -> set[object]:
    """Completes the graph with one more individual, which is in the concept, and returns the classes that it gets."""
    graph = search.graph
    instance = graph.table.fresh_name(("instance",))
    graph.add(graph.find(instance), concept, 0)
    search.solve()
    entries = (graph.entries[member] for member in graph.find(instance).label)
    return {entry.key for entry in entries if entry.kind == ATOM}
