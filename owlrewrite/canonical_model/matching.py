"""Matches tree-shaped queries, and walks, in the contexts as they are. A query adds marks of its own, and no rule.

A mark says that a branch of the query holds at a node, or that a walk for it has come there in some state.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from owlrewrite.canonical_model.atoms import BOTTOM, AtomTable, Memo
from owlrewrite.canonical_model.contexts import Context, Link
from owlrewrite.canonical_model.expressions import conjuncts
from owlrewrite.canonical_model.forest import Forest
from owlrewrite.canonical_model.individuals import SOMEONE
from owlrewrite.canonical_model.roles import EdgeLabel, State
from owlrewrite.canonical_model.terminology import Terminology
from owlrewrite.logic.concepts import Filler, Some
from owlrewrite.logic.terms import Iri


class Subtree(NamedTuple):
    """There is a neighbour over all these roles that matches the tree. Only a single role may be composite."""

    roles: frozenset[int]
    tree: Tree


@dataclass(frozen=True)
class Tree:
    """Whatever has these atoms and branches, and each of these names."""

    atoms: frozenset[int] = frozenset()
    branches: frozenset[Subtree] = frozenset()
    names: frozenset[str] = frozenset()

    def __and__(self, other: Tree) -> Tree:
        return Tree(self.atoms | other.atoms, self.branches | other.branches, self.names | other.names)

    def parts(self) -> Iterator[Subtree]:
        """Its branches at any depth."""
        for branch in self.branches:
            yield from branch.tree.parts()
            yield branch


def tree_of(concept: Filler, terminology: Terminology) -> Tree:
    """A plain concept as a query."""
    parts, number = list(conjuncts(concept)), terminology.table.roles.number
    atoms = (terminology.atom(part) for part in parts if isinstance(part, Iri))
    restrictions = (part for part in parts if isinstance(part, Some))
    branches = (Subtree(frozenset([number(some.role)]), tree_of(some.filler, terminology)) for some in restrictions)
    return Tree(frozenset(atoms), frozenset(branches))


def denial_of(tree: Tree, table: AtomTable) -> int | None:
    """An atom that holds just where the tree does not, if it is simple enough. It needs no rule for older atoms."""
    if tree.names or any(len(branch.roles) > 1 or branch.tree.names for branch in tree.parts()):
        return None
    if (key := ("denied", tree)) not in table.atoms:
        cases = [table.denial(atom) for atom in sorted(tree.atoms)]
        for (role,), below in sorted(tree.branches, key=repr):
            cases.append(table.walking(table.roles.start(role), denial_of(below, table) or BOTTOM))
        if len(cases) < 2:
            return cases[0] if cases else BOTTOM
        table.cases[table.new(key)] = tuple(cases)
    return table.atoms[key]


Mark = int | str | tuple[State | frozenset[int], int]
"""The number of a branch that holds; a name of the node; or a walk, or one edge with some roles, for a branch."""
Marks = frozenset[Mark]
_NO_MARKS: Marks = frozenset()


@dataclass(eq=False, slots=True)
class _Node:
    context: Context
    marks: Marks
    children: list[_Node] = field(default_factory=list)
    parents: dict[_Node, None] | None = field(default_factory=dict)


class TreeMatcher:
    """Finds the marks of a context, given those that come from outside its tree.

    With `constants`, a child that is a constant is not entered: it has the marks given there, and is `told` the rest.
    """

    def __init__(
        self,
        table: AtomTable,
        trees: Iterable[Tree],
        child: Callable[[Link], Context],
        walked: Iterable[int] = (),
        constants: Mapping[str, Marks] | None = None,
    ) -> None:
        self._table, self._child, self._constants = table, child, constants
        self._numbers = {b: n for n, b in enumerate(dict.fromkeys(b for tree in trees for b in tree.parts()), 1)}
        self._starts = [(*self._needs(b.tree), (self._start(b), number)) for b, number in self._numbers.items()]
        roles = {role for branch in self._numbers for role in branch.roles}.union(walked)
        steps = {step ^ side for role in roles for step in table.roles.steps(role) for side in (0, 1)}
        self.usable: dict[EdgeLabel, bool] = Memo(lambda label: not steps.isdisjoint(label.roles))
        self.sent: dict[tuple[Marks, EdgeLabel], Marks] = Memo(lambda key: frozenset(self._send(*key)))
        self.exact = True
        """No walk was left out."""
        self.told: dict[str, Marks] = {}
        self.nodes: dict[tuple[Context, Marks], _Node] = {}
        self._agenda: list[_Node] = []

    def holds(self, tree: Tree, context: Context, marks: Marks) -> bool:
        atoms, needed = self._needs(tree)
        return atoms <= context.atoms and needed <= marks

    def node(self, context: Context, received: Marks = _NO_MARKS) -> _Node:
        """The node of a context that is given these marks, with all that it then gets."""
        node, done = self._found(context, received), []
        try:
            while self._agenda:
                done.append(current := self._agenda.pop())
                if self._expand(current):
                    self._agenda[:0] = current.parents or ()
        except BaseException:  # half a node must not be taken for a whole one
            self.nodes = {key: each for key, each in self.nodes.items() if each.parents is None}
            self._agenda.clear()
            raise
        for each in done:
            each.parents = None
        return node

    def _needs(self, tree: Tree) -> tuple[frozenset[int], Marks]:
        return tree.atoms, frozenset(map(self._numbers.__getitem__, tree.branches)).union(tree.names)

    def _start(self, branch: Subtree) -> State | frozenset[int]:
        backward = frozenset(role ^ 1 for role in branch.roles)
        return backward if len(backward) > 1 else self._table.roles.start(*backward)

    def _send(self, marks: Marks, label: EdgeLabel) -> Iterator[Mark]:
        for state, number in (mark for mark in marks if isinstance(mark, tuple)):
            if isinstance(state, frozenset):
                if state <= label.roles:
                    yield number
            elif after := self._table.roles.after(state, label):
                if not (state.exact and after.exact):
                    self.exact = False
                if after.accepts:
                    yield number
                if after.waiting:
                    yield after, number

    def _found(self, context: Context, received: Marks) -> _Node:
        if (node := self.nodes.get(key := (context, received))) is None:
            node = self.nodes[key] = _Node(context, received | {context.constant} if context.constant else received)
            self._agenda.append(node)
        return node

    def _expand(self, node: _Node) -> bool:
        context, before, waiting, sent = node.context, node.marks, len(self._agenda), self.sent
        links = [link for link in context.links.values() if self.usable[link.label]]
        while True:
            marks = node.marks
            more: set[Mark] = {
                start for atoms, needed, start in self._starts if atoms <= context.atoms and needed <= marks
            }
            if context.loop:
                more |= sent[marks, context.loop]
            if more <= marks:
                node.children = []
                for link in links:
                    more |= sent[self._far_marks(node, link), link.label.inverse]
            if len(self._agenda) > waiting:
                self._agenda.insert(waiting, node)
            if more <= marks or len(self._agenda) > waiting:
                return node.marks != before
            node.marks = marks | more

    def _far_marks(self, node: _Node, link: Link) -> Marks:
        down = self.sent[node.marks, link.label]
        if self._constants is not None and (name := link.child.constant):
            self.told[name] = self.told.get(name, _NO_MARKS) | down
            return self._constants.get(name, _NO_MARKS)
        node.children.append(child := self._found(self._child(link), down))
        if child.parents is not None:
            child.parents[node] = None
        return child.marks


class Matches(NamedTuple):
    """The named individuals that match a tree, and whether an unnamed one does. Unless `exact`, there may be more."""

    named: set[str]
    unnamed: bool
    exact: bool


def match_tree(structure: Forest, tree: Tree) -> Matches:
    """Finds where a tree holds in a structure."""
    individuals, constants, told = structure.individuals, dict[str, Marks](), dict[str, Marks]()
    given: dict[str, Marks] = {}
    for name in tree.names.union(*(branch.tree.names for branch in tree.parts())):
        given[individuals.find(name)] = given.get(individuals.find(name), _NO_MARKS) | {name}
    while True:
        matcher = TreeMatcher(individuals.table, [tree], structure.child, constants=constants)
        received = dict(given)
        for name, marks in told.items():
            received[individuals.find(name)] = received.get(individuals.find(name), _NO_MARKS) | marks
        nodes = _spread(structure, matcher, received)
        found = {name: nodes[individuals.find(name)].marks for name in matcher.told}
        if (found, matcher.told) == (constants, told):
            break
        constants, told = found, matcher.told
    holds: dict[_Node, bool] = Memo(lambda node: matcher.holds(tree, node.context, node.marks))
    below = {child for node in matcher.nodes.values() for child in node.children}
    below.update(matcher.node(context) for context in structure.unnamed())
    below.update(node for name, node in nodes.items() if name == SOMEONE)
    return Matches(
        {name for name, node in nodes.items() if holds[node]}, any(map(holds.__getitem__, below)), matcher.exact
    )


def _spread(structure: Forest, matcher: TreeMatcher, received: dict[str, Marks]) -> dict[str, _Node]:
    """The node of each named individual, once all have told their neighbours their marks."""
    types, edges, sent, nodes = structure.individuals.types, structure.individuals.edges, matcher.sent, {}
    for context in structure.unnamed():
        matcher.node(context)
    pending = list(types)
    while pending:
        inbox: dict[str, None] = {}
        for name in pending:
            nodes[name] = node = matcher.nodes.get(key := (types[name], received.get(name, _NO_MARKS))) or matcher.node(
                *key
            )
            for neighbour, label in edges[name].items() if node.marks else ():
                if (marks := sent[node.marks, label]) and not marks <= (known := received.get(neighbour, _NO_MARKS)):
                    received[neighbour], inbox[neighbour] = known | marks, None
        pending = list(inbox)
    return nodes
