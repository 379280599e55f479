"""Roles, class expressions and data ranges, as in OWL 2's structural specification.

A named class is its `Iri`. Object and data restrictions share a class here, and `Role.data` tells them apart.
Operands that OWL treats as a set are kept sorted, so equal expressions compare equal and print alike.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from owlrewrite.logic.terms import Constant, Individual, Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDFS

T = TypeVar("T")


def ordered(items: Iterable[T]) -> tuple[T, ...]:
    """A set, in an order that is the same in every run."""
    return tuple(sorted(set(items), key=repr))


@dataclass(frozen=True, slots=True)
class Operands(Generic[T]):
    """An expression or axiom over a set of operands."""

    operands: tuple[T, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "operands", ordered(self.operands))


class Role(NamedTuple):
    """An object property, its inverse, or a data property."""

    iri: Iri
    inverse: bool = False
    data: bool = False

    def inverted(self) -> Role:
        return Role(self.iri, not self.inverse, self.data)


@dataclass(frozen=True, slots=True)
class Datatype:
    """A datatype, restricted by pairs of facet and value."""

    iri: Iri
    facets: tuple[tuple[Iri, Literal], ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "facets", ordered(self.facets))


class DataAnd(Operands["DataRange"]):
    __slots__ = ()


class DataOr(Operands["DataRange"]):
    __slots__ = ()


class DataOneOf(Operands[Literal]):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class DataNot:
    operand: DataRange


class And(Operands["Concept"]):
    __slots__ = ()


class Or(Operands["Concept"]):
    __slots__ = ()


class OneOf(Operands[Individual]):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Not:
    operand: Concept


@dataclass(frozen=True, slots=True)
class Some:
    role: Role
    filler: Filler


@dataclass(frozen=True, slots=True)
class Only:
    role: Role
    filler: Filler


@dataclass(frozen=True, slots=True)
class HasValue:
    role: Role
    value: Constant


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class Cardinality:
    """An unqualified restriction has the filler `THING`, or `ANY_LITERAL` on a data property."""

    count: int
    role: Role
    filler: Filler


class AtLeast(Cardinality):
    __slots__ = ()


class AtMost(Cardinality):
    __slots__ = ()


class Exactly(Cardinality):
    __slots__ = ()


DataRange: TypeAlias = Datatype | DataAnd | DataOr | DataOneOf | DataNot
Concept: TypeAlias = Iri | And | Or | OneOf | Not | Some | Only | HasValue | HasSelf | AtLeast | AtMost | Exactly
Filler: TypeAlias = Concept | DataRange

THING = OWL.Thing
NOTHING = OWL.Nothing
ANY_LITERAL = Datatype(RDFS.Literal)


def top(role: Role) -> Filler:
    """The filler that every value of a role is in."""
    return ANY_LITERAL if role.data else THING
