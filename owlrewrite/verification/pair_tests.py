"""Decides the open pairs of a question with the tableau, and shares the budget out among them.

Work goes in rounds. Each attempt of a round has the same small share, and what it leaves open is tried in the next
round with a larger one. So a hard pair takes much only after the easy ones are done.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from owlrewrite.logic.gaps import Budget, CollectedGaps, Gap, OutOfBudget, collecting_gaps, report
from owlrewrite.verification.answers import INCONSISTENT
from owlrewrite.verification.bounds import Bounds
from owlrewrite.verification.compiled_axioms import NOT_SIMPLE, CompiledAxioms
from owlrewrite.verification.concept_table import AT_LEAST, BOTTOM, NAME, OBJECTS, SOME, TOP, ConceptTable
from owlrewrite.verification.graph_nodes import Clash
from owlrewrite.verification.model_finder import ModelFinder, ModelFinders
from owlrewrite.verification.search import Search

_GROWTH = 4
"""Of a share, from one round to the next."""
_STEPS_A_NAME = 500
"""What each individual adds to the share of the first model of the facts."""


class PairTests:
    """Keeps the searches of one set of axioms from question to question."""

    def __init__(self, knowledge: CompiledAxioms, gaps: Sequence[Gap], missing_facts: Sequence[Gap]) -> None:
        """`gaps` put every model in doubt, and `missing_facts` those that should hold the facts."""
        self.knowledge, self._gaps, self._missing_facts = knowledge, gaps, missing_facts
        self._finders = ModelFinders(knowledge)

    def classify(self, bounds: Bounds, budget: Budget) -> None:
        """Decides which supers are above which concepts."""
        finders, asked = self._finders, [*bounds.open, *(sup ^ 1 for sup in bounds.supers)]
        with_facts = finders.needs_facts(asked)
        doubts = self._doubts(asked, with_facts=with_facts)
        try:
            with suppress(OutOfBudget):
                finder = self._with_a_model(budget) if with_facts else None
                if with_facts and finder is None:
                    doubts.append(_no_model(budget))
                finder = finder or finders.of_no_facts(budget)
                _Classification(bounds, finder, self.knowledge.table, doubts).run(budget)
        except Clash:
            for sub in list(bounds.open):
                bounds.prove(sub, [BOTTOM])
        _report_undecided(bounds, budget)

    def _with_a_model(self, budget: Budget) -> ModelFinder | None:
        """The finder of all facts, if half the budget gives it a model. Proofs without the facts are sound too."""
        with _attempt(budget, budget.left // 2) as share:
            finder = self._finders.of_all_facts(share)
            finder.keep_model(share)
            return finder
        return None

    def realise(self, bounds: Bounds, budget: Budget) -> None:
        """Decides which individuals are in which supers."""
        denials = [sup ^ 1 for sup in bounds.supers]
        doubts = self._doubts(denials, with_facts=True)
        try:
            with suppress(OutOfBudget):
                groups = self._finders.of_names(bounds.open, [*bounds.supers, *denials], budget)
                tasks = [_Realisation(bounds, finder, names, doubts) for finder, names in groups]
                for steps in _rounds(bounds, budget):
                    for task in tasks:
                        task.run_round(budget, steps)
        except Clash:
            self._finders.forget()
            bounds.distrust(INCONSISTENT)
        _report_undecided(bounds, budget)

    def _doubts(self, asked: Iterable[int], *, with_facts: bool) -> list[Gap]:
        doubts = [*self._gaps, *self._missing_facts] if with_facts else [*self._gaps]
        return [*doubts, Gap(NOT_SIMPLE)] if self.knowledge.counts_complex(asked) else doubts


class _Classification:
    """Tests concepts by giving them an instance."""

    def __init__(self, bounds: Bounds, finder: ModelFinder, table: ConceptTable, doubts: Sequence[Gap]) -> None:
        self._bounds, self._finder, self._table, self._doubts = bounds, finder, table, doubts
        self._modelled: set[int] = set()
        self._is_costly = False

    def run(self, budget: Budget) -> None:
        """Models go from the leaves up, since they bound the classes above. Proofs go down, and are inherited."""
        bounds = self._bounds
        for steps in _rounds(bounds, budget):
            self._find_models(budget, steps)
            for sub in self._from_the_top():
                bounds.prove(sub, ())
                for sup in bounds.candidates(sub):
                    if bounds.is_open(sub, sup):
                        self._test(sub, sup, budget, steps)

    def _from_the_top(self) -> list[int]:
        return sorted(self._bounds.open, key=lambda sub: len(self._bounds.proved(sub)))

    def _find_models(self, budget: Budget, steps: int) -> None:
        """Once a model has proved costly, fillers go first: their models make the others small.

        A concept that needs a filler which was too hard for this round is most likely so too, and gets little.
        """
        tried = set(self._modelled)
        hard: set[int] = set()
        for sub in reversed(self._from_the_top()):
            if sub not in self._bounds.open or sub in tried:
                continue
            for concept in self._after_its_fillers(sub, tried) if self._is_costly else [sub]:
                is_doomed = bool(hard) and not hard.isdisjoint(self._fillers(concept))
                self._test(concept, BOTTOM, budget, steps // _GROWTH**2 if is_doomed else steps)
                if concept not in self._modelled:
                    hard.add(concept)
                    self._is_costly = True

    def _after_its_fillers(self, start: int, tried: set[int]) -> Iterator[int]:
        stack = [(start, False)]
        while stack:
            concept, is_ready = stack.pop()
            if is_ready:
                yield concept
            elif concept not in tried:
                tried.add(concept)
                stack += [(concept, True), *((filler, False) for filler in self._fillers(concept))]

    def _fillers(self, concept: int) -> list[int]:
        entries = self._table.entries
        fillers = [entries[each].filler for each in self._table.told(concept) if entries[each].kind in (SOME, AT_LEAST)]
        return [filler for filler in fillers if entries[filler].sort == OBJECTS and entries[filler].kind != NAME]

    def _test(self, sub: int, sup: int, budget: Budget, steps: int) -> None:
        bounds, finder = self._bounds, self._finder
        with _attempt(budget, steps + 2 * finder.model_steps) as share, collecting_gaps() as gaps:

            def read(search: Search, start: int) -> None:
                doubts, model = [*self._doubts, *gaps.take()], search.model()
                node = search.graph.find(finder.instance)
                if sup == BOTTOM:
                    bounds.prove(sub, search.certain_types(finder.instance))
                if sub in bounds.open:
                    bounds.narrow_by(model, node, sub, doubts)
                if len(doubts) == len(self._doubts):
                    search.keep_blockers()
                    bounds.narrow(model, model.individuals(start), doubts)

            if not finder.instantiate(sub, sup, share, read):
                bounds.prove(sub, [sup])
            self._modelled.add(sub)


class _Realisation:
    """Tests the individuals of some facts, which no other facts bear on."""

    def __init__(self, bounds: Bounds, finder: ModelFinder, names: Sequence[int], doubts: Sequence[Gap]) -> None:
        self._bounds, self._finder, self._names, self._doubts = bounds, finder, names, doubts
        self._focus: dict[tuple[int, int], list[int]] = {}
        """Where the guesses were made that put an individual in a class. A proof is usually near them."""
        self._modelled = False
        for name in names:
            finder.learn(name, TOP)

    def run_round(self, budget: Budget, steps: int) -> None:
        bounds, finder = self._bounds, self._finder
        if not self._modelled and any(name in bounds.open for name in self._names):
            self._modelled = self._deny([], budget, steps + _STEPS_A_NAME * len(self._names))
        for name, sup in self._pairs():
            with _attempt(budget, steps) as share:
                focus = self._focus.get((name, sup), [name])
                if bounds.is_open(name, sup) and finder.refutes_nearby(name, sup ^ 1, focus, share):
                    bounds.prove(name, [sup])
                    finder.learn(name, sup)
        batches = [self._pairs()] if self._modelled else []
        while batches:
            batch = [pair for pair in batches.pop() if bounds.is_open(*pair)]
            if not batch:
                continue
            if self._deny(batch, budget, steps + 4 * finder.model_steps):
                batches.append(batch)
            elif len(batch) > 1:
                batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]

    def _pairs(self) -> list[tuple[int, int]]:
        return [(name, sup) for name in self._names for sup in self._bounds.candidates(name)]

    def _deny(self, pairs: Sequence[tuple[int, int]], budget: Budget, steps: int) -> bool:
        """Looks for a model without the pairs, and says if the search ended. It then has decided the first at least."""
        proved: list[tuple[int, int]] = []
        with _attempt(budget, steps) as share, collecting_gaps() as gaps:
            self._finder.complete([(name, sup ^ 1) for name, sup in pairs], share, partial(self._read, gaps, proved))
            for pair in proved:
                self._finder.learn(*pair)
            return True
        return False

    def _read(self, gaps: CollectedGaps, proved: list[tuple[int, int]], search: Search, _start: int) -> None:
        bounds, doubts, model = self._bounds, [*self._doubts, *gaps.take()], search.model()
        if len(doubts) == len(self._doubts):
            search.keep_blockers()
        for name in self._names:
            if name in bounds.open:
                certain = search.certain_types(name)
                proved += [(name, sup) for sup in certain if bounds.is_open(name, sup)]
                bounds.prove(name, certain)
            if name in bounds.open:
                node = search.graph.find(name)
                bounds.narrow_by(model, node, name, doubts)
                for sup in bounds.open.get(name) or ():
                    self._focus[name, sup] = [*search.guessed_at(node.label.get(sup, 0)), name]


def _rounds(bounds: Bounds, budget: Budget) -> Iterator[int]:
    """The share of each round, until no pair is open or one round was offered the whole budget."""
    steps = max(1, budget.left // (2 * len(bounds.open) + 30))
    while bounds.open and steps < _GROWTH * budget.steps:
        yield steps
        steps *= _GROWTH


@contextmanager
def _attempt(budget: Budget, steps: int) -> Iterator[Budget]:
    """Gives the block a share of the budget, and ends it when that runs out."""
    budget.spend()
    share = Budget(min(steps, budget.left), budget.work)
    try:
        with suppress(OutOfBudget):
            yield share
    finally:
        budget.left -= share.steps - share.left


def _report_undecided(bounds: Bounds, budget: Budget) -> None:
    if count := sum(len(bounds.undecided(sub)) for sub in bounds.open):
        pairs = "1 pair" if count == 1 else f"{count:,} pairs"
        report(Gap(f"{budget.work} left {pairs} undecided within its budget; raise `budget`"))


def _no_model(budget: Budget) -> Gap:
    reason = f"{budget.work} found no model of the facts, which can bear on the hierarchy, within its budget"
    return Gap(f"{reason}; raise `budget`")
