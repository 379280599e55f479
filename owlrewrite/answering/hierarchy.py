"""The hierarchies of classes and properties: from the canonical model, and from the tableau where that leaves doubt."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.canonical_model.expressions import is_plain
from owlrewrite.canonical_model.taxonomy import Placement, Taxonomy
from owlrewrite.logic.cache import Cache
from owlrewrite.logic.concepts import Concept, Role, Some, top
from owlrewrite.logic.gaps import Budget, Gap, report
from owlrewrite.logic.terms import Iri, Triple
from owlrewrite.rewriting.extract_module import extract_module
from owlrewrite.rewriting.normal_form.statements import CONSTRAINED
from owlrewrite.rewriting.unfolding.stored import Listed

if TYPE_CHECKING:
    from owlrewrite.verification.classification import Classifier

Above = Mapping[Concept, Collection[Concept]]


class Hierarchy:
    """Says what is above what. Only the tableau reads the `facts`. Without them, it has the ontology's assertions."""

    def __init__(self, knowledge: KnowledgeBase, facts: Callable[[], Iterable[Triple]] | None) -> None:
        self._knowledge, self._facts = knowledge, facts
        self.tables = Cache[Listed](16)
        """Answers that were made from it."""

    def superclasses(self, subs: Collection[Concept], supers: Collection[Concept]) -> Above:
        """For each sub, the supers that are above it."""
        asked, given = ([c for c in concepts if not is_plain(c)] for concepts in (supers, subs))
        taxonomy = Taxonomy(self._knowledge.terminology(asked, given))
        with taxonomy.terminology.working(self._budget(subs)):
            found = dict(zip(subs, taxonomy.superclasses(subs, supers), strict=True))
        return self._decided(found, supers)

    def restrictions(self, subs: Collection[Concept], role: Role, fillers: Collection[Concept]) -> Above:
        """For each sub, the restrictions `role some C` that are above it, where C is one of the fillers."""
        supers = [Some(role, filler) for filler in fillers]
        classes = [filler for filler in fillers if isinstance(filler, Iri)]
        if len(classes) < 2 or not all(map(is_plain, (*subs, supers[0]))):
            return self.superclasses(subs, supers)
        taxonomy = Taxonomy(self._knowledge.terminology())
        with taxonomy.terminology.working(self._budget(subs)):
            found = dict(zip(subs, taxonomy.restrictions(subs, role, classes), strict=True))
        return self._decided(found, supers)

    def super_roles(self, subs: Collection[Role], supers: Collection[Role]) -> set[tuple[Role, Role]]:
        """The pairs of a sub and a super, of which the first is below the second."""
        taxonomy = Taxonomy(self._knowledge.terminology())
        with taxonomy.terminology.working(self._budget(subs)):
            found = dict(zip(subs, taxonomy.super_roles(subs, supers), strict=True))
        self._report_rules(Some(role, top(role)) for role in supers)
        known = {role: above.known for role, above in found.items()}
        if undecided := [role for role, above in found.items() if not above.decided]:
            named = (role.inverted() if role.inverse else role for role in supers)
            decided = self._classifier.super_roles(dict.fromkeys([*undecided, *named]), known)
            known.update((role, decided[role].intersection(supers)) for role in undecided)
        return {(sub, sup) for sub in subs for sup in known[sub]}

    def _decided(self, found: Mapping[Concept, Placement[Concept]], supers: Collection[Concept]) -> Above:
        self._report_rules(supers)
        known = {sub: above.known for sub, above in found.items()}
        if undecided := [sub for sub, above in found.items() if not above.decided]:
            possible = {sub: bound for sub in undecided if (bound := found[sub].possible) is not None}
            known.update(self._classifier.subsumers(undecided, supers, known, possible))
        return known

    def _report_rules(self, supers: Iterable[Concept]) -> None:
        """Reports the rules that OWL cannot express, if they can lead to the supers or to a contradiction."""
        knowledge, naming = self._knowledge, self._knowledge.normaliser.naming()
        if unread := {rule for rule, axioms in knowledge.rules_as_axioms.items() if axioms is None}:
            goals = [*map(naming.negative, supers), *CONSTRAINED]
            module = extract_module(knowledge.theory.extended(naming.statements), goals, anywhere=True)
            if any(not unread.isdisjoint(getattr(s, "origins", ()) or [s]) for s in module.statements):
                report(Gap("the hierarchy does not take in rules that OWL cannot express"))

    def _budget(self, subs: Collection[object]) -> Budget:
        return self._knowledge.model_budget(len(subs), "classification")

    @cached_property
    def _classifier(self) -> Classifier:
        from owlrewrite.verification.classification import Classifier

        knowledge, options = self._knowledge, self._knowledge.options
        axioms = dict.fromkeys([*knowledge.tableau_axioms, *(() if self._facts else knowledge.ontology.axioms)])
        facts = self._facts() if self._facts else ()
        return Classifier(axioms, facts, unique_names=options.unique_names, budget=options.budget)
