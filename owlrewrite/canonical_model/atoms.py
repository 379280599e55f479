"""Atoms, which are numbers for what can hold of one individual, and the rules that each of them triggers."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Set
from itertools import count
from typing import NamedTuple, TypeVar

from owlrewrite.canonical_model.roles import EdgeLabel, RoleBox, State
from owlrewrite.logic.concepts import DataNot, DataRange
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.terms import Iri

K = TypeVar("K")
V = TypeVar("V")

BOTTOM, ANYTHING, THING, VALUE, LITERAL, NAMED = range(6)
"""An individual is a `THING`, an unnamed data value a `VALUE` and a stored one a `LITERAL`. Each is `ANYTHING`.
An individual that is `NAMED` has neighbours besides its children."""


class Existential(NamedTuple):
    """`≥count role.filler`."""

    count_: int
    label: EdgeLabel
    filler: int
    sort: int


class Bound(NamedTuple):
    """`≤count role.filler`."""

    count_: int
    role: int
    filler: int


class Witness(NamedTuple):
    """The fillers that one existential restriction gets have these atoms too, and an edge with this label."""

    existential: int
    atoms: frozenset[int]
    label: EdgeLabel | None = None


class Memo(dict[K, V]):
    """A dictionary that computes what it lacks. Its look-up can be mapped over a set at the speed of C."""

    def __init__(self, compute: Callable[[K], V]) -> None:
        self._compute = compute

    def __missing__(self, key: K) -> V:
        value = self[key] = self._compute(key)
        return value


class ByAtom(dict[int, V]):
    """A dictionary whose keys are a set too, since an intersection of sets takes only the time of the smaller."""

    def __init__(self) -> None:
        self.atoms: set[int] = set()

    def __setitem__(self, atom: int, value: V) -> None:
        super().__setitem__(atom, value)
        self.atoms.add(atom)

    def among(self, atoms: Set[int]) -> set[int]:
        return self.atoms & atoms

    def of(self, atoms: Set[int]) -> Iterable[V]:
        """What it has for any of these atoms, in their order."""
        return map(self.__getitem__, sorted(self.atoms & atoms))


class AtomTable:
    """What each atom means. Once contexts exist, only new atoms get rules, so no context goes stale."""

    def __init__(self, roles: RoleBox, told: Callable[[int], list[int]]) -> None:
        self.roles = roles
        self.implies: dict[int, list[int]] = Memo(told)
        self.joins: dict[int, ByAtom[int]] = defaultdict(ByAtom)
        """For one atom of a pair: the other, and the atom of their conjunction."""
        self.walks: dict[int, list[tuple[State, int]]] = defaultdict(list)
        """An automaton's state, and the atom that the far end of each accepted walk gets."""
        self.existentials = ByAtom[Existential]()
        self.bounds = ByAtom[Bound]()
        self.cases = ByAtom[tuple[int, ...]]()
        self.witnesses = ByAtom[Witness]()
        self.covers = ByAtom[int]()
        """Each says that named neighbours satisfy an existential restriction, which then needs no child."""
        self.loops = ByAtom[int]()
        self.loop_tests: dict[int, int] = {}
        """By role, the atom of whatever has that role to itself."""
        self.ranges = ByAtom[DataRange]()
        self.range_tests: dict[int, DataRange] = {}
        self.classes = ByAtom[Iri]()
        self.nominals = ByAtom[str]()
        self.nominal_of: dict[str, int] = {}
        self.unsupported = ByAtom[Gap]()
        """Atoms whose meaning the rules give only in part. Nothing that has one is part of a model."""
        self.moves: dict[EdgeLabel, dict[int, list[int]]] = Memo(lambda label: Memo(lambda a: self._moves(a, label)))
        """What an atom gives the other end of an edge."""
        self._future: dict[State, State] = Memo(roles.future)
        self.atoms: dict[Hashable, int] = {}
        self._numbers = count(NAMED + 1)

    def spend(self, steps: int = 1) -> None:
        self.roles.budget.spend(steps)

    def new(self, key: Hashable) -> int:
        """A new atom, which `atoms` keeps under the key."""
        atom = self.atoms[key] = next(self._numbers)
        return atom

    def is_read(self, atom: int) -> bool:
        """Is it a premise of a conjunction or of a walk?"""
        return atom in self.joins or atom in self.walks

    def conjunction(self, atoms: Iterable[int]) -> int:
        """An atom that holds wherever all of these do."""
        first, *others = sorted(set(atoms) - {THING}) or [THING]
        for other in others:
            if other not in self.joins[first]:
                self.joins[first][other] = self.joins[other][first] = next(self._numbers)
            first = self.joins[first][other]
        return first

    def denial(self, atom: int) -> int:
        """A new atom that contradicts this one."""
        if (key := ("not", atom)) not in self.atoms:
            self.joins[self.new(key)][atom] = self.joins[atom][self.atoms[key]] = BOTTOM
        return self.atoms[key]

    def loop(self, role: int) -> int:
        """The atom of whatever has the role to itself."""
        if (key := ("loop", role)) not in self.atoms:
            self.loops[self.new(key)] = role
        return self.atoms[key]

    def side(self, test: int, *, passes: bool) -> int:
        """An atom of the values that pass a range's test, or of those that fail it."""
        if (key := ("side", test, passes)) not in self.atoms:
            self.ranges[self.new(key)] = self.range_tests[test] if passes else DataNot(self.range_tests[test])
        return self.atoms[key]

    def cover(self, existential: int) -> int:
        if (key := ("cover", existential)) not in self.atoms:
            self.covers[self.new(key)] = existential
        return self.atoms[key]

    def witness(self, witness: Witness) -> int:
        if witness not in self.atoms:
            self.witnesses[atom := self.new(witness)] = witness
            self.implies[atom].append(witness.existential)
        return self.atoms[witness]

    def _moves(self, atom: int, label: EdgeLabel) -> list[int]:
        given = []
        for state, head in self.walks.get(atom, ()):
            if (after := self.roles.after(state, label)) and after.accepts:
                given.append(head)
            if after and (after.waiting or not after.exact):
                given.append(self.walking(after, head))
        return given

    def walking(self, state: State, head: int) -> int:
        """The atom of an individual that a walk has reached in this state."""
        state = self._future[state]
        if (state, head) not in self.atoms:
            self.walks[atom := self.new((state, head))].append((state, head))
            if not state.exact:
                self.unsupported[atom] = Gap("the property chains are irregular, or too many to follow")
        return self.atoms[state, head]
