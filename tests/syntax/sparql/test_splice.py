from collections import Counter

import pyoxigraph
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Blank, Iri, Variable
from owlrewrite.syntax.sparql.parser import parse_query
from owlrewrite.syntax.sparql.splice import splice, with_dataset, with_values
from tests.syntax.sparql.random_queries import DATA, PROLOGUE, RandomQueries
from tests.syntax.sparql.test_parser import parse

STORE = pyoxigraph.Store()
STORE.load(DATA, pyoxigraph.RdfFormat.TRIG)
A, G = Iri("http://example.org/a"), Iri("http://example.org/g")


def answer(text):
    result = STORE.query(text)
    if isinstance(result, pyoxigraph.QuerySolutions):
        names = sorted(variable.value for variable in result.variables)
        return Counter(tuple((name, str(row[name])) for name in names if row[name] is not None) for row in result)
    return set(result) if isinstance(result, pyoxigraph.QueryTriples) else bool(result)


def as_the_flags_allow(query, number, pattern):
    """The same solutions with a new variable, and twice over if the query is said not to count them."""
    triples = " ".join(query.text[start:end].rstrip(".") + " ." for start, end in pattern.spans)
    return f"{{ {triples} VALUES ?{query.fresh_prefix}{number} {{ {'1' if pattern.counted else '1 2'} }} }}"


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_replacing_patterns_by_their_like_keeps_the_answer(random):
    text = RandomQueries(random).query()
    assume(not ("DISTINCT *)" in text and "[" in text))  # Oxigraph counts a blank node as one of the variables
    try:
        query = parse(text)
    except InputError:
        assume(False)
    replacements = {pattern: as_the_flags_allow(query, n, pattern) for n, pattern in enumerate(query.patterns)}
    assert answer(splice(query, replacements)) == answer(PROLOGUE + text), text


def test_all_else_passes_through():
    query = parse("SELECT ?x # why\n{ ?x :p 1 . FILTER(:f(?x)) ?x :p 2 SERVICE :s { SELECT * { ?x :p [] } } }")
    assert splice(query, {query.patterns[0]: "{ NEW }"}, prefixes={"n": "x:"}) == (
        f"PREFIX n: <x:>\n{PROLOGUE}"
        "SELECT ?x # why\n{ { NEW } FILTER(:f(?x))   SERVICE :s { SELECT * { ?x :p [] } } }"
    )


def test_the_result_stands_by_itself():
    query = parse_query("SELECT ?y ?y FROM <g> { <a> e:p ?y }", prefixes={"e": "http://example.org/"}, base=A.value)
    assert len(answer(splice(query, {}))) == 1
    assert len(answer(splice(query, {}, keep_dataset=False))) == 3


@pytest.mark.parametrize("text", ["DESCRIBE * { ?x a :C }", "DESCRIBE * { :a a :C }", "SELECT * { :a a :C }"])
def test_a_star_never_shows_a_new_variable(text):
    query = parse(text)
    start, end = query.patterns[0].spans[0]
    assert answer(splice(query, {query.patterns[0]: f"{{ {text[start:end]} BIND(:b AS ?_1) }}"})) == answer(
        PROLOGUE + text
    )


@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?y { ?x :p ?y }",
        "SELECT ?y { ?z :p ?y { ?z :q ?w FILTER(?w = ?x) } }",
        "SELECT ?y { SELECT ?y { ?x :p ?y } }",
        "SELECT (STR(?x) AS ?s) { SELECT ?y { :b :p ?y } }",
        "SELECT ?y { ?y a :C FILTER NOT EXISTS { ?y :q ?x } }",
        "SELECT (COUNT(*) AS ?n) { { ?x :p ?y } UNION { ?y :p ?x } }",
        "DESCRIBE ?x",
    ],
)
def test_with_values_is_substitution(text):
    bound = with_values(parse(text), {Variable("x"): A, Variable("unused"): Blank("b")})
    assert answer(splice(bound, {})) == answer(PROLOGUE + text.replace("?x", ":a"))


@pytest.mark.parametrize("text", ["SELECT * # { ?x :p ?y }", "CONSTRUCT # WHERE { ?x :p ?y }", "DESCRIBE :a # LIMIT 1"])
@pytest.mark.parametrize("own", ["", "FROM :other FROM NAMED :other"])
def test_with_dataset(text, own):
    query = with_dataset(parse(text.replace("#", own)), [G], [A])
    assert (query.default_graphs, query.named_graphs) == ((G,), (A,))
