"""The known and the possible subsumers of concepts, and how a model narrows them.

An individual is its nominal here, so its classes are its subsumers.
"""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass, field

from owlrewrite.logic.gaps import Gap
from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.compiled_axioms import CompiledAxioms
from owlrewrite.verification.graph_model import GraphModel
from owlrewrite.verification.graph_nodes import GraphNode


@dataclass(slots=True)
class Subsumers:
    """What has been learnt about one concept."""

    proved: set[int]
    settled: frozenset[int] = frozenset()
    """Concepts that are above it only if they are among the proved ones."""
    doubts: dict[Gap, None] = field(default_factory=dict)
    """Why a model that ruled something out may not be one."""


class Bounds:
    """The pairs of one question that are still open. What is decided goes into `learnt`, which outlives it."""

    def __init__(self, knowledge: CompiledAxioms, learnt: dict[int, Subsumers], supers: Iterable[int]) -> None:
        self._knowledge, self._learnt = knowledge, learnt
        self.supers = frozenset(supers)
        self._subs: list[int] = []
        self.open: dict[int, set[int] | None] = {}
        """The subs that have undecided supers, with these; or with `None` if no bound is known."""
        self._unsettled: dict[frozenset[int], frozenset[int]] = {}
        self._hidden: list[int] = []
        """The supers that can hold without being in the label, but for those in `_by_edge`."""
        self._by_edge: dict[int, list[int]] = defaultdict(list)
        """The existential supers, by the roles of the edges that their paths can start with."""
        for sup in sorted(self.supers):
            entry = knowledge.table.entries[sup]
            if entry.kind == ct.SOME:
                for step in knowledge.roles.first_steps(entry.role):
                    self._by_edge[step].append(sup)
            elif entry.kind != ct.ATOM or entry.defined:
                self._hidden.append(sup)

    def ask(self, sub: int, known: Iterable[int], possible: Set[int] | None) -> None:
        """Adds a sub to the question."""
        self._subs.append(sub)
        settled = self._record(sub).settled
        if settled:
            if settled not in self._unsettled:
                self._unsettled[settled] = self.supers - settled
            possible = self._unsettled[settled] if possible is None else self._unsettled[settled] & possible
        self.open[sub] = None if possible is None else set(possible)
        self.prove(sub, known)

    def _record(self, concept: int) -> Subsumers:
        if concept not in self._learnt:
            self._learnt[concept] = Subsumers({ct.TOP, *self._knowledge.table.told(concept)})
        return self._learnt[concept]

    def proved(self, concept: int) -> set[int]:
        return self._record(concept).proved

    def is_open(self, sub: int, sup: int) -> bool:
        return sup in (self.open.get(sub) or ())

    def candidates(self, sub: int) -> list[int]:
        """The open supers of a bounded sub. The most specific come first, since their proofs settle the others."""
        return sorted(self.open.get(sub) or (), key=lambda sup: (-len(self.proved(sup)), sup))

    def prove(self, sub: int, supers: Iterable[int]) -> None:
        """Records that the supers are above the sub, and so is all that is known to be above them."""
        proved = self.proved(sub)
        proved.update(supers)
        inherited: set[int] = set()
        for sup in sorted(self._learnt.keys() & proved, key=lambda sup: -len(self._learnt[sup].proved)):
            if sup not in inherited and sup != sub:
                inherited |= self._learnt[sup].proved
        proved |= inherited
        if sub in self.open:
            left = self.open[sub]
            if left is not None:
                left -= proved
            if ct.BOTTOM in proved or (self.supers <= proved if left is None else not left):
                del self.open[sub]

    def narrow(self, model: GraphModel, nodes: Iterable[GraphNode], doubts: Iterable[Gap]) -> None:
        """Rules out, for each sub in the label of a node, the supers that the node is not in."""
        for node in nodes:
            subs = [concept for concept in node.label if concept in self.open]
            for sub in subs:
                self.narrow_by(model, node, sub, doubts)

    def narrow_by(self, model: GraphModel, node: GraphNode, sub: int, doubts: Iterable[Gap]) -> None:
        """Rules out the supers that an instance of the sub is not in."""
        before, record = self.open[sub], self._record(sub)
        if before is None:
            tried = {*self.supers.intersection(node.label), *self._hidden}
            if not model.is_expanded(node):
                tried.update(*self._by_edge.values())
            for step in node.edges:
                tried.update(self._by_edge.get(step, ()))
            tried -= record.proved
        else:
            tried = before
        left = {sup for sup in tried if model.holds(node, sup) is not False}
        if left != before:
            record.doubts.update(dict.fromkeys(doubts))
        if left:
            self.open[sub] = left
        else:
            del self.open[sub]

    def distrust(self, doubt: Gap) -> None:
        """Gives up the open pairs, for a reason that puts all the answers in doubt."""
        self.open.clear()
        for sub in self._subs:
            self._record(sub).doubts[doubt] = None

    def above(self, sub: int) -> frozenset[int]:
        """The supers that are proved to be above the sub."""
        proved = self.proved(sub)
        return self.supers if ct.BOTTOM in proved else self.supers.intersection(proved)

    def undecided(self, sub: int) -> Set[int]:
        left = self.open.get(sub, frozenset[int]())
        return self.supers - self.proved(sub) if left is None else left

    def close(self) -> list[Gap]:
        """Keeps what was ruled out for later questions, and returns the doubts that it rests on."""
        unions: dict[frozenset[int], frozenset[int]] = {frozenset(): self.supers}
        doubts: dict[Gap, None] = {}
        for sub in self._subs:
            record = self._record(sub)
            if sub in self.open:
                record.settled |= self.supers - self.undecided(sub)
            else:
                if record.settled not in unions:
                    unions[record.settled] = record.settled | self.supers
                record.settled = unions[record.settled]
            if record.doubts and len(self.above(sub)) < len(self.supers):
                doubts |= record.doubts
        return list(doubts)
