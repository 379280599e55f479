"""Real and generated ontologies: owlrewrite beside HermiT, Konclude, rustdl and `reasonable`, all in one run.

    python -m benchmarks.ontologies SUITES [--only npd galen ...] [--repeats 3] [--limit 120]

SUITES holds the folders npd, real, ontologies, ontologies-more and ucq. A time is the CPU time of a whole fresh
process, and the best of the repeats counts. The exit status is 1 if a result of ours is wrong, or could not be had.
"""

import argparse
import compileall
import os
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import gene_ontology
from benchmarks.measuring import Usage, usage_of
from benchmarks.programs import NOTHING, Programs, hierarchy
from benchmarks.speed import ROOT, cases

OBO = "http://purl.obolibrary.org/obo/"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
SUBCLASSES = "SELECT ?a ?b { ?a rdfs:subClassOf ?b }"
PARTS = "SELECT ?c {{ ?c rdfs:subClassOf [ owl:onProperty <{}> ; owl:someValuesFrom <{}> ] }}"
MOST_GROWTH = 1.5
"""A time counts as linear if the time for each class grows by no more than this."""


class Run(NamedTuple):
    """A program's best usage, and its result, which is `None` if it failed."""

    name: str
    usage: Usage
    result: Any = None

    def __str__(self):
        return f"{self.name}: {self.usage.failure or f'{self.usage.seconds:.2f} s, {self.usage.megabytes:.0f} MB'}"


class Check(NamedTuple):
    """What is known of a result of ours. `right` is `None` if there was nothing to check it against."""

    text: str
    right: bool | None


class Row(NamedTuple):
    work: str
    ours: Run
    unit: float
    check: Check
    peers: list[str]
    target: str
    fast_enough: bool | None

    def __str__(self):
        seconds, megabytes, failure = self.ours.usage
        time = failure or f"{seconds / self.unit:.2f} U ({seconds:.2f} s), {megabytes:.0f} MB"
        verdicts = (self.check.right, self.fast_enough)
        met = "no" if False in verdicts else "unknown" if None in verdicts else "yes"
        return f"| {' | '.join([self.work, time, self.check.text, '; '.join(self.peers), self.target, met])} |"


def compared(rows, complete, expected, source, *, floor=False):
    """Checks rows against those of `source`. If these are only a `floor`, more rows and a gap are allowed."""
    text = f"{len(rows):,} rows, {'complete' if complete else 'not called complete'}"
    if not expected:
        return Check(f"{text}; unchecked", None if complete else False)
    missing, more = len(expected - rows), len(rows - expected)
    if missing or (more and not floor):
        return Check(f"{text}; {missing:,} missing and {more:,} more than {source}", False)
    if floor:
        return Check(f"{text}; all {len(expected):,} of {source}", True)
    return Check(f"{text}; the same as {source}", complete)


def checked(run, check):
    return Check("none", False) if run.usage.failure else check(run.result)


def within(work, ours, unit, check, units, megabytes=None, peers=()):
    """A row whose target is a time in U, and perhaps an amount of memory."""
    target = f"under {units} U" + (f" and {megabytes:,} MB" if megabytes else "")
    fast = ours.usage.seconds < units * unit and (megabytes is None or ours.usage.megabytes < megabytes)
    return Row(work, ours, unit, checked(ours, check), list(peers), target, fast)


def agreement(peers):
    """The first peer that has a hierarchy, and the peers' figures with a note on any that has another."""
    reference = next((peer for peer in peers if peer.result is not None), Run("", Usage(0, 0)))
    shown = []
    for peer in peers:
        differences = 0 if peer.result is None else len(peer.result ^ reference.result)
        shown.append(f"{peer} ({differences:,} pairs differ)" if differences else str(peer))
    return reference, shown


def hierarchy_check(reference):
    return lambda answer: compared(hierarchy(answer.rows), answer.complete, reference.result, reference.name)


