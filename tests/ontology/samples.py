"""One small ontology in each syntax, and short ways to write names."""

from owlrewrite.logic.vocabulary import Namespace
from owlrewrite.syntax.manchester import Manchester

EX = Namespace("http://example.org/zoo#")
PREFIXES = """@prefix : <http://example.org/zoo#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix swrl: <http://www.w3.org/2003/11/swrl#> .
"""
XML_ROOT = """<rdf:RDF xmlns="http://example.org/zoo#" xml:base="http://example.org/zoo"
  xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:owl="http://www.w3.org/2002/07/owl#"
  xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#">"""
show = Manchester({"": EX.prefix}).show


def shown(axioms):
    return sorted(map(show, axioms))


def rdf_xml(body, prolog=""):
    return f"{prolog}{XML_ROOT}\n{body}\n</rdf:RDF>\n"


def functional(body):
    return f"Prefix(:=<{EX.prefix}>)\nOntology(\n{body}\n)\n"


def manchester(body):
    return f"Prefix: : <{EX.prefix}>\nOntology:\n{body}\n"


ZOO_AXIOMS = [
    "Adult EquivalentTo age some xsd:integer[>= 18]",
    "Café SubClassOf inverse feeds min 2 Keeper",
    "Transitive: feeds",
    "zoë age 041",
]
ZOO = {
    "turtle": PREFIXES
    + '''<http://example.org/zoo> a owl:Ontology .
:feeds a owl:ObjectProperty, owl:TransitiveProperty . :age a owl:DatatypeProperty .
:Café a owl:Class ; rdfs:label """the
café"""@en ; rdfs:subClassOf [ a owl:Restriction ; owl:onProperty [ owl:inverseOf :feeds ] ;
  owl:minQualifiedCardinality "2"^^xsd:nonNegativeInteger ; owl:onClass :Keeper ] .
:Adult owl:equivalentClass [ a owl:Restriction ; owl:onProperty :age ; owl:someValuesFrom
  [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ] ] .
:zoë :age 041 .
''',
    "rdf/xml": rdf_xml(
        """<owl:Ontology rdf:about=""/><owl:TransitiveProperty rdf:about="#feeds"/><owl:DatatypeProperty rdf:ID="age"/>
<owl:Class rdf:about="#Café"><rdfs:label xml:lang="en">the
café</rdfs:label><rdfs:subClassOf><owl:Restriction>
  <owl:onProperty rdf:parseType="Resource"><owl:inverseOf rdf:resource="#feeds"/></owl:onProperty>
  <owl:minQualifiedCardinality rdf:datatype="&xsd;nonNegativeInteger">2</owl:minQualifiedCardinality>
  <owl:onClass rdf:resource="#Keeper"/></owl:Restriction></rdfs:subClassOf></owl:Class>
<owl:Class rdf:about="#Adult"><owl:equivalentClass><owl:Restriction><owl:onProperty rdf:resource="#age"/>
  <owl:someValuesFrom><rdfs:Datatype><owl:onDatatype rdf:resource="&xsd;integer"/>
  <owl:withRestrictions rdf:parseType="Collection"><rdf:Description>
  <minInclusive xmlns="&xsd;" rdf:datatype="&xsd;integer">18</minInclusive></rdf:Description></owl:withRestrictions>
  </rdfs:Datatype></owl:someValuesFrom></owl:Restriction></owl:equivalentClass></owl:Class>
<rdf:Description rdf:about="#zoë"><age rdf:datatype="&xsd;integer">041</age></rdf:Description>""",
        '<?xml version="1.0"?>\n<!DOCTYPE rdf:RDF [<!ENTITY xsd "http://www.w3.org/2001/XMLSchema#">]>\n',
    ),
    "json-ld": """{"@context": {"@vocab": "http://www.w3.org/2002/07/owl#", "z": "http://example.org/zoo#",
  "rdfs": "http://www.w3.org/2000/01/rdf-schema#", "xsd": "http://www.w3.org/2001/XMLSchema#"}, "@graph": [
{"@id": "z:feeds", "@type": "TransitiveProperty"},
{"@id": "z:Café", "rdfs:label": {"@value": "the\\ncafé", "@language": "en"}, "rdfs:subClassOf": {
  "onProperty": {"inverseOf": {"@id": "z:feeds"}}, "minQualifiedCardinality": 2, "onClass": {"@id": "z:Keeper"}}},
{"@id": "z:Adult", "equivalentClass": {"onProperty": {"@id": "z:age"}, "someValuesFrom": {
  "onDatatype": {"@id": "xsd:integer"}, "withRestrictions": {"@list": [{"xsd:minInclusive": 18}]}}}},
{"@id": "z:zoë", "z:age": {"@value": "041", "@type": "xsd:integer"}}]}
""",
    "owl/xml": """<?xml version="1.0"?>
<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://example.org/zoo" ontologyIRI="http://example.org/zoo">
<Prefix name="" IRI="http://example.org/zoo#"/>
<TransitiveObjectProperty><ObjectProperty abbreviatedIRI=":feeds"/></TransitiveObjectProperty>
<AnnotationAssertion><AnnotationProperty abbreviatedIRI="rdfs:label"/><IRI>#Café</IRI><Literal xml:lang="en">the
café</Literal></AnnotationAssertion>
<SubClassOf><Class IRI="#Café"/><ObjectMinCardinality cardinality="2">
  <ObjectInverseOf><ObjectProperty IRI="#feeds"/></ObjectInverseOf><Class IRI="#Keeper"/>
</ObjectMinCardinality></SubClassOf>
<EquivalentClasses><Class IRI="#Adult"/><DataSomeValuesFrom><DataProperty IRI="#age"/><DatatypeRestriction>
  <Datatype abbreviatedIRI="xsd:integer"/><FacetRestriction facet="http://www.w3.org/2001/XMLSchema#minInclusive">
  <Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#integer">18</Literal></FacetRestriction>
</DatatypeRestriction></DataSomeValuesFrom></EquivalentClasses>
<DataPropertyAssertion><DataProperty IRI="#age"/><NamedIndividual IRI="#zoë"/>
  <Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#integer">041</Literal></DataPropertyAssertion>
</Ontology>
""",
    "functional": functional("""Declaration(Class(:Café)) # a comment
TransitiveObjectProperty(Annotation(Annotation(rdfs:comment "why") rdfs:comment "so") :feeds)
AnnotationAssertion(rdfs:label :Café "the
café@en"^^rdf:PlainLiteral)
SubClassOf(:Café ObjectMinCardinality(2 ObjectInverseOf(:feeds) :Keeper))
EquivalentClasses(:Adult DataSomeValuesFrom(:age DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:integer)))
DataPropertyAssertion(:age :zoë "041"^^xsd:integer)"""),
    "manchester": manchester("""ObjectProperty: feeds Characteristics: Annotations: rdfs:comment "so" Transitive
Class: Café Annotations: rdfs:label "the
café"@en SubClassOf: inverse (feeds) min 2 Keeper
Class: Adult EquivalentTo: age some integer[>= 18]
Individual: zoë Facts: age 041"""),
}
