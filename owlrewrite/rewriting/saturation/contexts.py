"""Contexts: what holds of the unnamed child that an existential axiom gives to any parent."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.rules import TOP
from owlrewrite.rewriting.normal_form.statements import (
    DirectedRole,
    ExistentialAxiom,
    GroundAtom,
    LeftUniversal,
    UnaryAtom,
    UpperBound,
)
from owlrewrite.rewriting.saturation.assumptions import Label, Why


class Parent(NamedTuple):
    """A fact about the child's parent."""

    atom: UnaryAtom
    mark: None = None
    """Keeps it from being equal to another kind of fact, all of which are tuples for the sake of speed."""


@dataclass(frozen=True, slots=True, eq=False)
class OnlyFiller:
    """The child is the only filler that this bound allows its parent."""

    bound: UpperBound


Fact: TypeAlias = UnaryAtom | DirectedRole | Parent | OnlyFiller
"""A role goes from the parent to the child."""
Source: TypeAlias = ExistentialAxiom | LeftUniversal


class Inference(NamedTuple):
    """If the parent has all that is `assumed`, and the child all of `body`, then `head` holds."""

    assumed: frozenset[UnaryAtom]
    body: frozenset[Fact]
    head: Fact
    why: Why


@dataclass(eq=False)
class Context:
    """The facts about one child, each labelled with the least assumptions about the parent that give it."""

    source: Source
    facts: dict[Fact, Label] = field(default_factory=dict)

    def label(self, fact: UnaryAtom | DirectedRole) -> Label:
        return {frozenset([fact]): ()} if isinstance(fact, GroundAtom) else self.facts.get(fact, {})


def are_generic(contexts: Iterable[Context], role: DirectedRole) -> bool:
    """Are the children fillers of just this role, with no class of their own? Any other filler can then replace one."""
    sources = (context.source for context in contexts)
    return all(s.role == role and (isinstance(s, LeftUniversal) or s.filler == TOP) for s in sources)