class Table:
    """A method for each of `TABLE_PARTS`, which yields its rows."""

    def __init__(self, options, scratch):
        self.options, self.suites, self.scratch = options, options.suites.resolve(), scratch
        self.programs, self.units = Programs(scratch), []

    def by_turns(self, *programs):
        """U, and a run of each program. They take turns, so that a slow spell of the machine falls on them alike."""
        unit, units, best = self.programs.unit(), [], {}
        for _ in range(self.options.repeats):
            units.append(self.run(unit).result)
            for number, program in enumerate(programs):
                if number not in best:
                    best[number] = self.run(program)
                elif not best[number].usage.failure:
                    again = self.run(program)
                    if again.usage.failure or again.usage.seconds < best[number].usage.seconds:
                        best[number] = again
        self.units.append(min(units))
        return min(units), *best.values()

    def run(self, program):
        if program.command is None:
            return Run(program.name, Usage(0, 0, "absent"))
        program.output.unlink(missing_ok=True)
        usage = usage_of(program.command, 600 if program.name == "U" else self.options.limit)
        if not usage.failure and not program.output.exists():
            usage = usage._replace(failure="no result")
        return Run(program.name, usage, None if usage.failure else program.read(program.output))

    def npd(self):
        ontology = self.suites / "npd" / "npd-v2-ql.owl"
        queries = [path.read_text(encoding="utf-8") for path in sorted(ontology.parent.glob("q*.rq"))]

        def check(result):
            from benchmarks.floors import rows_found_and_lost

            text = "all complete" if result["complete"] else "not all called complete"
            if not find_spec("reasonable"):
                return Check(f"{text}; unchecked", None if result["complete"] else False)
            found, lost = rows_found_and_lost(ontology, queries, result["texts"], self.scratch)
            text += f"; {found - lost:,} of reasonable's {found:,} rows on made-up data"
            return Check(text, result["complete"] and found > 0 and not lost)

        unit, ours = self.by_turns(self.programs.rewrite([(ontology, query) for query in queries]))
        yield within(f"Load NPD and rewrite its {len(queries)} queries", ours, unit, check, 2)

    def members(self, title, folder, wanted, data, ontology, *imports):
        data, ontology, *imports = (self.suites / "real" / folder / name for name in (data, ontology, *imports))
        unit, ours, peer = self.by_turns(
            self.programs.answer(f"SELECT ?x {{ ?x a <{wanted}> }}", ontology, data),
            self.programs.reasonable(wanted, self.rewritten(".ttl", ontology, *imports, data)),
        )
        yield within(
            title, ours, unit, lambda answer: compared(*answer, peer.result, peer.name), 2.5, None, [str(peer)]
        )

    def pmdco(self):
        return self.members("The processes, with PMDco", "pmdco", OBO + "BFO_0000015", "process.ttl", "pmdco.ttl")

    def ssn(self):
        files = "house134.ttl", "ssn-system.ttl", "ssn.ttl", "sosa.ttl"
        return self.members("The systems, with SSN", "ssn", "http://www.w3.org/ns/ssn/System", *files)

    def classes(self, title, name):
        programs, ontology = self.programs, self.suites / name
        unit, ours, *peers = self.by_turns(
            programs.answer(SUBCLASSES, ontology),
            programs.hermit(ontology),
            programs.konclude(self.rewritten(".nt", ontology)),
            programs.rustdl(self.rewritten(".rdf", ontology)),
        )
        (reference, shown), hermit = agreement(peers), peers[0].usage
        faster = ours.usage.seconds < hermit.seconds
        if hermit.failure and not faster:
            faster = None
        check = checked(ours, hierarchy_check(reference))
        yield Row(f"The hierarchy of {title}", ours, unit, check, shown, "faster than HermiT", faster)

    def rewritten(self, suffix, *files):
        """The triples of the files, as one file for a peer.

        Konclude and rustdl cannot read GALEN's own file, and `reasonable` confuses the blank nodes of several files.
        """
        import pyoxigraph

        from owlrewrite.ontology.data import read_quads

        path = self.scratch / f"rewritten{suffix}"
        pyoxigraph.serialize((quad for file in files for quad in read_quads(file)), path)
        return path

    def kidney(self):
        from benchmarks.floors import stated_parts

        ontology = self.suites / "real" / "cl-kidney" / "kidney_upper_slim.owl"
        question = OBO + "BFO_0000050", OBO + "UBERON_0002113"

        def check(answer):
            rows, stated = answer.rows - {(NOTHING,)}, stated_parts(ontology, *question)
            return compared(rows, answer.complete, stated, "the stated links", floor=True)

        unit, ours = self.by_turns(self.programs.answer(PARTS.format(*question), ontology))
        yield within("The parts of the kidney, in a Cell Ontology slim", ours, unit, check, 6, 400)

    def chain(self):
        sizes, namespace = [1, *self.options.chain], "http://example.org/chain#"
        paths = [self.scratch / f"chain{size}.ttl" for size in sizes]
        for size, path in zip(sizes, paths, strict=True):
            links = "".join(f":C{number + 1} rdfs:subClassOf :C{number} .\n" for number in range(size))
            path.write_text(f"@prefix : <{namespace}> . @prefix rdfs: <{RDFS}> .\n{links}:x a :C{size} .\n")

        def check(size, answer):
            expected = {(f"{namespace}C{number}",) for number in range(size + 1)}
            return compared(answer.rows - {(NOTHING,)}, answer.complete, expected, "the chain")

        for pattern in (":x a ?c", "?c rdfs:subClassOf :C0"):
            unit, least, *runs = self.by_turns(*(self.programs.answer(f"SELECT ?c {{ {pattern} }}", p) for p in paths))
            first = None
            for size, ours in zip(sizes[1:], runs, strict=True):
                each = (ours.usage.seconds - least.usage.seconds) / size
                first = each if first is None else first
                target = "linear" if ours.usage.failure else f"linear: {each * 1e6:.0f} µs a class"
                work = f"`{pattern}` on a chain of {size:,} classes"
                yield Row(
                    work, ours, unit, checked(ours, partial(check, size)), [], target, each <= MOST_GROWTH * first
                )

    def generated(self):
        programs, size = self.programs, self.options.classes
        terms, namespace, whole = gene_ontology.terms(size), gene_ontology.NAMESPACE, "Component1"
        ontology, functional, asked = (self.scratch / name for name in ("go.owl", "go.ofn", "asked.ofn"))
        for path in (ontology, functional, asked):
            gene_ontology.write(terms, path)
        question = f"EquivalentClasses(:Question ObjectSomeValuesFrom(:partOf :{whole}))"
        asked.write_text(f"{asked.read_text().rstrip().removesuffix(')')}Declaration(Class(:Question)) {question})\n")

        unit, ours, *peers = self.by_turns(
            programs.answer(SUBCLASSES, ontology),
            programs.konclude(functional),
            programs.hermit(ontology),
            programs.rustdl(functional),
        )
        reference, shown = agreement(peers)
        work = f"{size:,} classes in the style of GO"
        yield within(f"The hierarchy of {work}", ours, unit, hierarchy_check(reference), 40, 2000, shown)

        query = PARTS.format(namespace + "partOf", namespace + whole)
        unit, ours, peer = self.by_turns(programs.answer(query, ontology), programs.konclude(asked))
        parts = peer.result and {(sub,) for sub, sup in peer.result if sup == namespace + "Question"}

        def check(answer):
            return compared(answer.rows - {(NOTHING,)}, answer.complete, parts, peer.name)

        yield within(f"The parts of one of {work}", ours, unit, check, 40, 2000, [str(peer)])

    def classic(self):
        folder = self.suites / "ucq"
        work = [(folder / case["ontology"], case["query"]) for case in cases(folder)]

        def check(result):
            return Check("all complete" if result["complete"] else "not all called complete", result["complete"])

        unit, ours = self.by_turns(self.programs.rewrite(work))
        if ours.result:
            ours = ours._replace(usage=ours.usage._replace(seconds=ours.result["seconds"]))
        yield within(f"{len(work)} classic queries in compact form, without loading", ours, unit, check, 0.2)


