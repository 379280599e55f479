"""Have the axioms and the facts a model?"""

from collections.abc import Iterable
from dataclasses import dataclass

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.gaps import Budget, Gap
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Triple
from owlrewrite.verification.evidence import Support, admitted, as_budget, noting, shrunk
from owlrewrite.verification.knowledge import Knowledge
from owlrewrite.verification.nodes import Clash
from owlrewrite.verification.search import Search
from owlrewrite.verification.statements import Source


@dataclass(frozen=True, slots=True)
class Verdict:
    """`gaps` say why `consistent` is `None`. If it is `False`, `axioms` and `facts` are inconsistent by themselves."""

    consistent: bool | None
    gaps: tuple[Gap, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    facts: tuple[Triple, ...] = ()


def check_consistency(
    axioms: Iterable[Axiom],
    facts: Iterable[Triple] = (),
    *,
    unique_names: bool = False,
    budget: Budget | int = DEFAULT_BUDGET,
) -> Verdict:
    steps = as_budget(budget)
    gaps: list[Gap] = []

    def refute(given: Support) -> list[Source] | None:
        knowledge = Knowledge(given.axioms, given.facts, (), steps, unique_names=unique_names, track=True)
        gaps.extend(knowledge.gaps)
        try:
            for part in knowledge.parts():
                search = Search(knowledge, steps)
                search.load(part)
                search.solve()
                gaps.extend(search.doubts)
        except Clash as clash:
            return knowledge.sources(clash.reasons)
        return None

    with noting(gaps):
        used = refute(Support(tuple(axioms), tuple(admitted(facts, steps))))
        if used is not None:
            steps = Budget(min(steps.left, steps.steps // 4), steps.work)
            core = shrunk(used, refute)
            return Verdict(False, (), core.axioms, core.facts)
    return Verdict(None if gaps else True, tuple(dict.fromkeys(gaps)))
