"""How rewriting time grows with the length of the query and the size of the hierarchy.

    python -m benchmarks.growth

Each time is the first call on a loaded ontology, in compact form with its text, and the best of three.
"""

import tempfile
from pathlib import Path

from benchmarks.measuring import timed
from owlrewrite import Reasoner

LENGTHS, SIZES = (5, 10, 20, 50), (100, 1_000, 10_000, 100_000)
LINKS = "\n".join(
    f"SubClassOf(:A{i} ObjectSomeValuesFrom(:r{i} :A{(i + 1) % 5})) SubObjectPropertyOf(:s{i} :r{i}) "
    f"SubClassOf(:B{i} :A{i}) ObjectPropertyDomain(:s{i} :B{i})"
    for i in range(5)
)
SHAPES = {
    "chain": lambda n: " ".join(f"?x{i} :r{i % 5} ?x{i + 1} ." for i in range(n)),
    "star": lambda n: " ".join(f"?x0 :r{i % 5} ?x{i + 1} . ?x{i + 1} a :A{i // 5} ." for i in range(n // 2)),
    "cycle": lambda n: " ".join(f"?x{i} :r{i % 5} ?x{(i + 1) % n} ." for i in range(n)),
}


def seconds_for(axioms, pattern, scratch):
    path = Path(scratch, "ontology.ofn")
    path.write_text(f"Prefix(:=<http://example.org/>) Ontology({axioms})")

    def once():
        reasoner = Reasoner(path)
        rewriting, seconds = timed(lambda: reasoner.rewrite(f"SELECT DISTINCT ?x0 {{ {pattern} }}"))
        if not rewriting.complete:
            raise SystemExit(f"a gap: {rewriting.gaps[0]}")
        return seconds

    return min(once() for _ in range(3))


def hierarchy(size):
    """A tree with four subclasses to a class. Every tenth class requires a filler from the tree."""
    tree = (f"SubClassOf(:C{i} :C{(i - 1) // 4})" for i in range(1, size))
    return "\n".join([*tree, *(f"SubClassOf(:C{i} ObjectSomeValuesFrom(:r :C{i // 2}))" for i in range(10, size, 10))])


def table(title, steps, rows):
    print(f"| {title} | " + " | ".join(f"{step:,}" for step in steps) + " |\n| --- " + "| ---: " * len(steps) + "|")
    for name, times in rows:
        print(
            f"| {name} | " + " | ".join(f"{1000 * t:,.0f} ms ({t / times[0]:,.1f}×)" for t in times) + " |", flush=True
        )
    print()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        table(
            "Atoms",
            LENGTHS,
            ((name, [seconds_for(LINKS, shape(n), scratch) for n in LENGTHS]) for name, shape in SHAPES.items()),
        )
        patterns = ("?x0 a :C0", "?x0 :r [ a :C1 ]")
        table("Classes", SIZES, ((f"`{p}`", [seconds_for(hierarchy(n), p, scratch) for n in SIZES]) for p in patterns))


if __name__ == "__main__":
    main()
