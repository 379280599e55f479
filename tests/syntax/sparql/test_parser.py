from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pyoxigraph
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic import paths
from owlrewrite.logic.expressions import call
from owlrewrite.logic.terms import Blank, Iri, Literal, Variable
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.parser import MAX_LENGTH, parse_query
from tests.syntax.sparql.random_queries import PREFIXES, PROLOGUE, RandomQueries

X, Y = Variable("x"), Variable("y")
P, Q = Iri("http://example.org/p"), Iri("http://example.org/q")
ONE, TWO = Literal("1", XSD.integer), Literal("2", XSD.integer)


def parse(text):
    return parse_query(text, prefixes=PREFIXES)


def oxigraph_accepts(text):
    try:
        pyoxigraph.Store().query(PROLOGUE + text)
    except SyntaxError:
        return False
    return True


@pytest.mark.parametrize(
    ("written", "term"),
    [
        ("1.", ONE),
        ("-1.5", Literal("-1.5", XSD.decimal)),
        ("+1.e3", Literal("+1.e3", XSD.double)),
        ("TRUE", Literal("true", XSD.boolean)),
        (r"'a\tb\\u0041'", Literal("a\tb\\u0041")),
        (r'"\u0022 } \U0001F600\u0001"', Literal('" } \U0001f600\x01')),
        ('"""a "b"\n#c"""@en-GB', Literal('a "b"\n#c', language="en-gb")),
        ("''^^xsd:token", Literal("", XSD.token)),
        (r":a.b\~%20:c.", Iri("http://example.org/a.b~%20:c")),
        (r":\u0070", P),
        (":größe", Iri("http://example.org/größe")),
        ("()", RDF.nil),
        ("$y", Y),
        ("_:b.1", Blank("b.1")),
    ],
)
def test_terms(written, term):
    assert parse(f"ASK {{ ?x :p {written} }}").patterns[0].triples == ((X, P, term),)


def test_relative_iris_resolve_against_the_latest_base():
    query = parse_query("BASE <b/> PREFIX e: <../c#> ASK { <d> e:p <#> }", base="tag://host/a/")
    assert query.patterns[0].triples == (("<tag://host/a/b/d>", "<tag://host/a/c#p>", "<tag://host/a/b/#>"),)


def test_a_declared_prefix_wins_and_may_look_like_a_keyword():
    query = parse("PREFIX : <x:> PREFIX a: <y:> PREFIX filter: <z:> ASK { filter:s a:p :o ; a a: }")
    assert query.patterns[0].triples == (("<z:s>", "<y:p>", "<x:o>"), ("<z:s>", RDF.type, "<y:>"))


def test_abbreviations_get_labels_that_the_query_does_not_use():
    assert set(parse("ASK { _:b0 :p [ :q (?x) ] ;; }").patterns[0].triples) == {
        ("_:b0", P, "_:b1"),
        ("_:b1", Q, "_:b2"),
        ("_:b2", RDF.first, X),
        ("_:b2", RDF.rest, RDF.nil),
    }


@pytest.mark.parametrize(
    ("written", "path"),
    [
        ("(:p)", P),
        ("^:p*/:q|a", paths.Alternative((paths.Sequence((paths.Inverse(paths.ZeroOrMore(P)), Q)), RDF.type))),
        (":p|:p", paths.Alternative((P, P))),
        (":p?", paths.ZeroOrOne(P)),
        ("!(:p|^:q)", paths.Alternative((paths.NegatedSet((P,)), paths.Inverse(paths.NegatedSet((Q,)))))),
    ],
)
def test_paths_stay_as_written(written, path):
    assert parse(f"ASK {{ ?x {written}?y }}").patterns[0].triples == ((X, path, Y),)


