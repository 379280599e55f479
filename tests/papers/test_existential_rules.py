"""Piece unifiers and the graph of rule dependencies (GRD), from "DL-SR: a Lite DL with Expressive Rules" (Baget,
Leclère, Mugnier and Salvat).

A rule that OWL can express is turned into axioms, so every example here has a rule that OWL cannot. Most have a
predicate with three places, or invent an individual that is linked to two others.
"""

from tests.papers.examples import BACKWARD_CHAINING, CHASE, DEPENDENCY_GRAPH, PIECE_UNIFIERS
from tests.written import short

REFEREED = ":judges(R, X), :judges(R, Y), :Neutral(R) :- :rival(X, Y)."
RIVALS = ":ann :rival :bo . :cy :rival :di . :rex :judges :eve ; a :Neutral , :Famous ."
PEERS = ":peer(X, Y) :- :twin(X, Y).  :peer(X, Y) :- :boss(X, U), :peer(U, V), :boss(Y, V)."
STAFF = ":a1 :boss :a2 . :a2 :boss :a3 . :b1 :boss :b2 . :b2 :boss :b3 . :a3 :twin :b3 ."
ENDLESS = ":step(Y, Z, X), :after(Y, Z) :- :after(X, Y)."


def test_definition_13_a_piece_is_unified_as_a_whole(example):
    games = example("", RIVALS, REFEREED)
    query = "SELECT DISTINCT ?x { ?r :judges :ann , ?x ; a :Neutral }"
    ran = games.rewrites(query, ["ann", "bo"])
    assert PIECE_UNIFIERS in ran
    assert BACKWARD_CHAINING in ran
    assert CHASE not in ran


def test_definition_13_an_atom_outside_the_conclusion_blocks_the_piece(example):
    games, query = example("", RIVALS, REFEREED), "SELECT DISTINCT ?x { ?r :judges ?x ; a :Famous }"
    assert PIECE_UNIFIERS in games.rewrites(query, ["eve"])
    games.has_union(query, "X: judges(R, X), Famous(R)")


def test_an_invented_individual_is_neither_an_answer_nor_a_constant(example):
    games = example("", RIVALS, REFEREED)
    games.rewrites("SELECT ?r { ?r a :Neutral }", ["rex"])
    games.rewrites("ASK { :rex :judges :ann }", False)


def test_definition_14_rewriting_merges_the_variables_that_a_unifier_equates(example):
    ran = example("", "", REFEREED).has_union(
        "SELECT DISTINCT ?x ?y { ?r :judges ?x , ?y }",
        "X, Y: judges(R, X), judges(R, Y)",
        "X, Y: rival(X, Y)",
        "X, Y: rival(Y, X)",
        "X, X: rival(X, Z)",
        "X, X: rival(Z, X)",
    )
    assert PIECE_UNIFIERS in ran


def test_a_unifier_respects_the_hierarchy_of_predicates(example):
    games = example("SubObjectPropertyOf(:judges :knows) SubClassOf(:Neutral :Fair)", RIVALS, REFEREED)
    assert PIECE_UNIFIERS in games.rewrites("SELECT DISTINCT ?x { ?r :knows :cy , ?x ; a :Fair }", ["cy", "di"])


def test_property_5_a_graph_with_no_circuit_has_a_finite_rewriting(example):
    rules = ":loan(X, Y, D) :- :borrowed(X, Y).  :Cyclist(X) :- :loan(X, Y, D), :Bike(Y)."
    loans = example("", ":ann :borrowed :bmx . :bmx a :Bike . :bo :borrowed :saw .", rules)
    assert DEPENDENCY_GRAPH in loans.rewrites("SELECT ?x { ?x a :Cyclist }", ["ann"])


def test_an_arc_needs_a_unifier_and_not_just_a_shared_predicate(example):
    """The invented referee is no rival, so the rule never feeds itself."""
    rules = ":judges(R, X), :judges(R, Y) :- :judges(X, Y), :rival(X, Y)."
    games = example("", ":ann :judges :bo ; :rival :bo . :cy :rival :di .", rules)
    ran = games.rewrites("SELECT DISTINCT ?x { ?r :judges :ann , ?x }", ["ann", "bo"])
    assert DEPENDENCY_GRAPH in ran
    assert CHASE not in ran


def test_definition_16_a_finite_unification_set_needs_no_chase_which_would_not_end(example):
    days = example("", ":mon :after :sun .", ENDLESS)
    ran = days.rewrites("SELECT DISTINCT ?x { ?x :after ?a . ?a :after ?b . ?b :after ?c }", ["mon", "sun"])
    assert PIECE_UNIFIERS in ran
    assert CHASE not in ran


def test_definition_12_a_finite_expansion_set_needs_no_rewriting_which_would_not_end(example):
    staff = example("", STAFF, PEERS)
    staff.needs_the_data("SELECT * { ?x :peer ?y }", ["a1 b1", "a2 b2", "a3 b3"], rewritten=["a3 b3"])


def test_theorem_6_expansion_runs_forward_and_then_unification_backward(example):
    staff = example("", STAFF, f"{PEERS} :after(X, Y) :- :peer(X, Y). {ENDLESS}")
    query = "SELECT DISTINCT ?x { ?x :after ?y . ?y :after ?z }"
    ran = staff.needs_the_data(query, ["a1", "a2", "a3", "b1", "b2", "b3"], rewritten=["a3", "b3"])
    assert DEPENDENCY_GRAPH in ran
    assert PIECE_UNIFIERS in ran
    assert CHASE not in ran


def test_theorem_3_a_finite_expansion_set_that_invents_is_chased(example):
    rules = """:link(X, M, Y), :link(Y, M, X), :Open(M) :- :road(X, Y).
        :Near(Y) :- :Near(X), :link(X, M, Y), :Open(M).
        :link(X, M, Z) :- :link(X, M, Y), :link(Y, N, Z), :Open(N)."""
    data = ":t0 a :Near . :far :road :away ." + "".join(f":t{i + 1} :road :t{i} ." for i in range(5))
    ran = example("", data, rules).answers("SELECT ?x { ?x a :Near }", [f"t{i}" for i in range(6)])
    assert CHASE in ran


def test_method_1_a_rule_with_no_path_to_the_query_is_no_gap(example):
    games = example("", RIVALS, f"{REFEREED} {PEERS} {ENDLESS}")
    games.rewrites("SELECT DISTINCT ?x { ?r :judges :cy , ?x }", ["cy", "di"])


def test_outside_the_decidable_classes_the_answers_are_sound_and_the_budget_is_a_gap(example):
    rules = f"""{ENDLESS} :Good(X) :- :step(Y, Z, X), :Good(Y), :Good(Z).
        :step(X, Z, W) :- :step(X, Y, W), :step(Y, Z, V)."""
    days = example("", ":a :after :b . :b :after :c . :b a :Good . :c a :Good .", rules, budget=3000)
    result = days.reasoner.over(days.data).query("SELECT ?x { ?x a :Good }")
    assert short(result) == ["b", "c"]
    assert not result.complete
    assert "budget" in " ".join(map(str, result.gaps))


def test_a_rule_that_concludes_the_absurd_is_a_constraint_on_invented_individuals_too(example):
    rules = f"{REFEREED} ! :- :judges(R, X), :judges(R, Y), :married(X, Y)."
    assert example("", RIVALS + ":ann :married :cy .", rules).check().consistent is True
    assert example("", RIVALS + ":bo :married :ann .", rules).check().consistent is False
