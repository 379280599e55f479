"""What the ontology implies about its own classes and properties.

To learn what holds of every member of a class, saturation is given a probe: one more existential axiom, whose child is
in that class and in nothing else.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Set

from owlrewrite.logic.concepts import Concept, Role, Some, top
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.rules import BOTTOM, DatalogRule, Predicate
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.rewriting.apply_existential_rules import needs_existential_rules
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.completeness import report_gaps
from owlrewrite.rewriting.extract_module import Module, Theory, extract_module, prune
from owlrewrite.rewriting.normal_form.statements import NONE, DirectedRole, ExistentialAxiom, GroundAtom
from owlrewrite.rewriting.normal_form.structural_transformation import StructuralTransformation
from owlrewrite.rewriting.saturation.assumptions import Label
from owlrewrite.rewriting.saturation.contexts import Fact, Parent
from owlrewrite.rewriting.saturation.saturated import saturate

_PROBE = DirectedRole(Predicate("probe", 2))
Probed = Mapping[Predicate, Mapping[Fact, Label]]
"""The facts of each context, by the class that has the child."""


def probe_module(
    theory: Theory, naming: StructuralTransformation, subs: Iterable[Concept | Role], goals: Iterable[Predicate]
) -> Module:
    """The module for the goals, with a probe for each class, and for each role and its start."""
    probes = []
    for sub in subs:
        if isinstance(sub, Role):
            probes.append(ExistentialAxiom(_probe(sub), DirectedRole.of(sub), naming.positive(top(sub)), 1, sub.data))
        concept = Some(sub, top(sub)) if isinstance(sub, Role) else sub
        probes.append(ExistentialAxiom(_probe(concept), _PROBE, naming.positive(concept), 1, False))
    present = [DatalogRule(probe.concept(OWL.Thing), ()) for probe in probes]
    return extract_module(theory.extended([*naming.statements, *probes, *present]), [*goals, _PROBE.predicate, BOTTOM])


def run_probes(module: Module, stored: Set[Predicate], options: CompileOptions) -> Probed:
    """Saturates a module with probes."""
    saturated = saturate(prune(module, stored), (), options)
    report_gaps(saturated, options, joined=False)
    if needs_existential_rules(saturated):
        report(Gap("the hierarchy does not take in rules that OWL cannot express"))
    return {context.source.concept: context.facts for context in saturated.saturation.contexts}


def superclasses(probed: Probed, sub: Concept, tests: Mapping[Fact, list[Concept]]) -> Iterator[Concept]:
    """The concepts above a probed one. `tests` has the candidates, by their negative names."""
    facts = probed.get(_probe(sub), {})
    if any(_rests_on_data(facts[fact]) for fact in facts.keys() & {Parent(BOTTOM), *tests}):
        report(Gap("a class depends on facts about an individual that it names, which were not read"))
    known = tests if NONE in facts.get(Parent(BOTTOM), {}) else (f for f, label in facts.items() if NONE in label)
    return (sup for fact in known for sup in tests.get(fact, ()))


def super_roles(probed: Probed, sub: Role, candidates: Collection[Role]) -> Iterator[Role]:
    """The candidates that are above a probed role."""
    edge, start = (probed.get(_probe(each), {}) for each in (sub, Some(sub, top(sub))))
    known = {fact for fact, label in start.items() if NONE in label}
    for sup in (candidate for candidate in candidates if candidate.data == sub.data):
        if Parent(BOTTOM) in known or any(assumed <= known for assumed in edge.get(DirectedRole.of(sup), ())):
            yield sup


def _probe(sub: Concept | Role) -> Predicate:
    return Predicate(f"probe of {sub!r}", 1)


def _rests_on_data(label: Label) -> bool:
    return any(assumed and all(isinstance(atom, GroundAtom) for atom in assumed) for assumed in label)
