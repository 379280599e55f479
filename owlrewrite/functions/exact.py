"""The exact functions, computed on the values of literals: data ranges, keys for joins, and SWRL's built-ins."""

import operator
from collections.abc import Callable, Sequence

from owlrewrite.functions.numbers import ARITHMETIC, Undecided, number_of, promoted, round_half_up, spelled
from owlrewrite.functions.row_expressions import evaluate
from owlrewrite.logic.builtins import COMPARISONS, Builtin
from owlrewrite.logic.datatypes import Value, contains, is_known_datatype, membership, same_value, value_of
from owlrewrite.logic.datatypes.range_conditions import FALSE, TRUE
from owlrewrite.logic.datatypes.ranges import ZONE_SPREAD
from owlrewrite.logic.datatypes.values import NoValue, point_of
from owlrewrite.logic.expressions import Call, ExactFunction, Expression, call
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.limits import MOST_DIGITS
from owlrewrite.logic.terms import Literal, Row, Term, Variable, read_term
from owlrewrite.logic.value_functions import DIFFERENT_VALUES, VALUE_KEY, RangeTest
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.syntax.oxigraph_terms import canonical

_MOST_REPORTED = 3
_TEXTS = (XSD.string, XSD.anyURI)


def evaluate_exactly(expression: Expression, columns: Sequence[Variable], rows: Sequence[Row]) -> dict[Row, str]:
    """The value for each row. One for which it is an error is left out; so, with a gap, is one that is undecided."""
    if not isinstance(expression, Call):
        at = columns.index(expression) if isinstance(expression, Variable) else None
        return {row: expression if at is None else row[at] for row in rows}
    function = expression.function
    if not isinstance(function, ExactFunction):
        return evaluate(expression, columns, rows)
    parts = [evaluate_exactly(argument, columns, rows) for argument in expression.arguments]
    given = {row: tuple([part[row] for part in parts]) for row in rows if all(row in part for part in parts)}
    results = _applied(function, set(given.values()))
    return {row: results[arguments] for row, arguments in given.items() if arguments in results}


def _applied(function: ExactFunction, inputs: set[Row]) -> dict[Row, str]:
    results, doubts = {}, set()
    passed_on: dict[Row, Row] = {}
    for arguments in inputs:
        terms = [read_term(argument) for argument in arguments]
        try:
            if isinstance(function, Builtin) and any(map(_is_ill_typed, terms)):
                continue
            if isinstance(function, Builtin) and not _is_ours(function.name, terms):
                passed_on[arguments] = tuple(map(_plainly, terms))
            elif (result := _result(function, terms)) is not None:
                results[arguments] = result
        except Undecided as doubt:
            doubts.add(str(doubt))
    if passed_on:
        assert isinstance(function, Builtin)
        columns = [Variable(f"v{index}") for index in range(len(next(iter(passed_on))))]
        found = evaluate(function.plain(*columns), columns, list(set(passed_on.values())))
        for arguments, plain in passed_on.items():
            if plain in found:
                results[arguments] = found[plain]
            elif function.name in ("matches", "replace") or any(_is_unknown(read_term(term)) for term in plain):
                doubts.add(f"the built-in {function.name} cannot be computed for {_short(' '.join(plain))}")
    report(*map(Gap, sorted(doubts)[:_MOST_REPORTED]))
    return results


def _is_ours(name: str, terms: Sequence[Term]) -> bool:
    """Is the built-in computed here? Oxigraph has the rest: text, and the durations and times that OWL leaves out."""
    if name in COMPARISONS:
        return not any(map(_is_unknown, terms))
    if name in ARITHMETIC:
        return all(isinstance(term, Literal) and number_of(term) for term in terms)
    return name == "substring"


def _is_unknown(term: Term) -> bool:
    return isinstance(term, Literal) and value_of(term) is NoValue.UNKNOWN


def _is_ill_typed(term: Term) -> bool:
    return isinstance(term, Literal) and value_of(term) is NoValue.ILL_TYPED


def _result(function: ExactFunction, terms: Sequence[Term]) -> str | None:
    if isinstance(function, RangeTest):
        return _truth(_in_range(function, *terms))
    if function == VALUE_KEY:
        return _key(*terms)
    if function == DIFFERENT_VALUES:
        return _truth(_differ(*terms))
    assert isinstance(function, Builtin)
    if function.name in COMPARISONS:
        return _truth(_compare(COMPARISONS[function.name], *terms))
    if function.name == "substring":
        return _substring(*terms)
    number = ARITHMETIC[function.name](*(number_of(term) for term in terms if isinstance(term, Literal)))
    return None if number is None else spelled(number)


