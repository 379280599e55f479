"""The pairs of named individuals that one role connects, also by a detour through unnamed ones."""

from collections.abc import Collection

from owlrewrite.canonical_model.atoms import Memo
from owlrewrite.canonical_model.forest import Forest
from owlrewrite.canonical_model.matching import Mark, TreeMatcher

_Place = tuple[str, Mark]
"""An individual, and the state in which a walk has come to it. The mark 0 says that it ends there."""


class RoleWalker:
    """Follows one role in one structure, and keeps what it has found."""

    def __init__(self, structure: Forest, role: int) -> None:
        individuals = self._individuals = structure.individuals
        self._role, self._start = role, (individuals.table.roles.start(role), 0)
        self._matcher = matcher = TreeMatcher(individuals.table, (), structure.child, [role], constants={})
        self._composite = role in individuals.table.roles.composite
        self._jumps = self._composite and any(matcher.usable[link.label] for _, link in structure.entries())
        self._next: dict[_Place, set[_Place]] = Memo(self._steps)
        self._closures: dict[_Place, frozenset[_Place]] = {}
        self._ends: dict[frozenset[_Place], set[str]] = Memo(lambda places: {n for n, mark in places if mark == 0})

    @property
    def exact(self) -> bool:
        """False if a walk may pass from an unnamed individual to a constant, or was left out."""
        return self._matcher.exact and not self._jumps

    def ends(self, start: str) -> Collection[str]:
        """Where the role leads from a name that stands for its individual."""
        if not self._composite:
            loop, role = self._individuals.types[start].loop, self._role
            ends = [neighbour for neighbour, label in self._individuals.edges[start].items() if role in label.roles]
            return [*ends, start] if loop and role in loop.roles else ends
        closures: list[frozenset[_Place]] = []
        places, found = set(self._next[start, self._start]), set[str]()
        while places:
            if (place := places.pop())[1] == 0:
                found.add(place[0])
            else:
                closures.append(self._closure(place))
                places = places - closures[-1]
        return found.union(*map(self._ends.__getitem__, closures))

    def _closure(self, place: _Place) -> frozenset[_Place]:
        """All places that a walk can go on to. Places on one cycle share the set."""
        if place not in self._closures:
            seen, pending = {place}, [place]
            for current in pending:
                if (known := self._closures.get(current)) is None:
                    pending += (new := self._next[current] - seen)
                    seen |= new
                elif place in known:
                    return self._closures.setdefault(place, known)
                else:
                    seen |= known
            self._closures[place] = frozenset(seen)
        return self._closures[place]

    def _steps(self, place: _Place) -> set[_Place]:
        (name, mark), matcher = place, self._matcher
        if mark == 0:
            return set()
        marks = matcher.node(self._individuals.types[name], frozenset([mark])).marks
        edges = self._individuals.edges[name].items()
        steps = {(neighbour, sent) for neighbour, label in edges for sent in matcher.sent[marks, label]}
        return steps | {(name, 0)} if 0 in marks else steps
