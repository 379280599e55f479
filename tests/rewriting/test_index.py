"""Sharing work between queries, and putting work off, change no result."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from owlrewrite.answering import knowledge_base
from owlrewrite.logic.rules import BOTTOM
from owlrewrite.rewriting import extract_module, index
from owlrewrite.rewriting.normal_form.normalise import Normaliser
from tests.oracles import ontologies as g
from tests.oracles.public_api import graph_of, reasoner_of, rows_of
from tests.written import complete

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")
FEATURES = ["", "chains paths", "chains cycles", "functional negation self values", "cases negation"]


def draw(seed, features):
    generator = g.Generator(random.Random(seed), features.split())
    return generator.axioms(), generator.data(), [g.sparql(*generator.query()) for _ in range(5)]


def outcome(reasoner, triples, query):
    rewriting = reasoner.rewrite(query)
    with graph_of(reasoner, triples) as graph:
        result = graph.query(query)
        return rewriting.text, rewriting.gaps, sorted(rows_of(result)), result.gaps


def counted(monkeypatch, owner, name):
    """The arguments of each call of a function, from now on."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


@pytest.mark.parametrize("features", FEATURES)
def test_a_sequence_of_queries_gives_what_fresh_reasoners_give(features, monkeypatch):
    saturations, saved = counted(monkeypatch, index, "saturate"), 0
    for seed in range(8):
        axioms, triples, queries = draw(seed, features)
        fresh = [outcome(reasoner_of(axioms, budget=20_000), triples, query) for query in queries]
        alone, shared = len(saturations), reasoner_of(axioms, budget=20_000)
        saturations.clear()
        assert [outcome(shared, triples, query) for query in queries] == fresh, seed
        saved += alone - len(saturations)
        saturations.clear()
    assert saved >= 25


def test_threads_that_share_a_reasoner_get_what_fresh_reasoners_give(monkeypatch):
    monkeypatch.setattr(knowledge_base, "MOST_NORMALISED_AT_ONCE", 0)
    for seed in range(6):
        axioms, _, queries = draw(seed, "chains negation")
        fresh = [reasoner_of(axioms).rewrite(query) for query in queries]
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(reasoner_of(axioms).rewrite, queries * 2)) == fresh * 2, seed


@pytest.mark.parametrize("features", FEATURES)
def test_deferred_axioms_and_the_shared_search_give_the_module_of_a_plain_search(features, monkeypatch):
    deferring = joining = 0
    for seed in range(60):
        axioms, _, _ = draw(seed, features)
        whole = g.knowledge(axioms).theory
        with monkeypatch.context() as patch:
            patch.setattr(knowledge_base, "MOST_NORMALISED_AT_ONCE", 0)
            lazy = g.knowledge(axioms).theory
        for goals in ([goal, *more] for more in ([], [BOTTOM]) for goal in sorted(whole.concluded()) if goal.storable):
            plain = extract_module._Search(whole, whole.constrained.__contains__).run(goals, anywhere=False)
            found = extract_module.extract_module(lazy, goals)
            assert (set(found.statements), found.predicates) == (set(plain.statements), plain.predicates), seed
            joining += BOTTOM in found.predicates
        assert set(lazy.statements) == set(whole.statements)
        assert lazy.concluded() == whole.concluded()
        deferring += len(lazy._given) < len(whole._given)
    assert deferring >= 15
    assert joining >= 100


def test_queries_that_reach_the_same_axioms_saturate_them_once(world, monkeypatch):
    reasoner = world.reasoner("SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:B :A)")
    reasoner.rewrite("SELECT ?x { ?x :r [ a :A ] }")
    saturations = counted(monkeypatch, index, "saturate")
    assert ":B" in reasoner.rewrite("SELECT ?x { ?x :r [ a :A ; :r [] ] }").text
    assert not saturations


def test_a_query_normalises_only_the_axioms_that_it_reaches(world, monkeypatch):
    axioms = (f"SubClassOf(:A{i} :B{i}) SubClassOf(:C{i} ObjectSomeValuesFrom(:r{i} :A{i}))" for i in range(1_500))
    normalised = counted(monkeypatch, Normaliser, "statements")
    graph = world.graph("\n".join(axioms), ":c a :C7 . :d a :C8 .")
    assert complete(graph.query("SELECT ?x { ?x :r7 [ a :B7 ] }")) == ["c"]
    assert len(normalised) == 2
