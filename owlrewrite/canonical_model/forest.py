"""Named individuals with their trees of unnamed ones, and what a query needs to know of their shape."""

from __future__ import annotations

from collections.abc import Iterator, Set

from owlrewrite.canonical_model.atoms import VALUE
from owlrewrite.canonical_model.cases import has_many
from owlrewrite.canonical_model.contexts import Context, Contexts, Link
from owlrewrite.canonical_model.individuals import Individuals
from owlrewrite.canonical_model.roles import EdgeLabel
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.limits import PLENTY_OF_VALUES


class Forest:
    """The named individuals, with a tree of unnamed ones under each. As it stands, it is the lower bound."""

    def __init__(self, individuals: Individuals) -> None:
        self.individuals = individuals

    def child(self, link: Link) -> Context:
        return link.child

    def unnamed(self) -> set[Context]:
        """The contexts of the unnamed individuals and values. A child that is a constant is none of them."""

        def children(context: Context) -> Iterator[Context]:
            return (self.child(link) for link in context.links.values() if not link.child.constant)

        return reachable((c for root in set(self.individuals.types.values()) for c in children(root)), children)

    def entries(self) -> list[tuple[Context, Link]]:
        """The edges from unnamed individuals to constants."""
        table = self.individuals.table
        parents = self.unnamed() if table.nominals or table.ranges else ()
        return [(parent, link) for parent in parents for link in parent.links.values() if link.child.constant]

    @property
    def unnamed_labels(self) -> set[EdgeLabel]:
        """The labels of the edges that lead to unnamed individuals, or from them to constants."""
        links = (link for c in {*self.individuals.types.values(), *self.unnamed()} for link in c.links.values())
        return {link.label for link in links if not link.child.constant} | {link.label for _, link in self.entries()}

    def is_tree_for(self, roles: Set[int]) -> bool:
        """Do these roles link an unnamed individual only to its parent and to its unnamed children?"""
        return (
            roles.isdisjoint(self.individuals.table.roles.composite)
            and all(roles.isdisjoint(link.label.roles) for _, link in self.entries())
            and all(roles.isdisjoint(context.loop.roles) for context in self.unnamed() if context.loop)
        )

    def scarce_roles(self, spare: int = PLENTY_OF_VALUES) -> set[int]:
        """The roles that lead to unnamed values whose range lacks so many to spare. Those may have to be other ones."""
        contexts, table = self.individuals.contexts, self.individuals.table
        parents = {*self.individuals.types.values(), *self.unnamed()} if table.ranges or table.range_tests else ()
        links = {(table.existentials[a].count_, link) for parent in parents for a, link in parent.links.items()}
        values = ((n, link) for n, link in links if VALUE in link.child.atoms and not link.child.constant)
        return {
            r for n, link in values if not has_many(self.child(link), contexts, n + spare) for r in link.label.roles
        }

    def has_same_pairs(self, smaller: Forest, role: int) -> bool:
        """Is it plain that the role links no names here that it does not link in a structure that this one extends?"""
        own, other, roles = self.individuals, smaller.individuals, self.individuals.table.roles
        steps = {step ^ side for step in roles.steps(role) for side in (0, 1)}
        if own.types.keys() != other.types.keys():
            return False
        if role in roles.composite and not all(steps.isdisjoint(label.roles) for label in self.unnamed_labels):
            return False

        def agree(one: EdgeLabel | None, before: EdgeLabel | None) -> bool:
            return one is before or one is None or steps.isdisjoint(one.roles - (before.roles if before else set()))

        changed = (name for name, edges in own.edges.items() if edges is not other.edges[name])
        types = set(zip(own.types.values(), map(other.types.__getitem__, own.types), strict=True))
        return all(agree(context.loop, before.loop) for context, before in types) and all(
            agree(label, other.edges[name].get(end)) for name in changed for end, label in own.edges[name].items()
        )

    def close(self) -> None:
        """Propagates, until the contexts know of each nominal all that its individual has."""
        self.individuals.propagate()
        while self._update_nominals():
            self.individuals.propagate()

    def _update_nominals(self) -> bool:
        individuals, entries = self.individuals, self.entries()
        for _, link in entries:
            individuals.add(str(link.child.constant), link.child.atoms - {VALUE})
        before = dict(individuals.types) if entries else None
        individuals.propagate()
        if before is not None and before != individuals.types:
            return True
        copies = [(str(link.child.constant), link.child.atoms) for _, link in entries if VALUE not in link.child.atoms]
        known = {name: individuals.types[individuals.find(name)].atoms for name, _ in copies}
        if all(known[name] <= atoms for name, atoms in copies):
            return False
        individuals.rebase(Contexts(individuals.table, {**individuals.contexts.known, **known}))
        return True
