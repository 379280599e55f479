"""The way for rules that OWL cannot express and that meet unnamed individuals: piece unifiers, or a chase.

A rule whose variables can only stand for named individuals stays Datalog, like SWRL rules and keys. The others are
asked for the query's answers, and for the named facts that those Datalog rules read. Each side takes the other's
facts as given, so together they reach the fixpoint of all rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from owlrewrite.logic.gaps import Gap, collecting_gaps
from owlrewrite.logic.rule_parts import existentials
from owlrewrite.logic.rules import (
    BOTTOM,
    TOP,
    Atom,
    ConjunctiveQuery,
    DatalogRule,
    ExistentialRule,
    Predicate,
    variables_of,
)
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.rewriting.horn import CompileOptions, Saturated
from owlrewrite.rewriting.normal_form.statements import LeftUniversal, UpperBound, predicate_of, reads
from owlrewrite.rewriting.normal_form.structural_transformation import X, data_range_of
from owlrewrite.rewriting.normal_form.to_rules import datalog, existential_rules
from owlrewrite.rewriting.saturation.saturate import Merged, Parent
from owlrewrite.rewriting.unfolding import variable_predicates as generic
from owlrewrite.rewriting.unfolding.stored import ANYONE

if TYPE_CHECKING:
    from owlrewrite.existential_rules.strategy import Strategy

Position = tuple[Predicate, int]
_NOT_APPLIED = "is not applied to what the existential rules invent"


@dataclass(frozen=True, slots=True)
class Chase:
    """The strategy's answers are facts of the predicate, and only a chase of the data can find them."""

    predicate: Predicate
    strategy: Strategy


def needs_general_method(saturated: Saturated) -> bool:
    rules = [statement for statement in saturated.statements if isinstance(statement, ExistentialRule)]
    if not rules:
        return False
    facts = (fact for fact in saturated.saturation.holders if not isinstance(fact, Parent | Merged))
    unnamed = {*map(predicate_of, facts), *saturated.composites.touched}
    return any(existentials(rule) or not unnamed.isdisjoint(reads(rule)) for rule in rules)


class GeneralMethod:
    def __init__(self, saturated: Saturated) -> None:
        self._saturated = saturated
        rules = existential_rules([*saturated.statements, *generic.one_by_one(saturated.relevant)])
        self._affected = _affected_positions(rules)
        if (BOTTOM, 0) in self._affected:  # a contradiction has to show at something that has a name
            rules.append(ExistentialRule((BOTTOM(X),), (BOTTOM(ANYONE),)))
        self._open = [rule for rule in rules if existentials(rule) or _exposed(rule, self._affected)]
        self._closed = datalog(rule for rule in rules if not existentials(rule) and not _exposed(rule, self._affected))

    def gaps(self) -> Iterator[Gap]:
        """The axioms that are no existential rules, where an invented individual could meet them."""
        for statement in self._saturated.statements:
            bounded = isinstance(statement, UpperBound) and any(
                (statement.link.predicate, i) in self._affected for i in (0, 1)
            )
            if isinstance(statement, LeftUniversal | UpperBound) and (bounded or isinstance(statement, LeftUniversal)):
                yield Gap(f"it {_NOT_APPLIED}", statement.origins[0])
        if any(map(_is_test, (atom for rule in self._open for atom in rule.body))):
            yield Gap(f"a data range {_NOT_APPLIED}")

    def solve(
        self, head: Predicate, query: ConjunctiveQuery, setting: CompileOptions, budget: int
    ) -> tuple[list[DatalogRule], list[Chase], list[Gap]]:
        """Rules and chases that give `head` the query's answers."""
        from owlrewrite.existential_rules.strategy import plan_rules  # it imports networkx

        named = [*self._closed, *(s for s in self._saturated.statements if isinstance(s, DatalogRule))]
        given = self._saturated.stored | {rule.head.predicate for rule in named}
        opened = {atom.predicate for rule in self._open for atom in rule.head}
        asked = {head: query} | {
            p: _all_facts(p) for p in sorted(opened.intersection(a.predicate for r in named for a in r.body))
        }
        rules, chases, gaps = list(self._closed), [], list(self.gaps())
        for predicate, each in asked.items():
            with collecting_gaps() as reported:
                strategy = plan_rules(
                    self._open,
                    each,
                    budget,
                    may_chase=setting.chase,
                    stored=lambda p: p in given or not p.storable,
                    equal=setting.equal,  # type: ignore[arg-type]
                )
                gaps += reported.take()
            if strategy.needs_chase:
                chases.append(Chase(predicate, strategy))
            else:
                rules += datalog(replace(r, origins=r.origins or (r,) * bool(r.place)) for r in strategy.forward)
                rules += datalog(
                    DatalogRule(predicate(*q.answer), q.atoms, origins=q.origins) for q in strategy.queries
                )
        return [rule for rule in rules if rule.head not in rule.body], chases, gaps


def _all_facts(predicate: Predicate) -> ConjunctiveQuery:
    columns = tuple(Variable(f"c{i}") for i in range(predicate.arity))
    return ConjunctiveQuery(columns, (predicate(*columns),))


def _is_test(atom: Atom) -> bool:
    return data_range_of(atom.predicate, asserted=False) is not None


def _affected_positions(rules: Sequence[ExistentialRule]) -> set[Position]:
    """Where an invented individual can stand."""
    affected, size = {(TOP, 0)}, 0
    while size < (size := len(affected)):
        for rule in rules:
            unnamed = existentials(rule) | _exposed(rule, affected)
            affected.update((a.predicate, i) for a in rule.head for i, term in enumerate(a.terms) if term in unnamed)
    return affected


def _exposed(rule: ExistentialRule, affected: set[Position]) -> set[Term]:
    """The variables of the body that an invented individual can match."""
    atoms = [atom for atom in rule.body if not _is_test(atom)]
    named = {term for atom in atoms for i, term in enumerate(atom.terms) if (atom.predicate, i) not in affected}
    return set[Term](variables_of(atoms)) - named
