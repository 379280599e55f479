"""The Horn consequences of what is not Horn, as ALN, FLE and ALE views need them.

Saturation itself derives `∀r.C` by subsumption, from a supposed filler. Added here: `∀r.C` from `≤n r` with all n
fillers known, what all the cases of a union share, and `¬C` from whatever clashes with C.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.rules import BOTTOM, TOP, Predicate
from owlrewrite.rewriting.expressions import MOST_COUNTED, X, counting_rule, distinct_by, features
from owlrewrite.rewriting.labels import Why, origins_in
from owlrewrite.rewriting.statements import (
    Choice,
    Clause,
    EdgeRule,
    Feature,
    Hypothesis,
    Negation,
    Statement,
    UpperBound,
)


def view_rules(statements: Sequence[Statement], *, unique_names: bool) -> Iterator[Statement]:
    beyond = [s for s in statements if isinstance(s, Hypothesis | Negation) or (isinstance(s, Choice) and s.cases)]
    if not beyond:
        return
    clauses = _Clauses([s for s in statements if isinstance(s, Clause)])
    bounds = [s for s in statements if isinstance(s, UpperBound)]
    for statement in beyond:
        if isinstance(statement, Hypothesis):
            yield Clause(features(statement.vacuous), statement.concept)
            for bound in bounds:
                if closes(bound, statement):
                    yield _all_fillers_known(statement, bound, unique_names)
        elif isinstance(statement, Negation):
            yield from clauses.clashing(statement)
        else:
            yield from clauses.shared(statement)


def closes(bound: UpperBound, hypothesis: Hypothesis) -> bool:
    """Does the bound limit all the fillers that the hypothesis is about?"""
    return bound.filler == TOP and bound.link == hypothesis.link and bound.count <= MOST_COUNTED


def _all_fillers_known(hypothesis: Hypothesis, bound: UpperBound, unique_names: bool) -> Statement:
    if bound.count == 1:
        far = features(hypothesis.filler)
        return EdgeRule(features(bound.concept), frozenset([bound.link]), far, hypothesis.concept, bound.origins)
    by = distinct_by(data=bound.data, unique_names=unique_names)
    rule = counting_rule(hypothesis.concept(X), bound.concept, bound.link, hypothesis.filler, bound.count, by=by)
    return replace(rule, origins=bound.origins)


class _Clauses:
    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._reading: dict[Feature, list[Clause]] = defaultdict(list)
        for clause in clauses:
            for feature in clause.body:
                self._reading[feature].append(clause)

    def closure(self, concept: Predicate) -> dict[Feature, Why]:
        known: dict[Feature, Why] = {concept: ()}
        pending: list[Feature] = [concept]
        while pending:
            for clause in self._reading.get(pending.pop(), ()):
                if clause.head not in known and clause.body <= known.keys():
                    known[clause.head] = (clause.origins, *(known[feature] for feature in clause.body))
                    pending.append(clause.head)
        return known

    def shared(self, union: Choice) -> Iterator[Clause]:
        cases = [self.closure(case) for case in union.cases]
        possible = [case for case in cases if BOTTOM not in case] or cases
        for feature in possible[0]:
            if all(feature in case for case in possible):
                why = (union.origins, *(case.get(feature) or case.get(BOTTOM, ()) for case in cases))
                yield Clause(features(*union.trigger), feature, origins_in(why))

    def clashing(self, negation: Negation) -> Iterator[Clause]:
        implied = self.closure(negation.operand)
        for clause in {id(c): c for feature in implied for c in self._reading.get(feature, ())}.values():
            if clause.head == BOTTOM:
                why = (clause.origins, *(implied[feature] for feature in clause.body if feature in implied))
                yield Clause(clause.body.difference(implied), negation.concept, origins_in(why))