@pytest.mark.parametrize(
    ("written", "expression"),
    [
        ("?x-1*2-?y", call("-", call("-", X, call("*", ONE, TWO)), Y)),
        ("(?x)+1", call("+", X, ONE)),
        ("?x<?y&&?y>1||!?x", call("||", call("&&", call("<", X, Y), call(">", Y, ONE)), call("!", X))),
        ("?x NOT IN (1, 2)", call("!", call("IN", X, ONE, TWO))),
        ("isUri(?x)", call("ISIRI", X)),
        (":p(?x, 1)", call(P, X, ONE)),
    ],
)
def test_expressions(written, expression):
    assert parse(f"ASK {{ FILTER({written}) }}").select.where.elements == (tree.Filter(expression),)


def test_clauses():
    query = parse(
        "SELECT DISTINCT ?x (GROUP_CONCAT(DISTINCT ?y; separator='|') AS ?all) FROM :p FROM NAMED :q { ?x :p ?y }"
        "GROUP BY ?x HAVING (COUNT(*) > 1) ORDER BY DESC(?x) OFFSET 2 LIMIT 1 VALUES (?x ?y) { (1 UNDEF) }"
    )
    assert (query.default_graphs, query.named_graphs) == ((P,), (Q,))
    assert query.select == tree.Select(
        (tree.SelectItem(X), tree.SelectItem(Variable("all"), tree.Aggregate("GROUP_CONCAT", (Y,), True, "|"))),
        tree.Group(query.patterns),
        distinct=True,
        group_by=(tree.GroupKey(X, X),),
        having=(call(">", tree.Aggregate("COUNT", ()), ONE),),
        order_by=(tree.OrderKey(X, True),),
        limit=1,
        offset=2,
        paged=True,
        values=tree.Values((X, Y), ((ONE, None),)),
    )


def test_a_vendor_function_may_be_an_aggregate():
    query = parse("SELECT DISTINCT ?x (:median(?y) AS ?m) { ?x :p ?y } GROUP BY ?x")
    assert query.patterns[0].counted and not query.patterns[0].positive


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SELECT * { ?x :p @@}", "unexpected '}'"),
        ("SELECT * { ?x :p ?y@@", "unexpected end of input"),
        ("ASK {\n ?x @@rdsf:label ?y }", "unknown prefix 'rdsf:'; did you mean 'rdfs:'?"),
        ("PREFIX e: <x:> @@insert DATA { e:a e:b e:c }", "read only"),
        ("@@DROP ALL", "read only"),
        ("ASK { ?x :p @@'open }", "not closed"),
        ("ASK { ?x :p @@<http://a b> }", "holds a space"),
        (r"ASK { ?x :p 'a@@\d' }", "unknown escape"),
        (r"ASK { ?x :p '@@\uD800' }", "not a character"),
        (r"ASK { @@# \\u000A SERVICE :a {}" + "\n}", "escape of a line end"),
        ("ASK { ?x @@<p> ?y }", "no BASE"),
        ("ASK { ?x @@<http://a/%zz> ?y }", "not a valid IRI"),
        ("ASK { ?x :a@@×b ?y }", "cannot have '×'"),
        ("ASK { FILTER(@@STRLENN(?x)) }", "did you mean STRLEN?"),
        ("ASK { FILTER(@@REGEX(?x)) }", "takes 2 or 3 arguments, not 1"),
        ("ASK { FILTER(BOUND(@@1)) }", "takes a variable"),
        ("ASK { FILTER(@@COUNT(*) > 1) }", "an aggregate may stand only"),
        ("SELECT (SUM(@@MAX(?x)) AS ?y) {}", "an aggregate may stand only"),
        ("SELECT (SUM(@@*) AS ?y) {}", "does not take *"),
        ("ASK { ?x :p ?y BIND(1 AS @@?y) }", "already bound"),
        ("SELECT (1 AS @@?x) { ?x :p ?y }", "already in use"),
        ("SELECT @@* { ?x :p ?y } GROUP BY ?x", "cannot go with GROUP BY"),
        ("SELECT @@?x (COUNT(*) AS ?n) { ?x :p ?y }", "neither in GROUP BY"),
        ("ASK { _:a :p 1 OPTIONAL { @@_:a :q 1 } }", "another basic graph pattern"),
        ("ASK { VALUES (?x ?y) { @@(1) } }", "1 values for 2"),
        ("CONSTRUCT { ?x @@:p+ ?y } {}", "property path"),
        ("CONSTRUCT @@WHERE { ?x :p ?y FILTER(?y) }", "triples alone"),
        ("ASK {} LIMIT @@1.5", "whole number"),
    ],
)
def test_errors_point_at_the_cause(text, cause):
    before = text.partition("@@")[0].split("\n")
    with pytest.raises(InputError) as caught:
        parse(text.replace("@@", ""))
    assert cause in caught.value.cause
    assert (caught.value.line, caught.value.column) == (len(before), len(before[-1]) + 1)
    assert str(caught.value).endswith("^")


