"""The gaps that remain after saturation. docs/completeness.md argues that where none is found, none exists."""

from collections import defaultdict
from collections.abc import Sequence

from owlrewrite.logic.gaps import Gap, blame, report
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Origin
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.extract_module import Module
from owlrewrite.rewriting.normal_form.helpers import Negative, Positive
from owlrewrite.rewriting.normal_form.statements import (
    SAME_VALUE,
    Disjunction,
    EdgeTo,
    LeftUniversal,
    UpperBound,
    reads,
    writes,
)
from owlrewrite.rewriting.saturation.aln_fle_rules import closes
from owlrewrite.rewriting.saturation.assumptions import origins_in
from owlrewrite.rewriting.saturation.contexts import Context, Parent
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
    for fact, (context, *_) in saturation.holders.items():
        if isinstance(fact, EdgeTo) and _is_entangled(fact, saturated, bounds):
            origins = origins_in(next(iter(context.facts[fact].values())))[:1] or _origins(context, module)
            blame(f"it ties unnamed individuals to {fact.constant}, which is followed only in part", origins)
    for context in (*saturated.values.undecided, *(saturated.values.scarce if joined else ())):
        blame("the unnamed value that it requires needs case analysis", _origins(context, module))


def _is_settled(disjunction: Disjunction, module: Module, saturation: Saturation) -> bool:
    """Is there always an option that leads neither to the query nor to a contradiction?"""
    counted, relevant = disjunction.counted, module.predicates
    if counted and counted not in saturation.holders and counted.inverted() not in saturation.holders:
        return True
    if any(relevant.isdisjoint(o) and module.theory.constrained.isdisjoint(o) for o in disjunction.options):
        return True
    return all(relevant.isdisjoint(option) for option in disjunction.options)


def _only_constrains(bound: UpperBound, module: Module, saturation: Saturation, options: CompileOptions) -> bool:
    """Does the bound leave no doubt about which fillers coincide, or none that makes a difference?"""
    if bound.count == 1 or (SAME_VALUE if bound.data else SAME) not in module.predicates:
        return True
    if bound.data or not options.unique_names:
        return False
    sources = [context.source for context in saturation.holders.get(bound.role, ())]
    plain = all(s.role == bound.role and (isinstance(s, LeftUniversal) or s.filler == TOP) for s in sources)
    return plain and bound.filler == TOP and bound.role.inverted() not in saturation.holders


def _is_inert(
    universal: LeftUniversal, context: Context, module: Module, bounds: Sequence[UpperBound], options: CompileOptions
) -> bool:
    """Could a filler outside the class be added wherever none was ruled out, with no effect on anything else?"""
    alike = {s.concept for s in module.statements if isinstance(s, LeftUniversal) and s.role == universal.role}
    if any(isinstance(fact, Parent) and fact.atom not in {BOTTOM, *alike} for fact in context.facts):
        return False
    if universal.concept not in module.predicates and Parent(BOTTOM) in context.facts:
        return False
    return all(
        closes(b, universal) and (b.count == 1 or options.unique_names) for b in bounds if b.role in context.facts
    )


def _is_entangled(fact: EdgeTo, saturated: SaturatedModule, bounds: Sequence[UpperBound]) -> bool:
    """Can this edge to a constant take part in a merge or in a longer walk? Saturation follows it in neither."""
    walked = {move.role.predicate for machine in saturated.composites.automata.values() for move in machine.moves}
    supers = saturated.module.theory.supers(fact.predicate)
    return fact.predicate == SAME or not supers.isdisjoint(walked.union(bound.role.predicate for bound in bounds))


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
