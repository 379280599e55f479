"""Case analysis on contexts: a search for one that has chosen its cases, and whose children all have.

Such a context describes a tree that satisfies every axiom. The search is exact where it says `REFUTED`. Where it would
have to try more than it does, as with fillers that may coincide, it says `UNKNOWN`.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence, Set
from copy import copy
from enum import Enum
from itertools import combinations, tee
from typing import NamedTuple

from owlrewrite.canonical_model.atoms import BOTTOM, NAMED, VALUE, AtomTable, Bound, Memo, Witness
from owlrewrite.canonical_model.contexts import Context, Contexts, Link
from owlrewrite.canonical_model.roles import EdgeLabel
from owlrewrite.logic import datatypes
from owlrewrite.logic.limits import MOST_BACKTRACKS, PLENTY_OF_VALUES

Neighbours = Sequence[tuple[EdgeLabel, Context]]


class Failure(Enum):
    """Why a context has no completion."""

    REFUTED = "no individual can have its atoms"
    UNKNOWN = "the search gave up"


class Option(NamedTuple):
    """A larger context to try. If some options of a context are `needed`, then one of those must hold."""

    context: Context
    needed: bool = False


class Completions:
    """Completes contexts. It takes the cases that add fewest `avoided` atoms and then fewest classes, or `most`."""

    def __init__(self, contexts: Contexts, avoided: Set[int] = frozenset(), *, most: bool = False) -> None:
        self.contexts, self.table, self.avoided, self.most = contexts, contexts.table, avoided, most
        self._options: dict[Context, Iterator[Option]] = {}
        self._ordered: dict[Sequence[int], Sequence[int]] = Memo(lambda cases: sorted(cases, key=self._cost))
        self._impossible: dict[Context, bool] = Memo(lambda context: is_impossible(context, contexts))
        self._final: dict[Context, Context | Failure] = {}
        self._results: dict[Context, Context | Failure] = {}
        self._users: dict[Context, dict[Context, None]] = {}
        self._agenda: list[Context] = []

    def of(self, context: Context) -> Context | Failure:
        """The completion of a context. Until a cycle of contexts is shown to fail, it is taken to succeed."""
        if context not in self._final:
            self._results, self._users, self._agenda = {context: context}, {}, [context]
            backtracks = 0
            while self._agenda and backtracks <= MOST_BACKTRACKS:
                current = self._agenda.pop()
                self.table.spend(2 + len(current.links))
                if not isinstance(before := self._results[current], Failure):
                    result = self._results[current] = self._examine(current)
                    backtracks += isinstance(result, Failure) and current in self._options
                    if result is not before:
                        self._agenda += self._users.get(current, ())
            self._final[context] = Failure.UNKNOWN
            self._final.update((c, r) for c, r in self._results.items() if not self._agenda or r is Failure.REFUTED)
        return self._final[context]

    def options(self, context: Context) -> Iterator[Context]:
        """The first steps toward a completion of a context that is not its own."""
        return (option.context for option in copy(self._options[context]))

    def over(self, contexts: Contexts) -> "Completions":
        """The same way of choosing, among these contexts."""
        return self if contexts is self.contexts else Completions(contexts, self.avoided, most=self.most)

    def child(self, link: Link) -> Context:
        """The completed child of a completed context."""
        completed = self._final[link.child]
        assert isinstance(completed, Context)
        return completed

    def _result(self, context: Context, user: Context) -> Context | Failure | None:
        """What is known of the context so far, or `None` if it was only now put on the agenda."""
        if (final := self._final.get(context)) is not None:
            return final
        self._users.setdefault(context, {})[user] = None
        if (result := self._results.get(context)) is None:
            self._results[context] = context
            self._agenda.append(context)
        return result

    def _examine(self, context: Context) -> Context | Failure:
        if self._impossible[context]:
            return Failure.REFUTED
        waiting = len(self._agenda)
        if context not in self._options and (options := self._choices(context)):
            self._options[context] = tee(options, 1)[0]
        if context not in self._options:
            children = {atom: self._result(link.child, context) for atom, link in context.links.items()}
            for failure in (failure for failure in Failure if failure in children.values()):
                return failure
            completed = {atom: child for atom, child in children.items() if isinstance(child, Context)}
            if len(self._agenda) == waiting and (remedies := self._remedies(context, completed)) is not None:
                self._options[context] = tee(remedies, 1)[0]
        result = self._first_option(context) if context in self._options else context
        if len(self._agenda) == waiting:
            return result
        self._agenda.insert(waiting, context)
        return self._results[context]

    def _first_option(self, context: Context) -> Context | Failure:
        failures = set()
        for option, needed in copy(self._options[context]):
            if not isinstance(
                result := Failure.UNKNOWN if option is context else self._result(option, context), Failure
            ):
                return result or option
            if needed:
                failures.add(result)
        return Failure.REFUTED if failures == {Failure.REFUTED} else Failure.UNKNOWN

    def _choices(self, context: Context) -> Iterable[Option] | None:
        """`A ⊑ B ⊔ C` and `A(x)`: x is B, or x is C. A value passes a test or fails it."""
        if choices := list(open_cases(context, self.table)):
            return self._cases(context, choices)
        if VALUE in context.atoms and (tests := self._undecided_tests(context)):
            sides = self.table.side(tests[0], passes=False), self.table.side(tests[0], passes=True)
            return [Option(self.contexts.extended(context, {side}), needed=True) for side in sides]
        return None

    def _cases(self, context: Context, choices: Sequence[Sequence[int]]) -> Iterator[Option]:
        """First the preferred case of every choice at once, and then each case of the choice that spoils that."""
        choices = list(map(self._ordered.__getitem__, choices))
        preferred, culprit = [cases[0] for cases in choices], 0

        def up_to(last: int) -> Context:
            return self.contexts.extended(context, set(preferred[: last + 1]))

        if len(choices) > 1:
            yield Option(up_to(len(choices)))
            if self._impossible[up_to(len(choices))]:
                culprit = bisect_left(range(len(choices)), True, key=lambda last: self._impossible[up_to(last)])
        yield from (Option(self.contexts.extended(context, {case}), needed=True) for case in choices[culprit])

    def _cost(self, case: int) -> tuple[int, ...]:
        context = self.contexts.of([case])
        size = len(self.table.classes.among(context.atoms)), len(context.links), len(context.atoms)
        avoided = BOTTOM in context.atoms, len(self.avoided & context.atoms)
        return *avoided, *((-part for part in size) if self.most else size)

    def _undecided_tests(self, context: Context) -> list[int]:
        """None, if some value in the context's ranges fails all the tests that the context lacks."""
        ranges, tests = self.contexts.ranges(context), self.table.range_tests
        lacking = [atom for atom in tests if atom not in context.atoms]
        if has_many(context, self.contexts, 1):
            return []
        return [atom for atom in lacking if datatypes.has_values([*ranges, tests[atom]]) is not False]

    def _remedies(self, context: Context, children: dict[int, Context]) -> Iterable[Option] | None:
        """What to try for a context that has no open case, or `None` if it is complete."""
        table = self.table
        for atom, child in children.items():
            link, count = context.links[atom], table.existentials[atom].count_
            if child is not link.child and (seen := self._observed(context, link, child)):
                first = min(seen - {NAMED})
                choices = [seen, frozenset([table.denial(first)]), frozenset([first])]
                options = [self.contexts.extended(context, {table.witness(Witness(atom, c))}) for c in choices]
                return [Option(option, needed=count == 1 and n > 0) for n, option in enumerate(options)]
        if NAMED not in context.atoms and (exceeded := excess(context, (), table)):  # `Model` counts for the named
            return map(Option, merges(context, exceeded, self.contexts))
        possible = not table.unsupported.among(context.atoms) and all(
            self._fits(context, atom, child) for atom, child in children.items()
        )
        return None if possible and (VALUE not in context.atoms or has_many(context, self.contexts, 1)) else ()

    def _observed(self, parent: Context, link: Link, completed: Context) -> frozenset[int]:
        """The atoms that a child chose and that bear on its parent. The parent has to take them into account."""
        table, chosen = self.table, completed.atoms - link.child.atoms
        if any(_counts(bound, link.label.inverse, parent) for bound in bounds_of(completed, table)):
            return chosen
        counted = {bound.filler for bound in bounds_of(parent, table) if bound.role in link.label.roles}
        moves, named = table.moves[link.label.inverse], parent.constant or completed.constant
        if named and (completed.constant != link.child.constant or completed.demands != link.child.demands):
            return chosen
        return frozenset(atom for atom in chosen if atom in counted or not parent.atoms.issuperset(moves[atom]))

    def _fits(self, parent: Context, atom: int, child: Context) -> bool:
        """Can there be enough such children, and does the parent leave each within its bounds?"""
        label, count = parent.links[atom].label, self.table.existentials[atom].count_
        if VALUE not in child.atoms:
            return child.constant is not None or not excess(child, [(label.inverse, parent)], self.table)
        may_collide = any(role in label.roles for pair in self.table.roles.disjoint for role in pair)
        return has_many(child, self.contexts, count + PLENTY_OF_VALUES if may_collide else count)


