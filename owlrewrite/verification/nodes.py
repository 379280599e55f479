"""The nodes of a completion graph, clashes and decisions."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from owlrewrite.verification.concept_table import TOP

UNIQUE_NAMES, DIFFERENT_VALUES = -1, -2
"""Groups that are always there. A positive group is the source that asserts it; the search counts down from here."""


class Clash(Exception):
    def __init__(self, reasons: int) -> None:
        self.reasons = reasons


class Node:
    """A root has a `name` and no parent. Labels, edges and groups map to their reasons."""

    __slots__ = (
        "alive",
        "children",
        "choices",
        "counting",
        "depth",
        "edges",
        "groups",
        "label",
        "matches",
        "merged",
        "name",
        "needs",
        "number",
        "parent",
        "sort",
        "visited",
        "watching",
    )

    def __init__(self, parent: Node | None, sort: int, name: int, number: int = -1) -> None:
        self.parent, self.sort, self.name, self.number = parent, sort, name, number
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.label = {TOP: 0}
        self.edges: dict[int, dict[Node, int]] = {}
        self.groups: dict[int, int] = {}
        """Two nodes that share a group are different."""
        self.children: list[Node] = []
        self.watching: dict[int, list[int]] = {}
        """The ∀ and ≤ restrictions in the label, by role."""
        self.counting: list[int] = []
        """The ∃, ≥ and ≤ restrictions in the label."""
        self.choices: list[int] = []
        self.needs: list[int] = []
        """The ∃ and ≥ restrictions that may still lack their successors."""
        self.matches: dict[Hashable, list[int]] = {}
        self.alive = True
        self.merged: Node | None = None
        self.visited = False
        """A root that has had an edge from a tree of another root, or from deep in its own."""

    def revive(self) -> None:
        self.alive, self.merged = True, None

    def root(self) -> Node:
        node = self
        while node.parent is not None:
            node = node.parent
        return node

    def is_visitor(self, root: Node) -> bool:
        """Is this neighbour of `root` a tree node that is not its child? The model may hold many copies of it."""
        return root.parent is None and self.parent is not None and self.parent is not root


class Decision(NamedTuple):
    """A guess that the node is in a concept, or is the same as another node. If it fails, the opposite holds."""

    node: Node
    guess: int | Node
