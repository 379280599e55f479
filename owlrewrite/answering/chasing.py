"""Runs the chase that a derivation asks for, on a copy of just the facts that its rules read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from owlrewrite.answering.planner import Planned
from owlrewrite.logic.rules import SAME, TOP, Atom, variables_of
from owlrewrite.logic.terms import Variable, read_term
from owlrewrite.rewriting.existential.answers import answers
from owlrewrite.rewriting.existential.chase import Chased, chase
from owlrewrite.rewriting.existential.strategy import Strategy
from owlrewrite.rewriting.stored import STORED, TRIPLE, reads_triples, stored

if TYPE_CHECKING:
    from owlrewrite.answering.session import Identity, Session


def chased(session: Session, planned: Planned, identity: Identity | None) -> Planned:
    """The plan, with the answers that only the chase finds."""
    strategy, question = planned.derivation.chase, planned.derivation.question
    assert strategy is not None
    model = chase_facts(session, strategy, identity)
    rows = {row for query in strategy.queries for row in answers(query, model)}
    kept = [variable for variable in variables_of(question.atoms) if variable not in question.existential]
    places = [kept.index(variable) for variable in question.answer]
    return planned.with_rows({tuple(row[i] for i in places) for row in rows}, (*planned.gaps, *model.gaps))


def chase_facts(session: Session, strategy: Strategy, identity: Identity | None) -> Chased:
    atoms = [*(a for query in strategy.queries for a in query.atoms), *(a for r in strategy.forward for a in r.body)]
    predicates = {atom.predicate for atom in atoms} | {a.predicate for rule in strategy.forward for a in rule.head}
    facts = list(session.facts(p for p in predicates if p.storable and p not in (TOP, SAME)))
    for predicate in sorted(p for p in predicates if reads_triples(p) or p == TRIPLE):
        columns = [Variable(f"c{i}") for i in range(predicate.arity)]
        plan = stored(STORED if predicate == TRIPLE else predicate, columns, session.knowledge.compiler.annotations)
        facts += [predicate(*map(read_term, row)) for row in session.solve(plan, columns, None)]
    if identity and identity.classes:
        names = identity.representatives
        facts = [Atom(fact.predicate, tuple(read_term(names.get(t, t)) for t in fact.terms)) for fact in facts]
    return chase(strategy.forward, facts, session.budget)
