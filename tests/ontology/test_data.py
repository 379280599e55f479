import gzip

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.errors import InputError, OwlRewriteWarning
from owlrewrite.logic import axioms as ax
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.ontology.data import load_into, read_quads
from owlrewrite.ontology.loading import ontology_from_triples
from owlrewrite.ontology.stored_axioms import schema_triples
from tests.ontology import strategies
from tests.ontology.samples import EX, PREFIXES, ZOO, ZOO_AXIOMS, functional, rdf_xml, shown


def loaded(path):
    store = ox.Store()
    load_into(store, path)
    return list(store)


both = pytest.mark.parametrize("read", [loaded, lambda path: list(read_quads(path))], ids=["load_into", "read_quads"])


def spelled(quads):
    return [tuple(map(str, quad.triple)) for quad in quads]


def matcher(triples, seen):
    def match(*pattern):
        found = [t for t in triples if all(wanted in (None, term) for wanted, term in zip(pattern, t, strict=True))]
        seen.update(found)
        return found

    return match


@both
@pytest.mark.parametrize("syntax", ZOO)
def test_any_syntax_is_data(write, read, syntax):
    triples = spelled(read(write("data", gzip.compress(ZOO[syntax].replace("\n", "\r\n").encode("utf-16")))))
    assert shown(ontology_from_triples(schema_triples(matcher(triples, set()))).axioms) == ZOO_AXIOMS[:3]
    assert '"the\\ncafé"@en' in [value for _, _, value in triples]


@both
@pytest.mark.parametrize(
    "text", ['<urn:a> <urn:p> "1" .\n_:b <urn:p> "x y"@en <urn:g> .', '<urn:a> <urn:p> "1" . <urn:g> { [] <urn:p> 2 }']
)
def test_named_graphs_are_kept(write, read, text):
    assert {quad.graph_name for quad in read(write("data", text))} == {ox.DefaultGraph(), ox.NamedNode("urn:g")}


@both
@pytest.mark.parametrize(
    "text",
    [
        PREFIXES + "_:x a :A, :B .",
        rdf_xml('<A rdf:nodeID="1"/><B rdf:nodeID="1"/>'),
        functional("ClassAssertion(:A _:x)"),
    ],
)
def test_blank_nodes_are_distinct_between_files(write, read, text):
    one, other = ({q.subject for q in read(write(name, text)) if q.object.value.startswith(EX.prefix)} for name in "ab")
    assert (len(one), len(other), one & other) == (1, 1, set())


@both
def test_a_late_fault_is_mended_without_doubling_what_came_before(write, read):
    path = write("data", (PREFIXES + "[] :p [ :q 1 ] ." * 3000 + "<urn:a b> :p 'é' .").encode("latin-1"))
    with pytest.warns(OwlRewriteWarning) as caught:
        triples = spelled(read(path))
    assert (len(triples), len(caught)) == (6001, 2)
    assert (Iri("urn:a b"), EX.p, '"é"') in triples


@pytest.mark.parametrize(
    "text", [PREFIXES + ":a :p :b .\n:a :p .", rdf_xml("<A/>")[:-12], "<urn:a b> <urn:p> 1 . <urn:a> ."]
)
def test_a_faulty_file_adds_nothing(write, text):
    store, path = ox.Store(), write("data", text)
    for read in (lambda: load_into(store, path), lambda: list(read_quads(path))):
        with pytest.raises(InputError, match=r"data:\d"):
            read()
    assert len(store) == 0


@both
def test_an_empty_file_is_said_to_be(write, read):
    with pytest.warns(OwlRewriteWarning, match="the file is empty"):
        assert read(write("data", "")) == []


def test_turtle_that_starts_as_n_triples(write):
    assert len(loaded(write("data", "_:a <urn:p> <urn:b> .\n" * 50 + "_:a <urn:p> 1 ."))) == 2


def test_progress(write):
    path, calls = write("data", "<urn:a> <urn:p> <urn:b> .\n" * 30_000), []
    load_into(ox.Store(), path, progress=lambda *call: calls.append(call))
    assert len(calls) > 1
    assert (calls == sorted(calls), calls[-1]) == (True, (path.stat().st_size,) * 2)


def is_plain(axiom):
    pairwise = isinstance(axiom, ax.SameIndividual | ax.DifferentIndividuals) and len(axiom.operands) == 2
    named = isinstance(axiom, ax.ClassAssertion) and isinstance(axiom.concept, Iri)
    return pairwise or named or isinstance(axiom, ax.PropertyAssertion)


def test_schema_triples_are_the_axioms_and_no_instance_data_is_read(load):
    instances = "ClassAssertion(:A :far) ObjectPropertyAssertion(:r :far _:y) ClassAssertion(:B _:y)"
    axioms = set()

    @settings(max_examples=60)
    @given(pairs=st.lists(strategies.axioms, max_size=3))
    def check(pairs):
        ontology, seen = load(functional(" ".join([strategies.DECLARATIONS, instances, *(t for _, t in pairs)]))), set()
        found = ontology_from_triples(schema_triples(matcher(ontology.triples, seen)))
        assert (set(found.axioms), found.warnings) == ({axiom for axiom, _ in pairs if not is_plain(axiom)}, ())
        assert not [triple for triple in seen if triple[0] == EX.far]
        axioms.update(found.axioms)

    check()
    assert len(axioms) >= 30


def test_known_kinds_decide_for_triples(turtle):
    known = turtle(":age a owl:DatatypeProperty .").signature
    triples = turtle(":age a owl:FunctionalProperty .").triples
    assert ontology_from_triples(triples, known=known).axioms[0].role.data
    assert not ontology_from_triples(triples).axioms[0].role.data


def test_an_import_in_data_is_a_gap_unless_it_was_loaded(turtle):
    known = turtle("<urn:zoo> a owl:Ontology .").signature
    triples = [("<urn:data>", OWL.imports, iri) for iri in ("<urn:zoo#>", "<urn:other>")]
    assert ["<urn:other>" in gap.reason for gap in ontology_from_triples(triples, known=known).gaps] == [True]
