"""Writes an ontology in the style of the Gene Ontology. The same number of classes always gives the same axioms.

    python -m benchmarks.gene_ontology CLASSES OUT_FILE

The file's name chooses the syntax: `.owl` or `.rdf` for RDF/XML, `.ttl` for Turtle, `.ofn` for functional syntax.

There are three is-a graphs, of processes, functions and components, in which a class may have several parents. Some
classes are part of another, and some processes occur in a component. One class in five is defined by a genus and a
differentia, as "regulation of X" is, and is given no parent: its place in the hierarchy has to be inferred.
"""

import argparse
import random
from pathlib import Path
from typing import NamedTuple

NAMESPACE = "http://example.org/go#"
PREFIXES = {
    "": NAMESPACE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}
SHARES = {"process": 0.44, "function": 0.24, "component": 0.12}
"""Of all classes. The rest are defined."""


class Property(NamedTuple):
    name: str
    parent: str | None = None
    transitive: bool = False
    chains: tuple[tuple[str, str], ...] = ()


PROPERTIES = (
    Property("partOf", transitive=True),
    Property("occursIn", chains=(("occursIn", "partOf"), ("partOf", "occursIn"))),
    Property("regulates", chains=(("regulates", "partOf"),)),
    Property("positivelyRegulates", parent="regulates"),
    Property("negativelyRegulates", parent="regulates"),
)


class Term(NamedTuple):
    """A class. A link is a property and a filler, and a definition is a genus, a property and a filler."""

    name: str
    label: str
    parents: tuple[str, ...] = ()
    links: tuple[tuple[str, str], ...] = ()
    definition: tuple[str, str, str] | None = None


def name_of(branch, number):
    """Number 0 is the root of its branch, and a lower number is nearer to the root."""
    return f"{branch.capitalize()}{number}"


def terms(classes):
    chance = random.Random(0)
    sizes = {branch: int(classes * share) for branch, share in SHARES.items()}
    primitive = [primitive_term(chance, branch, number, sizes) for branch in sizes for number in range(sizes[branch])]
    primitive.append(Term("Regulation", "biological regulation", (name_of("process", 0),)))
    definitions = {}
    while len(primitive) + len(definitions) < classes:
        definitions.update(some_definitions(chance, sizes))
    chosen = list(definitions.items())[: classes - len(primitive)]
    defined = [Term(f"Defined{number}", label, definition=parts) for number, (parts, label) in enumerate(chosen)]
    return primitive + defined


