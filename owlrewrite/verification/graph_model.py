"""Reads off a complete graph which concepts hold in the model that it describes.

A label shows the plain atoms and the names of its node, but lazily unfolded atoms and other concepts may hold without
being in it. These are evaluated, with `None` where the graph does not tell. An *original* is the element that a node
stands for. Below blocked nodes the model has *copies*, of which we know the label and a superset of the neighbours.
"""

from collections.abc import Iterator, Mapping
from math import inf

from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.blocking import ANYONE
from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.graph_nodes import GraphNode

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
        self._paths: dict[tuple[GraphNode, int, bool], list[tuple[GraphNode, bool]]] = {}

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

    def _steps(self, node: GraphNode, role: int, original: bool) -> Iterator[tuple[GraphNode, bool]]:
        """The ends of the edges. One that is not a certain original stands for any number of copies, or for none."""
        original = original and node not in self._blocked
        for twin in (node,) if original else self._twins.get(node, (node,)):
            for neighbour in twin.edges.get(role, ()):
                if neighbour.alive:
                    yield neighbour, original and not neighbour.is_blockable_neighbour(node)

    def _related(self, node: GraphNode, role: int, original: bool) -> Iterator[tuple[GraphNode, bool]]:
        if role not in self.graph.roles.complex:
            return self._steps(node, role, original)
        if (node, role, original) not in self._paths:
            self._paths[node, role, original] = self._path_ends(node, role, original)
        return iter(self._paths[node, role, original])

    def _path_ends(self, start: GraphNode, role: int, original: bool) -> list[tuple[GraphNode, bool]]:
        """Follows the automaton of `∀role.End`, as the ∀-rule would."""
        graph, end = self.graph, self.graph.table.atom(("end",), ct.BOTH)
        queue = [(start, original, graph.table.only(role, end))]
        seen = set(queue)
        for node, certain, state in queue:
            entry = graph.entries[state]
            following = [(node, certain, implied) for implied, _ in entry.implies]
            if entry.kind == ct.ALL and node.sort == ct.OBJECTS:
                first = graph.roles.first_steps(entry.role)
                for step in {step for twin in self._twins.get(node, (node,)) for step in twin.edges if step in first}:
                    states = graph.roles.moves(state, step, graph.budget)
                    following += [(*target, each) for target in self._steps(node, step, certain) for each in states]
            graph.budget.spend(1 + (len(following) >> 1))
            for each in following:
                if each not in seen:
                    seen.add(each)
                    queue.append(each)
        return [(node, certain) for node, certain, state in queue if state == end or node is ANYONE]