NESTINGS = [
    lambda n: "ASK " + "{" * n + "}" * n,
    lambda n: "ASK " + "{ SELECT * " * n + "{}" + "}" * n,
    lambda n: "ASK {" + "FILTER EXISTS {" * n + "}" * n + "}",
    lambda n: "ASK { FILTER" + "(" * n + "1" + ")" * n + "}",
    lambda n: "ASK { FILTER(" + "STR(1 + " * n + "1" + ")" * n + ") }",
    lambda n: "ASK { FILTER(1" + " -1" * n + ") }",
    lambda n: "ASK { ?x " + "(:q|:q/^" * n + ":p" + ")*" * n + " ?y }",
    lambda n: "ASK { ?x :p " + "[ :p (" * n + "1" + ")]" * n + "}",
]


@pytest.mark.parametrize("nest", NESTINGS)
def test_nesting_is_limited(nest):
    assert parse(nest(40)).form == "ASK"
    for depth in (64, 127, 128):
        with suppress(LimitError):
            parse(nest(depth))
    with pytest.raises(LimitError, match="nested"):
        parse(nest(2000))


def test_length_is_limited():
    with pytest.raises(LimitError):
        parse("ASK {}" + " " * MAX_LENGTH)


def test_width_is_not_limited():
    assert len(parse("ASK {" + "?x :p ?y ." * 2000 + "}").patterns[0].triples) == 2000
    assert len(parse("ASK {" + " UNION ".join(["{ ?x :p ?y }"] * 2000) + "}").patterns) == 2000


def test_threads_share_the_parser():
    with ThreadPoolExecutor(8) as pool:
        parsed = pool.map(lambda n: parse_query("ASK { e:s e:p [] }", prefixes={"e": f"x:{n}"}), range(200))
    assert [query.patterns[0].triples for query in parsed] == [
        ((f"<x:{n}s>", f"<x:{n}p>", "_:b0"),) for n in range(200)
    ]


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_accepts_what_oxigraph_accepts(random):
    text = RandomQueries(random).query()
    try:
        query = parse(text)
    except InputError:
        assert not oxigraph_accepts(text), text
    else:
        assert oxigraph_accepts(text), text
        if query.form == "SELECT":
            assert set(query.columns) == set(map(str, pyoxigraph.Store().query(PROLOGUE + text).variables))


@settings(max_examples=400)
@given(st.randoms(use_true_random=True), st.text(st.characters(max_codepoint=0xFFFF), max_size=3))
def test_a_damaged_query_is_valid_or_an_input_error(random, noise):
    text = RandomQueries(random).query(1)
    cut = random.randrange(len(text))
    scrap = random.choice([noise, text[random.randrange(len(text)) :][:6], ""])
    text = text[:cut] + scrap + text[cut + random.randrange(4) :]
    try:
        query = parse(text)
    except InputError as error:
        assert error.line and error.column
    else:
        assert query.layout.repairs or oxigraph_accepts(query.text), text
