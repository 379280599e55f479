"""Saturation: everything that unnamed individuals imply for named ones becomes a clause or an edge rule.

Each generator has one *context*, which describes the child that it gives to any parent. A fact in the context holds
under a label: sets of assumptions about that parent. A conclusion about the parent is a new clause, valid of every
individual, so it applies in all contexts in turn. docs/completeness.md has the argument.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.concepts import OneOf
from owlrewrite.logic.datatypes import contains
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Predicate
from owlrewrite.logic.terms import Constant, Literal
from owlrewrite.rewriting.normal_form.statements import (
    NONE,
    Clause,
    Described,
    DirectedRole,
    EdgeRule,
    EdgeTo,
    ExistentialAxiom,
    GroundAtom,
    LeftUniversal,
    SelfLoop,
    Statement,
    UnaryAtom,
    UpperBound,
    count_of,
    many,
)
from owlrewrite.rewriting.normal_form.structural_transformation import data_range_of, features
from owlrewrite.rewriting.saturation import assumptions as labels
from owlrewrite.rewriting.saturation.assumptions import Label, Why


@dataclass(frozen=True, slots=True)
class Parent:
    """A fact about the child's parent."""

    feature: UnaryAtom


@dataclass(frozen=True, slots=True, eq=False)
class Merged:
    """The child is the only filler that this bound allows its parent."""

    bound: UpperBound


Fact: TypeAlias = UnaryAtom | DirectedRole | Parent | Merged
"""A `DirectedRole` goes from the parent to the child."""


class Inference(NamedTuple):
    assumed: frozenset[UnaryAtom]
    body: tuple[Fact, ...]
    head: Fact
    why: Why


@dataclass(eq=False)
class Context:
    source: ExistentialAxiom | LeftUniversal
    facts: dict[Fact, Label] = field(default_factory=dict)

    def label(self, feature: UnaryAtom | DirectedRole) -> Label:
        return {frozenset([feature]): ()} if isinstance(feature, GroundAtom) else self.facts.get(feature, {})


