"""What the ontology implies about its own classes and properties.

To learn what holds of every member of a class, saturation is given one more generator, whose child is in that class
and in nothing else.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from owlrewrite.logic.concepts import ANY_LITERAL, THING, Concept, Filler, Role, Some
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import BOTTOM, DatalogRule, Predicate
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.rewriting.apply_existential_rules import needs_general_method
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.normal_form.normalise import Normaliser
from owlrewrite.rewriting.normal_form.statements import NONE, DirectedRole, ExistentialAxiom, GroundAtom, Statement
from owlrewrite.rewriting.pipeline import Compiler
from owlrewrite.rewriting.saturation.assumptions import Label
from owlrewrite.rewriting.saturation.saturate import Context, Fact, Parent

_PROBE = DirectedRole(Predicate("probe", 2))


@dataclass(frozen=True, slots=True)
class Subsumptions:
    """Pairs that are proved. With no gaps, no other pair holds."""

    pairs: frozenset[tuple[Concept, Concept]]
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class Hierarchy:
    compiler: Compiler
    normaliser: Normaliser
    setting: CompileOptions

    def subsumptions(self, subs: Collection[Concept], supers: Collection[Concept]) -> Subsumptions:
        namer = self.normaliser.namer()
        tests: dict[Fact, list[Concept]] = {}
        for concept in supers:
            tests.setdefault(namer.tested(concept), []).append(concept)
        probes = {sub: _probe(i, _PROBE, namer.asserted(sub)) for i, sub in enumerate(subs)}
        contexts, gaps = self._saturate(
            [*namer.statements], list(probes.values()), [*map(namer.tested, supers), _PROBE.predicate]
        )
        pairs = set[tuple[Concept, Concept]]()
        for sub, probe in probes.items():
            facts = contexts[probe.concept].facts if probe.concept in contexts else {}
            if NONE in facts.get(Parent(BOTTOM), {}):
                pairs.update((sub, sup) for sup in supers)
            pairs.update((sub, sup) for fact, label in facts.items() if NONE in label for sup in tests.get(fact, ()))
            if any(_rests_on_data(facts[fact]) for fact in facts.keys() & {Parent(BOTTOM), *tests}):
                gaps.append(Gap("a class depends on facts about an individual that it names, which were not read"))
        return Subsumptions(frozenset(pairs), tuple(dict.fromkeys(gaps)))

    def sub_properties(self, roles: Collection[Role]) -> tuple[set[tuple[Role, Role]], tuple[Gap, ...]]:
        """The roles above each of these roles, among them and their inverses."""
        namer = self.normaliser.namer()
        links = {DirectedRole.of(r): r for role in roles for r in ([role] if role.data else [role, role.inverted()])}
        edges = {
            role: _probe(2 * i, DirectedRole.of(role), namer.asserted(anything(role)), role.data)
            for i, role in enumerate(roles)
        }
        starts = {r: _probe(2 * i + 1, _PROBE, namer.asserted(Some(r, anything(r)))) for i, r in enumerate(roles)}
        goals = [_PROBE.predicate, *(link.predicate for link in links)]
        contexts, gaps = self._saturate(namer.statements, [*edges.values(), *starts.values()], goals)
        pairs = set()
        for role in roles:
            edge, start = (
                contexts[p.concept].facts if p.concept in contexts else {} for p in (edges[role], starts[role])
            )
            known = {fact for fact, label in start.items() if NONE in label}
            for link, sup in links.items():
                if sup.data == role.data and (Parent(BOTTOM) in known or any(a <= known for a in edge.get(link, ()))):
                    pairs.add((role, sup))
        return pairs, tuple(gaps)

    def _saturate(
        self, statements: list[Statement], probes: Sequence[ExistentialAxiom], goals: list[Predicate]
    ) -> tuple[dict[Predicate, Context], list[Gap]]:
        present = [DatalogRule(probe.concept(OWL.Thing), ()) for probe in probes]
        saturated = self.compiler.saturate([*statements, *probes, *present], [*goals, BOTTOM], self.setting)
        gaps = saturated.gaps(joined=False)
        if needs_general_method(saturated):
            gaps.append(Gap("the hierarchy does not take in rules that OWL cannot express"))
        return {context.source.concept: context for context in saturated.saturation.contexts}, gaps


def anything(role: Role) -> Filler:
    return ANY_LITERAL if role.data else THING


def _probe(number: int, link: DirectedRole, filler: Predicate, data: bool = False) -> ExistentialAxiom:
    return ExistentialAxiom(Predicate(f"probe {number}", 1), link, filler, 1, data)


def _rests_on_data(label: Label) -> bool:
    return any(assumed and all(isinstance(feature, GroundAtom) for feature in assumed) for assumed in label)
