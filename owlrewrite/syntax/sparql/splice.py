"""Writes a query again with some of its parts replaced. All other text is the user's, untouched."""

from collections.abc import Iterable, Iterator, Mapping

from owlrewrite.logic.expressions import Expression
from owlrewrite.logic.terms import Blank, Constant, Iri, Literal, Variable
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.parser import NO_PREFIXES, parse_query
from owlrewrite.syntax.sparql.tree import Edit, Pattern, Query, Span

IS_BLANK_NODE = Iri("urn:owlrewrite:isBlankNode")
"""SPARQL cannot name a blank node. A pattern with this property binds its subject to the one that its object spells."""


def splice(
    query: Query,
    replacements: Mapping[Pattern, str],
    *,
    prefixes: Mapping[str, str] = NO_PREFIXES,
    keep_dataset: bool = True,
    other_edits: Iterable[Edit] = (),
) -> str:
    """A query that stands by itself, with each of these patterns replaced by the text of a group, `{ … }`.

    The groups may use `prefixes`, which must agree with `query.prefixes`, and variables whose names start with
    `query.fresh_prefix`, which never show. SPARQL cannot list no variables: a `*` that stands for none becomes one
    variable that is never bound, named `fresh_prefix` itself.
    """
    layout = query.layout
    edits = [*other_edits, *layout.repairs, *(layout.shields if replacements else ())]
    for pattern, group in replacements.items():
        edits += [
            Edit(_with_margins(pattern.spans[0], query.text, group), group),
            *(Edit(span, " ") for span in pattern.spans[1:]),
        ]
    if not keep_dataset:
        edits += [Edit(span, " ") for span in layout.dataset]
    added = {name: iri for name, iri in prefixes.items() if name not in layout.declared}
    lines = [f"BASE {Iri(layout.given_base)}\n"] if layout.given_base else []
    lines += [f"PREFIX {name}: {Iri(iri)}\n" for name, iri in {**added, **layout.undeclared}.items()]
    return "".join(lines) + _edited(query.text, edits)


def _with_margins(span: Span, text: str, group: str) -> Span:
    """A replacement that brings its own line breaks takes the place of the spaces around the pattern too."""
    start, end = span
    while group.startswith("\n") and text[start - 1 : start] == " ":
        start -= 1
    while group.rstrip(" ").endswith("\n") and text[end : end + 1] == " ":
        end += 1
    return Span(start, end)


def with_dataset(query: Query, default_graphs: Iterable[Iri], named_graphs: Iterable[Iri]) -> Query:
    """The query with these in place of its own FROM and FROM NAMED."""
    clauses = [*(f" FROM {graph} " for graph in default_graphs), *(f" FROM NAMED {graph} " for graph in named_graphs)]
    start = query.layout.dataset_start
    edits = [Edit(Span(start, start), "".join(clauses)), *(Edit(span, " ") for span in query.layout.dataset)]
    return _reread(query, edits)


def with_values(query: Query, bindings: Mapping[Variable, Constant]) -> Query:
    """The query with these variables bound beforehand, in every group that uses them, as rdflib's `initBindings`."""
    used = {variable: value for variable, value in bindings.items() if variable in query.layout.variables}
    if not used:
        return query
    if query.select.where.span == tree.NOWHERE:
        start = query.layout.dataset_start
        return _reread(query, [Edit(Span(start, start), f" WHERE {{{_values(used, used)}}} ")])
    # CONSTRUCT WHERE takes triples alone, so it gets its template.
    template = [edit for edit in query.layout.shields if edit.span.end <= query.layout.dataset_start]
    return _reread(query, [*(template if query.form == "CONSTRUCT" else ()), *_bind_select(query.select, used)])


def _bind_select(select: tree.Select, bindings: Mapping[Variable, Constant]) -> Iterator[Edit]:
    expressions = (*select.columns, *select.expressions, *(key.expression for key in select.group_by))
    assigned = {item.variable for item in select.items if item.expression is not None}
    free = {variable: value for variable, value in bindings.items() if variable not in assigned}
    yield from _bind_group(select.where, free, (*expressions, *(select.values.columns if select.values else ())))
    keys = {key.variable for key in select.group_by}
    for span, variable, template in select.mentions if select.grouped else ():
        if variable in free and variable not in keys:  # grouping hides it from SELECT, HAVING and ORDER BY
            value = free[variable]
            yield Edit(span, template.format(f"SAMPLE({variable})" if isinstance(value, Blank) else value))


def _bind_group(
    group: tree.Group, bindings: Mapping[Variable, Constant], outer: Iterable[Expression] = ()
) -> Iterator[Edit]:
    """Puts VALUES first in the group, for the variables that it uses directly or that `outer` needs from it."""
    expressions, inner = list(outer), []
    for element in group.elements:
        match element:
            case Pattern() | tree.Values():
                expressions += tree.in_scope(element)
            case tree.Filter(expression) | tree.Bind(expression):
                expressions.append(expression)
            case tree.Graph(name, nested):
                expressions.append(name)
                inner.append(nested)
            case tree.Service(name, nested):
                expressions += [name, *tree.in_scope(nested)]
            case tree.Optional(nested) | tree.Minus(nested) | (tree.Group() as nested):
                inner.append(nested)
            case tree.Union(arms):
                inner += arms
            case tree.Select():
                yield from _bind_select(element, bindings)
    parts = [part for expression in expressions for part in tree.subexpressions(expression)]
    for nested in (*inner, *(part.group for part in parts if isinstance(part, tree.Exists))):
        yield from _bind_group(nested, bindings)
    assigned = {element.variable for element in group.elements if isinstance(element, tree.Bind)}
    values = _values({part for part in parts if isinstance(part, Variable)} - assigned, bindings)
    start, end = group.span
    if values and group.elements and isinstance(group.elements[0], tree.Select):
        yield from (Edit(Span(start + 1, start + 1), values + "{"), Edit(Span(end, end), "}"))
    elif values:
        yield Edit(Span(start + 1, start + 1), values)


def _values(variables: Iterable[Variable], bindings: Mapping[Variable, Constant]) -> str:
    return "".join(_given(v, bindings[v]) for v in sorted(variables) if v in bindings)


def _given(variable: Variable, value: Constant) -> str:
    if isinstance(value, Blank):
        return f" {{ {variable} {IS_BLANK_NODE} {Literal(value)} }} "
    return f" VALUES {variable} {{ {value} }} "


def _reread(query: Query, edits: Iterable[Edit]) -> Query:
    layout = query.layout
    return parse_query(
        _edited(query.text, edits), prefixes=query.prefixes, base=layout.given_base, source=layout.source
    )


def _edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, done = [], 0
    for (start, end), new in sorted(edits, key=lambda edit: edit.span):
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])
