"""SWRL rules, and so keys, applied to named individuals and literals."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from owlrewrite.logic.axioms import SwrlAtom, SwrlBuiltin, SwrlRule
from owlrewrite.logic.builtins import Binding, translate
from owlrewrite.logic.concepts import DataRange, HasValue, Role
from owlrewrite.logic.datatypes import contains
from owlrewrite.logic.expressions import Expression, substituted
from owlrewrite.logic.terms import Literal, Term, Variable
from owlrewrite.logic.vocabulary import OWL, XSD
from owlrewrite.verification.arithmetic import evaluate
from owlrewrite.verification.concept_table import BOTTOM, TOP, Table
from owlrewrite.verification.cycle_elimination import read_conjunction
from owlrewrite.verification.query_matching import Matcher
from owlrewrite.verification.statements import Translation, Unsupported

_TRUE = Literal("true", XSD.boolean)


def add_rule(
    rule: SwrlRule, reasons: int, translation: Translation, matcher: Matcher, doubt: Callable[[str], int]
) -> None:
    """`doubt` gives the concept that records at the hub why a match of the body could not be followed up."""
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


def equalities(pairs: Iterable[Sequence[Term]], names: Mapping[Variable, int], table: Table) -> list[int]:
    """For each pair, the concept that says that its terms are the same."""
    return [table.at(*(name_of(term, names, table) for term in pair)) for pair in pairs]


def name_of(term: Term, names: Mapping[Variable, int], table: Table) -> int:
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
            result = substituted(step[1], dict(terms.items()))
            value = result if isinstance(result, str) else evaluate(result, terms)
            if value is None:
                return False
            names[step[0]] = table.name(value)
        elif evaluate(step, terms) != _TRUE:
            return False
    return True


def _step(
    test: SwrlAtom | SwrlBuiltin, terms: Mapping[Variable, str], translation: Translation
) -> Expression | Binding | None:
    if isinstance(test, SwrlBuiltin):
        return translate(test, terms.keys())
    assert isinstance(test.predicate, DataRange)
    term = terms.get(test.terms[0]) if isinstance(test.terms[0], Variable) else test.terms[0]
    verdict = term and isinstance(term, Literal) and contains(translation.data_range(test.predicate), term)
    return None if verdict is None else Literal(str(verdict).lower(), XSD.boolean)


def _conclusion(atom: SwrlAtom | SwrlBuiltin, names: dict[Variable, int], translation: Translation) -> int:
    table = translation.table
    if isinstance(atom, SwrlBuiltin) or _is_test(atom):
        return TOP if _passes([atom], dict(names), translation) else BOTTOM
    first, *rest = (name_of(term, names, table) for term in atom.terms)
    if not isinstance(atom.predicate, Role):
        return TOP if table.literal(first) else table.at(first, translation.concept(atom.predicate))
    if atom.predicate.iri in (OWL.sameAs, OWL.differentFrom):
        return table.at(first, rest[0] ^ (atom.predicate.iri == OWL.differentFrom))
    value = HasValue(atom.predicate, table.names[rest[0]])
    return TOP if table.literal(first) else table.at(first, translation.concept(value))
