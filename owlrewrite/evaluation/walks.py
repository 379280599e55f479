"""Property paths over stored triples, a whole frontier at a time.

Here a path of length zero leads from any term to itself. Whether that term is in the graph is the caller's question.
"""

from collections import defaultdict
from collections.abc import Iterable, Set

from owlrewrite.evaluation.edges import Adjacency, Reader
from owlrewrite.logic import paths
from owlrewrite.logic.graphs import components, reachable
from owlrewrite.logic.terms import Iri

_NONE: frozenset[str] = frozenset()


class Walker:
    """Follows property paths."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def starts(self, path: paths.Path) -> Set[str]:
        """The nodes at which a match of length one or more may begin."""
        match path:
            case Iri():
                return {subject for subject, _ in self._reader.edges(path).pairs(None, None)}
            case paths.Inverse(Iri() as step):
                return {object for _, object in self._reader.edges(step).pairs(None, None)}
            case paths.NegatedSet() | paths.Inverse(paths.NegatedSet()):
                return self._reader.nodes()
            case paths.Inverse(inner):
                return self.starts(paths.inverse(inner))
            case paths.Sequence(steps):
                solid = next((i for i, step in enumerate(steps) if not paths.matches_empty(step)), len(steps))
                return _merged(map(self.starts, steps[: solid + 1]))
            case paths.Alternative(options):
                return _merged(map(self.starts, options))
        return self.starts(path.path)

    def image(self, path: paths.Path, sources: Set[str]) -> Set[str]:
        """Whatever the path reaches from any of the sources. The work is linear in the edges passed."""
        match path:
            case paths.Sequence(steps):
                for step in steps:
                    sources = self.image(step, sources)
                return sources
            case paths.Alternative(options):
                return _merged(self.image(option, sources) for option in options)
            case paths.ZeroOrOne(inner):
                return sources | self.image(inner, sources)
            case paths.OneOrMore(inner) | paths.ZeroOrMore(inner):
                reached = set(sources) if isinstance(path, paths.ZeroOrMore) else set()
                while sources:
                    sources = self.image(inner, sources) - reached
                    reached |= sources
                return reached
            case paths.Inverse(inner) if not isinstance(inner, Iri | paths.NegatedSet):
                return self.image(paths.inverse(inner), sources)
        return _merged(self.targets(path, sources).values())

    def targets(self, path: paths.Path, sources: Set[str]) -> Adjacency:
        """What the path reaches from each of the sources. Sources that reach the same nodes may share one set."""
        match path:
            case Iri() | paths.NegatedSet():
                return self._step(path, sources, forward=True)
            case paths.Inverse(Iri() | paths.NegatedSet() as single):
                return self._step(single, sources, forward=False)
            case paths.Inverse(inner):
                return self.targets(paths.inverse(inner), sources)
            case _ if len(sources) == 1:
                return dict.fromkeys(sources, self.image(path, sources))
            case paths.Sequence(steps):
                reached: Adjacency = {source: {source} for source in sources}
                for step in steps:
                    reached = self._followed(reached, step)
                return reached
            case paths.Alternative(options):
                each = [self.targets(option, sources) for option in options]
                return {s: _merged(one.get(s, _NONE) for one in each) for s in _merged(one.keys() for one in each)}
        reached = (
            self.targets(path.path, sources) if isinstance(path, paths.ZeroOrOne) else self._closure(path.path, sources)
        )
        return reached if isinstance(path, paths.OneOrMore) else {s: _with(reached.get(s, _NONE), s) for s in sources}

    def _step(self, step: Iri | paths.NegatedSet, sources: Set[str], forward: bool) -> Adjacency:
        if isinstance(step, Iri):
            index = self._reader.edges(step).neighbours(sources, forward)
            return {source: index[source] for source in sources if index.get(source)}
        found = defaultdict(set)
        for s, predicate, o in self._reader.triples(*((sources, None) if forward else (None, sources))):
            if predicate not in step.excluded:
                found[s if forward else o].add(o if forward else s)
        return dict(found)

    def _followed(self, reached: Adjacency, step: paths.Path) -> Adjacency:
        distinct = {id(nodes): nodes for nodes in reached.values()}
        onward = self.targets(step, _merged(distinct.values()))
        further = {key: _merged(onward.get(node, _NONE) for node in nodes) for key, nodes in distinct.items()}
        return {source: further[id(nodes)] for source, nodes in reached.items() if further[id(nodes)]}

    def _closure(self, step: paths.Path, sources: Set[str]) -> Adjacency:
        graph: dict[str, Set[str]] = {}
        frontier = sources
        while frontier:
            found = self.targets(step, frontier)
            graph.update({node: found.get(node, _NONE) for node in frontier})
            frontier = {node for node in _merged(found.values()) if node not in graph}
        if len(sources) * 20 < len(graph):  # to know what every node on the way reaches would cost more
            return {source: reachable(graph[source], graph.__getitem__) for source in sources}
        reached: dict[str, Set[str]] = {}
        for component in components(sources, graph.__getitem__):
            nodes: set[str] = set()
            for successor in _merged(graph[node] for node in component):
                if successor not in nodes:
                    nodes.add(successor)
                    nodes |= reached.get(successor, _NONE)
            reached.update(dict.fromkeys(component, nodes))
        return {source: reached[source] for source in sources}


def _with(nodes: Set[str], node: str) -> Set[str]:
    return nodes if node in nodes else nodes | {node}


def _merged(sets: Iterable[Set[str]]) -> set[str]:
    return set[str]().union(*{id(nodes): nodes for nodes in sets}.values())
