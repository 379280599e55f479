"""The gaps that remain after saturation. docs/completeness.md argues that where none is found, none exists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Origin, Predicate
from owlrewrite.rewriting.extract_module import Theory
from owlrewrite.rewriting.normal_form.statements import (
    SAME_VALUE,
    Described,
    DirectedRole,
    Disjunction,
    EdgeTo,
    ExistentialAxiom,
    LeftUniversal,
    Statement,
    UpperBound,
    reads,
    writes,
)
from owlrewrite.rewriting.saturation.aln_fle_rules import closes
from owlrewrite.rewriting.saturation.assumptions import origins_in
from owlrewrite.rewriting.saturation.composite_roles import Composites
from owlrewrite.rewriting.saturation.saturate import Context, Parent, Saturation


class Verdict:
    def __init__(
        self,
        theory: Theory,
        statements: Sequence[Statement],
        relevant: frozenset[Predicate],
        saturation: Saturation,
        *,
        unique_names: bool,
    ) -> None:
        self.theory, self.statements, self.relevant = theory, statements, relevant
        self.saturation, self.unique_names = saturation, unique_names
        self._bounds = [statement for statement in statements if isinstance(statement, UpperBound)]

    def gaps(self, composites: Composites, *, joined: bool) -> Iterator[Gap]:
        """`joined` says that the query has existential variables outside its trees."""
        for statement in self.statements:
            if isinstance(statement, Disjunction) and not self._is_settled(statement):
                yield from (Gap(statement.reason, origin) for origin in statement.origins[:1])
            elif isinstance(statement, UpperBound) and not self._only_constrains(statement):
                yield Gap("which fillers coincide needs case analysis", statement.origins[0])
        contexts = {(c.source.concept, c.source.link): c for c in self.saturation.contexts}
        for statement in self.statements:
            if isinstance(statement, LeftUniversal):
                context = contexts.get((statement.concept, statement.link))
                if joined or not context or not self._is_inert(statement, context):
                    yield Gap("a universal restriction on the left needs case analysis", statement.origins[0])
        for fact in self.saturation.holders:
            if isinstance(fact, EdgeTo) and self._is_entangled(fact, composites):
                reason = f"it ties unnamed individuals to {fact.constant}, which is followed only in part"
                yield from self.blamed(reason, self.saturation.holders[fact][0], fact)

    def _is_settled(self, choice: Disjunction) -> bool:
        """Is there always an option that leads neither to the query nor to a contradiction?"""
        if choice.counted and not any(link in self.saturation.holders for link in _both_ways(choice.counted)):
            return True
        if any(self.relevant.isdisjoint(o) and self.theory.constrained.isdisjoint(o) for o in choice.options):
            return True
        return all(self.relevant.isdisjoint(option) for option in choice.options)

    def _only_constrains(self, bound: UpperBound) -> bool:
        """Above 1, a bound leaves open which fillers coincide, unless none can, or it would make no difference."""
        if bound.count == 1 or (SAME_VALUE if bound.data else SAME) not in self.relevant:
            return True
        if not (self.unique_names or bound.data):
            return False
        below = self.saturation.holders.get(bound.link, ())
        plain = all(c.source.link == bound.link and _filler(c) == TOP for c in below)
        return plain and bound.filler == TOP and bound.link.inverted() not in self.saturation.holders and not bound.data

    def _is_inert(self, hypothesis: LeftUniversal, context: Context) -> bool:
        """Could a filler outside the class be added wherever none was ruled out, with no effect on anything else?"""
        alike = {s.concept for s in self.statements if isinstance(s, LeftUniversal) and s.link == hypothesis.link}
        if any(isinstance(fact, Parent) and fact.feature not in {BOTTOM, *alike} for fact in context.facts):
            return False
        if hypothesis.concept not in self.relevant and Parent(BOTTOM) in context.facts:
            return False
        bounds = [bound for bound in self._bounds if bound.link in context.facts]
        return all(closes(bound, hypothesis) and (bound.count == 1 or self.unique_names) for bound in bounds)

    def _is_entangled(self, fact: EdgeTo, composites: Composites) -> bool:
        """Edges from unnamed individuals to constants take part in rules, but not in merges or in longer walks."""
        supers = self.theory.supers(fact.predicate)
        walked = {move.link.predicate for machine in composites.automata.values() for move in machine.moves}
        bounded = {bound.link.predicate for bound in self._bounds}
        return fact.predicate == SAME or not supers.isdisjoint(walked | bounded)

    def blamed(self, reason: str, context: Context, fact: EdgeTo | None = None) -> list[Gap]:
        return [Gap(reason, origin) for origin in self._origins(context, fact)] or [Gap(reason)]

    def _origins(self, context: Context, fact: EdgeTo | None) -> list[Origin]:
        """The axioms that put a fact, or else the generator itself, into a context."""
        if fact and (origins := origins_in(next(iter(context.facts[fact].values())))):
            return list(origins[:1])
        writers = defaultdict(list)
        for statement in self.statements:
            for predicate in writes(statement):
                writers[predicate].append(statement)
        helpers = reachable(
            [context.source.concept],
            lambda p: (q for s in writers[p] for q in reads(s) if isinstance(q.name, Described)),
        )
        return [o for p in sorted(helpers) for s in writers[p] for o in getattr(s, "origins", ())][:3]


def _both_ways(link: DirectedRole) -> tuple[DirectedRole, DirectedRole]:
    return link, link.inverted()


def _filler(context: Context) -> Predicate:
    return context.source.filler if isinstance(context.source, ExistentialAxiom) else TOP
