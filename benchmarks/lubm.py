"""The Lehigh University Benchmark, from a folder with univ-bench.owl, lubm1.nt.gz and q01.rq to q14.rq."""

from pathlib import Path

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


def expected_rows(folder, copies):
    return [n * (1 if "University0" in text else copies) for n, text in zip(ROWS, queries(folder), strict=True)]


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
