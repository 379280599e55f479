from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
from hypothesis import given, settings
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function

from owlrewrite.errors import StoreError
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.expressions import call
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Blank, Iri, Literal, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, XSD
from owlrewrite.plan import algebra as a
from owlrewrite.stores.oxigraph import OxigraphStore, answer_of
from owlrewrite.stores.rdflib_store import RdflibStore
from owlrewrite.stores.rdflib_terms import RdflibTerms
from owlrewrite.stores.request import one_request
from tests.evaluation.test_evaluator import Counting, chain, counter, number
from tests.printers.sparql.test_printer import GRAPHS, SURROUNDINGS, parsed
from tests.stores import oracle, samples
from tests.stores.samples import CLASSES, EX, NODES, PROPERTIES, W, X, Y, Z, iris, randoms

pytestmark = pytest.mark.filterwarnings("ignore:Dataset.default_context:DeprecationWarning")  # inside rdflib

P, Q, R = PROPERTIES
A, B, C, D, E = NODES
SAME = a.Scan(X, OWL.sameAs, Y)
FUNCTIONAL = a.union([SAME, a.join([a.Scan(Z, R, X), a.Scan(Z, R, Y)])], [X, Y])
QUERIES = [
    *SURROUNDINGS,
    "ASK { ?x :p ?y . ?y a :A }",
    "SELECT ?x { ?x ?p ?y . ?y :q [] }",
    "SELECT ?c { :a a ?c }",
    "SELECT ?x ?p { ?x ?p :b }",
    "SELECT * { ?x a :A { ?y :p ?z OPTIONAL { ?z :q ?x } } }",
    "SELECT * { ?x a :A { ?y :p ?z MINUS { ?z :q ?x } } }",
    "SELECT * { OPTIONAL { ?x :q ?y } VALUES ?x { :a } ?x :p ?z } VALUES ?z { :b :c UNDEF }",
    "SELECT ?x ?n { ?x a :B { SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?y } GROUP BY ?x ORDER BY ?x LIMIT 2 } }",
    "SELECT ?x (EXISTS { ?x a :A } AS ?is) { { ?x :p ?y } UNION { ?x :q ?y } ?y :r ?z }",
    "SELECT * FROM :g { ?x :p ?y }",
    "SELECT * FROM NAMED :h { { ?x :p ?y } UNION { GRAPH ?g { ?x :q ?y } } UNION { GRAPH :g { ?x :r ?y } } }",
    "SELECT DISTINCT * FROM :g FROM :h { ?x :p ?y . ?y :q ?z }",
    "SELECT * { GRAPH ?g { } }",
    "CONSTRUCT { ?y :s ?x } { ?x :p ?y }",
]


def plain_bag(pattern):
    def term(t):
        return Variable(t.label + " ") if isinstance(t, Blank) else t

    plan = a.join(a.Scan(*map(term, triple)) for triple in pattern.triples)
    return a.Bag(tuple(sorted(pattern.visible)), (plan,), pattern.counted)


def ask(execution, text, equality=None, unchanged=False):
    query = parsed(text)
    bags = {pattern: plain_bag(pattern) for pattern in query.patterns}
    return execution.answer(query, bags, equality, unchanged=frozenset(bags if unchanged else ()))


def comparable(answer):
    return answer.columns, Counter(answer.rows), answer.boolean, sorted(answer.triples or ())


def statements(data):
    return [(*triple, graph or "") for graph, triples in data.items() for triple in triples]


def store_of(kind, data):
    if kind != "rdflib":
        return OxigraphStore(samples.oxigraph(statements(data)), frozen=kind == "ours")
    dataset = rdflib.Dataset()
    for graph, triples in data.items():
        samples.graph(triples, dataset if graph is None else dataset.graph(rdflib.URIRef(graph.value)))
    return RdflibStore(dataset)


def expected(text, data):
    query = parsed(text)
    return answer_of(samples.oxigraph(statements(data)).query(text, prefixes={"": EX}), query.columns)


def saturated(triples):
    """With every triple repeated for the names that `FUNCTIONAL` makes equal."""
    triples = set(triples)
    while True:
        pairs = [(x, y) for x, y in oracle.rows(FUNCTIONAL, triples, [X, Y]) if '"' not in x + y]
        pairs += [pair[::-1] for pair in pairs]
        more = {(y if s == x else s, p, o) for s, p, o in triples for x, y in pairs}
        more |= {(s, p, y if o == x else o) for s, p, o in triples for x, y in pairs}
        if more <= triples:
            return sorted(triples)
        triples |= more


