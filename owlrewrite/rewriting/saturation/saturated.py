"""A module, saturated: all that the later steps need to know of the ontology."""

from collections.abc import Collection, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from owlrewrite.logic.collector import collector_paused
from owlrewrite.logic.gaps import Budget, within_budget
from owlrewrite.logic.rules import DatalogRule, Predicate
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.extract_module import Module
from owlrewrite.rewriting.normal_form.statements import Clause, EdgeRule, Statement, predicate_of
from owlrewrite.rewriting.normal_form.to_rules import datalog
from owlrewrite.rewriting.saturation.aln_fle_rules import aln_fle_rules
from owlrewrite.rewriting.saturation.composite_roles import CompositeRoles, composite_roles
from owlrewrite.rewriting.saturation.saturate import Saturation
from owlrewrite.rewriting.saturation.unnamed_values import UnnamedValues

_SATURATING, _FOLLOWING = "saturating the ontology", "following property chains"
_MANY_STATEMENTS = 2_000


@dataclass(frozen=True, slots=True)
class SaturatedModule:
    """A module with its contexts, and the `consequences` that hold because of unnamed individuals."""

    module: Module
    composites: CompositeRoles
    saturation: Saturation
    values: UnnamedValues
    consequences: list[Clause | EdgeRule]

    def rules(self) -> list[DatalogRule]:
        """A program that derives every fact about named individuals that the statements imply."""
        detours = self.composites.through_unnamed({predicate_of(rule.head) for rule in self.consequences})
        return [*datalog([*self.composites.statements, *self.consequences]), *detours]

    def extended(
        self, module: Module, rules: Sequence[EdgeRule], options: CompileOptions
    ) -> tuple["SaturatedModule", list[DatalogRule]]:
        """For a module that has, besides, these rules for classes of its own; and the Datalog that they add."""
        if not rules:
            return replace(self, module=module), []
        budget = Budget(options.budget, _SATURATING)
        saturation, statements = self.saturation.extended(budget), list[Statement](rules)
        with within_budget():
            statements = self.composites.over_single_edges(rules, Budget(options.budget, _FOLLOWING))
        with within_budget():
            saturation.add(statements)
        more = saturation.consequences()
        extended = replace(self, module=module, saturation=saturation, consequences=[*self.consequences, *more])
        return extended, datalog([*statements, *more])


def saturate(module: Module, asked: Collection[Predicate], options: CompileOptions) -> SaturatedModule:
    """Works out what the module's unnamed individuals imply. `asked` are the query's binary predicates."""
    budget = Budget(options.budget, _SATURATING)
    statements = [*module.statements, *aln_fle_rules(module.statements, options)]
    composites, saturation = CompositeRoles(statements), Saturation(budget, options.equal)
    values = UnnamedValues(saturation)
    with within_budget():
        composites = composite_roles(statements, asked, Budget(options.budget, _FOLLOWING))
    with collector_paused() if len(statements) > _MANY_STATEMENTS else nullcontext(), within_budget():
        saturation.run(composites.statements)
        values.run(composites.statements)
    return SaturatedModule(module, composites, saturation, values, saturation.consequences())
