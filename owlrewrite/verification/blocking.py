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


def blocked(graph: CompletionGraph) -> dict[GraphNode, GraphNode | None]:
    """Finds the blocked nodes, each with its blocker, or with `None` if its parent is blocked.

    A leaf that needs nothing is complete as it is, so it neither blocks nor is directly blocked.
    """
    graph.budget.spend(len(graph.nodes) >> 4)
    nodes = [node for node in graph.nodes if node.parent and node.alive and node.sort == OBJECTS]
    found: dict[GraphNode, GraphNode | None] = {}
    if not any(node.needs for node in nodes):
        return found
    blockers: dict[Hashable, GraphNode] = {}
    for node in nodes:
        if node.parent in found:
            found[node] = None
        elif node.needs or node.children:
            blocker = blockers.setdefault(signature(graph, node), node)
            if blocker is not node:
                found[node] = blocker
    return found
