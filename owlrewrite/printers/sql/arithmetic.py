"""Arithmetic with SPARQL's promotion of types. A result that SQL cannot get exactly right stops the statement."""

from sqlglot import exp

from owlrewrite.printers.sql import nodes
from owlrewrite.printers.sql.comparison import both, either
from owlrewrite.printers.sql.nodes import Node, Test, binary, case, cast, every, some
from owlrewrite.printers.sql.operands import EXACT, FITS_DECIMAL, NUMBERS, Operand, typed
from owlrewrite.printers.sql.statement import Scope

OPERATORS: dict[str, type[exp.Expr]] = {"+": exp.Add, "-": exp.Sub, "*": exp.Mul, "/": exp.Div}
RESULTS = frozenset({*EXACT, "double"})
_FITS_FACTOR = "^-?[0-9]{1,12}([.][0-9]{1,6})?$"


def computed(operator: str, a: Operand, b: Operand) -> Operand:
    """The result of an arithmetic operator on two operands."""
    scope = a.scope
    arms: list[tuple[Test, Test]] = [(some(a.missing, b.missing), nodes.null())]
    arms.append((either(a, b, "opaque"), stop(scope)))
    if (exact := both(a, b, *EXACT)) is not False:
        arms.append((exact, _exactly(operator, a, b, exact)))
    if (doubles := every(both(a, b, *NUMBERS), either(a, b, "double"))) is not False:
        defined = operator != "/" or nodes.matches(b.lexical, "[1-9]")
        value = binary(OPERATORS[operator], a.double, b.double)
        arms.append((doubles, spelled_double(scope, case((every(doubles, defined), value)))))
    arms.append((both(a, b, *NUMBERS), stop(scope)))
    return Operand(scope, scope.let("number", case(*arms, default=nodes.null())), RESULTS)


def signed(a: Operand, sign: str) -> Operand:
    """Unary `+` and `-`, and `ABS`, which all work on the spelling."""
    negative = nodes.equal(nodes.substring(a.term, 2, 1), "-")
    arms: list[tuple[Test, Test]] = [] if sign == "+" else [(negative, nodes.concat('"', nodes.substring(a.term, 3)))]
    if sign == "-":
        nonzero = some(a.is_("float", "double"), nodes.matches(a.lexical, "[1-9]"))
        arms.append((nonzero, nodes.concat('"-', nodes.substring(a.term, 2))))
    term = case((a.is_(*NUMBERS), case(*arms, default=a.term)), (a.is_("opaque"), stop(a.scope)), default=nodes.null())
    return Operand(a.scope, a.scope.let("number", term), frozenset(NUMBERS))


def spelled_exact(scope: Scope, value: Node, whole: Test) -> Node:
    """The term for a DECIMAL that has a fraction part, if only of zeros."""
    return _exact_term(scope, cast(value, "TEXT"), whole)


def spelled_double(scope: Scope, value: Node) -> Node:
    """The term for a DOUBLE. Engines agree on the shortest digits, but not on exponents or infinity."""
    digits = scope.let("digits", nodes.without_ending(cast(value, "TEXT"), "[.]0"))
    plain = f"^-?(0[.]0*)?[0-9]([.]?[0-9]){{0,{scope.dialect.double_digits - 1}}}$"
    return case((nodes.matches(digits, plain), typed(digits, "double")), default=stop(scope))


def stop(scope: Scope) -> Node:
    """An expression that stops the query at arithmetic that SQL cannot do as SPARQL does."""
    return scope.dialect.stop("arithmetic on these values", "TEXT")


def _exact_term(scope: Scope, text: Node, whole: Test) -> Node:
    digits = scope.let("digits", nodes.without_ending(text, "[.]?0+"))
    term = case((whole, typed(digits, "integer")), default=typed(digits, "decimal"))
    return case((nodes.matches(digits, FITS_DECIMAL), term), default=stop(scope))


def _exactly(operator: str, a: Operand, b: Operand, exact: Test) -> Node:
    whole = both(a, b, "integer")
    if operator in "+-":
        return spelled_exact(a.scope, binary(OPERATORS[operator], a.exact, b.exact), whole)
    fit = every(exact, *(nodes.matches(operand.lexical, _FITS_FACTOR) for operand in (a, b)))
    left, right = (a.scope.let("factor", case((fit, cast(x.lexical, "DECIMAL(19, 6)")))) for x in (a, b))
    if operator == "*":
        return spelled_exact(a.scope, binary(exp.Mul, left, right), whole)
    return case((nodes.equal(b.lexical, "0"), nodes.null()), default=_quotient(a.scope, left, right))


def _quotient(scope: Scope, left: Node, right: Node) -> Node:
    """Long division to 18 places, cut toward zero, because engines round decimal quotients each in their own way."""
    wide, divided = scope.dialect.wide_integer, scope.dialect.divided
    dividend, divisor = (cast(binary(exp.Mul, exp.Abs(this=x), nodes.number(10**6)), wide) for x in (left, right))
    dividend = scope.let("dividend", dividend)
    divisor = scope.let("divisor", exp.Nullif(this=divisor, expression=nodes.number(0)))
    rest = binary(exp.Mul, binary(exp.Mod, dividend, divisor), nodes.number(10**18))
    padded = cast(binary(exp.Add, divided(rest, divisor), nodes.number(10**18)), "TEXT")
    negative = binary(exp.LT, binary(exp.Mul, left, right), nodes.number(0))
    sign = case((negative, nodes.text("-")), default=nodes.text(""))
    text = nodes.concat(sign, cast(divided(dividend, divisor), "TEXT"), ".", nodes.substring(padded, 2))
    return _exact_term(scope, text, False)
