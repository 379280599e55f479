import warnings

import pytest

from owlrewrite import OwlRewriteWarning, Reasoner
from owlrewrite.errors import InputError
from tests.needs import need_module
from tests.ontology.samples import PREFIXES


@pytest.fixture
def reasoner(tmp_path):
    (path := tmp_path / "ontology.ttl").write_text("<x:p> a <http://www.w3.org/2002/07/owl#ObjectProperty> .")
    return Reasoner(path)


@pytest.mark.parametrize("engine", ["oxigraph", "rdflib", "duckdb"])
def test_a_file_that_is_named_twice_is_read_once(tmp_path, reasoner, engine):
    if engine == "duckdb":
        need_module("duckdb", "duckdb")
    (path := tmp_path / "data.nt").write_text("<x:a> <x:p> _:b .\n")
    graph = reasoner.over([path, f"{tmp_path}/./data.nt"], engine=engine)
    assert len(graph.query("SELECT * { ?x <x:p> ?y }")) == 1


def test_an_unknown_engine_is_refused_with_the_choices(reasoner):
    with pytest.raises(InputError, match="choose from auto, oxigraph, rdflib, duckdb, spark"):
        reasoner.over(engine="other")


def test_parquet_is_refused_by_an_engine_that_cannot_read_it(tmp_path, reasoner):
    (path := tmp_path / "data.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match="engines duckdb and spark"):
        reasoner.over(path, engine="rdflib")


def test_the_ontology_is_not_read_again_among_the_axioms_of_the_data(tmp_path):
    (ontology := tmp_path / "ontology.ttl").write_text(PREFIXES + ":A rdfs:subClassOf :B . [] owl:complementOf :A .")
    (data := tmp_path / "data.ttl").write_text(PREFIXES + ":B rdfs:subClassOf :C . :a a :A .")
    with pytest.warns(OwlRewriteWarning, match="part of no axiom"):
        reasoner = Reasoner(ontology)
    with warnings.catch_warnings():
        warnings.simplefilter("error", OwlRewriteWarning)
        assert reasoner.over(data).query("ASK { :a a :C }").askAnswer
