"""SWRL's built-ins as expressions, each with its standard form. A function's first argument is its result."""

from collections.abc import Callable, Set
from functools import reduce
from typing import TypeAlias

from owlrewrite.logic.axioms import SwrlBuiltin
from owlrewrite.logic.datatypes import Value, value_of
from owlrewrite.logic.datatypes.range_conditions import conjunction, disjunction, surely_unequal
from owlrewrite.logic.expressions import ExactFunction, Expression, call
from owlrewrite.logic.limits import MOST_BUILTIN_ARGUMENTS, MOST_EXPONENT
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.logic.vocabulary import OWL, SWRLB, XSD

Binding: TypeAlias = tuple[Variable, Expression]
_Builder: TypeAlias = Callable[..., Expression | None]
_ZERO, _ONE, _TWO = (Literal(str(n), XSD.integer) for n in range(3))
_ANY = range(1, MOST_BUILTIN_ARGUMENTS)


class Builtin(ExactFunction):
    """The built-in of this name. It takes all the arguments of a test, and all but the first of a function."""

    @property
    def name(self) -> str:
        return str(self)

    def plain(self, *arguments: Expression) -> Expression:
        """The call of SPARQL's nearest operator or function."""
        expression = (_TESTS.get(self) or _FUNCTIONS[self])[1](*arguments)
        if expression is None:  # `pow`, with an exponent that is no longer a constant
            return call("COALESCE")
        return expression

    def standard(self, *arguments: Expression) -> Expression:
        return _comparison(COMPARISONS[self], *arguments) if self in COMPARISONS else self.plain(*arguments)

    @property
    def may_overflow(self) -> bool:
        """Is its standard form right on ordinary numbers, except that it fails if the store cannot hold the result?"""
        return self in ("add", "subtract", "multiply")

    def agrees_on_ordinary(self) -> bool:
        """Stores round in their own ways, and may refuse a regular expression without a word."""
        return self.may_overflow or (self in _TESTS and self != "matches")


def translate(builtin: SwrlBuiltin, bound: Set[Variable]) -> Expression | Binding | None:
    """A condition; or a binding (the only result that is a tuple) if the built-in computes its unbound first argument.

    `None` if the built-in is not supported, or if its inputs are not all bound yet.
    """
    if builtin.builtin not in SWRLB or not builtin.terms:
        return None
    name, (first, *rest) = builtin.builtin.local_name, builtin.terms
    if any(isinstance(term, Variable) and term not in bound for term in rest):
        return None
    unbound = first if isinstance(first, Variable) and first not in bound else None
    if name in _TESTS and unbound is None:
        return call(Builtin(name), first, *rest) if len(builtin.terms) in _TESTS[name][0] else None
    if name not in _FUNCTIONS:
        return None
    arities, build = _FUNCTIONS[name]
    if len(rest) not in arities or build(*rest) is None:
        return None
    result = rest[0] if name == "equal" else call(Builtin(name), *rest)
    return call(Builtin("equal"), first, result) if unbound is None else (unbound, result)


def _comparison(sign: str, one: Expression, other: Expression) -> Expression:
    """SPARQL's operator, mended where engines differ: on other spellings, on NaN, and on the order of booleans."""
    compared, operands = call(sign, one, other), (one, other)
    constants = [value_of(operand) for operand in operands if isinstance(operand, Literal)]
    spaces = {value.space for value in constants if isinstance(value, Value)}
    if sign in ("=", "!="):
        return compared if sign == "=" else surely_unequal(one, other)
    if spaces <= {XSD.float, XSD.double}:
        numbers = [
            call("!", conjunction([call("ISNUMERIC", x), call("=", _text(x), Literal("NaN"))])) for x in operands
        ]
        compared = call("&&", compared, *numbers)
    if spaces <= {XSD.boolean}:
        booleans = [call("=", call("DATATYPE", operand), XSD.boolean) for operand in operands]
        as_numbers = call(sign, *(call("IF", operand, _ONE, _ZERO) for operand in operands))
        return disjunction([compared, conjunction([*booleans, as_numbers])])
    return compared


def _plain(function: str) -> _Builder:
    return lambda *arguments: call(function, *arguments)


