"""The axioms behind each branch of a rewriting: a branch is frozen as data, and its one answer explained."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import plan_question
from owlrewrite.answering.rewriter import Rewriter
from owlrewrite.answering.session import Session
from owlrewrite.answering.translate_pattern import translate_pattern
from owlrewrite.execution.execution import Execution
from owlrewrite.logic import paths
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import Origin
from owlrewrite.logic.terms import Iri, Term, Triple, Variable
from owlrewrite.plan.algebra import Bag, Filter, Plan, Scan, Union, Walk, is_empty, subplans
from owlrewrite.plan.inline_facts import skolemised
from owlrewrite.plan.to_rules import guarded
from owlrewrite.printers.sparql.printer import print_bag
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.services.explanation import supported
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import collecting_gaps
from owlrewrite.syntax.sparql.tree import Query


@dataclass(frozen=True, slots=True)
class Branch:
    """One conjunctive query of a pattern's minimal union, in SPARQL."""

    line: int
    sparql: str
    axioms: tuple[Origin, ...]
    shown: tuple[str, ...]
    """The axioms in Manchester syntax."""


@dataclass(frozen=True, slots=True)
class Branches:
    branches: tuple[Branch, ...]
    total: int
    """How many there are, explained or not."""
    gaps: tuple[Gap, ...]

    def __str__(self) -> str:
        lines = []
        for branch in self.branches:
            lines += [f"line {branch.line}: {branch.sparql}", *([f"  by {a}" for a in branch.shown] or ["  as asked"])]
        return "\n".join(lines + [f"and {self.total - len(self.branches):,} more"] * (self.total > len(self.branches)))

    def as_json(self) -> dict[str, Any]:
        branches = [{"line": b.line, "sparql": b.sparql, "axioms": list(b.shown)} for b in self.branches]
        return {"branches": branches, "total": self.total, "gaps": list(map(str, self.gaps))}


def explain_rewriting(rewriter: Rewriter, query: Query, limit: int) -> Branches:
    knowledge, setting = rewriter.knowledge, CompileOptions(rewriter.present, fixpoints=False, chase=False, flat=True)
    branches, total, gaps = list[Branch](), 0, [*knowledge.ontology.gaps, *rewriter.equality_gaps]
    for pattern in query.patterns:
        question = translate_pattern(pattern, knowledge, setting).certain
        planned = plan_question(question, knowledge, setting)
        union = rewriter.minimal_union(planned)
        total, gaps = total + union.size, [*gaps, *planned.gaps]
        for arm in islice(_arms(union.plan), max(0, limit - len(branches))):
            text = " ".join(
                print_bag(Bag(question.answer, (skolemised(arm),), counted=False), prefixes=query.prefixes).split()
            )
            axioms = _axioms(knowledge, question, arm)
            branches.append(Branch(pattern.line, text, axioms, tuple(map(knowledge.show, axioms))))
    return Branches(tuple(branches), total, knowledge.worded(gaps))


def _arms(plan: Plan) -> tuple[Plan, ...]:
    if isinstance(plan, Filter) and guarded(plan.condition):
        return _arms(plan.part)
    return () if is_empty(plan) else plan.parts if isinstance(plan, Union) else (plan,)


def _axioms(knowledge: KnowledgeBase, question: MediatedQuery, arm: Plan) -> tuple[Origin, ...]:
    """Where the branch has a condition that made-up data fails, those of every rule that reads its predicates."""
    session = Session(knowledge, Execution(MemoryStore(_witness(arm))))
    with collecting_gaps():
        row = max(session.solve(arm, question.answer, None), default=None)  # a variable's own name sorts after a stop
        support = None if row is None else supported(session, question, dict(zip(question.answer, row, strict=True)))
        if support:
            return support.axioms
        rules = session.question(question).derivation.rules
    return tuple(dict.fromkeys(origin for rule in rules for origin in rule.origins))


def _witness(arm: Plan) -> list[Triple]:
    """Data that the branch matches. A repeated path is taken twice, so that the axiom for its recursion is needed."""
    stops = (Iri(f"urn:owlrewrite:stop:{number}") for number in count())

    def frozen(term: Term) -> Term:
        return Iri(f"urn:owlrewrite:variable:{term.name}") if isinstance(term, Variable) else term

    def along(start: Term, path: paths.Path, end: Term) -> Iterator[Triple]:
        match path:
            case Iri() | paths.NegatedSet():
                yield start, path if isinstance(path, Iri) else next(stops), end
            case paths.Inverse(inner):
                yield from along(end, inner, start)
            case paths.Sequence(steps):
                places = [start, *islice(stops, len(steps) - 1), end]
                yield from (t for i, step in enumerate(steps) for t in along(places[i], step, places[i + 1]))
            case paths.Alternative((inner, *_)) | paths.ZeroOrOne(inner):
                yield from along(start, inner, end)
            case paths.OneOrMore(inner) | paths.ZeroOrMore(inner):
                yield from along(start, paths.Sequence((inner, inner)), end)

    parts = list(subplans(arm))
    scanned = [(frozen(p.subject), frozen(p.predicate), frozen(p.object)) for p in parts if isinstance(p, Scan)]
    return [
        *scanned,
        *(t for p in parts if isinstance(p, Walk) for t in along(frozen(p.subject), p.path, frozen(p.object))),
    ]
