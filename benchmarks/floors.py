"""Answers that must be found, where no peer can give them all. Nothing here uses owlrewrite."""

from collections import defaultdict
from itertools import count

import pyoxigraph as ox
import rdflib
from rdflib import OWL, RDF, RDFS, XSD
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.algebra import traverse

from benchmarks.programs import reached

_VALUES = {
    XSD.date: "2010-06-01",
    XSD.dateTime: "2010-06-01T00:00:00",
    XSD.integer: "2010",
    XSD.decimal: "2010.5",
    XSD.boolean: "true",
}


def stated_parts(ontology, part_of, whole):
    """The named classes with a path to `whole` of stated is-a and part-of links, at least one of them part-of."""
    store = ox.Store()
    store.load(path=ontology, format=ox.RdfFormat.RDF_XML)
    links = f"?sub <{RDFS.subClassOf}> [ <{OWL.onProperty}> <{part_of}> ; <{OWL.someValuesFrom}> ?sup ]"
    parts, below = defaultdict(list), defaultdict(list)
    for pattern, graphs in ((f"?sub <{RDFS.subClassOf}> ?sup", [below]), (links, [below, parts])):
        for sub, sup in store.query(f"SELECT ?sub ?sup {{ {pattern} FILTER(isIRI(?sub) && isIRI(?sup)) }}"):
            for graph in graphs:
                graph[sup.value].append(sub.value)
    return set(zip(reached(below, [part for name in reached(below, [whole]) for part in parts[name]])))


def rows_found_and_lost(ontology, queries, rewritings, scratch):
    """How many rows `reasonable` finds on data that is made from the queries, and how many the rewritings lack.

    Queries that aggregate are left out, since a further answer changes their rows.
    """
    import reasonable

    schema = rdflib.Graph().parse(ontology, format="xml")
    data = "".join(_line(triple) for number, query in enumerate(queries) for triple in _instance(query, schema, number))
    (whole := scratch / "whole.ttl").write_text(schema.serialize(format="nt") + data, encoding="utf-8")
    reasoner = reasonable.PyReasoner()
    reasoner.load_file(str(whole))
    closed = _store("".join(_line(triple) for triple in reasoner.reason() if not isinstance(triple[0], rdflib.Literal)))
    plain, found, lost = _store(data), 0, 0
    for query, rewriting in zip(queries, rewritings, strict=True):
        ours = _rows(plain, rewriting)
        if not _parts(query, "AggregateJoin"):
            theirs = _rows(closed, query)
            found, lost = found + len(theirs), lost + len(theirs - ours)
    return found, lost


def _instance(query, schema, number):
    """The query's patterns as triples, each with a subclass or subproperty where one is stated."""
    numbers = count()
    names = defaultdict(lambda: rdflib.URIRef(f"http://example.org/query{number}/{next(numbers)}"))

    def is_variable(term):
        return isinstance(term, rdflib.Variable | rdflib.BNode)

    def lower(name, link):
        return min((sub for sub in schema.subjects(link, name) if isinstance(sub, rdflib.URIRef)), default=name)

    for subject, verb, value in (triple for pattern in _parts(query, "BGP") for triple in pattern.triples):
        if is_variable(value) and (verb, RDF.type, OWL.DatatypeProperty) in schema:
            datatype = schema.value(verb, RDFS.range)
            value = rdflib.Literal(_VALUES[datatype], datatype=datatype) if datatype in _VALUES else rdflib.Literal("a")
        elif verb == RDF.type:
            value = lower(value, RDFS.subClassOf)
        triple = subject, lower(verb, RDFS.subPropertyOf), value
        yield [names[term] if is_variable(term) else term for term in triple]


def _parts(query, kind):
    parts = []
    traverse(prepareQuery(query).algebra, parts.append)
    return [part for part in parts if getattr(part, "name", None) == kind]


def _line(triple):
    return " ".join(term.n3() for term in triple) + " .\n"


def _store(text):
    store = ox.Store()
    store.load(text, ox.RdfFormat.TURTLE, lenient=True)
    return store


def _rows(store, query):
    solutions = store.query(query)
    variables = sorted(solutions.variables, key=str)
    return {tuple(solution[variable] for variable in variables) for solution in solutions}
