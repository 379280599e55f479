"""An ontology's axioms, compiled once into atoms and rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, permutations
from threading import RLock

from owlrewrite.canonical_model.atoms import ANYTHING, AtomTable
from owlrewrite.canonical_model.cases import Completions
from owlrewrite.canonical_model.contexts import Contexts
from owlrewrite.canonical_model.expressions import UNIVERSAL
from owlrewrite.canonical_model.roles import RoleBox
from owlrewrite.canonical_model.translation import AtomTranslation
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as dl
from owlrewrite.logic.collector import collector_paused
from owlrewrite.logic.gaps import Budget, Gap
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.vocabulary import OWL

_MOST_PAIRED = 24
"""Beyond this many disjoint classes, clashes are found in a balanced tree, with linearly many rules."""


@dataclass(frozen=True)
class Terminology:
    """The rules of the axioms about classes and properties, and what the other axioms say of individuals."""

    translation: AtomTranslation
    members: Sequence[tuple[str, int]]
    """An individual, and an atom that it has."""
    different: Sequence[Sequence[str]]
    asked: Mapping[dl.Filler, int]
    """For some expressions, an atom that all their members have."""
    plain_data: frozenset[Iri]
    """The data properties that have a domain or a range, and no other axiom."""
    _lock: RLock = field(default_factory=RLock)

    @property
    def table(self) -> AtomTable:
        return self.translation.table

    @cached_property
    def contexts(self) -> Contexts:
        return Contexts(self.table)

    @cached_property
    def completions(self) -> Completions:
        """Those that choose as little as they can."""
        return Completions(self.contexts)

    @contextmanager
    def working(self, budget: Budget) -> Iterator[None]:
        """All work with the atoms is done in this block, which one thread enters at a time."""
        with self._lock, collector_paused():
            outer, self.table.roles.budget = self.table.roles.budget, budget
            try:
                yield
            finally:
                self.table.roles.budget = outer

    @property
    def is_deterministic(self) -> bool:
        """Is every context without a contradiction its own completion?"""
        table = self.table
        open_ended = table.cases or table.nominals or table.ranges or table.range_tests or table.unsupported
        return not (open_ended or self.translation.doubts or self._counts)

    @cached_property
    def _counts(self) -> bool:
        return any(bound.count_ > 1 for bound in self.table.bounds.values())

    def atom(self, concept: dl.Filler) -> int:
        """An atom that implies a plain or given expression."""
        return self.translation.positive(concept)

    def test(self, concept: dl.Filler) -> int | None:
        """The atom that all members of a named class, or of an expression that was asked, have."""
        return self.atom(concept) if isinstance(concept, Iri) else self.asked.get(concept)


@collector_paused()
def compile_terminology(
    axioms: Sequence[ax.Axiom], asked: Iterable[dl.Filler] = (), given: Iterable[dl.Filler] = ()
) -> Terminology:
    """Compiles all but keys and SWRL rules. The `asked` expressions can then be tested, and the `given` asserted."""
    roles = RoleBox()
    translation = AtomTranslation(roles, {a.datatype: a.range for a in axioms if isinstance(a, ax.DatatypeDefinition)})
    others = [axiom for axiom in axioms if type(axiom) is not ax.SubClassOf]
    for empty in (OWL.bottomObjectProperty, OWL.bottomDataProperty):
        roles.disjoint.append((roles.number(dl.Role(empty)),) * 2)
    disjoint = [(axiom, pair) for axiom in others for pair in _read_role_axiom(axiom, translation)]
    for axiom, pair in disjoint:
        if not roles.composite.isdisjoint(pair):
            translation.doubts.append(Gap("OWL 2 allows it for simple properties only", axiom))
    for axiom in axioms:
        translation.origin = axiom
        for sub, sup in _inclusions(axiom):
            translation.include(sub, sup)
    translation.origin = None
    atoms = {expression: translation.above(expression, []) for expression in asked}
    for expression in given:
        translation.positive(expression)
    members = [(name, translation.positive(concept)) for axiom in others for name, concept in _memberships(axiom)]
    ends = [axiom for axiom in others if isinstance(axiom, ax.Domain | ax.Range)]
    for end in ends:
        translation.origin = end
        translation.positive(_end(end)[1])
    plain = {axiom.role.iri for axiom in ends if axiom.role.data}.difference(roles.numbers)
    _add_ranges(ends, translation)
    different = [axiom.operands for axiom in others if isinstance(axiom, ax.DifferentIndividuals)]
    for names in different:
        for sub, sup in _disjoint([dl.OneOf((name,)) for name in names if name in translation.table.nominal_of]):
            translation.include(sub, sup)
    translation.origin = None
    different = [names * 2 if len(names) == 1 else names for names in different]
    return Terminology(translation, members, different, atoms, frozenset(plain))


def _read_role_axiom(axiom: ax.Axiom, translation: AtomTranslation) -> list[tuple[int, int]]:
    """Adds an axiom to the role box, if it belongs there. Returns the pairs of roles that it makes disjoint."""
    roles, inclusions, disjoint = translation.roles, list[tuple[Sequence[dl.Role], dl.Role]](), []
    match axiom:
        case ax.SubPropertyOf(sub, sup):
            inclusions = [([sub], sup)]
        case ax.SubPropertyChain(chain, sup):
            inclusions = [(chain, sup)]
            if any(role.data for role in (*chain, sup)):
                translation.doubts.append(Gap("OWL 2 allows it for object properties only", axiom))
        case ax.EquivalentProperties(operands):
            inclusions = [([sub], sup) for sub, sup in permutations(operands, 2)]
        case ax.InverseProperties(pair):
            inclusions = [([pair[0]], pair[-1].inverted()), ([pair[-1]], pair[0].inverted())]
        case ax.Characteristic(ax.Trait.SYMMETRIC, role):
            inclusions = [([role], role.inverted())]
        case ax.Characteristic(ax.Trait.TRANSITIVE, role):
            inclusions = [([role, role], role)]
        case ax.Characteristic(ax.Trait.ASYMMETRIC, role):
            disjoint = [(role, role.inverted())]
        case ax.DisjointProperties(operands):
            disjoint = list(combinations(operands * 2 if len(operands) == 1 else operands, 2))
    for subs, sup in inclusions:
        if sup.iri not in UNIVERSAL:
            roles.include(subs, sup)
            if any(sub.iri in UNIVERSAL for sub in subs):
                translation.doubts.append(Gap("the universal property is not supported", axiom))
    pairs = [(roles.number(one), roles.number(other)) for one, other in disjoint]
    roles.disjoint += pairs
    roles.disjoint_data |= any(one.data for one, _ in disjoint)
    return pairs


def _inclusions(axiom: ax.Axiom) -> Iterable[tuple[dl.Filler, dl.Filler]]:
    match axiom:
        case ax.SubClassOf(sub, sup):
            return [(sub, sup)]
        case ax.EquivalentClasses((first, *others)):
            return [pair for other in others for pair in ((first, other), (other, first))]
        case ax.DisjointClasses(operands):
            return _disjoint(operands * 2 if len(operands) == 1 else operands)
        case ax.DisjointUnion(union, operands):
            return [(union, dl.Or(operands)), (dl.Or(operands), union), *_disjoint(operands)]
        case ax.Characteristic(ax.Trait.FUNCTIONAL, role):
            return [(dl.THING, dl.AtMost(1, role, dl.top(role)))]
        case ax.Characteristic(ax.Trait.INVERSE_FUNCTIONAL, role):
            return [(dl.THING, dl.AtMost(1, role.inverted(), dl.THING))]
        case ax.Characteristic(ax.Trait.REFLEXIVE, role):
            return [(dl.THING, dl.HasSelf(role))]
        case ax.Characteristic(ax.Trait.IRREFLEXIVE, role):
            return [(dl.HasSelf(role), dl.NOTHING)]
        case ax.Domain(dl.Role(OWL.topObjectProperty), sup) | ax.Range(dl.Role(OWL.topObjectProperty), sup):
            return [(dl.THING, sup)]
    return ()


def _disjoint(operands: Sequence[dl.Concept]) -> list[tuple[dl.Filler, dl.Filler]]:
    if len(operands) <= _MOST_PAIRED:
        return [
            (one, dl.NOTHING) if one == other else (dl.And((one, other)), dl.NOTHING)
            for one, other in combinations(operands, 2)
        ]
    one, other = tuple(operands[: len(operands) // 2]), tuple(operands[len(operands) // 2 :])
    return [(dl.And((dl.Or(one), dl.Or(other))), dl.NOTHING), *_disjoint(one), *_disjoint(other)]


def _memberships(axiom: ax.Axiom) -> list[tuple[str, dl.Concept]]:
    match axiom:
        case ax.ClassAssertion(concept, individual):
            return [(individual, concept)]
        case ax.PropertyAssertion(role, subject, value):
            return [(subject, dl.HasValue(role, value))]
        case ax.NegativePropertyAssertion(role, subject, value):
            return [(subject, dl.Not(dl.HasValue(role, value)))]
        case ax.SameIndividual((first, *others)):
            return [(other, dl.OneOf((first,))) for other in others]
    return []


def _end(axiom: ax.Domain | ax.Range) -> tuple[dl.Role, dl.Filler]:
    return (axiom.role, axiom.filler) if isinstance(axiom, ax.Range) else (axiom.role.inverted(), axiom.concept)


def _add_ranges(axioms: Sequence[ax.Domain | ax.Range], translation: AtomTranslation) -> None:
    """Adds domains and ranges. One needs no automaton if the last role of every chain has it too, by induction."""
    roles, ranges, heads = translation.roles, [], defaultdict(list)
    for axiom in (axiom for axiom in axioms if axiom.role.iri != OWL.topObjectProperty):
        translation.origin = axiom
        role, filler = _end(axiom)
        ranges.append((axiom, role, head := translation.positive(filler)))
        heads[roles.number(role)].append(head)

    def implied(last: int, head: int) -> bool:
        told = (atom for above in roles.label(frozenset([last])).roles for atom in heads.get(above, ()))
        return head in reachable(told, translation.table.implies.__getitem__)

    for translation.origin, role, head in ranges:
        chains = (chain for sub in roles.below(roles.number(role)) for chain in roles.chains.get(sub, ()))
        translation.walk(ANYTHING, role, head, single=all(implied(chain[-1], head) for chain in chains))
