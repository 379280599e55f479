"""The inference rules of saturation. In each, x is any individual and y the child that a context gives it."""

from collections.abc import Iterable, Iterator

from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Predicate
from owlrewrite.logic.terms import Constant
from owlrewrite.rewriting.normal_form.statements import (
    NONE,
    Clause,
    DirectedRole,
    EdgeRule,
    EdgeTo,
    ExistentialAxiom,
    GroundAtom,
    LeftUniversal,
    SelfLoop,
    UnaryAtom,
    UpperBound,
    conjunction,
    many,
)
from owlrewrite.rewriting.saturation.assumptions import Why
from owlrewrite.rewriting.saturation.contexts import Fact, Inference, OnlyFiller, Parent, Source

Assumed = frozenset[UnaryAtom]
IS_PARENT = DirectedRole(SAME)
"""The fact `x = y`."""


def initialisation(source: Source, counts: Iterable[int]) -> Iterator[Fact]:
    """`A ⊑ ≥n r.B` gives `r(x, y)` and `B(y)`, and y stands for each count of fillers up to n."""
    yield source.role
    if not source.data:
        yield TOP
    if isinstance(source, ExistentialAxiom):
        yield from conjunction(source.filler)
        yield from (many(count) for count in counts if count <= source.count)


def clause_on_child(clause: Clause, why: Why) -> Inference:
    """`K ⊑ A` and `K(y)` give `A(y)`."""
    return Inference(NONE, clause.body, clause.head, why)


def edge_down(rule: EdgeRule, why: Why) -> Inference:
    """`K ⊓ ∃r.L ⊑ A`, `r(x, y)` and `L(y)` give `A(x)` if `K(x)`; and `r ⊑ s` gives `s(x, y)`."""
    head = rule.head if isinstance(rule.head, DirectedRole) else Parent(rule.head)
    return Inference(rule.near, rule.roles | rule.far, head, why)


def edge_up(rule: EdgeRule, why: Why) -> Inference:
    """`K ⊓ ∃r.L ⊑ A`, `r(y, x)` and `K(y)` give `A(y)` if `L(x)`; and `r ⊑ s` gives `s(y, x)`."""
    head = rule.head.inverted() if isinstance(rule.head, DirectedRole) else rule.head
    return Inference(rule.far, rule.near | {role.inverted() for role in rule.roles}, head, why)


def edge_to_self(rule: EdgeRule, why: Why) -> Inference:
    """`K ⊓ ∃r.L ⊑ A`, `r(y, y)`, `K(y)` and `L(y)` give `A(y)`."""
    head = SelfLoop(rule.head.predicate) if isinstance(rule.head, DirectedRole) else rule.head
    return Inference(NONE, rule.near | rule.far | {SelfLoop(role.predicate) for role in rule.roles}, head, why)


def edge_to_constant(rule: EdgeRule, constant: Constant, why: Why) -> Inference:
    """`K ⊓ ∃r.L ⊑ A`, `r(y, c)`, `K(y)` and `L(c)` give `A(y)`."""
    head = EdgeTo(rule.head, constant) if isinstance(rule.head, DirectedRole) else rule.head
    edges = {EdgeTo(role, constant) for role in rule.roles}
    return Inference(NONE, rule.near | _at(rule.far, constant) | edges, head, why)


def edge_from_constant(rule: EdgeRule, constant: Constant, why: Why) -> Inference:
    """`K ⊓ ∃r.L ⊑ A`, `r(c, y)`, `K(c)` and `L(y)` give `A(c)`."""
    sup = rule.head
    head = EdgeTo(sup.inverted(), constant) if isinstance(sup, DirectedRole) else GroundAtom(sup, constant)
    edges = {EdgeTo(role.inverted(), constant) for role in rule.roles}
    return Inference(NONE, rule.far | _at(rule.near, constant) | edges, head, why)


def at_most_one(bound: UpperBound) -> Inference:
    """`K ⊑ ≤1 r.B`, `r(x, y)` and `B(y)` make y the only such filler if `K(x)`."""
    body = conjunction(bound.filler) | {bound.role}
    return Inference(conjunction(bound.concept), body, OnlyFiller(bound), bound.origins)


def loop_and_parent(bound: UpperBound) -> Inference:
    """`K ⊑ ≤1 r.B`, `K(y)`, `r(y, y)`, `B(y)` and `r(y, x)` give `x = y` if `B(x)`."""
    body = conjunction(bound.concept, bound.filler, SelfLoop(bound.role.predicate)) | {bound.role.inverted()}
    return Inference(conjunction(bound.filler), body, IS_PARENT, bound.origins)


def merge_with_parent(axiom: ExistentialAxiom) -> Iterator[Parent]:
    """`A ⊑ ≥n r.B` and `x = y` give `r(x, x)` and `B(x)`, and a contradiction unless n is 1."""
    yield Parent(SelfLoop(axiom.role.predicate))
    if axiom.filler != TOP:
        yield Parent(axiom.filler)
    if axiom.count > 1:
        yield Parent(BOTTOM)


def nominal(source: Source, constant: Constant) -> Iterator[Parent]:
    """`A ⊑ ∃r.B` and `y = c` give `r(x, c)` and `B(c)`."""
    yield Parent(EdgeTo(source.role, constant))
    if source.filler != TOP:
        yield Parent(GroundAtom(source.filler, constant))


def conclusion_on_parent(axiom: ExistentialAxiom, fact: Fact, assumed: Assumed) -> Iterator[Clause]:
    """`A ⊑ ∃r.B`, and `C(x)` if `K(x)`, give `A ⊓ K ⊑ C`."""
    if isinstance(fact, Parent) and fact.atom not in (body := assumed | {axiom.concept}):
        yield Clause(body, fact.atom)


def merge_with_filler(axiom: ExistentialAxiom, fact: Fact, assumed: Assumed) -> Iterator[EdgeRule]:
    """`A ⊑ ∃r.B`, and y the only `s.C`-filler if `K(x)`: any `s.C`-filler of an `A ⊓ K` is an `r.B`-filler."""
    if isinstance(fact, OnlyFiller):
        body, role, filler = assumed | {axiom.concept}, fact.bound.role, conjunction(fact.bound.filler)
        if axiom.role != role:
            yield EdgeRule(body, frozenset([role]), filler, axiom.role)
        if axiom.filler not in (TOP, fact.bound.filler):
            yield EdgeRule(filler, frozenset([role.inverted()]), body, axiom.filler)


def universal_introduction(universal: LeftUniversal, fact: Fact, assumed: Assumed) -> Iterator[Clause]:
    """For a supposed filler y: `C(y)` if `K(x)` gives `K ⊑ ∀r.C`, and a contradiction `K ⊑ ∀r.⊥`."""
    if fact == universal.filler and universal.concept not in assumed:
        yield Clause(assumed, universal.concept)
    elif fact == Parent(BOTTOM):
        yield Clause(assumed, universal.vacuous)


def _at(atoms: Assumed, constant: Constant) -> Assumed:
    return frozenset(GroundAtom(atom, constant) if isinstance(atom, Predicate) else atom for atom in atoms)
