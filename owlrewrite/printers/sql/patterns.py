"""A basic graph pattern that reasoning left as it was written, as a bag of plans."""

from itertools import count, product
from math import prod

from owlrewrite.logic.expressions import call
from owlrewrite.logic.paths import Alternative, Inverse, NegatedSet, Path, Sequence
from owlrewrite.logic.terms import Blank, Iri, Term, Variable
from owlrewrite.plan.algebra import Bag, Plan, Scan, Walk, join, where
from owlrewrite.printers.sql.dialects import Inexpressible
from owlrewrite.syntax.sparql.tree import Pattern

MOST_ALTERNATIVES = 256


def plain_bag(pattern: Pattern) -> Bag:
    """SPARQL counts each way through a sequence or an alternative, and only the ends of a repetition."""
    fresh = (Variable(f"step {number}") for number in count())

    def node(term: Term) -> Term:
        return Variable(f"blank {term.label}") if isinstance(term, Blank) else term

    def ways(start: Term, path: Variable | Path, end: Term) -> list[Plan]:
        match path:
            case Iri() | Variable():
                return [Scan(start, path, end)]
            case NegatedSet(excluded):
                predicate = next(fresh)
                return [where(Scan(start, predicate, end), call("!", call("IN", predicate, *excluded)))]
            case Inverse(inner):
                return ways(end, inner, start)
            case Alternative(options):
                return [way for option in options for way in ways(start, option, end)]
            case Sequence(steps) if steps:
                stops = [start, *(next(fresh) for _ in steps[1:]), end]
                return _joins([ways(stops[index], step, stops[index + 1]) for index, step in enumerate(steps)])
        return [Walk(start, path, end)]

    parts = _joins([ways(node(subject), path, node(object_)) for subject, path, object_ in pattern.triples])
    return Bag(pattern.variables, tuple(parts), pattern.counted)


def _joins(choices: list[list[Plan]]) -> list[Plan]:
    if prod(map(len, choices)) > MOST_ALTERNATIVES:
        raise Inexpressible(f"a pattern whose paths have more than {MOST_ALTERNATIVES} alternatives")
    return [join(parts) for parts in product(*choices)]
