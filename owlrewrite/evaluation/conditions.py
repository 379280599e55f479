"""Expressions over a table. Tests of a term's kind and identity are made here; Oxigraph evaluates all the others."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

import pyoxigraph as ox

from owlrewrite.errors import StoreError
from owlrewrite.evaluation.bindings import Bindings
from owlrewrite.logic.expressions import Call, Expression, call, substituted, variables_in
from owlrewrite.logic.terms import Literal, Row, Term, Variable
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.syntax.oxigraph_terms import quads
from owlrewrite.syntax.sparql.notation import Notation

_TRUE, _FALSE = Literal("true", XSD.boolean), Literal("false", XSD.boolean)
_FIRST_CHARACTER = {"ISLITERAL": '"', "ISIRI": "<", "ISURI": "<", "ISBLANK": "_"}


def satisfying(table: Bindings, condition: Expression) -> Bindings:
    if test := _test(condition, table.columns):
        return Bindings(table.columns, list(filter(test, table.rows)))
    key, values = _evaluated(table, call("IF", condition, _TRUE, _FALSE))
    return Bindings(table.columns, [row for row in table.rows if values.get(key(row)) == _TRUE])


def computed(table: Bindings, variable: Variable, expression: Expression) -> Bindings:
    """The table with one more column, and without the rows for which the expression is an error."""
    columns = (*table.columns, variable)
    if not isinstance(expression, Call):
        return Bindings(columns, table.spelled((*table.columns, expression)))
    key, values = _evaluated(table, expression)
    return Bindings(columns, [(*row, value) for row in table.rows if (value := values.get(key(row)))])


def _test(condition: Expression, columns: tuple[Variable, ...]) -> Callable[[Row], bool] | None:
    """The condition as a function, if it is one of those that are never an error."""
    match condition:
        case Call("!", (inner,)) if test := _test(inner, columns):
            return lambda row: not test(row)
        case Call("&&" | "||" as operator, arguments):
            tests = [test for argument in arguments if (test := _test(argument, columns))]
            combined = all if operator == "&&" else any
            return (lambda row: combined(test(row) for test in tests)) if len(tests) == len(arguments) else None
        case Call(function, (Variable() as tested,)) if function in _FIRST_CHARACTER and tested in columns:
            character, at = _FIRST_CHARACTER[function], columns.index(tested)
            return lambda row: row[at][0] == character
        case Call("SAMETERM", (Variable() as tested, Variable() as other)) if {tested, other} <= set(columns):
            at, other_at = columns.index(tested), columns.index(other)
            return lambda row: row[at] == row[other_at]
        case Call("SAMETERM" | "=" | "IN" as function, (Variable() as tested, *options)) if tested in columns:
            if all(_is_name(option) or (function == "SAMETERM" and isinstance(option, Literal)) for option in options):
                at, names = columns.index(tested), frozenset(options)
                return lambda row: row[at] in names
    return None


def _is_name(expression: Expression) -> bool:
    return isinstance(expression, str) and expression[0] in "<_"


def _evaluated(table: Bindings, expression: Expression) -> tuple[Callable[[Row], Row], dict[Row, str]]:
    """How to take the arguments from a row, and the value for each distinct tuple of them that gives one.

    The arguments go through a scratch store and not through the query's text, which could not hold a blank node.
    """
    used = [column for column in table.columns if column in variables_in(expression)]
    key = table.picker(used)
    keys = list(set(map(key, table.rows)))
    if not keys:
        return key, {}
    blanks = tuple(_blank_nodes(expression))
    names: dict[Term, Term] = {term: Variable(f"v{index}") for index, term in enumerate((*used, *blanks))}
    scratch = ox.Store()
    rows = (cells + blanks or (_TRUE,) for cells in keys)
    scratch.extend(quads((f"<r:{n}>", f"<c:{i}>", cell) for n, row in enumerate(rows) for i, cell in enumerate(row)))
    pattern = " ".join(f"?row <c:{index}> ?v{index} ." for index in range(len(names) or 1))
    text = Notation({}).expression(substituted(expression, names), {})
    try:
        found = cast(ox.QuerySolutions, scratch.query(f"SELECT ?row ?value {{ {pattern} BIND({text} AS ?value) }}"))
        return key, {keys[int(row.value[2:])]: str(value) for row, value in found if value is not None}
    except (SyntaxError, RuntimeError) as error:
        raise StoreError(f"cannot evaluate {text}: {error}") from error


def _blank_nodes(expression: Expression) -> set[Term]:
    if isinstance(expression, Call):
        return set().union(*map(_blank_nodes, expression.arguments))
    return {expression} if expression[0] == "_" else set()