def primitive_term(chance, branch, number, sizes):
    name, label = name_of(branch, number), f"{branch} {number}"
    if number == 0:
        return Term(name, label)
    first = chance.randint(number // 5, number // 3)
    parents = {first}
    while chance.random() < 0.21:
        parents.add(chance.randint(first // 2, first))
    links = []
    if branch != "function" and number > 20 and chance.random() < (0.3 if branch == "component" else 0.12):
        links.append(("partOf", name_of(branch, chance.randint(number // 8, number // 2))))
    if branch == "process" and number > 20 and chance.random() < 0.03:
        links.append(("occursIn", name_of("component", chance.randrange(sizes["component"]))))
    return Term(name, label, tuple(name_of(branch, parent) for parent in sorted(parents)), tuple(links))


def some_definitions(chance, sizes):
    """Pairs of a definition and its label. General classes are used more often than special ones."""

    def pick(branch):
        number = int(sizes[branch] * chance.random() ** 2)
        return name_of(branch, number), f"{branch} {number}"

    (process, process_label), (component, component_label) = pick("process"), pick("component")
    kind = chance.random()
    if kind < 0.6:
        yield ("Regulation", "regulates", process), f"regulation of {process_label}"
        if chance.random() < 0.7:
            yield ("Regulation", "positivelyRegulates", process), f"positive regulation of {process_label}"
            yield ("Regulation", "negativelyRegulates", process), f"negative regulation of {process_label}"
    elif kind < 0.75:
        yield (process, "occursIn", component), f"{process_label} in {component_label}"
    elif kind < 0.9:
        genus, genus_label = pick("process")
        yield (genus, "partOf", process), f"{genus_label} involved in {process_label}"
    else:
        yield (name_of("component", 0), "partOf", component), f"part of {component_label}"


def functional(terms):
    yield from (f"Prefix({prefix}:=<{namespace}>)" for prefix, namespace in PREFIXES.items())
    yield f"Ontology(<{NAMESPACE[:-1]}>"
    for name, parent, transitive, chains in PROPERTIES:
        yield f"Declaration(ObjectProperty(:{name}))"
        if parent:
            yield f"SubObjectPropertyOf(:{name} :{parent})"
        if transitive:
            yield f"TransitiveObjectProperty(:{name})"
        yield from (f"SubObjectPropertyOf(ObjectPropertyChain(:{one} :{other}) :{name})" for one, other in chains)
    for name, label, parents, links, definition in terms:
        yield f"Declaration(Class(:{name}))"
        yield f'AnnotationAssertion(rdfs:label :{name} "{label}")'
        yield from (f"SubClassOf(:{name} :{parent})" for parent in parents)
        yield from (f"SubClassOf(:{name} ObjectSomeValuesFrom(:{role} :{filler}))" for role, filler in links)
        if definition:
            genus, role, filler = definition
            yield f"EquivalentClasses(:{name} ObjectIntersectionOf(:{genus} ObjectSomeValuesFrom(:{role} :{filler})))"
    yield ")"


def turtle(terms):
    def some(role, filler):
        return f"[ a owl:Restriction ; owl:onProperty :{role} ; owl:someValuesFrom :{filler} ]"

    yield from (f"@prefix {prefix}: <{namespace}> ." for prefix, namespace in PREFIXES.items())
    yield f"<{NAMESPACE[:-1]}> a owl:Ontology ."
    for name, parent, transitive, chains in PROPERTIES:
        yield f":{name} a owl:ObjectProperty ."
        if parent:
            yield f":{name} rdfs:subPropertyOf :{parent} ."
        if transitive:
            yield f":{name} a owl:TransitiveProperty ."
        yield from (f":{name} owl:propertyChainAxiom ( :{one} :{other} ) ." for one, other in chains)
    for name, label, parents, links, definition in terms:
        yield f":{name} a owl:Class ;"
        yield from (f"    rdfs:subClassOf :{parent} ;" for parent in parents)
        yield from (f"    rdfs:subClassOf {some(*link)} ;" for link in links)
        if definition:
            genus, *link = definition
            yield f"    owl:equivalentClass [ a owl:Class ; owl:intersectionOf ( :{genus} {some(*link)} ) ] ;"
        yield f'    rdfs:label "{label}" .'


def rdf_xml(terms):
    def reference(element, name):
        return f'<{element} rdf:resource="{NAMESPACE}{name}"/>'

    def member(name):
        return f'<rdf:Description rdf:about="{NAMESPACE}{name}"/>'

    def some(role, filler):
        parts = reference("owl:onProperty", role) + reference("owl:someValuesFrom", filler)
        return f"<owl:Restriction>{parts}</owl:Restriction>"

    def collection(element, *members):
        return f'<{element} rdf:parseType="Collection">{"".join(members)}</{element}>'

    namespaces = (f'{f"xmlns:{prefix}".rstrip(":")}="{namespace}"' for prefix, namespace in PREFIXES.items())
    yield f'<?xml version="1.0"?>\n<rdf:RDF {" ".join(namespaces)}>'
    yield f'<owl:Ontology rdf:about="{NAMESPACE[:-1]}"/>'
    for name, parent, transitive, chains in PROPERTIES:
        yield f'<owl:ObjectProperty rdf:about="{NAMESPACE}{name}">'
        if parent:
            yield "    " + reference("rdfs:subPropertyOf", parent)
        if transitive:
            yield f'    <rdf:type rdf:resource="{PREFIXES["owl"]}TransitiveProperty"/>'
        yield from ("    " + collection("owl:propertyChainAxiom", *map(member, chain)) for chain in chains)
        yield "</owl:ObjectProperty>"
    for name, label, parents, links, definition in terms:
        yield f'<owl:Class rdf:about="{NAMESPACE}{name}">'
        yield from ("    " + reference("rdfs:subClassOf", parent) for parent in parents)
        yield from (f"    <rdfs:subClassOf>{some(*link)}</rdfs:subClassOf>" for link in links)
        if definition:
            genus, *link = definition
            intersection = collection("owl:intersectionOf", member(genus), some(*link))
            yield f"    <owl:equivalentClass><owl:Class>{intersection}</owl:Class></owl:equivalentClass>"
        yield f"    <rdfs:label>{label}</rdfs:label>\n</owl:Class>"
    yield "</rdf:RDF>"


SYNTAXES = {".owl": rdf_xml, ".rdf": rdf_xml, ".ttl": turtle, ".ofn": functional}
FEWEST_CLASSES = 50


def write(terms, path):
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in SYNTAXES[path.suffix](terms))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("classes", type=int)
    parser.add_argument("out_file", type=Path)
    options = parser.parse_args()
    if options.out_file.suffix not in SYNTAXES:
        parser.error(f"the file's name must end in one of {', '.join(SYNTAXES)}")
    if options.classes < FEWEST_CLASSES:
        parser.error(f"there must be at least {FEWEST_CLASSES} classes")
    write(terms(options.classes), options.out_file)


if __name__ == "__main__":
    main()
