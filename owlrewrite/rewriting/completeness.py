"""The gaps that remain after saturation. docs/completeness.md argues that where none is found, none exists."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from owlrewrite.logic.axioms import HasKey
from owlrewrite.logic.gaps import Gap, blame, report
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, DatalogRule, Origin, Predicate
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.extract_module import Module
from owlrewrite.rewriting.normal_form.helpers import Many, Negative, Positive
from owlrewrite.rewriting.normal_form.statements import (
    SAME_VALUE,
    DirectedRole,
    Disjunction,
    EdgeRule,
    EdgeTo,
    LeftUniversal,
    RoleChain,
    Statement,
    UpperBound,
    reads,
    writes,
)
from owlrewrite.rewriting.saturation.aln_fle_rules import closes
from owlrewrite.rewriting.saturation.assumptions import origins_in
from owlrewrite.rewriting.saturation.contexts import Context, Fact, Parent
from owlrewrite.rewriting.saturation.inference_rules import IS_PARENT
from owlrewrite.rewriting.saturation.saturate import Saturation
from owlrewrite.rewriting.saturation.saturated import SaturatedModule


def report_gaps(saturated: SaturatedModule, options: CompileOptions, *, joined: bool) -> None:
    """Reports the axioms whose effect saturation may have missed. `joined`: the query is more than trees."""
    module, saturation = saturated.module, saturated.saturation
    bounds = [statement for statement in module.statements if isinstance(statement, UpperBound)]
    contexts = {(c.source.concept, c.source.role): c for c in saturation.contexts}
    for statement in module.statements:
        if isinstance(statement, Disjunction) and not _is_settled(statement, module, saturation):
            report(*(Gap(statement.reason, origin) for origin in statement.origins[:1]))
        elif isinstance(statement, UpperBound) and not _only_constrains(statement, module, saturation, options):
            blame("which fillers coincide needs case analysis", statement.origins[:1])
        elif isinstance(statement, LeftUniversal):
            context = contexts.get((statement.concept, statement.role))
            if joined or not context or not _is_inert(statement, context, module, bounds, options):
                blame("a universal restriction on the left needs case analysis", statement.origins[:1])
    _report_ties(saturated, bounds)
    joins = {predicate for statement in module.statements for predicate in _joined(statement)}
    scarce = (c for c in saturated.values.scarce if joined or not joins.isdisjoint(_roles(c.facts)))
    for context in (*saturated.values.undecided, *scarce):
        blame("the unnamed value that it requires needs case analysis", _origins(context, module))


def _report_ties(saturated: SaturatedModule, bounds: Sequence[UpperBound]) -> None:
    """Reports the edges from unnamed individuals to constants that some statement could tell from edges of the tree.

    Saturation takes the parent, the children and each constant for different neighbours, and follows one edge at a
    time. That is exact unless the edge merges, is counted, is part of a longer walk, or is read together with another.
    """
    module, holders = saturated.module, saturated.saturation.holders
    ties = [fact for fact in holders if isinstance(fact, EdgeTo)]
    if not ties:
        return
    walked = {move.role.predicate for machine in saturated.composites.automata.values() for move in machine.moves}
    followed = walked.union((bound.role.predicate for bound in bounds), _inverse_functional(module))
    together = {roles for statement in module.statements if len(roles := _parallel_roles(statement)) > 1}
    for tie in ties:
        merges = tie.predicate == SAME or not followed.isdisjoint(module.theory.supers(tie.predicate))
        if context := next((c for c in holders[tie] if merges or _may_meet(tie, c, together)), None):
            origins = origins_in(next(iter(context.facts[tie].values())))[:1] or _origins(context, module)
            blame(f"it ties unnamed individuals to {tie.constant}, which is followed only in part", origins)


def _may_meet(tie: EdgeTo, context: Context, together: Collection[frozenset[DirectedRole]]) -> bool:
    """Would the edge complete a set of roles, if its constant were the parent or another constant?"""
    for roles in (*together, *(frozenset(role.inverted() for role in roles) for roles in together)):
        if tie.role in roles:
            lacking = (role for role in roles if EdgeTo(role, tie.constant) not in context.facts)
            outgoing = {fact.role for fact in context.facts if isinstance(fact, EdgeTo)}
            found = [role in outgoing or role.inverted() in context.facts for role in lacking]
            if found and all(found):
                return True
    return False


def _parallel_roles(statement: Statement) -> frozenset[DirectedRole]:
    """The properties that an edge rule wants between one pair of individuals."""
    roles = statement.roles if isinstance(statement, EdgeRule) else ()
    return frozenset(role for role in roles if not isinstance(role.predicate, Many))


def _joined(statement: Statement) -> Iterable[Predicate]:
    """The predicates whose values the statement may compare with others. A bound of one is saturation's own work."""
    if isinstance(statement, DatalogRule):
        return reads(statement) if statement.head.predicate != SAME_VALUE else ()
    if isinstance(statement, RoleChain) or len(_parallel_roles(statement)) > 1:
        return reads(statement)
    return ()


