"""SPARQL expressions: the one language of conditions, for the user's filters, SWRL built-ins and data ranges."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from owlrewrite.logic.terms import Term, Variable


@dataclass(frozen=True, slots=True)
class Call:
    """An operator or function, with SPARQL's meaning.

    `function` is an operator (`||` and `&&` with any number of arguments; `!`, `=`, `!=`, `<`, `<=`, `>`, `>=`, `*`,
    `/`; `+` and `-` with one or two), `IN` (the tested value first), a built-in in upper case (`SAMETERM`,
    `ISLITERAL`, `STR`), an `Iri`, or an `ExactFunction`.
    """

    function: str
    arguments: tuple[Expression, ...]


Expression: TypeAlias = Term | Call


class ExactFunction(str):
    """A function on data values that SPARQL lacks, so that no printer takes it. See `logic.value_functions`."""

    def standard(self, *arguments: Expression) -> Expression:
        """An expression in SPARQL 1.1 that gives the same result, or fails."""
        raise NotImplementedError

    def agrees_on_ordinary(self) -> bool:
        """Does the standard form give every result, if the literals are ordinary and no number overflows?"""
        return False


def call(function: str, *arguments: Expression) -> Call:
    return Call(function, arguments)


def different(one: Term, other: Term) -> Call:
    return call("!", call("SAMETERM", one, other))


def not_literal(term: Term) -> Call:
    return call("!", call("ISLITERAL", term))


def variables_in(expression: Expression) -> frozenset[Variable]:
    if isinstance(expression, Call):
        return frozenset().union(*map(variables_in, expression.arguments))
    return frozenset([expression] if isinstance(expression, Variable) else [])


def substituted(expression: Expression, substitution: Mapping[Term, Term]) -> Expression:
    if isinstance(expression, Call):
        return Call(expression.function, tuple(substituted(a, substitution) for a in expression.arguments))
    return substitution.get(expression, expression)
