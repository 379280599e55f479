"""LUBM(1) through a real server: rewriting over the data, against the same server holding the closure.

    python -m benchmarks.endpoints LUBM_FOLDER [--server virtuoso|oxigraph] [--max-rows N] [--passes 5]

The folder holds univ-bench.owl, lubm1.nt.gz and q01.rq to q14.rq. Both sides use the same HTTP client, take turns,
and count their best pass. With `--max-rows`, only rewriting is run. The exit status is 1 if any answer is wrong.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.lubm import ROWS, queries
from benchmarks.measuring import timed
from owlrewrite import Endpoint, Reasoner
from owlrewrite.stores.remote.client import Client
from tests.servers import Oxigraph, Virtuoso

CLOSURE = "<urn:example:closure>"


def measure(server, folder, passes, with_closure):
    reasoner = Reasoner(folder / "univ-bench.owl")
    local = reasoner.over(folder / "lubm1.nt.gz")
    remote = reasoner.over(Endpoint(server.url, timeout=600, default_graphs=server.load(folder / "lubm1.nt.gz")))
    client = Client(Endpoint(server.url, timeout=600))
    if with_closure:
        server.load_quads(f"{s} {p} {o} {CLOSURE} .\n" for s, p, o in local.query("SELECT * {?s ?p ?o}").answer.rows)
    for text, size in zip(queries(folder), ROWS, strict=True):
        expected = local.query(text).answer
        ours, theirs, right = [], [], len(expected.rows) == size
        for _ in range(passes):
            result, seconds = timed(lambda text=text: remote.query(text))
            ours.append(seconds)
            right &= result.complete and sorted(result.answer.rows) == sorted(expected.rows)
            if with_closure:
                reply, seconds = timed(lambda t=text, c=expected.columns: client.reply(t, "SELECT", c, [CLOSURE]))
                theirs.append(seconds)
                right &= sorted(reply[0].rows) == sorted(expected.rows)
        yield min(ours), min(theirs, default=float("nan")), right


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--server", choices=["virtuoso", "oxigraph"], default="virtuoso")
    parser.add_argument("--max-rows", type=int, help="Virtuoso's ResultSetMaxRows")
    parser.add_argument("--passes", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        virtuoso = options.server == "virtuoso"
        with Virtuoso(scratch, options.max_rows or 1_000_000) if virtuoso else Oxigraph(scratch) as server:
            rows = list(measure(server, options.folder, options.passes, not options.max_rows))
    ours, theirs, right = zip(*rows, strict=True)
    print("query  rewriting ms  closure ms  ratio")
    for name, (one, other, good) in [*enumerate(rows, 1), ("all", (sum(ours), sum(theirs), all(right)))]:
        print(f"{name:>5}  {one * 1000:12.0f}  {other * 1000:10.0f}  {one / other:5.1f}  {'' if good else 'WRONG'}")
    return not all(right)


if __name__ == "__main__":
    sys.exit(main())
