"""Answers a query, given the plans of its patterns, on a store together with the ontology's own triples."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from threading import Lock

from owlrewrite.evaluation.tables import picker
from owlrewrite.execution.equality import Equalities, name_variables, unequal_pairs
from owlrewrite.execution.final_evaluation import Solved, finish
from owlrewrite.execution.sideways import MOST_CANDIDATES, Candidates, Sideways, listed_candidates
from owlrewrite.execution.views import Merged, Overlay, Sample
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Row, Triple, Variable
from owlrewrite.logic.vocabulary import RDF, RDFS
from owlrewrite.plan.algebra import Bag, Fixpoint, Plan, Values, Without, is_empty, join, subplans
from owlrewrite.plan.costs import Costs
from owlrewrite.plan.inline_facts import Facts, could_match, with_facts
from owlrewrite.stores.request import collecting_gaps
from owlrewrite.stores.store import Answer, Store, within_depth
from owlrewrite.syntax.sparql.tree import Pattern, Query

_NO_FACTS = Facts()
_MOST_KEPT = 256
_MOST_SAMPLED = 1_000
_WORTH_NARROWING = 50_000
_BETWEEN_NAMES = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)


class Execution:
    """One graph to reason over: the default graph of a store, with the ontology's triples.

    `answer` returns its gaps. The other methods report theirs, so call them inside `collecting_gaps`.
    An `equality` is a plan with two variables, whose rows are individuals that must be equal.
    """

    def __init__(self, store: Store, triples: Collection[Triple] = ()) -> None:
        self.store = store
        absorbed = not triples or store.absorb(triples)
        self._facts = _NO_FACTS if absorbed else Facts((s, p, store.canonical(o)) for s, p, o in triples)
        self._whole = Overlay(store, self._facts) if self._facts else store
        self._lock = Lock()
        self._views: dict[tuple[str, ...], Execution] = {}
        self._equalities: dict[tuple[int, int], tuple[Plan, Equalities, Sequence[Gap]]] = {}

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        return self._whole.present(predicates)

    def vocabulary(self) -> frozenset[Predicate]:
        return self._whole.vocabulary()

    def match(
        self, subjects: Collection[str] | None, predicate: str | None, objects: Collection[str] | None
    ) -> Iterable[Triple]:
        """The stored triples, each once."""
        objects = None if objects is None else set(map(self.store.canonical, objects))
        return dict.fromkeys(self._whole.match(subjects, predicate, objects)).keys()

    def over(self, graphs: Sequence[str]) -> Execution:
        """The merge of these named graphs, to be reasoned over by itself."""
        key = tuple(dict.fromkeys(graphs))
        if (view := self._views.get(key)) is None:
            view = Execution(self.store.view(key))
            if self.store.frozen and len(self._views) < _MOST_KEPT:
                self._views[key] = view
        return view

    @within_depth()
    def solve(
        self,
        plan: Plan,
        columns: Sequence[Variable],
        budget: int = DEFAULT_BUDGET,
        equalities: Equalities | None = None,
        expand: bool = True,
    ) -> Collection[Row]:
        """The distinct rows. Under `equalities` they have every name of an individual or, unexpanded, only one."""
        if equalities:
            return self._solve_merged(plan, columns, budget, equalities, frozenset(), expand)
        if is_empty(plan):
            return ()
        native = type(self.store).solve is not Store.solve
        inlined = self._inlined(plan) if native else None
        return (
            self._whole.solve(plan, columns, budget) if inlined is None else self.store.solve(inlined, columns, budget)
        )

    def equalities(self, equality: Plan | None, budget: int = DEFAULT_BUDGET) -> Equalities:
        """Which names denote one individual. On a frozen store that is found once for each `equality` object."""
        if equality is None:
            return Equalities()
        if not self.store.frozen:
            return self._find_equalities(equality, budget)
        with self._lock:
            if (key := (id(equality), budget)) not in self._equalities:
                if len(self._equalities) >= _MOST_KEPT:
                    self._equalities.clear()
                with collecting_gaps() as found:
                    self._equalities[key] = equality, self._find_equalities(equality, budget), found
            _, equalities, gaps = self._equalities[key]
        for gap in gaps:
            report(gap)
        return equalities

    def answer(
        self,
        query: Query,
        bags: Mapping[Pattern, Bag],
        equality: Plan | None = None,
        budget: int = DEFAULT_BUDGET,
        unchanged: Set[Pattern] = frozenset(),
    ) -> Answer:
        """`bags` has every pattern of the query. Those in `unchanged` say just what the user wrote."""
        with collecting_gaps() as gaps, within_depth():
            answer = _Run(self, query, bags, equality, budget).answer(unchanged)
        return replace(answer, gaps=tuple(dict.fromkeys((*answer.gaps, *gaps))))

    def _inlined(self, plan: Plan) -> Plan | None:
        """The plan for the store alone, if it is exact and the facts that it lists are few enough."""
        inlined, exact = with_facts(plan, self._facts, unroll=False)
        added = 0 if inlined is plan else _listed_rows(inlined) - _listed_rows(plan)
        return inlined if exact and added <= self.store.largest_values else None

    def _find_equalities(self, equality: Plan, budget: int) -> Equalities:
        plan, columns = unequal_pairs(equality), sorted(equality.variables)
        known = Equalities()
        while more := known.merged(self.solve(plan, columns, budget, known, expand=False)):
            known = more
        return known

    def _solve_merged(
        self,
        plan: Plan,
        columns: Sequence[Variable],
        budget: int,
        equalities: Equalities,
        names: frozenset[Variable],
        expand: bool = True,
    ) -> Collection[Row]:
        names |= name_variables(plan)
        rows = Merged(self._whole, equalities.members).solve(equalities.applied(plan, names), columns, budget)
        return equalities.expanded(rows, columns, names) if expand else rows


class _Run:
    """One query. It goes to the store whole if it can; else each pattern is solved, and the rest done here."""

    def __init__(
        self, execution: Execution, query: Query, bags: Mapping[Pattern, Bag], equality: Plan | None, budget: int
    ) -> None:
        self._execution, self._query, self._bags = execution, query, bags
        self._equality, self._budget = equality, budget
        self._has_dataset = bool(query.default_graphs or query.named_graphs)
        self._default = execution.over(query.default_graphs) if self._has_dataset else execution
        self._named: Sequence[str] | None = tuple(dict.fromkeys(query.named_graphs)) if self._has_dataset else None
        self._views: dict[tuple[str, ...], Execution] = {}
        self._equalities: dict[Execution, Equalities] = {}

    def answer(self, unchanged: Set[Pattern]) -> Answer:
        query, store = self._query, self._execution.store
        if type(store).run is not Store.run and (bags := self._native_bags(unchanged)) is not None:
            with collecting_gaps() as gaps:
                answer = store.run(query, bags)
            if answer is not None:
                return replace(answer, gaps=(*answer.gaps, *gaps))
        if pattern := query.simple or _sliced_pattern(query):
            return self._without_scratch(pattern)
        sideways = Sideways(self._solved)
        sideways.visit(query.select, {})
        graphs = self._graph_names() if _has_graph(query) else ()
        return finish(query, sideways.solved, graphs, store.functions())

    def _native_bags(self, unchanged: Set[Pattern]) -> dict[Pattern, Bag] | None:
        if self._is_better_in_turns(unchanged):
            return None
        bags, listed = {}, listed_candidates(self._query)
        for pattern in self._query.patterns:
            bag = _narrowed(self._bags[pattern], listed[pattern])
            # More triples only make more equalities: if the merge of the graphs has none, none of them has any.
            if self._equality is not None and self._equalities_of(self._merge(self._graphs(pattern))):
                return None
            facts = self._default._facts if pattern.graph is None else _NO_FACTS
            if any(could_match(part, facts) for part in bag.parts):
                parts = [inlined for part in bag.parts if (inlined := self._default._inlined(part)) is not None]
                if len(parts) < len(bag.parts):
                    return None
                bags[pattern] = replace(bag, parts=tuple(parts))
            elif pattern not in unchanged:
                bags[pattern] = bag
        return bags

    def _is_better_in_turns(self, unchanged: Set[Pattern]) -> bool:
        """Does a small first pattern narrow a large one? An engine would solve the large one, a subquery, in full."""
        store, patterns = self._execution.store, self._query.patterns
        fed = [p for p in patterns[1:] if p not in unchanged and not p.in_exists and p.visible & patterns[0].visible]
        if not fed or not store.streams:
            return False
        costs = Costs(store.size)
        rows = sum(costs.estimate(part, frozenset()).rows for part in self._bags[patterns[0]].parts)
        work = sum(costs.estimate(part, frozenset()).work for p in fed for part in self._bags[p].parts)
        return rows < MOST_CANDIDATES and work > _WORTH_NARROWING

    def _without_scratch(self, pattern: Pattern) -> Answer:
        query, select = self._query, self._query.select
        bag = self._bags[pattern]
        if select.distinct or not bag.counted:
            bag = Bag(query.columns, bag.parts, counted=False)
        rows = self._first_rows(pattern, bag) or self._rows(self._default, pattern, bag, query.columns)
        if query.form == "ASK":
            return Answer(boolean=bool(rows))
        return Answer(query.columns, rows[select.offset :][: select.limit] if select.sliced else rows)

    def _first_rows(self, pattern: Pattern, bag: Bag) -> list[Row] | None:
        """Enough rows for an ASK or a LIMIT, if a sample of the data has them. Pages have to come from one list."""
        query = self._query
        if self._equalities_of(self._default):
            return None
        wanted = 1 if query.form == "ASK" else query.select.limit
        if not wanted or wanted > _MOST_SAMPLED or "offset" in query.text.lower() or not self._default.store.streams:
            return None
        sample = Execution(Sample(self._default._whole, 200 + 10 * wanted))
        self._equalities[sample] = Equalities()
        monotone = [part for part in bag.parts if not any(isinstance(p, Without | Fixpoint) for p in subplans(part))]
        rows = self._rows(sample, pattern, replace(bag, parts=tuple(monotone)), query.columns)
        return rows if len(rows) >= wanted else None

    def _solved(self, pattern: Pattern, candidates: Candidates) -> Solved:
        bag = _narrowed(self._bags[pattern], candidates)
        graphs = self._graphs(pattern)
        if graphs is None:
            return Solved(bag.columns, {None: self._rows(self._default, pattern, bag, bag.columns)})
        return Solved(bag.columns, {g: self._rows(self._merge([g]), pattern, bag, bag.columns) for g in graphs})

    def _rows(self, graph: Execution, pattern: Pattern, bag: Bag, columns: tuple[Variable, ...]) -> list[Row]:
        equalities = self._equalities_of(graph)
        rows: list[Row] = []
        for part in bag.parts:
            solved = (*columns, *sorted(part.variables.difference(columns))) if bag.counted else columns
            if equalities:
                found = graph._solve_merged(part, solved, self._budget, equalities, _name_variables(pattern))
            else:
                found = graph.solve(part, solved, self._budget)
            rows += found if solved == columns else map(picker(*range(len(columns))), found)
        return rows if bag.counted or len(bag.parts) < 2 else list(dict.fromkeys(rows))

    def _graph_names(self) -> Sequence[str]:
        if self._named is None:
            self._named = self._execution.store.graph_names()
        return self._named

    def _graphs(self, pattern: Pattern) -> Sequence[str] | None:
        """The named graphs that the pattern is matched in, or `None` for the default graph."""
        if isinstance(pattern.graph, Iri):
            return [pattern.graph] if pattern.graph in self._graph_names() else []
        return None if pattern.graph is None else self._graph_names()

    def _merge(self, graphs: Sequence[str] | None) -> Execution:
        if graphs is None:
            return self._default
        if (key := tuple(graphs)) not in self._views:
            self._views[key] = self._execution.over(graphs)
        return self._views[key]

    def _equalities_of(self, graph: Execution) -> Equalities:
        if graph not in self._equalities:
            self._equalities[graph] = graph.equalities(self._equality, self._budget)
        return self._equalities[graph]


def _listed_rows(plan: Plan) -> int:
    return sum(len(part.rows) for part in subplans(plan) if isinstance(part, Values))


def _narrowed(bag: Bag, candidates: Candidates) -> Bag:
    seeds = [Values((v,), tuple((c,) for c in sorted(candidates[v]))) for v in bag.columns if v in candidates]
    return replace(bag, parts=tuple(_joined(part, seeds) for part in bag.parts)) if seeds else bag


def _joined(plan: Plan, seeds: Sequence[Plan]) -> Plan:
    if isinstance(plan, Fixpoint):
        return replace(plan, part=_joined(plan.part, seeds))
    return join([*seeds, plan])


def _name_variables(pattern: Pattern) -> frozenset[Variable]:
    terms = [
        term
        for subject, verb, object in pattern.triples
        for term in (verb, *((object,) if verb == RDF.type else (subject, object) if verb in _BETWEEN_NAMES else ()))
    ]
    return frozenset(term for term in terms if isinstance(term, Variable))


def _sliced_pattern(query: Query) -> Pattern | None:
    """The pattern of a SELECT that would be simple without its LIMIT and OFFSET."""
    whole = replace(query.select, limit=None, offset=0)
    return replace(query, select=whole).simple if query.form == "SELECT" and query.select.sliced else None


def _has_graph(query: Query) -> bool:
    """Might it say GRAPH? A group under GRAPH need not hold a pattern."""
    return "graph" in query.text.lower()
