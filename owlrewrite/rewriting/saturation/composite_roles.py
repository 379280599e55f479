"""Transitive properties, chains and paths, prepared for saturation.

Among named individuals their Datalog rules are all that is needed. A composite property gets an automaton only if an
edge of an unnamed individual can be part of one of its walks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from typing import TypeGuard

from owlrewrite.logic import paths
from owlrewrite.logic.gaps import Budget, blame, report
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.limits import MOST_AUTOMATON_MOVES
from owlrewrite.logic.rules import DatalogRule, Origin, Predicate, X, Y
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    DirectedRole,
    EdgeRule,
    EdgeTo,
    RoleChain,
    SelfLoop,
    Statement,
    UpperBound,
    predicate_of,
    reads,
)
from owlrewrite.rewriting.normal_form.to_rules import datalog
from owlrewrite.rewriting.saturation.contexts import Source
from owlrewrite.rewriting.saturation.role_automata import START, Automaton, automaton
from owlrewrite.rewriting.unfolding.program import compile_program
from owlrewrite.rewriting.unfolding.regular import Recursion

_NOT_SIMPLE = "OWL 2 allows it for simple properties only"


def composite_roles(statements: Sequence[Statement], asked: Collection[Predicate], budget: Budget) -> "CompositeRoles":
    """Rewrites the statements over single edges. `asked` are the properties that the query uses as binary atoms."""
    composites = CompositeRoles(statements)
    sources = [s for s in statements if isinstance(s, Source)]
    if sources and any(isinstance(statement, RoleChain) for statement in statements):
        composites.prepare(sources, asked, budget)
    return composites


class CompositeRoles:
    """Statements in which no composite property stands between an unnamed individual and a class."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.automata: dict[Predicate, Automaton] = {}
        """Those of the composite properties that are needed as relations, not just to reach a class."""
        self.detours: dict[Predicate, set[tuple[int, int]]] = {}
        self.downward: set[DirectedRole] = set()
        self.touched: set[Predicate] = set()
        self.statements = list(statements)
        self._built: dict[DirectedRole, Automaton | None] = {}
        self._composite: set[Predicate] = set()

    def prepare(self, sources: Sequence[Source], asked: Collection[Predicate], budget: Budget) -> None:
        self._budget = budget
        self._axioms = [s for s in self.statements if isinstance(s, RoleChain) or _is_inclusion(s)]
        statements = self.statements
        above, supers = defaultdict(list), defaultdict(list)
        for axiom in self._axioms:
            head = _head(axiom)
            for role in axiom.roles:
                above[role.predicate].append(head.predicate)
                if isinstance(axiom, EdgeRule) or len(axiom.roles) == 1:
                    supers[role].append(head)
                    supers[role.inverted()].append(head.inverted())
        shortcuts = {s.head for s in statements if isinstance(s, Clause) and isinstance(s.head, SelfLoop | EdgeTo)}
        looping = reachable(
            (DirectedRole(s.predicate) for s in shortcuts if isinstance(s, SelfLoop)), supers.__getitem__
        )
        self.downward = reachable((source.role for source in sources), supers.__getitem__)
        if any(isinstance(statement, UpperBound) for statement in statements):  # a child may merge with a parent
            self.downward |= {role.inverted() for role in self.downward}
            looping |= self.downward if looping else set()
        standing = (axiom.head for axiom in self._axioms if not axiom.roles)
        self.touched = reachable(map(predicate_of, (*self.downward, *shortcuts, *standing)), above.__getitem__)
        chained = (axiom.head.predicate for axiom in self._axioms if isinstance(axiom, RoleChain))
        self._composite = composite = reachable(chained, above.__getitem__) & self.touched
        self._recursion = self._analysis()
        self.statements = [new for statement in statements for new in self._over_single_edges(statement, composite)]
        joined = {p for s in statements if isinstance(s, DatalogRule) for p in reads(s)}
        for predicate in sorted(composite & {*asked, *joined}):
            if machine := self._automaton(DirectedRole(predicate)):
                self.automata[predicate] = machine
                self.detours[predicate], rules = machine.detours(
                    self.downward, {role.predicate for role in looping}, budget
                )
                self.statements += rules

    def over_single_edges(self, rules: Sequence[EdgeRule], budget: Budget) -> list[Statement]:
        """The statements to add for further rules. This object stays as it is, since queries share it."""
        if self._composite.isdisjoint(role.predicate for rule in rules for role in rule.roles):
            return list(rules)
        own, known = copy(self), set(self.statements)
        own._budget, own._built, own._recursion = budget, dict(self._built), self._analysis()
        statements = (new for rule in rules for new in own._over_single_edges(rule, self._composite))
        return [statement for statement in statements if statement not in known]

    def _analysis(self) -> Recursion:
        program = compile_program(datalog(self._axioms), lambda p: p.storable, budget=self._budget.steps)
        return Recursion(program, whole=True)

    def _over_single_edges(self, statement: Statement, composite: set[Predicate]) -> Iterator[Statement]:
        roles = [role for role in getattr(statement, "roles", ()) if role.predicate in composite]
        if isinstance(statement, UpperBound) and statement.role.predicate in composite:
            blame(_NOT_SIMPLE, statement.origins)
        if isinstance(statement, Clause) and any(
            isinstance(f, SelfLoop) and f.predicate in composite for f in statement.body
        ):
            blame(_NOT_SIMPLE, statement.origins)
        if not isinstance(statement, EdgeRule) or isinstance(statement.head, DirectedRole) or not roles:
            yield statement
        elif len(statement.roles) > 1:
            blame(_NOT_SIMPLE, statement.origins)
            yield statement
        elif machine := self._automaton(roles[0]):
            self._budget.spend(4 * len(machine.moves))
            yield from machine.reaching(statement, statement.head)
        else:
            yield statement

    def _automaton(self, role: DirectedRole) -> Automaton | None:
        if role not in self._built:
            self._recursion.analyse(role.predicate)
            path, origins = self._recursion.paths.get(role.predicate), self._origins(role.predicate)
            machine = path and automaton(role, paths.inverse(path) if role.inverse else path, origins, self._budget)
            self._built[role] = machine if machine and len(machine.moves) <= MOST_AUTOMATON_MOVES else None
            if not self._built[role]:
                if self._recursion.program.budget.left < 0:
                    report(self._budget.gap)
                chains = [
                    o for axiom in self._below(role.predicate) if isinstance(axiom, RoleChain) for o in axiom.origins
                ]
                blame("its chains are irregular or too many to follow through unnamed individuals", chains[:10])
        return self._built[role]

    def _below(self, predicate: Predicate) -> list[RoleChain | EdgeRule]:
        by_head = defaultdict(list)
        for axiom in self._axioms:
            by_head[_head(axiom).predicate].append(axiom)
        predicates = reachable(
            [predicate], lambda head: (role.predicate for axiom in by_head[head] for role in axiom.roles)
        )
        return [axiom for head in sorted(predicates) for axiom in by_head[head]]

    def _origins(self, predicate: Predicate) -> tuple[Origin, ...]:
        return tuple(origin for axiom in self._below(predicate) for origin in axiom.origins)

    def through_unnamed(self, derived: Collection[Predicate]) -> list[DatalogRule]:
        """Rules for the walks between named individuals that take a detour; `derived` has the possible detours."""
        rules = []
        for predicate, machine in self.automata.items():
            if any(machine.detour(*pair) in derived for pair in self.detours[predicate]):
                rules += machine.walk_rules(START, machine.finals, self.detours[predicate])
                rules.append(DatalogRule(predicate(X, Y), (machine.walk(START, machine.finals)(X, Y),)))
        return rules


def _is_inclusion(statement: Statement) -> TypeGuard[EdgeRule]:
    return isinstance(statement, EdgeRule) and isinstance(statement.head, DirectedRole)


def _head(axiom: RoleChain | EdgeRule) -> DirectedRole:
    assert isinstance(axiom.head, DirectedRole)
    return axiom.head
