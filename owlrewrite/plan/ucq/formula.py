"""A plan as a formula: sums and products of atoms.

Most of a large union is hierarchy: families of predicates that stand in the same sums, with the same terms. The
formula only ever asks for the union of a family, so it can be minimised with one member standing for that union.
Putting the members back keeps it minimal: a homomorphism between two of the resulting queries is also one between the
cores that they come from, so those are the same core, and it is one of that core's symmetries.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.expressions import Call, Expression, substituted
from owlrewrite.logic.homomorphisms import Terms
from owlrewrite.logic.rules import Atom, Predicate
from owlrewrite.logic.terms import Blank, Iri, Term, Variable, read_term
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import Plan
from owlrewrite.plan.to_rules import guarded, helper_atom

MAX_DEPTH = 100
"""Unions inside joins inside unions."""

OPEN_SCAN = Predicate("open scan", 3)
"""A scan with a variable for its class or property."""
EQUAL = Predicate("equal", 2)
GUARD = Predicate("not a literal", 1)
_TYPE = RDF.type


def scanned(subject: Term, predicate: Term, value: Term) -> Atom:
    """The atom that matches the same triples as this pattern."""
    name, terms = (value, (subject,)) if predicate == _TYPE else (predicate, (subject, value))
    return Atom(Predicate(name, len(terms)), terms) if isinstance(name, Iri) else OPEN_SCAN(subject, predicate, value)


def triple(atom: Atom) -> Terms | None:
    """The inverse of `scanned`."""
    (name, arity), terms = atom
    if isinstance(name, Iri):
        return (terms[0], _TYPE, name) if arity == 1 else (terms[0], name, terms[1])
    return terms if atom.predicate == OPEN_SCAN else None


@dataclass(eq=False)
class SumOfProducts:
    """One of the atoms, or one of the products. Their other variables are hidden."""

    variables: frozenset[Variable]
    atoms: list[Atom] = field(default_factory=list)
    products: list[list[SumOfProducts]] = field(default_factory=list)

    @cached_property
    def estimate(self) -> int:
        """How many queries it is before any is dropped, counting a family once."""
        return len(self.atoms) + sum(prod(factor.estimate for factor in factors) for factors in self.products)


@dataclass(frozen=True)
class Formula:
    """A plan as a sum of products, in which the first member of each family stands for all."""

    root: SumOfProducts
    sums: list[SumOfProducts]
    opaque: dict[Predicate, algebra.Definition]
    """What the atoms mean that match only their like. A condition or a computation is a plan on `UNIT`."""
    families: dict[Predicate, list[Predicate]]
    has_open_scans: bool

    def variants(self, atoms: Iterable[Atom]) -> int:
        """How many queries these atoms stand for, if they have no symmetry."""
        return prod(len(self.families[atom.predicate]) for atom in atoms if atom.predicate in self.families)

    def members(self, atom: Atom) -> list[Atom]:
        """The atoms that this one stands for."""
        if not atom.terms:
            return [helper_atom(atom.predicate.name, ())]
        return [Atom(member, atom.terms) for member in self.families.get(atom.predicate, [atom.predicate])]


def read_formula(plan: Plan) -> Formula:
    """The formula that says what the plan does."""
    reader = _Reader()
    root = reader.sum(plan, MAX_DEPTH)
    is_open = any(atom.predicate == OPEN_SCAN for choice in reader.sums for atom in choice.atoms)
    return Formula(root, reader.sums, reader.opaque, {} if is_open else reader.merge_families(), is_open)


class _Reader:
    def __init__(self) -> None:
        self.opaque: dict[Predicate, algebra.Definition] = {}
        self.sums: list[SumOfProducts] = []
        self._read: dict[int, SumOfProducts] = {}
        self._names: dict[object, Predicate] = {}

    def sum(self, plan: Plan, depth: int) -> SumOfProducts:
        if id(plan) in self._read:
            return self._read[id(plan)]
        if not depth:
            raise LimitError(
                f"the rewriting nests more than {MAX_DEPTH} unions, too many to expand; use the compact form"
            )
        choice = SumOfProducts(plan.variables)
        for option in _options(plan):
            match option:
                case algebra.Scan(subject, predicate, value):
                    choice.atoms.append(scanned(subject, predicate, value))
                case algebra.Members(subject, classes):
                    choice.atoms += [Atom(Predicate(name, 1), (subject,)) for name in classes]
                case algebra.Join() | algebra.Filter() | algebra.Bind():
                    choice.products.append(self._factors(option, depth - 1))
                case algebra.Values(_, ()):
                    pass
                case algebra.Values(columns, (row,)) if not any(isinstance(read_term(value), Blank) for value in row):
                    pairs = zip(columns, map(read_term, row), strict=True)
                    choice.products.append([self._single(EQUAL(*pair)) for pair in pairs])
                case algebra.Walk(subject, path, value):
                    start, end = _parameters(2)
                    choice.atoms.append(
                        self._named("walk", algebra.Walk(start, path, end), (start, end))(subject, value)
                    )
                case algebra.Fixpoint():
                    raise InputError("the rewriting is recursive, so it is no finite union; use the compact form")
                case _:
                    columns = option.columns if isinstance(option, algebra.Values) else tuple(sorted(option.variables))
                    choice.atoms.append(self._named("relation", option, columns)(*columns))
        self._read[id(plan)] = choice
        self.sums.append(choice)
        return choice

    def _factors(self, plan: Plan, depth: int) -> list[SumOfProducts]:
        factors, parts = [], [plan]
        for part in parts:
            match part:
                case algebra.Join(operands):
                    parts += operands
                case algebra.Filter(inner, condition):
                    parts.append(inner)
                    term = guarded(condition)
                    factors.append(self._single(GUARD(term) if term else self._computed(condition, None)))
                case algebra.Bind(inner, variable, expression):
                    parts.append(inner)
                    atom = (
                        self._computed(expression, variable)
                        if isinstance(expression, Call)
                        else EQUAL(variable, expression)
                    )
                    factors.append(self._single(atom))
                case _:
                    factors.append(self.sum(part, depth))
        return factors

    def _single(self, atom: Atom) -> SumOfProducts:
        self.sums.append(SumOfProducts(frozenset(term for term in atom.terms if isinstance(term, Variable)), [atom]))
        return self.sums[-1]

    def _computed(self, expression: Expression, result: Variable | None) -> Atom:
        inputs = list(dict.fromkeys(_variables_in_order(expression)))
        *parameters, output = _parameters(len(inputs) + 1)
        general = substituted(expression, dict(zip(inputs, parameters, strict=True)))
        if result is None:
            return self._named("condition", algebra.Filter(algebra.UNIT, general), parameters)(*inputs)
        return self._named("value", algebra.Bind(algebra.UNIT, output, general), [*parameters, output])(*inputs, result)

    def _named(self, kind: str, plan: Plan, columns: Sequence[Variable]) -> Predicate:
        key = plan.rows if isinstance(plan, algebra.Values) else id(plan) if kind == "relation" else plan
        if key not in self._names:
            self._names[key] = predicate = Predicate(f"{kind}_{len(self._names) + 1}", len(columns))
            self.opaque[predicate] = algebra.Definition(predicate, tuple(columns), plan)
        return self._names[key]

    def merge_families(self) -> dict[Predicate, list[Predicate]]:
        places: dict[Predicate, list[tuple[int, object]]] = {}
        for number, choice in enumerate(self.sums):
            shapes: dict[Terms, tuple[int, object]] = {}
            for predicate, terms in choice.atoms:
                if terms not in shapes:
                    hidden = set(terms).difference(choice.variables)
                    shapes[terms] = (
                        number,
                        tuple(terms.index(t) if t in hidden and isinstance(t, Variable) else t for t in terms),
                    )
                places.setdefault(predicate, []).append(shapes[terms])
        alike: dict[frozenset[object], list[Predicate]] = {}
        for predicate, found in places.items():
            if predicate.storable:
                alike.setdefault(frozenset(found), []).append(predicate)
        families = {members[0]: members for members in alike.values() if len(members) > 1}
        others = {member for members in families.values() for member in members[1:]}
        for choice in self.sums:
            choice.atoms = [atom for atom in choice.atoms if atom.predicate not in others]
        return families


def _options(plan: Plan) -> Iterator[Plan]:
    """What is under the unions and projections at the top, each object once."""
    pending, seen = [plan], set[int]()
    while pending:
        if id(part := pending.pop()) not in seen:
            seen.add(id(part))
            if isinstance(part, algebra.Union):
                pending += reversed(part.parts)
            elif isinstance(part, algebra.Project):
                pending.append(part.part)
            else:
                yield part


def _parameters(count: int) -> list[Variable]:
    return [Variable(f"p{number}") for number in range(count)]


def _variables_in_order(expression: Expression) -> Iterator[Term]:
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from _variables_in_order(argument)
    elif isinstance(expression, Variable):
        yield expression
