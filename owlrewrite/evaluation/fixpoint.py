"""Derived relations, computed semi-naively and only as far as they are asked for.

A *demand* asks for the rows of a predicate that have certain values at one position, or for all its rows. The values
are a relation of their own (a magic set): the clauses of the predicate are guarded by it, and further clauses derive
from it what the atoms of their bodies have to be asked for. Every row that is derived is true, so all the demands on
a predicate fill one relation. Once nothing is pending, every demand is met, by induction on the height of a proof.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

from owlrewrite.evaluation.bindings import ONE_ROW, Bindings, matching
from owlrewrite.evaluation.conditions import satisfying
from owlrewrite.evaluation.edges import Reader
from owlrewrite.evaluation.flat_rules import FlatRule, FlatRules
from owlrewrite.evaluation.operators import Operators
from owlrewrite.evaluation.relations import Relation, TransitiveRelation
from owlrewrite.logic.gaps import Budget, within_budget
from owlrewrite.logic.graphs import components
from owlrewrite.logic.limits import CHARACTERS_PER_STEP, STEPS_PER_COMPUTED_ROW, STEPS_PER_PYTHON_ROUND
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Row, Term, Variable
from owlrewrite.plan.algebra import Definition, Derived, Plan
from owlrewrite.plan.costs import Costs

MANY_SOURCES = 200
"""Asked for by more nodes than this, a transitive relation is closed as a whole and not from each of them."""


class RecursionBudget(Budget):
    """Charges recursive rules for computing values, which is the only work of a fixpoint that need not end."""

    def __init__(self, steps: int, steps_per_round: int) -> None:
        super().__init__(steps, "computing new values in recursive rules")
        self._steps_per_round = steps_per_round

    def charge_round(self, rows: int, longest: int) -> None:
        """The longest value counts too: doubling a string needs few rounds and few rows to fill any memory."""
        self.spend(self._steps_per_round + rows * (STEPS_PER_COMPUTED_ROW + longest // CHARACTERS_PER_STEP))


class SemiNaive:
    """Computes one fixpoint on demand. `operators` evaluates plans that read its relations."""

    def __init__(self, definitions: tuple[Definition, ...], reader: Reader, outsiders: set[str], budget: int) -> None:
        self._clauses = FlatRules(definitions)
        self._relations: dict[Predicate, Relation] = {}
        self._strata: dict[Predicate, int] = {}
        self._demands: dict[tuple[Predicate, int | None], Predicate] = {}
        self._dormant: dict[Predicate, tuple[Predicate, int | None]] = {}
        self._readers: dict[Predicate, list[tuple[FlatRule, Derived, tuple[Plan, ...]]]] = defaultdict(list)
        self._inventing: set[FlatRule] = set()
        self._pending: dict[Predicate, set[Row]] = {}
        self._queue: list[tuple[int, int, Predicate]] = []
        self._turns, self._ranks = count(), count()
        self._budget = RecursionBudget(budget, STEPS_PER_PYTHON_ROUND)
        self._outsiders = outsiders
        self._shapes = Costs(reader.store.size)
        costs = Costs(reader.store.size, lambda predicate: len(self._relation(predicate).rows))
        self._inner = Operators(reader, costs, outsiders, lambda atom, _: self._relation(atom.predicate))
        self.operators = Operators(reader, self._shapes, outsiders, self._ask)
        self.operators.incomplete = lambda: self._budget.left < 0

    def _ask(self, atom: Derived, given: Bindings) -> Relation:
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

    def _adapted(self, predicate: Predicate, position: int | None, sources: int) -> list[FlatRule]:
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
        longer = FlatRule(Derived(predicate, (x, z)), (Derived(first, (x, y)), Derived(second, (y, z))))
        return [FlatRule(Derived(predicate, (x, y)), (Derived(step, (x, y)),)), longer]

    def _asking(self, clause: FlatRule, guard: tuple[Plan, ...]) -> Iterator[FlatRule]:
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
                    yield FlatRule(head, tuple(before) if head.variables else guard)
            before.append(part)
            bound |= part.variables

    def _start(self, clause: FlatRule) -> None:
        for index, part in enumerate(clause.body):
            if isinstance(part, Derived):
                self._readers[part.predicate].append((clause, part, clause.body[:index] + clause.body[index + 1 :]))
        self._fire(clause, clause.body, ONE_ROW)

    def _fire(self, clause: FlatRule, parts: tuple[Plan, ...], table: Bindings) -> None:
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

    def _affordable(self, table: Bindings) -> bool:
        with within_budget():
            self._budget.charge_round(len(table.rows), max(len(cell) for row in table.rows for cell in (*row, "")))
        return self._budget.left >= 0


def _copy(predicate: Predicate) -> FlatRule:
    atom = Derived(predicate, (Variable("x"), Variable("y")))
    return FlatRule(atom, (atom,))


def _reading(mirror: FlatRule, predicate: Predicate) -> FlatRule:
    return replace(mirror, body=(Derived(predicate, mirror.atoms[0].terms),))
