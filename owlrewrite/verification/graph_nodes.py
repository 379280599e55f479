"""The nodes of a completion graph, clashes and decisions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from owlrewrite.verification.concept_table import TOP

UNIQUE_NAMES, DIFFERENT_VALUES = -1, -2
"""Groups that are always there. A positive group is the source that asserts it; the search counts down from here."""


class Clash(Exception):
    """A contradiction, with the reasons that it rests on."""

    def __init__(self, reasons: int) -> None:
        self.reasons = reasons


@dataclass(eq=False, repr=False, slots=True)
class GraphNode:
    """A node of the completion graph. A root has a `name` and no parent. Labels, edges and groups map to reasons."""

    parent: GraphNode | None
    sort: int
    name: int
    number: int = -1
    depth: int = 0
    label: dict[int, int] = field(default_factory={TOP: 0}.copy)
    edges: dict[int, dict[GraphNode, int]] = field(default_factory=dict)
    groups: dict[int, int] = field(default_factory=dict)
    """Two nodes that share a group are different."""
    children: list[GraphNode] = field(default_factory=list)
    watching: dict[int, list[int]] = field(default_factory=dict)
    """The ∀ and ≤ restrictions in the label, by role."""
    counting: list[int] = field(default_factory=list)
    """The ∃, ≥ and ≤ restrictions in the label."""
    choices: list[int] = field(default_factory=list)
    needs: list[int] = field(default_factory=list)
    """The ∃ and ≥ restrictions that may still lack their successors."""
    matches: dict[Hashable, list[int]] = field(default_factory=dict)
    alive: bool = True
    merged: GraphNode | None = None
    has_blockable_neighbour: bool = False
    """A root that has had an edge from a tree of another root, or from deep in its own."""

    def revive(self) -> None:
        self.alive, self.merged = True, None

    def root(self) -> GraphNode:
        node = self
        while node.parent is not None:
            node = node.parent
        return node

    def is_blockable_neighbour(self, root: GraphNode) -> bool:
        """Is this neighbour of `root` a tree node that is not its child? The model may hold many copies of it."""
        return root.parent is None and self.parent is not None and self.parent is not root


class Decision(NamedTuple):
    """A guess that the node is in a concept, or is the same as another node. If it fails, the opposite holds."""

    node: GraphNode
    guess: int | GraphNode
