"""Have the axioms and the facts a model?"""

from collections.abc import Iterable
from dataclasses import dataclass

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.gaps import Budget, Gap, collecting_gaps
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Triple
from owlrewrite.verification.arguments import as_axioms, as_facts
from owlrewrite.verification.compiled_axioms import CompiledAxioms
from owlrewrite.verification.evidence import Support, admitted, as_budget, reporting_limits, shrunk
from owlrewrite.verification.graph_nodes import Clash
from owlrewrite.verification.normal_axioms import Source
from owlrewrite.verification.search import Search


@dataclass(frozen=True, slots=True)
class Verdict:
    """Whether there is a model. `gaps` say why that is `None`; if `False`, `axioms` and `facts` alone have none."""

    consistent: bool | None
    gaps: tuple[Gap, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    facts: tuple[Triple, ...] = ()

    def __bool__(self) -> bool:
        return self.consistent is True


def check_consistency(
    axioms: Iterable[Axiom],
    facts: Iterable[Triple] = (),
    *,
    unique_names: bool = False,
    budget: Budget | int = DEFAULT_BUDGET,
) -> Verdict:
    """Decides whether the axioms and facts have a model, and finds a least contradiction if they have none."""
    steps = as_budget(budget)

    def refute(given: Support) -> list[Source] | None:
        knowledge = CompiledAxioms(given.axioms, given.facts, (), steps, unique_names=unique_names, track=True)
        try:
            for part in knowledge.parts():
                search = Search(knowledge, steps)
                search.load(part)
                search.solve()
        except Clash as clash:
            return knowledge.sources(clash.reasons)
        return None

    with collecting_gaps() as collected:
        used = None
        with reporting_limits():
            used = refute(Support(as_axioms(axioms), tuple(admitted(as_facts(facts), steps))))
        gaps = collected.take()
    if used is None:
        return Verdict(None if gaps else True, gaps)
    steps = Budget(min(steps.left, steps.steps // 4), steps.work)
    core = shrunk(used, refute)
    return Verdict(False, (), core.axioms, core.facts)