def _inverse_functional(module: Module) -> set[Predicate]:
    """The inverse-functional data properties, whose rules merge named individuals only."""
    origins = (origin for rule in module.statements if isinstance(rule, DatalogRule) for origin in rule.origins)
    return {Predicate(key.roles[0].iri, 2) for key in origins if isinstance(key, HasKey) and key.inverse_functional}


def _roles(facts: Iterable[Fact]) -> set[Predicate]:
    """The properties that link an unnamed individual to something other than itself."""
    return {fact.predicate for fact in facts if isinstance(fact, DirectedRole | EdgeTo)}


def _is_settled(disjunction: Disjunction, module: Module, saturation: Saturation) -> bool:
    """Is there always an option that leads neither to the query nor to a contradiction?"""
    counted, relevant = disjunction.counted, module.predicates
    if counted and counted.predicate not in _roles(saturation.holders):
        return True
    if any(relevant.isdisjoint(o) and module.theory.constrained.isdisjoint(o) for o in disjunction.options):
        return True
    return all(relevant.isdisjoint(option) for option in disjunction.options)


def _only_constrains(bound: UpperBound, module: Module, saturation: Saturation, options: CompileOptions) -> bool:
    """Does the bound leave no doubt about which fillers coincide, or none that makes a difference?"""
    if bound.count == 1:
        return True
    sources = [context.source for context in saturation.holders.get(bound.role, ())]
    plain = all(s.role == bound.role and (isinstance(s, LeftUniversal) or s.filler == TOP) for s in sources)
    if bound.data:
        return SAME_VALUE not in module.predicates and (not sources or (plain and bound.filler == TOP))
    if SAME not in module.predicates:  # the query for equalities has the gap, and gives it to every other query
        return True
    return options.unique_names and plain and bound.filler == TOP and bound.role.inverted() not in saturation.holders


def _is_inert(
    universal: LeftUniversal, context: Context, module: Module, bounds: Sequence[UpperBound], options: CompileOptions
) -> bool:
    """Could a filler outside the class be added wherever none was ruled out, with no effect on anything else?"""
    alike = {s.concept for s in module.statements if isinstance(s, LeftUniversal) and s.role == universal.role}
    if any(isinstance(fact, Parent) and fact.atom not in {BOTTOM, *alike} for fact in context.facts):
        return False
    if IS_PARENT in context.facts:
        return False
    if universal.concept not in module.predicates and Parent(BOTTOM) in context.facts:
        return False
    return all(
        closes(b, universal) and (b.count == 1 or options.unique_names) for b in bounds if b.role in context.facts
    )


def _origins(context: Context, module: Module) -> list[Origin]:
    """The axioms in which a context's existential restriction stands."""
    writers = defaultdict(list)
    for statement in module.statements:
        for predicate in writes(statement):
            writers[predicate].append(statement)
    helpers = reachable(
        [context.source.concept],
        lambda p: (q for s in writers[p] for q in reads(s) if isinstance(q, Positive | Negative)),
    )
    return [o for p in sorted(helpers) for s in writers[p] for o in getattr(s, "origins", ())][:3]
