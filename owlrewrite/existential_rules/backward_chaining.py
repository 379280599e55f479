"""Backward chaining: breadth-first rewriting with piece unifiers, keeping only the most general queries.

See Baget et al., "DL-SR: a Lite DL with Expressive Rules", section 4.2, Theorem 4.
Every piece unifier is used, not only those of one piece. That is what makes it safe to drop a subsumed query: each of
its rewritings is subsumed by the query that subsumes it, or by one rewriting of that query. For the same reason the
search ends whenever the query has any finite rewriting at all.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count

from owlrewrite.existential_rules.piece_unifiers import RenamedRule, Unifier, piece_unifiers, renamed_apart
from owlrewrite.existential_rules.simplify import Inclusions, rules_by
from owlrewrite.logic.gaps import Budget, within_budget
from owlrewrite.logic.homomorphisms import Substitution, core, maps_into, matching, table
from owlrewrite.logic.rule_parts import merged, origins_of, predicates_of
from owlrewrite.logic.rules import ConjunctiveQuery, ExistentialRule, variables_of
from owlrewrite.logic.terms import Variable


def rewrite_backward(
    query: ConjunctiveQuery, rules: Sequence[ExistentialRule], inclusions: Inclusions, budget: int
) -> tuple[ConjunctiveQuery, ...]:
    """Queries that give every answer on facts that are closed under the hierarchy, unless a gap is reported."""
    steps = Budget(budget, "backward chaining")
    cover, renamed = _Cover(query, inclusions, steps), cache(lambda index: renamed_apart(rules[index], inclusions))
    producers = rules_by(rules, lambda rule: (p for a in rule.head for p in inclusions.predicates_above(a.predicate)))
    with within_budget():
        for current in cover.unexplored():
            for index in sorted({index for atom in current.atoms for index in producers.get(atom.predicate, ())}):
                for unifier in piece_unifiers(renamed(index), current.atoms, current.answer, steps):
                    cover.add(_rewriting(current, renamed(index), unifier, inclusions, steps))
    return tuple(member.query for member in cover.members)


def _rewriting(
    query: ConjunctiveQuery, rule: RenamedRule, unifier: Unifier, inclusions: Inclusions, budget: Budget
) -> ConjunctiveQuery:
    """The query with the rule's body in place of the unified atoms (Definition 14)."""
    budget.spend(15 + 2 * len(query.atoms))
    kept = [atom for index, atom in enumerate(query.atoms) if index not in unifier.unified]
    atoms = [atom.substituted(unifier.substitution) for atom in (*kept, *rule.body)]
    new = (variable for variable in variables_of(atoms) if variable in rule.variables)
    renaming: Substitution = dict(zip(new, _fresh(variables_of(query.atoms)), strict=False))
    atoms = [atom.substituted(renaming) for atom in atoms]
    answer = tuple(unifier.substitution.get(term, term) for term in query.answer)
    smallest = core(atoms, answer, inclusions, budget)
    used = inclusions.used(rule.head, (query.atoms[index] for index in sorted(unifier.unified)))
    used += inclusions.used(smallest, (atom for atom in atoms if atom not in smallest))
    return ConjunctiveQuery(answer, smallest, merged(query.origins, origins_of(rule.original, *used)))


def _fresh(taken: Iterable[Variable]) -> Iterator[Variable]:
    used = set(taken)
    return (variable for number in count(1) if (variable := Variable(f"_r{number}")) not in used)


class _Member:
    def __init__(self, query: ConjunctiveQuery, inclusions: Inclusions) -> None:
        self.query = query
        self.table = table(query.atoms, inclusions)
        self.asks, self.gives = frozenset(predicates_of(query.atoms)), frozenset(self.table)


class _Cover:
    """Queries of which none subsumes another."""

    def __init__(self, query: ConjunctiveQuery, inclusions: Inclusions, budget: Budget) -> None:
        self.inclusions, self.budget = inclusions, budget
        self.members = {_Member(query, inclusions): None}
        self.pending = deque(self.members)

    def unexplored(self) -> Iterator[ConjunctiveQuery]:
        while self.pending:
            if (member := self.pending.popleft()) in self.members:
                yield member.query

    def add(self, query: ConjunctiveQuery) -> None:
        new = _Member(query, self.inclusions)
        self.budget.spend(len(new.gives) // 2 + len(self.members) // 16)
        if any(old.asks <= new.gives and self.subsumes(old, new) for old in self.members):
            return
        for old in [old for old in self.members if new.asks <= old.gives and self.subsumes(new, old)]:
            del self.members[old]
        self.members[new] = None
        self.pending.append(new)

    def subsumes(self, general: _Member, specific: _Member) -> bool:
        self.budget.spend(2 + len(general.query.atoms))
        given = matching(general.query.answer, specific.query.answer)
        return given is not None and maps_into(general.query.atoms, specific.table, given, self.budget)
