"""Data ranges as SPARQL conditions."""

import base64
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from owlrewrite.logic.concepts import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype
from owlrewrite.logic.datatypes import patterns
from owlrewrite.logic.datatypes.ranges import BOUNDS, LENGTHS, TEXT_SPACES, ZONE_SPREAD
from owlrewrite.logic.datatypes.values import (
    DAY,
    DECIMAL,
    EXTENTS,
    INTEGER,
    STRING_SHAPES,
    STRING_TYPES,
    Point,
    Position,
    Value,
    point_of,
    value_of,
)
from owlrewrite.logic.expressions import Call, Expression, call
from owlrewrite.logic.terms import Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, XSD

TRUE, FALSE = Literal("true", XSD.boolean), Literal("false", XSD.boolean)
_EMPTY, _NAN, _THREE_QUARTERS = Literal(""), Literal("NaN"), Literal("0.75", XSD.decimal)
_SPELLED_OUT = {".": r"[^\n\r]", "^": r"\^", "$": r"\$", r"\s": r"[ \t\n\r]", r"\S": r"[^ \t\n\r]"}
_NUMERIC_TYPE = Literal("#(decimal|float|double|.*[iI]nt.*|.*[lL]ong|.*[sS]hort|.*[bB]yte)$")
_PADDED = Literal(r"^[ \t\n\r]|[ \t\n\r]$")
_UNPORTABLE = re.compile(r"\\[icICwW]|-\[")  # what SPARQL engines lack, or read otherwise than XML Schema


class _Test(NamedTuple):
    """`exact`: for a literal of a known datatype the condition is true or false as it should be, never an error."""

    condition: Expression
    exact: bool = True


_CANNOT = _Test(FALSE, exact=False)


def membership(data_range: DataRange, term: Expression) -> tuple[Expression, bool]:
    """A condition that is true only of literals in the range, and whether it is for all that are ordinary.

    The condition may be an error where it is not true, so do not negate it: ask for `DataNot(data_range)`.
    """
    return _test(data_range, term, inside=True)


def conjunction(conditions: Iterable[Expression]) -> Expression:
    """Joins conditions by `&&`, and simplifies constants away."""
    return _connected("&&", TRUE, FALSE, conditions)


def disjunction(conditions: Iterable[Expression]) -> Expression:
    """Joins conditions by `||`, and simplifies constants away."""
    return _connected("||", FALSE, TRUE, conditions)


def _connected(sign: str, neutral: Literal, decisive: Literal, conditions: Iterable[Expression]) -> Expression:
    flat = (p for c in conditions for p in (c.arguments if isinstance(c, Call) and c.function == sign else [c]))
    parts = tuple(dict.fromkeys(part for part in flat if part != neutral))
    if decisive in parts:
        return decisive
    return Call(sign, parts) if len(parts) > 1 else parts[0] if parts else neutral


def _joined(tests: Sequence[_Test], *, every: bool) -> _Test:
    connect = conjunction if every else disjunction
    return _Test(connect(test.condition for test in tests), all(test.exact for test in tests))


def _test(data_range: DataRange, term: Expression, *, inside: bool) -> _Test:
    match data_range:
        case DataNot(operand):
            return _test(operand, term, inside=not inside)
        case DataAnd(operands) | DataOr(operands):
            tests = [_test(operand, term, inside=inside) for operand in operands]
            every = isinstance(data_range, DataAnd) == inside
            return _joined(tests, every=every) if tests or not every else _Test(call("ISLITERAL", term))
        case DataOneOf(literals):
            test = _joined([_is(literal, term) for literal in literals], every=False)
        case Datatype(RDFS.Literal, ()):
            return _Test(call("ISLITERAL", term) if inside else FALSE)
        case Datatype():
            test = _in_datatype(data_range, term)
    if inside:
        return test
    return _Test(conjunction([_is_known(term), call("!", test.condition)])) if test.exact else _CANNOT


def is_string(term: Expression) -> Expression:
    """The condition that a literal is of `xsd:string` or of a datatype below it."""
    return _typed(term, *STRING_TYPES)


def surely_unequal(one: Expression, other: Expression) -> Expression:
    """SPARQL's `!=`, but never true because the store fails to see through a spelling."""
    literals = [call("ISLITERAL", term) for term in (one, other)]
    one_string = conjunction(
        [*literals, is_string(one), is_string(other), call("=", call("STR", one), call("STR", other))]
    )
    known = [disjunction([call("!", call("ISLITERAL", term)), _is_known(term)]) for term in (one, other)]
    return conjunction([call("!=", one, other), call("!", one_string), *known])


