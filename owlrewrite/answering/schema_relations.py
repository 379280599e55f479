"""Questions about the ontology itself, answered as the W3C's OWL 2 entailment regime says."""

from collections.abc import Collection, Iterable
from itertools import product
from typing import TypeAlias

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.logic.axioms import DifferentIndividuals, Trait
from owlrewrite.logic.concepts import NOTHING, THING, And, Concept, Role, Some
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.limits import MOST_DISJOINT_PAIRS
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDFS
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.normal_form.normalise import asserted_fact
from owlrewrite.rewriting.subsumption import Hierarchy, anything

End: TypeAlias = Term | Concept
Pairs: TypeAlias = tuple[list[tuple[Concept, Concept]], list[Gap]]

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
    def __init__(self, knowledge: KnowledgeBase, setting: CompileOptions) -> None:
        self.knowledge, self.setting = knowledge, setting
        self.signature = knowledge.ontology.signature

    def only_as_stored(self, name: Iri) -> list[Gap]:
        """The gap of a question that we do not reason about, if there is any axiom that could bear on it."""
        if name not in _NOT_INFERRED or (name == OWL.differentFrom and self.knowledge.options.unique_names):
            return []
        axioms = (a for a in self.knowledge.ontology.axioms if not isinstance(a, DifferentIndividuals))
        if not self.knowledge.rules and all(map(asserted_fact, axioms)):
            return []
        return [Gap(f"owl:{name.local_name} is found where it is stated, but not where it only follows")]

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
        below, gaps = self.subsumptions(firsts, seconds)
        if relation == OWL.equivalentClass:
            above, more = self.subsumptions(seconds, firsts)
            return _ordered(set(below).intersection(pair[::-1] for pair in above)), gaps + more
        return below, gaps

    def subsumptions(self, subs: Collection[Concept], supers: Collection[Concept]) -> Pairs:
        found = self._hierarchy().subsumptions(subs, supers)
        if not found.gaps:
            return _ordered(found.pairs), []
        from owlrewrite.answering.run_tableau import verified_subsumptions

        pairs, decided = verified_subsumptions(self.knowledge, subs, supers, found.pairs)
        return _ordered(pairs), [] if decided else list(found.gaps)

    def _hierarchy(self) -> Hierarchy:
        return Hierarchy(self.knowledge.compiler, self.knowledge.normaliser, self.setting)

    def _classes(self, end: End) -> list[Concept]:
        if isinstance(end, Variable):
            return [*sorted({THING, NOTHING, *(p.iri for p in self.knowledge.names if p.arity == 1)})]
        return [end] if isinstance(end, Concept) else []

    def _roles(self, end: End) -> list[Role]:
        data = self.signature.data_properties
        names = {p.iri for p in self.knowledge.names if p.arity == 2} - self.signature.annotation_properties
        return [Role(name, data=name in data) for name in sorted(names) if isinstance(end, Variable) or name == end]

    def _ends(self, roles: list[Role], classes: list[Concept], *, at_start: bool) -> Pairs:
        """The ranges of a data property are the stated ones."""
        ends = {Some(r if at_start else r.inverted(), anything(r)): r.iri for r in roles if at_start or not r.data}
        pairs, gaps = self.subsumptions(ends, classes)
        if len(ends) < len(roles):
            gaps.append(Gap("the range of a data property is found where it is stated, but not where it only follows"))
        return [(ends[end], concept) for end, concept in pairs if isinstance(end, Some)], gaps

    def _disjoint(self, firsts: list[Concept], seconds: list[Concept]) -> Pairs:
        if len(firsts) * len(seconds) > MOST_DISJOINT_PAIRS:
            return [], [Gap(f"disjointness is inferred for at most {MOST_DISJOINT_PAIRS:,} pairs of classes")]
        empty, gaps = self.subsumptions(list(dict.fromkeys(map(And, product(firsts, seconds)))), [NOTHING])
        both = {concept for concept, _ in empty}
        return [pair for pair in product(firsts, seconds) if And(pair) in both], gaps

    def _properties(self, relation: Iri, subject: End, value: End) -> Pairs:
        firsts, seconds = self._roles(subject), self._roles(value)
        if relation == RDFS.subPropertyOf and (subject in _EMPTY or value in _UNIVERSAL):
            least = [(subject, b.iri) for b in seconds if _EMPTY.get(subject) is b.data]
            greatest = [(a.iri, value) for a in firsts if _UNIVERSAL.get(value) is a.data]
            return [(a, b) for a, b in (*least, *greatest) if isinstance(a, Iri) and isinstance(b, Iri)], []
        below, gaps = self._hierarchy().sub_properties(list(dict.fromkeys([*firsts, *seconds])))
        if relation == RDFS.subPropertyOf:
            found = [pair for pair in product(firsts, seconds) if pair in below]
        elif relation == OWL.equivalentProperty:
            found = [(a, b) for a, b in product(firsts, seconds) if {(a, b), (b, a)} <= below]
        else:
            found = [(a, b) for a, b in product(firsts, seconds) if {(a, b.inverted()), (b, a.inverted())} <= below]
        return [(a.iri, b.iri) for a, b in found], list(gaps)


def _ordered(pairs: Iterable[tuple[Concept, Concept]]) -> list[tuple[Concept, Concept]]:
    return sorted(pairs, key=repr)
