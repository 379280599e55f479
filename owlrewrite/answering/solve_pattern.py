"""The route of a pattern on data: a brief rewriting, the canonical model, and last the chase and the tableau."""

from collections.abc import Callable
from typing import NamedTuple

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.find_equalities import report_puns
from owlrewrite.answering.planner import CompiledPattern, CompiledQuery
from owlrewrite.answering.run_chase import chased
from owlrewrite.answering.run_tableau import verified
from owlrewrite.answering.translate_pattern import is_about_schema, translate_pattern
from owlrewrite.logic.gaps import Gap, Qualified, collecting_gaps, report
from owlrewrite.syntax.sparql.tree import Pattern


class Aboxes(NamedTuple):
    """One body of data: with no equalities, with those that a brief rewriting finds, and with all that one can."""

    plain: Abox
    brief: Callable[[], Abox]
    thorough: Callable[[], Abox]


def in_default_graph(pattern: Pattern, aboxes: Aboxes) -> tuple[CompiledPattern, Abox]:
    """The pattern's plans, and the equalities to solve them under."""
    plain = aboxes.plain
    translated = translate_pattern(pattern, plain.knowledge, plain.present, plain.schema)
    used = abox = plain if all(map(is_about_schema, translated.certain.atoms)) else aboxes.brief()
    parts = []
    for part in abox.planner.compile_parts(translated):
        with collecting_gaps() as gaps:
            compiled = _rewritten(abox, part.use())
            if gaps:
                compiled, used = _beyond_rewriting(compiled, gaps.take(), used, aboxes)
        parts.append(compiled)
    return abox.planner.assemble(translated, parts), used


def in_named_graphs(pattern: Pattern, abox: Abox) -> CompiledPattern:
    """The pattern's plans, for any graph."""
    planner = Abox(abox.knowledge, abox.execution, doubts=abox.doubts).planner
    translated = translate_pattern(pattern, abox.knowledge, abox.present)
    return planner.assemble(translated, list(map(_without_data, planner.compile_parts(translated))))


def _rewritten(abox: Abox, compiled: CompiledQuery) -> CompiledQuery:
    compiled = chased(abox, compiled)
    if compiled.derivation.unnamed:
        report_puns(abox.equalities, {term for atom in compiled.derivation.query.atoms for term in atom.terms})
    return compiled


def _beyond_rewriting(
    brief: CompiledQuery, blamed: tuple[Gap, ...], abox: Abox, aboxes: Aboxes
) -> tuple[CompiledQuery, Abox]:
    query = brief.derivation.query
    with collecting_gaps() as unbounded:
        found = abox.bounds(query)
        unbounded.take()
    if found.possible is not None and not found.possible:
        return brief.only_rows(found.certain), abox
    with collecting_gaps() as gaps:
        abox = aboxes.thorough()
        compiled = _rewritten(abox, abox.planner.compile(query))
        if gaps:
            compiled = compiled.with_rows(found.certain)
            with gaps.closing():
                compiled = verified(abox, compiled)
    return compiled, abox


def _without_data(part: Qualified[CompiledQuery]) -> CompiledQuery:
    compiled = part.use()
    if compiled.derivation.chases:
        report(Gap("these rules need a chase, which runs on the default graph only"))
    return compiled
