"""Matches the bodies of rules and queries inside the tableau.

A body is cut into trees, and its matches travel from the leaves to the root as concepts that carry the names bound so
far. So they follow role chains, pass through unnamed individuals, take part in blocking, and are undone with the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.terms import Variable
from owlrewrite.logic.unification import UnionFind
from owlrewrite.verification.absorption import Absorber
from owlrewrite.verification.concept_table import HUB, LAST_RESORT, NAME, OBJECTS, TOP, ConceptTable

Names: TypeAlias = tuple[int, ...]
Place: TypeAlias = Hashable
Link: TypeAlias = tuple[Place, int, Place]
Head: TypeAlias = Callable[[dict[Variable, int]], tuple[int, int]]
"""From the names that the variables are bound to, to the concept that then holds at the hub, and its reasons."""


@dataclass(eq=False, slots=True)
class PartialMatches:
    """The matches of one part of a body. A consequence gives the concept that a match implies, and its reasons."""

    consequences: list[Callable[[Names], tuple[int, int]]] = field(default_factory=list)
    joins: list[tuple[MatchJoin, int]] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class MatchJoin:
    """Joins partial matches at one node. `shared` are each side's positions that agree; `extra` the second's others."""

    shared: tuple[Names, Names]
    extra: Names
    result: PartialMatches


class Body(NamedTuple):
    """Atoms over places, which stand for nodes. Links between places that bind no variable must form no cycle."""

    types: tuple[tuple[Place, int], ...]
    links: tuple[Link, ...]
    binders: tuple[tuple[Place, Variable, PartialMatches], ...]


class _Flow(NamedTuple):
    partial: PartialMatches
    variables: tuple[Variable, ...]


class BodyMatcher:
    """Compiles bodies into the partial matches that the completion graph passes along and joins."""

    def __init__(self, table: ConceptTable, absorber: Absorber, valued: set[int]) -> None:
        self._table, self._absorber, self.valued = table, absorber, valued
        self.named, self.rooted = PartialMatches(), PartialMatches()
        """One match at each node that the user has named, and at each node that has any name."""
        self.exposed: set[int] = set()
        """Roles for which it matters whether two data values are the same."""

    @contextmanager
    def exposing(self, roles: set[int]) -> Iterator[None]:
        """Exposes more roles inside the block."""
        before, self.exposed = self.exposed, self.exposed | roles
        try:
            yield
        finally:
            self.exposed = before

    def add(self, body: Body, head: Head) -> None:
        types, links, binders = _cut(body)
        subjects = {subject for subject, _, _ in body.links}
        nominals = {p for p, c in body.types if self._table.entries[c].kind == NAME and not self._table.literal(c)}
        places = dict.fromkeys([*binders, *types, *links])
        seen: set[Place] = set()
        flows = []
        for place in sorted(places, key=lambda p: (p not in binders, p not in nominals, p not in subjects)):
            if place not in seen:
                flows.append(self._moved(self._as_flow(self._tree(place, types, links, binders, seen)), None))
        partial, variables = reduce(self._joined, flows) if flows else self._moved(self._as_flow(TOP), None)
        partial.consequences.append(lambda names: head(dict(zip(variables, names, strict=True))))

    def _tree(
        self,
        place: Place,
        types: Mapping[Place, list[int]],
        links: Mapping[Place, list[tuple[int, Place]]],
        binders: Mapping[Place, list[_Flow]],
        seen: set[Place],
    ) -> _Flow | int:
        """The subtree's matches; or, if it binds nothing, the concept that it rolls up into."""
        seen.add(place)
        concepts, flows = list(types.get(place, ())), list(binders.get(place, ()))
        for role, child in links.get(place, ()):
            if child in seen:
                continue
            below = self._tree(child, types, links, binders, seen)
            if isinstance(below, int) and role ^ 1 not in self.valued:
                concepts.append(self._table.some(role, below))
            else:
                self.exposed.add(role & ~1)
                flows.append(self._moved(self._as_flow(below), role ^ 1))
        concept = self._table.both(concepts)
        if not flows:
            return concept
        flow = reduce(self._joined, flows)
        if concept == TOP:
            return flow
        wanted = self._table.fresh(self._table.entries[concept].sort if concept > 1 else OBJECTS)
        flow.partial.consequences.append(lambda _: (wanted, 0))
        return self._joined(flow, self._as_flow(self._table.both([wanted, concept])))

    def _as_flow(self, part: _Flow | int) -> _Flow:
        if isinstance(part, _Flow):
            return part
        partial, holds = PartialMatches(), self._table.fresh()
        self._table.entries[holds].cost = LAST_RESORT
        self._absorber.absorb([part ^ 1, holds])
        self._table.imply(holds, self._table.match(partial, ()))
        return _Flow(partial, ())

    def _moved(self, flow: _Flow, role: int | None) -> _Flow:
        """Along a role, or to the hub."""
        table, moved = self._table, PartialMatches()
        if role is None:
            flow.partial.consequences.append(lambda names: (table.at(HUB, table.match(moved, names)), 0))
        else:
            flow.partial.consequences.append(lambda names: (table.only(role, table.match(moved, names)), 0))
        return _Flow(moved, flow.variables)

    @staticmethod
    def _joined(one: _Flow, other: _Flow) -> _Flow:
        common = [variable for variable in one.variables if variable in other.variables]
        extra = [variable for variable in other.variables if variable not in common]
        shared = tuple(map(one.variables.index, common)), tuple(map(other.variables.index, common))
        join = MatchJoin(shared, tuple(map(other.variables.index, extra)), PartialMatches())
        one.partial.joins.append((join, 0))
        other.partial.joins.append((join, 1))
        return _Flow(join.result, (*one.variables, *extra))


def _cut(body: Body) -> tuple[dict[Place, list[int]], dict[Place, list[tuple[int, Place]]], dict[Place, list[_Flow]]]:
    """Opens each cycle at a place that binds a variable. The copy binds it too, and the join closes the cycle again."""
    types: dict[Place, list[int]] = defaultdict(list)
    links: dict[Place, list[tuple[int, Place]]] = defaultdict(list)
    binders: dict[Place, list[_Flow]] = defaultdict(list)
    for place, concept in body.types:
        types[place].append(concept)
    for place, variable, partial in body.binders:
        binders[place].append(_Flow(partial, (variable,)))
    parts = UnionFind[Place]()
    for index, (one, role, other) in enumerate(_unbound_first(body.links, binders)):
        if not parts.merge(one, other):
            copy = ("copy", index)
            binders[copy] = binders[other if other in binders else one][:1]
            one, other = (one, copy) if other in binders else (copy, other)
        links[one].append((role, other))
        links[other].append((role ^ 1, one))
    return types, links, binders


def _unbound_first(links: Sequence[Link], binders: Mapping[Place, object]) -> list[Link]:
    return sorted(links, key=lambda link: link[0] in binders or link[2] in binders)
