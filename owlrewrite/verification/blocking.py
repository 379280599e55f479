"""Blocking: a tree node needs no successors of its own if the model can copy those of an earlier node."""

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.concept_table import OBJECTS
from owlrewrite.verification.graph_nodes import GraphNode

_MOST_KEPT = 10_000
"""Blockers from earlier models. Each takes a few kilobytes."""
ANYONE = GraphNode(None, 0, 0)
"""Stands for the neighbours of a blocker from an earlier model. It is of no sort, so nothing is known of it."""
_TO_ANYONE = {ANYONE: 0}


def signature(graph: CompletionGraph, node: GraphNode) -> Hashable:
    """All that a node's successors depend on: its label, and the restrictions that its parent counts for.

    A parent that the copied edges could also lead to must be the very same one.
    """
    parent, entries = node.parent, graph.entries
    assert parent is not None
    graph.budget.spend(2 + (len(node.label) >> 4) + (len(node.counting) >> 2))
    served = [
        concept
        for concept in node.counting
        if entries[concept].filler in parent.label and parent in node.edges.get(entries[concept].role, ())
    ]
    return frozenset(node.label), frozenset(served), parent if parent.has_blockable_neighbour else None


class Blocking(NamedTuple):
    """Which nodes of a graph are blocked, and by which."""

    blocked: Mapping[GraphNode, GraphNode | None] = MappingProxyType({})
    """Each with its blocker, or with `None` if its parent is blocked."""
    blockers: Mapping[Hashable, GraphNode] = MappingProxyType({})
    """The other tree nodes that have successors, by signature."""


@dataclass(slots=True)
class EarlierModels:
    """Tree nodes of complete graphs, to block those of later ones. Only trees that lead to no root can be copied."""

    blockers: dict[Hashable, GraphNode] = field(default_factory=dict)
    """By signature, a stand-in that has the roles of the blocker's edges, but not their ends."""
    expanded: set[Hashable] = field(default_factory=set)
    """The signatures that nodes had before they got their successors."""

    def keep(self, graph: CompletionGraph, blocking: Blocking, expanded: Iterable[Hashable]) -> None:
        """Adds the nodes of a complete graph that describes a model."""
        if len(self.blockers) > _MOST_KEPT or any(node.has_blockable_neighbour for node in (graph.hub, *graph.nodes)):
            return
        self.expanded.update(expanded)
        for key, node in blocking.blockers.items():
            edges = {role: _TO_ANYONE for role, ends in node.edges.items() if ends}
            self.blockers[key] = GraphNode(None, OBJECTS, 0, edges=edges)


def extend(
    blocking: Blocking,
    graph: CompletionGraph,
    nodes: Sequence[GraphNode],
    earlier: Mapping[Hashable, GraphNode],
    tried: Container[Hashable],
) -> Blocking:
    """Adds the nodes, in order. A leaf that needs nothing is complete, so it neither blocks nor has a blocker.

    Successors often add to their parent's label, which then blocks the others no more. So that these do not take a
    round each, a node that still has needs does not block with a signature that has been `tried`.
    """
    graph.budget.spend((len(nodes) >> 4) + (len(blocking.blocked) >> 4))
    nodes = [node for node in nodes if node.parent and node.alive and node.sort == OBJECTS]
    if not earlier and not any(node.needs for node in nodes):
        return blocking
    blocked, blockers = dict(blocking.blocked), dict(blocking.blockers)
    for node in nodes:
        if node.parent in blocked:
            blocked[node] = None
        elif node.needs or node.children:
            key = signature(graph, node)
            if blocker := earlier.get(key) or blockers.get(key):
                blocked[node] = blocker
            elif not node.needs or key not in tried:
                blockers[key] = node
    return Blocking(blocked, blockers)
