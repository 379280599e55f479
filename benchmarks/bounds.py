"""UOBM, from the files to all its proven results, beside Konclude's realisation; and renamed copies of it on DuckDB.

    python -m benchmarks.bounds SUITES/uobm [--copies 10] [--repeats 1]

A figure is the CPU time or the peak memory of a whole fresh process. The exit status is 1 if a result is wrong or not
proven.
"""

import argparse
import gzip
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pyoxigraph

from benchmarks.lubm import write_copies
from benchmarks.measuring import usage_of
from benchmarks.speed import ROOT, cases

ANSWER_ALL = """
import json, pathlib, sys, owlrewrite
output, queries, engine, ontology, data = sys.argv[1:]
graph = owlrewrite.Reasoner(ontology).over(data, engine=engine)
results = map(graph.query, json.loads(pathlib.Path(queries).read_text()))
pathlib.Path(output).write_text(json.dumps([(result.complete, [str(x) for x, in result]) for result in results]))
"""
LIMIT = 1_800


def best(command, repeats):
    return min((usage_of(command, LIMIT) for _ in range(repeats)), key=lambda u: (bool(u.failure), u.seconds))


def answer_all(work, engine, ontology, data, scratch, repeats):
    """The usage, and how many results are proven and have just the expected rows in the first copy."""
    output, queries = scratch / "rows.json", scratch / "queries.json"
    queries.write_text(json.dumps([case["query"] for case in work]))
    usage = best([sys.executable, "-W", "ignore", "-c", ANSWER_ALL, output, queries, engine, ontology, data], repeats)
    if usage.failure:
        return usage, 0
    results = zip(work, json.loads(output.read_text()), strict=True)
    return usage, sum(complete and first_copy(rows) == {x for (x,) in c["answers"]} for c, (complete, rows) in results)


def first_copy(names):
    return {name for name in names if "University0.edu" in name}


def realisation(ontology, triples, scratch, repeats):
    """Konclude's usage, or `None` if it is not installed. It is given one file."""
    if not (konclude := shutil.which("Konclude")):
        return None
    axioms = pyoxigraph.parse(path=ontology, format=pyoxigraph.RdfFormat.RDF_XML)
    (whole := scratch / "whole.nt").write_bytes(
        pyoxigraph.serialize(axioms, format=pyoxigraph.RdfFormat.N_TRIPLES) + triples
    )
    return best([konclude, "realization", "-w", 2, "-i", whole, "-o", scratch / "realised.xml"], repeats)


def show(name, usage, result, reference=None):
    figures = usage.failure or f"{usage.seconds:.1f} s, {usage.megabytes:,.0f} MB"
    ratios = ""
    if reference and not (usage.failure or reference.failure):
        ratios = (
            f"{usage.seconds / reference.seconds:.2f} in time, {usage.megabytes / reference.megabytes:.2f} in memory"
        )
    print(f"| {name} | {figures} | {result} | {ratios} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    folder, repeats = options.folder.resolve(), options.repeats
    work, ontology = cases(folder), folder / "univ-bench-dl.owl"
    triples, proven = gzip.decompress((folder / "uobm1.nt.gz").read_bytes()), []
    os.chdir(ROOT)  # so that the processes import this clone
    print("| Work | CPU and memory | Result | Against the first row, or against one copy |\n" + "| --- " * 4 + "|")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if peer := realisation(ontology, triples, scratch, repeats):
            show("Konclude's realisation", peer, "")
        reference = peer
        for engine, copies in ("oxigraph", 1), ("duckdb", 1), ("duckdb", options.copies):
            count = write_copies(triples, copies, data := scratch / "data.nt")
            usage, right = answer_all(work, engine, ontology, data, scratch, repeats)
            show(
                f"owlrewrite, {engine}, {count:,} triples", usage, f"{right} of {len(work)} right and proven", reference
            )
            reference = usage if engine == "duckdb" else peer
            proven.append(right == len(work))
    return 0 if all(proven) else 1


if __name__ == "__main__":
    sys.exit(main())
