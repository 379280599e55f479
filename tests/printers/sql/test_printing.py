"""Printed statements, run on a bare table that has the documented layout."""

import glob
import json
import os
import shutil
import subprocess
import tempfile

import pytest

from owlrewrite.errors import InputError
from owlrewrite.logic.expressions import call
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.plan import algebra as a
from owlrewrite.printers.sql.printing import print_sql
from owlrewrite.syntax.sparql.parser import parse_query
from tests.needs import missing, need_module
from tests.stores.sql.cases import DATA, QUERIES, RECURSIVE_QUERIES
from tests.stores.sql.support import PREFIXES, expected, oxigraph_with, parsed, same, spelled

OXIGRAPH = oxigraph_with(parsed(DATA))
TABLE = "CREATE TABLE quads (s TEXT, p TEXT, o TEXT, g TEXT)"
X, Y, Z = (Variable(name) for name in "xyz")
EVEN, ODD = Predicate("even", 1), Predicate("odd", 2)
KNOWS = Iri("x:knows")


class EngineError(Exception):
    pass


def on_duckdb():
    need_module("duckdb", "duckdb")
    import duckdb

    def run(sql):
        try:
            return connection.execute(sql).fetchall()
        except duckdb.Error as error:
            raise EngineError(error) from None

    with duckdb.connect() as connection:
        connection.execute(TABLE).executemany("INSERT INTO quads VALUES (?, ?, ?, ?)", list(map(spelled, OXIGRAPH)))
        yield run


def on_postgres():
    """In single-user mode, which needs no socket."""
    server = shutil.which(
        "postgres", path=os.pathsep.join([os.environ["PATH"], *glob.glob("/usr/lib/postgresql/*/bin")])
    )
    if server is None:
        missing("needs PostgreSQL's programs, from Debian's postgresql")
    user = "nobody" if os.getuid() == 0 else None

    def program(*command, text=""):
        return subprocess.run(
            command, input=text, user=user, cwd=folder, capture_output=True, encoding="utf-8", check=True
        )

    def execute(sql):
        done = program(server, "--single", "-j", "-D", folder, "-c", "jit=off", "postgres", text=sql)
        if "ERROR" in done.stderr:
            raise EngineError(done.stderr[:500])
        return done.stdout

    def run(sql):
        output = execute(f"SELECT coalesce(json_agg(row_to_json(r)), '[]') FROM ({sql}) AS r")
        return [tuple(row.values()) for row in json.JSONDecoder().raw_decode(output[output.index('= "[') + 3 :])[0]]

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        program(os.path.join(os.path.dirname(server), "initdb"), "-D", folder, "-E", "UTF8", "--no-locale", "--no-sync")
        cells = [", ".join("NULL" if t is None else f"$t${t}$t$" for t in spelled(quad)) for quad in OXIGRAPH]
        execute(f"{TABLE}; INSERT INTO quads VALUES ({'), ('.join(cells)}); ANALYZE")
        yield run


@pytest.fixture(scope="module", params=["duckdb", "postgres"])
def engine(request):
    for run in on_duckdb() if request.param == "duckdb" else on_postgres():
        yield lambda text, plan=None, run=run: run(printed(text, plan, request.param))


def printed(text, plan=None, dialect="duckdb"):
    query = parse_query(PREFIXES + text)
    return print_sql(query, {} if plan is None else {query.patterns[0]: a.Bag(query.columns, (plan,))}, dialect)


def test_cases(engine):
    for text in QUERIES + RECURSIVE_QUERIES:
        rows, wanted = engine(text), expected(OXIGRAPH, text)
        got = bool(rows) if isinstance(wanted, bool) else [() for _ in rows] if wanted == [()] else rows
        assert same(got, wanted, text), text


def alternation(*more):
    """Whoever is an even number of steps from Bob, by way of two relations that define each other."""
    back = a.project(a.join([a.Derived(ODD, (Z, Y)), a.Scan(Y, KNOWS, X)]), [X])
    even = a.Definition(EVEN, (X,), a.union([a.Values((X,), ((Iri("x:bob"),),)), back, *more], [X]))
    odd = a.Definition(ODD, (X, Y), a.join([a.Derived(EVEN, (X,)), a.Scan(X, KNOWS, Y)]))
    return a.Fixpoint((even, odd), a.Derived(EVEN, (X,)))


def test_mutual_linear_recursion_is_one_statement(engine):
    assert set(engine("SELECT ?x { ?x a :Even }", alternation())) == set(
        expected(OXIGRAPH, "SELECT * { :bob (:knows/:knows)* ?x }")
    )


def test_a_value_without_an_exact_form_stops_the_statement(engine):
    with pytest.raises(EngineError, match="owlrewrite: SQL has no exact form of arithmetic"):
        engine("SELECT (?w * 3 AS ?v) { ?x :weight ?w }")


@pytest.mark.parametrize(
    ("text", "plan", "dialect", "message"),
    [
        ("SELECT (SHA1(?o) AS ?h) { ?s ?p ?o }", None, "duckdb", "SHA1"),
        ("SELECT * { ?s ?p ?o FILTER :near(?o) }", None, "duckdb", "the function <x:near>"),
        ("SELECT * { SERVICE :far { ?s ?p ?o } }", None, "duckdb", "SERVICE"),
        ("CONSTRUCT WHERE { ?s ?p ?o }", None, "duckdb", "CONSTRUCT"),
        ("SELECT * { ?s :p+ ?o }", None, "spark", "recursion .* in the spark dialect"),
        ("SELECT * { ?s ?p ?o }", None, "mysql", "unknown SQL dialect 'mysql'; choose one of duckdb"),
        (
            "SELECT ?x { ?x a :A }",
            alternation(a.join([a.Derived(EVEN, (X,)), a.Derived(EVEN, (Y,))])),
            "duckdb",
            "non-linear",
        ),
        (
            "SELECT ?x { ?x a :A }",
            alternation(a.bind(a.Derived(EVEN, (Y,)), X, call("STR", Y))),
            "duckdb",
            "new values",
        ),
    ],
)
def test_refusals_name_the_construct(text, plan, dialect, message):
    with pytest.raises(InputError, match=message):
        printed(text, plan, dialect)
