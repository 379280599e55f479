"""Finds many models of the same facts, each with something more asserted, and repeats little of the work."""

from collections.abc import Callable, Collection, Iterable
from sys import maxsize

from owlrewrite.logic.gaps import Budget, collecting_gaps
from owlrewrite.verification.blocking import EarlierModels
from owlrewrite.verification.compiled_axioms import CompiledAxioms, Part
from owlrewrite.verification.concept_table import BOTTOM, NAME, NOT_NAME, OBJECTS
from owlrewrite.verification.graph_nodes import Clash
from owlrewrite.verification.search import Search

Reader = Callable[[Search, int], None]
"""Looks at a search before it is undone. It gets the number of the first node that is new."""


class ModelFinder:
    """Keeps the facts with what follows from them without a guess and, once asked to, one model of them."""

    def __init__(self, knowledge: CompiledAxioms, part: Part, earlier: EarlierModels, budget: Budget) -> None:
        """Raises `Clash` if the facts contradict the axioms at once."""
        self._knowledge, self._part, self._earlier = knowledge, part, earlier
        self._certain = self._loaded(budget)
        self._model: Search | None = None
        self.instance = knowledge.table.fresh_name(("instance",))
        self.model_steps = 0
        """What a whole model of the facts has cost."""

    def _loaded(self, budget: Budget) -> Search:
        search = Search(self._knowledge, budget, self._earlier)
        search.load(self._part)
        return search

    def keep_model(self, budget: Budget) -> None:
        """Builds the model for new instances to join. Raises `Clash` if there is none."""
        if self._model is None and self._part.names:
            before, search = budget.left, self._loaded(budget)
            with collecting_gaps() as gaps:
                search.solve()
                if not gaps.take():  # otherwise each use checks the whole graph again, and reports them then
                    search.settle()
            self._model, self.model_steps = search, before - budget.left

    def instantiate(self, concept: int, outside: int, budget: Budget, read: Reader) -> bool:
        """Is there a model in which `instance` is in the concept, and outside the other? `read` sees it, if so."""
        if self._model is not None:
            try:
                self._extend(self._model, concept, outside, budget, read)
            except Clash as clash:
                if self._model.is_certain(clash.reasons):
                    return False
            else:
                return True
        try:
            self._extend(self._certain, concept, outside, budget, read)
        except Clash:
            return False
        return True

    def _extend(self, search: Search, concept: int, outside: int, budget: Budget, read: Reader) -> None:
        start = len(search.graph.nodes)
        with search.trial(budget):
            search.assert_type(self.instance, concept)
            search.assert_type(self.instance, outside ^ 1)
            local = set(search.graph.find(self.instance).label)
            search.solve()
            read(search, start)
            if outside == BOTTOM and search.graph.find(self.instance).name == self.instance:
                self._shorten(concept, [each for each in search.certain_types(self.instance) if each not in local])

    def _shorten(self, concept: int, consequences: Iterable[int]) -> None:
        """Has the concept imply at once what its successors were seen to give it, so that it is blocked sooner."""
        table = self._knowledge.table
        for consequence in consequences if table.entries[concept].sort == OBJECTS else ():
            entry = table.entries[consequence]
            if entry.sort == OBJECTS and entry.kind not in (NAME, NOT_NAME):  # the NI rule's names hold only here
                table.imply(concept, consequence)

    def refutes_nearby(self, name: int, concept: int, focus: Iterable[int], budget: Budget) -> bool:
        """Do the nodes in focus, and those that they disturb, already keep the name out of the concept?"""
        search = self._certain
        try:
            with search.trial(budget):
                search.graph.add(search.graph.find(name), concept, 0)
                search.solve(focus=focus)
        except Clash:
            return True
        return False

    def complete(self, wishes: Iterable[tuple[int, int]], budget: Budget, read: Reader) -> None:
        """Finds a model that puts names in concepts where it can: the first pair holds unless it is refuted.

        Raises `Clash` if the facts have no model.
        """
        search, before = self._certain, budget.left
        with search.trial(budget):
            search.solve([search.graph.table.at(name, concept) for name, concept in wishes])
            self.model_steps = self.model_steps or before - budget.left
            read(search, 0)

    def learn(self, name: int, concept: int) -> None:
        """Adds what has been proved, so that later proofs can start from it. Raises `Clash` if there is no model."""
        self._certain.graph.budget = Budget(maxsize, "propagation")  # it always ends, and must not stop halfway
        self._certain.assert_type(name, concept)


class ModelFinders:
    """Chooses the facts that a question needs, and keeps the finders that later questions can use."""

    def __init__(self, knowledge: CompiledAxioms) -> None:
        self._knowledge, self._earlier = knowledge, EarlierModels()
        self._of_all: dict[int | None, ModelFinder] = {}
        """It depends on whether the universal role is in use."""

    def needs_facts(self, concepts: Iterable[int]) -> bool:
        """Can the facts bear on an unnamed instance of the concepts? If not, its model can stand beside theirs."""
        knowledge = self._knowledge
        return knowledge.table.universal is not None or knowledge.forces_names or knowledge.has_nominal(concepts)

    def of_no_facts(self, budget: Budget) -> ModelFinder:
        return self._of(Part([], []), budget)

    def of_all_facts(self, budget: Budget) -> ModelFinder:
        knowledge, universal = self._knowledge, self._knowledge.table.universal
        if universal not in self._of_all:
            self._of_all[universal] = self._of(knowledge.parts(split=False)[0], budget)
        return self._of_all[universal]

    def of_names(
        self, names: Collection[int], concepts: Iterable[int], budget: Budget
    ) -> list[tuple[ModelFinder, list[int]]]:
        """Finders for putting the names in the concepts, each with its names. Unconnected facts are kept apart."""
        knowledge = self._knowledge
        if not knowledge.separable or self.needs_facts(concepts):
            return [(self.of_all_facts(budget), list(names))]
        parts = [(part, [name for name in part.names if name in names]) for part in knowledge.parts()]
        return [(self._of(part, budget), asked) for part, asked in parts if asked]

    def forget(self) -> None:
        """Drops the searches, which a contradiction of the facts may have left halfway."""
        self._of_all.clear()

    def _of(self, part: Part, budget: Budget) -> ModelFinder:
        earlier = self._earlier if self._knowledge.table.universal is None else EarlierModels()
        return ModelFinder(self._knowledge, part, earlier, budget)
