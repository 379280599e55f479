"""One store on one local Spark. The other tests cover the translation; these cover what Spark does its own way."""

import gzip
from contextlib import closing

import pytest

from owlrewrite.errors import InputError
from owlrewrite.logic.paths import OneOrMore
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.ontology.data import read_quads
from owlrewrite.plan.algebra import Values, Walk, join
from owlrewrite.stores.sql.parquet import export
from owlrewrite.stores.sql.spark import open_spark
from tests.needs import need_module, need_program
from tests.stores.sql.cases import DATA, LINES, QUERIES
from tests.stores.sql.support import answered, expected, oxigraph_with, parsed, unlabelled

need_module("pyspark", "spark")
need_module("duckdb", "duckdb")
need_program("java", "Java 17")


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    from pyspark.sql import SparkSession

    folder = tmp_path_factory.mktemp("spark")
    export(parsed(DATA), folder / "data.parquet")
    (lines := folder / "_hidden {name}.nt").write_bytes(gzip.compress(LINES.encode()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")  # so short a run gains nothing by optimising
        store = open_spark([folder / "data.parquet", lines], None, spark="local[1]")
    with closing(store):
        yield store, oxigraph_with([*parsed(DATA), *read_quads(lines)])
    SparkSession.active().stop()


@pytest.mark.parametrize("mark", ["{ ?s ?p ?o }", "${env:HOME}", "o'Neil", "AVG(?a) AS ?m) (SUM", "DESC(?s) LIMIT"])
def test_queries(stores, mark):
    text = next(text for text in QUERIES if mark in text)
    assert unlabelled(answered(stores[0], text)) == unlabelled(expected(stores[1], text))


def test_recursion_and_given_rows(stores):
    x = Variable("x")
    given = Values((x,), tuple((Iri(f"x:{name}"),) for name in ("cy", "dee", *range(300))))
    assert stores[0].solve(join([Walk(Iri("x:bob"), OneOrMore(Iri("x:knows")), x), given]), [x]) == [("<x:cy>",)]


def test_a_stopped_statement_is_left_to_the_caller(stores):
    assert answered(stores[0], "SELECT (?w * 3 AS ?v) { ?x :weight ?w }") is None


def test_a_faulty_line_is_named(stores, tmp_path):
    (path := tmp_path / "a.nt").write_text("<x:a> <x:p> <x:b> .\n<x:a> <x:p> .\n")
    with pytest.raises(InputError, match=r"a\.nt:2"):
        open_spark([path], read_quads)


def test_one_process_has_one_spark(stores):
    with pytest.raises(InputError, match=r"already runs Spark on local\[1\]"):
        open_spark([], read_quads, spark="local[3]")
