"""Evaluates the SPARQL expressions that SWRL's built-ins become, as far as numbers, times and plain strings go."""

import math
import operator
from collections.abc import Callable, Mapping
from decimal import Context, Inexact
from fractions import Fraction
from typing import Any, NamedTuple

from owlrewrite.logic.datatypes.values import point_of, value_of
from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.logic.vocabulary import OWL, XSD
from owlrewrite.verification.statements import Unsupported

_MAX_SIZE = 1000  # bits of a number, or characters of a string


class _Moment(NamedTuple):
    kind: tuple[object, int]
    seconds: object


_ORDER = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ON_NUMBERS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 1): operator.pos,
    ("-", 1): operator.neg,
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("ABS", 1): abs,
    ("FLOOR", 1): lambda x: Fraction(math.floor(x)),
    ("CEIL", 1): lambda x: Fraction(math.ceil(x)),
    ("ROUND", 1): lambda x: Fraction(math.floor(x + Fraction(1, 2))),
    (XSD.integer, 1): lambda x: Fraction(math.trunc(x)),
}
_ON_STRINGS: dict[str, Callable[..., Any]] = {
    "STR": str,
    "CONCAT": lambda *parts: "".join(parts),
    "STRLEN": lambda text: Fraction(len(text)),
    "UCASE": str.upper,
    "LCASE": str.lower,
    "CONTAINS": operator.contains,
    "STRSTARTS": str.startswith,
    "STRENDS": str.endswith,
}


def evaluate(expression: Expression, binding: Mapping[Variable, str]) -> Literal | None:
    """`None` if there is no value. Raises `Unsupported` if we cannot tell."""
    try:
        value = _value(expression, binding)
    except ZeroDivisionError:
        return None
    if isinstance(value, bool):
        return Literal(str(value).lower(), XSD.boolean)
    if isinstance(value, str) and len(value) <= _MAX_SIZE:
        return Literal(value)
    if isinstance(value, Fraction) and max(map(int.bit_length, value.as_integer_ratio())) <= _MAX_SIZE:
        context = Context(prec=_MAX_SIZE)
        number = context.divide(value.numerator, value.denominator)
        if not context.flags[Inexact]:
            return Literal(f"{number:f}", XSD.integer if value.denominator == 1 else XSD.decimal)
    raise Unsupported("case analysis cannot compute the result of a built-in")


def _value(expression: Expression, binding: Mapping[Variable, str]) -> Any:
    if not isinstance(expression, Call):
        return _read(binding[expression] if isinstance(expression, Variable) else expression)
    function, values = expression.function, [_value(argument, binding) for argument in expression.arguments]
    kinds = {value.kind if isinstance(value, _Moment) else type(value) for value in values}
    if function in _ORDER and len(kinds) == 1:
        return _ORDER[function](*values)
    if function in _ORDER and kinds == {Fraction, float} and all(abs(value) < 1e300 for value in values):
        return _ORDER[function](*map(float, values))
    if kinds == {Fraction} and (function, len(values)) in _ON_NUMBERS:
        return _ON_NUMBERS[function, len(values)](*values)
    if kinds == {str} and function in _ON_STRINGS:
        return _ON_STRINGS[function](*values)
    if function == "IF":
        return values[1] if values[0] else values[2]
    if function == "!" and kinds == {bool}:
        return not values[0]
    raise Unsupported(f"case analysis cannot evaluate {function} on these values")


def _read(term: str) -> Any:
    if isinstance(term, Literal) and isinstance(value := value_of(term), tuple):
        point = point_of(term)
        if value.space in (OWL.real, XSD.string, XSD.boolean):
            return value.key
        if value.space == XSD.double:
            return point.position
        if value.space == XSD.float and point.position == float(term.lexical):
            return point.position
        if value.space in (XSD.dateTime, XSD.date):
            return _Moment((value.space, point.rank), point.position)
    raise Unsupported(f"case analysis cannot compute with {term}")
