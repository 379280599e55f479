"""Questions about the ontology itself, answered as the W3C's OWL 2 entailment regime says."""

from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import TypeAlias

from owlrewrite.answering.knowledge_base import KnowledgeBase, Presence
from owlrewrite.logic.axioms import DifferentIndividuals, Trait
from owlrewrite.logic.concepts import NOTHING, THING, And, Concept, Role, Some, top
from owlrewrite.logic.gaps import Budget, Gap, collecting_gaps, report
from owlrewrite.logic.limits import MOST_DISJOINT_PAIRS
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDFS
from owlrewrite.rewriting.normal_form.normalise import asserted_fact
from owlrewrite.rewriting.saturation.contexts import Fact
from owlrewrite.rewriting.subsumption import probe_module, run_probes, super_roles, superclasses

End: TypeAlias = Term | Concept
Pairs: TypeAlias = list[tuple[Concept, Concept]]

_OF_PROPERTIES = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)
SCHEMA_RELATIONS = frozenset(
    [RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, RDFS.domain, RDFS.range, *_OF_PROPERTIES]
)
_NOT_INFERRED = frozenset(
    [OWL[f"{trait.value}Property"] for trait in Trait]
    + [OWL.propertyDisjointWith, OWL.propertyChainAxiom, OWL.hasKey, OWL.disjointUnionOf, OWL.differentFrom]
)
_EMPTY: dict[End, bool] = {OWL.bottomObjectProperty: False, OWL.bottomDataProperty: True}
_UNIVERSAL: dict[End, bool] = {OWL.topObjectProperty: False, OWL.topDataProperty: True}


