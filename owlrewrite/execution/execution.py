"""Answers a query, given the plans of its patterns, on a store together with the ontology's own triples."""

from collections.abc import Callable, Mapping, Set

from owlrewrite.errors import within_depth
from owlrewrite.execution.active_graph import ActiveGraph
from owlrewrite.execution.final_evaluation import Solved
from owlrewrite.execution.query_run import QueryRun
from owlrewrite.logic.gaps import Qualified
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.plan.algebra import Bag, Plan
from owlrewrite.stores.request import one_request
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql.tree import Pattern, Query


class Execution(ActiveGraph):
    """A graph that answers whole queries too. Every method reports its gaps."""

    as_written: "Callable[[], Qualified[Execution | None]] | None" = None
    """Gives the data with the ill-typed literals that the store mended as it loaded them, if there were any."""

    def answer(
        self,
        query: Query,
        bags: Mapping[Pattern, Bag | Solved],
        equality: Plan | None = None,
        budget: int = DEFAULT_BUDGET,
        unchanged: Set[Pattern] = frozenset(),
        names: Set[str] = frozenset(),
    ) -> Answer:
        """`bags` has every pattern of the query, or its solutions. Those in `unchanged` say just what the user wrote.

        `names` are the classes and properties that axioms speak of.
        """
        with one_request(), within_depth():
            return QueryRun(self, query, bags, equality, budget, names).answer(unchanged)
