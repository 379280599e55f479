import pytest

from tests.syntax.sparql.test_parser import parse


@pytest.mark.parametrize(
    ("text", "visible"),
    [
        ("SELECT ?x { ?x :p ?y . ?y :p ?z }", ["x"]),
        ("SELECT * { ?x :p ?y MINUS { ?y :p ?z } }", ["xy", "y"]),
        ("ASK { ?x :p ?y FILTER(?z) ?y :p ?z }", ["z"]),
        ("ASK { ?x :p ?y BIND(1 AS ?v) ?y :p ?z }", ["y", "y"]),
        ("ASK { ?x :p ?y FILTER(1) { SELECT ?x { ?x :p ?y } } }", ["x", "x"]),
        ("ASK { GRAPH ?x { ?x :p ?y } }", ["x"]),
        ("ASK { ?x :p ?y SERVICE :s { ?y :p ?z } }", ["y"]),
        ("ASK { ?x :p ?y } VALUES ?y { 1 }", ["y"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :p ?y } GROUP BY ?x", ["x"]),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { ?x :p ?y }", ["xy"]),
        ("SELECT (EXISTS { ?x :p ?z } AS ?e) { ?x :p ?y } ORDER BY ?y", ["x", "xy"]),
        ("CONSTRUCT { ?y :p [] } { ?x :p ?y }", ["y"]),
        ("CONSTRUCT WHERE { ?x :p ?y }", ["xy"]),
        ("DESCRIBE ?x { ?x :p ?y }", ["x"]),
    ],
)
def test_visible(text, visible):
    assert ["".join(sorted(v.name for v in pattern.visible)) for pattern in parse(text).patterns] == visible


@pytest.mark.parametrize(
    ("text", "counted", "positive"),
    [
        ("SELECT ?x { # }", "+", "+"),
        ("SELECT DISTINCT ?x { # OPTIONAL { # } }", "--", "+-"),
        ("SELECT DISTINCT ?x { # } LIMIT 1", "-", "-"),
        ("SELECT DISTINCT ?x { { SELECT ?x { # } OFFSET 1 } # }", "+-", "-+"),
        ("SELECT DISTINCT ?x { # BIND(RAND() AS ?r) }", "+", "+"),
        ("SELECT DISTINCT (UUID() AS ?u) { # }", "+", "+"),
        ("ASK { # OPTIONAL { # FILTER(RAND() < 0.5) } }", "++", "+-"),
        ("SELECT DISTINCT (SUM(?y) AS ?n) { # }", "+", "-"),
        ("SELECT (MAX(?y) AS ?m) (COUNT(DISTINCT ?y) AS ?n) { # }", "-", "-"),
        ("SELECT ?x { # } GROUP BY ?x", "-", "+"),
        ("SELECT ?x { # MINUS { # } }", "+-", "+-"),
        ("SELECT ?x { # FILTER(?x || EXISTS { # }) FILTER NOT EXISTS { # } }", "+--", "++-"),
        ("ASK { BIND(EXISTS { # } AS ?e) FILTER(EXISTS { # } = false) }", "--", "--"),
        ("CONSTRUCT { ?x :p ?y } { # }", "-", "+"),
        ("CONSTRUCT { ?x :p [] } { # }", "+", "+"),
        ("DESCRIBE ?x { # }", "-", "+"),
    ],
)
def test_counted_and_positive(text, counted, positive):
    patterns = parse(text.replace("#", "?x :p ?y")).patterns
    assert "".join("-+"[pattern.counted] for pattern in patterns) == counted
    assert "".join("-+"[pattern.positive] for pattern in patterns) == positive


def test_graph_line_and_exists():
    query = parse("ASK { GRAPH ?g { ?x :p 1\n FILTER EXISTS { ?x :p 2 GRAPH <x:h> {\n ?x :p 3 } } } ?x :p 4 }")
    assert [(p.graph, p.line, p.in_exists) for p in query.patterns] == [
        ("?g", 1, False),
        ("?g", 2, True),
        ("<x:h>", 3, True),
        (None, 3, False),
    ]


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("SELECT DISTINCT ?x { ?x :p ?y . ?y a :C }", True),
        ("ASK { ?x :p ?y }", True),
        ("SELECT ?z { ?x :p ?y }", False),
        ("SELECT ?x { ?x :p ?y FILTER(?y) }", False),
        ("SELECT ?x { ?x :p ?y } LIMIT 0", False),
        ("SELECT ?x { ?x :p ?y } ORDER BY ?y", False),
        ("SELECT ?x FROM :g { ?x :p ?y }", False),
        ("CONSTRUCT WHERE { ?x :p ?y }", False),
    ],
)
def test_simple(text, simple):
    assert (parse(text).simple is not None) == simple


def test_fresh_prefix():
    query = parse("ASK { ?_a ?_1_ ?_2_b }")
    assert not any(variable.name.startswith(query.fresh_prefix) for variable in query.patterns[0].variables)
