import pytest

from owlrewrite.existential_rules.analysis import analyse
from owlrewrite.existential_rules.rule_classes import RuleClass
from owlrewrite.existential_rules.simplify import compiled, single_pieces
from owlrewrite.existential_rules.strategy import plan_rules
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.syntax.dlgp_printer import show_rule
from tests.oracles.written_rules import PREFIXES, name, query, rules

TBOX = "tt1(X) :- pr(X). ht1(X) :- st(X). st(X) :- tt2(X). pr(X) :- ht2(X). ! :- pr(X), st(X)."
PROJECTIONS = " ".join(f"{r}{i}(X{i}) :- {r}(X1,X2). {r}(X1,X2) :- {r}{i}(X{i})." for r in ("ht", "tt") for i in "12")
LINEAR = "tt(X,Y) :- pr(X). ht(X,Y) :- st(X). st(Y) :- tt(X,Y). pr(Y) :- ht(X,Y). ! :- pr(X), st(X)."


@pytest.mark.parametrize("text", [TBOX + PROJECTIONS, LINEAR], ids=["with projections", "linear"])
def test_the_dlr_lite_example_is_first_order_rewritable(text):
    analysis = analyse(rules(text))
    assert analysis.first_order_rewritable and analysis.expansion_then_unification and not analysis.finite_expansion


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r(X,Z) :- r(X,Y), r(Y,Z).", {"range-restricted", "weakly acyclic"}),
        ("r(Y,Z), a(Z) :- r(X,Y), a(Y).", set()),
        ("r(Y,Z) :- r(X,Y).", {"linear", "sticky"}),
        ("r(X,Y), a(Y), b(Y) :- a(X), b(X).", {"domain-restricted"}),
        (
            "t(X,Y,Z), t(Y,X,Z), t(Z,X,Y) :- t(X,Y,Y), t(Y,X,X).",
            {"acyclic", "non-increasing", "domain-restricted", "sticky"},
        ),
        ("r(X,Y), a(Y) :- r(U,V), a(U).", {"acyclic", "disconnected", "weakly acyclic", "domain-restricted"}),
        ("t(X,Z,Y) :- t(X,Y,U), a(X).", {"sticky"}),
        ("t(Z,X,Y) :- t(X,Y,U), a(Y).", set()),
        ("r(Y,Z), b(Z) :- r(X,Y), r(Y,X).", {"acyclic"}),
        ("r(Y,X) :- s(X,Y). s(X,Z) :- r(X,Y).", {"linear", "sticky"}),
    ],
)
def test_classes(text, expected):
    found = {found.value for found in analyse(rules(text)).components[0].classes}
    assert found == expected


def test_the_order_of_components_decides_the_mixed_property():
    datalog, endless = "{0}(X,Z) :- {0}(X,Y), {0}(Y,Z).", "r(Y,Z) :- r(X,Y)."
    before = analyse(rules(datalog.format("s") + "r(X,X) :- s(X,Y)." + endless))
    after = analyse(rules(datalog.format("s") + "s(X,Y) :- r(X,Y), a(X)." + endless))
    assert before.expansion_then_unification and not before.finite_expansion and not before.finite_unification
    assert not after.expansion_then_unification


def test_method_1_keeps_the_rules_between_the_data_and_the_query():
    written = rules("b(X) :- a(X). c(X) :- b(X). c(X) :- b(X), d(X). e(X) :- b(X).")
    strategy = plan_rules(written, query("?(X) :- c(X)."), 100, may_chase=False, stored=lambda p: p.name == name("a"))
    assert strategy.forward == tuple(written[:2])


def test_method_2_reduces_a_head_to_its_core_modulo_the_hierarchy():
    written = rules("r(X,Y) :- s(X,Y). r(X,Z), t(X,U,V), t(X,U,U) :- s(X,Y).")
    _, others = compiled(single_pieces(written), (), DEFAULT_BUDGET)
    assert others == list(rules("t(X,U,U) :- s(X,Y).")) and others[0].origins == written[1:]


def test_method_3_takes_a_recursive_rule_out_of_a_cycle():
    # The second rule is no finite unification set, but all that it can add after the first is known beforehand.
    written = rules("r(X,Y), a(Y) :- a(X), b(X). b(Y) :- r(X,Y), b(X).")
    analysis = analyse(written)
    assert analysis.expansion_then_unification
    assert rules("r(X,Y), a(Y), b(Y) :- a(X), b(X).")[0] in analysis.graph.rules


def test_equality_on_invented_individuals_needs_weak_acyclicity():
    functional = "Y = Z :- r(X,Y), r(X,Z)."
    assert analyse(rules(functional + "r(X,Y), b(Y) :- a(X).")).finite_expansion
    endless = analyse(rules(functional + "r(X,Y), a(Y) :- a(X)."))
    assert endless.equalities and not endless.expansion_then_unification and not endless.first_order_rewritable


def test_past_the_budget_arcs_are_assumed():
    written = rules("r(Y,Z), b(Z) :- r(X,Y), r(Y,X).")
    assert analyse(written).finite_expansion
    hurried = analyse(written, budget=0)
    assert not hurried.exact and RuleClass.ACYCLIC not in hurried.components[0].classes


def test_the_drawing_escapes_what_the_user_wrote():
    drawn = analyse(rules('[a & b] r(Y,Z) :- r(X,Y), s(X,"\\"];").')).dot(lambda rule: show_rule(rule, PREFIXES))
    assert r'n0 [label="[a &amp; b] :r(Y, Z) :- :r(X, Y), :s(X, \"\\\"];\").", shape=box];' in drawn
