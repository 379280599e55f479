"""Reads off a complete graph which concepts hold in the model that it describes.

A label shows the plain atoms and the names of its node, but lazily unfolded atoms and other concepts may hold without
being in it. These are evaluated, with `None` where the graph does not tell. An *original* is the element that a node
stands for. Below blocked nodes the model has *copies*, of which we know the label and a superset of the neighbours.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import TypeAlias

from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.blocking import ANYONE
from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.graph_nodes import GraphNode

_Place: TypeAlias = tuple[GraphNode, bool]
"""A node, and whether its original is meant. If not, it stands for any number of its copies, or for none."""
_Goal: TypeAlias = tuple[_Place, int]
"""Where does a role lead from a place?"""
_Task: TypeAlias = tuple[_Goal, _Place, tuple[int, ...]]
"""A path for a goal has come to a place, and has some roles to go."""
_DEEPEST = 40
"""Levels of a concept that are evaluated. What is left open is tested, so this limits speed alone."""


class GraphModel:
    """The model of a complete graph. It is valid until the graph changes."""

    def __init__(self, graph: CompletionGraph, blocked: Mapping[GraphNode, GraphNode | None]) -> None:
        self.graph, self._blocked = graph, blocked
        self._twins: dict[GraphNode, list[GraphNode]] = {}
        """For a directly blocked node or a blocker, all the nodes with which it shares its successors."""
        for node, blocker in blocked.items():
            if blocker is not None:
                self._twins[node] = self._twins.setdefault(blocker, [blocker])
                self._twins[node].append(node)
        self._truths: dict[tuple[GraphNode, int, bool], bool | None] = {}
        self._ends: dict[_Goal, dict[_Place, None]] = {}
        self._waiting: dict[_Goal, list[tuple[_Goal, tuple[int, ...]]]] = {}
        """The goals whose chains go on from the ends of this one, with the roles that are left."""
        self._done: set[_Task] = set()

    def individuals(self, start: int = 0) -> Iterator[GraphNode]:
        """The nodes, from this number on, that are individuals of the model and have their own successors."""
        for node in self.graph.nodes[start:]:
            if node.alive and node.sort == ct.OBJECTS and node not in self._blocked:
                yield node

    def is_expanded(self, node: GraphNode) -> bool:
        """Are the node's edges all that its original has?"""
        return node not in self._blocked

    def holds(self, node: GraphNode, concept: int, original: bool = True, depth: int = 0) -> bool | None:
        """Whether the node's original is in the concept; or else, whether all its copies are too, or none is."""
        if concept in node.label:
            return True
        if concept ^ 1 in node.label:
            return False
        if depth > _DEEPEST:
            return None
        key = node, concept & ~1, original
        if key not in self._truths:
            self._truths[key] = self._evaluate(node, concept & ~1, original, depth + 1)
        truth = self._truths[key]
        return truth if truth is None or not concept & 1 else not truth

    def _evaluate(self, node: GraphNode, concept: int, original: bool, depth: int) -> bool | None:
        knowledge, entry = self.graph.knowledge, self.graph.entries[concept]
        if not node.sort & entry.sort:
            return None
        if entry.kind == ct.ATOM:
            return self.holds(node, knowledge.meanings[concept], original, depth) if entry.defined else False
        if entry.kind == ct.AND:
            result: bool | None = True
            for operand in entry.operands:
                truth = self.holds(node, operand, original, depth)
                if truth is False:
                    return False
                result = result and truth
            return result
        if node.sort == ct.VALUES:
            return knowledge.values.truth(node, concept)
        if entry.kind == ct.ALL:
            exception = self._has(node, 1, entry.role, entry.filler ^ 1, original, depth)
            return None if exception is None else not exception
        if entry.kind == ct.AT_LEAST:
            return self._has(node, entry.count, entry.role, entry.filler, original, depth)
        if entry.kind == ct.NAME or (entry.kind == ct.SELF and entry.role not in knowledge.roles.complex):
            return False
        return None

    def _has(self, node: GraphNode, count: int, role: int, filler: int, original: bool, depth: int) -> bool | None:
        """Whether `count` neighbours are in the filler. Two data nodes may stand for one value."""
        least, most = 0, 0.0
        for neighbour, certain in self._related(node, role, original):
            truth = self.holds(neighbour, filler, certain, depth)
            if truth is not False:
                most += 1 if certain else inf
            if truth and certain and (neighbour.sort == ct.OBJECTS or not least):
                least += 1
                if least >= count:
                    return True
        return False if most < count else None

    def _steps(self, node: GraphNode, role: int, original: bool) -> Iterator[_Place]:
        """The ends of the edges. Elements below a blocked node have those of its blocker."""
        original = original and node not in self._blocked
        for twin in (node,) if original else self._twins.get(node, (node,)):
            for neighbour in twin.edges.get(role, ()):
                if neighbour.alive:
                    yield neighbour, original and not neighbour.is_blockable_neighbour(node)

    def _related(self, node: GraphNode, role: int, original: bool) -> Iterable[_Place]:
        if role not in self.graph.roles.complex:
            return self._steps(node, role, original)
        goal = (node, original), role
        tasks = self._start(goal)
        while tasks:
            task = tasks.pop()
            if task not in self._done:
                self._done.add(task)
                tasks += self._advance(*task)
        return self._ends[goal]

    def _start(self, goal: _Goal) -> list[_Task]:
        """The ways to a goal's ends, if it is new: along an edge, or along a chain that can start here."""
        if goal in self._ends:
            return []
        (node, original), role = goal
        self._ends[goal], self._waiting[goal] = {}, []
        steps, roles = {step for twin in self._twins.get(node, (node,)) for step in twin.edges}, self.graph.roles
        if steps.isdisjoint(roles.first_steps(role)):
            return []
        chains = [chain for chain in roles.chains(role) if not steps.isdisjoint(roles.first_steps(chain[0]))]
        edges: list[_Task] = [(goal, end, ()) for end in self._steps(node, role, original)]
        return edges + [(goal, (node, original), chain) for chain in chains]

    def _advance(self, goal: _Goal, place: _Place, rest: tuple[int, ...]) -> list[_Task]:
        self.graph.budget.spend()
        if not rest or place[0] is ANYONE:
            self._ends[goal][place] = None
            return [(waiting, place, more) for waiting, more in self._waiting[goal]]
        step = place, rest[0]
        tasks = self._start(step)
        self._waiting[step].append((goal, rest[1:]))
        return tasks + [(goal, end, rest[1:]) for end in self._ends[step]]
