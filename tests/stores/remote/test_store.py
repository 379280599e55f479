"""A server that is known only to follow the standard: results cut short, and labels that change."""

from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings

from owlrewrite import Endpoint, Reasoner
from owlrewrite.errors import StoreError
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri
from owlrewrite.stores.remote.store import EndpointStore
from owlrewrite.stores.request import one_request
from tests.mock_endpoint import MockEndpoint
from tests.stores import oracle, samples

HEADER = """@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
ONTOLOGY = """:Cat rdfs:subClassOf :Animal .
[ a owl:Restriction ; owl:onProperty :eats ; owl:someValuesFrom :Ill ] rdfs:subClassOf :Ill .
[ owl:intersectionOf (:Cat [ a owl:Restriction ; owl:onProperty :knows ; owl:someValuesFrom :Wise ]) ]
    rdfs:subClassOf :Wise . :eats a owl:ObjectProperty . :knows a owl:ObjectProperty ."""
CATS = HEADER + "".join(f":cat{n} a :Cat ; :age {n % 3} ." for n in range(250))
ANIMALS = "SELECT ?x { ?x a :Animal }"


@pytest.fixture(scope="module")
def reasoner(tmp_path_factory):
    (path := tmp_path_factory.mktemp("endpoint") / "ontology.ttl").write_text(HEADER + ONTOLOGY)
    return Reasoner(path)


def cutting(limit, headers):
    def edit(rows):
        full = len(rows) >= limit
        del rows[limit:]
        return headers if full else None

    return edit


def relabelling(rows):
    """As Fuseki does: b0, b1, … in each response."""
    labels = {}
    for term in (term for row in rows for term in row.values() if term["type"] == "bnode"):
        term["value"] = labels.setdefault(term["value"], f"b{len(labels)}")


@pytest.mark.parametrize(
    ("limit", "headers", "options"), [(70, {"X-SPARQL-MaxRows": 70}, {}), (100, {}, {}), (70, {}, {"max_rows": 70})]
)
def test_a_result_that_is_cut_is_fetched_in_full(reasoner, limit, headers, options):
    with MockEndpoint(CATS, edit=cutting(limit, headers)) as mock:
        graph = reasoner.over(Endpoint(mock.url, **options))
        ages = graph.query("SELECT ?age { ?x a :Animal ; :age ?age } ORDER BY DESC(?age)")
        assert ([row.age.value for row in ages], ages.complete) == ([2] * 83 + [1] * 83 + [0] * 84, True)
        assert len(graph.query("CONSTRUCT WHERE { ?x a :Animal }").graph) == 250


def test_pages_that_overlap_are_a_gap(reasoner):
    def edit(rows):
        if len(rows) >= 100:
            rows[:] = first.setdefault(tuple(rows[0]), rows[:100])

    first = {}
    with MockEndpoint(CATS, edit=edit) as mock:
        result = reasoner.over(Endpoint(mock.url)).query(ANIMALS)
    assert 100 <= len(result) < 250
    assert "limit on rows" in str(result.gaps[0])


def test_a_limit_that_is_met_is_no_cut(reasoner):
    with MockEndpoint(CATS, edit=cutting(100, {"X-SPARQL-MaxRows": 100})) as mock:
        result = reasoner.over(Endpoint(mock.url)).query(ANIMALS + " LIMIT 100")
    assert (len(result), result.complete, "LIMIT 100" in mock.received[-1].query) == (100, True, True)


@pytest.mark.parametrize(("status", "headers"), [(206, {}), (200, {"X-SQL-State": "S1TAT"})])
def test_a_result_that_ran_out_of_time_is_a_gap(reasoner, status, headers):
    with MockEndpoint(CATS, edit=cutting(7, {})) as mock:
        mock.behaviour = lambda got: (status, headers, mock.answer(got)[2])
        result = reasoner.over(Endpoint(mock.url)).query(ANIMALS)
    assert len(result) == 7
    assert "time limit" in str(result.gaps[0])


def test_the_refusal_of_a_vendor_function_is_shown(reasoner):
    with MockEndpoint(CATS) as mock, pytest.raises(StoreError, match=r"HTTP 400.*unknown"):
        reasoner.over(Endpoint(mock.url)).query("SELECT ?x { ?x a :Animal FILTER(:unknown(?x)) }")


def test_a_server_without_paths_is_asked_for_triples(reasoner):
    data = HEADER + ":a :eats :b . :b :eats :c . :c a :Ill . :d :eats :e ."
    with MockEndpoint(
        data, lambda got: (500, {}, b"no paths") if "*/" in got.query or "+" in got.query else None
    ) as mock:
        result = reasoner.over(Endpoint(mock.url)).query("SELECT ?x { ?x :eats+ [ a :Ill ] }")
    assert ({row.x[-1] for row in result}, result.complete) == ({"a", "b"}, True)


def test_a_warm_query_takes_few_requests_and_sees_new_data(reasoner):
    with MockEndpoint(HEADER + ":tom a :Cat .") as mock:
        graph = reasoner.over(Endpoint(mock.url))
        assert len(graph.query(ANIMALS)) == 1
        mock.store.update("PREFIX : <http://example.org/> INSERT DATA { :rex a :Animal }")
        mock.received.clear()
        assert len(graph.query(ANIMALS)) == 2
    assert len(mock.received) <= 3


def test_default_graphs_are_merged_and_named_graphs_stay(reasoner):
    data = HEADER + ":g { :tom a :Cat } :h { :tom a :Cat . :felix a :Cat } :i { :kit a :Cat } :stray a :Cat ."
    with MockEndpoint(data) as mock:
        graph = reasoner.over(Endpoint(mock.url, default_graphs=[samples.EX + "g", samples.EX + "h"]))
        assert len(graph.query(ANIMALS)) == 2
        assert len(graph.query("SELECT ?x FROM :i { ?x a :Animal }")) == 1
        assert len(graph.query("SELECT * { GRAPH ?g { ?x a :Animal } ?x a :Animal }")) == 3


@pytest.mark.parametrize("count", [3, 100, 6_000])
def test_present(count):
    names = [Predicate(Iri(f"x:{n}"), arity) for n in range(count) for arity in (1, 2)]
    with MockEndpoint("<x:a> <x:0> <x:1> . <x:g> { <x:a> a <x:2> }") as mock:
        assert EndpointStore(Endpoint(mock.url)).present(names) == {("<x:0>", 2), ("<x:2>", 1)}


def test_labels_that_change_make_no_false_join_and_lose_no_true_one(reasoner):
    data = HEADER + ":a a :Cat ; :knows [ a :Cat ; :knows [ a :Wise ] ] . :b a :Cat ; :knows [ a :Cat ] . [] a :Wise ."
    with MockEndpoint(data, edit=relabelling) as mock:
        result = reasoner.over(Endpoint(mock.url)).query("SELECT ?x ?y { ?x a :Wise OPTIONAL { ?x :knows ?y } }")
    kinds = Counter(tuple(term and ("_" if term.n3()[0] == "_" else term[-1]) for term in row) for row in result)
    assert (kinds, result.complete) == ({("a", "_"): 1, ("_", "_"): 1, ("_", None): 2}, True)


def test_more_blank_nodes_than_one_response_holds_are_a_gap(reasoner):
    def edit(rows):
        del rows[100:]
        relabelling(rows)

    with MockEndpoint(HEADER + "[] a :Cat ." * 150, edit=edit) as mock:
        result = reasoner.over(Endpoint(mock.url)).query(ANIMALS)
    assert (len(set(result)), len(result), result.complete) == (100, 100, False)


@settings(max_examples=40)
@given(samples.randoms)
def test_random_plans_over_blank_nodes(r):
    """Each blank node has a literal tag, by which the test knows it again."""
    hidden = {node: f"_:{node.local_name}" for node in r.sample(samples.NODES, 2)}
    triples = [tuple(hidden.get(term, term) for term in triple) for triple in samples.data(r)]
    triples += [(blank, "<x:tag>", f'"{blank}"') for blank in hidden.values()]
    plan = samples.fixpoint(r) if r.random() < 0.3 else samples.plan(r, 2)
    columns = samples.some(Random(r.random()), plan.variables)
    with MockEndpoint("".join(" ".join(t) + " ." for t in triples), edit=relabelling) as mock:
        store = EndpointStore(Endpoint(mock.url))
        with one_request(), collecting_gaps() as gaps:
            rows = store.solve(plan, columns)
        with one_request():
            names = {blank: tag[1:-1] for blank, _, tag in store.match(None, "<x:tag>", None)}
    assert not gaps
    assert {tuple(names.get(cell, cell) for cell in row) for row in rows} == set(oracle.rows(plan, triples, columns))
