"""Takes the variables that may match unnamed individuals out of a query, so that the rest can be solved on names.

A hidden variable with one neighbour becomes a tree that hangs from it. Any other is either named, or it is the deepest
unnamed one of a match, and then all its neighbours are its parent: so the query is a union of variants.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

from owlrewrite.canonical_model.atoms import THING
from owlrewrite.canonical_model.expressions import UNIVERSAL, conjuncts, is_plain
from owlrewrite.canonical_model.forest import Forest
from owlrewrite.canonical_model.matching import Matches, Subtree, Tree
from owlrewrite.canonical_model.terminology import Terminology
from owlrewrite.logic.concepts import Concept, Filler, Role, Some, top
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.limits import MOST_VARIANTS
from owlrewrite.logic.rules import TOP, Atom, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.normal_form.helpers import Helper, Negative
from owlrewrite.rewriting.normal_form.statements import DirectedRole, RoleChain, edge
from owlrewrite.rewriting.unfolding.stored import TRIPLE, TYPE, Listed, OtherThan

_NO_TREE = Gap("the query can match unnamed individuals in a way that the canonical model is not searched for")


class InTree(Helper[Tree]):
    """Whatever matches a tree. With no term, it says that something does."""

    mark = "tree "


@dataclass(frozen=True)
class Variant:
    """Atoms whose variables match names only, and the terms that stand for the query's answer variables."""

    answer: tuple[Term, ...]
    atoms: tuple[Atom, ...]

    def substituted(self, names: Mapping[Term, Term]) -> "Variant":
        atoms = dict.fromkeys(atom.substituted(names) for atom in self.atoms)
        return Variant(tuple(names.get(term, term) for term in self.answer), tuple(atoms))


def expression_of(predicate: Predicate) -> Concept | None:
    """The class expression that a helper in a query or in a rule's body stands for."""
    return predicate.meaning if isinstance(predicate, Negative) and isinstance(predicate.meaning, Concept) else None


def with_trees(atoms: Iterable[Atom], terminology: Terminology) -> tuple[Atom, ...]:
    """The atoms with a tree for each class expression, which the terminology must have been asked."""
    tests = ((atom, terminology.asked[c] if (c := expression_of(atom.predicate)) else None) for atom in atoms)
    return tuple(atom if test is None else InTree(Tree(frozenset([test])))(*atom.terms) for atom, test in tests)


def spelled_out(query: MediatedQuery) -> MediatedQuery:
    """The query with atoms and hidden variables for each plain class expression."""
    hidden: list[Variable] = []

    def atoms(concept: Filler, term: Term) -> Iterator[Atom]:
        for part in conjuncts(concept):
            if isinstance(part, Iri):
                yield Predicate(part, 1)(term)
            elif isinstance(part, Some):
                hidden.append(filler := Variable(f"filler {len(hidden)}"))
                yield edge(DirectedRole.of(part.role), term, filler)
                yield from atoms(part.filler, filler) if part.filler != top(part.role) else ()

    plain = {atom: c for atom in query.atoms if (c := expression_of(atom.predicate)) and is_plain(c)}
    parts = tuple(each for a in query.atoms for each in (atoms(plain[a], a.terms[0]) if a in plain else [a]))
    return replace(query, atoms=parts, existential=query.existential.union(hidden))


