"""Two graph searches over a successor function.

networkx wants the whole graph built first, and takes longer to import than most queries take to rewrite.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    seen = set(starts)
    pending = list(seen)
    while pending:
        for node in successors(pending.pop()):
            if node not in seen:
                seen.add(node)
                pending.append(node)
    return seen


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
