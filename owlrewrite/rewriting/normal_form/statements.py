"""The normal form that axioms are brought into.

Horn axioms become clauses about one individual, rules about one edge, generators of unnamed individuals, upper
bounds, chains and Datalog rules. What is not Horn becomes a choice, a hypothesis or a negation, so nothing is lost.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, Self, TypeAlias

from owlrewrite.logic.concepts import Filler, Role
from owlrewrite.logic.rules import BOTTOM, SAME, DatalogRule, ExistentialRule, Origin, Predicate
from owlrewrite.logic.terms import Constant

SAME_VALUE = Predicate("same value", 2)
"""Two literals that a functional data property makes one value."""
IN_RANGE = Predicate("in range", 1)
"""Above every data range that a value is said to lie in."""
CONSTRAINED = (BOTTOM, SAME, SAME_VALUE, IN_RANGE)
"""Every contradiction goes through one of these."""


class Described(str):
    """The name of a helper that stands for an expression, on the right of `⊑` (`asserted`) or on its left."""

    expression: Filler
    asserted: bool

    def __new__(cls, expression: Filler, asserted: bool) -> Self:
        name = str.__new__(cls, f"{'+' if asserted else '-'}{expression!r}")
        name.expression, name.asserted = expression, asserted
        return name


class DirectedRole(NamedTuple):
    """A binary predicate, read forward or backward."""

    predicate: Predicate
    inverse: bool = False

    @classmethod
    def of(cls, role: Role) -> DirectedRole:
        return cls(Predicate(role.iri, 2), role.inverse)

    def inverted(self) -> DirectedRole:
        return DirectedRole(self.predicate, not self.inverse)


class SelfLoop(NamedTuple):
    """The individual is linked to itself."""

    predicate: Predicate


class EdgeTo(NamedTuple):
    """The individual is linked to a constant."""

    link: DirectedRole
    constant: Constant

    @property
    def predicate(self) -> Predicate:
        return self.link.predicate


class GroundAtom(NamedTuple):
    """A constant is in a class: true or false of all individuals alike."""

    predicate: Predicate
    constant: Constant


UnaryAtom: TypeAlias = Predicate | SelfLoop | EdgeTo | GroundAtom
"""What a clause can say of one individual."""


class Direction(Enum):
    """The two halves of a class's only definition."""

    NECESSARY = "the class implies its definition"
    SUFFICIENT = "the definition implies the class"


@dataclass(frozen=True, slots=True)
class Clause:
    """`body(x) → head(x)`. One that is `unnamed_only` says nothing new about named individuals."""

    body: frozenset[UnaryAtom]
    head: UnaryAtom
    origins: tuple[Origin, ...] = field(default=(), compare=False)
    direction: Direction | None = None
    unnamed_only: bool = False
    sub: Predicate | None = field(init=False, compare=False, repr=False)
    """The body, if the clause puts one class under another. Most do, so each step has a short way for them."""

    def __post_init__(self) -> None:
        sub = next(iter(self.body)) if len(self.body) == 1 and type(self.head) is Predicate else None
        object.__setattr__(self, "sub", sub if type(sub) is Predicate else None)


@dataclass(frozen=True, slots=True)
class EdgeRule:
    """`near(x) ∧ links(x, y) ∧ far(y) → head`, which is a class of x or a link from x to y."""

    near: frozenset[UnaryAtom]
    links: frozenset[DirectedRole]
    far: frozenset[UnaryAtom]
    head: Predicate | DirectedRole
    origins: tuple[Origin, ...] = field(default=(), compare=False)
    unnamed_only: bool = False


