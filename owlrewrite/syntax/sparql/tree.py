"""The syntax tree of a query. All IRIs in it are absolute, and `$x` is `?x`.

Expressions are those of `logic.expressions`, with two more kinds of `Call`: `Aggregate` and `Exists`. `NOT EXISTS` and
`NOT IN` are `!` around `EXISTS` and `IN`, and `URI` and `isURI` are `IRI` and `ISIRI`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.paths import Path
from owlrewrite.logic.terms import Constant, Iri, Term, Variable
from owlrewrite.logic.vocabulary import XSD

Form: TypeAlias = OneOf["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]
TriplePattern: TypeAlias = tuple[Term, Variable | Path, Term]


class Span(NamedTuple):
    """A stretch of the query's text."""

    start: int
    end: int


NOWHERE = Span(0, 0)


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    """A basic graph pattern: triples with nothing but filters between them. It is equal to itself alone.

    The query's blank nodes, `[ ]` and collections are `Blank` terms here. Paths are as they were written.
    """

    triples: tuple[TriplePattern, ...]
    line: int = 1
    spans: tuple[Span, ...] = field(default=(), repr=False)
    graph: Iri | Variable | None = None
    """The name in the innermost GRAPH around it."""
    visible: frozenset[Variable] = frozenset()
    """Its variables that the rest of the query uses. The others may match individuals that have no name."""
    counted: bool = True
    """False if the query cannot tell how often a solution comes."""
    positive: bool = True
    """False if a missing solution could make a false or different row appear."""
    in_exists: bool = False

    @property
    def variables(self) -> tuple[Variable, ...]:
        """In order of appearance."""
        return tuple(dict.fromkeys(t for triple in self.triples for t in triple if isinstance(t, Variable)))


@dataclass(frozen=True, slots=True)
class Group:
    """`{ … }`. The elements are in the order of the text; a `Filter` applies to the whole group wherever it stands."""

    elements: tuple[Element, ...]
    span: Span = field(default=NOWHERE, repr=False, compare=False)


@dataclass(frozen=True, slots=True)
class Union:
    arms: tuple[Group, ...]


@dataclass(frozen=True, slots=True)
class Optional:
    group: Group


@dataclass(frozen=True, slots=True)
class Minus:
    group: Group


@dataclass(frozen=True, slots=True)
class Graph:
    name: Iri | Variable
    group: Group


@dataclass(frozen=True, slots=True)
class Service:
    """The patterns in `group` are the other endpoint's business: they are not among `Query.patterns`."""

    endpoint: Iri | Variable
    group: Group
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Filter:
    condition: Expression


@dataclass(frozen=True, slots=True)
class Bind:
    expression: Expression
    variable: Variable


@dataclass(frozen=True, slots=True)
class Values:
    """`None` is UNDEF."""

    columns: tuple[Variable, ...]
    rows: tuple[tuple[Constant | None, ...], ...]


@dataclass(frozen=True, slots=True)
class Aggregate(Call):
    """COUNT (with no argument for `*`), SUM, MIN, MAX, AVG, SAMPLE, GROUP_CONCAT, or an `Iri` called with DISTINCT."""

    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True, slots=True)
class Exists(Call):
    """Its `function` is `EXISTS`, and it has no arguments."""

    group: Group


@dataclass(frozen=True, slots=True)
class SelectItem:
    """`?variable`, or `(expression AS ?variable)`."""

    variable: Variable
    expression: Expression | None = None


@dataclass(frozen=True, slots=True)
class GroupKey:
    """`variable` is the name after AS, or the expression itself if that is a variable."""

    expression: Expression
    variable: Variable | None = None


@dataclass(frozen=True, slots=True)
class OrderKey:
    expression: Expression
    descending: bool = False


class Mention(NamedTuple):
    """A use of a variable. `template` is the text for the span, with `{}` for an expression in the variable's place."""

    span: Span
    variable: Variable
    template: str


@dataclass(frozen=True, slots=True)
class Select:
    """A subquery, which is the only element of its group, or the body of a query of any form. `*` is expanded."""

    items: tuple[SelectItem, ...]
    where: Group
    distinct: bool = False
    reduced: bool = False
    group_by: tuple[GroupKey, ...] = ()
    having: tuple[Expression, ...] = ()
    order_by: tuple[OrderKey, ...] = ()
    limit: int | None = None
    offset: int = 0
    values: Values | None = None
    """The VALUES clause at the end."""
    paged: bool = False
    """It has an OFFSET, be it 0."""
    mentions: tuple[Mention, ...] = field(default=(), repr=False, compare=False)
    """The variables of SELECT, HAVING and ORDER BY that stand outside aggregates."""

    @property
    def columns(self) -> tuple[Variable, ...]:
        return tuple(item.variable for item in self.items)

    @property
    def expressions(self) -> tuple[Expression, ...]:
        """Those that are evaluated after grouping: of SELECT, HAVING and ORDER BY."""
        computed = (item.expression for item in self.items if item.expression is not None)
        return (*computed, *self.having, *(key.expression for key in self.order_by))

    @property
    def aggregates(self) -> tuple[Aggregate, ...]:
        return tuple(part for e in self.expressions for part in subexpressions(e) if isinstance(part, Aggregate))

    @property
    def grouped(self) -> bool:
        return bool(self.group_by or self.aggregates)

    @property
    def sliced(self) -> bool:
        return self.limit is not None or self.offset > 0


