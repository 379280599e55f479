"""What the compiler does when it is short of steps, and when a hierarchy is too large for a table."""

import random
from dataclasses import replace

import pytest

from owlrewrite.answering.translate_pattern import translate_pattern
from owlrewrite.logic.gaps import qualified
from owlrewrite.logic.terms import Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Fixpoint
from owlrewrite.rewriting.unfolding import variable_predicates
from tests.oracles import ontologies as g
from tests.oracles.least_model import Model, TooLarge
from tests.oracles.public_api import graph_of, reasoner_of, rows_of
from tests.written import complete

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")


@pytest.mark.parametrize("budget", [1, 20, 50])
def test_a_small_budget_keeps_the_stated_answers_and_loses_others_only_with_a_gap(budget):
    cut = whole = 0
    for seed in range(60):
        generator = g.Generator(random.Random(seed), ["chains"])
        axioms, triples, query = generator.axioms(), generator.data(), g.sparql(*generator.query())
        with graph_of(reasoner_of(axioms), triples) as graph:
            expected = set(rows_of(graph.query(query)))
        reasoner = reasoner_of(axioms, budget=budget)
        with graph_of(reasoner, triples) as graph:
            result = graph.query(query)
        rewriting = reasoner.rewrite(query)
        for rows, gaps in (set(rows_of(result)), result.gaps), (g.run_alone(rewriting.text, triples), rewriting.gaps):
            assert set(g.run_alone(query, triples)) <= set(rows) <= expected, seed
            assert gaps or set(rows) == expected, seed
            cut += bool(gaps)
            whole += not gaps
    assert min(cut, whole) >= 10


def test_a_try_on_a_small_budget_does_not_spoil_a_later_one(world):
    reasoner = world.reasoner("SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(ObjectSomeValuesFrom(:r :B) :C)")
    planner = reasoner._rewriter.planner()
    (pattern,) = reasoner.parse("SELECT ?x { ?x a :C }").patterns
    query = translate_pattern(pattern, planner.knowledge, list).certain
    hasty = replace(planner, options=replace(planner.options, budget=1))
    assert qualified(lambda: hasty.compile(query)).gaps
    rewriting = reasoner.rewrite("SELECT ?x { ?x a :C }")
    assert rewriting.complete
    assert ":A" in rewriting.text


def test_a_climbed_or_numbered_hierarchy_gives_the_classes_of_the_least_model(monkeypatch):
    monkeypatch.setattr(variable_predicates, "_LARGEST_TABLE", 0)
    x, inferred = Variable("x"), 0
    for seed in range(60):
        generator = g.Generator(random.Random(seed), [])
        axioms = generator.axioms() + [g.ax.SubClassOf(generator.named(), generator.named()) for _ in range(3)]
        triples, query = generator.data(), "SELECT ?x ?c { ?x a ?c FILTER(STRSTARTS(STR(?c), 'urn:')) }"
        try:
            model = Model(axioms, triples, g.NAMES, depth=5)
        except TooLarge:
            continue
        expected = {(*row, concept) for concept in g.CLASSES for row in model.answers([x], [(x, RDF.type, concept)])}
        reasoner = reasoner_of(axioms)
        with graph_of(reasoner, triples) as graph:
            assert sorted(rows_of(graph.query(query))) == sorted(expected), seed
        rewriting = reasoner.rewrite(query)
        rows = set(g.run_alone(rewriting.text, triples))
        assert rows == expected if rewriting.complete else rows <= expected, seed
        inferred += rewriting.complete and rows != set(g.run_alone(query, triples))
    assert inferred >= 25


def test_the_classes_of_an_individual_in_a_long_chain_take_a_rewriting_of_linear_size(world):
    reasoner = world.reasoner("\n".join(f"SubClassOf(:C{i + 1} :C{i})" for i in range(1_000)))
    assert len(complete(reasoner.over(world.data(":x a :C1000 .")).query("SELECT ?c { :x a ?c }"))) == 1_001
    rewriting = reasoner.rewrite("SELECT ?c { :x a ?c }")
    assert rewriting.complete
    assert len(rewriting.text) < 100 * 1_000


def test_a_tangled_recursion_is_a_fixpoint_where_there_is_one_and_else_a_path(world):
    axioms = (f"SubClassOf(ObjectSomeValuesFrom(:r{i}{j} :C{j}) :C{i})" for i in range(4) for j in range(4))
    reasoner, text = world.reasoner("\n".join(axioms)), "SELECT ?x { ?x a :C0 }"
    planner = reasoner._rewriter.planner(fixpoints=True)
    query = translate_pattern(reasoner.parse(text).patterns[0], planner.knowledge, list).certain
    assert isinstance(planner.compile(query).plan, Fixpoint)
    assert reasoner.rewrite(text).complete


def test_a_count_that_dlgp_cannot_write_is_a_gap(world):
    reasoner, query = world.reasoner("SubClassOf(ObjectMinCardinality(6 :r) :A)", unique_names=True), "ASK { ?x a :A }"
    assert reasoner.rewrite(query).complete
    assert not reasoner.rewrite(query, to="dlgp").complete