def open_cases(context: Context, table: AtomTable) -> Iterator[tuple[int, ...]]:
    """The choices that the context has, and none of whose cases it has."""
    choices = table.cases.of(context.atoms)
    return (cases for cases in choices if context.atoms.isdisjoint(cases))


def shifted(context: Context, contexts: Contexts) -> Context:
    """The context with what holds in each case that is no contradiction; so with the case, if only one is none."""
    while BOTTOM not in context.atoms:
        for cases in open_cases(context, contexts.table):
            options = (contexts.extended(context, {case}) for case in cases)
            possible = [option.atoms for option in options if not is_impossible(option, contexts)] or [
                frozenset([BOTTOM])
            ]
            if not (common := frozenset.intersection(*possible)) <= context.atoms:
                context = contexts.extended(context, common)
                break
        else:
            break
    return context


def is_impossible(context: Context, contexts: Contexts) -> bool:
    """Has it a contradiction, or more children than a bound allows, no two of which can be one?"""
    if BOTTOM in context.atoms:
        return True
    for bound in (bound for bound in bounds_of(context, contexts.table) if bound.count_ > 1):
        counted = [(contexts.table.existentials[a].count_, link.child) for a, link in counted_links(context, bound)]
        apart: list[tuple[int, Context]] = []
        for count, child in sorted(counted, key=lambda pair: (-pair[0], -len(pair[1].atoms))):
            if all(BOTTOM in contexts.extended(other, child.atoms).atoms for _, other in apart):
                apart.append((count, child))
                if sum(count for count, _ in apart) > bound.count_:
                    return True
    return False