KINDS = ["ours", "theirs", "rdflib"]


@settings(max_examples=200)
@given(randoms)
def test_with_no_reasoning_the_rows_are_those_of_a_plain_store_with_the_ontology_in_it(r):
    text, data = r.choice(QUERIES), {graph: samples.data(r) for graph in (None, *GRAPHS)}
    facts = [(r.choice([s, s, Blank("b")]), p, o) for s, p, o in samples.data(r, r.choice([0, 8]))]
    answer = ask(Execution(store_of(r.choice(KINDS), data), facts), text, unchanged=r.random() < 0.5)
    assert comparable(answer) == comparable(expected(text, {**data, None: data[None] + facts}))


@settings(max_examples=200)
@given(randoms)
def test_under_equality_the_rows_are_those_of_data_that_repeats_each_fact_for_each_name(r):
    text = r.choice([text for text in QUERIES if "FROM :g FROM" not in text])
    data = {graph: samples.data(r, 14) for graph in (None, *GRAPHS)}
    data[None] += [(r.choice(NODES), OWL.sameAs, r.choice([*NODES, Blank("b")])) for _ in range(r.randrange(3))]
    answer = ask(Execution(store_of(r.choice(KINDS), data)), text, FUNCTIONAL)
    assert comparable(answer) == comparable(expected(text, {graph: saturated(own) for graph, own in data.items()}))


def test_equalities_are_found_until_none_is_new_and_once_on_a_frozen_store():
    triples = [(A, OWL.sameAs, B), (A, R, C), (B, R, D), (C, R, Blank("e")), (D, R, E), (D, R, Literal("m"))]
    execution = Execution(OxigraphStore(), triples)
    equalities = execution.equalities(FUNCTIONAL)
    assert equalities.classes == [(A, B), (C, D), (E, Blank("e"))]
    assert execution.equalities(FUNCTIONAL) is equalities
    assert set(execution.solve(a.Scan(B, R, X), [X], equalities=equalities)) == {(C,), (D,)}
    assert set(execution.solve(a.Scan(B, R, X), [X], equalities=equalities, expand=False)) == {(C,)}


def test_equal_individuals_are_not_equal_as_the_classes_or_properties_that_they_pun():
    low, other, high = CLASSES[1], CLASSES[0], CLASSES[2]
    execution = Execution(
        OxigraphStore(), [(A, RDF.type, low), (low, OWL.sameAs, other), (A, Q, B), (P, OWL.sameAs, Q)]
    )
    assert ask(execution, "SELECT ?c { :a a ?c }", SAME).rows == [(low,)]
    assert ask(execution, "SELECT ?p { :a ?p :b }", SAME).rows == [(Q,)]
    assert ask(execution, "SELECT ?p { :a ?p :B }", SAME).rows == [(RDF.type,)]
    assert ask(execution, "ASK { :a a :A }", SAME).boolean is False
    hierarchy = a.join([a.Scan(X, RDF.type, Z), a.Values((Z, W), ((low, low), (low, high)))])
    rows = execution.solve(a.project(hierarchy, [X, W]), [W], equalities=execution.equalities(SAME))
    assert set(rows) == {(low,), (high,)}


@pytest.mark.parametrize("kind", ["theirs", "rdflib"])
def test_the_store_of_the_user_is_not_written_to_and_not_remembered(kind):
    store = store_of(kind, {None: [(A, P, B)], GRAPHS[0]: [(A, RDF.type, CLASSES[0])]})
    execution = Execution(store, [(B, P, C)])
    asked = [Predicate(P, 2), Predicate(Q, 2), Predicate(CLASSES[0], 1), Predicate(P, 1), Predicate("helper", 1)]
    assert execution.present(asked) == {asked[0], asked[2]}
    assert store.vocabulary() == {asked[0], asked[2], Predicate(RDF.type, 2)}
    assert len(ask(execution, "SELECT * { ?x :p ?y }", SAME).rows) == 2
    assert list(store.match(None, None, None)) == [(A, P, B)]
    added = [(C, OWL.sameAs, D), (A, Q, A)]
    samples.graph(added, store.graph) if kind == "rdflib" else store.native.extend(samples.oxigraph(added))
    assert asked[1] in execution.present(asked)
    assert len(ask(execution, "SELECT * { ?x :p ?y }", SAME).rows) == 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_triple_in_two_merged_graphs_counts_once(kind):
    execution = Execution(store_of(kind, dict.fromkeys(GRAPHS, ((A, P, B),))))
    assert ask(execution, "SELECT * FROM :g FROM :h FROM <http://127.0.0.1:9/> { ?x :p ?y }").rows == [(A, B)]


