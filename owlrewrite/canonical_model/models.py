"""The search for one model of some facts, and for a contradiction in the opposite of a fact."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import partial
from itertools import combinations, islice

from owlrewrite.canonical_model.atoms import BOTTOM, Bound, Memo
from owlrewrite.canonical_model.cases import Completions, Failure, counted_links, excess, merges, open_cases
from owlrewrite.canonical_model.contexts import Context, Link
from owlrewrite.canonical_model.forest import Forest
from owlrewrite.canonical_model.individuals import Contradiction, value_key
from owlrewrite.canonical_model.roles import EdgeLabel

Step = Callable[[], object]
_Neighbours = tuple[tuple[EdgeLabel, Context], ...]
_LEAST_GROUP = 8


class Model(Forest):
    """A structure that chooses a case wherever none holds yet. If `complete` succeeds, it satisfies every axiom.

    It never takes back a choice that had no contradiction when it was made, so it may fail where a model exists.
    """

    def __init__(self, start: Forest, completions: Completions) -> None:
        super().__init__(start.individuals.fork())
        self.completions = completions.over(self.individuals.contexts)
        self._options: dict[Context, list[Context]] = Memo(self._find_options)
        self._coverable: dict[Context, list[int]] = Memo(self._find_coverable)
        self._excesses: dict[tuple[Context, _Neighbours], Bound | None] = Memo(
            lambda key: excess(*key, completions.table)
        )

    def child(self, link: Link) -> Context:
        return self.completions.child(link)

    def reopen(self, certain: Mapping[str, Set[int]]) -> None:
        """Leaves some individuals of a finished model only their certain atoms, so that their cases are chosen anew."""
        individuals = self.individuals
        tied = {*map(individuals.find, (*individuals.merged, *individuals.table.nominal_of))}
        for name in (name for name in certain if name in individuals.types and name not in tied and name[0] != '"'):
            individuals.reset(name, certain[name])
        individuals.propagate()

    def deny(self, name: str, denial: int) -> bool:
        """Gives an individual an atom that keeps something from it, if its cases can then be chosen."""
        individuals = self.individuals

        def denied() -> bool:
            individuals.add(name, [denial])
            individuals.propagate()
            return self._settle(name)

        return individuals.attempt(denied)

    def complete(self, first: Iterable[str] = ()) -> str | None:
        """Chooses all cases, for these individuals `first`. Returns an individual for which that failed, if any."""
        individuals = self.individuals
        try:
            individuals.propagate()
            if stuck := next((name for name in first if not self._settle(name)), None):
                return stuck
            while True:
                while individuals.changed:
                    names, individuals.changed = individuals.changed.keys() & individuals.types.keys(), {}
                    if stuck := self._settle_all(sorted(names)):
                        return stuck
                if not self._update_nominals() and not individuals.changed:
                    return self._unchecked()
                individuals.propagate()
                self.completions = self.completions.over(individuals.contexts)
        except Contradiction as contradiction:
            return str(contradiction.args[0])

    def _settle_all(self, names: list[str]) -> str | None:
        """Takes the most promising step for all at once, and halves the group if that fails."""
        steps, hard = list[tuple[str, Context]](), []
        for name in names:
            if self.completions.of(context := self._covered(name)) is context:
                if self._excess(name, context):
                    hard.append(name)
            elif option := next((option for option in self._options[context] if not self._excess(name, option)), None):
                steps.append((name, option))
            else:
                hard.append(name)
        groups = [steps]
        while groups:
            if len(group := groups.pop()) < _LEAST_GROUP:
                hard += (name for name, _ in group)
            elif not self._first(None, [partial(self._add_all, group)], strict=True):
                groups += group[len(group) // 2 :], group[: len(group) // 2]
        return next((name for name in hard if not self._settle(name)), None)

    def _covered(self, name: str) -> Context:
        """Spares an individual the children that need a guess, where its neighbours will do. Returns its type."""
        individuals, table = self.individuals, self.individuals.table
        context, covers = individuals.types[name], set()
        for atom in self._coverable[context]:
            count, wanted, filler, _ = table.existentials[atom]
            edges = (y for y, label in individuals.edges[name].items() if wanted.roles <= label.roles)
            fillers = (y for y in edges if filler in individuals.types[y].atoms)
            chosen = list(islice(fillers if count == 1 else {value_key(y): y for y in fillers}.values(), count))
            if len(chosen) == count and all(individuals.differ(*pair) for pair in combinations(chosen, 2)):
                covers.add(table.cover(atom))
        if covers:
            individuals.retype(name, individuals.contexts.extended(context, covers))
        return individuals.types[name]

    def _find_coverable(self, context: Context) -> list[int]:
        """The existential restrictions, of a type or of its cases, whose children are not complete as they are."""
        contexts = self.individuals.contexts
        cases = (
            contexts.extended(context, {case}) for choice in open_cases(context, contexts.table) for case in choice
        )
        links = [item for each in (context, *cases) if BOTTOM not in each.atoms for item in each.links.items()]
        return sorted({atom for atom, link in links if self.completions.of(link.child) is not link.child})

    def _add_all(self, steps: Iterable[tuple[str, Context]]) -> None:
        for name, option in steps:
            self.individuals.add(name, option.atoms)

    def _find_options(self, context: Context) -> list[Context]:
        """The completion of a context, and then those of the other cases of its first choice."""
        if isinstance(completed := self.completions.of(context), Failure):
            return []
        others = map(self.completions.of, self.completions.options(context))
        return list(dict.fromkeys([completed, *(other for other in others if isinstance(other, Context))]))

    def _settle(self, name: str) -> bool:
        """Chooses the cases of one individual, and keeps it within its bounds. Merging names is the last resort."""
        individuals = self.individuals
        while (name := individuals.find(name)) in individuals.types:
            context = self._covered(name)
            if isinstance(completed := self.completions.of(context), Failure):
                return False
            if completed is not context:
                options = [completed, *self.completions.options(context)]
                steps: list[Step] = [partial(individuals.add, name, option.atoms) for option in options]
                done = self._first(name, steps, strict=True) or self._first(name, steps[1:], strict=False)
            elif bound := self._excess(name, context):
                done = self._first(name, self._remedies(name, bound), strict=False)
            else:
                break
            if not done:
                return False
        return True

    def _first(self, name: str | None, steps: Iterable[Step], *, strict: bool) -> bool:
        """Takes the first step that leaves every type a completion; if `strict`, with no merge and no excess."""
        individuals = self.individuals

        def taken(step: Step) -> bool:
            earlier, individuals.changed, individuals.may_merge = individuals.changed, {}, not strict
            try:
                step()
                individuals.propagate()
                names = set(map(individuals.find, individuals.changed))
            finally:
                earlier.update(individuals.changed)
                individuals.changed, individuals.may_merge = earlier, True
            hopeless = not names or any(map(self._is_hopeless, names))
            return not hopeless and not (strict and name and self._excess(name, individuals.types[name]))

        individuals.table.spend(5)
        return any(individuals.attempt(partial(taken, step)) for step in steps)

    def _is_hopeless(self, name: str) -> bool:
        of = self.completions.of
        return isinstance(of(self.individuals.types[name]), Failure) and isinstance(of(self._covered(name)), Failure)

    def _neighbours(self, edges: Iterable[tuple[str, EdgeLabel]]) -> _Neighbours:
        """One for each individual or value, with all the roles that lead to it."""
        individuals, neighbours = self.individuals, dict[object, tuple[EdgeLabel, Context]]()
        for neighbour, label in edges:
            context = individuals.types[neighbour]
            if other := neighbours.get(key := value_key(neighbour) if neighbour[0] == '"' else neighbour):
                label = individuals.table.roles.joined(other[0], label)
                context = individuals.contexts.extended(context, other[1].atoms)
            neighbours[key] = label, context
        return tuple(neighbours.values())

    def _excess(self, name: str, context: Context) -> Bound | None:
        """A bound that the individual would exceed, if it had this type."""
        individuals = self.individuals
        if not (bounds := individuals.ties[context].bounds) or name in individuals.bad_values:
            return None
        roles = {bound.role for bound in bounds}
        edges = [edge for edge in individuals.edges[name].items() if not roles.isdisjoint(edge[1].roles)]
        return self._excesses[context, self._neighbours(edges)]

    def _remedies(self, name: str, bound: Bound) -> Iterator[Step]:
        """The ways to have one filler fewer: two children are one, a child is a neighbour, two neighbours are one."""
        individuals = self.individuals
        context, counted = individuals.types[name], individuals.counted(name, bound)
        for merged in merges(context, bound, individuals.contexts) if len(counted) < bound.count_ else ():
            yield partial(individuals.add, name, merged.atoms)
        for _, link in counted_links(context, bound) if len(counted) <= bound.count_ else ():
            yield from (partial(individuals.identify, name, link.label, link.fillers, other) for other in counted)
        for one, other in combinations([each for each in counted if each[0] != '"'], 2):
            individuals.table.spend()
            if not individuals.differ(one, other):
                yield partial(individuals.merge, one, other)

    def _unchecked(self) -> str | None:
        """An individual for which the search has not seen to every axiom."""
        individuals = self.individuals
        for parent, link in self.entries():
            bounds = individuals.ties[individuals.types[name := individuals.find(str(link.child.constant))]].bounds
            if any(bound.role in link.label.inverse.roles and bound.filler in parent.atoms for bound in bounds):
                return name
        for name in individuals.types if individuals.table.roles.disjoint_data else ():
            if name[0] != '"' and any(label.clashes for label, _ in self._neighbours(individuals.edges[name].items())):
                return name
        for literal, test in individuals.unknown_tests:
            counts = any(bound.filler == test for bound in individuals.table.bounds.values())
            moves = individuals.table.moves
            if counts or any(moves[label][test] for label in individuals.edges.get(literal, {}).values()):
                return literal
        return None


def is_certain(lower: Forest, completions: Completions, name: str, denial: int) -> bool:
    """Does it contradict the facts that the individual has the denial? `False` means only that this is not shown."""
    individuals = lower.individuals

    def denied() -> bool:
        individuals.changed = {}
        individuals.add(name, [denial])
        individuals.propagate()
        types = {individuals.types[individuals.find(each)] for each in individuals.changed}
        return all(completions.of(context) is not Failure.REFUTED for context in types)

    return not individuals.bad_values and not individuals.attempt(denied, keep=False)