def has_many(context: Context, contexts: Contexts, count: int = PLENTY_OF_VALUES) -> bool:
    """Can so many different things have this context? There is one of a constant, and few values in a small range."""
    if VALUE not in context.atoms:
        return context.constant is None
    failed = [test for atom, test in contexts.table.range_tests.items() if atom not in context.atoms]
    return bool(datatypes.has_values(contexts.ranges(context), failed, count))


def bounds_of(context: Context, table: AtomTable) -> list[Bound]:
    """The upper bounds among the context's atoms."""
    return list(table.bounds.of(context.atoms))


def _counts(bound: Bound, label: EdgeLabel, neighbour: Context) -> bool:
    return bound.role in label.roles and bound.filler in neighbour.atoms


def excess(context: Context, neighbours: Neighbours, table: AtomTable) -> Bound | None:
    """A bound that is exceeded by these distinct neighbours and the children that are needed besides them."""
    if not (bounds := bounds_of(context, table)):
        return None
    fillers = [(label, neighbour, 1) for label, neighbour in neighbours]
    if context.loop:
        fillers.append((context.loop, context, 1))
    for atom, (label, child, _) in sorted(context.links.items(), key=_strongest_first):
        count, wanted, filler, _ = table.existentials[atom]
        count -= sum(n for has, other, n in fillers if wanted.roles <= has.roles and filler in other.atoms)
        if count > 0:
            fillers.append((label, child, count))
    return next((b for b in bounds if sum(n for has, other, n in fillers if _counts(b, has, other)) > b.count_), None)


def _strongest_first(item: tuple[int, Link]) -> tuple[int, int, int]:
    atom, link = item
    return -len(link.child.atoms), -len(link.label.roles), atom


def counted_links(context: Context, bound: Bound) -> list[tuple[int, Link]]:
    """The existential restrictions whose fillers the bound counts."""
    return [(atom, link) for atom, link in sorted(context.links.items()) if _counts(bound, link.label, link.child)]


def merges(context: Context, bound: Bound, contexts: Contexts) -> Iterable[Context]:
    """The context with two of the counted existential restrictions sharing their fillers, in each way."""
    for (one, first), (other, second) in combinations(counted_links(context, bound), 2):
        if first.child is not second.child or first.label is not second.label:
            shared = Witness(one, second.fillers, second.label), Witness(other, first.fillers, first.label)
            if (merged := contexts.extended(context, set(map(contexts.table.witness, shared)))) is not context:
                yield merged
