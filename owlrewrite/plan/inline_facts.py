"""Writes the ontology's own triples into a plan, so that it finds them on a store that holds only the data."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import TypeAlias
from urllib.parse import quote

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call
from owlrewrite.logic.limits import MOST_CLOSURE_PAIRS, MOST_PATH_TURNS
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Row, Term, Triple, Variable, read_term
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import (
    UNIT,
    Bind,
    Derived,
    Join,
    Members,
    Plan,
    Scan,
    Values,
    Walk,
    join,
    project,
    subplans,
    union,
)
from owlrewrite.plan.transform import own_constants, with_constants, with_operands

SKOLEM_PREFIX = "urn:owlrewrite:genid:"

_Limits: TypeAlias = Mapping[Variable, frozenset[str]]
"""For some variables, the only values that matter besides the nodes of the store."""
_Link: TypeAlias = Callable[[Term, Term], Plan]


class Facts:
    """Triples, indexed when they are first asked for."""

    def __init__(self, triples: Iterable[Triple] = ()) -> None:
        self.triples = tuple(dict.fromkeys(triples))

    def __bool__(self) -> bool:
        return bool(self.triples)

    @cached_property
    def vocabulary(self) -> frozenset[Predicate]:
        classes = {o for _, _, o in self.match(None, RDF.type, None) if o[0] == "<"}
        return frozenset(
            Predicate(read_term(name), arity) for arity, names in ((1, classes), (2, self._by[1])) for name in names
        )

    @cached_property
    def nodes(self) -> frozenset[str]:
        return frozenset([*self._by[0], *self._by[2]])

    @cached_property
    def _by(self) -> list[dict[str, list[Triple]]]:
        indexes: list[dict[str, list[Triple]]] = [defaultdict(list) for _ in range(3)]
        for position, index in enumerate(indexes):
            for triple in self.triples:
                index[triple[position]].append(triple)
        return indexes

    def match(
        self, subjects: Collection[str] | None, predicate: str | None, objects: Collection[str] | None
    ) -> Iterator[Triple]:
        """As `Store.match`."""
        found: Iterable[Triple] = self.triples if predicate is None else self._by[1].get(predicate, ())
        if not found or (subjects is None and objects is None):
            return iter(found)
        if subjects is not None:
            allowed = None if objects is None else set(objects)
            found = (t for s in subjects for t in self._by[0].get(s, ()) if allowed is None or t[2] in allowed)
        else:
            found = (triple for object in objects or () for triple in self._by[2].get(object, ()))
        return (triple for triple in found if predicate is None or triple[1] == predicate)


def could_match(plan: Plan, facts: Facts) -> bool:
    """Could these facts add to the rows of the plan? In doubt it says yes."""
    return bool(facts) and any(_matches(part, facts) for part in subplans(plan))


def with_facts(plan: Plan, facts: Facts, *, unroll: bool = True) -> tuple[Plan, bool]:
    """A plan that finds on a store what this one finds on that store and the facts, and whether it finds all of it.

    It finds less only where a repeated path may mix the facts' edges with stored ones more often than it is unrolled.
    Without `unroll`, such a path is left as it is. The result may name blank nodes: see `skolemised`.
    """
    if not could_match(plan, facts):
        return plan, True
    inlining = _Inlining(facts, unroll)
    return inlining.plan(plan, {}), inlining.exact


def skolemised(plan: Plan) -> Plan:
    """The plan with an IRI for each blank node that it names, as SPARQL text needs."""
    return with_constants(plan, lambda c: Iri(SKOLEM_PREFIX + quote(c[2:])) if c[0] == "_" else c)


def _matches(plan: Plan, facts: Facts) -> bool:
    if isinstance(plan, Walk):
        return _has_edges(plan.path, facts) or (paths.matches_empty(plan.path) and _unanchored(plan))
    return isinstance(plan, Scan | Members) and any(True for _ in _found(plan, facts))


def _unanchored(walk: Walk) -> bool:
    return isinstance(walk.subject, Variable) and isinstance(walk.object, Variable)


def _has_edges(path: paths.Path, facts: Facts) -> bool:
    return any(any(_edges(step, facts)) for step in paths.steps_in(path))


def _edges(step: Iri | paths.NegatedSet, facts: Facts) -> Iterator[Row]:
    if isinstance(step, Iri):
        return ((s, o) for s, _, o in facts.match(None, step, None))
    return ((s, o) for s, p, o in facts.triples if p not in step.excluded)


def _found(plan: Scan | Members, facts: Facts) -> Iterator[Triple]:
    subjects = None if isinstance(plan.subject, Variable) else (plan.subject,)
    if isinstance(plan, Members):
        return facts.match(subjects, RDF.type, plan.classes)
    predicate = None if isinstance(plan.predicate, Variable) else plan.predicate
    return facts.match(subjects, predicate, None if isinstance(plan.object, Variable) else (plan.object,))


def _values(terms: tuple[Term, ...], rows: Iterable[Row]) -> Values:
    """The bindings under which the terms begin one of the rows."""
    columns = tuple(dict.fromkeys(term for term in terms if isinstance(term, Variable)))
    kept = set()
    for row in rows:
        binding: dict[str, str] = dict(zip(terms, row, strict=False))
        if all((binding[t] if t in columns else t) == cell for t, cell in zip(terms, row, strict=False)):
            kept.add(tuple(binding[column] for column in columns))
    return Values(columns, tuple(sorted(kept)))


class _Inlining:
    def __init__(self, facts: Facts, unroll: bool) -> None:
        self._facts, self._unroll = facts, unroll
        self._done: dict[int, Plan] = {}
        self._numbers = count(1)
        self.exact = True

    def plan(self, plan: Plan, limits: _Limits) -> Plan:
        if limits and _has_empty_walk(plan):
            return self._inlined(plan, {v: limits[v] for v in plan.variables if v in limits})
        if id(plan) not in self._done:
            self._done[id(plan)] = self._inlined(plan, {})
        return self._done[id(plan)]

    def _inlined(self, plan: Plan, limits: _Limits) -> Plan:
        match plan:
            case Scan() | Members() if _matches(plan, self._facts):
                terms = (plan.subject,) if isinstance(plan, Members) else (plan.subject, plan.predicate, plan.object)
                return union([plan, _values(terms, _found(plan, self._facts))], plan.variables)
            case Walk(subject, path, object) if _matches(plan, self._facts):
                return self._walk(subject, path, object, limits)
            case Join(parts) if _has_empty_walk(plan):
                solid = [self.plan(part, {}) for part in parts if not _has_empty_walk(part)]
                limits = {**limits, **_limits(solid)}
                return join([*solid, *(self.plan(part, limits) for part in parts if _has_empty_walk(part))])
        return with_operands(plan, lambda operand: self.plan(operand, limits))

    def _walk(self, start: Term, path: paths.Path, end: Term, limits: _Limits) -> Plan:
        stored = Walk(start, path, end)
        arms: list[Plan] = [stored]
        if paths.matches_empty(path) and _unanchored(stored):
            nodes = self._facts.nodes.intersection(*(limits[v] for v in stored.variables if v in limits))
            arms.append(_values((start, end), ((node, node) for node in nodes)))
        if _has_edges(path, self._facts):
            arms.append(self._steps(start, path, end))
        return union(arms, stored.variables)

    def _steps(self, start: Term, path: paths.Path, end: Term) -> Plan:
        """At least the matches of length one or more, over the store and the facts."""
        variables = Walk(start, path, end).variables
        match path:
            case _ if not _has_edges(path, self._facts):
                return _stored(start, path, end)
            case Iri() | paths.NegatedSet():
                return union([_stored(start, path, end), _values((start, end), _edges(path, self._facts))], variables)
            case paths.Inverse(inner):
                return self._steps(end, inner, start)
            case paths.Alternative(options):
                return union([self._steps(start, option, end) for option in options], variables)
            case paths.ZeroOrOne(inner):
                return self._steps(start, inner, end)
            case paths.Sequence(steps):
                middle = self._fresh()
                first, rest = paths.sequence(steps[: len(steps) // 2]), paths.sequence(steps[len(steps) // 2 :])
                arms = [join([self._steps(start, first, middle), self._steps(middle, rest, end)])]
                arms += [
                    self._steps(start, a, end) for a, b in ((first, rest), (rest, first)) if paths.matches_empty(b)
                ]
                return union(arms, variables)
        return self._repeated(start, path.path, end)

    def _repeated(self, start: Term, step: paths.Path, end: Term) -> Plan:
        """`step+`, as stored edges and runs of the facts' edges by turns.

        A shortest path leaves each node once and enters it once. So it has no more runs than the facts' edges have
        tails, or heads, and to unroll it that often is exact.
        """
        stored = paths.OneOrMore(step)
        variables = Walk(start, stored, end).variables
        edges = self._single_edges(step) if self._unroll else None
        closure = None if edges is None else _closure(edges)
        if edges is None or closure is None:
            self.exact = False
            lengths = (1, 2, 3) if self._unroll else ()
            chains = [self._chain(start, end, [self._either(stored, step)] * length) for length in lengths]
            return union([Walk(start, stored, end), *chains], variables)
        heads = {head for _, head in edges}
        turns = min(len({tail for tail, _ in edges}), len(heads))
        self.exact &= turns <= MOST_PATH_TURNS

        def run(before: Term, after: Term) -> Plan:
            turn, direct = self._fresh(), _values((before, after), closure)
            later = join([Walk(before, stored, turn), _values((turn, after), closure)])
            return union([direct, later], direct.variables)

        def optional(link: _Link) -> _Link:
            return lambda a, b: union(
                [link(a, b), stay := _values((a, b), zip(heads, heads, strict=True))], stay.variables
            )

        links = [run, *[optional(run)] * (min(turns, MOST_PATH_TURNS) - 1), optional(lambda a, b: Walk(a, stored, b))]
        return union([Walk(start, stored, end), self._chain(start, end, links)], variables)

    def _either(self, stored: paths.Path, step: paths.Path) -> _Link:
        return lambda a, b: union([walk := Walk(a, stored, b), self._steps(a, step, b)], walk.variables)

    def _chain(self, start: Term, end: Term, links: Sequence[_Link]) -> Plan:
        chain: Plan = UNIT
        here = start
        for index, link in enumerate(links, 1):
            there = end if index == len(links) else self._fresh()
            chain, here = project(join([chain, link(here, there)]), Walk(start, paths.NO_PATH, there).variables), there
        return chain

    def _single_edges(self, step: paths.Path) -> set[Row] | None:
        """The facts' edges, if the step is never longer than one edge."""
        match step:
            case Iri() | paths.NegatedSet():
                return set(_edges(step, self._facts))
            case paths.Inverse(inner) if (edges := self._single_edges(inner)) is not None:
                return {edge[::-1] for edge in edges}
            case paths.Alternative(options):
                each = [self._single_edges(option) for option in options]
                return None if None in each else set().union(*filter(None, each))
        return None if _has_edges(step, self._facts) else set()

    def _fresh(self) -> Variable:
        return Variable(f"via {next(self._numbers)}")


