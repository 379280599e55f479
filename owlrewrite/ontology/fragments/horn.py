"""Horn axioms: those that never leave a choice between two conclusions.

Read as clauses, a Horn axiom has at most one positive literal in each. `_choices` counts them by polarity, which
is the test of Krötzsch, Rudolph and Hitzler for Horn-SROIQ.
"""

from heapq import nlargest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri
from owlrewrite.ontology.fragments.faults import Fault, inclusions

_MANY = 2


def horn_fault(axiom: ax.Axiom) -> Fault | None:
    """Why an axiom is not Horn, or `None` if it is."""
    return Fault("it needs reasoning by cases") if _of_axiom(axiom) > 1 else None


def _of_axiom(axiom: ax.Axiom) -> int:
    match axiom:
        case ax.EquivalentClasses(operands) if len(operands) > 2:
            return max(_choices(o, False) for o in operands) + max(_choices(o, True) for o in operands)
        case ax.DisjointClasses(operands):
            counts = [_choices(operand, False) for operand in operands]
            return 2 * counts[0] if len(counts) == 1 else sum(nlargest(2, counts))
        case ax.DisjointUnion(union, operands):
            return _MANY if len(operands) > 1 else _of_axiom(ax.EquivalentClasses((union, *operands)))
        case ax.ClassAssertion(concept):
            return _choices(concept, True)
        case ax.HasKey(concept):
            return 1 + 2 * _choices(concept, False)
        case ax.SwrlRule(body, head):
            return sum(_of_atom(atom, False) for atom in body) + max((_of_atom(a, True) for a in head), default=0)
    return max((_choices(sub, False) + _choices(sup, True) for sub, sup in inclusions(axiom) or ()), default=0)


def _of_atom(atom: ax.SwrlAtom | ax.SwrlBuiltin, positive: bool) -> int:
    if isinstance(atom, ax.SwrlBuiltin):
        return 0
    return int(positive) if isinstance(atom.predicate, c.Role) else _choices(atom.predicate, positive)


def _choices(concept: c.Filler, positive: bool) -> int:
    """The most positive literals in a clause of `concept`, or of its negation."""
    match concept:
        case Iri():
            return int(positive and concept not in (c.THING, c.NOTHING))
        case c.HasValue() | c.HasSelf():
            return int(positive)
        case c.OneOf(members):
            return len(members) if positive else 0
        case c.Not(operand):
            return _choices(operand, not positive)
        case c.And(operands) | c.Or(operands):
            counts = [_choices(operand, positive) for operand in operands]
            return max(counts) if isinstance(concept, c.And) == positive else sum(counts)
        case c.Some(_, filler):
            return _at_least(1, filler, positive)
        case c.Only(_, filler):
            return _choices(filler, True) if positive else max(1, _choices(filler, False))
        case c.AtLeast(count, _, filler):
            return _at_least(count, filler, positive)
        case c.AtMost(count, _, filler):
            return _at_least(count + 1, filler, not positive)
        case c.Exactly(count, _, filler):
            return _exactly(count, filler, positive)
    return 0  # a data range is a test on a value that is given


def _exactly(count: int, filler: c.Filler, positive: bool) -> int:
    """Both bounds at once. It stops early, or nested ones would cost twice as much at each level."""
    if count == 0:
        return _at_least(1, filler, not positive)
    if count > 1 or not positive:
        return _MANY
    return _MANY if _choices(filler, False) else _at_least(1, filler, True)


def _at_least(count: int, filler: c.Filler, positive: bool) -> int:
    if count == 0:
        return 0
    if positive:
        return _MANY if _is_data_choice(filler) else max(1, _choices(filler, True))
    return _choices(filler, False) if count == 1 else 1 + 2 * _choices(filler, False) if count == 2 else _MANY


def _is_data_choice(filler: c.Filler) -> bool:
    if isinstance(filler, c.DataAnd):
        return any(map(_is_data_choice, filler.operands))
    return isinstance(filler, c.DataNot) or (isinstance(filler, c.DataOr | c.DataOneOf) and len(filler.operands) > 1)