TABLE_PARTS = {
    "npd": Table.npd,
    "pmdco": Table.pmdco,
    "ssn": Table.ssn,
    "galen": partial(Table.classes, title="GALEN", name="ontologies/galen.owl"),
    "pizza": partial(Table.classes, title="pizza", name="ontologies/pizza.owl"),
    "wine": partial(Table.classes, title="wine", name="ontologies/wine-merged.owl"),
    "so": partial(Table.classes, title="the Sequence Ontology", name="ontologies-more/so.owl"),
    "kidney": Table.kidney,
    "chain": Table.chain,
    "generated": Table.generated,
    "classic": Table.classic,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", type=Path)
    parser.add_argument("--only", nargs="+", choices=TABLE_PARTS, default=list(TABLE_PARTS))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=120, help="seconds on the clock for each process")
    parser.add_argument("--chain", nargs="+", type=int, default=[5_000, 10_000, 20_000], help="sizes of the chain")
    parser.add_argument("--classes", type=int, default=50_000, help="size of the generated ontology")
    options = parser.parse_args()
    if not options.suites.is_dir():
        parser.error(f"{options.suites} is not a folder")
    if min(options.repeats, *options.chain) < 1 or options.classes < gene_ontology.FEWEST_CLASSES:
        parser.error(f"repeats and chains start at 1, and classes at {gene_ontology.FEWEST_CLASSES}")
    compileall.compile_dir(ROOT / "owlrewrite", quiet=1)  # as installing does, and has done for the peers
    right = True
    with tempfile.TemporaryDirectory() as scratch:
        table = Table(options, Path(scratch))
        os.chdir(ROOT)  # so that the processes import this clone
        print("| Work | owlrewrite | Result | Peers | Target | Met |\n" + "| --- " * 6 + "|")
        for part in options.only:
            for row in TABLE_PARTS[part](table):
                print(row, flush=True)
                right = right and row.check.right is not False
        print(f"\nU was {min(table.units):.2f} to {max(table.units):.2f} s.")
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
