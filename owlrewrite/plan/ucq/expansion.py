"""Multiplies a formula out, one factor at a time.

A query that is subsumed while some variables are fixed stays so whatever is joined on those variables. So each partial
product is minimised, with only the variables fixed that are still needed, before it is multiplied further.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.homomorphisms import Substitution, Terms, maps_into, table
from owlrewrite.logic.rules import Atom, variables_of
from owlrewrite.logic.terms import Literal, Term, Variable
from owlrewrite.logic.unification import unify
from owlrewrite.plan.ucq.formula import EQUAL, GUARD, OPEN_SCAN, Formula, SumOfProducts, scanned
from owlrewrite.plan.ucq.redundancy import AsTriples, GuardedQuery, minimised, subjects

Columns = tuple[Variable, ...]


class _Union(NamedTuple):
    """A query's answer has a term for each column: a constant, or the first column that is equal to it."""

    columns: Columns
    queries: list[GuardedQuery]

    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for query in self.queries for atom in query.atoms))


class Expander:
    """Multiplies out the sums of one formula, each once for the same columns."""

    def __init__(self, formula: Formula, budget: Budget) -> None:
        self.formula, self.budget = formula, budget
        self.hierarchy = AsTriples() if formula.has_open_scans else None
        self.expanded: dict[tuple[SumOfProducts, Columns], _Union] = {}
        taken = set(variables_of(atom for choice in formula.sums for atom in choice.atoms))
        self.fresh = (variable for number in count(1) if (variable := Variable(f"_u{number}")) not in taken)

    def expand(self, columns: Columns) -> list[GuardedQuery]:
        distinct = tuple(dict.fromkeys(columns))
        queries = self.choice(self.formula.root, distinct).queries
        return [query._replace(answer=tuple(query.answer[distinct.index(c)] for c in columns)) for query in queries]

    def choice(self, choice: SumOfProducts, columns: Columns) -> _Union:
        if (choice, columns) not in self.expanded:
            queries = [query for atom in choice.atoms for query in _of_atom(atom, columns)]
            for factors in choice.products:
                queries += self.product(factors, columns).queries
            if len(choice.atoms) + len(choice.products) > 1:
                queries = minimised(queries, self.hierarchy, self.budget)
            self.expanded[choice, columns] = _Union(columns, queries)
        return self.expanded[choice, columns]

    def product(self, factors: Sequence[SumOfProducts], columns: Columns) -> _Union:
        pending = []
        for index, factor in enumerate(factors):
            shared = set(columns).union(*(other.variables for other in (*factors[:index], *factors[index + 1 :])))
            pending.append(self.choice(factor, tuple(sorted(factor.variables & shared))))
        if not all(part.queries for part in pending):
            return _Union(columns, [])
        result = _Union((), [GuardedQuery((), ())])
        while pending:
            part = pending.pop(min(range(len(pending)), key=lambda index: _cost(result, pending[index])))
            needed = set(columns).union(*(later.columns for later in pending))
            kept = tuple(column for column in dict.fromkeys(result.columns + part.columns) if column in needed)
            result = self.joined(result, part, kept if pending else columns)
        return result

    def joined(self, left: _Union, right: _Union, columns: Columns) -> _Union:
        self.budget.spend(5 * len(left.queries) * len(right.queries))
        left = self.apart(left, right.columns)
        right = self.apart(right, (*left.columns, *variables_of(left.atoms())))
        queries, equated = [], False
        for one in left.queries:
            for other in right.queries:
                atoms, guards = one.atoms + other.atoms, one.guards + other.guards
                if one.answer == left.columns and other.answer == right.columns and not guards:
                    queries.append(GuardedQuery(columns, atoms))
                else:
                    equalities = zip(left.columns + right.columns, one.answer + other.answer, strict=True)
                    queries += _normalised(columns, atoms, guards, equalities)
                    equated |= one.answer != left.columns or other.answer != right.columns
        if equated or self.hierarchy or set(columns) != {*left.columns, *right.columns} or _interact(left, right):
            queries = minimised(queries, self.hierarchy, self.budget)
        return _Union(columns, queries)

    def apart(self, union: _Union, taken: Iterable[Variable]) -> _Union:
        """With other names for its hidden variables, where theirs are taken."""
        clashing = set(variables_of(union.atoms())).intersection(taken).difference(union.columns)
        if not clashing:
            return union
        names: Substitution = dict(zip(sorted(clashing), self.fresh, strict=False))
        renamed = {atom: atom.substituted(names) for atom in union.atoms()}
        queries = [
            GuardedQuery(answer, tuple([renamed[atom] for atom in atoms]), tuple([names.get(g, g) for g in guards]))
            for answer, atoms, guards in union.queries
        ]
        return _Union(union.columns, queries)


def _cost(result: _Union, part: _Union) -> tuple[int, ...]:
    """The widest factor starts. Then come those that say more of its variables, as they are the likeliest to merge."""
    new = len(set(part.columns).difference(result.columns))
    return (new == len(part.columns), new if result.columns else -new, len(part.queries))


def _interact(left: _Union, right: _Union) -> bool:
    """If no atom of one can land on an atom of the other, a homomorphism between products is one in each factor."""
    fixed: Substitution = {column: column for column in left.columns + right.columns}
    one, other = left.atoms(), right.atoms()
    pairs = (one, table(other)), (other, table(one))
    return any(maps_into([atom], target, fixed) for atoms, target in pairs for atom in atoms)


def _of_atom(atom: Atom, columns: Columns) -> Iterable[GuardedQuery]:
    if atom.predicate == EQUAL:
        return _normalised(columns, (), (), [(atom.terms[0], atom.terms[1])])
    if atom.predicate == GUARD:
        return _normalised(columns, (), atom.terms, [])
    return [GuardedQuery(columns, (atom,))]


def _normalised(
    columns: Columns, atoms: tuple[Atom, ...], guards: Terms, equalities: Iterable[tuple[Term, Term]]
) -> Iterator[GuardedQuery]:
    """The query with the equalities substituted, and only the guards that say something; none if it cannot match."""
    same = unify(equalities, prefer=lambda term: columns.index(term) if term in columns else len(columns))
    if same is None:
        return
    if same:
        replaced = (atom.substituted(same) for atom in atoms)
        atoms = tuple(scanned(*atom.terms) if atom.predicate == OPEN_SCAN else atom for atom in replaced)
    guards = tuple(dict.fromkeys(same.get(guard, guard) for guard in guards))
    if not any(isinstance(guard, Literal) for guard in guards):
        guards = tuple(guard for guard in guards if isinstance(guard, Variable) and guard not in subjects(atoms))
        yield GuardedQuery(tuple([same.get(column, column) for column in columns]), atoms, guards)
