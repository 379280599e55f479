"""From axioms and rules to statements. Plain assertions give none: they are data."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.concepts import ANY_LITERAL, THING, AtMost, Concept, Filler, HasSelf, HasValue, Not, Or, Role
from owlrewrite.logic.expressions import different
from owlrewrite.logic.rule_parts import LITERAL, existentials, plain_rule
from owlrewrite.logic.rules import BOTTOM, DIFFERENT, SAME, TOP, DatalogRule, ExistentialRule, Origin, Predicate
from owlrewrite.logic.terms import Individual, Iri, Literal, Variable
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.rewriting.normal_form.data_values import keyed
from owlrewrite.rewriting.normal_form.statements import (
    NONE,
    Clause,
    DirectedRole,
    Direction,
    EdgeRule,
    RoleChain,
    SelfLoop,
    Statement,
)
from owlrewrite.rewriting.normal_form.structural_transformation import StructuralTransformation, X, Y, edge, features
from owlrewrite.rewriting.normal_form.swrl import swrl_rules

_UNIVERSAL = (OWL.topObjectProperty, OWL.topDataProperty)
_MOST_PAIRED = 24
"""Beyond this many disjoint classes, clashes are found in a balanced tree, with linearly many clauses."""

BUILT_IN: tuple[Statement, ...] = (
    DatalogRule(DIFFERENT(X, Y), (DIFFERENT(Y, X),)),
    DatalogRule(BOTTOM(X), (DIFFERENT(X, X),)),
    *(
        EdgeRule(NONE, frozenset([DirectedRole(Predicate(empty, 2))]), NONE, BOTTOM)
        for empty in (OWL.bottomObjectProperty, OWL.bottomDataProperty)
    ),
)


@dataclass(frozen=True)
class Normaliser:
    unique_names: bool = False
    datatypes: Mapping[Iri, ax.DatatypeDefinition] = field(default_factory=dict)
    defined_once: frozenset[Iri] = frozenset()

    @classmethod
    def of(cls, axioms: Sequence[ax.Axiom], *, unique_names: bool) -> "Normaliser":
        definitions = Counter(d[0] for a in axioms if isinstance(a, ax.EquivalentClasses) and (d := _definition(a)))
        datatypes = {a.datatype: a for a in axioms if isinstance(a, ax.DatatypeDefinition)}
        return cls(unique_names, datatypes, frozenset(iri for iri, count in definitions.items() if count == 1))

    def namer(self, *origins: Origin) -> StructuralTransformation:
        return StructuralTransformation(origins, self.unique_names, self.datatypes)

    def statements(self, axiom: ax.Axiom, origin: Origin | None = None) -> list[Statement]:
        """`origin` is what the user wrote, if it is not the axiom itself."""
        namer = self.namer(origin or axiom)
        match axiom:
            case ax.SubClassOf(sub, sup):
                namer.include(namer.tests(sub), sup)
            case ax.EquivalentClasses():
                self._equivalent(namer, axiom)
            case ax.DisjointClasses(operands):
                _disjoint(namer, operands * 2 if len(operands) == 1 else operands)
            case ax.DisjointUnion(union, operands):
                self._equivalent(namer, ax.EquivalentClasses((union, Or(operands))))
                _disjoint(namer, operands)
            case ax.Domain(role, concept):
                _at_end(namer, namer.link(role, tested=True), concept)
            case ax.Range(role, filler):
                _at_end(namer, namer.link(role, tested=True).inverted(), filler)
            case ax.Characteristic(trait, role):
                _characteristic(namer, trait, role)
            case ax.HasKey():
                _key(namer, axiom)
            case ax.SwrlRule():
                swrl_rules(namer, axiom)
            case _:
                _property_axiom(namer, axiom)
                _assertion(namer, axiom)
        return namer.statements

    def _equivalent(self, namer: StructuralTransformation, axiom: ax.EquivalentClasses) -> None:
        definition = _definition(axiom)
        if definition and definition[0] in self.defined_once:
            name, concept = definition
            namer.include(namer.tests(name), concept, Direction.NECESSARY)
            namer.include(namer.tests(concept), name, Direction.SUFFICIENT)
            return
        first, *others = sorted(axiom.operands, key=lambda operand: not isinstance(operand, Iri))
        for other in others:
            namer.include(namer.tests(first), other)
            namer.include(namer.tests(other), first)


def rule_statements(rule: ExistentialRule, data_properties: Container[Iri]) -> list[Statement]:
    """A rule that no OWL axiom can express stays a rule. What it invents for a data property is a value."""
    plain = plain_rule(rule)
    values = existentials(plain).intersection(a.terms[-1] for a in plain.head if a.predicate.name in data_properties)
    head = (*plain.head, *(LITERAL(value) for value in sorted(values)))
    return [replace(plain, head=head, origins=(rule,))] if head else []


def asserted_fact(axiom: ax.Axiom) -> DatalogRule | None:
    """A plain assertion as a rule, for when the store is not asked about its predicate."""
    match axiom:
        case ax.ClassAssertion(Iri() as concept, individual):
            return DatalogRule(Predicate(concept, 1)(individual), (), origins=(axiom,))
        case ax.PropertyAssertion(role, subject, value):
            return DatalogRule(edge(DirectedRole.of(role), subject, value), (), origins=(axiom,))
    return None


def _definition(axiom: ax.EquivalentClasses) -> tuple[Iri, Concept] | None:
    for name, concept in permutations(axiom.operands, 2) if len(axiom.operands) == 2 else ():
        if isinstance(name, Iri) and name not in OWL and not isinstance(concept, Iri):
            return name, concept
    return None


def _disjoint(namer: StructuralTransformation, operands: Sequence[Concept]) -> None:
    if len(operands) <= _MOST_PAIRED:
        tests = [namer.tests(operand) for operand in operands]
        namer.statements += [Clause(one | other, BOTTOM, namer.origins) for one, other in combinations(tests, 2)]
        return
    halves = operands[: len(operands) // 2], operands[len(operands) // 2 :]
    namer.statements.append(Clause(features(*(namer.tested(Or(tuple(h))) for h in halves)), BOTTOM, namer.origins))
    for half in halves:
        _disjoint(namer, half)


def _at_end(namer: StructuralTransformation, link: DirectedRole, filler: Filler) -> None:
    head = namer.asserted(filler)
    if head != TOP:
        namer.statements.append(EdgeRule(NONE, frozenset([link]), NONE, head, namer.origins))


def _sub_property(namer: StructuralTransformation, sub: Role, sup: Role) -> None:
    if sup.iri not in _UNIVERSAL and sub != sup:
        links = frozenset([namer.link(sub, tested=True)])
        namer.statements.append(EdgeRule(NONE, links, NONE, namer.link(sup), namer.origins))


def _never_both(namer: StructuralTransformation, one: Role, other: Role) -> None:
    links = frozenset([namer.link(one, tested=True), namer.link(other, tested=True)])
    namer.statements.append(EdgeRule(NONE, links, NONE, BOTTOM, namer.origins))
    if one.data:
        body = (keyed(namer, Predicate(r.iri, 2))(X, Variable(f"v{i}"), Y) for i, r in enumerate((one, other)))
        namer.statements.append(DatalogRule(BOTTOM(X), tuple(body), origins=namer.origins))


def _chain(namer: StructuralTransformation, chain: Iterable[Role], sup: Role) -> None:
    if sup.iri not in _UNIVERSAL:
        links = tuple(namer.link(role, tested=True) for role in chain)
        namer.statements.append(RoleChain(links, namer.link(sup), namer.origins))


def _property_axiom(namer: StructuralTransformation, axiom: ax.Axiom) -> None:
    match axiom:
        case ax.SubPropertyOf(sub, sup) | ax.SubPropertyChain((sub,), sup):
            _sub_property(namer, sub, sup)
        case ax.SubPropertyChain(chain, sup):
            _chain(namer, chain, sup)
        case ax.EquivalentProperties(roles):
            for sub, sup in permutations(roles, 2):
                _sub_property(namer, sub, sup)
        case ax.InverseProperties(roles):
            _sub_property(namer, roles[0], roles[-1].inverted())
            _sub_property(namer, roles[-1], roles[0].inverted())
        case ax.DisjointProperties(roles):
            for one, other in combinations(roles * 2 if len(roles) == 1 else roles, 2):
                _never_both(namer, one, other)


def _characteristic(namer: StructuralTransformation, trait: ax.Trait, role: Role) -> None:
    match trait:
        case ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL:
            role = role if trait is ax.Trait.FUNCTIONAL else role.inverted()
            namer.statements += list(namer.upper_bound(TOP, AtMost(1, role, ANY_LITERAL if role.data else THING)))
        case ax.Trait.REFLEXIVE:
            namer.statements.append(Clause(NONE, SelfLoop(namer.link(role).predicate), namer.origins))
        case ax.Trait.IRREFLEXIVE:
            namer.statements.append(Clause(namer.tests(HasSelf(role)), BOTTOM, namer.origins))
        case ax.Trait.SYMMETRIC:
            _sub_property(namer, role, role.inverted())
        case ax.Trait.ASYMMETRIC:
            _never_both(namer, role, role.inverted())
        case ax.Trait.TRANSITIVE:
            _chain(namer, (role, role), role)


def _key(namer: StructuralTransformation, key: ax.HasKey) -> None:
    """A key speaks of named individuals only, so it is a Datalog rule."""
    concept = namer.tested(key.concept)
    body = [concept(X), concept(Y)]
    for i, role in enumerate(key.roles):
        link, shared = namer.link(role, tested=True), Variable(f"k{i}")
        for owner in (X, Y):
            own = Variable(f"{owner.name}{i}")
            body.append(keyed(namer, link.predicate)(owner, own, shared) if role.data else edge(link, owner, shared))
    namer.statements.append(DatalogRule(SAME(X, Y), tuple(body), (different(X, Y),), origins=namer.origins))


def _assertion(namer: StructuralTransformation, axiom: ax.Axiom) -> None:
    match axiom:
        case ax.ClassAssertion(concept, individual) if not isinstance(concept, Iri):
            _member(namer, concept, individual)
        case ax.NegativePropertyAssertion(role, subject, value):
            _member(namer, Not(HasValue(role, value)), subject)
        case ax.DifferentIndividuals(individuals):
            _all_different(namer, individuals * 2 if len(individuals) == 1 else individuals)


def _member(namer: StructuralTransformation, concept: Concept, individual: Individual) -> None:
    head = namer.asserted(concept)(individual)
    namer.statements.append(DatalogRule(head, (), origins=namer.origins))


def _all_different(namer: StructuralTransformation, individuals: Sequence[Individual]) -> None:
    """Numbered, so that the rule stays linear in size and still fires when two of them turn out to be the same."""
    numbered, i, j = Predicate(f"numbered in {individuals!r}", 2), Variable("i"), Variable("j")
    namer.statements += [DatalogRule(numbered(a, Literal(str(n))), ()) for n, a in enumerate(individuals)]
    body = (numbered(X, i), numbered(Y, j))
    namer.statements.append(DatalogRule(DIFFERENT(X, Y), body, (different(i, j),), origins=namer.origins))