def _stored(start: Term, path: paths.Path, end: Term) -> Plan:
    """At least the stored matches of length one or more."""
    match path:
        case Iri():
            return Scan(start, path, end)
        case paths.ZeroOrMore(inner):
            return Walk(start, paths.OneOrMore(inner), end)
    return Walk(start, path, end)


def _closure(edges: set[Row]) -> set[Row] | None:
    after = defaultdict(list)
    for tail, head in edges:
        after[tail].append(head)
    pairs, new = set[Row](), edges
    while new:
        pairs |= new
        if len(pairs) > MOST_CLOSURE_PAIRS:
            return None
        new = set[Row]((tail, further) for tail, head in new for further in after.get(head, ())) - pairs
    return pairs


def _has_empty_walk(plan: Plan) -> bool:
    return any(isinstance(p, Walk) and _unanchored(p) and paths.matches_empty(p.path) for p in subplans(plan))


def _limits(parts: Iterable[Plan]) -> _Limits:
    """A part binds its variables to nodes of the store or to its own constants, unless it derives or computes."""
    limits: dict[Variable, frozenset[str]] = {}
    for part in parts:
        if not any(map(_is_open, subplans(part))):
            constants = frozenset(constant for below in subplans(part) for constant in own_constants(below))
            limits |= {variable: constants & limits.get(variable, constants) for variable in part.variables}
    return limits


def _is_open(plan: Plan) -> bool:
    match plan:
        case Derived() | Bind(_, _, Call()) | Scan(_, Variable(), _):
            return True
    return False
