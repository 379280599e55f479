"""What an engine has to offer, and what comes back from it.

Terms cross this boundary in their N-Triples spelling, as in `logic.terms`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from owlrewrite.errors import LimitError
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Row, Solution, Triple, Variable
from owlrewrite.plan.algebra import Bag, Plan

if TYPE_CHECKING:
    from owlrewrite.syntax.sparql.tree import Pattern, Query

Function: TypeAlias = Callable[[Sequence[str]], str | None]
"""An extension function over spellings. `None` is an error."""


@dataclass(frozen=True, slots=True)
class Answer:
    """The result of a query: `columns` and `rows` for SELECT, `boolean` for ASK, `triples` for CONSTRUCT."""

    columns: tuple[Variable, ...] = ()
    rows: Sequence[Solution] = ()
    boolean: bool | None = None
    triples: Sequence[Triple] | None = None
    gaps: tuple[Gap, ...] = ()


@contextmanager
def within_depth() -> Iterator[None]:
    """Plans are printed and evaluated by recursion, which ends at about a hundred joins inside one another."""
    try:
        yield
    except RecursionError:
        raise LimitError("the rewriting is nested too deeply to be printed or evaluated") from None


class Store(ABC):
    """Read-only access to an RDF dataset, safe to share between threads.

    An engine has to list its vocabulary and graphs and match triples. It overrides `solve` and `run` to do more of
    the work itself. Any method may call `report`, and raises `StoreError` if the store fails.
    """

    frozen: bool = False
    """The data is ours and cannot change, so whatever is learnt about it may be kept."""

    remote: bool = False
    """Each call is a request to a server."""

    own_namespaces: tuple[str, ...] = ()
    """Triples with a name in one of these came with the server, and are no axioms of the user's."""

    probe_cost: float = 4.0
    """What looking up one given subject or object costs, in triples read by a scan."""

    streams: bool = False
    """`match` is lazy: to take its first few triples costs little, however many there are."""

    largest_values: int = 5_000
    """How many of the ontology's facts `solve` and `run` take as `Values`. More are joined in Python instead."""

    canonicalises: bool = False
    """It keeps one spelling for the literals of one value, which `canonical` gives."""

    @abstractmethod
    def vocabulary(self) -> frozenset[Predicate]:
        """The classes (arity 1) and properties (arity 2, `rdf:type` too) that have a stored fact in any graph."""

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        """Those of the predicates that are in the vocabulary now. It may err only by keeping too many."""
        return self.vocabulary().intersection(predicates)

    @abstractmethod
    def match(
        self, subjects: Collection[str] | None, predicate: str | None, objects: Collection[str] | None
    ) -> Iterable[Triple]:
        """The triples of the default graph that have one of these subjects, this predicate and one of these objects.

        `None` stands for any. The collections may be large, and may hold blank nodes, or literals as subjects.
        A triple may come more than once.
        """

    def size(self, predicate: str | None, object: str | None = None) -> int | None:
        """About how many triples match, if that is cheap to tell. It only steers the order of joins."""
        return None

    @abstractmethod
    def graph_names(self) -> Sequence[str]:
        """The named graphs."""

    @abstractmethod
    def view(self, graphs: Sequence[str]) -> Store:
        """A store whose default graph is the merge of these named graphs. A name that is not there is empty."""

    def solve(self, plan: Plan, columns: Sequence[Variable], budget: int = DEFAULT_BUDGET) -> Collection[Row]:
        """The distinct rows of the plan over the default graph, cut down to these columns.

        A fixpoint that has invented `budget` values stops there, with a reported gap.
        """
        from owlrewrite.evaluation.evaluator import evaluate  # the evaluator is written against this class

        return evaluate(self, plan, columns, budget)

    def run(self, query: Query, bags: Mapping[Pattern, Bag]) -> Answer | None:
        """The whole query, with these bags in place of their patterns; other patterns stay as they are written.

        `None` says that the engine cannot do that, for instance for a `Fixpoint` or a blank node in `Values`.
        The caller then has each bag solved, and finishes the query itself.
        """
        return None

    def canonical(self, constant: str) -> str:
        """The constant as `match` would spell it."""
        return constant

    def absorb(self, triples: Collection[Triple]) -> bool:
        """Adds triples to the default graph of a store that we own, before its first use. Says whether it did."""
        return False

    def functions(self) -> Mapping[str, Function]:
        """The extension functions, by IRI, that a query may call when it is finished outside the store."""
        return {}

    def close(self) -> None:  # noqa: B027
        """Lets go of connections and scratch files. A store that the user gave us stays open."""
