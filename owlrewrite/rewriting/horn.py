"""The statements that matter to some goals, saturated: all that the later steps need to know of the ontology."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from owlrewrite.logic.gaps import Budget, Gap, OutOfBudget
from owlrewrite.logic.rules import DatalogRule, Predicate
from owlrewrite.rewriting.completeness import Verdict
from owlrewrite.rewriting.extract_module import Theory, live
from owlrewrite.rewriting.normal_form.statements import Clause, EdgeRule, predicate_of
from owlrewrite.rewriting.normal_form.to_rules import datalog
from owlrewrite.rewriting.saturation.aln_fle_rules import view_rules
from owlrewrite.rewriting.saturation.composite_roles import Composites
from owlrewrite.rewriting.saturation.saturate import Saturation
from owlrewrite.rewriting.saturation.unnamed_values import UnnamedValues
from owlrewrite.rewriting.unfolding.stored import reads_triples

Presence = Callable[[Collection[Predicate]], Collection[Predicate]]
"""Which of these classes and properties can have stored facts?"""


@dataclass(frozen=True, slots=True)
class CompileOptions:
    """What is known of the data, and what will run the plan."""

    present: Presence
    fixpoints: bool
    equal: Mapping[str, str] = field(default_factory=dict)
    """For individuals with several names, the one that stands for them."""
    chase: bool = True
    """The facts are at hand, so rules can be run forward on them."""
    flat: bool = False
    """The plan will be multiplied out, so recursion is unrolled just once."""


class Saturated:
    def __init__(
        self,
        theory: Theory,
        goals: Iterable[Predicate],
        setting: CompileOptions,
        *,
        asked: Collection[Predicate] = (),
        anywhere: bool,
        unique_names: bool,
        budget: int,
    ) -> None:
        module = theory.module(goals, anywhere=anywhere)
        self.relevant = module.predicates
        storable = [predicate for predicate in module.predicates if predicate.storable]
        self.stored = frozenset(setting.present(storable))
        self.statements = module.statements
        if len(self.stored) < len(storable):
            self.statements = live(module.statements, lambda p: p in self.stored or reads_triples(p))
        self.composites = Composites([*self.statements, *view_rules(self.statements, unique_names=unique_names)], asked)
        self.saturation = Saturation(
            self.composites.statements, Budget(budget, "saturating the ontology"), setting.equal
        )
        self._values = UnnamedValues(self.saturation, self.composites.statements)
        self._verdict = Verdict(theory, self.statements, self.relevant, self.saturation, unique_names=unique_names)
        self._stopped: list[Gap] = []
        try:
            self.saturation.run()
            self._values.run()
        except OutOfBudget as stop:
            self._stopped.append(stop.gap)

    @cached_property
    def consequences(self) -> list[Clause | EdgeRule]:
        """What holds because of unnamed individuals."""
        return self.saturation.consequences()

    def rules(self) -> list[DatalogRule]:
        """A program that derives every fact about named individuals that the statements imply."""
        detours = self.composites.through_unnamed({predicate_of(rule.head) for rule in self.consequences})
        return [*datalog([*self.composites.statements, *self.consequences]), *detours]

    def gaps(self, *, joined: bool) -> list[Gap]:
        """`joined` says that the query has existential variables outside its trees."""
        gaps = [*self._stopped, *self.composites.gaps, *self._verdict.gaps(self.composites, joined=joined)]
        for context in (*self._values.undecided, *(self._values.scarce if joined else ())):
            gaps += self._verdict.blamed("the unnamed value that it requires needs case analysis", context)
        return gaps
