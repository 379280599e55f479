"""Answers under equality: plans are solved for one representative of each individual, and the rows then expanded."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import replace
from itertools import product

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call, Expression, call, different
from owlrewrite.logic.terms import Iri, Row, Term, Variable, read_term
from owlrewrite.logic.unification import UnionFind
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Bind, Filter, Fixpoint, Plan, Scan, Union, Values, Walk, operands, where
from owlrewrite.plan.transform import with_operands, with_own_constants

_IDENTITY_TESTS = ("SAMETERM", "=", "!=", "IN")


class Equalities:
    """A partition of individuals. Most are alone in their class, and are not listed."""

    def __init__(self) -> None:
        self.members: dict[str, list[str]] = {}
        """For each individual that has several names, all of them, the representative first."""

    def __bool__(self) -> bool:
        return bool(self.members)

    @property
    def classes(self) -> list[tuple[str, ...]]:
        """The classes of two or more names."""
        return sorted(tuple(members) for name, members in self.members.items() if name == members[0])

    def representative(self, constant: str) -> str:
        return members[0] if (members := self.members.get(constant)) else constant

    def merged(self, pairs: Iterable[Row]) -> Equalities | None:
        """The partition in which these pairs are equal too, or `None` if they are already. Literals never merge."""
        sets, name = UnionFind[str](), self.representative
        for one, other in pairs:
            if '"' not in (one[0], other[0]):
                sets.merge(name(one), name(other))
        if not sets.parents:
            return None
        result, classes = Equalities(), dict[str, list[str]]()
        for member in sorted({*self.members, *sets.parents, *sets.parents.values()}):  # IRIs before blank nodes
            result.members[member] = classes.setdefault(sets.find(name(member)), [])
            result.members[member].append(member)
        return result

    def expanded(self, rows: Iterable[Row], columns: Sequence[Variable], names: Set[Variable]) -> Collection[Row]:
        """The rows with every name of each individual. The columns among `names` hold classes or properties."""
        get, kept = self.members.get, [column in names for column in columns]
        return {
            each
            for row in rows
            for each in product(*[(c,) if keep else get(c, (c,)) for c, keep in zip(row, kept, strict=True)])
        }

    def applied(self, plan: Plan, names: frozenset[Variable]) -> Plan:
        """The plan with representatives for the individuals that it names."""
        return _Renaming(self).plan(plan, names)


def unequal_pairs(equality: Plan) -> Plan:
    """The plan without the rows that say that an individual is itself."""
    if isinstance(equality, Fixpoint):
        return replace(equality, part=unequal_pairs(equality.part))
    return where(equality, different(*sorted(equality.variables)))


def name_variables(plan: Plan, known: dict[int, frozenset[Variable]] | None = None) -> frozenset[Variable]:
    """The variables that stand for classes or properties. A pun's two meanings are apart: equality leaves these be."""
    known = {} if known is None else known
    if id(plan) not in known:
        found: set[Term] = set()
        match plan:
            case Scan(_, predicate, object):
                found = {predicate, object} if predicate == RDF.type else {predicate}
            case Walk(subject, path, object):
                found = {end for end, way in ((object, path), (subject, paths.inverse(path))) if _ends_in_type(way)}
            case Fixpoint(_, part):
                found.update(name_variables(part, known))
            case _:
                found.update(*(name_variables(operand, known) for operand in operands(plan)))
        for part in operands(plan):  # a table that has a class in one column is a table of the hierarchy
            if isinstance(part, Values) and not found.isdisjoint(part.columns):
                found.update(part.columns)
        known[id(plan)] = plan.variables.intersection(found)
    return known[id(plan)]


def _ends_in_type(path: paths.Path) -> bool:
    match path:
        case paths.Sequence(steps):
            return bool(steps) and _ends_in_type(steps[-1])
        case paths.Alternative(options):
            return any(map(_ends_in_type, options))
    return path == RDF.type


class _Renaming:
    def __init__(self, equalities: Equalities) -> None:
        self._name = equalities.representative
        self._names: dict[int, frozenset[Variable]] = {}
        self._done: dict[tuple[int, frozenset[Variable]], Plan] = {}

    def plan(self, plan: Plan, names: frozenset[Variable]) -> Plan:
        names = (names & plan.variables) | name_variables(plan, self._names)
        if (key := (id(plan), names)) not in self._done:
            apart = {id(d.plan) for d in plan.definitions} if isinstance(plan, Fixpoint) else ()
            changed = with_operands(plan, lambda part: self.plan(part, frozenset() if id(part) in apart else names))
            self._done[key] = self._own(changed, names)
        return self._done[key]

    def _own(self, plan: Plan, names: frozenset[Variable]) -> Plan:
        match plan:
            case Scan(subject, Variable() as verb, object) if self._term(object) != object and verb != subject:
                individual = Filter(Scan(self._term(subject), verb, self._term(object)), different(verb, RDF.type))
                return Union((individual, Bind(Scan(self._term(subject), RDF.type, object), verb, RDF.type)))
            case Scan(subject, Iri() as path, _) | Walk(subject, path, _) if _ends_in_type(path):
                return replace(plan, subject=self._term(subject))
            case Walk(_, path, object) if _ends_in_type(paths.inverse(path)):
                return replace(plan, object=self._term(object))
            case Values(columns, rows) if names:
                kept = [column in names for column in columns]
                cells = (zip(row, kept, strict=True) for row in rows)
                return Values(columns, tuple({tuple(c if keep else self._name(c) for c, keep in row) for row in cells}))
            case Filter(part, condition):
                return Filter(part, self._expression(condition, names))
            case Bind(part, variable, expression) if isinstance(expression, Call) or variable in names:
                return Bind(part, variable, self._expression(expression, names))
        return with_own_constants(plan, self._name)

    def _term(self, term: Term) -> Term:
        return read_term(self._name(term))

    def _expression(self, expression: Expression, names: frozenset[Variable]) -> Expression:
        if not isinstance(expression, Call):
            return expression
        about_individuals = expression.function in _IDENTITY_TESTS and names.isdisjoint(expression.arguments)
        return call(
            expression.function,
            *(
                self._term(argument)
                if about_individuals and isinstance(argument, str)
                else self._expression(argument, names)
                for argument in expression.arguments
            ),
        )
