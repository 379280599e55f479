"""Runs the chases that a derivation asks for, on a copy of just the facts that their rules read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from owlrewrite.answering.planner import CompiledQuery
from owlrewrite.existential_rules.answers import answers
from owlrewrite.existential_rules.chase import chase
from owlrewrite.logic.gaps import Gap, collecting_gaps
from owlrewrite.logic.limits import MOST_CHASE_ROUNDS
from owlrewrite.logic.rules import SAME, Atom, DatalogRule, Predicate
from owlrewrite.logic.terms import Variable, read_term
from owlrewrite.rewriting.apply_existential_rules import Chase
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.pipeline import Derivation, MediatedQuery

if TYPE_CHECKING:
    from owlrewrite.answering.session import Identity, Session


def chased(session: Session, planned: CompiledQuery, identity: Identity | None) -> CompiledQuery:
    """The plan, with the facts that only the chase finds."""
    setting = CompileOptions(session.present, True, identity.representatives if identity else {})
    derivation, found, gaps = planned.derivation, set[Atom](), list[Gap]()
    read = {atom.predicate for rule in derivation.rules if rule.head != derivation.question.goal for atom in rule.body}
    for _ in range(MOST_CHASE_ROUNDS):
        new, gaps = set[Atom](), []
        for each in derivation.chases:
            facts = list(_facts(session, derivation, each, setting, identity))
            with collecting_gaps() as reported:
                model = chase(each.strategy.forward, facts, session.budget)
                gaps += reported.take()
            rows = (row for query in each.strategy.queries for row in answers(query, model))
            new.update({each.predicate(*map(read_term, row)) for row in rows} - found)
        found |= new
        derivation = replace(derivation, rules=(*derivation.rules, *(DatalogRule(fact, ()) for fact in sorted(new))))
        if gaps or read.isdisjoint(fact.predicate for fact in new):
            break
    else:
        gaps.append(Gap(f"the chase and the other rules still gave each other facts after {MOST_CHASE_ROUNDS} rounds"))
    plan, _ = session.knowledge.compiler.plan(derivation, setting)
    return CompiledQuery(plan, (*planned.gaps, *gaps), derivation)


def _facts(
    session: Session, derivation: Derivation, each: Chase, setting: CompileOptions, identity: Identity | None
) -> Iterator[Atom]:
    """What is stored, or follows for named individuals by Datalog."""
    strategy = each.strategy
    atoms = [
        *(a for q in strategy.queries for a in q.atoms),
        *(a for r in strategy.forward for a in (*r.body, *r.head)),
    ]
    for predicate in sorted({atom.predicate for atom in atoms} - {SAME}):
        columns = tuple(Variable(f"c{i}") for i in range(predicate.arity))
        question = MediatedQuery(columns, (Predicate("input", predicate.arity)(*columns),))
        rules = [rule for rule in derivation.rules if rule.head.predicate != question.goal.predicate]
        rules += [DatalogRule(question.goal, question.atoms), DatalogRule(question.atoms[0], (predicate(*columns),))]
        plan, _ = session.knowledge.compiler.plan(replace(derivation, question=question, rules=tuple(rules)), setting)
        yield from (predicate(*map(read_term, row)) for row in session.solve(plan, columns, identity, expand=False))