@dataclass(frozen=True)
class Elimination:
    """For one query and one structure, into which the predicates that were `read` have gone."""

    query: MediatedQuery
    terminology: Terminology
    structure: Forest
    read: Collection[Predicate]
    matches: Callable[[Tree], Matches]

    def variants(self) -> list[Variant]:
        """Their answers together are those of the query, unless a gap is reported."""
        query, found = self.query, dict[Variant, None]()
        if any(map(self._has_detour, self._paths)) or self._meets_scarce_values():
            report(_NO_TREE)
        whole = Variant(query.answer, with_trees(query.atoms, self.terminology))
        pending: list[tuple[Variant, Set[Term]]] = [(whole, query.existential)]
        while pending and len(found) + len(pending) <= MOST_VARIANTS:
            variant, hidden = self._rolled_up(*pending.pop())
            if variant not in found:
                found[variant] = None
                pending += (forked for v in sorted(hidden) for forked in self._as_deepest(v, variant, hidden))
        report(*[_NO_TREE] if pending else ())
        return list(found)

    def _rolled_up(self, variant: Variant, hidden: Set[Term]) -> tuple[Variant, Set[Term]]:
        """The variant without the hidden variables that are leaves, and those left that may be unnamed."""
        atoms = list(variant.atoms)
        hidden = {v for v in hidden if all(self._admits_unnamed(a, v, hidden) for a in atoms if v in a.terms)}
        while rolled := next(((v, atom) for v in sorted(hidden) if (atom := self._leaf(v, atoms))), None):
            hidden.remove(rolled[0])
            atoms = [*(atom for atom in atoms if rolled[0] not in atom.terms), rolled[1]]
        hidden = {v for v in hidden.intersection(variables_of(atoms)) if self.matches(self._around(v, atoms)).unnamed}
        return replace(variant, atoms=tuple(atoms)), hidden

    def _leaf(self, variable: Term, atoms: Sequence[Atom]) -> Atom | None:
        """One atom that says all that these say about a variable, if it has at most one variable as a neighbour."""
        own = [atom for atom in atoms if variable in atom.terms]
        edges = self._edges(variable, own)
        neighbours = [term for term in edges if isinstance(term, Variable)]
        if not own or not all(map(self._is_simple, own)) or variable in edges or len(neighbours) > 1:
            return None
        if any(len(roles) > 1 and not roles.isdisjoint(self._composite) for roles in edges.values()):
            return None
        parent = next(iter(neighbours or edges), None)
        leaves = {Subtree(edges[name], Tree(names=frozenset([name]))) for name in edges if name != parent}
        tree = self._tests(variable, own) & Tree(branches=frozenset(leaves))
        if parent is None:
            return InTree(tree)()
        return InTree(Tree(branches=frozenset([Subtree(frozenset(role ^ 1 for role in edges[parent]), tree)])))(parent)

    def _as_deepest(self, variable: Term, variant: Variant, hidden: Set[Term]) -> Iterator[tuple[Variant, Set[Term]]]:
        """The variant in which all neighbours of a variable are one."""
        own = [atom for atom in variant.atoms if variable in atom.terms]
        edges = self._edges(variable, own)
        roles = {role ^ side for roles in edges.values() for role in roles for side in (0, 1)}
        if not all(map(self._is_simple, own)) or not self.structure.is_tree_for(roles):
            report(_NO_TREE)
        if not edges or variable in edges:
            return
        kept, *others = sorted(edges, key=lambda term: (isinstance(term, Variable), term in hidden, term))
        find = self.structure.individuals.find
        if all(isinstance(term, Variable) or find(term) == find(kept) for term in others):
            same = dict.fromkeys(others, kept)
            yield variant.substituted(same), hidden - same.keys()

    def _around(self, variable: Term, atoms: Sequence[Atom]) -> Tree:
        """A tree that holds wherever the variable matches."""
        own = [atom for atom in atoms if variable in atom.terms]
        roles = (role for roles in self._edges(variable, own).values() for role in roles)
        return self._tests(variable, own) & Tree(branches=frozenset(Subtree(frozenset([r]), Tree()) for r in roles))

    def _tests(self, variable: Term, atoms: Sequence[Atom]) -> Tree:
        tree = Tree()
        for predicate in (atom.predicate for atom in atoms if atom.terms == (variable,) and self._is_simple(atom)):
            if isinstance(predicate, InTree):
                tree &= predicate.meaning
            else:
                tree &= Tree(frozenset([THING if predicate == TOP else self.terminology.atom(predicate.iri)]))
        return tree

    def _edges(self, variable: Term, atoms: Sequence[Atom]) -> dict[Term, frozenset[int]]:
        """For each neighbour, the roles that lead from the variable to it."""
        edges: dict[Term, frozenset[int]] = {}
        for predicate, terms in (atom for atom in atoms if len(atom.terms) == 2 and self._is_simple(atom)):
            backward = terms[0] != variable
            role, other = self._number(predicate) ^ backward, terms[not backward]
            edges[other] = edges.get(other, frozenset()) | {role}
        return edges

    def _is_simple(self, atom: Atom) -> bool:
        return atom.predicate in self.read or atom.predicate == TOP or isinstance(atom.predicate, InTree)

    def _admits_unnamed(self, atom: Atom, variable: Term, hidden: Set[Term]) -> bool:
        """No axiom gives an unnamed individual a predicate that was not read, or makes it a class or a property."""
        predicate, terms = atom
        if predicate in (TYPE, TRIPLE):
            return variable != terms[1]
        if predicate in self._paths:
            return hidden >= set(terms) or self._has_steps(predicate, both_ways=False)
        return self._is_simple(atom) or not (predicate.storable or isinstance(predicate, Listed)) or _is_top(predicate)

    def _number(self, predicate: Predicate) -> int:
        return self.terminology.table.roles.number(Role(predicate.iri))

    @property
    def _composite(self) -> Set[int]:
        return self.terminology.table.roles.composite

    @cached_property
    def _paths(self) -> dict[Predicate, set[int]]:
        """The directed roles that an edge can have on each of the query's paths, read forward."""
        chains = [statement for statement in self.query.statements if isinstance(statement, RoleChain)]
        box, found = self.terminology.table.roles, {chain.head.predicate: set[int]() for chain in chains}
        for _ in chains:
            for head, step in [(chain.head.predicate, step) for chain in chains for step in chain.roles]:
                steps = found.get(step.predicate, set())
                if step.predicate in self.read:
                    steps = box.steps(self._number(step.predicate))
                elif isinstance(step.predicate, OtherThan) or _is_top(step.predicate) or step.predicate == TYPE:
                    steps = set(range(0, 2 * len(box.names), 2))
                found[head] |= {role ^ step.inverse for role in steps}
        return found

    def _meets_scarce_values(self) -> bool:
        """May the query depend on which values of a small range the unnamed ones are?

        Not if it asks only that there is one. Nor if it asks for one literal, which all of them can avoid.
        """
        if not (scarce := self.structure.scarce_roles()):
            return False
        uses = Counter(term for atom in self.query.atoms for term in atom.terms)
        free = {variable for variable in self.query.existential if uses[variable] == 1}
        atoms = [
            a
            for a in self.query.atoms
            if (a.terms[-1] not in free or a.predicate in self._paths) and not scarce.isdisjoint(self._roles_of(a))
        ]
        if (
            len(atoms) == 1
            and atoms[0].terms[-1] not in self.query.existential
            and atoms[0].predicate not in self._paths
        ):
            return not self.structure.scarce_roles(spare=1).isdisjoint(self._roles_of(atoms[0]))
        return bool(atoms)

    def _roles_of(self, atom: Atom) -> Collection[int]:
        if atom.predicate in self._paths:
            return {role & ~1 for role in self._paths[atom.predicate]}
        if atom.predicate == TRIPLE:
            return range(2 * len(self.terminology.table.roles.names))
        return [self._number(atom.predicate)] if atom.predicate.arity == 2 and atom.predicate in self.read else ()

    def _has_steps(self, path: Predicate, *, both_ways: bool) -> bool:
        steps, test = self._paths[path], all if both_ways else any
        labels = self.structure.unnamed_labels
        return any(test(not steps.isdisjoint(way.roles) for way in (label, label.inverse)) for label in labels)

    def _has_detour(self, path: Predicate) -> bool:
        """May the path lead through an unnamed individual? It would come back over one edge, or reach a constant."""
        steps = self._paths[path] | {role ^ 1 for role in self._paths[path]}
        to_constant = any(not steps.isdisjoint(link.label.roles) for _, link in self.structure.entries())
        return self._has_steps(path, both_ways=not to_constant)


def _is_top(predicate: Predicate) -> bool:
    return predicate.name in UNIVERSAL
