"""Derived relations, computed semi-naively and only as far as they are asked for.

A *demand* asks for the rows of a predicate that have certain values at one position, or for all its rows. The values
are a relation of their own (a magic set): the clauses of the predicate are guarded by it, and further clauses derive
from it what the atoms of their bodies have to be asked for. Every row that is derived is true, so all the demands on
a predicate fill one relation. Once nothing is pending, every demand is met, by induction on the height of a proof.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

from owlrewrite.evaluation.clauses import Clause, Clauses
from owlrewrite.evaluation.conditions import satisfying
from owlrewrite.evaluation.edges import Reader
from owlrewrite.evaluation.operators import Operators
from owlrewrite.evaluation.relations import Relation, TransitiveRelation
from owlrewrite.evaluation.tables import ONE_ROW, Table, matching
from owlrewrite.logic.gaps import Budget, OutOfBudget, report
from owlrewrite.logic.graphs import components
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Row, Term, Variable
from owlrewrite.plan.algebra import Definition, Derived, Plan
from owlrewrite.plan.costs import Costs

STEPS_PER_ROUND, STEPS_PER_ROW, CHARACTERS_PER_STEP = 150, 4, 16
"""What a recursive clause is charged for computing values, which is the only work that need not end."""

MANY_SOURCES = 200
"""Asked for by more nodes than this, a transitive relation is closed as a whole and not from each of them."""


class Saturation:
    """The state of one fixpoint. `operators` evaluates plans that read its relations."""

    def __init__(self, definitions: tuple[Definition, ...], reader: Reader, outsiders: set[str], budget: int) -> None:
        self._clauses = Clauses(definitions)
        self._relations: dict[Predicate, Relation] = {}
        self._strata: dict[Predicate, int] = {}
        self._demands: dict[tuple[Predicate, int | None], Predicate] = {}
        self._dormant: dict[Predicate, tuple[Predicate, int | None]] = {}
        self._readers: dict[Predicate, list[tuple[Clause, Derived, tuple[Plan, ...]]]] = defaultdict(list)
        self._inventing: set[Clause] = set()
        self._pending: dict[Predicate, set[Row]] = {}
        self._queue: list[tuple[int, int, Predicate]] = []
        self._turns, self._ranks = count(), count()
        self._budget = Budget(budget, "computing new values in recursive rules")
        self._outsiders = outsiders
        self._shapes = Costs(reader.store.size)
        costs = Costs(reader.store.size, lambda predicate: len(self._relation(predicate).rows))
        self._inner = Operators(reader, costs, outsiders, lambda atom, _: self._relation(atom.predicate))
        self.operators = Operators(reader, self._shapes, outsiders, self._ask)
        self.operators.incomplete = lambda: self._budget.left < 0

    def _ask(self, atom: Derived, given: Table) -> Relation:
        """The relation, with all the rows that match the atom and agree with a given row."""
        self._stratify(atom.predicate)
        fixed = [i for i, term in enumerate(atom.terms) if term in given.columns or not isinstance(term, Variable)]
        options = [(given.spelled(atom.terms[i : i + 1]), i) for i in fixed]
        values, position = min(options, key=lambda option: len(option[0])) if options else (ONE_ROW.rows, None)
        self._derive(self._demand(atom.predicate, position), values)
        while self._queue:
            *_, predicate = heappop(self._queue)
            self._propagate(predicate, self._pending.pop(predicate))
        return self._relation(atom.predicate)

    def _stratify(self, root: Predicate) -> None:
        """Ranks the predicates so that a component is saturated before those that read it see its rows."""
        if root not in self._strata:
            found = components([root], lambda p: [q for q in self._clauses.used_by(p) if q not in self._strata])
            for component in found:
                self._strata.update(dict.fromkeys(component, next(self._ranks)))

    def _relation(self, predicate: Predicate) -> Relation:
        if predicate not in self._relations:
            self._relations[predicate] = Relation()
        return self._relations[predicate]

    def _demand(self, predicate: Predicate, position: int | None) -> Predicate:
        if (demand := self._demands.get((predicate, position))) is None:
            demand = self._demands[predicate, position] = self._clauses.new_predicate(position is not None)
            self._dormant[demand] = predicate, position
            self._strata[demand] = -1 - self._strata[predicate]  # demands go first, and from the top down
        return demand

    def _wholly_demanded(self, predicate: Predicate) -> bool:
        demand = self._demands.get((predicate, None))
        return demand is not None and bool(self._relation(demand).rows)

    def _derive(self, predicate: Predicate, rows: Iterable[Row]) -> None:
        if new := self._relation(predicate).add(rows):
            if predicate in self._pending:
                self._pending[predicate] |= new
            else:
                self._pending[predicate] = new
                heappush(self._queue, (self._strata[predicate], next(self._turns), predicate))

    def _propagate(self, predicate: Predicate, new: set[Row]) -> None:
        if predicate in self._dormant:
            self._awaken(predicate, *self._dormant.pop(predicate))
            return
        for clause, atom, others in self._readers[predicate]:
            self._fire(clause, others, matching(atom.terms, new))

    def _awaken(self, demand: Predicate, predicate: Predicate, position: int | None) -> None:
        """Starts the clauses that meet a demand, now that something has been asked for."""
        if position is not None and self._wholly_demanded(predicate):
            return
        for clause in self._adapted(predicate, position, len(self._relation(demand).rows)):
            guard: tuple[Plan, ...] = ()
            if position is not None:
                asked = clause.head.terms[position]
                if asked in clause.joined or not isinstance(asked, Variable):
                    guard = (Derived(demand, (asked,)),)
            for asking in self._asking(clause, guard):
                self._start(asking)
            if not clause.is_transitivity:
                guarded = replace(clause, body=guard + clause.body)
                stratum = self._strata[predicate]
                if clause.computes and any(self._strata[atom.predicate] == stratum for atom in clause.atoms):
                    self._inventing.add(guarded)
                self._outsiders.update(term for term in clause.head.terms if not isinstance(term, Variable))
                self._start(guarded)

    def _adapted(self, predicate: Predicate, position: int | None, sources: int) -> list[Clause]:
        """The clauses of the predicate. Transitivity becomes a linear recursion, or is left to the relation."""
        clauses = self._clauses.of(predicate)
        if not any(clause.is_transitivity for clause in clauses):
            return clauses
        mirrors = [clause for clause in clauses if clause.is_symmetry]
        others = [clause for clause in clauses if not clause.is_transitivity and not clause.is_symmetry]
        stratum = self._strata[predicate]
        tangled = any(self._strata[atom.predicate] == stratum for clause in others for atom in clause.atoms)
        closed = isinstance(self._relation(predicate), TransitiveRelation)
        if position is None or tangled or closed or sources > MANY_SOURCES:
            if not closed:
                known, self._relations[predicate] = self._relation(predicate).rows, TransitiveRelation()
                self._derive(predicate, known)
            return clauses
        step = edge = self._clauses.new_predicate(2, others)
        if mirrors:
            step = self._clauses.new_predicate(2, [_copy(edge), *(_reading(mirror, edge) for mirror in mirrors)])
        self._strata[edge] = self._strata[step] = stratum
        x, y, z = map(Variable, "xyz")
        first, second = (predicate, step) if position == 0 else (step, predicate)
        longer = Clause(Derived(predicate, (x, z)), (Derived(first, (x, y)), Derived(second, (y, z))))
        return [Clause(Derived(predicate, (x, y)), (Derived(step, (x, y)),)), longer]

    def _asking(self, clause: Clause, guard: tuple[Plan, ...]) -> Iterator[Clause]:
        """For each derived atom of the body, a clause that demands it for the values of the parts before it."""
        before = list(guard)
        bound = {variable for part in guard for variable in part.variables}
        order = self._shapes.ordered(clause.body, bound) if clause.atoms else ()
        for part in order:
            if isinstance(part, Derived) and not self._wholly_demanded(part.predicate):
                constants = [i for i, term in enumerate(part.terms) if not isinstance(term, Variable)]
                passed = [i for i, term in enumerate(part.terms) if term in bound and (guard or len(part.terms) > 1)]
                position = next(iter(constants + passed), None)
                asked: tuple[Term, ...] = () if position is None else (part.terms[position],)
                head = Derived(self._demand(part.predicate, position), asked)
                if head not in guard:
                    yield Clause(head, tuple(before) if head.variables else guard)
            before.append(part)
            bound |= part.variables

    def _start(self, clause: Clause) -> None:
        for index, part in enumerate(clause.body):
            if isinstance(part, Derived):
                self._readers[part.predicate].append((clause, part, clause.body[:index] + clause.body[index + 1 :]))
        self._fire(clause, clause.body, ONE_ROW)

    def _fire(self, clause: Clause, parts: tuple[Plan, ...], table: Table) -> None:
        inventing = clause in self._inventing
        if (inventing and self._budget.left < 0) or not all(self._relation(a.predicate).rows for a in clause.atoms):
            return
        table = self._inner.join(parts, table, clause.needed)
        for variable, expression in clause.steps:
            if variable is None:
                table = satisfying(table, expression)
            elif inventing and table.rows and not self._affordable(table):
                return
            else:
                table = self._inner.bind(table, variable, expression)
        if table.rows:
            self._derive(clause.head.predicate, table.spelled(clause.head.terms))

    def _affordable(self, table: Table) -> bool:
        longest = max(len(cell) for row in table.rows for cell in (*row, ""))
        try:
            self._budget.spend(STEPS_PER_ROUND + len(table.rows) * (STEPS_PER_ROW + longest // CHARACTERS_PER_STEP))
        except OutOfBudget as stop:
            report(stop.gap)
            return False
        return True


def _copy(predicate: Predicate) -> Clause:
    atom = Derived(predicate, (Variable("x"), Variable("y")))
    return Clause(atom, (atom,))


def _reading(mirror: Clause, predicate: Predicate) -> Clause:
    return replace(mirror, body=(Derived(predicate, mirror.atoms[0].terms),))