@dataclass(frozen=True, slots=True)
class ExistentialAxiom:
    """`concept ⊑ ≥count link.filler`: where unnamed individuals, or values if `data`, come from."""

    concept: Predicate
    link: DirectedRole
    filler: Predicate
    count: int
    data: bool
    origins: tuple[Origin, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class UpperBound:
    """`concept ⊑ ≤count link.filler`. What it says of named fillers alone is a separate Datalog rule."""

    concept: Predicate
    link: DirectedRole
    filler: Predicate
    count: int
    data: bool
    origins: tuple[Origin, ...]


@dataclass(frozen=True, slots=True)
class RoleChain:
    """`links ⊑ head`, composed. The empty chain links every node to itself."""

    links: tuple[DirectedRole, ...]
    head: DirectedRole
    origins: tuple[Origin, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Disjunction:
    """Wherever all of `trigger` holds, one of the options does, which may add facts about its predicates.

    With `cases`, the options are exactly those classes. With `counted`, the choice is whether fillers of that link
    are distinct. An axiom that we cannot use at all is a choice with one option.
    """

    trigger: frozenset[Predicate]
    options: tuple[frozenset[Predicate], ...]
    reason: str
    origins: tuple[Origin, ...]
    cases: tuple[Predicate, ...] = ()
    counted: DirectedRole | None = None


@dataclass(frozen=True, slots=True)
class LeftUniversal:
    """`∀link.filler ⊑ concept`. We suppose a new filler, and see what it would have to be."""

    concept: Predicate
    link: DirectedRole
    filler: Predicate
    data: bool
    origins: tuple[Origin, ...]

    @property
    def vacuous(self) -> Predicate:
        """The class of whatever can have no filler at all."""
        return Predicate(f"never {self.link}", 1)


@dataclass(frozen=True, slots=True)
class LeftNegation:
    """The usable part of `¬operand ⊑ concept`: whatever clashes with the operand is in the concept."""

    concept: Predicate
    operand: Predicate


Statement: TypeAlias = (
    Clause
    | EdgeRule
    | ExistentialAxiom
    | UpperBound
    | RoleChain
    | Disjunction
    | LeftUniversal
    | LeftNegation
    | DatalogRule
    | ExistentialRule
)

NONE: frozenset[UnaryAtom] = frozenset()
_MANY = "at least "


def many(count: int) -> DirectedRole:
    """A link to an unnamed filler that stands for `count` distinct ones, all alike."""
    return DirectedRole(Predicate(f"{_MANY}{count}", 2))


def count_of(predicate: Predicate) -> int:
    """The count of `many(count)`, and 0 for any other predicate."""
    return int(predicate.name[len(_MANY) :]) if predicate.name.startswith(_MANY) else 0


def predicate_of(item: UnaryAtom | DirectedRole) -> Predicate:
    return item if isinstance(item, Predicate) else item.predicate


def reads(statement: Statement) -> Iterable[Predicate]:
    """The predicates that all need facts before the statement can apply."""
    if type(statement) is Clause and statement.sub:
        return (statement.sub,)
    match statement:
        case Clause(body):
            return map(predicate_of, body)
        case EdgeRule(near, links, far):
            return map(predicate_of, (*near, *links, *far))
        case ExistentialAxiom(concept):
            return (concept,)
        case UpperBound(concept, link, filler):
            return (concept, link.predicate, filler)
        case RoleChain(links):
            return map(predicate_of, links)
        case Disjunction(trigger):
            return trigger
        case DatalogRule() | ExistentialRule():
            return (atom.predicate for atom in statement.body)
    return ()


def writes(statement: Statement) -> Iterable[Predicate]:
    """The predicates that the statement can add facts about."""
    match statement:
        case Clause() | EdgeRule() | RoleChain():
            return (predicate_of(statement.head),)
        case ExistentialAxiom(_, link, filler, _, data):  # the ranges of a value may leave it no room
            return (link.predicate, filler, BOTTOM) if data else (link.predicate, filler)
        case UpperBound():
            return (SAME_VALUE if statement.data else SAME,)
        case Disjunction(_, options):
            return frozenset().union(*options)
        case LeftUniversal(concept, link):
            return (concept, link.predicate)
        case LeftNegation(concept):
            return (concept,)
        case DatalogRule(head):
            return (head.predicate,)
        case ExistentialRule():
            return (atom.predicate for atom in statement.head)