def _on_text(function: str) -> _Builder:
    return lambda *arguments: call(function, *map(_text, arguments))


def _text(argument: Expression) -> Expression:
    return argument if isinstance(argument, Literal) and argument.datatype == XSD.string else call("STR", argument)


def _folded(sign: str) -> Callable[..., Expression]:
    return lambda *numbers: reduce(lambda a, b: call(sign, a, b), numbers) if numbers[1:] else call("+", *numbers)


def _quotient(dividend: Expression, divisor: Expression) -> Expression:
    """Rounded toward zero."""
    ratio = call("/", dividend, divisor)
    return call(XSD.integer, call("IF", call("<", ratio, _ZERO), call("CEIL", ratio), call("FLOOR", ratio)))


def _power(base: Expression, exponent: Expression) -> Expression | None:
    value = value_of(exponent) if isinstance(exponent, Literal) else None
    for count in range(-MOST_EXPONENT, MOST_EXPONENT + 1):
        if value == Value(OWL.real, count):
            product = _folded("*")(*[base] * abs(count)) if count else call("+", call("*", base, _ZERO), _ONE)
            return call("/", _ONE, product) if count < 0 else product
    return None


def _round_half_to_even(number: Expression) -> Expression:
    tie = call("=", call("-", number, call("FLOOR", number)), Literal("0.5", XSD.decimal))
    return call("IF", tie, call("*", _TWO, call("ROUND", call("/", number, _TWO))), call("ROUND", number))


def _normalize_space(text: Expression) -> Expression:
    single = call("REPLACE", _text(text), Literal(r"[ \t\n\r]+"), Literal(" "))
    return call("REPLACE", single, Literal("^ | $"), Literal(""))


def _ignoring_case(function: str) -> _Builder:
    return lambda *texts: call(function, *(call("LCASE", _text(text)) for text in texts))


COMPARISONS = {
    "equal": "=",
    "notEqual": "!=",
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}
_TESTS: dict[str, tuple[range | tuple[int, ...], _Builder]] = {
    **{name: ((2,), _plain(sign)) for name, sign in COMPARISONS.items()},
    "stringEqualIgnoreCase": ((2,), _ignoring_case("=")),
    "contains": ((2,), _on_text("CONTAINS")),
    "containsIgnoreCase": ((2,), _ignoring_case("CONTAINS")),
    "startsWith": ((2,), _on_text("STRSTARTS")),
    "endsWith": ((2,), _on_text("STRENDS")),
    "matches": ((2, 3), _on_text("REGEX")),
}
_FUNCTIONS: dict[str, tuple[range | tuple[int, ...], _Builder]] = {
    "equal": ((1,), lambda value: value),
    "add": (_ANY, _folded("+")),
    "subtract": ((2,), _plain("-")),
    "multiply": (_ANY, _folded("*")),
    "divide": ((2,), _plain("/")),
    "integerDivide": ((2,), _quotient),
    "mod": ((2,), lambda a, b: call("-", a, call("*", b, _quotient(a, b)))),
    "pow": ((2,), _power),
    "unaryPlus": ((1,), _plain("+")),
    "unaryMinus": ((1,), _plain("-")),
    "abs": ((1,), _plain("ABS")),
    "ceiling": ((1,), _plain("CEIL")),
    "floor": ((1,), _plain("FLOOR")),
    "round": ((1,), _plain("ROUND")),
    "roundHalfToEven": ((1,), _round_half_to_even),
    "booleanNot": ((1,), _plain("!")),
    "stringConcat": (_ANY, _on_text("CONCAT")),
    "substring": ((2, 3), lambda text, *place: call("SUBSTR", _text(text), *place)),
    "stringLength": ((1,), _on_text("STRLEN")),
    "normalizeSpace": ((1,), _normalize_space),
    "upperCase": ((1,), _on_text("UCASE")),
    "lowerCase": ((1,), _on_text("LCASE")),
    "substringBefore": ((2,), _on_text("STRBEFORE")),
    "substringAfter": ((2,), _on_text("STRAFTER")),
    "replace": ((3, 4), _on_text("REPLACE")),
}
