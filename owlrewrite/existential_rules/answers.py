"""The answers of a query on the result of a chase, and their proofs."""

from __future__ import annotations

from dataclasses import dataclass, field

from owlrewrite.existential_rules.chase import Chased
from owlrewrite.existential_rules.chase_model import Model
from owlrewrite.existential_rules.matching import Matcher
from owlrewrite.logic.homomorphisms import matching
from owlrewrite.logic.rule_parts import plain_query, predicates_of
from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule
from owlrewrite.logic.terms import Row, Variable, read_term


@dataclass(frozen=True, slots=True, eq=False)
class Proof:
    """A fact, by a rule from its premises. With no rule it is `given`, or follows by the laws of equality and `TOP`.

    Proofs share their premises, and can be as deep as the data is long.
    """

    fact: Atom
    rule: ExistentialRule | None
    premises: tuple[Proof, ...] = field(repr=False)
    given: bool


def answers(query: ConjunctiveQuery, chased: Chased) -> set[Row]:
    """Any variable may match an invented individual, but no row holds one."""
    model, query = chased.model, _prepared(query, chased.model)
    matcher, invented = Matcher(query.atoms, (), query.answer), model.invented.keys()
    rows: set[Row] = set(filter(invented.isdisjoint, map(matcher.picker(query.answer), matcher.matches(model.facts))))
    for place, term in enumerate(query.answer):
        for other in model.equal_to(term) - {term}:
            rows |= {(*row[:place], other, *row[place + 1 :]) for row in rows}
    return rows


def support(query: ConjunctiveQuery, row: Row, chased: Chased) -> tuple[Proof, ...] | None:
    """A proof of each fact in one match that gives the row, or `None` if there is no such match."""
    model, query = chased.model, _prepared(query, chased.model)
    pairs = list(zip(query.answer, map(read_term, row), strict=True))
    given = matching(query.answer, tuple(term if value in model.equal_to(term) else value for term, value in pairs))
    if given is None:
        return None
    equalities = [SAME(term, value) for term, value in pairs if term != value and not isinstance(term, Variable)]
    matcher = Matcher([atom.substituted(given) for atom in query.atoms] + equalities, (), ())
    matches = matcher.matches(model.facts)
    return _proofs(matcher.matched(matches[0]), model) if matches else None


def _prepared(query: ConjunctiveQuery, model: Model) -> ConjunctiveQuery:
    """The facts that hold of everything are spelled out only when a query asks for them."""
    query = plain_query(query)
    if TOP in predicates_of(query.atoms):
        model.add_individuals()
    if equalities := [atom for atom in query.atoms if atom.predicate == SAME]:
        model.add_identities(term for atom in equalities for term in atom.terms if not isinstance(term, Variable))
    return query


def _proofs(facts: tuple[Atom, ...], model: Model) -> tuple[Proof, ...]:
    """A fact is recorded after its premises, so the reasons have no cycle."""
    proofs: dict[Atom, Proof] = {}
    pending = list(facts)
    while pending:
        reason = model.reasons[fact := pending[-1]]
        rule, premises = reason or (None, ())
        if missing := [premise for premise in premises if premise not in proofs]:
            pending += missing
        elif pending.pop() not in proofs:
            proofs[fact] = Proof(fact, rule, tuple(proofs[premise] for premise in premises), reason is None)
    return tuple(proofs[fact] for fact in facts)
