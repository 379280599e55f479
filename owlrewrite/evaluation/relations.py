"""Growing sets of rows with indexes: the relations that a fixpoint derives."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from owlrewrite.evaluation.bindings import Bindings, matching, picker
from owlrewrite.logic.terms import Row, Term, Variable


class Relation:
    """A growing set of rows, indexed by whatever it is asked for."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = set(rows)
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def add(self, rows: Iterable[Row]) -> set[Row]:
        """Returns those that are new."""
        new = set(rows) - self.rows
        self.rows |= new
        for positions, index in self._indexes.items():
            _enter(new, positions, index)
        return new

    def select(self, terms: Sequence[Term], given: Bindings) -> Bindings:
        """The bindings of the terms that agree with a given row. It is good until the next `add`."""
        fixed = tuple(i for i, term in enumerate(terms) if term in given.columns or not isinstance(term, Variable))
        if not fixed:
            return matching(terms, self.rows)
        keys = given.spelled([terms[position] for position in fixed])
        if len(fixed) == len(terms):
            return matching(terms, self.rows.intersection(keys))
        if fixed not in self._indexes:
            _enter(self.rows, fixed, self._indexes.setdefault(fixed, defaultdict(list)))
        get = self._indexes[fixed].get
        return matching(terms, [row for key in keys for row in get(key, ())])


class TransitiveRelation(Relation):
    """Pairs that are kept transitively closed as they come, at a cost near the number of pairs.

    Joining the relation with itself would derive each pair once for every node between its ends.
    """

    def __init__(self) -> None:
        super().__init__()
        self._after: dict[str, set[str]] = defaultdict(set)
        self._before: dict[str, set[str]] = defaultdict(set)

    def add(self, rows: Iterable[Row]) -> set[Row]:
        after, before = self._after, self._before
        pairs: list[Row] = []
        for tail, head in rows:
            if head in after[tail]:
                continue
            # What comes before the tail reaches all that the tail does already, and likewise after the head.
            targets = (after[head] | {head}) - after[tail]
            for source in (before[tail] | {tail}) - before[head]:
                gained = targets - after[source]
                after[source] |= gained
                for target in gained:
                    before[target].add(source)
                    pairs.append((source, target))
        return super().add(pairs)


def _enter(rows: Iterable[Row], positions: tuple[int, ...], index: dict[Row, list[Row]]) -> None:
    key = picker(*positions)
    for row in rows:
        index[key(row)].append(row)
