"""Runs the chases that a derivation asks for, on a copy of just the facts that their rules read."""

from collections.abc import Iterator
from dataclasses import replace

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.planner import CompiledQuery
from owlrewrite.logic.gaps import Gap, collecting_gaps, report
from owlrewrite.logic.limits import MOST_CHASE_ROUNDS
from owlrewrite.logic.rules import SAME, Atom, DatalogRule, Predicate
from owlrewrite.logic.terms import Variable, read_term
from owlrewrite.rewriting import pipeline
from owlrewrite.rewriting.apply_existential_rules import Chase
from owlrewrite.rewriting.compilation import MediatedQuery


def chased(abox: Abox, compiled: CompiledQuery) -> CompiledQuery:
    """The plan, with the facts that only the chase finds."""
    derivation, found = compiled.derivation, set[Atom]()
    if not derivation.chases:
        return compiled
    read = {atom.predicate for rule in derivation.rules if rule.head != derivation.query.goal for atom in rule.body}
    with collecting_gaps() as gaps:
        for _ in range(MOST_CHASE_ROUNDS):
            new = {fact for each in derivation.chases for fact in _answers(abox, derivation, each)} - found
            found |= new
            derivation = replace(derivation, rules=(*derivation.rules, *(DatalogRule(f, ()) for f in sorted(new))))
            if gaps or read.isdisjoint(fact.predicate for fact in new):
                break
        else:
            report(Gap(f"the chase and the other rules still gave each other facts after {MOST_CHASE_ROUNDS} rounds"))
    return CompiledQuery(pipeline.plan(derivation, abox.planner.options), derivation)


def _answers(abox: Abox, derivation: pipeline.Derivation, each: Chase) -> Iterator[Atom]:
    from owlrewrite.existential_rules.answers import answers  # most ontologies never need these
    from owlrewrite.existential_rules.chase import chase

    queries, rules = each.strategy.queries, each.strategy.forward
    atoms = [*(a for query in queries for a in query.atoms), *(a for rule in rules for a in (*rule.body, *rule.head))]
    facts = (fact for p in sorted({atom.predicate for atom in atoms} - {SAME}) for fact in _facts(abox, derivation, p))
    model = chase(rules, facts, abox.knowledge.options.budget)
    return (each.predicate(*map(read_term, row)) for query in queries for row in answers(query, model))


def _facts(abox: Abox, derivation: pipeline.Derivation, predicate: Predicate) -> Iterator[Atom]:
    """What is stored, or follows for named individuals by Datalog."""
    columns = tuple(Variable(f"c{i}") for i in range(predicate.arity))
    query = MediatedQuery(columns, (Predicate("input", predicate.arity)(*columns),))
    rules = [rule for rule in derivation.rules if rule.head.predicate != query.goal.predicate]
    rules += [DatalogRule(query.goal, query.atoms), DatalogRule(query.atoms[0], (predicate(*columns),))]
    plan = pipeline.plan(replace(derivation, query=query, rules=tuple(rules)), abox.planner.options)
    return (predicate(*map(read_term, row)) for row in abox.solve(plan, columns, expand=False))
