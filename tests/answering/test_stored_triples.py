"""Reasoning only adds: what a plain store finds in the ontology's triples and the data, we find too."""

import os
import random
from collections import Counter

import pyoxigraph
import pytest

from owlrewrite import Reasoner
from owlrewrite.logic.vocabulary import STANDARD_PREFIXES
from tests.written import EX, complete, short

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")

PART = "[ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Wheel ]"
WHEELS = f"""
:Spoke rdfs:subClassOf :Component , {PART} , {PART} . :Nipple rdfs:subClassOf :Spoke .
[ owl:intersectionOf ( :Rim :Steel ) ] rdfs:subClassOf {PART} .
:partOf a owl:ObjectProperty ; rdfs:domain [ owl:unionOf ( :Component :Kit ) ] .
:Hub rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Bike ; rdfs:label "in a bike" ] .
:one a {PART} , {PART} . :two a :Nipple .
"""
IDIOMS = {
    "SELECT ?t { :Spoke rdfs:subClassOf/owl:someValuesFrom ?t }": ["Wheel", "Wheel"],
    "SELECT ?t { :Hub rdfs:subClassOf ?r . ?r owl:onProperty :partOf ; owl:someValuesFrom ?t }": ["Bike"],
    "SELECT ?c { :partOf rdfs:domain/owl:unionOf/rdf:rest*/rdf:first ?c }": ["Component", "Kit"],
    "SELECT ?t { :Hub rdfs:subClassOf ?r OPTIONAL { ?r owl:someValuesFrom ?t } FILTER(BOUND(?t)) }": ["Bike"],
    "SELECT ?t { :Hub rdfs:subClassOf ?r { ?r owl:someValuesFrom ?t } UNION { ?r owl:hasValue ?t } }": ["Bike"],
    "SELECT ?c { ?c rdfs:subClassOf ?r FILTER EXISTS { ?r owl:someValuesFrom :Bike } }": ["Hub"],
    f"SELECT ?c {{ ?c rdfs:subClassOf {PART} FILTER(isIRI(?c) && ?c != owl:Nothing) }}": ["Nipple", "Spoke", "Spoke"],
    f"SELECT (COUNT(DISTINCT ?c) AS ?n) {{ ?c rdfs:subClassOf {PART} FILTER(isBlank(?c)) }}": ["1"],
    f"SELECT ?x {{ ?x a {PART} }}": ["one", "one", "two"],
    f"SELECT DISTINCT ?x {{ ?x a {PART} }}": ["one", "two"],
    "SELECT ?x { ?x a ?c FILTER(isBlank(?c)) }": ["one", "one"],
}


def test_idioms_on_the_structure_of_an_ontology(world, each_engine):
    graph = Reasoner(world.data(WHEELS)).over(engine=each_engine)
    assert {query: complete(graph.query(query)) for query in IDIOMS} == IDIOMS


def test_a_rewriting_has_the_stored_matches_of_an_expression(world):
    text = Reasoner(world.data(WHEELS)).rewrite(f"SELECT ?x {{ ?x a {PART} }}").sparql
    assert short([row["x"].value] for row in pyoxigraph.Store().query(text)) == ["one", "one", "two"]


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("?c rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Wheel ; rdfs:label ?any ]", []),
        ("?c rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Bike ; rdfs:label ?any ]", ["Hub"]),
        ("?c rdfs:subClassOf+ [ owl:onProperty :partOf ; owl:someValuesFrom :Bike ]", ["Hub", "Nothing"]),
    ],
)
def test_an_expression_that_is_only_matched_as_stored_is_a_gap(world, pattern, rows):
    result = Reasoner(world.data(WHEELS)).over().query(f"SELECT ?c {{ {pattern} }}")
    assert sorted(row.c.split("/")[-1].split("#")[-1] for row in result) == rows
    assert "only as it is stored" in str(*result.gaps)


