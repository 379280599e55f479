"""How the time and memory of loading an ontology grow with its size.

    python -m benchmarks.loading [ONTOLOGY] [--copies 1 2 5 10] [--syntax xml ttl ofn]

Without a file, the ontology is generated with the size and shape of GALEN: about 4,500 axioms in 29,000 triples.
Larger ones are copies of it under other names. Each measurement has a fresh process, which loads a tiny ontology
first, so that start-up is not counted. The exit status is 1 if the number of axioms does not grow with the copies.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path
from time import process_time

import pyoxigraph as ox

from benchmarks.measuring import in_fresh_process, peak_megabytes
from owlrewrite.logic.vocabulary import is_reserved
from owlrewrite.ontology.loading import load_ontology

CLASSES, PROPERTIES = 2750, 410
RDF_FORMATS = {"xml": ox.RdfFormat.RDF_XML, "ttl": ox.RdfFormat.TURTLE}


def generated(copies, classes=CLASSES):
    """In functional syntax: a hierarchy, nested definitions, general inclusions, and inverse and functional roles."""
    lines = []
    for copy in range(copies):
        lines += one_copy(random.Random(0), f"http://example.org/anatomy/{copy}#", classes)
    return "Ontology(\n" + "\n".join(lines) + "\n)\n"


def one_copy(chance, namespace, classes):
    def name(below=classes):
        return f"<{namespace}Structure{chance.randrange(below)}>"

    def role(number=None):
        return f"<{namespace}relatesTo{chance.randrange(PROPERTIES) if number is None else number}>"

    def some(depth):
        return f"ObjectSomeValuesFrom({role()} {compound(depth - 1) if depth and chance.random() < 0.35 else name()})"

    def compound(depth):
        return f"ObjectIntersectionOf({name()} {some(depth)})"

    for number in range(1, classes):
        own = f"<{namespace}Structure{number}>"
        yield f"Declaration(Class({own}))"
        yield f"EquivalentClasses({own} {compound(2)})" if number % 4 == 0 else f"SubClassOf({own} {name(number)})"
        if number % 4 == 1:
            yield f"SubClassOf({own} {some(2)})"
        if number % 8 == 2:
            yield f"SubClassOf({compound(2)} {some(1)})"
    for number in range(1, PROPERTIES * classes // CLASSES):
        yield f"Declaration(ObjectProperty({role(number)})) SubObjectPropertyOf({role(number)} {role(number // 3)})"
        if number % 2:
            yield f"InverseObjectProperties({role(number)} {role(number - 1)}) FunctionalObjectProperty({role(number)})"


def copied(triples, copies):
    """As N-Triples, with the number of the copy in each name and blank node."""

    def renamed(term, copy):
        if term[0] == '"' or is_reserved(term):
            return term
        return f"{term}_{copy}" if term[0] == "_" else f"{term[:-1]}_{copy}>"

    return "".join(" ".join(renamed(t, copy) for t in triple) + " .\n" for copy in range(copies) for triple in triples)


def write(path, ontology, copies):
    """`copies` is 0 for the tiny ontology."""
    if path.suffix == ".ofn":
        path.write_text(generated(copies) if copies else generated(1, 10), encoding="utf-8")
        return
    if ontology is None or not copies:
        write(ontology := path.with_suffix(".ofn"), None, min(copies, 1))
    lines = copied(load_ontology(ontology).triples, copies or 1)
    ox.serialize(ox.parse(lines, ox.RdfFormat.N_TRIPLES), path, RDF_FORMATS[path.suffix[1:]])


def measure(tiny, path):
    load_ontology(tiny)
    memory, start = peak_megabytes(), process_time()
    ontology = load_ontology(path)
    return len(ontology.axioms), len(ontology.triples), process_time() - start, peak_megabytes() - memory


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ontology", nargs="?", type=Path)
    parser.add_argument("--copies", nargs="+", type=int, default=[1, 2, 5, 10])
    parser.add_argument("--syntax", nargs="+", choices=[*RDF_FORMATS, "ofn"], default=["xml"])
    options = parser.parse_args()
    if options.ontology and "ofn" in options.syntax:
        parser.error("only the generated ontology can be written in functional syntax")
    print("| Syntax | Copies | Axioms | Triples | CPU s | MiB | Time per copy | Memory per copy |")
    print("| --- " * 8 + "|")
    right = True
    with tempfile.TemporaryDirectory() as folder:
        for syntax in options.syntax:
            tiny, path, first = Path(folder, f"tiny.{syntax}"), Path(folder, f"large.{syntax}"), None
            in_fresh_process(write, tiny, None, 0)
            for copies in options.copies:
                in_fresh_process(write, path, options.ontology, copies)
                axioms, triples, seconds, memory = in_fresh_process(measure, tiny, path)
                first = first or (axioms / copies, seconds / copies, max(memory, 1) / copies)
                right &= axioms / copies == first[0]
                ratios = f"{seconds / copies / first[1]:.2f}× | {memory / copies / first[2]:.2f}×"
                print(f"| {syntax} | {copies} | {axioms:,} | {triples:,} | {seconds:.2f} | {memory:.0f} | {ratios} |")
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
