from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.expressions import call, not_literal
from owlrewrite.logic.rules import TOP, ConjunctiveQuery, Predicate
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra as op
from owlrewrite.plan.to_rules import as_datalog
from owlrewrite.plan.ucq import minimal_ucq
from owlrewrite.syntax.dlgp import parse_rules
from owlrewrite.syntax.dlgp_printer import print_dlgp
from tests.oracles.naive_chase import NAMES, matches, naive_answers, naive_chase
from tests.oracles.written_rules import name
from tests.plan.floors import at_least, tally
from tests.plan.random_plans import CLASSES, PROPERTIES, VARIABLES, evaluate, random_plan, random_triples

X, Y, Z, _ = VARIABLES
R, S = PROPERTIES[:2]
randoms = st.randoms(use_true_random=True)
IN_DLGP = ["bind", "values", "walk", "equal"]


def some_columns(random, plan):
    return [variable for variable in sorted(plan.variables) if random.random() < 0.5]


def lands_in(general, specific):
    """Does the general query find the answer of the specific one in its atoms?"""
    facts = {"answer": [specific.answer]}
    for predicate, terms in specific.atoms:
        facts.setdefault(predicate, []).append(terms)
    goal = [Predicate("", 0)(*general.answer)._replace(predicate="answer"), *general.atoms]
    return next(matches(goal, facts, {}), None) is not None


@pytest.mark.parametrize("kinds", [[], IN_DLGP, [*IN_DLGP, "open", "filter", "compute", "without"]], ids=len)
@at_least(kept=65, several=20)
@settings(max_examples=80)
@given(randoms)
def test_the_union_is_equivalent_and_minimal(kinds, random):
    plan = random_plan(random, kinds)
    columns = some_columns(random, plan)
    ucq = minimal_ucq(plan, columns)
    assert ucq.plan.variables == set(columns) and ucq.size == len(ucq.queries)
    if ucq.size > 80:
        return
    tally(kept=True, several=ucq.size > 1)
    for triples in (random_triples(random), random_triples(random)):
        assert evaluate(ucq.plan, triples, columns) == evaluate(plan, triples, columns)
    assert not any(lands_in(one, other) for one, other in permutations(ucq.queries[:40], 2))
    for query in ucq.queries[:40]:
        smaller = [ConjunctiveQuery(query.answer, tuple(set(query.atoms) - {atom})) for atom in query.atoms]
        assert len(set(query.atoms)) == len(query.atoms) and not any(lands_in(query, part) for part in smaller)


@at_least(answered=15)
@settings(max_examples=50)
@given(randoms)
def test_both_forms_in_dlgp_have_the_rows_of_the_plan(random):
    plan, triples = random_plan(random, [*IN_DLGP, "walk"], depth=2), random_triples(random)
    columns = some_columns(random, plan)
    facts = [Predicate(o, 1)(s) if p == RDF.type else Predicate(p, 2)(s, o) for s, p, o in triples]
    program, ucq = as_datalog(plan, columns), minimal_ucq(plan, columns)
    tally(answered=evaluate(plan, triples, columns))
    for queries, rules in (([program.query], program.rules), (ucq.queries, ucq.rules)):
        read = parse_rules(print_dlgp(queries, rules, {}))
        model, _ = naive_chase(read.rules, [*facts, *map(TOP, NAMES)])
        assert set().union(*(naive_answers(query, model) for query in read.queries)) == evaluate(plan, triples, columns)


