"""A basic graph pattern that reasoning left as it was written, as a bag of plans."""

from itertools import count

from owlrewrite.logic.expressions import call
from owlrewrite.logic.paths import NegatedSet, Path, expansions
from owlrewrite.logic.terms import Blank, Iri, Term, Variable
from owlrewrite.plan.algebra import Bag, Plan, Scan, Walk, join, where
from owlrewrite.printers.sql.dialects import Inexpressible
from owlrewrite.syntax.sparql.tree import Pattern

MOST_ALTERNATIVES = 256


def plain_bag(pattern: Pattern) -> Bag:
    """The pattern's matches: one for each way through a sequence or an alternative, or pair of ends of a repetition."""
    fresh = (Variable(f"step {number}") for number in count())

    def node(term: Term) -> Term:
        return Variable(f"blank {term.label}") if isinstance(term, Blank) else term

    def leaf(start: Term, path: Variable | Path, end: Term) -> list[list[Plan]]:
        if isinstance(path, NegatedSet):
            predicate = next(fresh)
            return [[where(Scan(start, predicate, end), call("!", call("IN", predicate, *path.excluded)))]]
        return [[Scan(start, path, end) if isinstance(path, Iri | Variable) else Walk(start, path, end)]]

    ways = expansions(((node(s), path, node(o)) for s, path, o in pattern.triples), fresh, leaf, MOST_ALTERNATIVES + 1)
    if len(ways) > MOST_ALTERNATIVES:
        raise Inexpressible(f"a pattern whose paths have more than {MOST_ALTERNATIVES} alternatives")
    return Bag(pattern.variables, tuple(map(join, ways)), pattern.counted)
