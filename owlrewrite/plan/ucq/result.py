"""A minimal union, as a plan and as conjunctive queries. Each is built when it is first asked for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, product
from typing import TypeVar

from owlrewrite.logic.expressions import Expression, call, not_literal, substituted
from owlrewrite.logic.homomorphisms import Substitution, Terms, matching
from owlrewrite.logic.rules import Atom, ConjunctiveQuery, ExistentialRule, variables_of
from owlrewrite.logic.terms import Variable, read_term
from owlrewrite.plan.algebra import (
    Bind,
    Definition,
    Filter,
    Join,
    Plan,
    Project,
    Scan,
    Union,
    Values,
    Walk,
    bind,
    empty,
    join,
    project,
    where,
)
from owlrewrite.plan.to_rules import as_datalog, defining_rules
from owlrewrite.plan.ucq.formula import OPEN_SCAN, Formula, triple
from owlrewrite.plan.ucq.redundancy import GuardedQuery

T = TypeVar("T")


class Ucq:
    """A minimal union of conjunctive queries. Each of the `cores` stands for its variants, or for those `kept`."""

    def __init__(
        self,
        columns: tuple[Variable, ...],
        cores: Sequence[GuardedQuery],
        kept: Mapping[GuardedQuery, Sequence[bool]],
        formula: Formula,
        conditions: Sequence[Expression],
    ) -> None:
        self.columns = columns
        self._cores, self._kept, self._formula, self._conditions = cores, kept, formula, conditions
        self._operands: dict[Atom, list[Plan]] = {}
        self.size = sum(sum(kept[query]) if query in kept else formula.variants(query.atoms) for query in cores)
        """The number of conjunctive queries."""

    @cached_property
    def plan(self) -> Plan:
        """A union of `size` projected joins."""
        parts = tuple(part for query in self._cores for part in self._plans(query))
        whole = Union(parts) if len(parts) > 1 else parts[0] if parts else empty(set(self.columns))
        return where(whole, *self._conditions)

    @cached_property
    def queries(self) -> tuple[ConjunctiveQuery, ...]:
        """A path, a table or a condition is an atom of a helper predicate, which `rules` defines."""
        return tuple(
            ConjunctiveQuery(query.answer, atoms)
            for query in self._cores
            for atoms in self._variants(query, [self._formula.members(atom) for atom in query.atoms])
        )

    @cached_property
    def rules(self) -> tuple[ExistentialRule, ...]:
        """An `InputError` if DLGP cannot express some atom."""
        atoms = dict.fromkeys(atom for query in self._cores for atom in query.atoms)
        for atom in atoms:
            if atom.predicate == OPEN_SCAN:
                as_datalog(Scan(*atom.terms), ())
        used = {atom.predicate for atom in atoms}
        return defining_rules(meaning for predicate, meaning in self._formula.opaque.items() if predicate in used)

    def _variants(self, query: GuardedQuery, options: Sequence[Sequence[T]]) -> Iterator[tuple[T, ...]]:
        return compress(product(*options), self._kept[query]) if query in self._kept else product(*options)

    def _plans(self, query: GuardedQuery) -> list[Plan]:
        columns, opaque = frozenset(self.columns), self._formula.opaque
        computed = [
            a for a in query.atoms if a.predicate in opaque and isinstance(opaque[a.predicate].plan, Filter | Bind)
        ]
        variants = self._variants(query, [self._relations(atom) for atom in query.atoms if atom not in computed])
        if computed or query.guards or query.answer != self.columns or not query.atoms:
            return [project(self._finished(join(parts), query, computed), columns) for parts in variants]
        joins: list[Plan] = list(map(Join, variants)) if len(query.atoms) > 1 else [part for (part,) in variants]
        return [Project(part, columns) for part in joins] if len(variables_of(query.atoms)) > len(columns) else joins

    def _relations(self, atom: Atom) -> list[Plan]:
        """The same objects each time, so a printer can write each of them once."""
        if atom not in self._operands:
            if meaning := self._formula.opaque.get(atom.predicate):
                self._operands[atom] = [_applied(meaning, atom.terms)]
            else:
                self._operands[atom] = [Scan(*terms) for terms in map(triple, self._formula.members(atom)) if terms]
        return self._operands[atom]

    def _finished(self, plan: Plan, query: GuardedQuery, computed: Sequence[Atom]) -> Plan:
        """Adds the conditions and computed values, each once its inputs are there, and then the equated columns."""
        pending = list(computed)
        while pending:
            pending.remove(atom := next((atom for atom in pending if self._is_ready(atom, plan)), pending[0]))
            meaning = self._formula.opaque[atom.predicate]
            arguments: Substitution = dict(zip(meaning.columns, atom.terms, strict=True))
            if isinstance(meaning.plan, Filter):
                plan = where(plan, substituted(meaning.plan.condition, arguments))
            elif isinstance(meaning.plan, Bind):
                plan = _equated(plan, atom.terms[-1], substituted(meaning.plan.expression, arguments))
        plan = where(plan, *map(not_literal, query.guards))
        for column, term in dict(zip(self.columns, query.answer, strict=True)).items():
            plan = plan if column == term else bind(plan, column, term)
        return plan

    def _is_ready(self, atom: Atom, plan: Plan) -> bool:
        inputs = atom.terms[:-1] if isinstance(self._formula.opaque[atom.predicate].plan, Bind) else atom.terms
        return all(term in plan.variables for term in inputs if isinstance(term, Variable))


def _equated(plan: Plan, term: Expression, value: Expression) -> Plan:
    if isinstance(term, Variable) and term not in plan.variables:
        return bind(plan, term, value)
    return where(plan, call("SAMETERM", term, value))


def _applied(meaning: Definition, terms: Terms) -> Plan:
    """The relation with these terms in place of its columns."""
    plan, variables = meaning.plan, variables_of([Atom(meaning.predicate, terms)])
    if isinstance(plan, Walk):
        return Walk(terms[0], plan.path, terms[1])
    if terms == meaning.columns:
        return plan
    if isinstance(plan, Values):
        fits = (matching(terms, tuple(map(read_term, row))) for row in plan.rows)
        return Values(
            variables, tuple(tuple(fit[variable] for variable in variables) for fit in fits if fit is not None)
        )
    longest = max((len(variable) for variable in (*variables, *meaning.columns)), default=0)
    spare = [Variable(f"{'_' * longest}{number}") for number in range(len(terms))]
    for new, old in zip(spare, meaning.columns, strict=True):
        plan = bind(plan, new, old)
    plan = project(plan, spare)
    for term, value in zip(terms, spare, strict=True):
        plan = _equated(plan, term, value)
    return project(plan, variables)
