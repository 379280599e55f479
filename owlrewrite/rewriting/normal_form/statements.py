"""The normal form that axioms are brought into.

Horn axioms become clauses about one individual, rules about one edge, existential axioms, upper bounds, role chains
and Datalog rules. What is not Horn becomes a disjunction, or a universal or negation on the left, so nothing is lost.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, TypeAlias, assert_never

from owlrewrite.logic.concepts import Role
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Atom, DatalogRule, ExistentialRule, Origin, Predicate
from owlrewrite.logic.terms import Constant, Term
from owlrewrite.rewriting.normal_form.helpers import Many

SAME_VALUE = Predicate("same value", 2)
"""Two literals that a functional data property makes one value."""
IN_RANGE = Predicate("in range", 1)
"""Above every data range that a value is said to lie in."""
CONSTRAINED = (BOTTOM, SAME, SAME_VALUE, IN_RANGE)
"""Every contradiction goes through one of these."""


class DirectedRole(NamedTuple):
    """A binary predicate, read forward or backward."""

    predicate: Predicate
    inverse: bool = False

    @classmethod
    def of(cls, role: Role) -> DirectedRole:
        return cls(Predicate(role.iri, 2), role.inverse)

    def inverted(self) -> DirectedRole:
        return DirectedRole(self.predicate, not self.inverse)

    def __repr__(self) -> str:
        return f"^{self.predicate.name}" if self.inverse else self.predicate.name


class SelfLoop(NamedTuple):
    """The individual is linked to itself."""

    predicate: Predicate


class EdgeTo(NamedTuple):
    """The individual is linked to a constant."""

    role: DirectedRole
    constant: Constant

    @property
    def predicate(self) -> Predicate:
        return self.role.predicate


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
    origins: Sequence[Origin] = field(default=(), compare=False)
    direction: Direction | None = None
    unnamed_only: bool = False
    sub: Predicate | None = field(init=False, compare=False, repr=False)
    """The body, if the clause puts one class under another. Most do, so each step has a short way for them."""

    def __post_init__(self) -> None:
        sub = next(iter(self.body)) if len(self.body) == 1 and isinstance(self.head, Predicate) else None
        object.__setattr__(self, "sub", sub if isinstance(sub, Predicate) else None)


@dataclass(frozen=True, slots=True)
class EdgeRule:
    """`near(x) ∧ roles(x, y) ∧ far(y) → head`, which is a class of x or an edge from x to y."""

    near: frozenset[UnaryAtom]
    roles: frozenset[DirectedRole]
    far: frozenset[UnaryAtom]
    head: Predicate | DirectedRole
    origins: Sequence[Origin] = field(default=(), compare=False)
    unnamed_only: bool = False


@dataclass(frozen=True, slots=True)
class ExistentialAxiom:
    """`concept ⊑ ≥count role.filler`: where unnamed individuals, or values if `data`, come from."""

    concept: Predicate
    role: DirectedRole
    filler: Predicate
    count: int
    data: bool
    origins: tuple[Origin, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class UpperBound:
    """`concept ⊑ ≤count role.filler`. What it says of named fillers alone is a separate Datalog rule."""

    concept: Predicate
    role: DirectedRole
    filler: Predicate
    count: int
    data: bool
    origins: tuple[Origin, ...]


@dataclass(frozen=True, slots=True)
class RoleChain:
    """`roles ⊑ head`, composed. The empty chain links every node to itself."""

    roles: tuple[DirectedRole, ...]
    head: DirectedRole
    origins: tuple[Origin, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Disjunction:
    """Wherever all of `trigger` holds, one of the options does, which may add facts about its predicates.

    With `cases`, the options are exactly those classes. With `left`, they are that restriction and its complement.
    An axiom that we cannot use at all is a disjunction with one option.
    """

    trigger: frozenset[Predicate]
    options: tuple[frozenset[Predicate], ...]
    reason: str
    origins: tuple[Origin, ...]
    cases: tuple[Predicate, ...] = ()
    left: LeftNegation | LeftCount | None = None
    only_checks: bool = False
    """It is the check that the data keeps to an upper bound, which is a statement of its own."""


@dataclass(frozen=True, slots=True)
class LeftUniversal:
    """`∀role.filler ⊑ concept`. We suppose a new filler, and see what it would have to be."""

    concept: Predicate
    role: DirectedRole
    filler: Predicate
    data: bool
    origins: tuple[Origin, ...]

    @property
    def vacuous(self) -> Predicate:
        """The class of whatever can have no filler at all."""
        return Predicate(f"never {self.role}", 1)


@dataclass(frozen=True, slots=True)
class LeftNegation:
    """The usable part of `¬operand ⊑ concept`: whatever clashes with the operand is in the concept."""

    concept: Predicate
    operand: Predicate


@dataclass(frozen=True, slots=True)
class LeftCount:
    """`≥count role.filler ⊑ concept`, or `≤count role.filler ⊑ concept` if `at_most`. It is part of a disjunction."""

    concept: Predicate
    role: DirectedRole
    filler: Predicate
    count: int
    data: bool
    at_most: bool


LeftRestriction: TypeAlias = LeftUniversal | LeftNegation | LeftCount
HornStatement: TypeAlias = Clause | EdgeRule | ExistentialAxiom | UpperBound | RoleChain | DatalogRule | ExistentialRule
Statement: TypeAlias = HornStatement | Disjunction | LeftUniversal | LeftNegation

NONE: frozenset[UnaryAtom] = frozenset()


def many(count: int) -> DirectedRole:
    """The role to an unnamed filler that stands for `count` distinct ones, all alike."""
    return DirectedRole(Many(count))


def conjunction(*atoms: UnaryAtom) -> frozenset[UnaryAtom]:
    """The atoms as the body of a clause."""
    return frozenset(atoms) - {TOP}


def edge(role: DirectedRole, source: Term, target: Term) -> Atom:
    """The atom that says that the role leads from the source to the target."""
    return role.predicate(target, source) if role.inverse else role.predicate(source, target)


def predicate_of(item: UnaryAtom | DirectedRole) -> Predicate:
    """The class or property that an atom or role speaks of."""
    return item if isinstance(item, Predicate) else item.predicate


def reads(statement: Statement) -> Iterable[Predicate]:
    """The predicates that all need facts before the statement can apply."""
    if type(statement) is Clause and statement.sub:
        return (statement.sub,)
    match statement:
        case Clause(body):
            return map(predicate_of, body)
        case EdgeRule(near, roles, far):
            return map(predicate_of, (*near, *roles, *far))
        case ExistentialAxiom(concept):
            return (concept,)
        case UpperBound(concept, role, filler):
            return (concept, role.predicate, filler)
        case RoleChain(roles):
            return map(predicate_of, roles)
        case Disjunction(trigger):
            return trigger
        case DatalogRule() | ExistentialRule():
            return (atom.predicate for atom in statement.body)
        case LeftUniversal() | LeftNegation():
            return ()
    assert_never(statement)


def writes(statement: Statement) -> Iterable[Predicate]:
    """The predicates that the statement can add facts about."""
    match statement:
        case Clause() | EdgeRule() | RoleChain():
            return (predicate_of(statement.head),)
        case ExistentialAxiom(_, role, filler, _, data):  # the ranges of a value may leave it no room
            return (role.predicate, filler, BOTTOM) if data else (role.predicate, filler)
        case UpperBound():
            return (SAME_VALUE if statement.data else SAME,)
        case Disjunction(_, options):
            return frozenset().union(*options)
        case LeftUniversal(concept, role):
            return (concept, role.predicate)
        case LeftNegation(concept):
            return (concept,)
        case DatalogRule(head):
            return (head.predicate,)
        case ExistentialRule():
            return (atom.predicate for atom in statement.head)
    assert_never(statement)
