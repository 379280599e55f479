"""Graph searches over functions that give the arcs.

A graph library wants the whole graph built first, and takes longer to import than most queries take to rewrite.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
Rule = TypeVar("Rule")
Part = TypeVar("Part")


def successors_in(edges: Iterable[tuple[Node, Node]]) -> Callable[[Node], Iterable[Node]]:
    """The successor function of the graph with these edges."""
    successors: dict[Node, list[Node]] = {}
    for start, end in edges:
        successors.setdefault(start, []).append(end)
    return lambda node: successors.get(node, ())


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The starts, and all that they lead to."""
    seen = set(starts)
    pending = list(seen)
    while pending:
        for node in successors(pending.pop()):
            if node not in seen:
                seen.add(node)
                pending.append(node)
    return seen


def applicable(
    rules: Sequence[Rule],
    reads: Callable[[Rule], Iterable[Node]],
    writes: Callable[[Rule], Iterable[Node]],
    has_facts: Callable[[Node], bool],
) -> tuple[Rule, ...]:
    """The rules that can ever fire when only some predicates have facts to begin with, in their order."""
    waiting: dict[Node, list[int]] = {}
    lacking, is_given = [0] * len(rules), cache(has_facts)
    for index, rule in enumerate(rules):
        for predicate in reads(rule):
            if not is_given(predicate):
                waiting.setdefault(predicate, []).append(index)
                lacking[index] += 1
    ready = [index for index, count in enumerate(lacking) if not count]
    while ready and waiting:
        for predicate in writes(rules[ready.pop()]):
            for index in waiting.pop(predicate, ()):
                lacking[index] -= 1
                if not lacking[index]:
                    ready.append(index)
    return tuple(rule for rule, count in zip(rules, lacking, strict=True) if not count)


def connected_order(
    parts: Iterable[Part], nodes: Callable[[Part], Iterable[Node]], known: Iterable[Node]
) -> list[Part]:
    """The parts, reordered so that each shares a node with an earlier one, or with those `known`, if any can."""
    pending, ordered, met = list(parts), [], set(known)
    while pending:
        ordered.append(pending.pop(next((i for i, part in enumerate(pending) if not met.isdisjoint(nodes(part))), 0)))
        met.update(nodes(ordered[-1]))
    return ordered


def components(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> Iterator[list[Node]]:
    """The components that the roots reach, each after all that it reaches (Tarjan's algorithm)."""
    finished = 1 << 62
    low: dict[Node, int] = {}
    stack: list[Node] = []
    for root in roots:
        if root in low:
            continue
        low[root] = 0
        stack.append(root)
        path = [(root, 0, iter(successors(root)))]
        while path:
            node, height, rest = path[-1]
            for successor in rest:
                if successor not in low:
                    low[successor] = len(stack)
                    path.append((successor, len(stack), iter(successors(successor))))
                    stack.append(successor)
                    break
                low[node] = min(low[node], low[successor])
            else:
                path.pop()
                if low[node] == height:
                    component = stack[height:]
                    del stack[height:]
                    low.update(dict.fromkeys(component, finished))
                    yield component
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
