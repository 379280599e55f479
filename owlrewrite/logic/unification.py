"""Making terms equal: disjoint sets, and most general unifiers."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

from owlrewrite.logic.terms import Term, Variable

T = TypeVar("T", bound=Hashable)


class UnionFind(Generic[T]):
    """Disjoint sets. An item that was never merged is alone in its set."""

    def __init__(self) -> None:
        self.parents: dict[T, T] = {}
        """For each item that does not stand for its own set, another item of that set."""

    def find(self, item: T) -> T:
        """The item that stands for this one's set."""
        root = item
        while root in self.parents:
            root = self.parents[root]
        while item != root:
            self.parents[item], item = root, self.parents[item]
        return root

    def merge(self, kept: T, other: T) -> bool:
        """Joins two sets, for which the first one's item goes on standing. Says whether they were apart."""
        kept, other = self.find(kept), self.find(other)
        if kept != other:
            self.parents[other] = kept
        return kept != other


def unify(
    pairs: Iterable[tuple[Term, Term]], prefer: Callable[[Term], Any] = bool, name: Callable[[str], str] = str
) -> dict[Term, Term] | None:
    """A most general unifier, or `None` if two constants meet that differ in their `name`.

    A constant is kept before a variable. Of two variables the one with the lesser `prefer` is kept, or else the first.

    >>> x, y, z = map(Variable, "xyz")
    >>> unify([(x, y), (z, y)])
    {?y: ?z, ?x: ?z}
    """
    sets = UnionFind[Term]()
    for pair in pairs:
        kept, dropped = sorted(map(sets.find, pair), key=lambda term: (isinstance(term, Variable), prefer(term)))
        if isinstance(dropped, Variable):
            sets.merge(kept, dropped)
        elif name(kept) != name(dropped):
            return None
    return {term: sets.find(term) for term in list(sets.parents)}
