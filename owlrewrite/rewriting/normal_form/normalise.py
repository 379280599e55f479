"""From axioms and rules to statements. Plain assertions give none: they are data."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise, permutations

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.concepts import AtMost, Concept, Filler, HasSelf, HasValue, Not, Or, Role, top
from owlrewrite.logic.expressions import different
from owlrewrite.logic.rule_parts import LITERAL, existentials, plain_rule
from owlrewrite.logic.rules import BOTTOM, DIFFERENT, SAME, TOP, DatalogRule, ExistentialRule, Origin, Predicate, X, Y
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
    conjunction,
    edge,
)
from owlrewrite.rewriting.normal_form.structural_transformation import StructuralTransformation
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
    """Brings axioms into the normal form, given what the whole ontology says of datatypes and definitions."""

    unique_names: bool = False
    datatypes: Mapping[Iri, ax.DatatypeDefinition] = field(default_factory=dict)
    defined_once: frozenset[Iri] = frozenset()
    data_properties: frozenset[Iri] = frozenset()

    @classmethod
    def of(
        cls, axioms: Sequence[ax.Axiom], *, unique_names: bool, data_properties: frozenset[Iri] = frozenset()
    ) -> "Normaliser":
        definitions = Counter(d[0] for a in axioms if isinstance(a, ax.EquivalentClasses) and (d := _definition(a)))
        datatypes = {a.datatype: a for a in axioms if isinstance(a, ax.DatatypeDefinition)}
        defined_once = frozenset(iri for iri, count in definitions.items() if count == 1)
        return cls(unique_names, datatypes, defined_once, data_properties)

    def naming(self, *origins: Origin) -> StructuralTransformation:
        return StructuralTransformation(origins, self.unique_names, self.datatypes)

    def statements(self, axiom: ax.Axiom, origin: Origin | None = None) -> list[Statement]:
        """The statements of an axiom. `origin` is what the user wrote, if it is not the axiom itself."""
        naming = self.naming(origin or axiom)
        match axiom:
            case ax.SubClassOf(sub, sup):
                naming.include(naming.tests(sub), sup)
            case ax.EquivalentClasses():
                self._equivalent(naming, axiom)
            case ax.DisjointClasses(operands):
                _disjoint(naming, operands * 2 if len(operands) == 1 else operands)
            case ax.DisjointUnion(union, operands):
                self._equivalent(naming, ax.EquivalentClasses((union, Or(operands))))
                _disjoint(naming, operands)
            case ax.Domain(role, concept):
                _at_end(naming, naming.role(role, negative=True), concept)
            case ax.Range(role, filler):
                _at_end(naming, naming.role(role, negative=True).inverted(), filler)
            case ax.Characteristic(trait, role):
                _characteristic(naming, trait, role)
            case ax.HasKey():
                _key(naming, axiom)
            case ax.SubPropertyChain(chain, sup) if len(chain) > 1:
                _chain(naming, chain, sup)
                _chain_by_value(naming, chain, sup, self.data_properties)
            case ax.SwrlRule():
                swrl_rules(naming, axiom)
            case _:
                _property_axiom(naming, axiom)
                _assertion(naming, axiom)
        return naming.statements

    def _equivalent(self, naming: StructuralTransformation, axiom: ax.EquivalentClasses) -> None:
        definition = _definition(axiom)
        if definition and definition[0] in self.defined_once:
            name, concept = definition
            naming.include(naming.tests(name), concept, Direction.NECESSARY)
            naming.include(naming.tests(concept), name, Direction.SUFFICIENT)
            return
        first, *others = sorted(axiom.operands, key=lambda operand: not isinstance(operand, Iri))
        for other in others:
            naming.include(naming.tests(first), other)
            naming.include(naming.tests(other), first)


def rule_statements(rule: ExistentialRule, data_properties: Container[Iri]) -> list[Statement]:
    """Keeps a rule that OWL cannot express as it is. What it invents for a data property is a value."""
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


def _disjoint(naming: StructuralTransformation, operands: Sequence[Concept]) -> None:
    if len(operands) <= _MOST_PAIRED:
        tests = [naming.tests(operand) for operand in operands]
        naming.statements += [Clause(one | other, BOTTOM, naming.origins) for one, other in combinations(tests, 2)]
        return
    halves = operands[: len(operands) // 2], operands[len(operands) // 2 :]
    naming.statements.append(
        Clause(conjunction(*(naming.negative(Or(tuple(h))) for h in halves)), BOTTOM, naming.origins)
    )
    for half in halves:
        _disjoint(naming, half)


def _at_end(naming: StructuralTransformation, directed: DirectedRole, filler: Filler) -> None:
    head = naming.positive(filler)
    if head != TOP:
        naming.statements.append(EdgeRule(NONE, frozenset([directed]), NONE, head, naming.origins))


def _sub_property(naming: StructuralTransformation, sub: Role, sup: Role) -> None:
    if sup.iri not in _UNIVERSAL and sub != sup:
        directed_roles = frozenset([naming.role(sub, negative=True)])
        naming.statements.append(EdgeRule(NONE, directed_roles, NONE, naming.role(sup), naming.origins))


def _never_both(naming: StructuralTransformation, one: Role, other: Role) -> None:
    directed_roles = frozenset([naming.role(one, negative=True), naming.role(other, negative=True)])
    naming.statements.append(EdgeRule(NONE, directed_roles, NONE, BOTTOM, naming.origins))
    if one.data:
        body = (keyed(naming, Predicate(r.iri, 2))(X, Variable(f"v{i}"), Y) for i, r in enumerate((one, other)))
        naming.statements.append(DatalogRule(BOTTOM(X), tuple(body), origins=naming.origins))


def _chain(naming: StructuralTransformation, chain: Sequence[Role], sup: Role) -> None:
    if sup.iri not in _UNIVERSAL:
        directed_roles = tuple(naming.role(role, negative=True) for role in chain)
        naming.statements.append(RoleChain(directed_roles, naming.role(sup), naming.origins))


def _chain_by_value(naming: StructuralTransformation, chain: Sequence[Role], sup: Role, data: Container[Iri]) -> None:
    """If two steps meet in a value of data properties, adds a rule that joins them there on all its spellings."""
    pairs = enumerate(pairwise(chain), 1)
    values = {i for i, (a, b) in pairs if not a.inverse and b.inverse and (a.iri in data or b.iri in data)}
    if not values or sup.iri in _UNIVERSAL:
        return
    stops, body = [Variable(f"y{i}") for i in range(len(chain) + 1)], []
    for i, role in enumerate(chain):
        predicate, (owner, value) = Predicate(role.iri, 2), (i + 1, i) if role.inverse else (i, i + 1)
        if value in values:
            body.append(keyed(naming, predicate)(stops[owner], Variable(f"v{i}"), stops[value]))
        else:
            body.append(predicate(stops[owner], stops[value]))
    head = edge(naming.role(sup), stops[0], stops[-1])
    naming.statements.append(DatalogRule(head, tuple(body), origins=naming.origins))


def _property_axiom(naming: StructuralTransformation, axiom: ax.Axiom) -> None:
    match axiom:
        case ax.SubPropertyOf(sub, sup) | ax.SubPropertyChain((sub,), sup):
            _sub_property(naming, sub, sup)
        case ax.SubPropertyChain(chain, sup):
            _chain(naming, chain, sup)
        case ax.EquivalentProperties(roles):
            for sub, sup in permutations(roles, 2):
                _sub_property(naming, sub, sup)
        case ax.InverseProperties(roles):
            _sub_property(naming, roles[0], roles[-1].inverted())
            _sub_property(naming, roles[-1], roles[0].inverted())
        case ax.DisjointProperties(roles):
            for one, other in combinations(roles * 2 if len(roles) == 1 else roles, 2):
                _never_both(naming, one, other)


def _characteristic(naming: StructuralTransformation, trait: ax.Trait, role: Role) -> None:
    match trait:
        case ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL:
            role = role if trait is ax.Trait.FUNCTIONAL else role.inverted()
            naming.statements += list(naming.upper_bound(TOP, AtMost(1, role, top(role))))
        case ax.Trait.REFLEXIVE:
            naming.statements.append(Clause(NONE, SelfLoop(naming.role(role).predicate), naming.origins))
        case ax.Trait.IRREFLEXIVE:
            naming.statements.append(Clause(naming.tests(HasSelf(role)), BOTTOM, naming.origins))
        case ax.Trait.SYMMETRIC:
            _sub_property(naming, role, role.inverted())
        case ax.Trait.ASYMMETRIC:
            _never_both(naming, role, role.inverted())
        case ax.Trait.TRANSITIVE:
            _chain(naming, (role, role), role)


def _key(naming: StructuralTransformation, key: ax.HasKey) -> None:
    """Adds a key as a Datalog rule, since it speaks of named individuals only."""
    concept = naming.negative(key.concept)
    body = [concept(X), concept(Y)]
    for i, role in enumerate(key.roles):
        directed, shared = naming.role(role, negative=True), Variable(f"k{i}")
        for owner in (X, Y):
            own = Variable(f"{owner.name}{i}")
            body.append(
                keyed(naming, directed.predicate)(owner, own, shared) if role.data else edge(directed, owner, shared)
            )
    naming.statements.append(DatalogRule(SAME(X, Y), tuple(body), (different(X, Y),), origins=naming.origins))


def _assertion(naming: StructuralTransformation, axiom: ax.Axiom) -> None:
    match axiom:
        case ax.ClassAssertion(concept, individual) if not isinstance(concept, Iri):
            _member(naming, concept, individual)
        case ax.NegativePropertyAssertion(role, subject, value):
            _member(naming, Not(HasValue(role, value)), subject)
        case ax.DifferentIndividuals(individuals):
            _all_different(naming, individuals * 2 if len(individuals) == 1 else individuals)


def _member(naming: StructuralTransformation, concept: Concept, individual: Individual) -> None:
    head = naming.positive(concept)(individual)
    naming.statements.append(DatalogRule(head, (), origins=naming.origins))


def _all_different(naming: StructuralTransformation, individuals: Sequence[Individual]) -> None:
    """Numbers the individuals, so that one rule of linear size says it, and fires when two turn out to be one."""
    numbered, i, j = Predicate(f"numbered in {individuals!r}", 2), Variable("i"), Variable("j")
    naming.statements += [DatalogRule(numbered(a, Literal(str(n))), ()) for n, a in enumerate(individuals)]
    body = (numbered(X, i), numbered(Y, j))
    naming.statements.append(DatalogRule(DIFFERENT(X, Y), body, (different(i, j),), origins=naming.origins))
