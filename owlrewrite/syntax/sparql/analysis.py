"""What the rest of a query asks of each basic graph pattern: which variables, how exact a count, which polarity."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.tree import Aggregate, Element, Exists, Pattern, Select, in_scope, subexpressions

_VOLATILE = ("RAND", "UUID", "STRUUID", "BNODE")
_BLIND_TO_DUPLICATES = ("MIN", "MAX", "SAMPLE")


class _Place(NamedTuple):
    graph: Iri | Variable | None
    counted: bool
    positive: bool
    in_exists: bool


def annotate(select: Select, counted: bool) -> tuple[Pattern, ...]:
    """Completes the patterns of a tree that is still being built, and returns them in the order of the text.

    `counted` says whether the form of the query shows how often a row of `select` comes.
    """
    found: list[Pattern] = []
    _Scope(found).select(select, _Place(None, counted, True, False))
    return tuple(sorted(found, key=lambda pattern: pattern.spans))


class _Scope:
    """The variables of one SELECT. A subquery shares only those that it projects."""

    def __init__(self, found: list[Pattern]) -> None:
        self.found = found
        self.uses: Counter[Variable] = Counter()
        self.patterns: list[tuple[Pattern, _Place]] = []

    def select(self, select: Select, outer: _Place) -> None:
        expressions = (*select.expressions, *(key.expression for key in select.group_by))
        self.uses.update((*select.columns, *(select.values.columns if select.values else ())))
        if any(aggregate.distinct and not aggregate.arguments for aggregate in select.aggregates):
            self.uses.update(in_scope(select.where))
        place = outer._replace(
            counted=_counts(select, outer.counted) or _volatile(expressions),
            positive=outer.positive and not (select.sliced or select.aggregates or _may_aggregate(select)),
        )
        self._element(select.where, place)
        for expression in expressions:
            self._expression(expression, place._replace(positive=False))
        for pattern, at in self.patterns:
            visible = frozenset(variable for variable in pattern.variables if self.uses[variable] > 1)
            for name, value in (("visible", visible), *at._asdict().items()):
                object.__setattr__(pattern, name, value)
            self.found.append(pattern)

    def _element(self, element: Element, place: _Place) -> None:
        match element:
            case Pattern():
                self.uses.update(element.variables)
                self.patterns.append((element, place))
            case tree.Group(parts) | tree.Union(parts):
                if not place.counted and _volatile(_evaluated_per_row(parts)):
                    place = place._replace(counted=True)
                for part in parts:
                    self._element(part, place)
            case tree.Optional(group):
                self._element(group, place._replace(positive=False))
            case tree.Minus(group):
                self._element(group, place._replace(positive=False, counted=False))
            case tree.Graph(name, group):
                self._expression(name, place)
                self._element(group, place._replace(graph=name))
            case tree.Service(endpoint, group):
                self._expression(endpoint, place)
                remote = _Scope([])
                remote._element(group, place)
                self.uses.update(remote.uses)
            case tree.Filter(condition):
                self._expression(condition, place)
            case tree.Bind(expression, variable):
                self.uses[variable] += 1
                self._expression(expression, place._replace(positive=False))
            case tree.Values(columns):
                self.uses.update(columns)
            case Select():
                self.uses.update(element.columns)
                _Scope(self.found).select(element, place)

    def _expression(self, expression: Expression, place: _Place) -> None:
        if isinstance(expression, Variable):
            self.uses[expression] += 1
        elif isinstance(expression, Exists):
            self._element(expression.group, place._replace(counted=False, in_exists=True))
        elif isinstance(expression, Call):
            inner = place if expression.function in ("&&", "||") else place._replace(positive=False)
            for argument in expression.arguments:
                self._expression(argument, inner)


def _counts(select: Select, counted: bool) -> bool:
    """Does it matter how often a solution of WHERE comes, given whether that matters for a row of the select?"""
    if select.grouped:
        return any(map(_sees_duplicates, select.aggregates))
    return not select.distinct and (counted or select.sliced)


def _sees_duplicates(aggregate: Aggregate) -> bool:
    return not aggregate.distinct and aggregate.function not in _BLIND_TO_DUPLICATES


def _may_aggregate(select: Select) -> bool:
    parts = (part for expression in select.expressions for part in subexpressions(expression))
    return any(isinstance(part, Call) and tree.is_vendor_function(part) for part in parts)


def _volatile(expressions: Iterable[Expression]) -> bool:
    """Could two equal rows give different values? Nothing is known of a vendor's function, so it could."""
    for part in (part for expression in expressions for part in subexpressions(expression)):
        if isinstance(part, Call) and (part.function in _VOLATILE or tree.is_vendor_function(part)):
            return True
        if isinstance(part, Exists) and _volatile(_evaluated_per_row([part.group])):
            return True
    return False


def _evaluated_per_row(elements: Iterable[Element]) -> Iterator[Expression]:
    """The expressions that see the rows of a group: its own, and the filters of its OPTIONALs."""
    for element in elements:
        match element:
            case tree.Filter(expression) | tree.Bind(expression):
                yield expression
            case tree.Optional(group) | (tree.Group() as group):
                yield from _evaluated_per_row(group.elements)
