import pytest

from owlrewrite.existential_rules.answers import answers
from owlrewrite.existential_rules.chase import chase
from owlrewrite.existential_rules.piece_unifiers import piece_unifiers, renamed_apart
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import PredicateHierarchy, core
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import Predicate
from tests.existential_rules.running import by_strategy
from tests.oracles.written_rules import facts, name, query, rules

PARENTS = "parent(X,Y), person(Y) :- person(X)."
LEVELS = "level(X,Y) :- flat(X,Y). level(X,Y) :- up(X,U), level(U,V), up(Y,V)."
TRANSITIVE = "parent(X,Z) :- parent(X,Y), parent(Y,Z)."


def answered(text, data, question, *, may_chase, budget=20_000):
    """The local names in each row, the gaps, and whether a chase was needed."""
    rows, gaps, needs_chase = by_strategy(rules(text), facts(data), query(question), budget, may_chase=may_chase)
    return {"".join(term.local_name for term in row) for row in rows}, gaps, needs_chase


def test_cores_modulo_a_hierarchy():
    hierarchy = PredicateHierarchy([tuple(facts("child(X,Y), parent(Y,X)."))])
    general, specific = query("?(X) :- parent(X,Y)."), query("?(X) :- child(k,X).")
    assert core(general.atoms + specific.atoms, general.answer) == general.atoms + specific.atoms
    assert core(general.atoms + specific.atoms, general.answer, hierarchy) == specific.atoms


@pytest.mark.parametrize(
    ("question", "pieces"),
    [
        ("? :- parent(A,B), rich(B).", []),
        ("?(B) :- parent(A,B).", []),
        ("? :- parent(A,A).", []),
        ("? :- parent(A,k).", []),
        ("? :- parent(A,B), parent(C,B), person(B), rich(A).", [{0, 1, 2}]),
        ("? :- parent(A,B), parent(C,D).", [{0}, {0, 1}, {1}]),
    ],
)
def test_piece_unifiers(question, pieces):
    asked, rule = query(question), renamed_apart(rules(PARENTS)[0], PredicateHierarchy())
    found = piece_unifiers(rule, asked.atoms, asked.answer, Budget(1000, "test"))
    assert sorted(sorted(unifier.unified) for unifier in found) == [sorted(piece) for piece in pieces]


def test_pruning_does_not_lose_a_rewriting_that_needs_two_pieces():
    text = "r(X,Y), s(X,Y) :- a(X). p(X,X) :- r(X,Y), s(X,Y)."
    assert answered(text, "a(k).", "? :- p(Y,Z), p(Z,Y).", may_chase=False) == ({""}, (), False)


def test_datalog_runs_forward_and_endless_invention_backward():
    text = LEVELS + PARENTS + "person(X) :- level(X,Y)."
    data = "up(a,b), up(b,c), up(d,e), up(e,f), flat(c,f)."
    assert answered(text, data, "?(X) :- parent(X,Y), parent(Y,Z).", may_chase=True) == ({"a", "b", "c"}, (), False)


def test_invention_before_recursion_is_chased_and_the_rest_rewritten():
    text = "up(X,Z), up(Y,Z), flat(Z,Z) :- twin(X,Y). person(Y) :- level(k,Y)." + LEVELS + PARENTS
    data, question = "up(k,a), up(l,b), twin(a,b).", "?(X) :- parent(X,Y), parent(Y,Z)."
    assert answered(text, data, question, may_chase=True) == ({"k", "l"}, (), True)
    rows, gaps, needs_chase = answered(text, data, question, may_chase=False)
    assert (rows, [gap.axiom for gap in gaps], needs_chase) == ({"k", "l"}, [rules(LEVELS)[1]], False)


def test_outside_every_class_a_rewriting_that_ends_is_complete():
    assert answered(PARENTS + TRANSITIVE, "person(k).", "?(X) :- parent(X,Y).", may_chase=False) == ({"k"}, (), False)


def test_outside_every_class_the_data_decides():
    question = "?(X,Y) :- parent(X,Y), parent(Y,Z)."
    ending = answered(PARENTS + TRANSITIVE, "parent(k,l), parent(l,m).", question, may_chase=True)
    assert ending == ({"kl"}, (), True)
    rows, gaps, _ = answered(PARENTS + TRANSITIVE, "parent(k,l), parent(l,m), person(m).", question, may_chase=True)
    assert rows == {"kl", "km", "lm"} and [gap.axiom for gap in gaps] == list(rules(PARENTS))
    assert "budget of 20,000 steps" in gaps[0].reason


def test_equating_an_invented_individual_takes_a_chase():
    text = "r(X,Y), b(Y) :- a(X). Y = Z :- r(X,Y), r(X,Z)."
    assert answered(text, "a(k), r(k,l).", "?(X) :- b(X).", may_chase=True) == ({"l"}, (), True)
    rows, gaps, _ = answered(text, "a(k), r(k,l).", "?(X) :- b(X).", may_chase=False)
    assert not rows and [gap.axiom for gap in gaps] == [rules(text)[1]]


def test_a_merge_can_trigger_a_rule_that_has_no_path_to_the_query():
    text = "r(X,Y), s(Y,k) :- a(X). Y = Z :- s(X,Y), s(X,Z). s(Y,l) :- r(X,Y). p(X,k) :- a(X)."
    assert answered(text, "a(m).", "?(X) :- p(X,l).", may_chase=True)[:2] == ({"m"}, ())


@pytest.mark.parametrize("may_chase", [False, True])
def test_top_is_any_individual_but_no_value(may_chase):
    text = "a(X) :- owl:Thing(X). r(X,Y) :- b(X). age(X,Y), rdfs:Literal(Y) :- b(X)."
    assert answered(text, "b(k).", "?(X) :- r(X,Y), a(Y), a(unknown).", may_chase=may_chase)[0] == {"k"}
    assert not answered(text, "b(k), age(k,7).", "?(X) :- age(X,Y), a(Y).", may_chase=may_chase)[0]


def test_datalog_and_large_data_do_not_spend_the_budget():
    step, people = Predicate(name("next"), 2), [name(f"p{number}") for number in range(3_000)]
    given = [*map(step, people, people[1:]), *facts("a(p0).")]
    chased = chase(rules("a(Y) :- a(X), next(X,Y). t(X,Y,Z), b(Z) :- a(X), next(X,Y)."), given, 100)
    assert len(chased.invented) == 2_999 and len(chased.known) == 4 * 2_999 + 1


def test_an_invented_term_is_none_of_the_datas_blank_nodes():
    given = [Predicate(name("a"), 1)("_:invented1")]
    chased = chase(rules("r(X,Y) :- a(X)."), given, DEFAULT_BUDGET)
    assert answers(query("?(X) :- r(X,Y)."), chased) == {("_:invented1",)}
    assert not answers(query("?(Y) :- r(X,Y)."), chased)
