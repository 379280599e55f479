"""What one statement cannot do, done in several: each leaves a scratch table in the engine for the next.

Recursion is semi-naive: a round derives only what uses a fact of the round before. An expression that SQL lacks is
computed outside, once for each distinct choice of its arguments, and the results are joined back in.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache

from sqlglot import exp

from owlrewrite.evaluation.evaluator import evaluate
from owlrewrite.logic.expressions import Expression, variables_in
from owlrewrite.logic.gaps import Budget, OutOfBudget, report
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Row, Variable
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import Bind, Definition, Derived, Filter, Fixpoint, Plan, Values, Without
from owlrewrite.plan.transform import rebuilt, renamed, transformed
from owlrewrite.printers.sql import nodes
from owlrewrite.printers.sql.dialects import DUCKDB, STOPPED, Inexpressible
from owlrewrite.printers.sql.expressions import extended, filtered
from owlrewrite.printers.sql.plans import TableName, obstacle, plan_block, positional
from owlrewrite.printers.sql.quads_table import QuadsLayout
from owlrewrite.printers.sql.recursion import Stratum, relations_in, stratified
from owlrewrite.printers.sql.statement import Block, SqlStatement
from owlrewrite.printers.sql.walks import without_walks
from owlrewrite.stores.sql.engine import Engine, Session
from owlrewrite.stores.store import Store
from owlrewrite.syntax.oxigraph_terms import canonical

MOST_WRITTEN_ROWS = 200
"""More given rows than this go to the engine as a table, and not in the text of a statement."""

STEPS_PER_ROW, CHARACTERS_PER_STEP = 4, 64


class Evaluation:
    """If it is `cautious`, expressions that could stop a statement are computed outside too."""

    def __init__(
        self, store: Store, engine: Engine, session: Session, layout: QuadsLayout, budget: int, cautious: bool = False
    ) -> None:
        self.store, self.engine, self.session, self.layout, self.cautious = store, engine, session, layout, cautious
        self._budget = Budget(budget, "computing new values in recursive rules")
        self._partial: set[Predicate] = set()

    def rows(self, plan: Plan, columns: Sequence[Variable]) -> Collection[Row]:
        """The distinct rows of a plan that one statement can compute."""
        distinct = tuple(dict.fromkeys(columns))
        rows: Sequence[Row] = self.session.fetch(self._sql(plan, distinct))  # type: ignore[assignment]
        if columns and len(distinct) == len(columns):
            return rows
        return [tuple(row[distinct.index(column)] for column in columns) for row in rows]

    def prepared(self, plan: Plan) -> Plan:
        """A plan with the same rows that one statement can compute."""
        plan = transformed(without_walks(plan), self._uploaded)
        strata, part = stratified(plan)
        if all(self._fits(stratum) for stratum in strata) and not self._needs_outside(part):
            return plan
        tables: dict[Predicate, Predicate] = {}
        for stratum in strata:
            known = (Definition(d.predicate, d.columns, renamed(d.plan, tables)) for d in stratum.definitions)
            tables |= self._computed(Stratum(tuple(known)))
        return self._lowered(transformed(renamed(part, tables), self._safely_negated))

    def _fits(self, stratum: Stratum) -> bool:
        outside = any(self._needs_outside(definition.plan) for definition in stratum.definitions)
        return not outside and obstacle(stratum, self.engine.dialect) is None

    def _computed(self, stratum: Stratum) -> dict[Predicate, Predicate]:
        """A table for each relation of the stratum."""
        definitions = stratum.definitions
        if len(definitions) == 1 and self._fits(stratum):
            (only,) = definitions
            tables = {
                only.predicate: self._table(Fixpoint(definitions, Derived(only.predicate, only.columns)), only)[0]
            }
        else:
            tables = {d.predicate: self._table(self._lowered(stratum.base(d.plan)), d)[0] for d in definitions}
            try:
                self._saturate(stratum, tables)
            except OutOfBudget as stop:
                report(stop.gap)
                self._partial.update(tables.values())
        if any(self._partial.intersection(relations_in(definition.plan)) for definition in definitions):
            self._partial.update(tables.values())
        return tables

    def _saturate(self, stratum: Stratum, tables: dict[Predicate, Predicate]) -> None:
        news = dict(tables)
        while news:
            found = {}
            for definition in stratum.definitions:
                step = renamed(stratum.step(definition.plan, news), tables)
                if not algebra.is_empty(step):
                    known = Derived(tables[definition.predicate], definition.columns)
                    table, size = self._table(Without(self._lowered(step), known), definition)
                    if stratum.invents:
                        self._charge(table, size)
                    if size:
                        found[definition.predicate] = table
                    else:
                        self.session.drop(table.name)
            for predicate, table in found.items():
                self.session.append(tables[predicate].name, table.name)
            for table in set(news.values()).difference(tables.values()):
                self.session.drop(table.name)
            news = found

    def _charge(self, table: Predicate, size: int) -> None:
        """Long values count too: doubling a string at each round needs few rounds and few rows to fill any memory."""
        self._budget.spend(self.engine.steps_per_statement + size * STEPS_PER_ROW)
        if size and table.arity:
            cells = nodes.concat(*(nodes.column(f"c{index}") for index in range(table.arity)))
            total = nodes.select({"total": exp.Sum(this=nodes.length(cells))}, [nodes.table(table.name)])
            ((characters,),) = self.session.fetch(self.engine.dialect.write(total))
            self._budget.spend(int(characters or 0) // CHARACTERS_PER_STEP)

    def _safely_negated(self, plan: Plan) -> Plan:
        """Nothing follows from the lack of a row in a relation that was cut short."""
        if isinstance(plan, Without) and self._partial.intersection(relations_in(plan.other)):
            return algebra.empty(plan.variables)
        return plan

    def _needs_outside(self, plan: Plan) -> bool:
        return any(self._is_outside(part) for part in algebra.subplans(plan))

    def _is_outside(self, plan: Plan) -> bool:
        if not isinstance(plan, Filter | Bind):
            return False
        stops = _may_stop(_expression_of(plan), plan.part.variables, isinstance(plan, Filter))
        return stops is None or (stops and self.cautious)

    def _lowered(self, plan: Plan) -> Plan:
        return transformed(plan, lambda part: self._joined_back(part) if self._is_outside(part) else part)

    def _joined_back(self, plan: Plan) -> Plan:
        assert isinstance(plan, Filter | Bind)
        arguments = tuple(sorted(variables_in(_expression_of(plan)) & plan.part.variables))
        applied = rebuilt(plan, [Values(arguments, tuple(self.rows(plan.part, arguments)))])
        columns = tuple(sorted(applied.variables))
        return algebra.join([plan.part, self._uploaded(Values(columns, tuple(evaluate(self.store, applied, columns))))])

    def _uploaded(self, plan: Plan) -> Plan:
        if not isinstance(plan, Values) or len(plan.rows) <= MOST_WRITTEN_ROWS or not plan.columns:
            return plan
        name = self.session.upload({tuple(map(canonical, row)) for row in plan.rows}, len(plan.columns))
        return Derived(Predicate(TableName(name), len(plan.columns)), plan.columns)

    def _table(self, plan: Plan, definition: Definition) -> tuple[Predicate, int]:
        name, size = self.session.create(self._sql(plan, definition.columns))
        return Predicate(TableName(name), len(definition.columns)), size

    def _sql(self, plan: Plan, columns: Sequence[Variable]) -> str:
        statement = SqlStatement(self.engine.dialect)
        return statement.write(positional(plan_block(statement, self.layout, plan), columns))


@lru_cache(maxsize=4096)
def _may_stop(expression: Expression, variables: frozenset[Variable], is_condition: bool) -> bool | None:
    """Can its SQL stop a statement? `None` if it has no SQL."""
    statement = SqlStatement(DUCKDB)
    block = Block(columns={variable: nodes.column(statement.name(variable)) for variable in variables})
    try:
        if is_condition:
            block = filtered(statement, block, expression)
        else:
            block = extended(statement, block, statement.variable("value"), expression)
    except Inexpressible:
        return None
    return any(text.this.startswith(STOPPED) for text in statement.select(block).find_all(exp.Literal))


def _expression_of(plan: Filter | Bind) -> Expression:
    return plan.condition if isinstance(plan, Filter) else plan.expression
