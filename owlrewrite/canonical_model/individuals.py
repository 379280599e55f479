"""The named individuals: each has a context as its type, and tells its neighbours what a parent tells its child."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from copy import copy
from itertools import count
from typing import Any, NamedTuple

from owlrewrite.canonical_model.atoms import ANYTHING, BOTTOM, LITERAL, NAMED, VALUE, Bound, Memo
from owlrewrite.canonical_model.cases import bounds_of, shifted
from owlrewrite.canonical_model.contexts import Context, Contexts, Demand, Link
from owlrewrite.canonical_model.roles import EdgeLabel
from owlrewrite.logic import datatypes
from owlrewrite.logic.terms import Literal, read_term

SOMEONE = "_:owlrewrite-someone"
"""A model has at least one individual. This one may be any other, even under unique names."""
_ABSENT: Any = object()
_GROUPS = count()
_Change = tuple[dict[str, Any], str, Any]
"""A table, a key, and what was there before."""


class Contradiction(Exception):
    """What is said of this individual cannot all be true."""


class _Ties(NamedTuple):
    """What a type says about particular neighbours."""

    bounds: list[Bound]
    names: list[str]
    constants: list[Link]
    counting: frozenset[int]
    """The roles by which a neighbour can lead here, and then be counted for its type."""


class Individuals:
    """A graph of names and literals. `propagate` closes it under the Horn rules; `attempt` can undo what it tried."""

    def __init__(self, contexts: Contexts, *, unique_names: bool) -> None:
        self.table, self.unique_names = contexts.table, unique_names
        self.types: dict[str, Context] = {}
        self.edges: dict[str, dict[str, EdgeLabel]] = {}
        self.merged: dict[str, str] = {}
        """For a name that no longer stands for its individual, one that is nearer to the name that does."""
        self.groups: dict[str, frozenset[int]] = {}
        """Two individuals that share a group are different."""
        self.bad_values: dict[str, None] = {}
        """Literals that contradict the axioms, and individuals with too many. These contradictions are passed over."""
        self.unchecked_values: dict[str, None] = {}
        """Literals that must lie in a range, and of which we cannot tell whether they do."""
        self.unknown_tests: list[tuple[str, int]] = []
        """Literals, and a test of which we cannot tell whether they pass it."""
        self.is_guessing = False
        self.changed: dict[str, None] = {}
        self.may_merge = True
        self._spellings: dict[str, str] = {}
        """One string for each name, however often it was read."""
        self._inbox: dict[str, set[int]] = {}
        self._touched: set[str] = set()
        self._new_edges: list[tuple[str, str]] = []
        self._to_count: dict[str, None] = {}
        self._trail: list[_Change] | None = None
        self._shared: dict[str, dict[str, EdgeLabel]] = {}
        self._use(contexts)

    def _use(self, contexts: Contexts) -> None:
        self.contexts, self._plain, self._literal = contexts, contexts.of([NAMED]), contexts.of((), LITERAL)
        self._shifted: dict[Context, Context] = Memo(lambda context: shifted(context, contexts))
        self._news: dict[tuple[Context, Context], bool] = Memo(lambda types: self._is_news(*types))
        self.ties: dict[Context, _Ties] = Memo(self._find_ties)

    def fork(self) -> Individuals:
        """A copy, which shares the edges of each individual until they change. This one must not change after it."""
        fork = copy(self)
        fork.types, fork.edges, fork._shared = dict(self.types), dict(self.edges), self.edges
        fork.merged, fork.groups, fork.unknown_tests = dict(self.merged), dict(self.groups), list(self.unknown_tests)
        fork.changed, fork.is_guessing = {} if self.is_guessing else dict.fromkeys(self.types), True
        fork._clear_agenda()
        return fork

    @property
    def has_sound_values(self) -> bool:
        """Is every literal known to be allowed, and is nothing but a literal said to be in a data range?"""
        types = {context for name, context in self.types.items() if name[0] != '"'}
        mistaken = any(self.table.ranges.among(context.atoms) for context in types)
        return not (self.bad_values or self.unchecked_values or mistaken)

    def find(self, name: str) -> str:
        """The name that stands for an individual."""
        while name in self.merged:
            name = self.merged[name]
        return name

    def node(self, name: str) -> str:
        """Like `find`, and adds the name if it is new."""
        if name in self.types:
            return name
        if name in self.merged:
            return self.find(name)
        self._set(self.types, name, self._literal if name[0] == '"' else self._plain)
        self._set(self.edges, name, {})
        self._touch(name)
        if name[0] == '"':
            self._inbox[name].update(self._passed_tests(name) if self.table.range_tests else ())
        elif (nominal := self.table.nominal_of.get(name)) is not None:
            self._inbox[name].add(nominal)
        return name

    def add(self, name: str, atoms: Iterable[int]) -> None:
        """Gives an individual these atoms. A literal takes only ranges, which it must lie in, and bounds."""
        name = self.node(name)
        if name[0] == '"':
            table, has = self.table, self.types[name].atoms
            atoms = [atom for atom in atoms if atom not in has and (atom in table.ranges or atom in table.bounds)]
            for data_range in (table.ranges[atom] for atom in atoms if atom in table.ranges):
                if not (contained := datatypes.contains(data_range, _literal(name))):
                    self._bad_value(name, certainly=contained is False)
        if (inbox := self._inbox.get(name)) is None:
            inbox = self._inbox[name] = set()
        inbox.update(atoms)

    def link(self, source: str, label: EdgeLabel, target: str) -> None:
        """Adds an edge, or more roles to one."""
        source, target = self.node(source), self.node(target)
        if source == target:
            self.add(source, map(self.table.loop, label.roles))
        elif (label := self.table.roles.joined(old := self.edges[source].get(target), label)) is not old:
            if label.clashes:
                raise Contradiction(source)
            self._set(self._own_edges(source), target, label)
            self._set(self._own_edges(target), source, label.inverse)
            self._new_edges.append((source, target))

    def link_all(self, pairs: Iterable[Sequence[str]], label: EdgeLabel) -> None:
        """Like `link` for the stored edges of one property, before anything is propagated."""
        edges, inverse, once = self.edges, label.inverse, self._spellings.setdefault
        for source, target in pairs:
            source, target = self.node(once(source, source)), self.node(once(target, target))
            if source == target or target in edges[source] or label.clashes:
                self.link(source, label, target)
            else:
                edges[source][target], edges[target][source] = label, inverse

    def separate(self, names: Iterable[str]) -> None:
        """Makes the individuals different from one another."""
        group = next(_GROUPS)
        for name in map(self.node, names):
            if group in (groups := self.groups.get(name, frozenset())):
                raise Contradiction(name)
            self._set(self.groups, name, groups | {group})

    def differ(self, one: str, other: str) -> bool:
        """Are two nodes known to be different?"""
        if one[0] == '"' or other[0] == '"':
            return value_key(one) != value_key(other) and (one[0] != other[0] or self._same_value(one, other) is False)
        apart = not self.groups.get(one, frozenset()).isdisjoint(self.groups.get(other, ()))
        return apart or (self.unique_names and SOMEONE not in (one, other))

    def merge(self, one: str, other: str) -> None:
        """Makes two individuals one."""
        kept, dropped = sorted(map(self.node, (one, other)), key=lambda name: (name == SOMEONE, -len(self.edges[name])))
        if kept == dropped:
            return
        if self.differ(kept, dropped) or not self.may_merge:
            raise Contradiction(kept)
        atoms, edges = self.types[dropped].atoms | self._inbox.pop(dropped, set()), self.edges[dropped]
        self._set(self.merged, dropped, kept)
        self._set(self.groups, kept, self.groups.get(kept, frozenset()) | self.groups.get(dropped, frozenset()))
        tables: list[dict[str, Any]] = [self.types, self.edges, *map(self._own_edges, edges)]
        for table in tables:
            self._set(table, dropped, _ABSENT)
        self.add(kept, atoms)
        self._to_count[kept] = None
        self.changed.update(dict.fromkeys(edges))
        for neighbour, label in edges.items():
            self.link(kept, label, neighbour)

    def propagate(self) -> None:
        """Applies the Horn rules until nothing changes. Each round takes all that an individual was told at once."""
        while self._inbox or self._new_edges or self._to_count:
            inbox, touched, self._inbox, self._touched = self._inbox, self._touched, {}, set()
            grown: dict[str, tuple[Context, Context]] = {}
            for name, atoms in inbox.items():
                before = self.types[name]
                after = self._shifted[self.contexts.extended(before, atoms)]
                if BOTTOM in after.atoms:
                    raise Contradiction(name)
                if after is not before:
                    self._set(self.types, name, after)
                    grown[name] = before, after
            for name in inbox:
                if name in self.types and (name in touched or (name in grown and self._news[grown[name]])):
                    self._tell(name, self.edges[name])
                if name in self.types and (name in touched or name in grown):
                    self._follow_ties(name)
            self._tell_over_new_edges()
            while self._to_count and not (self._inbox or self._new_edges):
                self._count(self.find(self._to_count.popitem()[0]))

    def attempt(self, change: Callable[[], object], *, keep: bool = True) -> bool:
        """Makes a change and propagates it. If it gives `False` or a contradiction, it is undone."""
        outer, succeeded = self._trail, False
        self._trail = trail = list[_Change]()
        try:
            if change() is not False:
                self.propagate()
                succeeded = True
        except Contradiction:
            pass
        finally:
            self._trail = outer
            if not (succeeded and keep):
                self._undo(trail)
            elif outer is not None:
                outer += trail
        return succeeded

    def retype(self, name: str, context: Context) -> None:
        """Gives an individual a type that has nothing new for any other."""
        self._set(self.types, name, context)

    def reset(self, name: str, atoms: Set[int]) -> None:
        """Takes an individual's guesses back. It keeps these atoms, and is told again what its neighbours know."""
        before, self.types[name], table = self.types[name].atoms, self._plain, self.table
        self.add(name, atoms)
        self._touch(name)
        for neighbour, label in self.edges[name].items():
            self.add(name, self.contexts.message(self.types[neighbour], label.inverse))
            covered = (table.covers[atom] for atom in table.covers.among(self.types[neighbour].atoms))
            self.add(name, before.intersection(table.existentials[atom].filler for atom in covered))
            if any(bound.role in label.inverse.roles for bound in self.ties[self.types[neighbour]].bounds):
                self.changed[neighbour] = None

    def rebase(self, contexts: Contexts) -> None:
        """Gives every individual its type among other contexts, which know more of the nominals."""
        self._use(contexts)
        types: dict[Context, Context] = Memo(lambda old: contexts.of(old.atoms, *old.atoms & {LITERAL}))
        for name, old in self.types.items():
            self.types[name] = types[old]
            self._touch(name)

    def counted(self, name: str, bound: Bound) -> list[str]:
        """The neighbours that a bound counts, with one literal for each value."""
        types, context = self.types, self.types[name]
        found = [
            y for y, label in self.edges[name].items() if bound.role in label.roles and bound.filler in types[y].atoms
        ]
        if context.loop and bound.role in context.loop.roles and bound.filler in context.atoms:
            found.append(name)
        return list({value_key(y): y for y in found}.values()) if len(found) > 1 and found[0][0] == '"' else found

    def _tell_over_new_edges(self) -> None:
        edges, self._new_edges = self._new_edges, []
        for ends in edges:
            for one, other in (ends, ends[::-1]):
                if label := self.edges.get(one, {}).get(other):
                    self._to_count[one] = None
                    self._tell(one, {other: label})

    def _tell(self, name: str, edges: Mapping[str, EdgeLabel]) -> None:
        types, context, ties, message_of = self.types, self.types[name], self.ties, self.contexts.message
        met: list[tuple[str, Demand, str]] = []
        for neighbour, label in edges.items():
            other = types[neighbour]
            if not (message := message_of(context, label)) <= other.atoms:
                self.add(neighbour, message)
            if context.demands or other.demands:
                met += [(name, d, neighbour) for d in context.demands if d.applies(label, other)]
                met += [(neighbour, d, name) for d in other.demands if d.applies(label.inverse, context)]
            if ties[other].counting and not ties[other].counting.isdisjoint(label.roles):
                self._to_count[neighbour] = None
        for source, demand, target in met:
            self.identify(source, demand.label, demand.atoms, target)
            if demand.is_self and target[0] != '"':
                self.merge(source, target)

    def _follow_ties(self, name: str) -> None:
        self.changed[name] = None
        bounds, names, constants, _ = self.ties[self.types[name]]
        for label, child, _ in constants:
            self.identify(name, label, child.atoms, str(child.constant))
        for other_name in names:
            self.merge(name, other_name)
        if bounds:
            self._to_count[name] = None

    def identify(self, source: str, label: EdgeLabel, atoms: Set[int], target: str) -> None:
        """Makes the target the filler of an existential restriction, which has this label and these atoms."""
        self.link(source, label, target)
        if not (atoms := atoms - {VALUE}) <= self.types[self.node(target)].atoms:
            self.add(target, atoms)

    def _count(self, name: str) -> None:
        """`≤1 r.B` merges the neighbours that it counts, and `≤n r.B` allows no more than n that are different."""
        self.changed[name] = None
        for bound in self.ties[self.types[name]].bounds:
            counted = self.counted(name, bound)
            if len(counted) <= bound.count_ or name in self.bad_values:
                continue
            if len(self._all_different(counted, bound.count_ + 1)) > bound.count_:
                if not any(neighbour[0] == '"' for neighbour in counted):
                    raise Contradiction(name)
                self._bad_value(name)
            elif bound.count_ == 1 and not any(neighbour[0] == '"' for neighbour in counted):
                for neighbour in counted[1:]:
                    self.merge(counted[0], neighbour)
                self._to_count[name] = None
                return

    def _all_different(self, names: list[str], enough: int) -> list[str]:
        """Some of the names that differ from one another: as many as a greedy choice from each start finds."""
        best: list[str] = []
        for start in range(min(len(names), 2 * enough)):
            chosen: list[str] = []
            for name in (*names[start:], *names[:start]):
                if len(chosen) < enough and all(self.differ(name, other) for other in chosen):
                    chosen.append(name)
            if len(best := max(best, chosen, key=len)) >= enough:
                break
        return best

    def _find_ties(self, context: Context) -> _Ties:
        names = [self.table.nominals[atom] for atom in sorted(self.table.nominals.among(context.atoms))]
        bounds = bounds_of(context, self.table)
        constants = [link for link in context.links.values() if link.child.constant]
        return _Ties(bounds, names, constants, frozenset(b.role ^ 1 for b in bounds if b.filler != ANYTHING))

    def _is_news(self, before: Context, after: Context) -> bool:
        """Can it matter to a neighbour that a type has grown?"""
        new, table = after.atoms - before.atoms, self.table
        counted = any(bound.filler in new for bound in table.bounds.values())
        return counted or before.demands != after.demands or bool(table.walks.keys() & new or table.nominals.among(new))

    def _passed_tests(self, name: str) -> Iterator[int]:
        literal = _literal(name)
        for atom, test in self.table.range_tests.items():
            if (passes := datatypes.contains(test, literal)) is None:
                self.unknown_tests.append((name, atom))
            elif passes:
                yield atom

    def _same_value(self, one: str, other: str) -> bool | None:
        return datatypes.same_value(_literal(one), _literal(other))

    def _bad_value(self, name: str, *, certainly: bool = True) -> None:
        if self.is_guessing or (certainly and self._trail is not None):
            raise Contradiction(name)
        (self.bad_values if certainly else self.unchecked_values)[name] = None

    def _touch(self, name: str) -> None:
        if name not in self._touched:
            self._touched.add(name)
            self._inbox.setdefault(name, set())

    def _own_edges(self, name: str) -> dict[str, EdgeLabel]:
        if self.edges[name] is self._shared.get(name):
            self._set(self.edges, name, dict(self.edges[name]))
        return self.edges[name]

    def _set(self, table: dict[str, Any], key: str, value: Any) -> None:
        if self._trail is not None:
            self._trail.append((table, key, table.get(key, _ABSENT)))
        if value is _ABSENT:
            del table[key]
        else:
            table[key] = value

    def _undo(self, trail: list[_Change]) -> None:
        for table, key, value in reversed(trail):
            if value is _ABSENT:
                del table[key]
            else:
                table[key] = value
        self._clear_agenda()

    def _clear_agenda(self) -> None:
        self._inbox, self._touched, self._new_edges, self._to_count = {}, set(), [], {}


def _literal(spelling: str) -> Literal:
    literal = read_term(spelling)
    assert isinstance(literal, Literal)
    return literal


def value_key(node: str) -> Hashable:
    """What two nodes have in common if they are one: a literal's value, if we know it, and else the spelling."""
    value = datatypes.value_of(_literal(node)) if node[0] == '"' else None
    return value if isinstance(value, datatypes.Value) else node