CLASSES, PROPERTIES, INDIVIDUALS = [":A", ":B", ":C"], [":p", ":q"], [":a", ":b", ":A", ":B", ":p"]
BETWEEN_CLASSES = ["rdfs:subClassOf", "rdfs:subClassOf", "owl:equivalentClass"]
STEPS = [
    *[
        "a",
        "a",
        "rdfs:subClassOf",
        "rdfs:subClassOf",
        "owl:equivalentClass",
        "rdfs:domain",
        "rdfs:range",
        "rdfs:subPropertyOf",
    ],
    *["owl:inverseOf", "owl:onProperty", "owl:someValuesFrom", "owl:hasValue", "owl:unionOf", "owl:intersectionOf"],
    *["rdf:first", "rdf:rest", "owl:sameAs", "rdfs:label", ":p", ":q"],
]


def expression(r, depth=1):
    operand = expression(r, depth - 1) if depth and r.random() < 0.2 else r.choice(CLASSES[:2])
    return r.choice(
        [
            f"[ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom {operand} ]",
            f"[ owl:onProperty :p ; owl:someValuesFrom {operand} ]",
            f"[ owl:onProperty :q ; owl:hasValue {r.choice(INDIVIDUALS[:2])} ]",
            f"[ owl:{r.choice(['unionOf', 'intersectionOf'])} ( {operand} :C ) ]",
        ]
    )


def statement(r):
    one, other = (expression(r) if r.random() < share else r.choice(CLASSES) for share in (0.25, 0.6))
    return r.choice(
        [
            f"{one} {r.choice(BETWEEN_CLASSES)} {other} .",
            f"{one} {r.choice(BETWEEN_CLASSES)} {other} .",
            f"{r.choice(PROPERTIES)} {r.choice(['rdfs:domain', 'rdfs:range'])} {other} .",
            f":q {r.choice(['rdfs:subPropertyOf', 'owl:inverseOf'])} {r.choice([':p', '[ owl:inverseOf :p ]'])} .",
            f"{r.choice(INDIVIDUALS)} a {other} .",
            fact(r),
        ]
    )


def fact(r):
    subject, value = r.choice(INDIVIDUALS), r.choice(INDIVIDUALS)
    said = [f":p {value}", f":q {value}", f"a {r.choice(CLASSES)}", f"owl:sameAs {value}", 'rdfs:label "text"']
    return f"{subject} {r.choice(said)} ."


def random_query(r):
    def verb():
        one, other = r.choice(STEPS), r.choice(STEPS)
        return r.choice([one, one, one, "?v", f"{one}/{other}", f"{one}|{other}", f"^{one}", f"{one}+", f"!{one}"])

    def link(start, end):
        return f"{start} {verb()} {r.choice([end, end, end, *CLASSES[:2]])} ."

    first = r.choice(
        [link("?x", "?y"), f"?x {r.choice(STEPS[:7])} ?y .", f"?x {r.choice(STEPS[:7])} {expression(r)} ."]
    )
    second = link(r.choice(["?x", "?y", "?y", "?z"]), r.choice(["?z", "?z", "?y"]))
    rest = ["", "", second, second, f"{{ {second} }} UNION {{ {link('?y', '?z')} }}", f"FILTER EXISTS {{ {second} }}"]
    return (
        f"SELECT {r.choice(['', '', 'DISTINCT'])} {r.choice(['?x', '?x ?y', '?x ?z'])} {{ {first} {r.choice(rest)} }}"
    )


def counted(rows):
    """Blank nodes count alike, since each reading of a file names them anew."""
    return Counter(tuple("_" if cell.startswith("_:") else cell for cell in row) for row in rows)


def test_the_rows_of_a_plain_store_are_among_ours(world, each_engine):
    with_rows = 0
    for seed in range(int(os.environ.get("STORED_SEEDS", "25"))):
        r = random.Random(f"{each_engine} {seed}")
        ontology = world.data(" ".join(statement(r) for _ in range(9)))
        data = world.data(" ".join(fact(r) for _ in range(4)))
        plain = pyoxigraph.Store()
        for path in ontology, data:
            plain.load(path=path)
        graph = Reasoner(ontology, budget=20_000).over(data, engine=each_engine)
        for query in (random_query(r) for _ in range(8)):
            rows = plain.query(query, prefixes={**STANDARD_PREFIXES, "": EX})
            expected = counted([str(cell or "") for cell in row] for row in rows)
            result = graph.query(query)
            found = counted([row[v].n3() if v in row else "" for v in result.vars] for row in result.bindings)
            assert not expected - found, (query, ontology.read_text(), data.read_text())
            with_rows += bool(expected)
    assert with_rows >= 35