@pytest.mark.parametrize("union", [False, True])
def test_a_dataset_says_what_its_default_graph_is(union):
    store = store_of("rdflib", {None: [(A, P, B)], GRAPHS[0]: [(A, P, B), (A, P, C)]})
    store.graph.default_union = union
    assert sorted(ask(Execution(store), "SELECT ?y { :a :p ?y }").rows) == [(B,), (C,)][: 1 + union]


def test_an_optional_part_is_solved_only_for_the_rows_before_it():
    nodes, edges = chain("n", 3_000)
    store = Counting([*edges, (nodes[5], RDF.type, CLASSES[0])])
    assert len(ask(Execution(store), "SELECT * { ?x a :A OPTIONAL { ?x ?p ?y } }").rows) == 2
    assert store.read < 10


def test_limit_and_offset_cut_the_rows():
    execution = Execution(Counting(chain("n", 10)[1]))
    assert len(ask(execution, "SELECT ?x { ?x :p ?y } LIMIT 4 OFFSET 7").rows) == 3
    assert ask(execution, "SELECT DISTINCT ?p { ?x ?p ?y } LIMIT 4").rows == [(P,)]


def test_a_limit_or_an_ask_reads_a_sample_if_that_is_enough():
    nodes, edges = chain("n", 3_000)
    store = Counting([*edges, (nodes[-1], RDF.type, CLASSES[0]), (nodes[-1], Q, A)])
    store.streams = True
    rows = ask(Execution(store), "SELECT * { ?x ?p ?y } LIMIT 5").rows
    assert len(set(rows).intersection(store.triples)) == 5
    assert store.read < 1_000
    assert ask(Execution(store), "ASK { ?x :p ?y . ?y :q ?z }").boolean
    assert ask(Execution(store), "SELECT ?x { ?x :p ?y . ?y ?p :a } LIMIT 1").rows == [(nodes[-2],)]


@pytest.mark.parametrize(
    "text", ["SELECT ?x { ?x a :NAME } LIMIT 1", "SELECT ?x { ?x a :NAME OPTIONAL { ?x :p ?y } } # NAME"]
)
def test_the_route_does_not_depend_on_words_in_the_text(text):
    def work(name):
        store = Counting([(node, RDF.type, Iri(EX + name)) for node in iris(f"n{i}" for i in range(1_000))])
        store.streams, store.graph_names = True, lambda: pytest.fail("the graphs were listed")
        return len(ask(Execution(store), text.replace("NAME", name)).rows), store.read

    assert work("OffsetPrint") == work("Photograph") == work("Print")


def test_the_first_page_comes_from_the_same_list_as_the_others():
    store = Counting(chain("n", 1_000)[1])
    store.streams = True
    assert len(ask(Execution(store), "SELECT * { ?x :p ?y } LIMIT 5 OFFSET 0").rows) == 5
    assert store.read >= 1_000


@pytest.mark.parametrize("written", ["STR(?y)", "str ( $y # why\n )", "STR(STR(?y))"])
def test_str_sees_a_literal_as_written_however_the_call_is_laid_out(written):
    execution = Execution(RdflibStore(samples.graph([(A, P, Literal("007", XSD.int))])))
    assert ask(execution, f"SELECT ({written} AS ?s) {{ ?x :p ?y }}").rows == [(Literal("007"),)]


def test_the_equalities_of_a_live_store_last_for_one_request():
    execution = Execution(store_of("theirs", {None: [(A, OWL.sameAs, B)]}))
    with one_request():
        first = execution.equalities(SAME)
        assert execution.equalities(SAME) is first
    assert execution.equalities(SAME) is not first


def test_an_answer_reports_its_gaps():
    query = parsed("SELECT ?y { ?x :p ?y }")
    bags = {query.patterns[0]: a.Bag((Y,), (counter(call("+", Z, number(1))),), counted=False)}
    with collecting_gaps() as gaps:
        assert Execution(Counting([(A, P, number(0))])).answer(query, bags, budget=1_000).rows
        assert "1,000 steps" in str(*gaps.take())


ODD_TERMS = [
    rdflib.Literal("007", datatype=rdflib.XSD.int, normalize=False),
    rdflib.Literal("1.50", datatype=rdflib.XSD.decimal, normalize=False),
    rdflib.Literal("typed", datatype=rdflib.XSD.string),
    rdflib.Literal("colour", lang="en-GB"),
    rdflib.Literal('a "line"\n\x01'),
    rdflib.BNode("not a label"),
    rdflib.URIRef("relative"),
    str.__new__(rdflib.URIRef, "http://example.org/a b"),
]