def _truth(verdict: bool) -> Literal:
    return TRUE if verdict else FALSE


def _short(text: str) -> str:
    return text if len(text) <= 200 else text[:200] + "…"


def _in_range(test: RangeTest, term: Term) -> bool:
    """A range that has no exact standard form has a gap of its own. Nothing follows of an unknown datatype's value."""
    if not isinstance(term, Literal):
        return test.doubting
    verdict = contains(test.data_range, term)
    if test.doubting:
        return not verdict
    if verdict is None and is_known_datatype(term.datatype) and membership(test.data_range, term)[1]:
        raise Undecided(f"we cannot tell which data ranges hold {_short(term)}")
    return bool(verdict)


def _differ(one: Term, other: Term) -> bool:
    """Oxigraph is asked about the values that we do not know, such as durations."""
    if not isinstance(one, Literal) or not isinstance(other, Literal):
        return False
    if (same := same_value(one, other)) is not None:
        return not same
    if evaluate(call("!=", one, other), (), [()]).get(()) == TRUE:
        return True
    raise Undecided(f"we cannot tell whether {_short(one)} and {_short(other)} are one value")


def _key(term: Term) -> str:
    value = value_of(term) if isinstance(term, Literal) else None
    if not isinstance(value, Value):
        if isinstance(term, Literal) and is_known_datatype(term.datatype) and point_of(term).space is None:
            report(Gap(f"a number of more than {MOST_DIGITS:,} characters is joined by its spelling"))
        return canonical(term)
    parts = value.key if isinstance(value.key, tuple) else (value.key,)
    return Literal(" ".join(map(str, (value.space, *parts))))


def _plainly(term: Term) -> Term:
    """Respells a literal so that SPARQL's functions see its value: a token as a string, and without padding."""
    if not isinstance(term, Literal) or not isinstance(value := value_of(term), Value):
        return term
    if value.space == XSD.string:
        return Literal(str(value.key))
    if value.space == RDF.langString:
        return point_of(term).literal or term
    return term if value.space == RDF.XMLLiteral else Literal(term.lexical.strip(" \t\n\r"), term.datatype)


def _compare(sign: str, one: Term, other: Term) -> bool:
    """XPath's comparison. Terms that it cannot compare are unequal, and in no order."""
    if isinstance(one, Literal) and isinstance(other, Literal):
        less, equal, greater = _order(one, other)
    else:
        less, equal, greater = False, one == other, False
    return not equal if sign == "!=" else ("<" in sign and less) or ("=" in sign and equal) or (">" in sign and greater)


def _order(one: Literal, other: Literal) -> tuple[bool, bool, bool]:
    """Whether the first is less, equal and greater."""
    first, second, here, there = value_of(one), value_of(other), point_of(one), point_of(other)
    assert isinstance(first, Value) and isinstance(second, Value)
    pair: Sequence[object]
    if (a := number_of(one)) and (b := number_of(other)):
        pair = promoted(a, b)[0]
    elif first.space in _TEXTS and second.space in _TEXTS:
        pair = first.key, second.key
    elif first.space != second.space:
        return False, False, False
    elif here.position is not None and there.position is not None:
        if here.rank != there.rank:  # only one has a time zone
            return here.position < there.position - ZONE_SPREAD, False, here.position > there.position + ZONE_SPREAD
        pair = here.position, there.position
    elif first.space == XSD.boolean or (
        isinstance(first.key, tuple) and isinstance(second.key, tuple) and first.key[1] == second.key[1]
    ):  # strings in one language
        pair = first.key, second.key
    else:
        return False, first == second, False
    tests: tuple[Callable[..., bool], ...] = operator.lt, operator.eq, operator.gt
    less, equal, greater = (test(*pair) for test in tests)
    return less, equal, greater


def _substring(text: Term, *place: Term) -> str | None:
    """The characters from position round(start), counting from 1, up to round(start) + round(length)."""
    numbers = [number for term in place if isinstance(term, Literal) and (number := number_of(term))]
    if len(numbers) < len(place) or text[0] == "_":
        return None
    plain = read_term(canonical(_plainly(text)))
    characters = plain.lexical if isinstance(plain, Literal) else plain[1:-1]
    start, *length = promoted(*map(round_half_up, numbers))[0]
    end = start + length[0] if length else len(characters) + 1
    return Literal("".join(character for at, character in enumerate(characters, 1) if start <= at < end))
