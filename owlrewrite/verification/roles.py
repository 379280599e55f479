"""The role hierarchy, role chains, and what an edge implies."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from owlrewrite.logic.gaps import Budget
from owlrewrite.verification.concept_table import ConceptTable
from owlrewrite.verification.normal_axioms import RoleInclusion


class Roles:
    """The role hierarchy, with an automaton for each role that is not simple."""

    def __init__(self, table: ConceptTable, inclusions: Sequence[tuple[RoleInclusion, int]]) -> None:
        """`inclusions` come with their reasons."""
        self._table = table
        self._above: dict[int, dict[int, int]] = defaultdict(dict)
        self._supers: dict[int, dict[int, int]] = {}
        self.domains: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """Concepts that hold where an edge of the role starts, with their reasons."""
        self.meets: dict[int, list[tuple[int, int | None, int]]] = defaultdict(list)
        """Another role, the role that both together imply (`None` if they are disjoint), and the reasons."""
        chains = []
        for chain, reasons in inclusions:
            if len(chain.roles) == 1:
                self._include(chain.roles[0], chain.sup, reasons)
            else:
                chains += [
                    (chain, reasons),
                    (RoleInclusion(tuple(r ^ 1 for r in chain.roles[::-1]), chain.sup ^ 1), reasons),
                ]
        self.irregular = self._irregular([chain for chain, _ in chains])
        """Chains that no automaton can follow. They are left out here."""
        self.complex = self.above(chain.sup for chain, _ in chains)
        chains = [(chain, reasons) for chain, reasons in chains if chain not in self.irregular]
        self._below: dict[int, list[tuple[RoleInclusion, int]]] = defaultdict(list)
        self._starts: dict[int, dict[int, int]] = defaultdict(dict)
        for chain, reasons in chains:
            for sup in self.supers(chain.sup):
                self._below[sup].append((chain, reasons))
                self._starts[sup] |= {chain.sup: 0, chain.roles[0]: 0}
        self._first_steps: dict[int, dict[int, int]] = {}
        self.started_by: dict[int, set[int]] = {}
        """The roles that are not simple, by the roles of the edges that their paths can start with."""
        for role in self.complex:
            for step in self.first_steps(role):
                self.started_by.setdefault(step, set()).add(role)
        self._automata: dict[int, tuple[int, list[tuple[int, int]]]] = {}
        self._finals: dict[int, int] = {}
        """The final states that paths go on from, with the role of their automaton."""
        self._greatest: dict[int, list[int]] = {}
        self._moves: dict[tuple[int, int], dict[int, int]] = {}
        self.transitive = {chain.sup for chain, _ in chains if self._is_transitivity(chain)}
        self.chained = self.above(chain.sup for chain, _ in chains if not self._is_transitivity(chain))
        """Roles that may start where none of their edges does."""

    def _include(self, sub: int, sup: int, reasons: int) -> None:
        self._above[sub].setdefault(sup, reasons)
        self._above[sub ^ 1].setdefault(sup ^ 1, reasons)

    def supers(self, role: int) -> dict[int, int]:
        """The role and those above it, with the reasons."""
        if role not in self._supers:
            self._supers[role] = _closure(role, self._above)
        return self._supers[role]

    def above(self, roles: Iterable[int]) -> set[int]:
        return {sup for role in roles for sup in self.supers(role)}

    def meet(self, one: int, other: int, result: int | None, reasons: int = 0) -> None:
        for flip in (0, 1):
            for first, second in ((one, other), (other, one)):
                self.meets[first ^ flip].append((second ^ flip, None if result is None else result ^ flip, reasons))

    def conjunction(self, one: int, other: int) -> int:
        """The role of the edges that have both roles."""
        known = ("and", one, other) in self._table.roles
        both = self._table.role(("and", one, other))
        if not known:
            self.meet(one, other, both)
            for role in (one, other):
                self._include(both, role, 0)
                if role in self._table.data_roles:
                    self._table.data_roles.add(both)
        return both

    def _same(self, one: int, other: int) -> bool:
        return one in self.supers(other) and other in self.supers(one)

    def _is_transitivity(self, chain: RoleInclusion) -> bool:
        return len(chain.roles) == 2 and all(self._same(role, chain.sup) for role in chain.roles)

    def _steps(self, chain: RoleInclusion) -> tuple[int, ...]:
        """The chain without the recursion at one end that regularity allows."""
        if self._is_transitivity(chain):
            return ()
        if self._same(chain.roles[0], chain.sup):
            return chain.roles[1:]
        return chain.roles[:-1] if self._same(chain.roles[-1], chain.sup) else chain.roles

    def _irregular(self, chains: Sequence[RoleInclusion]) -> set[RoleInclusion]:
        feeds: dict[int, dict[int, int]] = defaultdict(dict, {role: dict(sups) for role, sups in self._above.items()})
        for chain in chains:
            for role in chain.roles:
                feeds[role][chain.sup] = 0
        return {chain for chain in chains if not _closure(chain.sup, feeds).keys().isdisjoint(self._steps(chain))}

    def moves(self, concept: int, step: int, budget: Budget) -> dict[int, int]:
        """What `∀r.C` hands across an edge of the role `step`, with the reasons.

        The automaton of a chained role can be exponential, so we build only the states that some edge leads to.
        """
        if (moves := self._moves.get((concept, step))) is not None:
            return moves
        entry = self._table.entries[concept]
        if entry.role not in self.complex:
            return {entry.filler: 0} if entry.role == step else {}
        final, starts = self._automata.get(concept) or self._automaton(concept, budget)
        moves = {final: 0} if entry.role == step else {}
        for state, reasons in starts:
            if step in self.first_steps(self._table.entries[state].role):
                budget.spend(2)
                moves = {c: reasons | given for c, given in self.moves(state, step, budget).items()} | moves
        return self._moves.setdefault((concept, step), moves)

    def first_steps(self, role: int) -> dict[int, int]:
        """The roles of the edges that a path of this role can start with."""
        if role not in self._first_steps:
            self._first_steps[role] = _closure(role, self._starts)
        return self._first_steps[role]

    def chains(self, role: int) -> list[tuple[int, ...]]:
        """The regular chains that imply this role."""
        return [chain.roles for chain, _ in self._below.get(role, ())]

    def _automaton(self, concept: int, budget: Budget) -> tuple[int, list[tuple[int, int]]]:
        """With `∀r.C` as the initial state: a final state that implies C, and the other states that paths start in."""
        table, entry = self._table, self._table.entries[concept]
        budget.spend(3 + 4 * len(self._below[entry.role]))
        own = [(chain, given) for chain, given in self._below[entry.role] if self._same(entry.role, chain.sup)]
        final = entry.filler
        if any(self._leads(chain) and not self._goes_on(final, chain) for chain, _ in own):
            final = table.fresh(table.entries[entry.filler].sort)
            table.imply(final, entry.filler)
            self._finals[final] = entry.role
        starts = {table.only(sub, final): self.supers(sub)[entry.role] for sub in self._greatest_below(entry.role)}
        for chain, given in own:
            reasons, steps, leads = self.supers(chain.sup)[entry.role], self._steps(chain), self._leads(chain)
            trails = len(steps) < len(chain.roles) and not (leads and steps)
            if leads:
                reasons |= self.supers(entry.role)[chain.roles[0]]
            if trails:
                reasons |= self.supers(entry.role)[chain.roles[-1]]
            state = concept if trails else final
            for role in reversed(steps):
                state = table.only(role, state)
            if not leads:
                starts[state] = reasons | given
            elif final != entry.filler:
                table.imply(final, state, reasons | given)
        return self._automata.setdefault(concept, (final, list(starts.items())))

    def _leads(self, chain: RoleInclusion) -> bool:
        """Does the chain start with the role that it implies? Paths then go on from the final state."""
        return self._same(chain.roles[0], chain.sup)

    def _goes_on(self, state: int, chain: RoleInclusion) -> bool:
        """Is the state a final one that already hands itself along the rest of the chain?"""
        role = self._finals.get(state)
        if role is None or role not in self.supers(chain.sup):
            return False
        return self._same(role, chain.sup) or (role in self.transitive and self._is_transitivity(chain))

    def _greatest_below(self, role: int) -> list[int]:
        """The greatest of the roles that are strictly below this one and have chains of their own."""
        if role not in self._greatest:
            subs = dict.fromkeys(chain.sup for chain, _ in self._below[role] if not self._same(role, chain.sup))
            self._greatest[role] = [
                sub for sub in subs if all(self._same(sub, sup) for sup in self.supers(sub) if sup in subs)
            ]
        return self._greatest[role]


def _closure(start: int, above: Mapping[int, Mapping[int, int]]) -> dict[int, int]:
    reached, queue = {start: 0}, [start]
    for role in queue:
        for sup, reasons in above.get(role, {}).items():
            if sup not in reached:
                reached[sup] = reached[role] | reasons
                queue.append(sup)
    return reached
