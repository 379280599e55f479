"""The role hierarchy as labels of edges, and role chains as automata that are built only as far as they are walked.

A role is a number, and `role ^ 1` is its inverse.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from sys import maxsize

from owlrewrite.logic.concepts import Role
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.limits import DEEPEST_CHAIN_NESTING, MOST_AUTOMATON_ITEMS
from owlrewrite.logic.terms import Iri

Stack = tuple[int, ...]
"""What is left to walk. A role stands for any walk that implies it, and `~role` for the ways to prolong such a walk."""


@dataclass(eq=False)
class EdgeLabel:
    """All the roles that one edge has, closed under the hierarchy. It `clashes` if two of them are disjoint."""

    roles: frozenset[int]
    clashes: bool
    inverse: EdgeLabel = field(init=False, repr=False)


@dataclass(eq=False)
class State:
    """A state of a deterministic automaton. Unless it is `exact`, some walks from it were left out."""

    waiting: dict[int, set[Stack]]
    """For each role that the next edge may have, what is then left."""
    accepts: bool
    exact: bool = True
    size: int = 0
    moves: dict[EdgeLabel, State | None] = field(default_factory=dict)


class RoleBox:
    """Takes the axioms about roles first, and questions only after them."""

    def __init__(self) -> None:
        self.budget = Budget(maxsize, "")
        """What all work with these roles, and with the atoms that use them, is charged to."""
        self.numbers: dict[str, int] = {}
        self.names: list[Iri] = []
        self.disjoint: list[tuple[int, int]] = []
        self.disjoint_data = False
        """Are two data properties disjoint? They may then not have one value under two spellings."""
        self.chains: dict[int, list[Stack]] = defaultdict(list)
        self._above: dict[int, list[int]] = defaultdict(list)
        self._below: dict[int, list[int]] = defaultdict(list)
        self._labels: dict[frozenset[int], EdgeLabel] = {}
        self._states: dict[frozenset[Stack], State] = {}
        self._futures: dict[Hashable, State] = {}
        self._productions: dict[int, tuple[list[Stack], list[Stack]]] = {}

    def number(self, role: Role) -> int:
        if role.iri not in self.numbers:
            self.numbers[role.iri] = 2 * len(self.names)
            self.names.append(role.iri)
        return self.numbers[role.iri] + role.inverse

    def include(self, chain: Iterable[Role], sup: Role) -> None:
        """Adds `chain ⊑ sup`, and the same backward."""
        forward, head = tuple(map(self.number, chain)), self.number(sup)
        for roles, above in ((forward, head), (tuple(role ^ 1 for role in reversed(forward)), head ^ 1)):
            if len(roles) == 1:
                self._above[roles[0]].append(above)
                self._below[above].append(roles[0])
            else:
                self.chains[above].append(roles)

    def below(self, role: int) -> set[int]:
        return reachable([role], lambda sup: self._below.get(sup, ()))

    @cached_property
    def composite(self) -> set[int]:
        """The roles that a chain of several edges can imply."""
        return reachable(self.chains, lambda sub: self._above.get(sub, ()))

    def steps(self, role: int) -> set[int]:
        """The roles that an edge can have on a walk that implies this role."""
        return reachable([role], lambda r: (*self._below.get(r, ()), *(s for w in self.chains.get(r, ()) for s in w)))

    def label(self, roles: frozenset[int]) -> EdgeLabel:
        """The label of an edge that has these roles."""
        if roles not in self._labels:
            closed = frozenset(reachable(roles, lambda sub: self._above.get(sub, ())))
            if closed not in self._labels:
                clashes = any({a, b} <= closed or {a ^ 1, b ^ 1} <= closed for a, b in self.disjoint)
                label = self._labels[closed] = EdgeLabel(closed, clashes)
                label.inverse = self.label(frozenset(role ^ 1 for role in closed))
            self._labels[roles] = self._labels[closed]
        return self._labels[roles]

    def joined(self, one: EdgeLabel | None, other: EdgeLabel) -> EdgeLabel:
        return other if one is None or one is other else self.label(one.roles | other.roles)

    def start(self, role: int, *, single: bool = False) -> State:
        """The state that accepts the walks that imply the role, or only the `single` edges that have it."""
        return State({role: {()}}, accepts=False) if single else self._state(frozenset([(role,)]))

    def after(self, state: State, label: EdgeLabel) -> State | None:
        """The state after one edge, or `None` if no walk goes that way."""
        if label not in state.moves:
            stacks = frozenset().union(*(state.waiting[role] for role in label.roles if role in state.waiting))
            if stacks and stacks not in self._states:
                self.budget.spend(self._state(stacks).size >> 1)
            state.moves[label] = self._state(stacks) if stacks else None
        return state.moves[label]

    def future(self, state: State) -> State:
        """One state for all that go on in the same way, however a walk came to them."""
        key = state.exact, frozenset((role, frozenset(stacks)) for role, stacks in state.waiting.items())
        return self._futures.setdefault(key, state)

    def _state(self, stacks: frozenset[Stack]) -> State:
        if stacks not in self._states:
            state, seen, pending = State(defaultdict(set), accepts=False), set(stacks), sorted(stacks)
            for stack in pending:
                for expanded in self._expansions(stack, state):
                    if len(expanded) > DEEPEST_CHAIN_NESTING or len(seen) > MOST_AUTOMATON_ITEMS:
                        state.exact = False
                    elif expanded not in seen:
                        seen.add(expanded)
                        pending.append(expanded)
            state.size = len(seen)
            self._states[stacks] = state
        return self._states[stacks]

    def _expansions(self, stack: Stack, state: State) -> Iterator[Stack]:
        if not stack:
            state.accepts = True
        elif stack[0] < 0:
            yield from (word + stack[1:] for word in self._grammar(~stack[0])[1])
        else:
            walks, prolongations = self._grammar(stack[0])
            state.waiting[stack[0]].add((~stack[0], *stack[1:]) if len(prolongations) > 1 else stack[1:])
            yield from (word + stack[1:] for word in walks)

    def _grammar(self, role: int) -> tuple[list[Stack], list[Stack]]:
        """What a role can be besides one edge, and how a walk for it can go on. Neither starts with the role itself."""
        if role not in self._productions:
            above = self.label(frozenset([role])).roles
            own = self.below(role) & above if role in self.composite else set()
            words = [word for each in own for word in self.chains.get(each, ())]
            words += [(sub,) for each in own for sub in self._below.get(each, ()) if sub in self.composite - own]
            tail = (~role,) if any(word[0] in own for word in words) else ()
            walks: list[Stack] = []
            prolongations: list[Stack] = [()]
            for word in words:
                leads, trails = word[0] in own, word[-1] in own
                rest = (*word[leads : len(word) - trails], *((role,) if trails else tail))
                (prolongations if leads else walks).append(rest)
            self._productions[role] = walks, prolongations
        return self._productions[role]