def _is_known(term: Expression) -> Expression:
    """Does the store know the literal's value? If not, a test may fail although the value is in the range.

    It does not for an unknown datatype, a number that is too large for it, or a spelling with white space around it.
    """
    datatype = call("STR", call("DATATYPE", term))
    unread = disjunction([call("REGEX", datatype, _NUMERIC_TYPE), call("REGEX", call("STR", term), _PADDED)])
    read = conjunction([call("STRSTARTS", datatype, Literal(XSD.prefix)), call("!", unread)])
    kinds = [_tagged(term), is_string(term), call("ISNUMERIC", term), _typed(term, RDF.XMLLiteral), read]
    return conjunction([call("ISLITERAL", term), disjunction(kinds)])


def _tagged(term: Expression) -> Expression:
    return call("!=", call("LANG", term), _EMPTY)


def _typed(term: Expression, *datatypes: Iri) -> Expression:
    return call("IN" if len(datatypes) > 1 else "=", call("DATATYPE", term), *datatypes)


def _in_space(space: Iri, term: Expression) -> Expression:
    if space == OWL.real:
        return conjunction([call("ISNUMERIC", term), call("!", _typed(term, XSD.float, XSD.double))])
    if space in (XSD.float, XSD.double):
        return conjunction([call("ISNUMERIC", term), _typed(term, space)])
    if space == RDF.langString:
        return _tagged(term)
    return _typed(term, *{XSD.string: STRING_TYPES, XSD.dateTime: (space, XSD.dateTimeStamp)}.get(space, (space,)))


def _in_datatype(datatype: Datatype, term: Expression) -> _Test:
    if datatype.iri == RDF.PlainLiteral:
        halves = [_in_datatype(Datatype(iri, datatype.facets), term) for iri in (XSD.string, RDF.langString)]
        return _joined(halves, every=False)
    if datatype.iri not in EXTENTS:
        return _CANNOT if datatype.facets else _Test(_typed(term, datatype.iri), exact=False)
    space, rank, least, greatest = EXTENTS[datatype.iri]
    if space == OWL.real and rank < DECIMAL and not datatype.facets:
        return _Test(disjunction([_in_space(space, term), _typed(term, OWL.rational)]))
    conditions = [_in_space(space, term)]
    if space == OWL.real and rank == INTEGER:
        conditions.append(call("=", term, call("FLOOR", term)))
    elif space == XSD.string and rank:
        conditions.append(call("REGEX", call("STR", term), Literal(f"^({STRING_SHAPES[rank]})$")))
        conditions.append(call("!", call("CONTAINS", call("STR", term), Literal("\n"))))  # some engines' $ skips one
    elif space == XSD.dateTime and rank:
        conditions.append(call("!=", call("TZ", term), _EMPTY))
    conditions += [_compared(sign, term, n) for sign, n in ((">=", least), ("<=", greatest)) if n is not None]
    facets = [_meets(space, facet, limit, term) for facet, limit in datatype.facets]
    return _joined([*map(_Test, conditions), *facets], every=True)


def _compared(sign: str, number: Expression, bound: Position) -> Expression:
    """Engines hold integers in 64 bits, and would fail on a bound outside them."""
    numerator, denominator = Fraction(bound).as_integer_ratio()
    if denominator == 1 and abs(numerator) >= 2**63:
        return call(sign, number, Literal(f"{numerator}.0", XSD.decimal))
    scaled = number if denominator == 1 else call("*", number, Literal(str(denominator), XSD.integer))
    return call(sign, scaled, Literal(str(numerator), XSD.integer))


def _meets(space: Iri, facet: Iri, limit: Literal, term: Expression) -> _Test:
    bound, text = point_of(limit), call("STR", term)
    if facet in BOUNDS and bound.space == space and bound.position is not None:
        if space in (XSD.dateTime, XSD.date):
            return _in_time(BOUNDS[facet], term, bound)
        if space == OWL.real and limit.datatype != XSD.decimal:
            return _Test(_compared(BOUNDS[facet], term, bound.position))
        compared = call(BOUNDS[facet], term, limit)
        if isinstance(bound.position, float):  # engines differ on comparing NaN
            return _Test(FALSE if math.isnan(bound.position) else conjunction([call("!=", text, _NAN), compared]))
        return _Test(compared)
    if facet in LENGTHS and bound.space == OWL.real and bound.position is not None:
        if space in TEXT_SPACES or space == XSD.hexBinary:
            characters = bound.position * (2 if space == XSD.hexBinary else 1)
            return _Test(_compared(LENGTHS[facet], call("STRLEN", text), characters))
        if space == XSD.base64Binary:
            digits = call("STRLEN", call("REPLACE", text, Literal(r"[=\s]"), _EMPTY))
            return _Test(_compared(LENGTHS[facet], call("FLOOR", call("*", digits, _THREE_QUARTERS)), bound.position))
    if facet == RDF.langRange and space in (XSD.string, RDF.langString):
        return _Test(FALSE if space == XSD.string else call("LANGMATCHES", call("LANG", term), Literal(limit.lexical)))
    if facet == XSD.pattern and space in TEXT_SPACES:
        return _like(limit.lexical, text)
    return _CANNOT


