"""Input past a limit is refused, and input at it works."""

import gzip

import pytest

from owlrewrite.errors import InputError, LimitError
from owlrewrite.ontology.class_queries import read_concept
from owlrewrite.ontology.fragments import classify_axioms
from owlrewrite.syntax.owl import MAX_NESTING
from tests.ontology.samples import PREFIXES, functional, manchester, rdf_xml, shown

NESTED = {
    "turtle": lambda n: PREFIXES + f":A rdfs:subClassOf {'[ owl:intersectionOf ( :C ' * n} :B {') ]' * n} .",
    "rdf/xml": lambda n: rdf_xml(
        '<owl:Class rdf:about="#A"><rdfs:subClassOf>'
        + f'{"<owl:Class><owl:complementOf>" * n}<owl:Class rdf:about="#B"/>{"</owl:complementOf></owl:Class>" * n}'
        + "</rdfs:subClassOf></owl:Class>"
    ),
    "json-ld": lambda n: (
        '{"@context": {"@vocab": "http://www.w3.org/2002/07/owl#"}, "@id": "urn:A", "equivalentClass": '
        + '{"intersectionOf": {"@list": [{"@id": "urn:C"}, ' * n
        + '{"@id": "urn:B"}'
        + "]}}" * n
        + "}"
    ),
    "owl/xml": lambda n: (
        '<Ontology xmlns="x"><SubClassOf><Class IRI="#A"/>'
        + f'{"<ObjectComplementOf>" * n}<Class IRI="#B"/>{"</ObjectComplementOf>" * n}</SubClassOf></Ontology>'
    ),
    "functional": lambda n: functional(f"SubClassOf(:A {'ObjectExactCardinality(1 :r ' * n} :B {')' * n})"),
    "manchester": lambda n: manchester(f"Class: A SubClassOf: {'r some (' * n} B {')' * n}"),
}


@pytest.mark.parametrize("syntax", NESTED)
def test_nesting(load, syntax):
    ontology = load(NESTED[syntax](MAX_NESTING))
    assert len(shown(ontology.axioms)) == classify_axioms(ontology).total == 1
    for depth in (MAX_NESTING + 1, 3000):
        with pytest.raises(LimitError, match="nested deeper"):
            load(NESTED[syntax](depth))


def test_nesting_of_triple_terms(turtle):
    with pytest.raises(LimitError, match="nested deeper"):
        turtle(f":a :b {'<<( :a :b ' * 100_000} 1 {')>>' * 100_000} .")


@pytest.mark.parametrize("prolog", ["", "<!DOCTYPE r [<!ENTITY e 'unusual'>]>"])
def test_nesting_of_xml_elements(load, prolog):
    with pytest.raises(LimitError, match="XML elements are nested deeper"):
        load(rdf_xml("<A><p>" * 3000 + "</p></A>" * 3000, prolog))


def test_nesting_in_a_typed_expression(turtle):
    with pytest.raises(LimitError, match="nested deeper"):
        read_concept("not " * 3000 + "A", turtle(":A a owl:Class ."))


def test_nesting_that_is_read_from_the_inside_out(turtle):
    with pytest.raises(LimitError, match="nested deeper"):
        turtle(
            "".join(
                f":A rdfs:subClassOf _:n{n} . _:n{n} owl:complementOf {f'_:n{n - 1}' if n else ':B'} ."
                for n in range(200)
            )
        )


def test_shared_blank_nodes_cannot_blow_up(turtle):
    levels = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} [ owl:complementOf _:n{n + 1} ]) ." for n in range(45))
    with pytest.raises(LimitError, match="shared blank nodes"):
        turtle(f":A rdfs:subClassOf _:n0 . {levels} _:n45 owl:complementOf :B .")


def test_a_shared_list_cannot_blow_up(turtle):
    uses = "".join(f":A{n} owl:unionOf _:list ." for n in range(2000))
    with pytest.raises(LimitError, match="shared blank nodes"):
        turtle(f"{uses} _:list rdf:first :B ; rdf:rest ({':B ' * 2000}) .")


def test_a_long_list_is_not_nesting(turtle):
    (axiom,) = turtle(f"[] a owl:AllDifferent ; owl:members ({' '.join(f':a{n}' for n in range(3000))}) .").axioms
    assert len(axiom.operands) == 3000


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


@pytest.mark.parametrize(
    ("entities", "text"),
    [
        (LAUGHS, "&e12;"),
        (f'<!ENTITY e "{"x" * 50_000}">', "&e;" * 50_000),
        ("".join(f'<!ENTITY e{n} "&e{n + 1};">' for n in range(3000)), "&e0;"),
    ],
    ids=["exponential", "quadratic", "deep"],
)
def test_entity_expansion(load, entities, text):
    with pytest.raises(LimitError, match="entities"):
        load(rdf_xml(f"<A><p>{text}</p></A>", f"<!DOCTYPE r [{entities}]>"))


def test_entities_that_are_not_used_are_not_expanded(load):
    assert len(load(rdf_xml("<A/>", f"<!DOCTYPE r [{LAUGHS}]>")).axioms) == 1


@pytest.mark.parametrize("doctype", ['[<!ENTITY e SYSTEM "{}">]', '[<!ENTITY % p SYSTEM "{}"> %p;]', 'SYSTEM "{}"'])
@pytest.mark.parametrize("body", [rdf_xml("<A><p>&e;</p></A>"), '<Ontology xmlns="x"><Import>&e;</Import></Ontology>'])
def test_external_entities_are_never_read(load, write, doctype, body):
    outside = write("outside.txt", '<!ENTITY e "outside">')
    with pytest.raises(InputError, match="never read"):
        load(f"<!DOCTYPE r {doctype.format(outside.as_uri())}>{body}")


def test_decompressed_size(load):
    with pytest.raises(LimitError, match="unpacks to more than 300 times"):
        load(gzip.compress(b" " * (4 << 20)) * 2000)
