"""A remote store. It is sent the whole query if it can be trusted with it, else whole plans, else triple patterns."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace

from owlrewrite.errors import StoreError
from owlrewrite.evaluation.evaluator import evaluate
from owlrewrite.evaluation.triple_source import AnyOf
from owlrewrite.logic.gaps import collecting_gaps, report
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Row, Triple, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Bag, Fixpoint, Join, Plan, Project, Union, Values, Walk, Without, join, subplans
from owlrewrite.plan.costs import Sizes
from owlrewrite.plan.transform import transformed
from owlrewrite.printers.sparql.printer import Unprintable, print_query, print_select
from owlrewrite.stores.remote.blanks import PREFIX, BlankTriples
from owlrewrite.stores.remote.client import Client, Cut
from owlrewrite.stores.remote.endpoint import Endpoint
from owlrewrite.stores.remote.http import Refused
from owlrewrite.stores.remote.presence import RemoteVocabulary
from owlrewrite.stores.remote.response_parser import is_iri
from owlrewrite.stores.remote.sizes import RemoteSizes
from owlrewrite.stores.remote.virtuoso import VIRTUOSO_NAMESPACE
from owlrewrite.stores.store import Answer, Store
from owlrewrite.syntax.oxigraph_terms import canonical
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.notation import Notation

_FEW = 16
"""Fewer subjects than this are sent to the server even if there are fewer objects."""


class EndpointStore(Store):
    """Reads a SPARQL endpoint."""

    remote = has_query_engine = survives_fork = True
    own_namespaces = (VIRTUOSO_NAMESPACE,)  # on any server, since a proxy may hide which one it is
    largest_values = 1_000
    canonicalises = True

    def __init__(self, endpoint: Endpoint) -> None:
        self._client = Client(endpoint)
        self._blanks = BlankTriples(self._client)
        self._vocabulary = RemoteVocabulary(self._client)
        self._sizes = RemoteSizes(self._client)
        self._graphs: Sequence[str] = tuple(dict.fromkeys(map(Iri, endpoint.default_graphs)))

    def canonical(self, constant: str) -> str:
        typed = constant[0] == '"' and constant[-1] == ">"
        return canonical(constant) if typed and self._client.server.canonicalises else constant

    def vocabulary(self) -> frozenset[Predicate]:
        return self._vocabulary.whole()

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        return self._vocabulary.present(predicates)

    def size(self, predicate: str | None, object: str | None = None) -> int | None:
        return self._sizes.known(self._graphs, predicate, object)

    def holds_more_than(self, count: int) -> bool:
        try:
            return self._client.holds(f"ASK {{ SELECT ?s WHERE {{ ?s ?p ?o }} OFFSET {count} LIMIT 1 }}", self._graphs)
        except Refused:
            return False

    def graph_names(self) -> Sequence[str]:
        rows = self._client.rows("SELECT DISTINCT ?c0 WHERE { GRAPH ?c0 { ?s ?p ?o } }", 1, ())
        return [name for (name,) in rows if name[0] == "<"]

    def has_graph(self, name: str) -> bool:
        return self._client.holds(f"ASK {{ GRAPH {name} {{ ?s ?p ?o }} }}", ())

    def view(self, graphs: Sequence[str]) -> Store:
        view = copy(self)
        view._graphs = tuple(dict.fromkeys(graphs)) or ("<urn:owlrewrite:no-graph>",)
        return view

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> Iterable[Triple]:
        if predicate is not None and predicate[0] != "<":
            return ()
        starts = None if subjects is None else {node for node in subjects if node[0] != '"'}
        ends = None if objects is None else set(map(self.canonical, objects))
        if starts == set() or ends == set():
            return ()
        found = [
            (s, p, o)
            for s, p, o in self._fetched(starts, predicate, ends)
            if (starts is None or s in starts) and (ends is None or o in ends)
        ]
        if self._client.server.stable_blank_nodes:
            return found
        ground = [triple for triple in found if triple[0][0] != "_" != triple[2][0]]
        if len(ground) == len(found) and not any(node.startswith(PREFIX) for node in (*(starts or ()), *(ends or ()))):
            return ground
        return [*ground, *self._blanks.match(self._graphs, starts, predicate, ends)]

    def solve(self, plan: Plan, columns: Sequence[Variable], budget: int = DEFAULT_BUDGET) -> Collection[Row]:
        server = self._client.server
        plan = plan if isinstance(plan, Fixpoint) or server.can_solve(plan) else self._with_walks_listed(plan)
        if not isinstance(plan, Fixpoint) and len(set(columns)) == len(columns) and server.can_solve(plan):
            if not (server.dialect.exists or server.dialect.subqueries) and (split := _nested_test(plan, columns)):
                return self._tested(*split, columns)
            with suppress(Unprintable, Refused):
                if (rows := self._solved_there(plan, columns)) is not None:
                    return rows
        self._sizes.learn(self._graphs, [plan])
        return super().solve(plan, columns, budget)

    def run(self, query: tree.Query, bags: Mapping[tree.Pattern, Bag]) -> Answer | None:
        server, plans = self._client.server, [part for bag in bags.values() for part in bag.parts]
        own_dataset = bool(query.default_graphs or query.named_graphs)
        graphs = () if own_dataset else self._graphs
        only_there = query.has_service or any(map(tree.is_vendor_function, tree.calls_in(query.select)))
        if not all(map(server.can_solve, plans)) or not (only_there or server.can_finish(query, bags)):
            return None
        if graphs and query.has_graph:
            return None  # naming the default graph in the request leaves it no named graphs
        merged = query.default_graphs if own_dataset else graphs
        if len(merged) > 1 or (not merged and server.default_graph_is_union):
            bags = {pattern: _each_row_once(bag) for pattern, bag in bags.items()}
        try:
            text = print_query(query, bags, server.dialect, self._sizes_for(plans))
            prologue = server.prologue(graphs, own_dataset=own_dataset)
            answer, cut = self._client.reply(prologue + text, query.form, query.columns, graphs)
        except Unprintable:
            return None
        except Refused:
            if only_there:
                raise
            return None
        if cut is not Cut.TIME and answer.triples is None and query.select.limit == len(answer.rows):
            cut = None
        if only_there:
            return self._as_far_as_it_goes(query, answer, cut)
        return None if cut or server.has_rounded(answer.triples or answer.rows) else answer

    def _with_walks_listed(self, plan: Plan) -> Plan:
        """If only paths from a constant keep the server from solving the plan, they are walked here and listed."""
        server = self._client.server
        walks = [p for p in subplans(plan) if isinstance(p, Walk) and p.subject != p.object and len(p.variables) == 1]
        listed = {walk: Values(tuple(walk.variables), ((RDF.nil,),)) for walk in walks if not server.can_solve(walk)}

        def replaced(part: Plan) -> Plan:
            return listed.get(part, part) if isinstance(part, Walk) else part

        if not listed or not server.can_solve(transformed(plan, replaced)):
            return plan
        for walk, columns in ((walk, tuple(walk.variables)) for walk in listed):
            listed[walk] = Values(columns, tuple(sorted(evaluate(self, walk, columns))))
        return transformed(plan, replaced)

    def _tested(self, rest: Plan, test: Plan, columns: Sequence[Variable]) -> Collection[Row]:
        """The rows of `rest` that pass the test, which is solved by itself."""
        (variable,) = test.variables
        rows, place = self.solve(rest, columns), columns.index(variable)
        values = sorted({(row[place],) for row in rows})
        if not values:
            return ()
        if len(values) <= self._client.server.most_values:
            passing = set(evaluate(self, join([Values((variable,), tuple(values)), test]), [variable]))
        else:
            passing = set(self.solve(test, [variable]))
        return [row for row in rows if (row[place],) in passing]

    def _as_far_as_it_goes(self, query: tree.Query, answer: Answer, cut: Cut | None) -> Answer:
        """The answer to a query that only the server can finish."""
        if cut is None or cut is Cut.PERHAPS:
            return answer
        if cut is Cut.TIME and not all(pattern.positive for pattern in query.patterns):
            raise StoreError(f"{self._client.gap(cut)}, so its rows may be false")
        report(self._client.gap(cut))
        return answer

    def _solved_there(self, plan: Plan, columns: Sequence[Variable]) -> Collection[Row] | None:
        client = self._client
        text = print_select(plan, columns, client.server.dialect, self._sizes_for([plan]))
        with collecting_gaps() as gaps:
            if columns:
                rows = client.rows(text, len(columns), self._graphs)
            else:
                rows = [()] if client.holds(text, self._graphs) else []
            if not client.server.stable_blank_nodes and any(cell[0] == "_" for row in rows for cell in row):
                gaps.take()  # these rows are not used
                return None
        if client.gap(Cut.TIME) in gaps and any(isinstance(part, Without) for part in subplans(plan)):
            rows = ()  # a row may be there only because what excludes it was not reached
        return rows

    def _sizes_for(self, plans: Iterable[Plan]) -> Sizes | None:
        """Only a dialect that fixes the order of joins needs sizes: other servers choose the order themselves."""
        if not self._client.server.dialect.lateral:
            return None
        self._sizes.learn(self._graphs, plans)
        return self.size

    def _fetched(self, subjects: set[str] | None, predicate: str | None, objects: set[str] | None) -> Iterator[Row]:
        """The triples that match, and perhaps others. One end is given to the server, and the other if it is one."""
        verb = predicate if predicate and is_iri(predicate) else None
        by_subject = subjects is not None and (objects is None or len(subjects) <= len(objects) or len(subjects) < _FEW)
        given, other = (subjects, objects) if by_subject else (objects, subjects)
        only = next(iter(other)) if other and len(other) == 1 else None
        only = only if only and is_iri(only) else None
        terms = [None, verb, only] if by_subject else [only, verb, None]
        free = [place for place, term in enumerate(terms) if term is None]
        spelled = [term or f"?c{free.index(place)}" for place, term in enumerate(terms)]
        triple, variable = " ".join(spelled) + " .", spelled[0 if by_subject else 2]
        head = "SELECT DISTINCT " + " ".join(f"?c{index}" for index in range(len(free)))
        for where, instead in [(triple, None)] if given is None else self._restrictions(variable, given, triple):
            try:
                rows = self._client.rows(f"{head} WHERE {{ {where} }}", len(free), self._graphs)
            except Refused:
                if instead is None:
                    raise
                rows = self._client.rows(f"{head} WHERE {{ {instead} }}", len(free), self._graphs)
            for row in rows:
                cells = iter(row)
                found = tuple([term or next(cells) for term in terms])
                if predicate in (None, found[1]):
                    yield found

    def _restrictions(self, variable: str, nodes: set[str], triple: str) -> Iterator[tuple[str, str | None]]:
        """Patterns that between them cover the nodes, each with a wider one for when the server refuses it."""
        server = self._client.server
        ours = [node for node in nodes if node.startswith(f"_:{server.blank_prefix}")]
        addresses = [address for node in ours if (address := server.address(node))]
        iris = [node for node in nodes if node[0] == "<"]
        if len(addresses) < len(ours):
            yield f"{triple} FILTER(isBlank({variable}))", None
        if not all(map(is_iri, iris)):  # stored by a lenient loader, and not accepted in a query
            texts = ", ".join(Notation({}).constant(f'"{iri[1:-1]}"') for iri in iris if not is_iri(iri))
            yield f"{triple} FILTER(STR({variable}) IN ({texts}))", None
        for batch in server.batches(sorted([*filter(is_iri, iris), *addresses])):
            yield server.one_of(variable, batch, triple), None
        for batch in server.batches(sorted(node for node in nodes if node[0] == '"')):
            yield server.one_of(variable, batch, triple), f"{triple} FILTER(isLiteral({variable}))"


def _nested_test(plan: Plan, columns: Sequence[Variable]) -> tuple[Plan, Plan] | None:
    """The rest of a join, and a part that only tests a column of it but has joins inside.

    With neither EXISTS nor subqueries, every way of passing such a test would multiply the rows of the rest.
    """
    whole = plan.part if isinstance(plan, Project) else plan
    parts = whole.parts if isinstance(whole, Join) else ()
    related = {variable for part in parts if len(part.variables) > 1 for variable in part.variables}
    for test in parts:
        is_test = len(test.variables) == 1 and test.variables <= related.intersection(columns)
        if is_test and any(isinstance(inner, Join) for inner in subplans(test)):
            return join(part for part in parts if part is not test), test
    return None


def _each_row_once(bag: Bag) -> Bag:
    """Servers repeat a triple for each graph of a merge that holds it. A union is printed with DISTINCT."""
    return replace(bag, parts=tuple(Union((part,)) for part in bag.parts))
