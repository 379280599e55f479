"""The minimal union of conjunctive queries that is equivalent to a plan.

For a DL-Lite ontology this is the result of PerfectRef, minimised (Calvanese et al., "Tractable Reasoning and Efficient
Query Answering in Description Logics: The DL-Lite Family", section 5.1). It is reached another way: not by rewriting
one atom at a time, but from the compact plan. `formula` reads that as sums and products of atoms, and lets one
predicate stand for all that are alike. `expansion` multiplies it out from the leaves up, while `redundancy` keeps each
step minimal. `result` puts the predicates back.
"""

from collections.abc import Callable, Sequence
from itertools import product

from owlrewrite.errors import LimitError
from owlrewrite.logic.expressions import Expression
from owlrewrite.logic.gaps import Budget, OutOfBudget
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import Atom
from owlrewrite.logic.terms import Variable
from owlrewrite.plan.algebra import Filter, Plan, Project
from owlrewrite.plan.to_rules import guarded
from owlrewrite.plan.ucq.expansion import Expander
from owlrewrite.plan.ucq.formula import read_formula
from owlrewrite.plan.ucq.redundancy import symmetries
from owlrewrite.plan.ucq.result import Ucq

__all__ = ["MAX_QUERIES", "Ucq", "minimal_ucq"]

MAX_QUERIES = 250_000
HOPELESS = 10**9
STEPS_PER_QUERY = 100
_ADVICE = "use the compact form, which gives the same answers"


def minimal_ucq(
    plan: Plan,
    columns: Sequence[Variable],
    budget: int = DEFAULT_BUDGET,
    *,
    keep: Callable[[tuple[Atom, ...]], bool] | None = None,
) -> Ucq:
    """The plan, cut down to `columns`, as cores of which none subsumes another. It must have no `Fixpoint`.

    `keep` is asked about the class and property atoms of each query. If it refuses one, it must refuse all that this
    one subsumes, as a test of satisfiability does.
    """
    plan, conditions = _without_guards(plan, columns)
    formula = read_formula(plan)
    estimate = formula.root.estimate
    steps = Budget(budget, "minimising")
    # A plan that is estimated past the limit may still collapse. It has the budget to show that, or a tenth of it.
    if estimate <= MAX_QUERIES:
        steps.left += STEPS_PER_QUERY * estimate
    elif estimate > HOPELESS:
        steps.left //= 10
    try:
        queries = Expander(formula, steps).expand(tuple(columns))
        cores = {query: symmetries(query, steps) if formula.variants(query.atoms) > 1 else [] for query in queries}
    except OutOfBudget:
        cause = f"the union has up to {_rounded(estimate)} conjunctive queries, too many to minimise within the budget"
        raise LimitError(f"{cause} of {budget:,} steps; {_ADVICE}") from None
    if (size := sum(formula.variants(query.atoms) for query in queries)) > MAX_QUERIES:
        cause = f"the union has {_rounded(size)} conjunctive queries, which is past the limit of {MAX_QUERIES:,}"
        raise LimitError(f"{cause}; {_ADVICE}")
    kept = {
        query: [_is_kept(atoms, images, keep) for atoms in product(*map(formula.members, query.atoms))]
        for query, images in cores.items()
        if keep or images
    }
    return Ucq(tuple(columns), list(cores), kept, formula, conditions)


def _is_kept(atoms: tuple[Atom, ...], images: list[list[int]], keep: Callable[[tuple[Atom, ...]], bool] | None) -> bool:
    """Does this variant stay? Of those that a symmetry turns into each other, the least does."""
    names = [atom.predicate for atom in atoms]
    if any([names[place] for place in image] < names for image in images):
        return False
    return keep is None or keep(tuple(atom for atom in atoms if atom.predicate.storable))


def _without_guards(plan: Plan, columns: Sequence[Variable]) -> tuple[Plan, list[Expression]]:
    """The tests at the top that a column is no literal stay outside the union."""
    conditions: list[Expression] = []
    while isinstance(plan, Project) or (isinstance(plan, Filter) and guarded(plan.condition) in columns):
        conditions += [plan.condition] if isinstance(plan, Filter) else []
        plan = plan.part
    return plan, conditions


def _rounded(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"about 10^{round(number.bit_length() * 0.30103)}"
