"""The Horn consequences of what is not Horn, as ALN, FLE and ALE views need them.

Saturation itself derives `∀r.C` by subsumption, from a supposed filler. Added here: `∀r.C` from `≤n r` with all n
fillers known, what all the cases of a union share, and `¬C` from whatever clashes with C.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.limits import MOST_COUNTED_FILLERS
from owlrewrite.logic.rules import BOTTOM, TOP, Predicate
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    Disjunction,
    EdgeRule,
    LeftNegation,
    LeftUniversal,
    Statement,
    UnaryAtom,
    UpperBound,
)
from owlrewrite.rewriting.normal_form.structural_transformation import X, counting_rule, distinct_by, features
from owlrewrite.rewriting.saturation.assumptions import Why, origins_in


def view_rules(statements: Sequence[Statement], *, unique_names: bool) -> Iterator[Statement]:
    beyond = [
        s for s in statements if isinstance(s, LeftUniversal | LeftNegation) or (isinstance(s, Disjunction) and s.cases)
    ]
    if not beyond:
        return
    clauses = _Clauses([s for s in statements if isinstance(s, Clause)])
    bounds = [s for s in statements if isinstance(s, UpperBound)]
    for statement in beyond:
        if isinstance(statement, LeftUniversal):
            yield Clause(features(statement.vacuous), statement.concept)
            for bound in bounds:
                if closes(bound, statement):
                    yield _all_fillers_known(statement, bound, unique_names)
        elif isinstance(statement, LeftNegation):
            yield from clauses.clashing(statement)
        else:
            yield from clauses.shared(statement)


def closes(bound: UpperBound, hypothesis: LeftUniversal) -> bool:
    """Does the bound limit all the fillers that the hypothesis is about?"""
    return bound.filler == TOP and bound.link == hypothesis.link and bound.count <= MOST_COUNTED_FILLERS


def _all_fillers_known(hypothesis: LeftUniversal, bound: UpperBound, unique_names: bool) -> Statement:
    if bound.count == 1:
        far = features(hypothesis.filler)
        return EdgeRule(features(bound.concept), frozenset([bound.link]), far, hypothesis.concept, bound.origins)
    by = distinct_by(data=bound.data, unique_names=unique_names)
    rule = counting_rule(hypothesis.concept(X), bound.concept, bound.link, hypothesis.filler, bound.count, by=by)
    return replace(rule, origins=bound.origins)


class _Clauses:
    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._reading: dict[UnaryAtom, list[Clause]] = defaultdict(list)
        for clause in clauses:
            for feature in clause.body:
                self._reading[feature].append(clause)

    def closure(self, concept: Predicate) -> dict[UnaryAtom, Why]:
        known: dict[UnaryAtom, Why] = {concept: ()}
        pending: list[UnaryAtom] = [concept]
        while pending:
            for clause in self._reading.get(pending.pop(), ()):
                if clause.head not in known and clause.body <= known.keys():
                    known[clause.head] = (clause.origins, *(known[feature] for feature in clause.body))
                    pending.append(clause.head)
        return known

    def shared(self, union: Disjunction) -> Iterator[Clause]:
        cases = [self.closure(case) for case in union.cases]
        possible = [case for case in cases if BOTTOM not in case] or cases
        for feature in possible[0]:
            if all(feature in case for case in possible):
                why = (union.origins, *(case.get(feature) or case.get(BOTTOM, ()) for case in cases))
                yield Clause(features(*union.trigger), feature, origins_in(why))

    def clashing(self, negation: LeftNegation) -> Iterator[Clause]:
        implied = self.closure(negation.operand)
        for clause in {id(c): c for feature in implied for c in self._reading.get(feature, ())}.values():
            if clause.head == BOTTOM:
                why = (clause.origins, *(implied[feature] for feature in clause.body if feature in implied))
                yield Clause(clause.body.difference(implied), negation.concept, origins_in(why))
