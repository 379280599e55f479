"""The answers of a query on the result of a chase."""

from owlrewrite.existential_rules.chase_model import ChaseModel
from owlrewrite.existential_rules.matching import AtomJoin
from owlrewrite.logic.rule_parts import plain_query, predicates_of
from owlrewrite.logic.rules import SAME, TOP, ConjunctiveQuery
from owlrewrite.logic.terms import Row, Variable


def answers(query: ConjunctiveQuery, model: ChaseModel) -> set[Row]:
    """The rows that the query matches. Any variable may match an invented individual, but no row holds one."""
    query = plain_query(query)
    # The facts that hold of everything are spelled out only when a query asks for them.
    if TOP in predicates_of(query.atoms):
        model.add_individuals()
    if equalities := [atom for atom in query.atoms if atom.predicate == SAME]:
        model.add_identities(term for atom in equalities for term in atom.terms if not isinstance(term, Variable))
    join, invented = AtomJoin(query.atoms, (), query.answer), model.invented.keys()
    rows: set[Row] = set(filter(invented.isdisjoint, map(join.picker(query.answer), join.matches(model.facts))))
    for place, term in enumerate(query.answer):
        for other in model.equal_to(term) - {term}:
            rows |= {(*row[:place], other, *row[place + 1 :]) for row in rows}
    return rows