Element: TypeAlias = Pattern | Group | Union | Optional | Minus | Graph | Service | Filter | Bind | Values | Select


class Edit(NamedTuple):
    """Text to write in place of a span."""

    span: Span
    text: str


class Accessor(NamedTuple):
    """`STR(?x)` or `DATATYPE(?x)`. The span ends before the closing bracket."""

    span: Span
    function: str
    variable: Variable


@dataclass(frozen=True, slots=True)
class Layout:
    """What `splice` has to know about the text."""

    source: str
    declared: frozenset[str]
    undeclared: Mapping[str, str]
    """The prefixes that the text uses without declaring them."""
    given_base: str | None
    variables: frozenset[Variable]
    dataset: tuple[Span, ...]
    dataset_start: int
    """A place where FROM may be written."""
    repairs: tuple[Edit, ...]
    """Always made: they remove what some engines refuse."""
    shields: tuple[Edit, ...]
    """Made when patterns are replaced: they keep new variables from `*`, and make CONSTRUCT WHERE long."""
    accessors: tuple[Accessor, ...]


@dataclass(frozen=True, eq=False)
class Query:
    text: str = field(repr=False)
    form: Form
    select: Select
    """The body. Its items are the variables of CONSTRUCT's template or of DESCRIBE's list; ASK has none."""
    patterns: tuple[Pattern, ...] = field(repr=False)
    """Every basic graph pattern outside SERVICE, in the order of the text."""
    template: tuple[tuple[Term, Term, Term], ...]
    described: tuple[Iri | Variable, ...]
    default_graphs: tuple[Iri, ...]
    named_graphs: tuple[Iri, ...]
    has_service: bool
    prefixes: Mapping[str, str] = field(repr=False)
    """All that are in force: the standard ones, the given ones and the query's own."""
    base: str | None
    fresh_prefix: str
    """No variable of the query has a name that starts with this."""
    layout: Layout = field(repr=False)

    @cached_property
    def columns(self) -> tuple[Variable, ...]:
        return self.select.columns

    @cached_property
    def has_graph(self) -> bool:
        """Does it say GRAPH? A group under GRAPH need not hold a pattern."""
        return any(isinstance(element, Graph) for element in elements_in(self.select))

    @cached_property
    def simple(self) -> Pattern | None:
        """The one pattern of an ASK, or a SELECT of variables that it binds, with no other clause than DISTINCT."""
        body = self.select
        if self.form not in ("SELECT", "ASK") or self.default_graphs or self.named_graphs:
            return None
        if body.expressions or body.group_by or body.sliced or body.values:
            return None
        match body.where.elements:
            case (Pattern() as pattern,) if set(self.columns) <= set(pattern.variables):
                return pattern
        return None


def is_vendor_function(call: Call) -> bool:
    """Is it named by an IRI, and no cast?"""
    return isinstance(call.function, Iri) and call.function not in XSD


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """The expression and all its parts. The group of an `Exists` is not entered."""
    pending = [expression]
    while pending:
        yield (current := pending.pop())
        if isinstance(current, Call):
            pending.extend(reversed(current.arguments))


def elements_in(root: Element) -> Iterator[Element]:
    """The element and all those in it, under EXISTS and SERVICE too."""
    pending = [root]
    while pending:
        yield (current := pending.pop())
        match current:
            case Group(parts) | Union(parts):
                pending += parts
            case Optional(group) | Minus(group) | Graph(_, group) | Service(_, group) | Select(where=group):
                pending.append(group)
        pending += (part.group for part in _own_calls(current) if isinstance(part, Exists))


def calls_in(root: Element) -> Iterator[Call]:
    return (part for element in elements_in(root) for part in _own_calls(element))


def _own_calls(element: Element) -> Iterator[Call]:
    expressions: tuple[Expression, ...] = ()
    match element:
        case Filter(expression) | Bind(expression):
            expressions = (expression,)
        case Select():
            expressions = (*element.expressions, *(key.expression for key in element.group_by))
    return (part for expression in expressions for part in subexpressions(expression) if isinstance(part, Call))


def in_scope(element: Element) -> tuple[Variable, ...]:
    """The variables that the element may bind (SPARQL 1.1, section 18.2.1), in order of appearance."""
    return tuple(dict.fromkeys(_bound(element)))


def _bound(element: Element) -> Iterable[Variable]:
    match element:
        case Pattern():
            return element.variables
        case Group(parts) | Union(parts):
            return [variable for part in parts for variable in _bound(part)]
        case Graph(Variable() as name, group):
            return (name, *_bound(group))
        case Optional(group) | Graph(_, group) | Service(_, group):
            return _bound(group)
        case Bind(_, variable):
            return (variable,)
        case Values() | Select():
            return element.columns
    return ()
