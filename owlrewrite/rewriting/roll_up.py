"""Rolling up: each tree of existential variables in a query becomes one class.

This is the descriptive support of Rousset's "Query Expansion in Description Logics and CARIN" (Figure 1), with
existential restrictions in place of its counts. Saturation then finds every way to satisfy such a tree, so the
rewriting of a tree-shaped query grows with its size and not with the number of those ways.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from owlrewrite.logic.homomorphisms import components
from owlrewrite.logic.rules import SAME, Atom, Predicate, variables_of
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.extract_module import Theory
from owlrewrite.rewriting.normal_form.statements import NONE, DirectedRole, EdgeRule, Statement, reads
from owlrewrite.rewriting.someone import SOMEONE_EXISTS
from owlrewrite.rewriting.unfolding.stored import TRIPLE, TYPE
from owlrewrite.rewriting.unfolding.variable_predicates import named_among


@dataclass(frozen=True, slots=True)
class RolledUp:
    """A query with `atoms` in place of its own, the `rules` that define their classes, and the `goals` to derive."""

    query: MediatedQuery
    atoms: tuple[Atom, ...]
    rules: tuple[EdgeRule, ...]
    goals: frozenset[Predicate]

    @property
    def statements(self) -> tuple[Statement, ...]:
        """All that the query adds to the ontology."""
        someone = SOMEONE_EXISTS if self.query.existential else ()
        return (*self.query.statements, *self.rules, *someone)

    @property
    def asked(self) -> frozenset[Predicate]:
        """The predicates that an atom can stand for."""
        return self.goals if TYPE in self.goals else frozenset(atom.predicate for atom in self.atoms)

    @property
    def parts(self) -> list[tuple[Atom, ...]]:
        """The atoms that still have existential variables, grouped by those that they share."""
        existential = self.query.existential
        return components((atom for atom in self.atoms if not existential.isdisjoint(atom.terms)), existential)

    @property
    def floats(self) -> bool:
        """Is a part free to match anywhere, with no edge that leads to it from a named individual?"""
        return any(all(self.query.existential.issuperset(_individuals(a)) for a in part) for part in self.parts)


def roll_up(query: MediatedQuery, theory: Theory) -> RolledUp:
    """Replaces each existential leaf of the query by a class of its parent, until none is left."""
    is_composite, rest = theory.extended(query.statements).is_composite, list(dict.fromkeys(query.atoms))
    names: dict[tuple[frozenset[DirectedRole], frozenset[Predicate]], Predicate] = {}
    pending = [variable for variable in variables_of(rest) if variable in query.existential]
    while pending:
        leaf = pending.pop()
        own = [atom for atom in rest if leaf in atom.terms]
        parent = _parent(leaf, own)
        roles = frozenset(DirectedRole(a.predicate, a.terms[0] == leaf) for a in own if len(a.terms) == 2)
        if parent is None or (len(roles) > 1 and any(is_composite(role.predicate) for role in roles)):
            continue
        classes = frozenset(atom.predicate for atom in own if len(atom.terms) == 1)
        name = names.setdefault((roles, classes), Predicate(f"subquery {len(names)}", 1))
        rest = [atom for atom in rest if atom not in own] + [name(parent)]
        if isinstance(parent, Variable) and parent in query.existential:
            pending.insert(0, parent)
    rules = tuple(EdgeRule(NONE, roles, classes, name) for (roles, classes), name in names.items())
    return RolledUp(query, tuple(rest), rules, _goals(rest, query, theory))


def _parent(leaf: Variable, atoms: Sequence[Atom]) -> Term | None:
    """The one term that the variable is linked to, if it has one and no loop."""
    if any(len(atom.terms) > 2 or atom.predicate == TYPE or atom.terms == (leaf, leaf) for atom in atoms):
        return None
    neighbours = {term for atom in atoms for term in atom.terms} - {leaf}
    return neighbours.pop() if len(neighbours) == 1 else None


def _goals(atoms: Sequence[Atom], query: MediatedQuery, theory: Theory) -> frozenset[Predicate]:
    goals = {atom.predicate for atom in atoms}
    if theory.has_rules:  # a merge can give a name to what a rule invented
        goals.add(SAME)
    used = goals.union(*map(reads, query.statements))
    if TRIPLE in used:
        goals.update(named_among(theory.concluded(), 2))
    if TRIPLE in used or TYPE in used:
        goals.update([TYPE, *named_among(theory.concluded(), 1)])
    return frozenset(goals)


def _individuals(atom: Atom) -> Sequence[Term]:
    return atom.terms[:1] if atom.predicate in (TYPE, TRIPLE) else atom.terms
