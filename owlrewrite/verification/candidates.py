"""Decides given rows of a conjunctive query, either way."""

from collections.abc import Collection, Sequence, Set
from contextlib import suppress
from sys import maxsize
from typing import NamedTuple

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.gaps import Budget, OutOfBudget, collecting_gaps, report
from owlrewrite.logic.rules import ConjunctiveQuery
from owlrewrite.logic.terms import Row, Triple, Variable
from owlrewrite.verification.answers import CYCLE, INCONSISTENT, Inquiry, as_swrl
from owlrewrite.verification.compiled_axioms import CompiledAxioms
from owlrewrite.verification.evidence import as_budget, reporting_limits
from owlrewrite.verification.graph_nodes import Clash


class Decision(NamedTuple):
    """The candidates that follow from some facts, and those that do not."""

    proved: Set[Row] = frozenset()
    refuted: Set[Row] = frozenset()


class CandidateTests:
    """Tests rows of one query. Its gaps say why it refutes nothing; the caller reports a spent budget."""

    def __init__(self, axioms: Sequence[Axiom], query: ConjunctiveQuery, *, unique_names: bool) -> None:
        self._axioms, self._query, self.unique_names = axioms, query, unique_names
        self.constants = sorted({term for atom in query.atoms for term in atom.terms if not isinstance(term, Variable)})

    def decide(self, facts: Collection[Triple], candidates: Set[Row], budget: Budget) -> Decision:
        """Decides what the budget allows. The facts have to mention each individual of the candidates."""
        with collecting_gaps() as gaps:
            proved, refuted = self._tested(facts, candidates, budget, loose=False)
            if list(gaps) != [CYCLE]:
                return Decision(proved, set() if gaps else refuted)
        with collecting_gaps() as gaps:  # the query with its cycles cut open has all its answers, and more
            _, refuted = self._tested(facts, refuted, budget, loose=True)
            return Decision(proved, refuted if set(gaps) <= {CYCLE} else set())

    def is_local(self, samples: Collection[Triple]) -> bool:
        """Does a row depend only on the facts that its individuals are connected to?

        It does if the disjoint union of two models is a model, in one half of which each match lies. Which axioms
        matter to that depends on the classes and properties that have facts, so `samples` has a fact of each.
        """
        with collecting_gaps() as gaps:
            is_local = False
            with reporting_limits():
                knowledge = self._compiled(samples, as_budget(maxsize))
                is_local = self._inquiry(knowledge, as_budget(maxsize)).connected and knowledge.separable
            return is_local and set(gaps.take()) <= {CYCLE}

    def _tested(self, facts: Collection[Triple], candidates: Set[Row], budget: Budget, *, loose: bool) -> Decision:
        try:
            with reporting_limits(), suppress(OutOfBudget):
                return Decision(*self._inquiry(self._compiled(facts, budget), budget, loose=loose).test(candidates))
        except Clash:
            report(INCONSISTENT)
        return Decision()

    def _compiled(self, facts: Collection[Triple], budget: Budget) -> CompiledAxioms:
        atoms = list(map(as_swrl, self._query.atoms))
        return CompiledAxioms(self._axioms, sorted(facts), atoms, budget, unique_names=self.unique_names)

    def _inquiry(self, knowledge: CompiledAxioms, budget: Budget, *, loose: bool = False) -> Inquiry:
        return Inquiry(knowledge, [self._query], frozenset(), budget, loose=loose)
