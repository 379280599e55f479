"""A few data values, and which of them lie in a data range. A value is a pair of its space and a key."""

from fractions import Fraction
from functools import cache

from owlrewrite.logic import concepts as c
from owlrewrite.logic.vocabulary import RDFS, XSD

_NUMBERS = (XSD.integer, XSD.int, XSD.decimal)


@cache
def pool(size):
    """The values that a model of this size may use: all that the generators spell, and spare ones of each kind."""
    spare = range(max(1, size - 4))
    between = (whole + Fraction(1, 2 + n) for whole in (1, 2) for n in spare)
    numbers = [1, 2, 3, *(n for step in spare for n in (-step, 4 + step)), *between]
    return (
        *(("number", number) for number in numbers),
        *(("string", "a" * (1 + n)) for n in range(len(spare) + 1)),
        *(("double", float(1 + n)) for n in spare),
        ("boolean", True),
        ("boolean", False),
    )


def value_of(literal):
    if literal.datatype in _NUMBERS:
        return "number", Fraction(literal.lexical)
    if literal.datatype == XSD.boolean:
        return "boolean", literal.lexical in ("true", "1")
    if literal.datatype == XSD.double:
        return "double", float(literal.lexical)
    if literal.datatype in (XSD.string, XSD.token):
        return "string", literal.lexical
    raise ValueError(literal)


@cache
def lies_in(value, data_range):
    space, key = value
    match data_range:
        case c.DataOneOf(literals):
            return value in map(value_of, literals)
        case c.DataAnd(operands):
            return all(lies_in(value, operand) for operand in operands)
        case c.DataOr(operands):
            return any(lies_in(value, operand) for operand in operands)
        case c.DataNot(operand):
            return not lies_in(value, operand)
        case c.Datatype(RDFS.Literal):
            return True
        case c.Datatype(XSD.boolean | XSD.string, ()):
            return space == data_range.iri.local_name
        case c.Datatype(XSD.integer | XSD.decimal, facets):
            if space != "number" or (data_range.iri == XSD.integer and key % 1):
                return False
            return all(_meets(key, facet, value_of(limit)[1]) for facet, limit in facets)
    raise ValueError(data_range)


def _meets(number, facet, limit):
    return {XSD.minInclusive: number >= limit, XSD.maxInclusive: number <= limit}[facet]
