"""What the entry points share: their budget, their limits, and the evidence for a verdict."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.gaps import Budget, Gap, OutOfBudget, disregarding_gaps, report, within_budget
from owlrewrite.logic.least_subset import least
from owlrewrite.logic.limits import TABLEAU_STEPS_PER_FACT
from owlrewrite.logic.terms import Triple
from owlrewrite.verification.normal_axioms import Source, Unsupported


@dataclass(frozen=True, slots=True)
class Support:
    """Axioms and stored facts that give a verdict by themselves."""

    axioms: tuple[Axiom, ...] = ()
    facts: tuple[Triple, ...] = ()


def as_budget(budget: Budget | int) -> Budget:
    """Makes a number of steps into a new budget, and passes a budget through."""
    return budget if isinstance(budget, Budget) else Budget(budget, "case analysis")


def admitted(facts: Iterable[Triple], budget: Budget) -> list[Triple]:
    """The facts in a fixed order. No more of them are read than the budget could cover."""
    most = max(0, budget.left) // TABLEAU_STEPS_PER_FACT
    taken = list(islice(facts, most + 1))
    if len(taken) > most:
        raise OutOfBudget(Gap(f"{budget.work} takes at most {most:,} facts within its budget; raise `budget`"))
    return sorted({(subject, predicate, value) for subject, predicate, value in taken})


@contextmanager
def reporting_limits() -> Iterator[None]:
    """Ends the block when the tableau has to give up, and reports why."""
    try:
        with within_budget():
            yield
    except Unsupported as cause:
        report(Gap(str(cause)))
    except RecursionError:  # the search is a loop, but expressions and queries are read by recursion
        report(Gap("an expression or a query is nested too deeply for case analysis"))


def shrunk(sources: Sequence[Source], prove: Callable[[Support], Sequence[Source] | None]) -> Support:
    """Finds a least part of the sources that suffices for a proof, or the smallest that the budget lets us find.

    `prove` gives the sources that its proof used (or a few more), or `None` if it has no proof.
    """
    core = sources

    def suffices(some: Sequence[Source]) -> bool:
        nonlocal core
        if proved := prove(_support(some)) is not None:
            core = min(core, some, key=len)
        return proved

    with disregarding_gaps(because="a proof is sound whatever was left out"), reporting_limits():
        while (used := prove(_support(core))) is not None and len(used) < len(core):
            core = used
        if used:
            core = least(core, suffices)
    return _support(core)


def _support(sources: Sequence[Source]) -> Support:
    axioms = tuple(source for source in sources if not isinstance(source, tuple))
    return Support(axioms, tuple(source for source in sources if isinstance(source, tuple)))
