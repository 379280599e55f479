import pytest

from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, SWRL, XSD


@pytest.mark.parametrize("namespace", [OWL, RDF, RDFS, SWRL, XSD])
def test_a_misspelt_name_fails(namespace):
    with pytest.raises(AttributeError, match="Thnig"):
        _ = namespace.Thnig


def test_a_name_is_its_iri():
    assert OWL.Thing == OWL["Thing"] == "<http://www.w3.org/2002/07/owl#Thing>"
