"""Applies the rules that OWL cannot express, where they meet unnamed individuals: by piece unifiers, or a chase.

A rule whose variables can only stand for named individuals stays Datalog, like SWRL rules and keys. The others are
asked for the query's answers, and for the named facts that those Datalog rules read. Each side takes the other's
facts as given, so together they reach the fixpoint of all rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from owlrewrite.logic.gaps import Gap, blame, report
from owlrewrite.logic.rule_parts import existentials, origins_of
from owlrewrite.logic.rules import (
    BOTTOM,
    TOP,
    Atom,
    ConjunctiveQuery,
    DatalogRule,
    ExistentialRule,
    Predicate,
    X,
    variables_of,
)
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.rewriting.compilation import CompileOptions, MediatedQuery
from owlrewrite.rewriting.extract_module import Module
from owlrewrite.rewriting.normal_form.helpers import Negative, data_range_of
from owlrewrite.rewriting.normal_form.statements import LeftUniversal, UpperBound, predicate_of, reads
from owlrewrite.rewriting.normal_form.to_rules import datalog, existential_rules
from owlrewrite.rewriting.saturation.contexts import OnlyFiller, Parent
from owlrewrite.rewriting.saturation.saturated import SaturatedModule
from owlrewrite.rewriting.someone import ANYONE
from owlrewrite.rewriting.unfolding.variable_predicates import one_by_one

if TYPE_CHECKING:
    from owlrewrite.existential_rules.strategy import Strategy

Position = tuple[Predicate, int]
_NOT_APPLIED = "is not applied to what the existential rules invent"


@dataclass(frozen=True, slots=True)
class Chase:
    """The strategy's answers are facts of the predicate, and only a chase of the data can find them."""

    predicate: Predicate
    strategy: "Strategy"


def needs_existential_rules(saturated: SaturatedModule) -> bool:
    """Is there a rule that OWL cannot express, and that invents or can meet an unnamed individual?"""
    rules = [statement for statement in saturated.module.statements if isinstance(statement, ExistentialRule)]
    if not rules:
        return False
    facts = (fact for fact in saturated.saturation.holders if not isinstance(fact, Parent | OnlyFiller))
    unnamed = {*map(predicate_of, facts), *saturated.composites.touched}
    return any(existentials(rule) or not unnamed.isdisjoint(reads(rule)) for rule in rules)


def split_rules(module: Module) -> tuple[list[ExistentialRule], list[DatalogRule]]:
    """The rules that an invented individual can meet, and the others. Reports what is no rule, and can meet one."""
    rules = existential_rules([*module.statements, *one_by_one(module.predicates)])
    affected = _affected_positions(rules)
    if (BOTTOM, 0) in affected:  # a contradiction has to show at something that has a name
        rules.append(ExistentialRule((BOTTOM(X),), (BOTTOM(ANYONE),)))
    exposed = [rule for rule in rules if existentials(rule) or _exposed(rule, affected)]
    for statement in module.statements:
        if isinstance(statement, LeftUniversal) or (
            isinstance(statement, UpperBound) and any((statement.role.predicate, i) in affected for i in (0, 1))
        ):
            blame(f"it {_NOT_APPLIED}", statement.origins[:1])
    if any(_is_test(atom) for rule in exposed for atom in rule.body):
        report(Gap(f"a data range {_NOT_APPLIED}"))
    return exposed, datalog(rule for rule in rules if not existentials(rule) and not _exposed(rule, affected))


def apply_existential_rules(
    query: MediatedQuery, module: Module, options: CompileOptions
) -> tuple[list[DatalogRule], list[Chase]]:
    """Further rules for the query's goal, and the chases that they rest on."""
    from owlrewrite.existential_rules.strategy import plan_rules  # most ontologies never need it

    exposed, rules = split_rules(module)
    kept = tuple(variable for variable in variables_of(query.atoms) if variable not in query.existential)
    found, chases = Predicate("answer by rules", len(kept)), []
    named = [*rules, *(statement for statement in module.statements if isinstance(statement, DatalogRule))]
    given = module.stored | {rule.head.predicate for rule in named}
    shared = {a.predicate for r in exposed for a in r.head}.intersection(a.predicate for r in named for a in r.body)
    for predicate, each in [
        (found, ConjunctiveQuery(kept, query.atoms)),
        *((p, _all_facts(p)) for p in sorted(shared)),
    ]:
        strategy = plan_rules(
            exposed,
            each,
            options.budget,
            may_chase=options.chase,
            stored=lambda p: p in given or not p.storable,
            equal=options.equal,  # type: ignore[arg-type]
        )
        if strategy.needs_chase:
            chases.append(Chase(predicate, strategy))
        else:
            rules += datalog(replace(rule, origins=origins_of(rule)) for rule in strategy.forward)
            rules += datalog(DatalogRule(predicate(*q.answer), q.atoms, origins=q.origins) for q in strategy.queries)
    rules.append(DatalogRule(query.goal, (found(*kept),), query.conditions))
    return [rule for rule in rules if rule.head not in rule.body], chases


def _all_facts(predicate: Predicate) -> ConjunctiveQuery:
    columns = tuple(Variable(f"c{i}") for i in range(predicate.arity))
    return ConjunctiveQuery(columns, (predicate(*columns),))


def _is_test(atom: Atom) -> bool:
    return data_range_of(atom.predicate, Negative) is not None


def _affected_positions(rules: Sequence[ExistentialRule]) -> set[Position]:
    """Where an invented individual can stand."""
    affected, size = {(TOP, 0)}, 0
    while size < len(affected):
        size = len(affected)
        for rule in rules:
            unnamed = existentials(rule) | _exposed(rule, affected)
            affected.update((a.predicate, i) for a in rule.head for i, term in enumerate(a.terms) if term in unnamed)
    return affected


def _exposed(rule: ExistentialRule, affected: set[Position]) -> set[Term]:
    """The variables of the body that an invented individual can match."""
    atoms = [atom for atom in rule.body if not _is_test(atom)]
    named = {term for atom in atoms for i, term in enumerate(atom.terms) if (atom.predicate, i) not in affected}
    return set[Term](variables_of(atoms)) - named
