"""How the DuckDB engine scales: LUBM(1) repeated under other university names.

    python benchmarks/scale.py LUBM_FOLDER [--copies 1 10 100] [--peer-up-to 10]

The folder holds univ-bench.owl, lubm1.nt.gz and q01.rq to q14.rq. Each measurement has a fresh process. The peer is
Oxigraph holding the closure that `reasonable` computes. The exit status is 1 if any number of rows is wrong.
"""

import argparse
import gzip
import multiprocessing
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter, process_time

PASSES = 5
ROWS = (4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916)
"""The published number of answers to each query on LUBM(1)."""


def queries(folder):
    return [path.read_text(encoding="utf-8") for path in sorted(folder.glob("q*.rq"))]


def write_copies(original, copies, destination):
    """The first copy is the original, so a query that names University0 keeps its rows, and any other multiplies."""
    with open(destination, "wb") as file:
        for copy in range(copies):
            file.write(original.replace(b"University0.edu", b"University%d.edu" % (copy and 1000 + copy)))
    return original.count(b"\n") * copies


def timed(work):
    """The result, and the seconds on the clock and of CPU time. On a busy machine only the second means much."""
    clock, cpu = perf_counter(), process_time()
    return work(), (perf_counter() - clock, process_time() - cpu)


def measured(load, count, texts):
    """The first pass over the queries finds nothing cached. The best of the later ones is the least disturbed."""
    graph, loading = timed(load)
    passes = [timed(lambda: [count(graph, text) for text in texts]) for _ in range(PASSES)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return passes[0][0], loading, passes[0][1], min(seconds for _, seconds in passes[1:]), peak


def on_duckdb(folder, data):
    from owlrewrite import Reasoner

    def count(graph, text):
        result = graph.query(text)
        return len(result) if result.complete else None

    return measured(lambda: Reasoner(folder / "univ-bench.owl").over(data, engine="duckdb"), count, queries(folder))


def on_closure(folder, data):
    import pyoxigraph

    def load():
        store = pyoxigraph.Store()
        store.bulk_load(path=data, lenient=True)
        return store

    return measured(load, lambda store, text: sum(1 for _ in store.query(text)), queries(folder))


def closure_of(folder, triples, scratch):
    """As N-Triples. No inference here joins two universities, so the closure of copies is copies of the closure."""
    import pyoxigraph
    import reasonable

    ontology = pyoxigraph.parse(path=folder / "univ-bench.owl", format=pyoxigraph.RdfFormat.RDF_XML)
    whole = Path(scratch, "whole.ttl")
    whole.write_bytes(pyoxigraph.serialize(ontology, format=pyoxigraph.RdfFormat.N_TRIPLES) + triples)
    reasoner = reasonable.PyReasoner()
    reasoner.load_file(str(whole))
    lines = (" ".join(term.n3() for term in triple) + " .\n" for triple in reasoner.reason())
    return "".join(line for line in lines if line[0] != '"').encode()


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10, 100])
    parser.add_argument("--peer-up-to", type=int, default=10, help="the most copies to give the peer; 0 for none")
    options = parser.parse_args()
    folder, right = options.folder.resolve(), True
    print("| Copies | Triples | Engine | Load, s (CPU) | First pass | Best pass | Rows | Peak, MB |")
    print("| ---: | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "lubm.nt")
        original = gzip.decompress((folder / "lubm1.nt.gz").read_bytes())
        engines = [("owlrewrite on DuckDB", on_duckdb, original)]
        if min(options.copies) <= options.peer_up_to:
            engines.append(("closure in Oxigraph", on_closure, in_fresh_process(closure_of, folder, original, scratch)))
        for copies in options.copies:
            expected = [n * (1 if "University0" in q else copies) for n, q in zip(ROWS, queries(folder), strict=True)]
            for name, engine, lines in engines[: 1 + (copies <= options.peer_up_to)]:
                triples = write_copies(lines, copies, data)
                counts, loading, first, best, peak = in_fresh_process(engine, folder, data)
                right &= counts == expected
                rows = f"{sum(counts):,}" if counts == expected else f"WRONG: {counts}"
                times = (f"{clock:.2f} ({cpu:.2f})" for clock, cpu in (loading, first, best))
                cells = (copies, f"{triples:,}", name, *times, rows, f"{peak:.0f}")
                print("|", " | ".join(map(str, cells)), "|", flush=True)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
