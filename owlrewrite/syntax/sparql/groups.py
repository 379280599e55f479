"""Groups and selects, with the standard's rules on the scope of variables and blank node labels."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from lark import Token

from owlrewrite.errors import InputError
from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.terms import Variable
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.expressions import ExpressionReader
from owlrewrite.syntax.sparql.terms import Node, first_token, kind, last_token
from owlrewrite.syntax.sparql.tree import Edit, Span, in_scope

_MAX_ROWS = 2**63 - 1


def span(node: Node) -> Span:
    return Span(first_token(node).start_pos or 0, last_token(node).end_pos or 0)


class GroupReader(ExpressionReader):
    def __init__(
        self, text: str, source: str, prefixes: Mapping[str, str], base: str | None, given: Collection[Variable]
    ) -> None:
        super().__init__(text, source, prefixes, base)
        self.labels: set[str] = set()
        self.repairs: list[Edit] = []
        self.shields: list[tuple[Span, tuple[Variable, ...], str]] = []
        """Where the variables in scope have to be listed, and the text around them."""
        self.accessors, self.mentions, self.given = [], [], given
        self.has_service = False
        self.in_service = False

    def group(self, node: Node) -> tree.Group:
        elements: list[tree.Element] = []
        bound: set[Variable] = set()
        with self.nested(node):
            for run in _runs(node.children[1:-1]):
                blocks = [part for part in run if kind(part) == "triples"]
                for part in run:
                    if kind(part) != "triples":
                        elements.append(self._element(part, bound))
                    elif part is blocks[0]:
                        elements.append(self._pattern(blocks))
                    else:
                        continue
                    bound.update(in_scope(elements[-1]))
        return tree.Group(tuple(elements), span(node))

    def select(self, clauses: Mapping[str, Node], where: tree.Group, items: list[tree.SelectItem]) -> tree.Select:
        """`items` are for the forms that have no SELECT clause."""
        outer, self.mentions = self.mentions, []
        keys = tuple(map(self._group_key, _children(clauses, "group_by")))
        for key, node in zip(keys, _children(clauses, "group_by"), strict=True):
            if key.variable not in (None, key.expression) and key.variable in in_scope(where):
                raise self._in_use(node)
        marks = _children(clauses, "projection")[1:]
        values = self.trailing_values(clauses)
        available = tuple(dict.fromkeys((*in_scope(where), *(values.columns if values else ()))))
        listed = self._listed([mark for mark in marks if kind(mark) in ("VAR", "alias")])
        star = next((mark for mark in marks if kind(mark) == "STAR"), None)
        slice_ = _children(clauses, "slice")
        counts = {word.type: self._count(count) for word, count in zip(slice_[::2], slice_[1::2], strict=True)}
        select = tree.Select(
            items=tuple(map(tree.SelectItem, available) if star else items or listed),
            where=where,
            distinct=any(kind(mark) == "DISTINCT" for mark in marks),
            reduced=any(kind(mark) == "REDUCED" for mark in marks),
            group_by=keys,
            having=tuple(self.expression(node, True) for node in _children(clauses, "having")),
            order_by=tuple(map(self._order_key, _children(clauses, "order_by"))),
            limit=counts.get("LIMIT"),
            offset=counts.get("OFFSET", 0),
            values=values,
            paged="OFFSET" in counts,
            mentions=tuple(self.mentions),
        )
        self.mentions = outer
        taken = {key.variable for key in keys} if select.grouped else set(available)
        for item, node in listed.items():
            if item.expression is not None and item.variable in taken:
                raise self._in_use(node)
        if select.grouped:
            self._check_grouping(select, listed, star)
        if star:
            self.shield(span(star), available, " {} ")
        if any(aggregate.distinct and not aggregate.arguments for aggregate in select.aggregates):
            self.shield(Span(where.span.start, where.span.start), in_scope(where), "{{ SELECT {} WHERE ")
            self.shield(Span(where.span.end, where.span.end), (), " }}")
        return select

    def shield(self, place: Span, variables: tuple[Variable, ...], text: str) -> None:
        if not self.in_service:
            self.shields.append((place, variables, text))

    def trailing_values(self, clauses: Mapping[str, Node]) -> tree.Values | None:
        node = clauses.get("values") or clauses.get("column")
        return self._values(node) if node else None

    def _pattern(self, blocks: list[Node]) -> tree.Pattern:
        labels: dict[str, Token] = {}
        triples = tuple(triple for block in blocks for triple in self.triples(block, labels))
        for label, token in labels.items():
            if label in self.labels:
                raise self.error(f"{label} is used in another basic graph pattern too; make it a variable", token)
        self.labels.update(labels)
        return tree.Pattern(triples, first_token(blocks[0]).line or 1, tuple(map(span, blocks)))

    def _element(self, node: Node, bound: set[Variable]) -> tree.Element:
        parts = node.children
        match kind(node):
            case "group":
                return self.group(node)
            case "union":
                return tree.Union(tuple(map(self.group, parts)))
            case "optional":
                return tree.Optional(self.group(parts[0]))
            case "minus":
                return tree.Minus(self.group(parts[0]))
            case "graph":
                return tree.Graph(self.variable_or_iri(parts[0]), self.group(parts[1]))
            case "service":
                outer, self.in_service, self.has_service = self.in_service, True, True
                service = tree.Service(self.variable_or_iri(parts[-2]), self.group(parts[-1]), len(parts) == 3)
                self.in_service = outer
                return service
            case "filter":
                return tree.Filter(self.expression(parts[0]))
            case "bind":
                expression, name = parts[0].children
                if (variable := self.variable(name)) in bound:
                    raise self.error(f"{variable} is already bound in this group; give BIND a new variable", name)
                return tree.Bind(self.expression(expression), variable)
            case "select":
                clauses = {kind(part): part for part in parts}
                return self.select(clauses, self.group(clauses["group"]), [])
        return self._values(node)

    def _values(self, node: Node) -> tree.Values:
        header, *body = node.children
        names = [header] if isinstance(header, Token) else header.children
        rows = [[value] for value in body] if isinstance(header, Token) else [row.children[1:] for row in body]
        columns = tuple(map(self.variable, names))
        if len(set(columns)) < len(columns):
            raise self.error("VALUES names a variable twice", header)
        for row, place in zip(rows, body, strict=True):
            if len(row) != len(columns):
                raise self.error(f"this row of VALUES has {len(row)} values for {len(columns)} variables", place)
        constants = (tuple(None if kind(value) == "UNDEF" else self.constant(value) for value in row) for row in rows)
        return tree.Values(columns, tuple(constants))

    def _in_use(self, alias: Node) -> InputError:
        return self.error(f"{last_token(alias)} is already in use; give AS a new variable", last_token(alias))

    def _listed(self, nodes: list[Node]) -> dict[tree.SelectItem, Node]:
        """The items of a SELECT clause, each with its place. A variable that is repeated counts once."""
        items: dict[tree.SelectItem, Node] = {}
        selected: set[Variable] = set()
        for node in nodes:
            variable = self.variable(last_token(node))
            if not isinstance(node, Token):
                if variable in selected:
                    raise self._in_use(node)
                items[tree.SelectItem(variable, self.expression(node.children[0], True))] = node
            elif variable in selected:
                self.repairs.append(Edit(span(node), " "))
            else:
                items[tree.SelectItem(variable)] = node
                self.mentions.append(tree.Mention(span(node), variable, f"({{}} AS {variable})"))
            selected.add(variable)
        return items

    def _check_grouping(self, select: tree.Select, items: Mapping[tree.SelectItem, Node], star: Token | None) -> None:
        if star:
            raise self.error("SELECT * cannot go with GROUP BY or an aggregate; list the variables", star)
        known = {key.variable for key in select.group_by} | set(select.values.columns if select.values else ())
        for item, node in items.items():
            for variable in _outside_aggregates(item.expression or item.variable):
                if variable not in known and variable not in self.given:
                    raise self.error(f"{variable} is neither in GROUP BY nor inside an aggregate", node)
            known.add(item.variable)

    def _group_key(self, node: Node) -> tree.GroupKey:
        if kind(node) == "alias":
            return tree.GroupKey(self.expression(node.children[0]), self.variable(node.children[1]))
        expression = self.expression(node)
        return tree.GroupKey(expression, expression if isinstance(expression, Variable) else None)

    def _order_key(self, node: Node) -> tree.OrderKey:
        if kind(node) == "directed":
            return tree.OrderKey(self.expression(node.children[1], True), node.children[0].type == "DESC")
        return tree.OrderKey(self.expression(node, True))

    def _count(self, token: Token) -> int:
        if not token.isdigit() or len(token) > 40 or int(token) > _MAX_ROWS:
            raise self.error(f"expected a whole number, of at most {_MAX_ROWS}", token)
        return int(token)


def _children(clauses: Mapping[str, Node], name: str) -> list[Node]:
    return list(clauses[name].children) if name in clauses else []


def _runs(parts: Iterable[Node]) -> Iterator[list[Node]]:
    """Each stretch of triples and filters, and each other element by itself."""
    run: list[Node] = []
    for part in parts:
        if kind(part) in ("triples", "filter"):
            run.append(part)
        else:
            yield from (run, [part])
            run = []
    yield run


def _outside_aggregates(expression: Expression) -> Iterator[Variable]:
    """A vendor's function may be an aggregate, so its arguments are let pass."""
    if isinstance(expression, Variable):
        yield expression
    elif type(expression) is Call and not tree.is_vendor_function(expression):
        for argument in expression.arguments:
            yield from _outside_aggregates(argument)
