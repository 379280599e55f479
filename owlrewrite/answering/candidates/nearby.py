"""Decides candidates on the facts near them, once for each shape.

A proof from some of the facts is a proof. It carries over to every row of the same shape, since no axiom tells the
renamed individuals apart. Several shapes are searched at once as copies, which map back into the facts; that map may
join two names, so under unique names each shape goes alone. A model of some facts refutes a row only if they are all
that it is connected to, and the query `is_local`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set

from owlrewrite.answering.candidates.neighbourhoods import Neighbourhoods, Shape
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.terms import Row
from owlrewrite.verification.candidates import CandidateTests, Decision

_FIRST_SIZE, _GROWTH = 16, 4
_FACTS_A_BATCH = 1_000
_FACTS_A_STEP = 2
"""What the gathering of a neighbourhood costs. The first is small, and free."""
_STEPS_A_FACT = 100
"""With an eighth of the budget at least, the share of one batch."""


class Nearby:
    """The search for the rows of one query."""

    def __init__(self, tests: CandidateTests, facts: Neighbourhoods, budget: Budget, *, may_refute: bool) -> None:
        self._tests, self._facts, self._budget = tests, facts, budget
        self._may_refute = may_refute and tests.is_local(facts.samples)
        self._proved: set[Row] = set()
        self._refuted: set[Row] = set()

    def decide(self, candidates: Set[Row], most: int) -> Decision:
        """Tries ever larger neighbourhoods, of up to `most` facts."""
        rows = sorted(candidates)
        for size in _sizes(most):
            shapes = self._shapes(rows, size)
            for batch in self._batches(shapes):
                self._test({shape: shapes[shape] for shape in batch})
            growing = (row for shape, own in shapes.items() if not shape.is_whole for row in own)
            rows = [row for row in growing if row not in self._proved]
        return Decision(self._proved, self._refuted)

    def _shapes(self, rows: Iterable[Row], size: int) -> dict[Shape, list[Row]]:
        shapes = defaultdict(list)
        for row in rows:
            if self._budget.left < 0:
                break
            shape = self._facts.shape(row, self._tests.constants, size)
            self._budget.affords(len(shape.facts) // _FACTS_A_STEP if size > _FIRST_SIZE else 0)
            shapes[shape].append(row)
        return shapes

    def _batches(self, shapes: dict[Shape, list[Row]]) -> Iterator[Sequence[Shape]]:
        """The shapes with the most rows come first."""
        batch: list[Shape] = []
        room = _FACTS_A_BATCH
        for shape in sorted(shapes, key=lambda shape: -len(shapes[shape])):
            batch.append(shape)
            room -= len(shape.facts)
            if room <= 0 or self._tests.unique_names:
                yield batch
                batch, room = [], _FACTS_A_BATCH
        if batch:
            yield batch

    def _test(self, batch: dict[Shape, list[Row]]) -> None:
        budget = self._budget
        if budget.left < 0:
            return
        copies = {shape: shape.copy(number) for number, shape in enumerate(batch)}
        facts = {fact for _, own in copies.values() for fact in own}
        share = Budget(min(budget.left, max(budget.steps // 8, _STEPS_A_FACT * len(facts))), budget.work)
        proved, refuted = self._tests.decide(facts, {row for row, _ in copies.values()}, share)
        budget.affords(share.steps - share.left)
        for shape, (row, _) in copies.items():
            if row in proved:
                self._proved.update(batch[shape])
            elif row in refuted and shape.is_whole and self._may_refute:
                self._refuted.update(batch[shape])


def _sizes(most: int) -> Iterator[int]:
    size = _FIRST_SIZE
    while size < most:
        yield size
        size *= _GROWTH
    yield most
