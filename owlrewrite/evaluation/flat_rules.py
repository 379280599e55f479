"""The definitions of a fixpoint as flat rules, in which every derived atom stands directly in the body."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from owlrewrite.logic.expressions import Call, Expression, not_literal, substituted, variables_in
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.plan.algebra import Bind, Definition, Derived, Filter, Join, Plan, Project, Union, operands


class Step(NamedTuple):
    """What is done to the joined rows: a variable is computed or, if there is none, a condition is tested."""

    variable: Variable | None
    expression: Expression


@dataclass(frozen=True, eq=False)
class FlatRule:
    """A rule in which each part of the body is a `Derived` or holds none."""

    head: Derived
    body: tuple[Plan, ...]
    steps: tuple[Step, ...] = ()

    @cached_property
    def atoms(self) -> tuple[Derived, ...]:
        return tuple(part for part in self.body if isinstance(part, Derived))

    @cached_property
    def joined(self) -> frozenset[Variable]:
        return Join(self.body).variables

    @cached_property
    def needed(self) -> frozenset[Variable]:
        """The variables of the body that the head and the steps use."""
        return self.head.variables.union(*(variables_in(step.expression) for step in self.steps)) & self.joined

    @cached_property
    def computes(self) -> bool:
        return any(step.variable for step in self.steps)

    @property
    def is_transitivity(self) -> bool:
        if self.steps or len(self.body) != 2 or len(self.joined) != 3 or not self._relates_two_variables:
            return False
        (x, z), (y,), p = self.head.terms, self.joined - self.head.variables, self.head.predicate
        return set(self.atoms) == {Derived(p, (x, y)), Derived(p, (y, z))}

    @property
    def is_symmetry(self) -> bool:
        """It may test that the new subject is no literal."""
        return (
            self._relates_two_variables
            and self.body == (Derived(self.head.predicate, self.head.terms[::-1]),)
            and all(step == Step(None, not_literal(self.head.terms[0])) for step in self.steps)
        )

    @property
    def _relates_two_variables(self) -> bool:
        return len(self.head.terms) == len(self.head.variables) == 2


class FlatRules:
    """The clauses of each predicate, made when they are first asked for."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        self._definitions: dict[Predicate, list[Definition]] = {}
        for definition in definitions:
            self._definitions.setdefault(definition.predicate, []).append(definition)
        self._clauses: dict[Predicate, list[FlatRule]] = {}
        self._names: dict[int, Derived] = {}
        self._recursive: dict[int, bool] = {}
        self._numbers = count()

    def of(self, predicate: Predicate) -> list[FlatRule]:
        if predicate not in self._clauses:
            definitions = self._definitions.get(predicate, ())
            self._clauses[predicate] = [
                clause for d in definitions for clause in self._flattened(Derived(predicate, d.columns), d.plan, ())
            ]
        return self._clauses[predicate]

    def used_by(self, predicate: Predicate) -> list[Predicate]:
        return [atom.predicate for clause in self.of(predicate) for atom in clause.atoms]

    def new_predicate(self, arity: int, clauses: Iterable[FlatRule] = ()) -> Predicate:
        """A helper with these clauses. No predicate of a plan has a name like its."""
        predicate = Predicate(f"\0{next(self._numbers)}", arity)
        if renamed := [replace(clause, head=Derived(predicate, clause.head.terms)) for clause in clauses]:
            self._clauses[predicate] = renamed
        return predicate

    def _flattened(self, head: Derived, plan: Plan, steps: tuple[Step, ...]) -> Iterator[FlatRule]:
        match plan:
            case _ if not self._holds_derived(plan):
                yield FlatRule(head, (plan,), steps)
            case Union(parts):
                for part in parts:
                    yield from self._flattened(head, part, steps)
            case Project(part) if part.variables.isdisjoint(step.variable for step in steps):
                yield from self._flattened(head, part, steps)
            case Filter(part, condition):
                yield from self._flattened(head, part, (Step(None, condition), *steps))
            case Bind(part, variable, Call() as expression):
                yield from self._flattened(head, part, (Step(variable, expression), *steps))
            case Bind(part, variable, term) if not isinstance(term, Call):
                change: dict[Term, Term] = {variable: term}
                steps = tuple(Step(step.variable, substituted(step.expression, change)) for step in steps)
                head = Derived(head.predicate, tuple(change.get(t, t) for t in head.terms))
                yield from self._flattened(head, part, steps)
            case _:
                conditions: list[Step] = []
                body = tuple(self._conjuncts(plan, conditions))
                yield FlatRule(head, body, (*conditions, *steps))

    def _conjuncts(self, plan: Plan, conditions: list[Step]) -> Iterator[Plan]:
        if isinstance(plan, Derived) or not self._holds_derived(plan):
            yield plan
        elif isinstance(plan, Join | Filter):
            conditions += [Step(None, plan.condition)] if isinstance(plan, Filter) else []
            for part in operands(plan):
                yield from self._conjuncts(part, conditions)
        elif isinstance(plan, Union | Project | Bind):
            yield self._named(plan)
        else:
            raise ValueError(f"a {type(plan).__name__} over a derived relation cannot stand in a definition")

    def _named(self, plan: Plan) -> Derived:
        if id(plan) not in self._names:
            columns = tuple(sorted(plan.variables))
            predicate = self.new_predicate(len(columns))
            self._definitions[predicate] = [Definition(predicate, columns, plan)]
            self._names[id(plan)] = Derived(predicate, columns)
        return self._names[id(plan)]

    def _holds_derived(self, plan: Plan) -> bool:
        if id(plan) not in self._recursive:
            self._recursive[id(plan)] = isinstance(plan, Derived) or any(map(self._holds_derived, operands(plan)))
        return self._recursive[id(plan)]
