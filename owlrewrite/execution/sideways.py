"""Solves the patterns of a query in turn, each only for the values that the parts before it leave possible.

So `?x a :Rare OPTIONAL { ?x ?p ?o }` does not read the whole store.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import TypeAlias

from owlrewrite.execution.final_evaluation import Solved
from owlrewrite.logic.expressions import Expression
from owlrewrite.logic.terms import Variable
from owlrewrite.syntax.sparql import tree

Candidates: TypeAlias = Mapping[Variable, Set[str]]
"""A solution that gives one of these variables another value cannot change the result."""

MOST_CANDIDATES = 1_000
"""More values than this are not passed on to the next pattern."""


class Sideways:
    """Walks a query, and has each pattern solved for the candidates that reach it."""

    def __init__(self, solve: Callable[[tree.Pattern, Candidates], Solved]) -> None:
        self._solve = solve
        self.solved: dict[tree.Pattern, Solved] = {}

    def visit(self, element: tree.Element, outer: Candidates) -> Candidates:
        """Solves the patterns in the element. Returns the values of variables that all its solutions bind."""
        match element:
            case tree.Pattern():
                columns, rows = self.solved[element] = self._solve(element, outer)
                return _candidates(columns, [row for own in rows.values() for row in own])
            case tree.Values(columns, given):
                return _candidates(columns, given)
            case tree.Group(elements):
                return self._group(elements, outer)
            case tree.Graph(_, group):
                return self.visit(group, outer)
            case tree.Union(arms):
                each = [self.visit(arm, outer) for arm in arms]
                return {v: set().union(*(one[v] for one in each)) for v in each[0] if all(v in one for one in each)}
            case tree.Select():
                last = element.values and not element.grouped and self.visit(element.values, {})
                self.visit(element.where, last or {})
                self._expressions((*element.expressions, *(key.expression for key in element.group_by)), {})
        return {}

    def _group(self, elements: Sequence[tree.Element], outer: Candidates) -> Candidates:
        """What is outside may narrow the required parts. It may not narrow an OPTIONAL, MINUS or EXISTS, since a row
        that these lose makes other rows appear. Those are narrowed by the rows that they are applied to."""
        given = _both(outer, *(self.visit(e, {}) for e in elements if isinstance(e, tree.Values)))
        own: Candidates = {}
        for element in elements:
            match element:
                case tree.Optional(group) | tree.Minus(group):
                    self.visit(group, own)
                case tree.Bind(expression):
                    self._expressions([expression], own)
                case _:
                    own = _both(own, self.visit(element, _both(given, own)))
        self._expressions([element.condition for element in elements if isinstance(element, tree.Filter)], own)
        return own

    def _expressions(self, expressions: Iterable[Expression], outer: Candidates) -> None:
        for part in (part for expression in expressions for part in tree.subexpressions(expression)):
            if isinstance(part, tree.Exists):
                self.visit(part.group, outer)


def listed_candidates(query: tree.Query) -> dict[tree.Pattern, Candidates]:
    """What the query's VALUES alone leave possible for each pattern."""
    listed = {}

    def note(pattern: tree.Pattern, candidates: Candidates) -> Solved:
        listed[pattern] = candidates
        return Solved((), {})

    Sideways(note).visit(query.select, {})
    return listed


def _candidates(columns: Sequence[Variable], rows: Sequence[Sequence[str | None]]) -> Candidates:
    """Only IRIs are passed on: no store can be asked for a blank node, and stores differ on equal literals."""
    found = {}
    for index, column in enumerate(columns):
        cells = {row[index] for row in rows}
        if len(cells) <= MOST_CANDIDATES and len(iris := {c for c in cells if c and c[0] == "<"}) == len(cells):
            found[column] = iris
    return found


def _both(*all_of: Candidates) -> Candidates:
    common: dict[Variable, Set[str]] = {}
    for candidates in all_of:
        common |= {variable: values & common.get(variable, values) for variable, values in candidates.items()}
    return common
