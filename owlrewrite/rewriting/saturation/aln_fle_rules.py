"""ALN-CARIN expansion and FLE rewriting, as the Horn consequences of axioms that are not Horn.

Rousset, "Query Expansion in Description Logics and CARIN" (Figure 2), and Goasdoué and Rousset, "Rewriting Conjunctive
Queries using Views in Description Logics with Existential Restrictions" (section 3), expand one atom at a time. We
reach their results another way: each way to derive an atom is a rule, here or in `inference_rules`, and is unfolded.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.limits import MOST_COUNTED_FILLERS
from owlrewrite.logic.rules import BOTTOM, TOP, Origin, X
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    Disjunction,
    EdgeRule,
    LeftCount,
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


def aln_fle_rules(statements: Sequence[Statement], options: CompileOptions) -> Iterator[Statement]:
    """Applies the rules below to each statement that is not Horn."""
    beyond = [s for s in statements if isinstance(s, LeftUniversal | LeftNegation | Disjunction)]
    reading = reading_of(statements if beyond else ())
    bounds = [s for s in statements if isinstance(s, UpperBound)]
    for statement in beyond:
        if isinstance(statement, LeftUniversal):
            yield no_filler(statement)
            closing = (bound for bound in bounds if closes(bound, statement, options))
            yield from (all_fillers_known(statement, bound, options.unique_names) for bound in closing)
        elif isinstance(statement, LeftNegation):
            yield from negation_by_clash(statement, reading)
        elif statement.cases:
            yield from common_to_all_cases(statement, reading)
        elif isinstance(statement.left, LeftCount) and statement.left.at_most:
            yield from smaller_maximum(statement.left, bounds)
        elif isinstance(statement.left, LeftCount):
            yield from many_fillers_known(statement.left, statement.origins, options)


def reading_of(statements: Iterable[Statement]) -> _Reading:
    """The clauses among the statements, by the atoms of their bodies."""
    reading: _Reading = defaultdict(list)
    for clause in (s for s in statements if isinstance(s, Clause)):
        for atom in clause.body:
            reading[atom].append(clause)
    return reading


def closes(bound: UpperBound, universal: LeftUniversal, options: CompileOptions) -> bool:
    """Does the bound limit all the fillers that the universal restriction is about, to few enough for a rule?"""
    most = MOST_COUNTED_FILLERS if bound.data else options.most_counted
    return bound.filler == TOP and bound.role == universal.role and bound.count <= most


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


def many_fillers_known(
    at_least: LeftCount, origins: tuple[Origin, ...], options: CompileOptions
) -> Iterator[Statement]:
    """n distinct r-fillers in C give `≥n r.C`. For a small n, the normal form has that rule already."""
    if MOST_COUNTED_FILLERS < at_least.count <= options.most_counted and not at_least.data:
        counted = UpperBound(TOP, at_least.role, at_least.filler, at_least.count, False, origins)
        yield counting_rule(at_least.concept(X), counted, counted.count, unique_names=options.unique_names)


def smaller_maximum(at_most: LeftCount, bounds: Iterable[UpperBound]) -> Iterator[Clause]:
    """`K ⊑ ≤m r.C` or `K ⊑ ≤m r`, with m at most n, gives `K ⊑ ≤n r.C`."""
    for bound in bounds:
        if bound.role == at_most.role and bound.filler in (TOP, at_most.filler) and bound.count <= at_most.count:
            yield Clause(conjunction(bound.concept), at_most.concept, bound.origins)


def common_to_all_cases(union: Disjunction, reading: _Reading) -> Iterator[Clause]:
    """`K ⊑ A ⊔ B`, and for each case `A ⊑ C` or `A ⊑ ⊥`, give `K ⊑ C`."""
    cases = [closure([case], reading) for case in union.cases]
    possible = [case for case in cases if BOTTOM not in case] or cases
    for atom in possible[0]:
        if all(atom in case for case in possible):
            why = (union.origins, *(case.get(atom) or case.get(BOTTOM, ()) for case in cases))
            yield Clause(conjunction(*union.trigger), atom, origins_in(why))


def negation_by_clash(negation: LeftNegation, reading: _Reading) -> Iterator[Clause]:
    """`A ⊑ L` and `K ⊓ L ⊑ ⊥` give `K ⊑ ¬A`."""
    implied = closure([negation.operand], reading)
    for clause in {id(c): c for atom in implied for c in reading.get(atom, ())}.values():
        if clause.head == BOTTOM:
            why = (*clause.origins, *(implied[atom] for atom in clause.body if atom in implied))
            yield Clause(clause.body.difference(implied), negation.concept, origins_in(why))


def closure(atoms: Iterable[UnaryAtom], reading: _Reading) -> dict[UnaryAtom, Why]:
    """The atoms, and what the clauses make of them."""
    known: dict[UnaryAtom, Why] = dict.fromkeys(atoms, ())
    pending = list(known)
    while pending:
        for clause in reading.get(pending.pop(), ()):
            if clause.head not in known and clause.body <= known.keys():
                known[clause.head] = (*clause.origins, *(known[atom] for atom in clause.body))
                pending.append(clause.head)
    return known
