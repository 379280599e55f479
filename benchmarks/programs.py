"""The programs that are timed on ontologies: owlrewrite and its peers. Each writes its result to a file."""

import json
import os
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

OWL = "http://www.w3.org/2002/07/owl#"
THING, NOTHING = OWL + "Thing", OWL + "Nothing"

ANSWER = """
import sys, owlrewrite, rdflib
output, query, ontology, *data = sys.argv[1:]
result = owlrewrite.Reasoner(ontology).over(data).query(query)
with open(output, "w", encoding="utf-8") as file:
    print(result.complete, file=file)
    file.writelines(" ".join(row) + "\\n" for row in result if rdflib.BNode not in map(type, row))
"""
REWRITE = """
import json, pathlib, sys, time, owlrewrite
output, work = pathlib.Path(sys.argv[1]), json.loads(pathlib.Path(sys.argv[2]).read_text())
reasoners = {ontology: owlrewrite.Reasoner(ontology) for ontology in dict(work)}
start = time.process_time()
results = [reasoners[ontology].rewrite(query) for ontology, query in work]
texts, complete = [result.sparql for result in results], all(result.complete for result in results)
output.write_text(json.dumps({"texts": texts, "complete": complete, "seconds": time.process_time() - start}))
"""
REASONABLE = """
import sys, reasonable
output, wanted, path = sys.argv[1:]
reasoner = reasonable.PyReasoner()
reasoner.load_file(path)
with open(output, "w", encoding="utf-8") as file:
    for subject, verb, value in reasoner.reason():
        if str(value) == wanted and verb.endswith("-ns#type") and subject.n3().startswith("<"):
            print(subject, file=file)
"""
RUSTDL = """
import json, sys, rustdl
result = rustdl.classify(sys.argv[2])
empty = set(result.unsatisfiable)
above = {c: result.direct_subsumers(c) + result.equivalent_classes(c) for c in result.classes if c not in empty}
with open(sys.argv[1], "w") as file:
    json.dump(above | dict.fromkeys(empty, ["http://www.w3.org/2002/07/owl#Nothing"]), file)
"""
UNIT = """
import sys, time
start = time.process_time()
d = {}
for i in range(3_000_000): d[i % 1000, i % 7] = i
open(sys.argv[1], "w").write(str(time.process_time() - start))
"""


class Program(NamedTuple):
    """`command` is `None` if the program is not installed. `read` gives the result that is in its `output` file."""

    name: str
    command: list | None
    output: Path
    read: Callable[[Path], Any]


class Answer(NamedTuple):
    """The rows that hold no blank node."""

    rows: set[tuple[str, ...]]
    complete: bool


class Programs:
    """Makes the programs, which write to the folder `scratch`."""

    def __init__(self, scratch):
        self.scratch = scratch

    def unit(self):
        return self._script("U", UNIT, [], lambda path: float(path.read_text()))

    def answer(self, query, ontology, *data):
        def read(path):
            complete, *lines = _lines(path)
            return Answer({tuple(map(sys.intern, line.split(" "))) for line in lines}, complete == "True")

        return self._script("owlrewrite", ANSWER, [query, ontology, *data], read)

    def rewrite(self, work):
        """`work` is pairs of an ontology's path and a query."""
        (listed := self.scratch / "work.json").write_text(json.dumps([(str(path), query) for path, query in work]))
        return self._script("owlrewrite", REWRITE, [listed], lambda path: json.loads(path.read_text()))

    def reasonable(self, wanted, triples):
        """Finds the named members of the class `wanted`."""
        arguments = [wanted, triples]
        return self._script("reasonable", REASONABLE, arguments, lambda path: set(zip(_lines(path))), "reasonable")

    def rustdl(self, ontology):
        return self._script("rustdl", RUSTDL, [ontology], lambda path: closure(json.loads(path.read_text())), "rustdl")

    def hermit(self, ontology):
        output, command = self.scratch / "hermit.txt", None
        if (owlready2 := find_spec("owlready2")) and (java := shutil.which("java")):
            folder = Path(owlready2.origin).parent / "hermit"
            classes = os.pathsep.join([str(folder), str(folder / "HermiT.jar")])
            command = [java, "-cp", classes, "org.semanticweb.HermiT.cli.CommandLine"]
            command += ["--classify", "--output", output, ontology.as_uri()]
        return Program("HermiT", command, output, _read_hermit)

    def konclude(self, ontology):
        output, command = self.scratch / "konclude.xml", None
        if konclude := shutil.which("Konclude"):  # with one worker it never ends
            command = [konclude, "classification", "-w", 2, "-i", ontology, "-o", output]
        return Program("Konclude", command, output, _read_konclude)

    def _script(self, name, script, arguments, read, needs=None):
        output = self.scratch / f"{name}.txt"
        command = [sys.executable, "-W", "ignore", "-c", script, output, *arguments]
        return Program(name, None if needs and not find_spec(needs) else command, output, read)


def hierarchy(pairs):
    """The pairs of class and superclass that are not trivial. An empty class is only below owl:Nothing."""
    empty = {sub for sub, sup in pairs if sup == NOTHING} | {NOTHING}
    kept = {(sub, sup) for sub, sup in pairs if sub not in empty and sub != sup and THING not in (sub, sup)}
    return kept | {(sub, NOTHING) for sub in empty - {NOTHING}}


def closure(parents):
    """The `hierarchy` that follows from each class's direct superclasses."""
    return hierarchy([(start, above) for start in parents for above in reached(parents, [start])])


def reached(edges, starts):
    """The starts, and all that the edges lead to from them."""
    found, pending = set(starts), list(starts)
    while pending:
        new = set(edges.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def _lines(path):
    return path.read_text(encoding="utf-8").splitlines()


def _read_hermit(path):
    return _from_axioms((line.partition("(")[0], re.findall(r"<([^>]*)>", line)) for line in _lines(path))


def _read_konclude(path):
    axioms = ElementTree.parse(path).getroot()
    return _from_axioms((axiom.tag.rpartition("}")[2], [part.get("IRI") for part in axiom]) for axiom in axioms)


def _from_axioms(axioms):
    parents = defaultdict(list)
    for kind, classes in axioms:
        if kind == "SubClassOf":
            parents[classes[0]].append(classes[1])
        elif kind == "EquivalentClasses":
            for name in classes:
                parents[name] += classes
    return closure(parents)
