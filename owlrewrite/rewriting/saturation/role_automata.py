"""Composite properties as automata over single edges, so that their walks can pass through unnamed individuals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from owlrewrite.logic import paths
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.paths import Path
from owlrewrite.logic.rules import DatalogRule, Origin, Predicate, X, Y
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.rewriting.normal_form.statements import (
    NONE,
    Clause,
    DirectedRole,
    EdgeRule,
    SelfLoop,
    Statement,
    conjunction,
    edge,
)
from owlrewrite.rewriting.unfolding.stored import NODE, predicate_of_step

START = frozenset([0])


class Move(NamedTuple):
    """A transition between two states."""

    source: int
    role: DirectedRole
    target: int


@dataclass(frozen=True, eq=False)
class Automaton:
    """It accepts the words of roles that imply `composite`. It starts in state 0 and has no empty moves."""

    composite: DirectedRole
    moves: tuple[Move, ...]
    finals: frozenset[int]
    origins: tuple[Origin, ...]

    @cached_property
    def states(self) -> tuple[int, ...]:
        return tuple(sorted({0, *(move.target for move in self.moves)}))

    def _helper(self, what: str, arity: int) -> Predicate:
        return Predicate(f"{what} of {self.composite}", arity)

    def detour(self, source: int, target: int) -> Predicate:
        """The individuals from which a walk among unnamed ones leads back, from one state to the other."""
        return self._helper(f"detour {source}-{target}", 1)

    def reaching(self, rule: EdgeRule, head: Predicate) -> Iterator[Statement]:
        """An edge rule over the composite role, as rules over single edges: one class for each state."""
        goal = ", ".join(sorted(atom.name if isinstance(atom, Predicate) else repr(atom) for atom in rule.far))
        onward = {state: self._helper(f"{goal} from state {state}", 1) for state in self.states}
        yield from (Clause(rule.far, onward[state]) for state in sorted(self.finals) if rule.far)
        for source, role, target in self.moves:
            far = NONE if target in self.finals and not rule.far else conjunction(onward[target])
            yield EdgeRule(NONE, frozenset([role]), far, onward[source], self.origins)
        near = rule.near if 0 in self.finals and not rule.far else rule.near | {onward[0]}
        yield Clause(near, head, rule.origins, unnamed_only=rule.unnamed_only)

    def detours(
        self, downward: set[DirectedRole], looping: set[Predicate], budget: Budget
    ) -> tuple[set[tuple[int, int]], list[Statement]]:
        """The detours that these roles to children, and these self-loops, may allow; and the rules for them."""
        rules: dict[Statement, tuple[int, int]] = {}
        for source, role, target in self.moves:
            if role.predicate in looping:
                rule = Clause(
                    conjunction(SelfLoop(role.predicate)), self.detour(source, target), self.origins, None, True
                )
                rules[rule] = (source, target)
        down = [move for move in self.moves if move.role in downward]
        up = [move for move in self.moves if move.role.inverted() in downward]
        while True:
            pairs, before = set(rules.values()), len(rules)
            budget.spend(3 * len(down) * len(up) + len(pairs) * (len(pairs) // 32 + 2 * len(self.states)))
            for there, back in product(down, up):
                inside, roles = (there.target, back.source), frozenset([there.role, back.role.inverted()])
                ways = [NONE] if there.target == back.source else []
                if inside in pairs:
                    ways.append(conjunction(self.detour(*inside)))
                for far in ways:
                    head = self.detour(there.source, back.target)
                    rules[EdgeRule(NONE, roles, far, head, self.origins, True)] = (there.source, back.target)
            for (first, middle), (also, last) in product(sorted(pairs), repeat=2):
                if middle == also:
                    body = conjunction(self.detour(first, middle), self.detour(middle, last))
                    rules[Clause(body, self.detour(first, last))] = (first, last)
            if len(rules) == before:
                return pairs, list(rules)

    def walk(self, starts: frozenset[int], ends: frozenset[int]) -> Predicate:
        return self._helper(f"walk {sorted(starts)}-{sorted(ends)}", 2)

    def walk_rules(
        self, starts: frozenset[int], ends: frozenset[int], detours: set[tuple[int, int]]
    ) -> list[DatalogRule]:
        """The definition of `walk(starts, ends)` between named individuals."""
        z, at = Variable("z"), {state: self.walk(starts, frozenset([state])) for state in self.states}
        rules = [DatalogRule(at[state](X, X), (NODE(X),)) for state in sorted(starts)]
        rules += [
            DatalogRule(at[t](X, Y), (at[s](X, z), edge(role, z, Y)), origins=self.origins) for s, role, t in self.moves
        ]
        rules += [DatalogRule(at[t](X, Y), (at[s](X, Y), self.detour(s, t)(Y))) for s, t in sorted(detours) if s != t]
        return rules + [
            DatalogRule(self.walk(starts, ends)(X, Y), (at[s](X, Y),)) for s in sorted(ends) if len(ends) > 1
        ]


def automaton(composite: DirectedRole, path: Path, origins: tuple[Origin, ...], budget: Budget) -> Automaton:
    """Glushkov's construction, with states merged that have the same future."""
    roles: list[DirectedRole] = [composite]
    follow: list[set[int]] = [set()]

    def build(part: Path) -> tuple[set[int], set[int]]:
        """The first and the last positions of the part."""
        match part:
            case Iri() | paths.NegatedSet() | paths.Inverse(Iri() | paths.NegatedSet()):
                step = next(paths.steps_in(part))
                roles.append(DirectedRole(predicate_of_step(step), isinstance(part, paths.Inverse)))
                follow.append(set())
                return {len(roles) - 1}, {len(roles) - 1}
            case paths.Inverse(inner):
                return build(paths.inverse(inner))
            case paths.Alternative(options):
                built = [build(option) for option in options]
                return {p for first, _ in built for p in first}, {p for _, last in built for p in last}
            case paths.Sequence(steps):
                return chained(steps)
        first, last = build(part.path)
        for position in last if not isinstance(part, paths.ZeroOrOne) else ():
            follow[position] |= first
        return first, last

    def chained(steps: tuple[Path, ...]) -> tuple[set[int], set[int]]:
        first, last, skippable = set[int](), set[int](), True
        for step in steps:
            begins, ends = build(step)
            for position in last:
                follow[position] |= begins
            first |= begins if skippable else set()
            last = ends | last if paths.matches_empty(step) else ends
            skippable &= paths.matches_empty(step)
        return first, last

    follow[0], finals = build(path)
    finals |= {0} if paths.matches_empty(path) else set()
    state = _coarsest([position in finals for position in range(len(roles))], roles, follow, budget)
    moves = {Move(state[p], roles[q], state[q]) for p, following in enumerate(follow) for q in following}
    return Automaton(composite, tuple(sorted(moves)), frozenset(state[position] for position in finals), origins)


def _coarsest(final: list[bool], roles: list[DirectedRole], follow: list[set[int]], budget: Budget) -> list[int]:
    """A number for each position, the same for bisimilar ones, with 0 for the start."""
    state = [0] * len(final)
    while True:
        budget.spend(len(follow) + sum(map(len, follow)) // 16)
        numbers: dict[object, int] = {}
        futures = ((final[p], frozenset((roles[q], state[q]) for q in follow[p])) for p in range(len(final)))
        refined = [numbers.setdefault(future, len(numbers)) for future in futures]
        if refined == state:
            return state
        state = refined