class Saturation:
    """Call `run`. If that runs out of budget, what was derived so far is still sound."""

    def __init__(self, statements: Iterable[Statement], budget: Budget, equal: Mapping[str, str]) -> None:
        self.budget, self._equal = budget, equal
        self.contexts: list[Context] = []
        self.holders: dict[Fact, list[Context]] = defaultdict(list)
        self._inferences: dict[Fact, list[Inference]] = defaultdict(list)
        self._known: set[tuple[frozenset[UnaryAtom], frozenset[Fact], Fact]] = set()
        self._edge_rules: dict[Predicate, list[tuple[EdgeRule, Why]]] = defaultdict(list)
        self._shortcuts: dict[Predicate, dict[Constant | None, None]] = defaultdict(dict)
        self._agenda: deque[tuple[Context, Fact, frozenset[UnaryAtom], Why]] = deque()
        self._statements = list(statements)

    def run(self) -> None:
        sources = [s for s in self._statements if isinstance(s, ExistentialAxiom | LeftUniversal)]
        for statement in self._statements if sources else ():
            self._load(statement)
        counts = {count for predicate in self._edge_rules if (count := count_of(predicate))}
        distinct: dict[object, ExistentialAxiom | LeftUniversal] = {}
        for source in sources:
            distinct.setdefault((source.concept, source.link), source)
        for source in distinct.values():
            self._open(source, counts)
        self.resume()

    def resume(self) -> None:
        while self._agenda:
            context, fact, assumed, why = self._agenda.popleft()
            if assumed in context.facts[fact]:
                inferences = self._inferences.get(fact, ())
                self.budget.spend(1 + (len(inferences) >> 2))
                for inference in inferences:
                    self._apply(inference, context, fact, assumed, why)
                self._notice(context, fact, assumed, why)

    def consequences(self) -> list[Clause | EdgeRule]:
        """What the contexts imply for their parents, named or not."""
        found = {
            conclusion: why
            for context in self.contexts
            for fact, label in context.facts.items()
            if _concerns_parent(context.source, fact)
            for assumed, why in label.items()
            for conclusion in _conclusions(context.source, fact, assumed)
        }
        return [replace(conclusion, origins=labels.origins_in(why)) for conclusion, why in found.items()]

    def _load(self, statement: Statement) -> None:
        match statement:
            case Clause() if statement.sub and statement.head != BOTTOM:
                self._inferences[statement.sub].append(
                    Inference(NONE, (statement.sub,), statement.head, statement.origins)
                )
            case Clause(body, head, origins):
                self.infer(NONE, body, head, origins)
            case EdgeRule():
                self._add_edge_rule(statement, statement.origins)
            case UpperBound(concept, link, filler, 1, _, origins):
                self.infer(features(concept), {link, *features(filler)}, Merged(statement), origins)

    def _open(self, source: ExistentialAxiom | LeftUniversal, counts: set[int]) -> None:
        self.contexts.append(context := Context(source))
        seeds: list[Fact] = [source.link] if source.data else [source.link, TOP]
        if isinstance(source, ExistentialAxiom):
            seeds += features(source.filler)
            seeds += [many(count) for count in sorted(counts) if count <= source.count]
        for seed in seeds:
            self.derive(context, seed, NONE, source.origins if isinstance(source, ExistentialAxiom) else ())

    def infer(self, assumed: frozenset[UnaryAtom], body: Iterable[Fact], head: Fact, why: Why) -> None:
        """Adds a rule about a child, and applies it in the contexts that are open."""
        facts = frozenset(body)
        if constants := [fact for fact in facts if isinstance(fact, GroundAtom)]:
            verdicts = list(map(self._decide, constants))
            if False in verdicts:
                return
            assumed = assumed.union(fact for fact, verdict in zip(constants, verdicts, strict=True) if not verdict)
            facts = facts.difference(constants)
        assumed, facts = assumed - {TOP} if TOP in assumed else assumed, facts or frozenset([TOP])
        if isinstance(head, GroundAtom) or head == BOTTOM:
            head = Parent(head)
        if head in facts or (assumed, facts, head) in self._known:
            return
        self._known.add((assumed, facts, head))
        inference = Inference(assumed, tuple(facts), head, why)
        for fact in facts:
            self._inferences[fact].append(inference)
        contexts = min((self.holders.get(fact, ()) for fact in facts), key=len) if self.contexts else ()
        self.budget.spend(1 + (len(contexts) >> 2))
        for context in list(contexts):
            self._apply(inference, context, None, NONE, ())

    def _decide(self, fact: GroundAtom) -> bool | None:
        """Whether a constant is in an enumeration or a data range does not depend on the data."""
        name, constant, equal = fact.predicate.name, fact.constant, self._equal
        if isinstance(name, Described) and not name.asserted and isinstance(name.expression, OneOf):
            return equal.get(constant, constant) in (equal.get(member, member) for member in name.expression.operands)
        data_range = data_range_of(fact.predicate, asserted=False)
        return None if data_range is None else isinstance(constant, Literal) and contains(data_range, constant)

    def derive(self, context: Context, fact: Fact, assumed: frozenset[UnaryAtom], why: Why) -> None:
        if fact == BOTTOM:
            fact = Parent(BOTTOM)
        label = context.facts.get(fact)
        if label is None:
            if isinstance(fact, Parent) and fact.feature in assumed:
                return
            label = context.facts[fact] = {}
            self.holders[fact].append(context)
        elif len(label) > 16:
            self.budget.spend(len(label) >> 4)
        if labels.add(label, assumed, why):
            self._agenda.append((context, fact, assumed, why))

    def _apply(
        self, rule: Inference, context: Context, new: Fact | None, assumed: frozenset[UnaryAtom], why: Why
    ) -> None:
        facts = context.facts
        for fact in rule.body:
            if fact not in facts:
                return
        ways: list[tuple[frozenset[UnaryAtom], Why]] = [(assumed | rule.assumed, (rule.why, why))]
        for fact in rule.body:
            if fact != new:
                self.budget.spend(len(ways) * len(facts[fact]))
                ways = [(a | b, (one, other)) for a, one in ways for b, other in facts[fact].items()]
        for way in ways:
            self.derive(context, rule.head, *way)

    def _notice(self, context: Context, fact: Fact, assumed: frozenset[UnaryAtom], why: Why) -> None:
        source = context.source
        if _concerns_parent(source, fact):
            for conclusion in _conclusions(source, fact, assumed):
                if isinstance(conclusion, Clause):
                    self.infer(NONE, conclusion.body, conclusion.head, why)
                else:
                    self._add_edge_rule(conclusion, why)
        if isinstance(fact, EdgeTo) and fact.predicate == SAME and isinstance(source, ExistentialAxiom):
            self.identify(context, fact.constant, assumed, why)
        elif isinstance(fact, SelfLoop | EdgeTo):
            self._add_shortcut(fact.predicate, fact.constant if isinstance(fact, EdgeTo) else None)

    def identify(self, context: Context, constant: Constant, assumed: frozenset[UnaryAtom], why: Why) -> None:
        """The child is this constant, so the parent is linked to it."""
        source = context.source
        self.derive(context, Parent(EdgeTo(source.link, constant)), assumed, why)
        if source.filler != TOP:
            self.derive(context, Parent(GroundAtom(source.filler, constant)), assumed, why)

    def _add_edge_rule(self, rule: EdgeRule, why: Why) -> None:
        """An edge rule applies with x as the parent, and with x as the child."""
        head, back = rule.head, {link.inverted() for link in rule.links}
        self.infer(rule.near, rule.links | rule.far, head if isinstance(head, DirectedRole) else Parent(head), why)
        self.infer(rule.far, back | rule.near, head.inverted() if isinstance(head, DirectedRole) else head, why)
        for predicate in {link.predicate for link in rule.links}:
            self._edge_rules[predicate].append((rule, why))
            for constant in self._shortcuts.get(predicate, ()):
                self._instantiate(rule, why, constant)

    def _add_shortcut(self, predicate: Predicate, constant: Constant | None) -> None:
        """An unnamed individual has an edge that is not in the tree: to a constant, or (`None`) to itself."""
        if constant not in self._shortcuts[predicate]:
            self._shortcuts[predicate][constant] = None
            for rule, why in list(self._edge_rules.get(predicate, ())):
                self._instantiate(rule, why, constant)

    def _instantiate(self, rule: EdgeRule, why: Why, constant: Constant | None) -> None:
        head = rule.head
        if constant is None:
            loops = {SelfLoop(link.predicate) for link in rule.links}
            self.infer(
                NONE,
                rule.near | rule.far | loops,
                SelfLoop(head.predicate) if isinstance(head, DirectedRole) else head,
                why,
            )
            return
        out = rule.near | _at(rule.far, constant) | {EdgeTo(link, constant) for link in rule.links}
        self.infer(NONE, out, EdgeTo(head, constant) if isinstance(head, DirectedRole) else head, why)
        back = rule.far | _at(rule.near, constant) | {EdgeTo(link.inverted(), constant) for link in rule.links}
        self.infer(
            NONE,
            back,
            EdgeTo(head.inverted(), constant) if isinstance(head, DirectedRole) else GroundAtom(head, constant),
            why,
        )