def test_a_fixpoint_is_recursive_rules():
    reach = Predicate(R, 2)
    step = op.project(op.join([op.Derived(reach, (X, Z)), op.Scan(Z, S, Y)]), [X, Y])
    definition = op.Definition(reach, (X, Y), op.union([op.Scan(X, R, Y), step], [X, Y]))
    plan = op.Fixpoint((definition,), op.where(op.Derived(reach, (NAMES[0], Y)), not_literal(Y)))
    program = as_datalog(plan, [Y])
    assert print_dlgp([program.query], program.rules, {"": "urn:t:"}).splitlines()[3:] == [
        "@rules",
        "derived1_r(X, Y) :- :r(X, Y).",
        "derived1_r(X, Y) :- derived1_r(X, Z), :s(Z, Y).",
        "",
        "@queries",
        "?(Y) :- derived1_r(:k, Y).",
    ]
    with pytest.raises(InputError, match="recursive"):
        minimal_ucq(plan, [Y])


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (op.where(op.Scan(X, R, Y), call("<", Y, Literal("9"))), r'condition \(\?\w+ < "9"\)'),
        (op.bind(op.Scan(X, R, Y), Z, call("STR", Y)), r"computes STR\(\?\w+\)"),
        (op.Scan(X, Z, Y), r"\?z in the place of a class or property"),
    ],
)
def test_what_dlgp_cannot_express_is_named(plan, message):
    with pytest.raises(InputError, match=message):
        as_datalog(plan, [X])
    with pytest.raises(InputError, match=message):
        _ = minimal_ucq(plan, [X]).rules


def test_tests_for_literals_stay_but_do_not_count():
    ranged = op.where(op.Scan(X, R, Y), not_literal(Y))
    plan = op.where(op.union([ranged, op.join([op.Scan(X, R, Y), op.Scan(Y, S, Z)])], [X]), not_literal(X))
    assert minimal_ucq(plan, [X]).plan == op.where(op.project(ranged, [X]), not_literal(X))


def test_keep_drops_queries():
    plan = op.join([op.Members(X, tuple(CLASSES[:3])), op.Members(X, tuple(CLASSES[3:]))])
    ucq = minimal_ucq(plan, [X], keep=lambda atoms: {atom.predicate.name for atom in atoms} != {name("a"), name("e")})
    assert ucq.size == len(ucq.queries) == len(ucq.plan.parts) == 8
    assert not evaluate(ucq.plan, {(NAMES[0], RDF.type, name(letter)) for letter in "ae"}, [X])


def test_a_symmetric_query_is_not_repeated():
    edges = [op.union([op.Scan(one, p, other) for p in PROPERTIES], [X, Y]) for one, other in ((X, Y), (Y, X))]
    assert [minimal_ucq(op.join(edges), columns).size for columns in ([], [X])] == [10, 16]


def test_a_guarded_variable_folds_only_onto_what_is_no_literal():
    guarded = op.where(op.Scan(X, R, Y), not_literal(Y))
    for other, atoms in ((op.Scan(Z, S, X), 2), (op.Scan(X, S, Z), 3)):
        [query] = minimal_ucq(op.join([guarded, op.Scan(X, R, Z), other]), [X]).queries
        assert len(query.atoms) == atoms


def hierarchies(count, shift):
    """Ten classes for each variable. Each ten start `shift` after the ten before."""
    classes = [name(f"c{number}") for number in range(count * shift + 10)]
    return op.join(op.Members(Variable(f"v{i}"), tuple(classes[i * shift :][:10])) for i in range(count))


@pytest.mark.parametrize("shift", [0, 10], ids=["same", "separate"])
def test_hierarchies_are_counted_without_being_multiplied(shift):
    plan = hierarchies(5, shift)
    assert minimal_ucq(plan, sorted(plan.variables), budget=0).size == 100_000


@pytest.mark.parametrize(("shift", "message"), [(10, "past the limit of 250,000"), (1, "too many to minimise")])
def test_a_blow_up_is_refused(shift, message):
    plan = hierarchies(50, shift)
    with pytest.raises(LimitError, match=rf"about 10\^\d+ .* {message}.* use the compact form"):
        minimal_ucq(plan, sorted(plan.variables), budget=20_000)


def test_a_large_estimate_may_collapse():
    assert minimal_ucq(hierarchies(10, 1), []).size == 46


def test_deep_nesting_is_refused():
    plan = op.Scan(X, R, Y)
    for _ in range(2_000):
        plan = op.Union((op.Scan(X, S, Y), op.Join((op.Scan(Y, S, X), plan))))
    with pytest.raises(LimitError, match="nests more than"):
        minimal_ucq(plan, [X])
