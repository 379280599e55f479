"""The plans of a query's patterns, with SPARQL's row counts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.translate_pattern import TranslatedPattern, translate_pattern
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import SAME
from owlrewrite.logic.terms import Row
from owlrewrite.plan.algebra import Bag, Plan, Values, union, without
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.normal_form.structural_transformation import X, Y
from owlrewrite.rewriting.pipeline import Derivation, MediatedQuery
from owlrewrite.syntax.sparql.tree import Pattern

EQUALITY = MediatedQuery((X, Y), (SAME(X, Y),))


@dataclass(frozen=True, slots=True)
class CompiledQuery:
    plan: Plan
    gaps: tuple[Gap, ...]
    derivation: Derivation
    added: tuple[Row, ...] = ()
    """Rows in the plan that were found by reading the data."""

    def with_rows(self, rows: Iterable[Row], gaps: Iterable[Gap]) -> "CompiledQuery":
        columns, added = self.derivation.question.answer, tuple(sorted(rows))
        plan = combined(lambda known: union([known, Values(columns, added)], columns), [self.plan])
        return CompiledQuery(plan, tuple(gaps), self.derivation, self.added + added)


@dataclass(frozen=True, slots=True)
class CompiledPattern:
    bag: Bag
    gaps: tuple[Gap, ...]
    unchanged: bool
    """Reasoning adds nothing to the pattern."""
    reading: TranslatedPattern


Improvement = Callable[[CompiledQuery], CompiledQuery]
"""A step after planning, which may know the data or the form that is wanted."""


def plan_question(question: MediatedQuery, knowledge: KnowledgeBase, setting: CompileOptions) -> CompiledQuery:
    derivation = knowledge.compiler.derive(question, setting)
    plan, gaps = knowledge.compiler.plan(derivation, setting)
    return CompiledQuery(plan, (*derivation.gaps, *gaps), derivation)


def plan_pattern(
    pattern: Pattern, knowledge: KnowledgeBase, setting: CompileOptions, improve: Improvement, *, doubtful: bool = False
) -> CompiledPattern:
    """Where rows are counted, an answer that needs an unnamed individual adds one, unless named matches give it.

    `doubtful` says that there are gaps besides the pattern's own, so that `improve` may find more answers.
    """
    reading = translate_pattern(pattern, knowledge, setting)
    columns = reading.certain.answer
    planned = [improve(plan_question(question, knowledge, setting)) for question in reading.matches]
    parts = [each.plan for each in planned]
    if not pattern.counted or reading.certain.existential:
        certain = plan_question(reading.certain, knowledge, setting)
        if not pattern.counted or certain.derivation.unnamed or certain.gaps or doubtful:
            planned.append(certain := improve(certain))
            parts.append(combined(lambda first, *named: without(first, union(named, columns)), [certain.plan, *parts]))
    gaps = (*reading.gaps, *(gap for each in planned for gap in each.gaps))
    unchanged = (
        reading.plain
        and knowledge.options.sources is None
        and all(p.derivation.trivial and not p.added for p in planned)
    )
    return CompiledPattern(Bag(columns, tuple(parts), pattern.counted), gaps, unchanged, reading)


def query_gaps(planned: Mapping[Pattern, CompiledPattern], everywhere: Iterable[Gap]) -> list[Gap]:
    """The gaps of all patterns, and a caution if one of them is where missing answers can change other rows."""
    everywhere = list(everywhere) if planned else []
    gaps = [*everywhere, *(gap for each in planned.values() for gap in each.gaps)]
    for pattern, each in planned.items():
        if not pattern.positive and (each.gaps or everywhere):
            gaps.append(
                Gap(
                    f"the pattern at line {pattern.line} may lack answers and stands under negation, OPTIONAL, an "
                    "aggregate or a limit, so the rows are those for the answers that were found"
                )
            )
    return gaps