class SchemaRelations:
    """The relations between the classes and properties of a knowledge base."""

    def __init__(self, knowledge: KnowledgeBase, present: Presence) -> None:
        self.knowledge, self.present, self.signature = knowledge, present, knowledge.ontology.signature

    def report_if_only_stated(self, name: Iri) -> None:
        """Reports a question that we do not reason about, if there is any axiom that could bear on it."""
        if name not in _NOT_INFERRED or (name == OWL.differentFrom and self.knowledge.options.unique_names):
            return
        axioms = (a for a in self.knowledge.ontology.axioms if not isinstance(a, DifferentIndividuals))
        if self.knowledge.rules or not all(map(asserted_fact, axioms)):
            report(Gap(f"owl:{name.local_name} is found where it is stated, but not where it only follows"))

    def pairs(self, relation: Iri, subject: End, value: End) -> Pairs:
        """The pairs in the relation that fit these ends. A variable ranges over the ontology's names."""
        if relation in _OF_PROPERTIES:
            return self._properties(relation, subject, value)
        seconds = self._classes(value)
        if relation in (RDFS.domain, RDFS.range):
            return self._ends(self._roles(subject), seconds, at_start=relation == RDFS.domain)
        firsts = self._classes(subject)
        if relation == OWL.disjointWith:
            return self._disjoint(firsts, seconds)
        below = self.subsumptions(firsts, seconds)
        if relation == OWL.equivalentClass:
            return sorted(set(below).intersection(pair[::-1] for pair in self.subsumptions(seconds, firsts)), key=repr)
        return below

    def subsumptions(self, subs: Collection[Concept], supers: Collection[Concept]) -> Pairs:
        """The pairs of which the first is below the second: by saturation, and by the tableau if that has gaps."""
        key = tuple(subs), tuple(supers)
        naming, tests = self.knowledge.normaliser.naming(), dict[Fact, list[Concept]]()
        for concept in supers:
            tests.setdefault(naming.negative(concept), []).append(concept)
        module = probe_module(self.knowledge.theory, naming, subs, map(naming.negative, supers))
        stored = frozenset(self.present(module.storable))

        def find() -> Pairs:
            with collecting_gaps() as gaps:
                probed = run_probes(module, stored, self.knowledge.compile_options)
                pairs = {(sub, sup) for sub in subs for sup in superclasses(probed, sub, tests)}
                if gaps:
                    with gaps.closing():
                        pairs.update(self._verified(pair for pair in product(subs, supers) if pair not in pairs))
            return sorted(pairs, key=repr)

        found: Pairs = self.knowledge.compiled.get((key, stored), find)
        return found

    def _verified(self, pairs: Iterable[tuple[Concept, Concept]]) -> Iterator[tuple[Concept, Concept]]:
        from owlrewrite.verification import Schema

        knowledge, budget = self.knowledge, Budget(self.knowledge.options.budget, "case analysis")
        axioms = list(dict.fromkeys([*knowledge.ontology.axioms, *knowledge.tableau_axioms]))
        schema = Schema(axioms, unique_names=knowledge.options.unique_names, budget=budget)
        knowledge.report_unread_rules()
        for sub, sup in pairs:
            judgement = schema.subsumes(sup, sub)
            if judgement.holds:
                yield sub, sup
            elif judgement.holds is None:
                report(*judgement.gaps)
                if budget.left < 0:
                    return

    def _classes(self, end: End) -> list[Concept]:
        if isinstance(end, Variable):
            return [*sorted({THING, NOTHING, *(p.iri for p in self.knowledge.names if p.arity == 1)})]
        return [end] if isinstance(end, Concept) else []

    def _roles(self, end: End) -> list[Role]:
        data = self.signature.data_properties
        names = {p.iri for p in self.knowledge.names if p.arity == 2} - self.signature.annotation_properties
        return [Role(name, data=name in data) for name in sorted(names) if isinstance(end, Variable) or name == end]

    def _ends(self, roles: list[Role], classes: list[Concept], *, at_start: bool) -> Pairs:
        """The domains or ranges of the roles. The ranges of a data property are the stated ones."""
        ends = {Some(r if at_start else r.inverted(), top(r)): r.iri for r in roles if at_start or not r.data}
        if len(ends) < len(roles):
            report(Gap("the range of a data property is found where it is stated, but not where it only follows"))
        return [(ends[end], concept) for end, concept in self.subsumptions(ends, classes) if isinstance(end, Some)]

    def _disjoint(self, firsts: list[Concept], seconds: list[Concept]) -> Pairs:
        if len(firsts) * len(seconds) > MOST_DISJOINT_PAIRS:
            report(Gap(f"disjointness is inferred for at most {MOST_DISJOINT_PAIRS:,} pairs of classes"))
            return []
        empty = self.subsumptions(list(dict.fromkeys(map(And, product(firsts, seconds)))), [NOTHING])
        both = {concept for concept, _ in empty}
        return [pair for pair in product(firsts, seconds) if And(pair) in both]

    def _properties(self, relation: Iri, subject: End, value: End) -> Pairs:
        firsts, seconds = self._roles(subject), self._roles(value)
        if relation == RDFS.subPropertyOf and (subject in _EMPTY or value in _UNIVERSAL):
            least = [(subject, b.iri) for b in seconds if _EMPTY.get(subject) is b.data]
            greatest = [(a.iri, value) for a in firsts if _UNIVERSAL.get(value) is a.data]
            return [(a, b) for a, b in (*least, *greatest) if isinstance(a, Iri) and isinstance(b, Iri)]
        roles = list(dict.fromkeys([*firsts, *seconds]))
        both_ways, goals = [*roles, *(r.inverted() for r in roles if not r.data)], [Predicate(r.iri, 2) for r in roles]
        module = probe_module(self.knowledge.theory, self.knowledge.normaliser.naming(), roles, goals)
        probed = run_probes(module, frozenset(self.present(module.storable)), self.knowledge.compile_options)
        below = {(sub, sup) for sub in roles for sup in super_roles(probed, sub, both_ways)}
        if relation == RDFS.subPropertyOf:
            found = [pair for pair in product(firsts, seconds) if pair in below]
        elif relation == OWL.equivalentProperty:
            found = [(a, b) for a, b in product(firsts, seconds) if {(a, b), (b, a)} <= below]
        else:
            found = [(a, b) for a, b in product(firsts, seconds) if {(a, b.inverted()), (b, a.inverted())} <= below]
        return [(a.iri, b.iri) for a, b in found]