def _like(pattern: str, text: Expression) -> _Test:
    """XML Schema anchors a pattern and has no `^` or `$`; the mark at the end keeps `$` from skipping a line feed."""
    if patterns.matches(pattern, "") is None:
        return _CANNOT
    pattern = re.sub(
        r"\\.|\[(?:\\.|[^\]\\])*\]|[$^.]", lambda m: _SPELLED_OUT.get(m[0], m[0]), pattern, flags=re.DOTALL
    )
    if _UNPORTABLE.search(pattern):
        return _CANNOT
    return _Test(call("REGEX", call("CONCAT", text, Literal(";")), Literal(f"^({pattern});$")))


def _as_date_time(term: Expression, space: Iri | None) -> Expression:
    """SPARQL does not compare dates, so a date stands for its first instant."""
    if space == XSD.dateTime:
        return term
    day = call("REPLACE", call("STR", term), Literal("(Z|[+-]..:..)$"), _EMPTY)
    zone = call("REPLACE", call("STR", term), Literal("^-?[0-9]+-..-.."), _EMPTY)
    return call(XSD.dateTime, call("CONCAT", day, Literal("T00:00:00"), zone))


def _instant(seconds: Position, *, zoned: bool) -> Literal | None:
    try:
        moment = datetime.min + timedelta(microseconds=int((seconds - DAY) * 10**6))
    except OverflowError:
        return None
    return None if seconds * 10**6 % 1 else Literal(moment.isoformat() + "Z" * zoned, XSD.dateTime)


def _in_time(sign: str, term: Expression, bound: Point) -> _Test:
    """Engines disagree on comparing a time that has a zone with one that has none, so we never ask that."""
    assert bound.position is not None
    moment, cases = _as_date_time(term, bound.space), []
    for zoned in (True, False):
        alike = zoned == bound.rank
        spread = 0 if alike else ZONE_SPREAD if sign[0] == ">" else -ZONE_SPREAD
        limit = _instant(bound.position + spread, zoned=zoned)
        if limit is None:
            return _CANNOT
        has_zone = call("!=" if zoned else "=", call("TZ", moment), _EMPTY)
        cases.append(conjunction([has_zone, call(sign if alike else sign[0], moment, limit)]))
    return _Test(disjunction(cases))


def _is(literal: Literal, term: Expression) -> _Test:
    value, point, text = value_of(literal), point_of(literal), call("STR", term)
    if not isinstance(value, Value) or value.space == RDF.XMLLiteral:
        return _Test(call("SAMETERM", term, literal), exact=False)
    space, key = value
    equal: Expression
    if isinstance(point.position, float):
        equal = call("=", text, _NAN) if math.isnan(point.position) else call("=", term, literal)
        if point.position == 0:
            negative = call("STRSTARTS", text, Literal("-"))
            equal = conjunction([equal, negative if key == "-0.0" else call("!", negative)])
    elif space == OWL.real and point.position is not None:
        equal = call("=", term, literal) if literal.datatype == XSD.decimal else _compared("=", term, point.position)
    elif point.position is not None:
        instant, moment = _instant(point.position, zoned=bool(point.rank)), _as_date_time(term, space)
        if instant is None:
            return _Test(call("SAMETERM", term, literal), exact=False)
        zone = re.split(r"(Z|[+-]..:..)$", literal.lexical.strip())[1] if point.rank else ""
        zones = ("Z", "+00:00", "-00:00") if zone == "Z" or zone[1:] == "00:00" else (zone,)
        equal = conjunction([call("IN", call("TZ", moment), *map(Literal, zones)), call("=", moment, instant)])
    elif space == RDF.langString and point.literal is not None:
        return _Test(call("SAMETERM", term, point.literal))
    elif space == XSD.boolean:
        equal = call("IN", text, *map(Literal, ("true", "1") if key else ("false", "0")))
    elif isinstance(key, bytes) and space == XSD.hexBinary:
        equal = call("=", call("LCASE", text), Literal(key.hex()))
    elif isinstance(key, bytes):
        equal = call("=", call("REPLACE", text, Literal(r"\s"), _EMPTY), Literal(base64.b64encode(key).decode()))
    else:
        equal = call("=", text, Literal(str(key)))
    return _Test(conjunction([_in_space(space, term), equal]))
