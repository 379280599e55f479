"""Blocking: a tree node needs no successors of its own if the model can copy those of an earlier node."""

from collections.abc import Hashable

from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.concept_table import OBJECTS
from owlrewrite.verification.graph_nodes import GraphNode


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


def unblocked(graph: CompletionGraph) -> list[GraphNode]:
    """Finds the nodes that may lack successors and are not blocked."""
    graph.budget.spend(len(graph.nodes) >> 4)
    nodes = [node for node in graph.nodes if node.alive and node.sort == OBJECTS]
    if not any(node.needs for node in nodes):
        return []
    blocked: set[GraphNode] = set()
    blockers: dict[Hashable, GraphNode] = {}
    for node in nodes:
        if node.parent in blocked or (node.parent and blockers.setdefault(signature(graph, node), node) is not node):
            blocked.add(node)
    return [node for node in nodes if node.needs and node not in blocked]
