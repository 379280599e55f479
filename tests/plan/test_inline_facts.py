from hypothesis import given, settings

from owlrewrite.logic import paths
from owlrewrite.logic.limits import MOST_PATH_TURNS
from owlrewrite.logic.terms import Blank
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra as a
from owlrewrite.plan.algebra import subplans
from owlrewrite.plan.inline_facts import Facts, could_match, skolemised, with_facts
from owlrewrite.plan.transform import own_constants
from owlrewrite.stores.oxigraph import OxigraphStore
from tests.plan.floors import at_least, tally
from tests.stores import oracle, samples
from tests.stores.samples import CLASSES, NODES, PROPERTIES, X, Y, iris, randoms

P = PROPERTIES[0]


def holds_blank_nodes(plan):
    return any(constant[0] == "_" for part in subplans(plan) for constant in own_constants(part))


@at_least(exact=200, changed=40)
@settings(max_examples=300)
@given(randoms)
def test_inlined_facts_give_true_rows_and_all_of_them_if_exact(r):
    stored, given_facts = samples.data(r, r.choice([2, 8, 16])), samples.data(r, 8)
    plan = samples.plan(r, r.randint(0, 2), negation=False)
    columns = sorted(plan.variables)
    inlined, exact = with_facts(plan, Facts(given_facts), unroll=r.random() < 0.8)
    found = set(OxigraphStore(samples.oxigraph(stored)).solve(inlined, columns))
    expected = oracle.rows(plan, stored + given_facts, columns)
    tally(exact=exact, changed=exact and expected != oracle.rows(plan, stored, columns))
    assert found == expected if exact else found <= expected
    assert could_match(plan, Facts(given_facts)) or expected == oracle.rows(plan, stored, columns)


def test_a_path_is_exact_as_long_as_it_cannot_turn_more_often_than_it_is_unrolled():
    for turns, should_be_exact in [(MOST_PATH_TURNS, True), (MOST_PATH_TURNS + 1, False)]:
        nodes = iris(f"n{i}" for i in range(2 * turns + 2))
        edges = [(nodes[i], P, nodes[i + 1]) for i in range(2 * turns + 1)]
        plan, exact = with_facts(a.Walk(nodes[0], paths.OneOrMore(P), X), Facts(edges[1::2]))
        reached = OxigraphStore(samples.oxigraph(edges[::2])).solve(plan, [X])
        assert exact == ((nodes[-1],) in reached) == should_be_exact


def test_a_path_of_length_zero_lists_only_the_nodes_that_can_join():
    facts = Facts([(NODES[0], RDF.type, CLASSES[0]), (NODES[1], PROPERTIES[1], Blank("restriction"))])
    plan, exact = with_facts(a.join([a.Walk(X, paths.ZeroOrMore(P), Y), a.Members(Y, (CLASSES[0],))]), facts)
    assert exact
    assert not holds_blank_nodes(plan)
    assert oracle.rows(plan, [], [X]) == {(NODES[0],)}


def test_blank_nodes_become_iris_that_still_join():
    facts = Facts([(NODES[0], P, Blank("b")), (Blank("b"), RDF.type, CLASSES[0])])
    plan, _ = with_facts(a.join([a.Scan(X, P, Y), a.Scan(Y, RDF.type, CLASSES[0])]), facts)
    assert holds_blank_nodes(plan)
    assert not holds_blank_nodes(skolemised(plan))
    assert oracle.rows(skolemised(plan), [], [X]) == {(NODES[0],)}
