"""Transitive properties, chains and paths, prepared for saturation.

Among named individuals their Datalog rules are all that is needed. A composite property gets an automaton only if an
edge of an unnamed individual can be part of one of its walks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import TypeGuard

from owlrewrite.logic import paths
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.limits import MOST_AUTOMATON_MOVES
from owlrewrite.logic.rules import DatalogRule, Origin, Predicate
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    DirectedRole,
    EdgeRule,
    EdgeTo,
    ExistentialAxiom,
    LeftUniversal,
    RoleChain,
    SelfLoop,
    Statement,
    UpperBound,
    predicate_of,
    reads,
)
from owlrewrite.rewriting.normal_form.structural_transformation import X, Y
from owlrewrite.rewriting.normal_form.to_rules import datalog
from owlrewrite.rewriting.saturation.role_automata import START, Automaton, automaton
from owlrewrite.rewriting.unfolding.program import Program
from owlrewrite.rewriting.unfolding.regular import Recursion


class Composites:
    def __init__(self, statements: Sequence[Statement], asked: Collection[Predicate]) -> None:
        """`asked` are the properties that the query uses as binary atoms."""
        self.gaps: list[Gap] = []
        self.automata: dict[Predicate, Automaton] = {}
        """Those of the composite properties that are needed as relations, not just to reach a class."""
        self.detours: dict[Predicate, set[tuple[int, int]]] = {}
        self.downward: set[DirectedRole] = set()
        self.touched: set[Predicate] = set()
        self.statements = list(statements)
        self._axioms = [s for s in statements if isinstance(s, RoleChain) or _is_inclusion(s)]
        self._built: dict[DirectedRole, Automaton | None] = {}
        sources = [s for s in statements if isinstance(s, ExistentialAxiom | LeftUniversal)]
        if sources and any(isinstance(axiom, RoleChain) for axiom in self._axioms):
            self._prepare(sources, asked)

    def _prepare(self, sources: Sequence[ExistentialAxiom | LeftUniversal], asked: Collection[Predicate]) -> None:
        statements = self.statements
        above, supers = defaultdict(list), defaultdict(list)
        for axiom in self._axioms:
            head = _head(axiom)
            for link in axiom.links:
                above[link.predicate].append(head.predicate)
                if isinstance(axiom, EdgeRule) or len(axiom.links) == 1:
                    supers[link].append(head)
                    supers[link.inverted()].append(head.inverted())
        shortcuts = {s.head for s in statements if isinstance(s, Clause) and isinstance(s.head, SelfLoop | EdgeTo)}
        looping = reachable(
            (DirectedRole(s.predicate) for s in shortcuts if isinstance(s, SelfLoop)), supers.__getitem__
        )
        self.downward = reachable((source.link for source in sources), supers.__getitem__)
        if any(isinstance(statement, UpperBound) for statement in statements):  # a child may merge with a parent
            self.downward |= {link.inverted() for link in self.downward}
        standing = (axiom.head for axiom in self._axioms if not axiom.links)
        self.touched = reachable(map(predicate_of, (*self.downward, *shortcuts, *standing)), above.__getitem__)
        chained = (axiom.head.predicate for axiom in self._axioms if isinstance(axiom, RoleChain))
        composite = reachable(chained, above.__getitem__) & self.touched
        self._recursion = Recursion(Program(datalog(self._axioms), lambda role: role.storable), whole=True)
        self.statements = [new for statement in statements for new in self._over_single_edges(statement, composite)]
        joined = {p for s in statements if isinstance(s, DatalogRule) for p in reads(s)}
        for role in sorted(composite & {*asked, *joined}):
            if machine := self._automaton(DirectedRole(role)):
                self.automata[role] = machine
                self.detours[role], rules = machine.detours(self.downward, {link.predicate for link in looping})
                self.statements += rules

    def _over_single_edges(self, statement: Statement, composite: set[Predicate]) -> Iterator[Statement]:
        links = [link for link in getattr(statement, "links", ()) if link.predicate in composite]
        if isinstance(statement, UpperBound) and statement.link.predicate in composite:
            self._give_up("OWL 2 allows it for simple properties only", statement.origins)
        if isinstance(statement, Clause) and any(
            isinstance(f, SelfLoop) and f.predicate in composite for f in statement.body
        ):
            self._give_up("OWL 2 allows it for simple properties only", statement.origins)
        if not isinstance(statement, EdgeRule) or isinstance(statement.head, DirectedRole) or not links:
            yield statement
        elif len(statement.links) > 1:
            self._give_up("OWL 2 allows it for simple properties only", statement.origins)
            yield statement
        elif machine := self._automaton(links[0]):
            yield from machine.reaching(statement, statement.head)
        else:
            yield statement

    def _automaton(self, link: DirectedRole) -> Automaton | None:
        if link not in self._built:
            self._recursion.analyse(link.predicate)
            path, origins = self._recursion.paths.get(link.predicate), self._origins(link.predicate)
            machine = path and automaton(link, paths.inverse(path) if link.inverse else path, origins)
            self._built[link] = machine if machine and len(machine.moves) <= MOST_AUTOMATON_MOVES else None
            if not self._built[link]:
                chains = [
                    o for axiom in self._below(link.predicate) if isinstance(axiom, RoleChain) for o in axiom.origins
                ]
                self._give_up("its chains are irregular or too many to follow through unnamed individuals", chains[:10])
        return self._built[link]

    def _below(self, role: Predicate) -> list[RoleChain | EdgeRule]:
        by_head = defaultdict(list)
        for axiom in self._axioms:
            by_head[_head(axiom).predicate].append(axiom)
        roles = reachable([role], lambda head: (link.predicate for axiom in by_head[head] for link in axiom.links))
        return [axiom for head in sorted(roles) for axiom in by_head[head]]

    def _origins(self, role: Predicate) -> tuple[Origin, ...]:
        return tuple(origin for axiom in self._below(role) for origin in axiom.origins)

    def _give_up(self, reason: str, origins: Sequence[Origin]) -> None:
        self.gaps += [Gap(reason, origin) for origin in origins] or [Gap(reason)]

    def through_unnamed(self, derived: Collection[Predicate]) -> list[DatalogRule]:
        """Rules for the walks between named individuals that take a detour; `derived` has the possible detours."""
        rules = []
        for role, machine in self.automata.items():
            if any(machine.detour(*pair) in derived for pair in self.detours[role]):
                rules += machine.walk_rules(START, machine.finals, self.detours[role])
                rules.append(DatalogRule(role(X, Y), (machine.walk(START, machine.finals)(X, Y),)))
        return rules


def _is_inclusion(statement: Statement) -> TypeGuard[EdgeRule]:
    return isinstance(statement, EdgeRule) and isinstance(statement.head, DirectedRole)


def _head(axiom: RoleChain | EdgeRule) -> DirectedRole:
    assert isinstance(axiom.head, DirectedRole)
    return axiom.head
