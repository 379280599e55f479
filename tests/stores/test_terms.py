import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.stores.rdflib_terms import RdflibTerms
from owlrewrite.syntax.oxigraph_terms import rows_of
from tests.stores import samples

NUMBERS = ["1", "-1", "+01", "1.0", ".5", "1e3", "1E400", "NaN", "true", "0", "9" * 30, "1." + "1" * 30, "x"]
TYPES = [XSD.integer, XSD.decimal, XSD.double, XSD.boolean, XSD.int, Iri("x:type")]
texts = st.text(
    st.sampled_from('\x00\x08\t\n\x0b\x0c\r\x1c\x7f\x85\u2028\ufffe"\\ ae<>') | st.characters(codec="utf-8")
)
constants = st.one_of(
    st.builds(Literal, texts),
    st.builds(Literal, texts, st.none(), st.just("en-gb")),
    st.builds(Literal, st.sampled_from(NUMBERS), st.sampled_from(TYPES)),
    st.sampled_from([Iri("x:é"), Blank("b1")]),
)


@given(st.lists(constants, max_size=6))
def test_rows_are_spelled_as_oxigraph_spells_their_terms(objects):
    store = samples.oxigraph((f"<x:{index}>", "<x:p>", object) for index, object in enumerate(objects))
    for columns in ("?o", "?s ?o ?unbound", "?unbound"):
        text = f"SELECT {columns} {{ ?s ?p ?o }} ORDER BY ?s"
        assert rows_of(store.query(text)) == [
            tuple(None if t is None else str(t) for t in r) for r in store.query(text)
        ]
    assert rows_of(store.query("SELECT * { [] <x:p> [] }")) == [()] * len(objects)


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
@given(constants)
def test_a_spelling_survives_rdflib(constant):
    assert RdflibTerms().spelling(RdflibTerms()[constant]) == constant


@given(texts)
def test_a_string_is_the_literal_that_rdflib_would_make(text):
    ours, theirs = RdflibTerms()[Literal(text)], rdflib.Literal(text)
    assert ours == theirs
    assert [getattr(ours, slot) for slot in theirs.__slots__] == [getattr(theirs, slot) for slot in theirs.__slots__]
