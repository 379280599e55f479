"""SWRL rules, and so keys, applied to named individuals and literals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from owlrewrite.functions.exact import evaluate_exactly
from owlrewrite.logic.axioms import SwrlAtom, SwrlBuiltin, SwrlRule
from owlrewrite.logic.builtins import Binding, translate
from owlrewrite.logic.concepts import DataRange, HasValue, Role
from owlrewrite.logic.datatypes import contains
from owlrewrite.logic.datatypes.range_conditions import FALSE, TRUE
from owlrewrite.logic.expressions import Call, Expression, variables_in
from owlrewrite.logic.gaps import Qualified, qualified
from owlrewrite.logic.limits import LONGEST_COMPUTED_VALUE
from owlrewrite.logic.terms import Literal, Row, Term, Variable, read_term
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.verification.concept_table import BOTTOM, TOP, ConceptTable
from owlrewrite.verification.cycle_elimination import read_conjunction
from owlrewrite.verification.normal_axioms import EQUALITIES, Translation, Unsupported
from owlrewrite.verification.query_matching import BodyMatcher


def add_rule(
    rule: SwrlRule, reasons: int, translation: Translation, matcher: BodyMatcher, doubt: Callable[[str], int]
) -> None:
    """Has the matcher apply the rule. `doubt` gives the concept that records why a match could not be followed up."""
    table = translation.table
    atoms = [atom for atom in rule.body if isinstance(atom, SwrlAtom) and not _is_test(atom)]
    tests = [atom for atom in rule.body if _is_test(atom)]
    tested = _variables(tests)
    bound = _variables(atoms)
    bound += [variable for variable in _variables(rule.head) if variable not in bound and variable not in tested]
    conjunction = read_conjunction(atoms, bound, matcher.named, translation)

    def head(names: dict[Variable, int]) -> tuple[int, int]:
        try:
            if not _passes(tests, names, translation):
                return TOP, 0
            conclusions = [_conclusion(atom, names, translation) for atom in rule.head]
        except Unsupported as cause:
            conclusions = [doubt(str(cause))]
        unless = equalities(conjunction.different, names, table)
        return table.either([*unless, table.both(conclusions or [BOTTOM])]), reasons

    matcher.add(conjunction.body, head)


def equalities(pairs: Iterable[Sequence[Term]], names: Mapping[Variable, int], table: ConceptTable) -> list[int]:
    """For each pair, the concept that says that its terms are the same."""
    return [table.at(*(name_of(term, names, table) for term in pair)) for pair in pairs]


def name_of(term: Term, names: Mapping[Variable, int], table: ConceptTable) -> int:
    """The nominal of a constant, or the one that a variable is bound to."""
    return names[term] if isinstance(term, Variable) else table.name(term)


def _is_test(atom: SwrlAtom | SwrlBuiltin) -> bool:
    return isinstance(atom, SwrlBuiltin) or isinstance(atom.predicate, DataRange)


def _variables(atoms: Iterable[SwrlAtom | SwrlBuiltin]) -> list[Variable]:
    return list(dict.fromkeys(term for atom in atoms for term in atom.terms if isinstance(term, Variable)))


def _passes(tests: Sequence[SwrlAtom | SwrlBuiltin], names: dict[Variable, int], translation: Translation) -> bool:
    """Runs each built-in and data range once its inputs are bound, and adds to `names` what they compute."""
    table, waiting = translation.table, list(tests)
    while waiting:
        terms = {variable: table.names[name] for variable, name in names.items()}
        steps = ((test, _step(test, terms, translation)) for test in waiting)
        test, step = next(((test, step) for test, step in steps if step is not None), (None, None))
        if test is None or step is None:
            raise Unsupported("the rule has a built-in or data range that is not supported, or lacks an input")
        waiting.remove(test)
        if isinstance(step, tuple):
            value = _computed(step[1], terms)
            if value is None:
                return False
            names[step[0]] = table.name(value)
        elif _computed(step, terms) != TRUE:
            return False
    return True


def _computed(expression: Expression, terms: Mapping[Variable, Term]) -> Term | None:
    """The value, or `None` for an error such as a division by zero. One that is beyond our limits is `Unsupported`."""
    if not isinstance(expression, Call):
        return terms[expression] if isinstance(expression, Variable) else expression
    columns = tuple(sorted(variables_in(expression)))
    result = _evaluated(expression, columns, tuple(terms[column] for column in columns))
    if result.gaps or len(result.use() or "") > LONGEST_COMPUTED_VALUE:
        raise Unsupported("case analysis cannot compute the result of a built-in")
    value = result.use()
    return None if value is None else read_term(value)


@lru_cache(maxsize=4096)
def _evaluated(expression: Expression, columns: tuple[Variable, ...], row: Row) -> Qualified[str | None]:
    return qualified(lambda: evaluate_exactly(expression, columns, [row]).get(row))


def _step(
    test: SwrlAtom | SwrlBuiltin, terms: Mapping[Variable, str], translation: Translation
) -> Expression | Binding | None:
    if isinstance(test, SwrlBuiltin):
        return translate(test, terms.keys())
    assert isinstance(test.predicate, DataRange)
    term = terms.get(test.terms[0]) if isinstance(test.terms[0], Variable) else test.terms[0]
    verdict = term and isinstance(term, Literal) and contains(translation.data_range(test.predicate), term)
    return None if verdict is None else TRUE if verdict else FALSE


def _conclusion(atom: SwrlAtom | SwrlBuiltin, names: dict[Variable, int], translation: Translation) -> int:
    table = translation.table
    if isinstance(atom, SwrlBuiltin) or _is_test(atom):
        return TOP if _passes([atom], dict(names), translation) else BOTTOM
    first, *rest = (name_of(term, names, table) for term in atom.terms)
    if not isinstance(atom.predicate, Role):
        return TOP if table.literal(first) else table.at(first, translation.concept(atom.predicate))
    if atom.predicate.iri in EQUALITIES:
        return table.at(first, rest[0] ^ (atom.predicate.iri == OWL.differentFrom))
    value = HasValue(atom.predicate, table.names[rest[0]])
    return TOP if table.literal(first) else table.at(first, translation.concept(value))
