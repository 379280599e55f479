"""Class hierarchies, the classes of individuals, and property hierarchies, with few pairs tested.

As in Glimm, Horrocks, Motik, Shearer and Stoilos, "A Novel Approach to Ontology Classification", each concept has known
and possible subsumers. What the tableau derives without a guess is known, and each model that it finds bounds the
possible ones of every concept that has an instance in it. Only the pairs in between are tested.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sized
from sys import maxsize
from threading import Lock
from types import MappingProxyType
from typing import Any, Generic, TypeVar

from owlrewrite.logic.axioms import Axiom
from owlrewrite.logic.concepts import Concept, Role
from owlrewrite.logic.gaps import Budget, collecting_gaps, report
from owlrewrite.logic.limits import DEFAULT_BUDGET, INDIVIDUALS_PER_BUDGET, SUBS_PER_BUDGET
from owlrewrite.logic.terms import Triple
from owlrewrite.verification.bounds import Bounds, Subsumers
from owlrewrite.verification.compiled_axioms import CompiledAxioms
from owlrewrite.verification.concept_table import BOTTOM, OBJECTS, VALUES
from owlrewrite.verification.evidence import admitted, as_budget, reporting_limits
from owlrewrite.verification.pair_tests import PairTests

Sub = TypeVar("Sub", bound=Hashable)
Super = TypeVar("Super", bound=Hashable)
Name = TypeVar("Name", bound=str)
_NONE: Mapping[Any, Any] = MappingProxyType({})


class Classifier:
    """Finds what is above concepts, individuals and properties. It is safe to share between threads.

    It compiles the axioms at the first question, and keeps what it learns, the caller's `known` and `possible`
    included. Assertions and facts are taken to be consistent, and are searched only where they can matter.
    Gaps go to `report`. Each call has the `budget`, and more of it for each sub.
    """

    def __init__(
        self,
        axioms: Iterable[Axiom],
        facts: Iterable[Triple] = (),
        *,
        unique_names: bool = False,
        budget: int = DEFAULT_BUDGET,
    ) -> None:
        self._axioms, self._unique_names, self._budget = tuple(axioms), unique_names, budget
        self._facts: list[Triple] = []
        with collecting_gaps() as gaps:
            with reporting_limits():
                self._facts = admitted(facts, as_budget(budget))
            self._refusal = gaps.take()
        self._tests: PairTests | None = None
        self._learnt: dict[int, Subsumers] = {}
        self._lock = Lock()

    def subsumers(
        self,
        subs: Iterable[Concept],
        supers: Iterable[Concept],
        known: Mapping[Concept, Iterable[Concept]] = _NONE,
        possible: Mapping[Concept, Iterable[Concept]] = _NONE,
    ) -> dict[Concept, set[Concept]]:
        """For each sub, the supers that are above it. An unsatisfiable sub is below all.

        `known` has supers that are already proved. `possible` has, for some subs, the only others that can hold.
        """

        def decide(tests: PairTests, answers: dict[Concept, set[Concept]]) -> None:
            number = tests.knowledge.translation.concept
            question = _Question(tests.knowledge, self._learnt, answers, wanted, number, number)
            question.answer(possible, lambda bounds: tests.classify(bounds, self._allowance(answers, SUBS_PER_BUDGET)))

        wanted = dict.fromkeys(supers)
        return self._answered(subs, wanted, known, decide)

    def types(
        self,
        individuals: Iterable[Name],
        classes: Iterable[Concept],
        known: Mapping[Name, Iterable[Concept]] = _NONE,
        possible: Mapping[Name, Iterable[Concept]] = _NONE,
    ) -> dict[Name, set[Concept]]:
        """For each individual, the classes that it is in. If the facts prove to be inconsistent, there is a gap."""

        def decide(tests: PairTests, answers: dict[Name, set[Concept]]) -> None:
            knowledge, budget = tests.knowledge, self._allowance(answers, INDIVIDUALS_PER_BUDGET)
            name, number = knowledge.table.name, knowledge.translation.concept
            question = _Question(knowledge, self._learnt, answers, wanted, name, number)
            question.answer(possible, lambda bounds: tests.realise(bounds, budget))

        wanted = dict.fromkeys(classes)
        return self._answered(individuals, wanted, known, decide)

    def ruled_out(self, individual: str, concept: Concept) -> bool:
        """Has `types` shown that the individual need not be in the class?"""
        with self._lock:
            if self._tests is None:
                return False
            knowledge = self._tests.knowledge
            learnt, number = self._learnt.get(knowledge.table.name(individual)), knowledge.translation.concept(concept)
            if learnt is None or learnt.doubts:
                return False
            return number in learnt.settled and learnt.proved.isdisjoint((number, BOTTOM))

    def super_roles(self, roles: Iterable[Role], known: Mapping[Role, Iterable[Role]] = _NONE) -> dict[Role, set[Role]]:
        """For each role, those of the roles and of their inverses that are above it, itself included.

        With a class M that no axiom mentions, r is below s just if `∃r.M` is below `∃s.M`: M may hold any one element.
        """
        roles = list(roles)
        objects = [role for role in roles if not role.data]
        values = [role for role in roles if role.data]
        inverses = [role.inverted() for role in objects]
        return self._super_roles(objects, objects + inverses, known) | self._super_roles(values, values, known)

    def _super_roles(
        self, subs: list[Role], supers: list[Role], known: Mapping[Role, Iterable[Role]]
    ) -> dict[Role, set[Role]]:
        def decide(tests: PairTests, answers: dict[Role, set[Role]]) -> None:
            knowledge, budget = tests.knowledge, self._allowance(answers, SUBS_PER_BUDGET)

            def number(role: Role) -> int:
                marker = knowledge.table.atom(("marker", role.data), VALUES if role.data else OBJECTS)
                return knowledge.translation.at_least(1, role, marker)

            numbers = {role: knowledge.table.role(role.iri) ^ role.inverse for role in wanted}
            named = {each: role for role, each in numbers.items()}
            for role, above in answers.items():
                above.update(named[sup] for sup in knowledge.roles.supers(numbers[role]) if sup in named)
            question = _Question(knowledge, self._learnt, answers, wanted, number, number)
            data_roles = {numbers[role] for role in supers if role.data}
            with knowledge.matcher.exposing(data_roles):  # a marked value must differ from the unmarked ones
                question.answer(_NONE, lambda bounds: tests.classify(bounds, budget))

        wanted = dict.fromkeys(supers)
        return self._answered(subs, wanted, known, decide)

    def _answered(
        self,
        subs: Iterable[Sub],
        supers: Mapping[Super, None],
        known: Mapping[Sub, Iterable[Super]],
        decide: Callable[[PairTests, dict[Sub, set[Super]]], None],
    ) -> dict[Sub, set[Super]]:
        """Starts from the known pairs, which stay if the tableau has to give up, and lets `decide` add the others."""
        answers = {sub: {sup for sup in known.get(sub, ()) if sup in supers} for sub in subs}
        if answers and supers:
            with self._lock, reporting_limits():
                self._tests = self._tests or self._compiled()
                decide(self._tests, answers)
        return answers

    def _compiled(self) -> PairTests:
        """Compiling always ends, so it has no budget. Too many facts are a gap only where they can matter."""
        unlimited = as_budget(maxsize)
        with collecting_gaps() as gaps:
            knowledge = CompiledAxioms(self._axioms, self._facts, None, unlimited, unique_names=self._unique_names)
            return PairTests(knowledge, gaps.take(), self._refusal)

    def _allowance(self, subs: Sized, subs_per_budget: int) -> Budget:
        return as_budget(self._budget + self._budget * len(subs) // subs_per_budget)


class _Question(Generic[Sub, Super]):
    """One call, translated to the table's numbers and back."""

    def __init__(
        self,
        knowledge: CompiledAxioms,
        learnt: dict[int, Subsumers],
        answers: dict[Sub, set[Super]],
        supers: Iterable[Super],
        number_of_sub: Callable[[Sub], int],
        number_of_super: Callable[[Super], int],
    ) -> None:
        self._answers = answers
        self._subs, self._supers = _numbered(answers, number_of_sub), _numbered(supers, number_of_super)
        self._bounds = Bounds(knowledge, learnt, self._supers.values())

    def answer(self, possible: Mapping[Sub, Iterable[Super]], test: Callable[[Bounds], None]) -> None:
        """Has the open pairs tested, adds those that hold to the answers, and reports what is in doubt."""
        bounds = self._bounds
        for sub, number in self._subs.items():
            bound = self._numbers(possible[sub]) if sub in possible else None
            bounds.ask(number, self._numbers(self._answers[sub]), bound)
        if bounds.open:
            test(bounds)
        report(*bounds.close())
        spellings = defaultdict(list)
        for sup, number in self._supers.items():
            spellings[number].append(sup)
        for sub, number in self._subs.items():
            self._answers[sub].update(sup for above in bounds.above(number) for sup in spellings[above])

    def _numbers(self, supers: Iterable[Super]) -> set[int]:
        return {self._supers[sup] for sup in supers if sup in self._supers}


def _numbered(items: Iterable[Sub], number: Callable[[Sub], int]) -> dict[Sub, int]:
    """Numbers the items. One that the tableau cannot read is a gap, and does not stop the others."""
    numbers = {}
    for item in items:
        with reporting_limits():
            numbers[item] = number(item)
    return numbers
