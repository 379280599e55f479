"""The search for a model: guess, propagate, and on a clash jump back to the last guess that it depends on."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from owlrewrite.logic.gaps import Budget, report
from owlrewrite.verification import blocking, counting
from owlrewrite.verification.compiled_axioms import CompiledAxioms, Part
from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.concept_table import LAST_RESORT, OBJECTS, OR, VALUES
from owlrewrite.verification.graph_model import GraphModel
from owlrewrite.verification.graph_nodes import DIFFERENT_VALUES, Clash, Decision, GraphNode


class Search:
    """Searches for a model. Its methods raise `Clash` only when no guess is to blame, that is, when there is none."""

    def __init__(
        self, knowledge: CompiledAxioms, budget: Budget, earlier: blocking.EarlierModels | None = None
    ) -> None:
        self.knowledge, self.graph = knowledge, CompletionGraph(knowledge, budget)
        self._earlier = earlier or blocking.EarlierModels()
        self._decisions: list[tuple[Decision, int]] = []
        self._failures: Counter[int] = Counter()
        self._groups = count(DIFFERENT_VALUES - 1, -1)
        self._expanded: dict[Hashable, GraphNode] = {}
        self._tried: dict[Hashable, None] = {}
        self._overdue: list[GraphNode] = []
        self._assumptions: list[int] = []
        self._blocking = self._settled_blocking = blocking.Blocking()

    def load(self, part: Part) -> None:
        """Adds the facts and what follows from them without a guess."""
        graph = self.graph
        for name in part.names:
            graph.find(name)
        for source, name, concept, group in part.assertions:
            if group is None:
                graph.add(graph.find(name), concept, self.knowledge.reasons(source))
            else:
                graph.separate(graph.find(name), group, self.knowledge.reasons(source))
        self._propagate()
        for node in list(graph.nodes):
            if node.parent is None:
                self._generate(node)

    def assert_type(self, name: int, concept: int) -> None:
        """Puts the name in the concept, and adds what follows without a guess."""
        node = self.graph.find(name)
        self.graph.add(node, concept, node.label[name])
        self._propagate()

    def model(self) -> GraphModel:
        """The model that `solve`, with no focus, has just found."""
        return GraphModel(self.graph, self._blocking.blocked)

    def settle(self) -> None:
        """Keeps the model that `solve` has just found, with no gap, so that trials check only what they change."""
        self.graph.settled, self._settled_blocking = len(self.graph.nodes), self._blocking

    def keep_blockers(self) -> None:
        """Lets the nodes of the model that `solve` has just found, with no gap, block those of later ones."""
        self._earlier.keep(self.graph, self._blocking, self._expanded)

    def solve(self, assumptions: Sequence[int] = (), focus: Iterable[int] | None = None) -> None:
        """Completes the graph. `assumptions` are concepts for the hub, guessed first and in order where they can be.

        With a `focus`, stops when the nodes of these names, and all that they have disturbed, are done.
        Without one, reports why the complete graph may not describe a model.
        """
        floor = None if focus is None else len(self.graph.agenda)
        start, opposite = len(self._decisions), None
        self._assumptions = list(assumptions[::-1])
        while True:
            try:
                if opposite is not None:
                    self._deny(*opposite)
                while True:
                    if focus is not None and not self._assumptions:
                        self._revisit(focus)
                        focus = None
                    self._propagate()
                    step = self._next_assumption() or self._next(floor)
                    if not step:
                        return
                    if isinstance(step, Decision):
                        self._decide(step)
            except Clash as clash:
                level = (clash.reasons >> self.knowledge.tracked).bit_length() - 1
                if level < start:
                    raise
                opposite = self._decisions[level][0], clash.reasons ^ 1 << level + self.knowledge.tracked
                self.retract(level)

    @contextmanager
    def trial(self, budget: Budget) -> Iterator[None]:
        """Undoes all that is done inside it. There, a `Clash` that blames an earlier guess is raised too."""
        level, mark, self.graph.budget = len(self._decisions), len(self.graph.trail), budget
        try:
            yield
        finally:
            self.graph.undo(mark)
            self.graph.disturbed.clear()
            del self._decisions[level:]

    def retract(self, level: int = 0) -> None:
        """Undoes the guesses from this one on."""
        if level < len(self._decisions):
            self.graph.undo(self._decisions[level][1])
            del self._decisions[level:]

    def is_certain(self, reasons: int) -> bool:
        return not reasons >> self.knowledge.tracked

    def certain_types(self, name: int) -> list[int]:
        """The concepts in which the name was put without a guess, be it before a guess merged its node into another."""
        node, tracked = self.graph.home(name), self.knowledge.tracked
        while node.merged is not None and self.is_certain(node.merged.label[name]):
            node = node.merged
        return [concept for concept, reasons in node.label.items() if not reasons >> tracked]

    def guessed_at(self, reasons: int) -> list[int]:
        """The names of the roots under which these guesses were made."""
        guesses, names = reasons >> self.knowledge.tracked, []
        while guesses:
            self.graph.budget.spend()
            level = guesses.bit_length() - 1
            guesses ^= 1 << level
            names.append(self._decisions[level][0].node.root().name)
        return list(dict.fromkeys(names))

    def _revisit(self, names: Iterable[int]) -> None:
        for root in map(self.graph.find, names):
            for node in (*root.children, root):
                self.graph.push(self.graph.agenda, node)

    def _decide(self, decision: Decision) -> None:
        level = len(self._decisions)
        self.graph.budget.spend(3 + (level >> 7))  # reasons grow with the level, in time and in memory
        self._decisions.append((decision, len(self.graph.trail)))
        reasons = 1 << level + self.knowledge.tracked
        if isinstance(decision.guess, GraphNode):
            self.graph.merge(decision.node, decision.guess, reasons)
        else:
            self.graph.add(decision.node, decision.guess, reasons)

    def _deny(self, decision: Decision, reasons: int) -> None:
        self.graph.budget.spend(5)
        if isinstance(decision.guess, GraphNode):
            group = next(self._groups)
            self.graph.separate(decision.node, group, reasons)
            self.graph.separate(decision.guess, group, reasons)
        else:
            self._failures[decision.guess] += 1
            self.graph.add(decision.node, decision.guess ^ 1, reasons)

    def _propagate(self) -> None:
        graph = self.graph
        graph.propagate()
        while graph.recount:
            node, concept = graph.recount.popitem()[0]
            step = node.alive and counting.limit(graph, node, concept)
            if step is True:
                graph.recount[node, concept] = None
                graph.propagate()
            elif step:
                graph.postpone(node, node.choices, concept)

    def _next_assumption(self) -> Decision | None:
        hub = self.graph.hub
        while self._assumptions:
            assumption = self._assumptions[-1]
            self.graph.pop(self._assumptions)
            if assumption not in hub.label and assumption ^ 1 not in hub.label:
                return Decision(hub, assumption)
        return None

    def _next(self, floor: int | None) -> Decision | bool:
        """A guess to make, `True` after a step that needed none, or `False` when nothing is left to do."""
        graph = self.graph
        while len(graph.agenda) > (floor or 0):
            node = graph.agenda[-1]
            if node.alive and node.choices:
                if step := self._choose(node, node.choices[-1]):
                    return step
                continue
            graph.pop(graph.agenda)
            if node.alive and node.needs and not self._looks_blocked(node, is_focused=floor is not None):
                self._generate(node)
        return floor is None and self._finish()

    def _choose(self, node: GraphNode, concept: int) -> Decision | bool:
        graph, entries = self.graph, self.graph.entries
        if entries[concept].kind != OR:
            step = counting.limit(graph, node, concept)
            if not step:
                graph.pop(node.choices)
            return step
        options = graph.open_disjuncts(node, concept)
        if not options:
            graph.pop(node.choices)
            return True
        failures = self._failures
        return Decision(
            node, min(options, key=lambda c: (entries[c].cost == LAST_RESORT, failures[c], entries[c].cost))
        )

    def _looks_blocked(self, node: GraphNode, *, is_focused: bool) -> bool:
        """A quick guess, which `_finish` makes good. A focused search does not finish, so it trusts no other model."""
        if node.parent is None:
            return False
        signature = blocking.signature(self.graph, node)
        if not is_focused and (signature in self._earlier.expanded or signature in self._earlier.blockers):
            return True
        if signature not in self._expanded:
            self.graph.put(self._expanded, signature, node)
        return self._expanded[signature] is not node

    def _generate(self, node: GraphNode) -> None:
        """Meets the needs that the node has now. New ones put it on the agenda again."""
        graph = self.graph
        needs = node.needs[:]
        for _ in needs:
            graph.pop(node.needs)
        for concept in needs:
            graph.budget.spend()
            if node.alive and not counting.is_met(graph, node, concept):
                counting.generate(graph, node, concept, next(self._groups))
                self._propagate()

    def _unsettled(self) -> tuple[list[GraphNode], blocking.Blocking]:
        """The nodes that are still to be checked, and how the others are blocked.

        Blocking and the choice of values look only at a node, its parent and its siblings, unless values are exposed.
        """
        graph = self.graph
        if self.knowledge.matcher.exposed or any(node.parent or node.children for node in graph.disturbed):
            return graph.nodes, blocking.Blocking()
        roots = sorted(graph.disturbed - {graph.hub}, key=lambda node: node.number)
        return roots + graph.nodes[graph.settled :], self._settled_blocking

    def _finish(self) -> bool:
        graph = self.graph
        if not self._overdue:
            nodes, settled = self._unsettled()
            self._blocking = blocking.extend(settled, graph, nodes, self._earlier.blockers, self._tried)
            for signature, blocker in self._blocking.blockers.items():
                if blocker.needs:
                    graph.put(self._tried, signature, None)
            for node in reversed(nodes):
                if node.needs and node.alive and node.sort == OBJECTS and node not in self._blocking.blocked:
                    graph.push(self._overdue, node)
            if graph.hub.needs:
                graph.push(self._overdue, graph.hub)
        if self._overdue:
            node = self._overdue[-1]
            graph.pop(self._overdue)
            self._generate(node)
            return True
        nodes = [node for node in self._unsettled()[0] if node.sort == VALUES and node.alive]
        outcome = self.knowledge.values.settle(
            nodes, self.knowledge.matcher.exposed, set(graph.roles.meets), graph.budget
        )
        if outcome is not None:
            graph.add(*outcome)
            return True
        report(*(gap for atom, gap in self.knowledge.doubts.items() if atom in graph.hub.label))
        return False
