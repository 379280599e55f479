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


def components(start: Node, successors: Callable[[Node], Iterable[Node]]) -> Iterator[list[Node]]:
    """Tarjan's strongly connected components of what `start` reaches, each after those that it leads to."""
    order, low, done = {start: 0}, {start: 0}, set[Node]()
    stack, path = [start], [(start, iter(successors(start)))]
    while path:
        node, rest = path[-1]
        for successor in rest:
            if successor not in order:
                order[successor] = low[successor] = len(order)
                stack.append(successor)
                path.append((successor, iter(successors(successor))))
                break
            if successor not in done:
                low[node] = min(low[node], order[successor])
        else:
            path.pop()
            if path:
                low[path[-1][0]] = min(low[path[-1][0]], low[node])
            if low[node] == order[node]:
                component = [stack.pop()]
                while component[-1] != node:
                    component.append(stack.pop())
                done.update(component)
                yield component
