"""Property paths as joins, unions and linear definitions, so that one mechanism runs all recursion.

A walk is followed from its known end: a constant, or the nodes that a neighbour in its join allows. Only with neither
is a whole closure computed.
"""

from collections.abc import Sequence as Several
from itertools import count

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import call
from owlrewrite.logic.paths import Alternative, Inverse, NegatedSet, OneOrMore, Path, Sequence, ZeroOrMore, ZeroOrOne
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import Plan
from owlrewrite.plan.transform import rebuilt


def without_walks(plan: Plan) -> Plan:
    """The plan with joins, unions and recursive definitions in place of its walks."""
    if not any(isinstance(part, algebra.Walk) for part in algebra.subplans(plan)):
        return plan
    walker = _Walker()
    flat = walker.visit(plan)
    given, part = (flat.definitions, flat.part) if isinstance(flat, algebra.Fixpoint) else ((), flat)
    return algebra.Fixpoint((*walker.definitions, *given), part) if walker.definitions else flat


class _Walker:
    def __init__(self) -> None:
        self.definitions: list[algebra.Definition] = []
        self._numbers = count()
        self._done: dict[int, Plan] = {}

    def visit(self, plan: Plan, neighbours: Several[Plan] = ()) -> Plan:
        if isinstance(plan, algebra.Walk):
            return self._walk(plan, neighbours)
        if id(plan) not in self._done:
            parts = algebra.operands(plan)
            self._done[id(plan)] = rebuilt(
                plan, [self.visit(p, parts if isinstance(plan, algebra.Join) else ()) for p in parts]
            )
        return self._done[id(plan)]

    def _walk(self, walk: algebra.Walk, neighbours: Several[Plan]) -> Plan:
        ends = [(walk.subject, walk.path, walk.object), (walk.object, paths.inverse(walk.path), walk.subject)]
        for start, path, end in ends:
            if not isinstance(start, Variable):
                return self._ending(*self._follow(algebra.UNIT, (), start, path), end, walk)
        seeds = [(part, *way) for part in neighbours for way in ends if _binds_node(part, way[0])]
        if seeds:
            seed, start, path, end = max(seeds, key=lambda option: _has_constant(option[0]))
            assert isinstance(start, Variable)
            return self._ending(*self._follow(algebra.project(seed, [start]), (start,), start, path), end, walk)
        start, reached = ends[0][0], self._fresh()
        assert isinstance(start, Variable)
        pairs = self._moves(start, walk.path, reached)
        if paths.matches_empty(walk.path):
            other, predicate = self._fresh(), self._fresh()
            everything = algebra.union(
                [algebra.Scan(start, predicate, other), algebra.Scan(other, predicate, start)], [start]
            )
            pairs = algebra.union([pairs, algebra.bind(everything, reached, start)], [start, reached])
        return self._ending(pairs, reached, walk.object, walk)

    def _ending(self, plan: Plan, reached: Term, end: Term, walk: algebra.Walk) -> Plan:
        if isinstance(end, Variable) and end not in plan.variables:
            return algebra.project(algebra.bind(plan, end, reached), walk.variables)
        return algebra.project(algebra.where(plan, call("SAMETERM", reached, end)), walk.variables)

    def _follow(self, plan: Plan, kept: tuple[Variable, ...], at: Term, path: Path) -> tuple[Plan, Term]:
        """The rows of the plan, cut down to `kept`, with the nodes that the path leads to from `at`."""
        if isinstance(path, Sequence):
            for step in path.steps:
                plan, at = self._follow(plan, kept, at, step)
            return plan, at
        reached, last = self._fresh(), self._fresh()
        columns = (*kept, reached)
        if isinstance(path, Alternative) and any(map(_repeats, path.options)):
            plan = self._named(plan)
            ways = [self._follow(plan, kept, at, option) for option in path.options]
            return algebra.union([algebra.bind(way, reached, end) for way, end in ways], columns), reached
        stays = paths.matches_empty(path)
        if stays:
            plan = self._named(plan)  # it is needed twice, and so at each further step
        repeated = path.path if isinstance(path, OneOrMore | ZeroOrMore) else None
        arms = [algebra.bind(plan, reached, at)] if stays else []
        if not isinstance(path, ZeroOrMore):
            arms.append(algebra.join([plan, self._moves(at, repeated or path, reached)]))
        if repeated is None:
            return algebra.union(arms, columns), reached
        relation = self._relation(len(columns))
        arms.append(algebra.join([algebra.Derived(relation, (*kept, last)), self._moves(last, repeated, reached)]))
        self.definitions.append(algebra.Definition(relation, columns, algebra.union(arms, columns)))
        return algebra.Derived(relation, columns), reached

    def _moves(self, start: Term, path: Path, end: Term) -> Plan:
        """The ends of all matches that take a step, and of no pair that fails to match."""
        ends = [term for term in (start, end) if isinstance(term, Variable)]
        match path:
            case Iri():
                return algebra.Scan(start, path, end)
            case NegatedSet(excluded):
                predicate = self._fresh()
                return algebra.project(
                    algebra.where(algebra.Scan(start, predicate, end), call("!", call("IN", predicate, *excluded))),
                    ends,
                )
            case Inverse(inner):
                return self._moves(end, inner, start)
            case ZeroOrOne(inner):
                return self._moves(start, inner, end)
            case Alternative(options):
                return algebra.union([self._moves(start, option, end) for option in options], ends)
            case OneOrMore(inner) | ZeroOrMore(inner):
                relation, first, middle, last = self._relation(2), self._fresh(), self._fresh(), self._fresh()
                longer = algebra.join([algebra.Derived(relation, (first, middle)), self._moves(middle, inner, last)])
                closure = algebra.union([self._moves(first, inner, last), longer], (first, last))
                self.definitions.append(algebra.Definition(relation, (first, last), closure))
                return algebra.Derived(relation, (start, end))
        return algebra.union(self._sequences(start, path.steps, end), ends)

    def _sequences(self, start: Term, steps: tuple[Path, ...], end: Term) -> list[Plan]:
        """One plan for each step that can be the first to move."""
        kept, arms = (start,) if isinstance(start, Variable) else (), []
        for index, step in enumerate(steps):
            middle = self._fresh()
            moved = self._moves(start, step, middle)
            plan, reached = self._follow(moved, kept, middle, Sequence(steps[index + 1 :]))
            arms.append(self._ending(plan, reached, end, algebra.Walk(start, step, end)))
            if not paths.matches_empty(step):
                break
        return arms

    def _named(self, plan: Plan) -> Plan:
        if plan is algebra.UNIT or isinstance(plan, algebra.Derived | algebra.Scan):
            return plan
        columns = tuple(sorted(plan.variables))
        self.definitions.append(algebra.Definition(self._relation(len(columns)), columns, plan))
        return algebra.Derived(self.definitions[-1].predicate, columns)

    def _fresh(self) -> Variable:
        return Variable(f"walk {next(self._numbers)}")

    def _relation(self, arity: int) -> Predicate:
        return Predicate(f"walk {next(self._numbers)}", arity)


def _repeats(path: Path) -> bool:
    steps = path.steps if isinstance(path, Sequence) else (path,)
    return any(isinstance(step, OneOrMore | ZeroOrMore) for step in steps)


def _binds_node(plan: Plan, variable: Term) -> bool:
    """Does it bind the variable to subjects and objects of the graph only, as a path of length zero would?"""
    return variable in plan.variables and all(
        isinstance(part, algebra.Members | algebra.Join | algebra.Union | algebra.Project)
        or (isinstance(part, algebra.Scan) and part.predicate != variable)
        for part in algebra.subplans(plan)
    )


def _has_constant(plan: Plan) -> bool:
    scans = [part for part in algebra.subplans(plan) if isinstance(part, algebra.Scan)]
    return any(not isinstance(term, Variable) for scan in scans for term in (scan.subject, scan.object))