def _at(conditions: frozenset[UnaryAtom], constant: Constant) -> frozenset[UnaryAtom]:
    return frozenset(GroundAtom(c, constant) if isinstance(c, Predicate) else c for c in conditions)


def _concerns_parent(source: ExistentialAxiom | LeftUniversal, fact: Fact) -> bool:
    return isinstance(fact, Parent | Merged) or (isinstance(source, LeftUniversal) and fact == source.filler)


def _conclusions(
    source: ExistentialAxiom | LeftUniversal, fact: Fact, assumed: frozenset[UnaryAtom]
) -> Iterator[Clause | EdgeRule]:
    if isinstance(source, LeftUniversal):
        # Any filler would be in the class, or would be a contradiction.
        if fact == source.filler and source.concept not in assumed:
            yield Clause(assumed, source.concept)
        elif fact == Parent(BOTTOM):
            yield Clause(assumed, source.vacuous)
        return
    body = assumed | {source.concept}
    if isinstance(fact, Parent) and fact.feature not in body:
        yield Clause(body, fact.feature)
    elif isinstance(fact, Merged):
        # Every filler that the bound counts is this child, so it has the child's link and class.
        link, filler = fact.bound.link, features(fact.bound.filler)
        if source.link != link:
            yield EdgeRule(body, frozenset([link]), filler, source.link)
        if source.filler not in (TOP, fact.bound.filler):
            yield EdgeRule(filler, frozenset([link.inverted()]), body, source.filler)
