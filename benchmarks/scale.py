"""How the DuckDB engine scales: LUBM(1) repeated under other university names.

    python -m benchmarks.scale LUBM_FOLDER [--copies 1 10 100] [--peer-up-to 10]

The folder holds univ-bench.owl, lubm1.nt.gz and q01.rq to q14.rq. Each measurement has a fresh process. The peer is
Oxigraph holding the closure that `reasonable` computes. The exit status is 1 if any number of rows is wrong.
"""

import argparse
import gzip
import sys
import tempfile
from pathlib import Path

from benchmarks.lubm import closure_of, expected_rows, queries, write_copies
from benchmarks.measuring import in_fresh_process, peak_megabytes, timed

PASSES = 5


def measured(load, count, texts):
    """The first pass over the queries finds nothing cached. The best of the later ones is the least disturbed."""
    graph, loading = timed(load)
    passes = [timed(lambda: [count(graph, text) for text in texts]) for _ in range(PASSES)]
    return passes[0][0], loading, passes[0][1], min(seconds for _, seconds in passes[1:]), peak_megabytes()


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


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10, 100])
    parser.add_argument("--peer-up-to", type=int, default=10, help="the most copies to give the peer; 0 for none")
    options = parser.parse_args()
    folder, right = options.folder.resolve(), True
    print("| Copies | Triples | Engine | Load, s | First pass, s | Best pass, s | Rows | Peak, MB |")
    print("| ---: | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "lubm.nt")
        original = gzip.decompress((folder / "lubm1.nt.gz").read_bytes())
        engines = [("owlrewrite on DuckDB", on_duckdb, original)]
        if min(options.copies) <= options.peer_up_to:
            engines.append(("closure in Oxigraph", on_closure, in_fresh_process(closure_of, folder, original, scratch)))
        for copies in options.copies:
            expected = expected_rows(folder, copies)
            for name, engine, lines in engines[: 1 + (copies <= options.peer_up_to)]:
                triples = write_copies(lines, copies, data)
                counts, loading, first, best, peak = in_fresh_process(engine, folder, data)
                right &= counts == expected
                rows = f"{sum(counts):,}" if counts == expected else f"WRONG: {counts}"
                times = (f"{seconds:.2f}" for seconds in (loading, first, best))
                cells = (copies, f"{triples:,}", name, *times, rows, f"{peak:.0f}")
                print("|", " | ".join(map(str, cells)), "|", flush=True)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
