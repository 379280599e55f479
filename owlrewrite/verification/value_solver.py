"""Decides whether the data nodes of a completion graph can be given values."""

from collections.abc import Iterable, Sequence

from owlrewrite.logic.concepts import DataNot, DataOneOf, DataRange
from owlrewrite.logic.datatypes import all_values, contains, has_values
from owlrewrite.logic.gaps import Budget, Gap, report
from owlrewrite.verification.concept_table import DATA, NAME, NOT_DATA, NOT_NAME, VALUES, ConceptTable
from owlrewrite.verification.graph_nodes import Clash, GraphNode

_STEPS_A_RANGE = 100


class ValueSolver:
    """Tests the data ranges of nodes for values, and remembers the results."""

    def __init__(self, table: ConceptTable) -> None:
        self._table = table
        self._truths: dict[tuple[int, int], bool | None] = {}
        self._counts: dict[tuple[frozenset[int], int], bool | None] = {}

    def _is_range(self, concept: int) -> bool:
        entry = self._table.entries[concept]
        return entry.sort == VALUES and entry.kind in (DATA, NOT_DATA, NAME, NOT_NAME)

    def _range(self, concept: int) -> DataRange:
        literal = self._table.literal(concept & ~1)
        positive: DataRange = DataOneOf((literal,)) if literal else self._table.entries[concept].key
        return DataNot(positive) if concept & 1 else positive

    def _ranges(self, node: GraphNode) -> frozenset[int]:
        return frozenset(filter(self._is_range, node.label))

    def truth(self, node: GraphNode, concept: int) -> bool | None:
        """Whether a literal's node is in a data range; `None` for other nodes and concepts, or if we cannot tell."""
        if node.sort != VALUES or not node.name or not self._is_range(concept):
            return None
        if (node.name, concept) not in self._truths:
            literal = self._table.literal(node.name)
            assert literal is not None
            self._truths[node.name, concept] = contains(self._range(concept), literal)
        return self._truths[node.name, concept]

    def _has(self, ranges: frozenset[int], count: int, budget: Budget) -> bool | None:
        if (ranges, count) not in self._counts:
            budget.spend(_STEPS_A_RANGE * (1 + len(ranges)) + 5 * len(ranges) ** 2)
            self._counts[ranges, count] = has_values(map(self._range, ranges), count=count)
        return self._counts[ranges, count]

    def check(self, node: GraphNode, concept: int, budget: Budget) -> None:
        """Raises `Clash` if the new concept leaves the node no value."""
        if not self._is_range(concept) or concept == node.name:
            return
        budget.spend(2)
        if node.name:
            if self.truth(node, concept) is False:
                raise Clash(node.label[concept])
        elif self._has(self._ranges(node), 1, budget) is False:
            raise Clash(_reasons(node, self._ranges(node)))

    def settle(
        self, nodes: Sequence[GraphNode], exposed: set[int], apart: set[int], budget: Budget
    ) -> tuple[GraphNode, int, int] | None:
        """Finds a concept to add to a node that has few values, with its reasons; or else reports what is in doubt.

        A node that has more values than there are nodes that it must differ from can always be given one. Edges of
        `exposed` roles lead to nodes that must differ from all others, and of `apart` roles from their siblings.
        """
        doubts = []
        for node in nodes:
            budget.spend(2)
            ranges = self._ranges(node)
            if node.parent is None:
                if any(concept != node.name and self.truth(node, concept) is None for concept in ranges):
                    doubts.append(Gap(f"cannot tell which data ranges hold {self._table.literal(node.name)}"))
                continue
            roles = {role ^ 1 for role, edges in node.edges.items() if edges}
            siblings = _siblings(node, budget) if node.groups or roles & apart else []
            rivals = [other for other in siblings if roles & apart or other.groups.keys() & node.groups.keys()]
            needed = len(nodes) + 1 if roles & exposed else len(rivals) + 1
            enough = self._has(ranges, needed, budget)
            if enough:
                continue
            self._count_groups(node, ranges, rivals, budget)
            budget.spend(_STEPS_A_RANGE + 5 * needed)
            literals = all_values(map(self._range, ranges), needed) if enough is False else None
            if literals is not None:
                cases = self._table.either([self._table.name(literal) for literal in literals])
                return node, cases, _reasons(node, ranges)
            doubts.append(Gap("cannot tell whether a data range with a pattern, or an unknown or small datatype, has "
                              "enough values"))  # fmt: skip
        report(*doubts)
        return None

    def _count_groups(
        self, node: GraphNode, ranges: frozenset[int], rivals: Sequence[GraphNode], budget: Budget
    ) -> None:
        for group in node.groups:
            members = [node, *(other for other in rivals if group in other.groups and ranges <= other.label.keys())]
            if self._has(ranges, len(members), budget) is False:
                reasons = 0
                for member in members:
                    reasons |= member.groups[group] | _reasons(member, ranges)
                raise Clash(reasons)


def _siblings(node: GraphNode, budget: Budget) -> list[GraphNode]:
    assert node.parent is not None
    neighbours = dict.fromkeys(other for edges in node.parent.edges.values() for other in edges)
    budget.spend(len(neighbours) >> 2)
    return [other for other in neighbours if other.alive and other.sort == VALUES and other is not node]


def _reasons(node: GraphNode, concepts: Iterable[int]) -> int:
    reasons = 0
    for concept in concepts:
        reasons |= node.label[concept]
    return reasons
