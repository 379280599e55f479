"""Cyclic-query rewriting: a walk over a composite property is cut where it crosses from a parent to its child.

Glimm and Horrocks, "Handling Cyclic Conjunctive Queries" (section 4), drop the shortcuts of a transitive role from a
cycle. We reach that result another way: a shortcut, and also one path that lies along another, are both ways to cut.
"""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.rules import Predicate
from owlrewrite.rewriting.normal_form.statements import DirectedRole
from owlrewrite.rewriting.saturation.contexts import Fact
from owlrewrite.rewriting.saturation.role_automata import Automaton

Passage: TypeAlias = frozenset[tuple[DirectedRole | None, Predicate | None]]
"""The ways for a walk to meet the child: through a role and with a detour, either of which may be `None`."""


class Run(NamedTuple):
    """A walk that takes an automaton from one of the `starts` to one of the `ends`."""

    machine: Automaton
    starts: frozenset[int]
    ends: frozenset[int]


def crossings(
    run: Run, known: Container[Fact], *, leaves: bool, enters: bool
) -> Iterator[tuple[list[Passage], Run | None]]:
    """The ways to cut a walk that `leaves` or `enters` the child: what the child needs, and the walk that is left.

    `known` has the facts that some child can have.
    """
    leaving = _halves(run, known, leaving=True) if leaves else {None: run.starts}
    entering = _halves(run, known, leaving=False) if enters else {None: run.ends}
    for (out, starts), (into, ends) in product(leaving.items(), entering.items()):
        yield [passage for passage in (out, into) if passage], Run(run.machine, starts, ends)
    if leaves and enters:
        yield [frozenset((None, stay) for stay in _stays(run, known))], None


def _halves(run: Run, known: Container[Fact], *, leaving: bool) -> dict[Passage | None, frozenset[int]]:
    """The states that a walk may be in at the parent, grouped by what the step to or from the child needs."""
    ways: dict[int, set[tuple[DirectedRole | None, Predicate | None]]] = defaultdict(set)
    for source, role, target in run.machine.moves:
        down = role.inverted() if leaving else role
        if down in known:
            inside = run._replace(ends=frozenset([source])) if leaving else run._replace(starts=frozenset([target]))
            ways[target if leaving else source].update((down, stay) for stay in _stays(inside, known))
    grouped: dict[Passage | None, frozenset[int]] = defaultdict(frozenset)
    for state, needs in ways.items():
        if needs:
            grouped[frozenset(needs)] |= {state}
    return grouped


def _stays(run: Run, known: Container[Fact]) -> list[Predicate | None]:
    """What lets a walk begin and end on one individual without going up: nothing at all, or a detour."""
    if run.starts & run.ends:
        return [None]
    return [detour for pair in product(run.starts, run.ends) if (detour := run.machine.detour(*pair)) in known]
