"""The possible rows of a query: those that it has on the upper bounds of its patterns, and lacks on the lower ones.

A query is monotone in a `positive` pattern: with more solutions of it, each row comes at least as often. So if all
patterns with undecided solutions are positive, the true result lies between the results on the two bounds.
"""

from collections import Counter
from collections.abc import Iterable

from owlrewrite.logic.terms import Blank
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.tree import Pattern, Query

_UNREPEATABLE = frozenset({"RAND", "UUID", "STRUUID", "BNODE", "NOW", "SAMPLE", "GROUP_CONCAT"})


def is_bounded(query: Query, undecided: Iterable[Pattern]) -> bool:
    """Do upper bounds of these patterns bound the query? Two runs must also agree on the rows that they share."""
    if not all(pattern.positive for pattern in undecided) or query.has_service:
        return False
    if any(isinstance(term, Blank) for triple in query.template for term in triple):
        return False
    if any(isinstance(element, tree.Select) and element.sliced for element in tree.elements_in(query.select)):
        return False
    return not any(c.function in _UNREPEATABLE or tree.is_vendor_function(c) for c in tree.calls_in(query.select))


def beyond(upper: Answer, lower: Answer, *, counted: bool) -> Answer:
    """What the upper result has and the lower one lacks. If rows are `counted`, so is a further copy of a row."""
    if lower.boolean is not None:
        return Answer(boolean=bool(upper.boolean) and not lower.boolean)
    if lower.triples is not None:
        return Answer(triples=sorted(set(upper.triples or ()).difference(lower.triples)))
    left, rows = Counter(lower.rows), []
    for row in upper.rows:
        if not left[row]:
            rows.append(row)
        elif counted:
            left[row] -= 1
    return Answer(lower.columns, rows)


def nothing_like(answer: Answer) -> Answer:
    """The empty result of the same form."""
    return Answer(answer.columns, (), answer.boolean and False, None if answer.triples is None else ())


def size(answer: Answer) -> int:
    """The number of its rows or triples. A true ASK has one row."""
    return len(answer.rows) + len(answer.triples or ()) + bool(answer.boolean)
