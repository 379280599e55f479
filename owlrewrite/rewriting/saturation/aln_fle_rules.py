"""ALN-CARIN expansion and FLE rewriting, as the Horn consequences of axioms that are not Horn.

Rousset, "Query Expansion in Description Logics and CARIN" (Figure 2), and Goasdoué and Rousset, "Rewriting Conjunctive
Queries using Views in Description Logics with Existential Restrictions" (section 3), expand one atom at a time. We
reach their results another way: each way to derive an atom is a rule, here or in `inference_rules`, and is unfolded.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.limits import MOST_COUNTED_FILLERS
from owlrewrite.logic.rules import BOTTOM, TOP, Predicate, X
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    Disjunction,
    EdgeRule,
    LeftNegation,
    LeftUniversal,
    Statement,
    UnaryAtom,
    UpperBound,
    conjunction,
)
from owlrewrite.rewriting.normal_form.structural_transformation import counting_rule
from owlrewrite.rewriting.saturation.assumptions import Why, origins_in

_Reading = dict[UnaryAtom, list[Clause]]
"""The clauses that have an atom in their body."""


def aln_fle_rules(statements: Sequence[Statement], *, unique_names: bool) -> Iterator[Statement]:
    """Applies the rules below to each statement that is not Horn."""
    beyond = [s for s in statements if isinstance(s, LeftUniversal | LeftNegation | Disjunction)]
    reading: _Reading = defaultdict(list)
    for clause in (s for s in statements if isinstance(s, Clause)) if beyond else ():
        for atom in clause.body:
            reading[atom].append(clause)
    bounds = [s for s in statements if isinstance(s, UpperBound)]
    for statement in beyond:
        if isinstance(statement, LeftUniversal):
            yield no_filler(statement)
            yield from (all_fillers_known(statement, b, unique_names) for b in bounds if closes(b, statement))
        elif isinstance(statement, LeftNegation):
            yield from negation_by_clash(statement, reading)
        elif statement.cases:
            yield from common_to_all_cases(statement, reading)


def closes(bound: UpperBound, universal: LeftUniversal) -> bool:
    """Does the bound limit all the fillers that the universal restriction is about?"""
    return bound.filler == TOP and bound.role == universal.role and bound.count <= MOST_COUNTED_FILLERS


def no_filler(universal: LeftUniversal) -> Clause:
    """`∀r.⊥ ⊑ ∀r.C`."""
    return Clause(conjunction(universal.vacuous), universal.concept)


def all_fillers_known(universal: LeftUniversal, bound: UpperBound, unique_names: bool) -> Statement:
    """`≤n r` and n distinct r-fillers in C give `∀r.C`."""
    if bound.count == 1:
        far = conjunction(universal.filler)
        return EdgeRule(conjunction(bound.concept), frozenset([bound.role]), far, universal.concept, bound.origins)
    counted = replace(bound, filler=universal.filler)
    return counting_rule(universal.concept(X), counted, bound.count, unique_names=unique_names)


def common_to_all_cases(union: Disjunction, reading: _Reading) -> Iterator[Clause]:
    """`K ⊑ A ⊔ B`, and for each case `A ⊑ C` or `A ⊑ ⊥`, give `K ⊑ C`."""
    cases = [_closure(case, reading) for case in union.cases]
    possible = [case for case in cases if BOTTOM not in case] or cases
    for atom in possible[0]:
        if all(atom in case for case in possible):
            why = (union.origins, *(case.get(atom) or case.get(BOTTOM, ()) for case in cases))
            yield Clause(conjunction(*union.trigger), atom, origins_in(why))


def negation_by_clash(negation: LeftNegation, reading: _Reading) -> Iterator[Clause]:
    """`A ⊑ L` and `K ⊓ L ⊑ ⊥` give `K ⊑ ¬A`."""
    implied = _closure(negation.operand, reading)
    for clause in {id(c): c for atom in implied for c in reading.get(atom, ())}.values():
        if clause.head == BOTTOM:
            why = (*clause.origins, *(implied[atom] for atom in clause.body if atom in implied))
            yield Clause(clause.body.difference(implied), negation.concept, origins_in(why))


def _closure(concept: Predicate, reading: _Reading) -> dict[UnaryAtom, Why]:
    known: dict[UnaryAtom, Why] = {concept: ()}
    pending: list[UnaryAtom] = [concept]
    while pending:
        for clause in reading.get(pending.pop(), ()):
            if clause.head not in known and clause.body <= known.keys():
                known[clause.head] = (*clause.origins, *(known[atom] for atom in clause.body))
                pending.append(clause.head)
    return known
