"""Facts in memory, with indexes that are built when a join first asks for them, and the joins over them."""

from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import Terms
from owlrewrite.logic.rules import Atom, Predicate
from owlrewrite.logic.terms import Term, Variable

Picker: TypeAlias = Callable[[Terms], Terms]
_Index: TypeAlias = dict[Terms, list[Terms]]


def picker(places: Sequence[int]) -> Picker:
    """Picks these places of a tuple, as a tuple however many they are."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


class IndexedFacts:
    """Rows by predicate, with indexes that are kept up to date."""

    def __init__(self) -> None:
        self.rows: dict[Predicate, list[Terms]] = {}
        self._indexes: dict[Predicate, dict[tuple[int, ...], tuple[Picker, _Index]]] = {}

    def add(self, fact: Atom) -> None:
        """The fact must be new."""
        predicate, row = fact
        self.rows.setdefault(predicate, []).append(row)
        if predicate in self._indexes:
            for key, index in self._indexes[predicate].values():
                index.setdefault(key(row), []).append(row)

    def index(self, predicate: Predicate, places: tuple[int, ...]) -> _Index:
        indexes = self._indexes.setdefault(predicate, {})
        if places not in indexes:
            indexes[places] = picker(places), _indexed(self.rows.get(predicate, ()), places)
        return indexes[places][1]


def _indexed(rows: Iterable[Terms], places: Sequence[int]) -> _Index:
    key, index = picker(places), _Index()
    for row in rows:
        index.setdefault(key(row), []).append(row)
    return index


class _Step(NamedTuple):
    predicate: Predicate
    known: tuple[int, ...]
    key: Picker
    repeats: tuple[tuple[int, int], ...]
    """Pairs of places that hold one new variable."""
    live: Picker | None
    """If a variable is last needed here, what is still needed: matches that agree on it are as good as one."""


class AtomJoin:
    """A join of atoms in a fixed order. A match is one tuple: constants, given terms, then each atom's row."""

    def __init__(
        self, atoms: Sequence[Atom], given: Sequence[Term], wanted: Iterable[Term], first: int | None = None
    ) -> None:
        """It finds one match for each value of the `wanted` terms. The `first` atom can be given rows of its own."""
        wanted = tuple(wanted)
        terms = (*wanted, *(term for atom in atoms for term in atom.terms))
        self._constants = tuple(dict.fromkeys(term for term in terms if not isinstance(term, Variable)))
        self._slots = {term: slot for slot, term in enumerate((*self._constants, *given))}
        self._steps: list[_Step] = []
        width, pending, live = len(self._constants) + len(given), list(atoms), set[Term]()
        while pending:
            atom = pending.pop(first) if first is not None and not self._steps else self._best(pending)
            known = tuple(place for place, term in enumerate(atom.terms) if term in self._slots)
            key = picker([self._slots[atom.terms[place]] for place in known])
            firsts = ((place, atom.terms.index(term)) for place, term in enumerate(atom.terms) if place not in known)
            repeats = tuple((place, earlier) for place, earlier in firsts if place != earlier)
            self._slots = {term: width + place for place, term in enumerate(atom.terms)} | self._slots
            width += len(atom.terms)
            met = live.union(atom.terms).difference(self._constants)
            live = met.intersection((*wanted, *(term for later in pending for term in later.terms)))
            needed = self.picker([*given, *live]) if live != met else None
            self._steps.append(_Step(atom.predicate, known, key, repeats, needed))

    def _best(self, pending: list[Atom]) -> Atom:
        """Takes out a mere test if there is one, and otherwise the atom of which most is known."""
        known = [[term in self._slots for term in atom.terms] for atom in pending]
        return pending.pop(max(range(len(pending)), key=lambda index: (all(known[index]), sum(known[index]))))

    def picker(self, terms: Iterable[Term]) -> Picker:
        """From a match to the values of these terms."""
        return picker([self._slots[term] for term in terms])

    def holds(self, facts: IndexedFacts, given: Terms, budget: Budget | None) -> bool:
        """Is there a match? Mostly the first atom decides."""
        first = self._steps[0]
        if first.key(self._constants + given) not in facts.index(first.predicate, first.known):
            return False
        return (len(self._steps) == 1 and not first.repeats) or bool(self.matches(facts, given, budget=budget))

    def matches(
        self, facts: IndexedFacts, given: Terms = (), first: Sequence[Terms] | None = None, budget: Budget | None = None
    ) -> list[Terms]:
        matches = [self._constants + given]
        for predicate, known, key, repeats, live in self._steps:
            index = facts.index(predicate, known) if first is None else _indexed(first, known)
            first = None
            buckets = [index.get(key(match), ()) for match in matches]
            if budget is not None:
                budget.spend(1 + (len(buckets) + sum(map(len, buckets))) // 4)
            if repeats:
                buckets = [[row for row in rows if all(row[i] == row[j] for i, j in repeats)] for rows in buckets]
            joined = (match + row for match, rows in zip(matches, buckets, strict=True) for row in rows)
            matches = list(joined if live is None else {live(match): match for match in joined}.values())
            if not matches:
                break
        return matches
