"""Cycle elimination: from the atoms of a rule or a cyclic query to bodies that can be matched as trees.

Glimm and Horrocks, "Handling Cyclic Conjunctive Queries", section 4, "Eliminating Transitivity Cycles". The paper's
step, to drop a shortcut that transitivity implies, is here, in `CycleElimination`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from owlrewrite.logic.axioms import SwrlAtom
from owlrewrite.logic.concepts import Role
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.graphs import reachable, successors_in
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.logic.unification import UnionFind
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.verification.concept_table import OBJECT, TOP, ConceptTable
from owlrewrite.verification.normal_axioms import Translation
from owlrewrite.verification.query_matching import Body, BodyMatcher, Link, PartialMatches, Place
from owlrewrite.verification.roles import Roles


class BodyAtoms(NamedTuple):
    """Class and property atoms, with equal variables at one place, and a place of its own for each constant's use."""

    body: Body
    different: tuple[tuple[Term, ...], ...]

    def is_connected(self, valued: set[int]) -> bool:
        """By way of individuals, that is: a data value may be shared by facts that are otherwise apart."""
        links = [(s, n if role in valued else o) for n, (s, role, o) in enumerate(self.body.links)]
        parts = UnionFind[Place]()
        for one, other in links:
            parts.merge(one, other)
        values = {o for _, role, o in self.body.links if role in valued}
        places = [place for place, *_ in (*self.body.types, *self.body.binders) if place not in values]
        return not self.different and len({parts.find(place) for place in places + [s for s, _ in links]}) <= 1


def read_conjunction(
    atoms: Sequence[SwrlAtom], bound: Iterable[Variable], named: PartialMatches, translation: Translation
) -> BodyAtoms:
    """Translates atoms to a body in which the variables `bound` match only names."""
    table, same = translation.table, UnionFind[Place]()
    types: list[tuple[Place, int]] = []
    links: list[Link] = []
    different = []

    def place(term: Term) -> Place:
        if isinstance(term, Variable):
            return term
        types.append((("constant", len(types)), table.name(term)))
        return types[-1][0]

    for atom in atoms:
        predicate, places = atom.predicate, [place(term) for term in atom.terms]
        if not isinstance(predicate, Role):
            concept = translation.concept(predicate)
            types.append((places[0], OBJECT if concept == TOP else concept))
        elif predicate.iri in (OWL.sameAs, OWL.differentFrom, OWL.topObjectProperty):
            types += [(each, OBJECT) for each in places]
            if predicate.iri == OWL.sameAs:
                same.merge(*places)
            elif predicate.iri == OWL.differentFrom:
                different.append(atom.terms)
        else:
            role = translation.role(predicate)
            links.append((places[role & 1], role & ~1, places[~role & 1]))
    used = {each for each, _ in types} | {each for link in links for each in link[::2]}
    binders = tuple((variable, variable, named) for variable in bound)
    types += [(variable, OBJECT) for variable, _, _ in binders if variable not in used]
    return BodyAtoms(_identified(Body(tuple(types), tuple(links), binders), same), tuple(different))


def _identified(body: Body, same: UnionFind[Place]) -> Body:
    return Body(
        tuple((same.find(place), concept) for place, concept in body.types),
        tuple(dict.fromkeys((same.find(one), role, same.find(other)) for one, role, other in body.links)),
        tuple((same.find(place), variable, partial) for place, variable, partial in body.binders),
    )


class CycleElimination:
    """Replaces a body that has cycles through existential variables by several that have none.

    Our models are trees that hang from named nodes, with edges back to named nodes and with loops. A cycle of simple
    roles therefore passes a named node, or two of its variables coincide.
    """

    def __init__(self, table: ConceptTable, roles: Roles, matcher: BodyMatcher, budget: Budget) -> None:
        self._table, self._roles, self._matcher, self._budget = table, roles, matcher, budget
        self.exact = True
        """False once a cycle has had a role that is not simple: such a cycle can also lie along the trees."""

    def cases(self, start: Body) -> Iterator[Body]:
        """Bodies whose union implies `start`."""
        queue, seen = [start], set()
        for body in queue:
            self._budget.spend(20 * (1 + len(body.links)) + len(body.links) ** 3 // 20)
            key = tuple(map(frozenset, body))
            if key in seen:
                continue
            seen.add(key)
            cycle = _cycle(body)
            if not cycle:
                yield body
                continue
            shortcut = next((link for link in cycle if self._is_shortcut(link, body.links)), None)
            if shortcut is not None:
                queue.append(body._replace(links=tuple(link for link in body.links if link != shortcut)))
                continue
            simple = self._roles.complex.isdisjoint(role for _, role, _ in cycle)
            self.exact &= simple
            places = sorted({place for link in cycle for place in link[::2]}, key=repr)
            if len(cycle) <= 2:
                queue.append(self._collapsed(body, cycle))
            if len(cycle) > 2 or not simple:
                for place in places:
                    binder = (place, Variable(f"({place})"), self._matcher.rooted)
                    queue.append(body._replace(binders=(*body.binders, binder)))
                for pair in combinations(places, 2):
                    same = UnionFind[Place]()
                    same.merge(*pair)
                    queue.append(_identified(body, same))

    def _is_shortcut(self, link: Link, links: Sequence[Link]) -> bool:
        """Do the other links imply this one, by transitivity?"""
        start, role, end = link
        steps = [step for s, r, o in links if (s, r, o) != link for step in ((s, r, o), (o, r ^ 1, s))]
        for transitive in (each for each in self._roles.transitive if role in self._roles.supers(each)):
            onward = successors_in((s, o) for s, r, o in steps if transitive in self._roles.supers(r))
            if end in reachable(onward(start), onward):
                return True
        return False

    def _collapsed(self, body: Body, cycle: Sequence[Link]) -> Body:
        """A loop is a concept, and two parallel links are one."""
        one, role, other = cycle[0]
        rest = tuple(link for link in body.links if link not in cycle)
        if len(cycle) == 1:
            return body._replace(types=(*body.types, (one, self._table.self_loop(role))), links=rest)
        both = self._roles.conjunction(role, cycle[1][1] ^ (cycle[1][0] != one))
        if role in self._matcher.valued:
            self._matcher.valued.add(both)
        return body._replace(links=(*rest, (one, both, other)))


def relaxed(body: Body) -> Body:
    """A body without cycles that `body` implies."""
    while cycle := _cycle(body):
        one, role, other = cycle[0]
        copy = ("loose", len(body.types))
        types = (*body.types, (copy, TOP), *((copy, concept) for place, concept in body.types if place == other))
        body = Body(types, (*(link for link in body.links if link != cycle[0]), (one, role, copy)), body.binders)
    return body


def _cycle(body: Body) -> list[Link]:
    """A shortest cycle of links between places that bind nothing."""
    bound = {place for place, _, _ in body.binders}
    links = [link for link in body.links if link[0] not in bound and link[2] not in bound]
    parts = UnionFind[Place]()
    if all(parts.merge(one, other) for one, _, other in links):
        return []
    return min(filter(None, (_cycle_through(link, links) for link in links)), key=len)


def _cycle_through(first: Link, links: Sequence[Link]) -> list[Link]:
    paths, queue = {first[2]: [first]}, [first[2]]
    for place in queue:
        for link in links:
            for near, far in (link[::2], link[::-2]):
                if link != first and near == place and far not in paths:
                    paths[far] = [*paths[place], link]
                    queue.append(far)
    return paths.get(first[0], [])
