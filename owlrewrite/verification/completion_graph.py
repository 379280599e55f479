"""The completion graph, and the rules that need no guess. Every change goes on a trail, so that it can be undone."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from owlrewrite.logic.datatypes import Value
from owlrewrite.logic.gaps import Budget
from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.compiled_axioms import CompiledAxioms
from owlrewrite.verification.graph_nodes import DIFFERENT_VALUES, UNIQUE_NAMES, Clash, GraphNode

_ANY_ROLE = -1
"""Where a node keeps its value restrictions on roles that are not simple."""


class CompletionGraph:
    """The nodes and edges of a model under construction, with the expansion rules."""

    def __init__(self, knowledge: CompiledAxioms, budget: Budget) -> None:
        self.knowledge, self.budget = knowledge, budget
        self.table, self.entries, self.roles = knowledge.table, knowledge.table.entries, knowledge.roles
        self.trail: list[tuple[Callable[[Any], object], Any]] = []
        self.nodes: list[GraphNode] = []
        self.agenda: list[GraphNode] = []
        """Nodes that may have choices or needs. The last one is next."""
        self.recount: dict[tuple[GraphNode, int], None] = {}
        """At-most restrictions that may have too many neighbours now."""
        self.settled = 0
        """The number of nodes, from the first on, that belong to a model which trials extend."""
        self.disturbed: set[GraphNode] = set()
        """Those of them whose label or edges have changed in this trial."""
        self._queue: deque[tuple[GraphNode, int]] = deque()
        self.hub = GraphNode(None, ct.BOTH, ct.HUB)
        self.hub.label[ct.HUB] = 0
        self._homes = {ct.HUB: self.hub}

    def undo(self, mark: int) -> None:
        trail = self.trail
        for _ in range(len(trail) - mark):
            action, argument = trail.pop()
            action(argument)
        self._queue.clear()
        self.recount.clear()

    def push(self, items: list[Any], item: object) -> None:
        items.append(item)
        self.trail.append((items.pop, -1))

    def pop(self, items: list[Any]) -> None:
        self.trail.append((items.append, items.pop()))

    def put(self, mapping: dict[Any, Any], key: object, value: object) -> None:
        mapping[key] = value
        self.trail.append((mapping.pop, key))

    def postpone(self, node: GraphNode, tasks: list[int], concept: int) -> None:
        self.push(tasks, concept)
        if not self.agenda or self.agenda[-1] is not node:
            self.push(self.agenda, node)

    def create(self, parent: GraphNode | None, sort: int, reasons: int, name: int = 0) -> GraphNode:
        self.budget.spend(3)
        node = GraphNode(parent, sort, name, len(self.nodes), 0 if parent is None else parent.depth + 1)
        self.push(self.nodes, node)
        if parent is not None:
            self.push(parent.children, node)
        if sort == ct.OBJECTS:
            self.add(node, ct.OBJECT, reasons)
            if self.table.universal is not None:
                self.link(node, self.table.universal, self.hub, reasons)
        return node

    def home(self, name: int) -> GraphNode:
        """The node that was made for this name. It may have been merged since."""
        return self._homes.get(name) or self._create_root(name)

    def find(self, name: int) -> GraphNode:
        """The node that has this name now. Its label has the reasons."""
        node = self.home(name)
        while node.merged is not None:
            node = node.merged
        return node

    def _create_root(self, name: int) -> GraphNode:
        entry, matcher = self.entries[name], self.knowledge.matcher
        node = self.create(None, entry.sort, 0, name)
        self.put(self._homes, name, node)
        self.add(node, name, 0)
        given = name in self.table.names
        if isinstance(entry.key, Value):
            node.groups[DIFFERENT_VALUES] = 0
        elif given and entry.sort == ct.OBJECTS and self.knowledge.unique_names:
            node.groups[UNIQUE_NAMES] = 0
        for partial in (matcher.named, matcher.rooted) if given else (matcher.rooted,):
            if partial.consequences or partial.joins:
                self.add(node, self.table.match(partial, (name,)), 0)
        return node

    def add(self, node: GraphNode, concept: int, reasons: int) -> None:
        label = node.label
        if concept not in label:
            if concept ^ 1 in label:
                raise Clash(reasons | label[concept ^ 1])
            label[concept] = reasons
            self.trail.append((label.pop, concept))
            self._queue.append((node, concept))

    def offer(self, node: GraphNode, concept: int, reasons: int) -> None:
        """Adds the concept if it is of the node's sort: untidy data can put a literal where an individual belongs."""
        if node.sort & self.entries[concept].sort:
            self.add(node, concept, reasons)

    def separate(self, node: GraphNode, group: int, reasons: int) -> None:
        """Makes the node one more member of a group of nodes that are all different."""
        if group in node.groups:
            raise Clash(reasons | node.groups[group])
        self.put(node.groups, group, reasons)

    def neighbours(self, node: GraphNode, role: int) -> Iterator[tuple[GraphNode, int]]:
        edges = node.edges.get(role)
        if edges:
            self.budget.spend(len(edges) >> 2)
            for other, reasons in edges.items():
                if other.alive:
                    yield other, reasons

    def link(self, source: GraphNode, role: int, target: GraphNode, reasons: int) -> None:
        if target in source.edges.get(role, ()):
            return
        if source.parent is not target and target.parent is not source and bool(source.name) != bool(target.name):
            (source if source.name else target).has_blockable_neighbour = True
        if self.settled:
            self._disturb(source, target)
        new = []
        for sup, implied in self.roles.supers(role).items():
            if target not in source.edges.setdefault(sup, {}):
                new.append(sup)
                self.put(source.edges[sup], target, reasons | implied)
                self.put(target.edges.setdefault(sup ^ 1, {}), source, reasons | implied)
        self.budget.spend(2 * len(new))
        for sup in new:
            because = source.edges[sup][target]
            self._follow(source, sup, target, because)
            self._follow(target, sup ^ 1, source, because)
            if source is target:
                self.add(source, self.table.self_loop(sup), because)
            for other, result, given in self.roles.meets.get(sup, ()):
                if target in source.edges.get(other, ()):
                    both = because | given | source.edges[other][target]
                    if result is None:
                        raise Clash(both)
                    self.link(source, result, target, both)

    def _disturb(self, *nodes: GraphNode) -> None:
        self.disturbed.update(node for node in nodes if node.number < self.settled)

    def _follow(self, source: GraphNode, role: int, target: GraphNode, reasons: int) -> None:
        for concept, given in self.roles.domains.get(role, ()):
            self.offer(source, concept, reasons | given)
        for concept in source.watching.get(role, ()):
            self.budget.spend()
            entry = self.entries[concept]
            if entry.kind == ct.ALL:
                self.offer(target, entry.filler, reasons | source.label[concept])
            else:
                self.recount[source, concept] = None
        paths = source.watching.get(_ANY_ROLE, ())
        if paths and (started := self.roles.started_by.get(role)):
            self.budget.spend(len(paths) >> 3)
            entries = self.entries
            for concept in paths:
                if entries[concept].role in started:
                    self._move(concept, role, target, reasons | source.label[concept])

    def merge(self, one: GraphNode, other: GraphNode, reasons: int) -> None:
        """The node nearer to a root stays. The other's descendants go, and grow again where they are needed."""
        kept, gone = (one, other) if (one.depth, one.number) < (other.depth, other.number) else (other, one)
        self.budget.spend(2 + len(gone.label) // 4)
        for group, given in gone.groups.items():
            self.separate(kept, group, reasons | given)
        gone.merged = kept
        self._disturb(kept, gone)
        doomed = [gone]
        for node in doomed:
            node.alive = False
            self.trail.append((GraphNode.revive, node))
            doomed += [child for child in node.children if child.alive]
        for concept, given in gone.label.items():
            self.add(kept, concept, reasons | given)
        for role, edges in list(gone.edges.items()):
            for neighbour, given in list(edges.items()):
                if neighbour.alive or neighbour is gone:
                    self.link(kept, role, kept if neighbour is gone else neighbour, reasons | given)

    def propagate(self) -> None:
        """Applies the rules for each concept that is new in a label."""
        queue, entries, add, spend = self._queue, self.entries, self.add, self.budget.spend
        while queue:
            node, concept = queue.popleft()
            if not node.alive:
                continue
            if node.number < self.settled:
                self.disturbed.add(node)
            entry, label = entries[concept], node.label
            kind, reasons = entry.kind, label[concept]
            spend(1 + (len(entry.implies) >> 2) + (len(entry.watchers) >> 5))
            if kind == ct.MATCH:
                self._match_rule(node, concept, entry, reasons)
                continue
            for consequence, given in entry.implies:
                add(node, consequence, reasons | given if given else reasons)
            if entry.pairs:
                pairs = entry.pairs
                for other in [c for c in pairs if c in label] if len(pairs) < len(label) else label.keys() & pairs:
                    add(node, pairs[other], reasons | label[other])
            for disjunction in entry.watchers:
                if disjunction in label:
                    self.open_disjuncts(node, disjunction)
            for limit in entry.counted_by:
                for neighbour, _ in self.neighbours(node, entries[limit].role ^ 1):
                    if limit in neighbour.label:
                        self.recount[neighbour, limit] = None
            if node.sort == ct.VALUES:
                self.knowledge.values.check(node, concept, self.budget)
            if kind in _RULES:
                _RULES[kind](self, node, concept, entry, reasons)

    def _and_rule(self, node: GraphNode, _concept: int, entry: ct.Entry, reasons: int) -> None:
        """⊓-rule: `(C ⊓ D)(x)` gives `C(x)` and `D(x)`."""
        for operand in entry.operands:
            self.add(node, operand, reasons)

    def _or_rule(self, node: GraphNode, concept: int, _entry: ct.Entry, _reasons: int) -> None:
        """⊔-rule: `(C ⊔ D)(x)` and `¬C(x)` give `D(x)`. With more operands open, the search will guess one."""
        if self.open_disjuncts(node, concept):
            self.postpone(node, node.choices, concept)

    def _at_least_rule(self, node: GraphNode, concept: int, entry: ct.Entry, reasons: int) -> None:
        """∃- and ≥-rule: `∃r.{a}(x)` gives `r(x, a)`. Other fillers wait for `counting.generate`."""
        if entry.kind == ct.SOME and self.entries[entry.filler].kind == ct.NAME:
            target = self.find(entry.filler)
            self.link(node, entry.role, target, reasons | target.label[entry.filler])
        else:
            self.push(node.counting, concept)
            self.postpone(node, node.needs, concept)

    def _at_most_rule(self, node: GraphNode, concept: int, entry: ct.Entry, _reasons: int) -> None:
        """≤-rule: `≤n r.C(x)` has `counting.limit` count the r-neighbours of x, now and whenever there are more."""
        self.push(node.counting, concept)
        self.push(node.watching.setdefault(entry.role, []), concept)
        self.recount[node, concept] = None

    def _nominal_rule(self, node: GraphNode, concept: int, _entry: ct.Entry, reasons: int) -> None:
        """o-rule: `{a}(x)` and `{a}(y)` give `x = y`."""
        home = self.find(concept)
        if home is not node:
            self.merge(node, home, reasons | home.label[concept])

    def _self_rule(self, node: GraphNode, _concept: int, entry: ct.Entry, reasons: int) -> None:
        """Self-rule: `∃r.Self(x)` gives `r(x, x)`."""
        self.link(node, entry.role, node, reasons)

    def _at_rule(self, _node: GraphNode, _concept: int, entry: ct.Entry, reasons: int) -> None:
        """@-rule: `@a.C`, at any node, gives `C(a)`."""
        home = self.find(entry.key[0])
        self.offer(home, entry.filler, reasons | home.label[entry.key[0]])

    def _all_rule(self, node: GraphNode, concept: int, entry: ct.Entry, reasons: int) -> None:
        """∀-rule: `∀r.C(x)` and `r(x, y)` give `C(y)`; if r is not simple, y gets the next states of its automaton."""
        if entry.role not in self.roles.complex:
            self.push(node.watching.setdefault(entry.role, []), concept)
            for neighbour, given in self.neighbours(node, entry.role):
                self.offer(neighbour, entry.filler, reasons | given)
            return
        self.push(node.watching.setdefault(_ANY_ROLE, []), concept)
        for step in node.edges.keys() & self.roles.first_steps(entry.role).keys():
            for neighbour, given in node.edges[step].items():
                if neighbour.alive:
                    self._move(concept, step, neighbour, reasons | given)

    def _move(self, concept: int, step: int, target: GraphNode, reasons: int) -> None:
        states = self.roles.moves(concept, step, self.budget)
        self.budget.spend(len(states))
        for state in states:
            if state not in target.label:
                self.offer(target, state, reasons | states[state])

    def open_disjuncts(self, node: GraphNode, disjunction: int) -> list[int]:
        """The operands left to choose from: none if one holds, or was the last and has now been added."""
        label, entries = node.label, self.entries
        operands, reasons, left = entries[disjunction].operands, label[disjunction], []
        self.budget.spend(1 + (len(operands) >> 3))
        for operand in operands:
            if operand in label:
                return []
            if operand ^ 1 in label:
                reasons |= label[operand ^ 1]
                continue
            truth = self.knowledge.values.truth(node, operand) if node.sort == ct.VALUES else None
            if truth:
                self.add(node, operand, 0)
                return []
            if truth is None:
                left.append(operand)
        if not left:
            raise Clash(reasons)
        if len(left) == 1:
            self.add(node, left.pop(), reasons)
        return left

    def _match_rule(self, node: GraphNode, concept: int, entry: ct.Entry, reasons: int) -> None:
        """A partial match gives its consequences, and joins with the others at the node that agree with it."""
        partial, names = entry.key
        if not entry.unfolded:
            entry.implies, entry.unfolded = [consequence(names) for consequence in partial.consequences], True
            self.budget.spend(2 + 3 * len(entry.implies))
        for consequence, given in entry.implies:
            self.offer(node, consequence, reasons | given)
        for join, side in partial.joins:
            shared = tuple([names[position] for position in join.shared[side]])
            self.push(node.matches.setdefault((join, side, shared), []), concept)
            for other in node.matches.get((join, 1 - side, shared), ()):
                self.budget.spend(2)
                first, second = (self.entries[other].key[1], names) if side else (names, self.entries[other].key[1])
                joined = self.table.match(join.result, (*first, *[second[position] for position in join.extra]))
                self.add(node, joined, reasons | node.label[other])


_RULES = {
    ct.AND: CompletionGraph._and_rule,
    ct.OR: CompletionGraph._or_rule,
    ct.ALL: CompletionGraph._all_rule,
    ct.SOME: CompletionGraph._at_least_rule,
    ct.AT_LEAST: CompletionGraph._at_least_rule,
    ct.AT_MOST: CompletionGraph._at_most_rule,
    ct.NAME: CompletionGraph._nominal_rule,
    ct.SELF: CompletionGraph._self_rule,
    ct.AT: CompletionGraph._at_rule,
    ct.NOT_AT: CompletionGraph._at_rule,
}
