"""Contexts: for a set of atoms, all that Horn rules derive of an individual that has them, and its unnamed children.

A context depends on its atoms alone, so it is computed once and shared: by classes, by individuals, and by queries.
What a parent tells its child is among the child's atoms; what the child tells its parent, the parent reads off.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from owlrewrite.canonical_model.atoms import ANYTHING, BOTTOM, THING, VALUE, AtomTable
from owlrewrite.canonical_model.roles import EdgeLabel
from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import DataRange

Atoms = frozenset[int]
_NONE: Atoms = frozenset()
_Core = tuple[Atoms, Atoms]
"""The atoms that a context is for: those of a filler, and those that its parent adds."""


class Link(NamedTuple):
    """The edge to the `child` that an existential restriction gives, and the atoms that its fillers must have."""

    label: EdgeLabel
    child: Context
    fillers: Atoms


class Demand(NamedTuple):
    """A neighbour that has this `role` (or any, if `None`) and this `test` is one that we know: it gets the rest."""

    role: int | None
    test: int
    label: EdgeLabel
    atoms: Atoms
    is_self: bool = False

    def applies(self, label: EdgeLabel, neighbour: Context) -> bool:
        return (self.role is None or self.role in label.roles) and self.test in neighbour.atoms


@dataclass(eq=False, slots=True, repr=False)
class Context:
    """One kind of individual. It no longer changes once `parents` is `None`."""

    pending: set[int]
    atoms: Atoms = _NONE
    links: dict[int, Link] = field(default_factory=dict)
    loop: EdgeLabel | None = None
    demands: tuple[Demand, ...] = ()
    constant: str | None = None
    """The name or literal that such an individual must be."""
    parents: dict[Context, None] | None = field(default_factory=dict)
    messages: dict[EdgeLabel, Atoms] = field(default_factory=dict)
    extensions: dict[Atoms, Context] | None = None
    queued: bool = True


class Contexts:
    """The contexts of one terminology. `known` has the atoms of the individuals that nominals stand for."""

    def __init__(self, table: AtomTable, known: Mapping[str, Set[int]] | None = None) -> None:
        self.table, self.known = table, known or {}
        self._by_core: dict[_Core, Context] = {}
        self._by_atoms: dict[Atoms, Context] = {}
        self._interned: dict[Atoms, Atoms] = {}
        self._fillers: dict[int, Atoms] = {}
        self._agenda: list[Context] = []
        self._open: list[tuple[_Core | None, Context]] = []

    def of(self, atoms: Iterable[int], sort: int = THING) -> Context:
        """The context of an individual, or of a data value, that has these atoms."""
        context = self._found(frozenset([sort, ANYTHING, *atoms]), _NONE)
        self._saturate()
        return context

    def extended(self, context: Context, atoms: Set[int]) -> Context:
        """The context of an individual that has these atoms too."""
        if atoms <= context.atoms:
            return context
        new = frozenset(atoms - context.atoms)
        if context.extensions is None:
            context.extensions = {}
        if new not in context.extensions:
            larger = self._opened(None, set(new), context)
            self._saturate()
            context.extensions[new] = self._by_atoms.setdefault(larger.atoms, larger)
        return context.extensions[new]

    def message(self, context: Context, label: EdgeLabel) -> Atoms:
        """`A ⊑ ∀r.B`, `A(x)` and `r(x, y)` give `B(y)`. An existential restriction on the left is such a rule too."""
        if (message := context.messages.get(label)) is None:
            message = context.messages[label] = self._longer(_NONE, context.atoms, label)
        return message

    def _longer(self, message: Atoms, atoms: Iterable[int], label: EdgeLabel) -> Atoms:
        if not (moves := list(filter(None, map(self.table.moves[label].__getitem__, atoms)))):
            return message
        message = message.union(*moves)
        return self._interned.setdefault(message, message)

    def ranges(self, context: Context) -> list[DataRange]:
        return [*self.table.ranges.of(context.atoms)]

    def _found(self, fillers: Atoms, message: Atoms, smaller: Context | None = None) -> Context:
        """The context of these atoms. A new one starts from a `smaller` one, all of whose atoms follow from them."""
        if (context := self._by_core.get(key := (fillers, message))) is None:
            context = self._by_core[key] = self._opened(key, {*fillers, *message}, smaller)
        return context

    def _opened(self, key: _Core | None, pending: set[int], smaller: Context | None) -> Context:
        context = Context(pending)
        if smaller:
            context.atoms, context.links, context.messages = smaller.atoms, dict(smaller.links), dict(smaller.messages)
            context.loop, context.constant = smaller.loop, smaller.constant
        self._open.append((key, context))
        self._agenda.append(context)
        return context

    def _saturate(self) -> None:
        try:
            while self._agenda:
                self._expand(self._agenda.pop())
        except BaseException:  # half a context must not be taken for a whole one
            for key, _ in self._open:
                if key:
                    del self._by_core[key]
            self._agenda.clear()
            raise
        finally:
            for _, context in self._open:
                context.parents = None
            self._open.clear()

    def _expand(self, context: Context) -> None:
        """Applies all rules to a context. Where it has new children, it waits for them."""
        before, context.queued = (len(context.atoms), context.demands, context.constant), False
        again = True
        while again or context.pending:
            self._close(context)
            self.table.spend(2 + len(context.links) + (len(context.atoms) >> 5))
            if BOTTOM in context.atoms:
                break
            waiting = len(self._agenda)
            again = self._add_children(context) or self._listen(context) or self._tell(context)
            if len(self._agenda) > waiting:
                self._agenda.insert(waiting, context)
                context.queued = True
                break
            again = again or self._loop(context) | self._merge(context)
            context.pending -= context.atoms
        if before != (len(context.atoms), context.demands, context.constant):
            for parent in context.parents or ():
                if not parent.queued:
                    parent.queued = True
                    self._agenda.append(parent)

    def _close(self, context: Context) -> None:
        """`A ⊑ B` and `A ⊓ B ⊑ C`, a whole set of atoms at a time."""
        table, new, context.pending = self.table, context.pending - context.atoms, set()
        if not new:
            return
        atoms, added = set(context.atoms), list[int]()
        while new:
            atoms |= new
            added += new
            derived = set().union(*map(table.implies.__getitem__, new))
            for partners in filter(None, map(table.joins.get, new)):
                derived.update(map(partners.__getitem__, partners.atoms & atoms))
            for nominal in table.nominals.among(new):
                derived |= self.known.get(table.nominals[nominal], _NONE)
            new = derived - atoms
        context.atoms = frozenset(atoms)
        context.messages = {label: self._longer(message, added, label) for label, message in context.messages.items()}
        if VALUE in atoms:
            context.pending.update(self._of_value(context))
        elif nominals := table.nominals.among(atoms):
            context.constant = table.nominals[min(nominals)]

    def _of_value(self, context: Context) -> Iterator[int]:
        """An unnamed value passes the tests that all values in its ranges do, and there must be such a value."""
        ranges = self.ranges(context)
        self.table.spend(20 * (1 + len(self.table.range_tests)))
        if datatypes.has_values(ranges) is False:
            yield BOTTOM
        context.constant = datatypes.only_value(ranges) if ranges else None
        yield from (a for a, test in self.table.range_tests.items() if datatypes.has_values(ranges, [test]) is False)

    def _add_children(self, context: Context) -> bool:
        """`A ⊑ ∃r.B` and `A(x)` give x a child that is a B. Each rule says whether it changed anything."""
        new = (self.table.existentials.among(context.atoms)) - context.links.keys()
        for covered in self.table.covers.of(context.atoms):
            new.discard(covered)
            context.links.pop(covered, None)
        for atom in new:
            _, label, filler, sort = self.table.existentials[atom]
            fillers = self._fillers.get(atom) or self._fillers.setdefault(atom, frozenset([filler, sort, ANYTHING]))
            context.links[atom] = Link(label, self._found(fillers, _NONE), fillers)
        return bool(new)

    def _listen(self, context: Context) -> bool:
        """A parent gets what its children tell it."""
        for label, child, _ in context.links.values():
            if child.parents is not None:
                child.parents[context] = None
            context.pending |= self.message(child, label.inverse)
            if BOTTOM in child.atoms or label.clashes:
                context.pending.add(BOTTOM)
        context.pending -= context.atoms
        return bool(context.pending)

    def _tell(self, context: Context) -> bool:
        """A child that is told more is of another kind. This comes last, so that few kinds are made on the way."""
        changed = False
        for witness in self.table.witnesses.of(context.atoms):
            if witness.existential in context.links:
                changed |= self._strengthen(context, witness.existential, witness.label, witness.atoms)
        for atom, (label, child, fillers) in context.links.items():
            if not ((message := self.message(context, label)) <= child.atoms and fillers <= child.atoms):
                plain = self._by_core.get((fillers, _NONE))
                larger = self._found(fillers, message - plain.atoms if plain else message, child)
                if larger is not child and BOTTOM not in child.atoms:
                    context.links[atom], changed = Link(label, larger, fillers), True
        return changed

    def _strengthen(self, context: Context, existential: int, label: EdgeLabel | None, atoms: Atoms) -> bool:
        link = context.links[existential]
        larger = self.table.roles.joined(label, link.label)
        if larger is link.label and atoms <= link.fillers:
            return False
        context.links[existential] = Link(larger, link.child, link.fillers | atoms)
        return True

    def _loop(self, context: Context) -> bool:
        """`A ⊑ ∃r.Self` and `A(x)` give `r(x, x)`, so x tells itself what it tells its neighbours."""
        table, before = self.table, context.loop
        if roles := list(table.loops.of(context.atoms)):
            self._add_loop(context, table.roles.label(frozenset(roles)))
        if context.loop:
            context.pending |= self.message(context, context.loop)
            context.pending.update(map(table.loop_tests.__getitem__, table.loop_tests.keys() & context.loop.roles))
            if context.loop.clashes:
                context.pending.add(BOTTOM)
        return context.loop is not before

    def _add_loop(self, context: Context, label: EdgeLabel) -> None:
        context.loop = self.table.roles.joined(context.loop, self.table.roles.joined(label, label.inverse))

    def _merge(self, context: Context) -> bool:
        """Two neighbours that `≤1 r.B` counts, or that have one nominal, are one: each gets what the other has."""
        changed, loop = False, context.loop
        context.demands = tuple(dict.fromkeys(self._demands(context)))
        for atom, (label, child, _) in list(context.links.items()):
            if context.demands or child.demands:
                changed |= self._merge_link(context, atom, label, child)
            if (count := self.table.existentials[atom].count_) > 1 and self._is_too_many(context, label, child, count):
                context.pending.add(BOTTOM)
        for demand in context.demands:
            if demand.test in context.atoms and (demand.role is None or (loop and demand.role in loop.roles)):
                context.pending |= demand.atoms
                self._add_loop(context, demand.label)
        return changed or context.loop is not loop

    def _merge_link(self, context: Context, atom: int, label: EdgeLabel, child: Context) -> bool:
        changed = False
        for demand in context.demands:
            if demand.applies(label, child):
                changed |= self._strengthen(context, atom, demand.label, demand.atoms)
        for demand in child.demands:
            if demand.applies(label.inverse, context):
                context.pending |= demand.atoms
                changed |= self._strengthen(context, atom, demand.label.inverse, _NONE)
        return changed

    def _demands(self, context: Context) -> Iterator[Demand]:
        table = self.table
        for count, role, test in table.bounds.of(context.atoms):
            if count == 1:
                for label, child, fillers in context.links.values():
                    if role in label.roles and test in child.atoms:
                        yield Demand(role, test, label, fillers)
                if context.loop and role in context.loop.roles and test in context.atoms:
                    yield Demand(role, test, context.loop, context.atoms, is_self=True)
        for label, child, fillers in context.links.values() if table.nominals else ():
            if child.constant:
                yield from (Demand(None, n, label, fillers) for n in sorted(table.nominals.among(child.atoms)))

    def _is_too_many(self, context: Context, label: EdgeLabel, child: Context, count: int) -> bool:
        """`≥n r.B` is a contradiction if there cannot be n such children."""
        bounds = self.table.bounds.of(context.atoms)
        return (
            child.constant is not None
            or any(most < count and role in label.roles and test in child.atoms for most, role, test in bounds)
            or any(demand.is_self and demand.applies(label.inverse, context) for demand in child.demands)
            or (VALUE in child.atoms and datatypes.has_values(self.ranges(child), count=count) is False)
        )
