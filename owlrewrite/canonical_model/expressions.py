"""The shapes of class expressions: which can be tested by Horn rules, and what their complements are."""

from collections.abc import Iterator

from owlrewrite.logic import concepts as dl
from owlrewrite.logic.concepts import NOTHING, THING, Concept, DataRange, Filler
from owlrewrite.logic.terms import Iri, Literal
from owlrewrite.logic.vocabulary import OWL

UNIVERSAL = (OWL.topObjectProperty, OWL.topDataProperty)


def simplified(expression: Filler) -> Filler:
    """The expression with one of fewer constructors at its top."""
    match expression:
        case Iri():
            return expression
        case dl.AtLeast(0):
            return THING
        case dl.AtLeast(1, role, filler):
            return dl.Some(role, filler)
        case dl.AtMost(0, role, filler):
            return dl.Only(role, negated(filler))
        case dl.Exactly(count, role, filler):
            return dl.And((dl.AtLeast(count, role, filler), dl.AtMost(count, role, filler)))
        case dl.HasValue(role, value):
            return dl.Some(role, dl.DataOneOf((value,)) if isinstance(value, Literal) else dl.OneOf((value,)))
        case dl.OneOf(individuals) if len(individuals) != 1:
            return dl.Or(tuple(dl.OneOf((individual,)) for individual in individuals))
        case dl.Not(dl.Not(inner)):
            return simplified(inner)
    return expression


def negated(expression: Filler) -> Filler:
    """The complement, as a class or as a data range."""
    if isinstance(expression, dl.Not | dl.DataNot):
        return expression.operand
    if isinstance(expression, DataRange):
        return dl.DataNot(expression)
    return NOTHING if expression == THING else THING if expression == NOTHING else dl.Not(expression)


def is_testable(expression: Filler) -> bool:
    """Is it true in every model wherever it is true in the least one? Then Horn rules find all its members."""
    match simplified(expression):
        case dl.And(operands) | dl.Or(operands):
            return all(map(is_testable, operands))
        case dl.Some(role, filler):
            return role.iri not in UNIVERSAL and is_testable(filler)
    return isinstance(simplified(expression), Iri | dl.OneOf | dl.HasSelf | DataRange)


def is_plain(expression: Filler, *, data: bool = True) -> bool:
    """Is it made of class names, conjunctions and existential restrictions, with no data range?"""
    match expression:
        case Iri():
            return True
        case dl.And(operands):
            return all(is_plain(operand, data=data) for operand in operands)
        case dl.Some(role, filler):
            return role.iri not in UNIVERSAL and (
                data and filler == dl.ANY_LITERAL if role.data else is_plain(filler, data=data)
            )
    return False


def complement(expression: Concept) -> Filler:
    """The complement of an expression that is not testable, with the negation moved one level in."""
    match simplified(expression):
        case dl.And(operands):
            return dl.Or(tuple(map(dl.Not, operands)))
        case dl.Or(operands):
            return dl.And(tuple(map(dl.Not, operands)))
        case dl.Some(role, filler):
            return dl.Only(role, negated(filler))
        case dl.Only(role, filler):
            return dl.Some(role, negated(filler))
        case dl.AtLeast(count, role, filler):
            return dl.AtMost(count - 1, role, filler)
        case dl.AtMost(count, role, filler):
            return dl.AtLeast(count + 1, role, filler)
    return negated(simplified(expression))


def conjuncts(expression: Filler) -> Iterator[Filler]:
    """The parts of a conjunction, however it is nested."""
    if isinstance(expression := simplified(expression), dl.And):
        for operand in expression.operands:
            yield from conjuncts(operand)
    else:
        yield expression
