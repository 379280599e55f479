"""Subsumption: what a class's context has is above it, and what a completion of that context lacks is not."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from owlrewrite.canonical_model.atoms import BOTTOM, THING, AtomTable, Memo
from owlrewrite.canonical_model.cases import Failure, has_many
from owlrewrite.canonical_model.contexts import Atoms, Context, Link
from owlrewrite.canonical_model.matching import Subtree, Tree, TreeMatcher, denial_of, tree_of
from owlrewrite.canonical_model.terminology import Terminology
from owlrewrite.logic import concepts as dl
from owlrewrite.logic.concepts import Concept, Role
from owlrewrite.logic.gaps import OutOfBudget
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.terms import Iri

T = TypeVar("T")
_Test = Callable[[Context], set[T]]
"""Which of the things that were asked about hold of a context?"""
_MARKER = Iri("urn:owlrewrite:marker")


@dataclass
class Placement(Generic[T]):
    """What is `known` to be above one class or role. What is not `possible` is not; `None` rules nothing out."""

    known: set[T] = field(default_factory=set)
    possible: set[T] | None = None

    @property
    def decided(self) -> bool:
        return self.possible is not None and self.possible <= self.known


class Taxonomy:
    """Answers questions about one terminology, from the contexts that it keeps."""

    def __init__(self, terminology: Terminology) -> None:
        self.terminology, self.table = terminology, terminology.table
        self.contexts, self.completions = terminology.contexts, terminology.completions
        self._atom = terminology.atom
        self._nominal_free: set[Context] = set()
        self._exact = True

    def superclasses(self, subs: Iterable[Concept], supers: Collection[Concept]) -> Iterator[Placement[Concept]]:
        """The supers above each sub. One that is not plain must have been compiled with the terminology."""
        by_atom: dict[int, list[Concept]] = {}
        trees: dict[Concept, Tree] = {}
        for concept in supers:
            if (atom := self.terminology.test(concept)) is None:
                trees[concept] = tree_of(concept, self.terminology)
            else:
                by_atom.setdefault(atom, []).append(concept)

        def among(atoms: Set[int]) -> set[Concept]:
            return set().union(*map(by_atom.__getitem__, by_atom.keys() & atoms))

        def test(child: Callable[[Link], Context]) -> _Test[Concept]:
            in_trees = self._matching(trees, child)
            return (lambda c: among(c.atoms) | in_trees(c)) if trees else lambda context: among(context.atoms)

        def decide(atoms: Atoms) -> Placement[Concept]:
            found = self._decide(atoms, supers, lower, upper)
            if not found.known:  # even past the budget, what is stated is found
                found.known = among(reachable([THING, *atoms], self.table.implies.__getitem__))
            return found

        lower, upper, decided = test(_horn_child), test(self.completions.child), Memo(decide)
        tested = {atom for tree in trees.values() for atom in tree.atoms.union(*(b.tree.atoms for b in tree.parts()))}
        effects = _Effects(self.table, tested.union(by_atom))
        return (decided[effects.of(self._atom(sub))] for sub in subs)

    def restrictions(self, subs: Iterable[Concept], role: Role, classes: Iterable[Iri]) -> Iterator[Placement[Concept]]:
        """The restrictions `role some C` above each sub, where C is one of the classes."""
        number = self.table.roles.number(role)
        start, atoms = self.table.roles.start(number), {self._atom(name): dl.Some(role, name) for name in classes}

        def test(child: Callable[[Link], Context]) -> _Test[Concept]:
            matcher = TreeMatcher(self.table, (), child, [number])

            def reached(context: Context) -> set[Concept]:
                nodes = reachable([matcher.node(context, frozenset([(start, 0)]))], lambda node: node.children)
                self._exact &= matcher.exact
                fillers = set().union(*(node.context.atoms for node in nodes if 0 in node.marks))
                return set(map(atoms.__getitem__, atoms.keys() & fillers))

            return reached

        tests = test(_horn_child), test(self.completions.child)
        return (self._decide([self._atom(sub)], atoms.values(), *tests) for sub in subs)

    def super_roles(self, subs: Iterable[Role], supers: Collection[Role]) -> Iterator[Placement[Role]]:
        """The supers above each role: `r ⊑ s` if an r-filler in a class of its own is an s-filler too."""
        roles, marker = self.table.roles, self._atom(_MARKER)
        numbers, marked = {roles.number(role): role for role in supers}, Tree(frozenset([marker]))
        trees = {
            n: Tree(branches=frozenset([Subtree(frozenset([n]), marked)])) for n in numbers.keys() & roles.composite
        }
        steps = {n: roles.steps(n) for n in trees}

        def test(child: Callable[[Link], Context]) -> _Test[Role]:
            by_chains: dict[int, _Test[int]] = Memo(lambda n: self._matching({n: trees[n]}, child))

            def above(context: Context) -> set[Role]:
                links = [link for link in context.links.values() if marker in link.fillers]
                self._exact &= all(has_many(child(link), self.contexts) for link in links)
                labels = [link.label for link in links] + ([context.loop] if marker in context.atoms else [])
                found = {n for label in labels if label for n in numbers.keys() & label.roles}
                others = _roles_below(context, child, links)
                marked_roles = (
                    {r for link in links for r in link.label.roles} if marker not in context.atoms else others
                )
                chained = (n for n in trees.keys() - found if steps[n] & others and steps[n] & marked_roles)
                return {numbers[n] for n in found.union(*(by_chains[n](context) for n in chained))}

            return above

        tests = test(_horn_child), test(self.completions.child)
        for sub in subs:
            same_kind = [role for role in supers if role.data == sub.data]
            yield self._decide([self._atom(dl.Some(sub, _MARKER))], same_kind, *tests)

    def _matching(self, trees: Mapping[T, Tree], child: Callable[[Link], Context]) -> _Test[T]:
        matchers = {key: TreeMatcher(self.table, [tree], child) for key, tree in trees.items()}

        def matching(context: Context) -> set[T]:
            found = {key for key, m in matchers.items() if m.holds(trees[key], context, m.node(context).marks)}
            self._exact &= all(matcher.exact for matcher in matchers.values())
            return found

        return matching

    def _decide(self, atoms: Iterable[int], supers: Collection[T], lower: _Test[T], upper: _Test[T]) -> Placement[T]:
        self._exact, found = True, Placement[T]()
        with suppress(OutOfBudget):  # what is left undecided shows in the result
            if BOTTOM in (context := self.contexts.of(atoms)).atoms:
                return Placement(set(supers), set())
            found.known = lower(context)
            if self.terminology.is_deterministic:
                found.possible = found.known
            elif (model := self._model(context)) is Failure.REFUTED:
                return Placement(set(supers), set())
            elif isinstance(model, Context):
                found.possible = upper(model)
                self._narrow(context, found.known, found.possible, upper)
        return found if self._exact else Placement(found.known)

    def _narrow(self, context: Context, known: set[T], possible: set[T], upper: _Test[T]) -> None:
        """Tests each candidate: its denial is a contradiction, or has a model that rules out more."""
        for candidate in sorted(possible - known, key=repr):
            if candidate in possible and isinstance(candidate, Concept):
                model = self._model(self.contexts.extended(context, {self._denial(candidate)}))
                if model is Failure.REFUTED:
                    known.add(candidate)
                elif isinstance(model, Context):
                    possible &= upper(model)

    def _denial(self, concept: Concept) -> int:
        atom = self.terminology.test(concept)
        denial = denial_of(tree_of(concept, self.terminology) if atom is None else Tree(frozenset([atom])), self.table)
        assert denial is not None
        return denial

    def _model(self, context: Context) -> Context | Failure:
        """A completion with no nominal in it. Put beside any model of the facts, it is part of a model."""
        completed = self.completions.of(context)
        if isinstance(completed, Failure):
            return completed
        if self.terminology.translation.doubts:
            return Failure.UNKNOWN
        if self.table.nominals:
            free, child = self._nominal_free, self.completions.child
            below = reachable([completed], lambda c: () if c in free else map(child, c.links.values()))
            if any(self.table.nominals.among(each.atoms) for each in below - free):
                return Failure.UNKNOWN
            free |= below
        return completed


class _Effects:
    """A class that no rule reads, and no one asks about, acts only through its superclasses: they stand for it."""

    def __init__(self, table: AtomTable, asked: Set[int]) -> None:
        self._table, self._read = table, {bound.filler for bound in table.bounds.values()}.union(asked)
        self._effects: dict[int, Atoms] = {}

    def of(self, atom: int) -> Atoms:
        table, effects, pending = self._table, self._effects, [(atom, False)]
        while pending:
            current, is_ready = pending.pop()
            if is_ready:
                effects[current] = frozenset().union(*map(effects.__getitem__, table.implies[current]))
            elif current not in effects:
                effects[current] = frozenset([current])  # which is right too, and serves in a cycle
                if current in table.classes and not (current in self._read or table.is_read(current)):
                    pending += [(current, True), *((above, False) for above in table.implies[current])]
        return effects[atom]


def _roles_below(root: Context, child: Callable[[Link], Context], but: Collection[Link]) -> set[int]:
    """The roles of all steps in a tree, `but` those down these links. A walk of several steps has one of them."""
    below = reachable(map(child, root.links.values()), lambda context: map(child, context.links.values()))
    links = [link for context in below for link in context.links.values()]
    down = [link.label for link in (*links, *(link for link in root.links.values() if link not in but))]
    up = [link.label.inverse for link in (*links, *root.links.values())]
    return set().union(*(label.roles for label in (*down, *up, *(c.loop for c in (root, *below))) if label))


def _horn_child(link: Link) -> Context:
    return link.child
