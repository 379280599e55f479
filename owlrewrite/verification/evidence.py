"""What the entry points share: their budget, their limits, and the evidence for a verdict."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.gaps import Budget, Gap, OutOfBudget
from owlrewrite.logic.limits import TABLEAU_STEPS_PER_FACT
from owlrewrite.logic.terms import Triple
from owlrewrite.verification.statements import Source, Unsupported


@dataclass(frozen=True, slots=True)
class Support:
    """Axioms and stored facts that give a verdict by themselves."""

    axioms: tuple[Axiom, ...] = ()
    facts: tuple[Triple, ...] = ()


def as_budget(budget: Budget | int) -> Budget:
    return budget if isinstance(budget, Budget) else Budget(budget, "case analysis")


def admitted(facts: Iterable[Triple], budget: Budget) -> list[Triple]:
    """The facts in a fixed order. No more of them are read than the budget could cover."""
    most = max(0, budget.left) // TABLEAU_STEPS_PER_FACT
    taken = list(islice(facts, most + 1))
    if len(taken) > most:
        raise OutOfBudget(Gap(f"{budget.work} takes at most {most:,} facts within its budget; raise `budget`"))
    return sorted({(subject, predicate, value) for subject, predicate, value in taken})


@contextmanager
def noting(gaps: list[Gap]) -> Iterator[None]:
    """Turns giving up into a gap."""
    try:
        yield
    except OutOfBudget as stop:
        gaps.append(stop.gap)
    except Unsupported as cause:
        gaps.append(Gap(str(cause)))
    except RecursionError:  # the search is a loop, but expressions and queries are read by recursion
        gaps.append(Gap("an expression or a query is nested too deeply for case analysis"))


def shrunk(sources: Sequence[Source], prove: Callable[[Support], Sequence[Source] | None]) -> Support:
    """Sources that suffice for a proof, less each one that can be spared, while the budget lasts.

    `prove` gives the sources that its proof used (or a few more), or `None` if it has no proof.
    """
    core = sources
    with noting([]):
        while (used := prove(_support(core))) is not None and len(used) < len(core):
            core = used
        for source in list(core) if used else ():
            if source in core:
                smaller = prove(_support([other for other in core if other != source]))
                core = core if smaller is None else smaller
    return _support(core)


def _support(sources: Sequence[Source]) -> Support:
    axioms = tuple(source for source in sources if not isinstance(source, tuple))
    return Support(axioms, tuple(source for source in sources if isinstance(source, tuple)))