@pytest.mark.parametrize("rest", ["", "OPTIONAL { ?x :q ?y }", "FILTER(BOUND(?y))"])
def test_an_rdflib_graph_gets_its_own_terms_back(rest):
    graph = rdflib.Graph()
    for term in ODD_TERMS:
        graph.add((rdflib.URIRef(A.value), rdflib.URIRef(P.value), term))
    store = RdflibStore(graph)
    found = store.terms.rows(ask(Execution(store), f"SELECT ?y {{ ?x :p ?y {rest} }}").rows)
    assert {(term, getattr(term, "language", 0)) for (term,) in found} == {
        (term, getattr(term, "language", 0)) for term in ODD_TERMS
    }
    assert ask(Execution(RdflibStore(graph)), 'ASK { ?x :p "typed" }').boolean
    assert ask(Execution(RdflibStore(graph)), 'ASK { ?x :p "colour"@en-gb }').boolean


def test_a_literal_is_compared_by_value_and_shown_as_written():
    seven = Literal("007", XSD.int)
    execution = Execution(RdflibStore(samples.graph([(A, P, seven), (B, P, Literal("2", XSD.int))])))
    text = 'SELECT ?y (STR(?y) AS ?s) ("STR(?y)" AS ?t) { ?x :p ?y FILTER(?y > 5 && datatype(?y) = xsd:int) }'
    assert ask(execution, text).rows == [(seven, Literal("007"), Literal("STR(?y)"))]
    assert ask(execution, "CONSTRUCT WHERE { :a :p ?y }").triples == [(A, P, seven)]
    assert ask(execution, "SELECT (SUM(?y) AS ?n) { ?x :p ?y }").rows == [(Literal("9", XSD.integer),)]


def test_a_function_registered_with_rdflib_can_be_called():
    name = rdflib.URIRef(EX + "inverse")
    register_custom_function(name, lambda n: rdflib.Literal(4 // n.value))
    try:
        graph = samples.graph([(A, P, Literal("2", XSD.integer)), (B, P, Literal("0", XSD.integer))])
        rows = ask(Execution(RdflibStore(graph)), "SELECT ?x (:inverse(?y) AS ?z) { ?x :p ?y } ORDER BY ?x").rows
    finally:
        unregister_custom_function(name)
    assert rows == [(A, Literal("2", XSD.integer)), (B, None)]


@pytest.mark.parametrize("kind", KINDS)
def test_an_unknown_function_is_our_error(kind):
    with pytest.raises(StoreError, match="unknown"):
        ask(Execution(store_of(kind, {None: [(A, P, B)]})), "SELECT * { ?x :p ?y FILTER(:unknown(?y)) }")


def test_the_failure_of_an_rdflib_store_is_a_store_error():
    class Broken(rdflib.Graph):
        def triples(self, pattern):
            raise ConnectionError("gone")

    with pytest.raises(StoreError, match="gone"):
        ask(Execution(RdflibStore(Broken())), "ASK { ?x :p ?y }")


def test_a_triple_term_passes_through_until_rdflib_is_asked_for_it():
    quoted = f"<<( {A} {P} {B} )>>"
    execution = Execution(store_of("theirs", {None: [(C, Q, quoted)]}), [(Blank("b"), Q, A)])
    rows = ask(execution, "SELECT ?y { ?x :q ?y OPTIONAL { ?z :q ?y } }").rows
    assert set(rows) == {(quoted,), (A,)}
    with pytest.raises(StoreError, match="quoted triple"):
        RdflibTerms().rows(rows)


def test_an_iri_that_oxigraph_stores_but_does_not_parse():
    odd = Iri("http://example.org/100%")
    assert list(Execution(OxigraphStore(), [(A, odd, B)]).solve(a.Scan(X, odd, Y), [Y])) == [(B,)]


@pytest.mark.parametrize("kind", KINDS)
def test_threads_share_an_execution(kind):
    nodes = iris(f"n{i}" for i in range(40))
    triples = [(x, P, y) for x in nodes for y in nodes[:5]] + [(nodes[0], OWL.sameAs, A)]
    execution = Execution(store_of(kind, {None: triples}))
    text = "SELECT (COUNT(*) AS ?n) { ?x :p ?y }"
    with ThreadPoolExecutor(8) as pool:
        counts = set(pool.map(lambda _: ask(execution, text, SAME).rows[0], range(24)))
    assert counts == {(Literal(str(41 * 6), XSD.integer),)}
