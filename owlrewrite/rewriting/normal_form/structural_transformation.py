"""Names for class expressions, and the statements that give those names their meaning.

An expression has one name for the right of `⊑` (`asserted`: the name implies the expression) and one for the left
(`tested`: the expression implies the name). Names depend on the expression alone, so a query can add its own.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from owlrewrite.logic import datatypes
from owlrewrite.logic.axioms import DatatypeDefinition
from owlrewrite.logic.concepts import (
    ANY_LITERAL,
    NOTHING,
    THING,
    And,
    AtLeast,
    AtMost,
    Concept,
    DataAnd,
    DataNot,
    DataOneOf,
    DataOr,
    DataRange,
    Datatype,
    Exactly,
    Filler,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
)
from owlrewrite.logic.expressions import call, different
from owlrewrite.logic.limits import MOST_COUNTED_FILLERS
from owlrewrite.logic.rules import BOTTOM, DIFFERENT, SAME, TOP, Atom, DatalogRule, Origin, Predicate
from owlrewrite.logic.terms import Constant, Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDFS
from owlrewrite.rewriting.normal_form.statements import (
    IN_RANGE,
    NONE,
    SAME_VALUE,
    Clause,
    Described,
    DirectedRole,
    Direction,
    Disjunction,
    EdgeRule,
    EdgeTo,
    ExistentialAxiom,
    LeftNegation,
    LeftUniversal,
    SelfLoop,
    Statement,
    UnaryAtom,
    UpperBound,
    many,
)

DATA_RANGES = (Datatype, DataAnd, DataOr, DataOneOf, DataNot)
X, Y = Variable("x"), Variable("y")
_CASES = "needs case analysis"


def name_of(expression: Filler, *, asserted: bool) -> Predicate:
    if isinstance(expression, Iri):
        return Predicate(expression, 1)
    return TOP if expression == ANY_LITERAL else Predicate(Described(expression, asserted), 1)


def data_range_of(predicate: Predicate, *, asserted: bool) -> DataRange | None:
    name = predicate.name
    if isinstance(name, Described) and name.asserted == asserted and isinstance(name.expression, DATA_RANGES):
        return name.expression
    return None


def features(*items: UnaryAtom) -> frozenset[UnaryAtom]:
    return frozenset(items) - {TOP}


def edge(link: DirectedRole, source: Term, target: Term) -> Atom:
    return link.predicate(target, source) if link.inverse else link.predicate(source, target)


def counting_rule(
    head: Atom, given: Predicate, link: DirectedRole, filler: Predicate, count: int, *, by: str
) -> DatalogRule:
    """`head` holds if x is `given` and has `count` named fillers, told apart `by` "name", "value" or "assertion"."""
    fillers = [Variable(f"y{i}") for i in range(count)]
    body = [given(X), *(edge(link, X, y) for y in fillers), *(filler(y) for y in fillers)]
    pairs = list(combinations(fillers, 2))
    if by == "assertion":
        body += [DIFFERENT(*pair) for pair in pairs]
    conditions = [call("!=", *p) if by == "value" else different(*p) for p in pairs if by != "assertion"]
    return DatalogRule(head, tuple(atom for atom in body if atom.predicate != TOP), tuple(conditions))


def distinct_by(*, data: bool, unique_names: bool) -> str:
    return "value" if data else "name" if unique_names else "assertion"


@dataclass
class StructuralTransformation:
    """Collects the statements of one axiom."""

    origins: tuple[Origin, ...]
    unique_names: bool
    datatypes: Mapping[Iri, DatatypeDefinition]
    statements: list[Statement] = field(default_factory=list)

    def include(self, body: frozenset[UnaryAtom], concept: Filler, direction: Direction | None = None) -> None:
        """`body ⊑ concept`, as said by the axiom."""
        for conjunct in _conjuncts(concept):
            head = self.asserted(conjunct)
            self.statements.append(Clause(body, head, self.origins, direction))

    def tests(self, concept: Concept) -> frozenset[UnaryAtom]:
        return features(*map(self.tested, _conjuncts(concept)))

    def link(self, role: Role, *, tested: bool = False) -> DirectedRole:
        link = DirectedRole.of(role)
        if role.iri in (OWL.bottomObjectProperty, OWL.bottomDataProperty):
            self.statements.append(EdgeRule(NONE, frozenset([link]), NONE, BOTTOM, self.origins))
        elif role.iri in (OWL.topObjectProperty, OWL.topDataProperty) and tested:
            self.unusable("the universal property is not supported", [link.predicate])
        return link

    def unusable(self, reason: str, affected: Iterable[Predicate], trigger: Iterable[Predicate] = ()) -> None:
        self.statements.append(Disjunction(frozenset(trigger), (frozenset(affected),), reason, self.origins))

    def asserted(self, expression: Filler) -> Predicate:
        """A class whose members are all in the expression."""
        expression = self._simplified(expression)
        name = name_of(expression, asserted=True)
        if isinstance(name.name, Described):
            self.statements.extend(list(self._consequences(name, expression)))
        return name

    def tested(self, expression: Filler) -> Predicate:
        """A class that holds all members of the expression."""
        expression = self._simplified(expression)
        name = name_of(expression, asserted=False)
        if isinstance(name.name, Described):
            self.statements.extend(list(self._conditions(name, expression)))
        return name

    def _simplified(self, expression: Filler) -> Filler:
        match expression:
            case AtLeast(0) | Only(_, OWL.Thing | Datatype(RDFS.Literal, ())):
                return THING
            case AtLeast(1, role, filler):
                return self._simplified(Some(role, filler))
            case Exactly(count, role, filler):
                return And((AtLeast(count, role, filler), AtMost(count, role, filler)))
            case AtMost(0, role, filler) if filler == THING:
                return Only(role, NOTHING)
            case Some(role, OneOf((value,)) | DataOneOf((value,))):
                return HasValue(role, value)
            case Not(Not(inner)) | And((inner,)) | Or((inner,)):
                return self._simplified(inner)
        if isinstance(expression, DATA_RANGES) and self.datatypes:
            expanded = datatypes.expand(expression, {iri: d.range for iri, d in self.datatypes.items()})
            if expanded != expression:
                self.origins += tuple(d for d in self.datatypes.values() if d not in self.origins)
            return expanded
        return expression

    def _consequences(self, name: Predicate, expression: Filler) -> Iterator[Statement]:
        own = features(name)
        match expression:
            case And():
                yield from (Clause(own, self.asserted(conjunct)) for conjunct in _conjuncts(expression))
            case Some(role, filler):
                yield ExistentialAxiom(name, self.link(role), self.asserted(filler), 1, role.data)
            case AtLeast(count, role, filler):
                yield ExistentialAxiom(name, self.link(role), self.asserted(filler), count, role.data)
            case Only(role, filler):
                back = frozenset([self.link(role, tested=True).inverted()])
                yield from (EdgeRule(NONE, back, own, self.asserted(part)) for part in _conjuncts(filler))
            case HasValue(role, value):
                yield Clause(own, EdgeTo(self.link(role), value))
            case HasSelf(role):
                yield Clause(own, SelfLoop(self.link(role).predicate))
            case Not(operand):
                yield Clause(own | self.tests(operand), BOTTOM)
            case Or(operands):
                yield self._disjunction(name, operands)
            case OneOf((individual,)):
                yield Clause(own, EdgeTo(DirectedRole(SAME), individual))
            case OneOf():
                self.unusable(f"an enumeration on the right {_CASES}", [SAME], [name])
            case AtMost():
                yield from self.upper_bound(name, expression)
            case _:
                yield Clause(own, IN_RANGE, unnamed_only=True)

    def _disjunction(self, name: Predicate, operands: tuple[Concept, ...]) -> Statement:
        body = [name, *(self.tested(o.operand) for o in operands if isinstance(o, Not))]
        cases = tuple(self.asserted(o) for o in operands if not isinstance(o, Not) and o != NOTHING)
        if len(cases) <= 1:
            return Clause(features(*body), cases[0] if cases else BOTTOM)
        options = tuple(frozenset([case]) for case in cases)
        return Disjunction(frozenset(body), options, f"a union on the right {_CASES}", self.origins, cases)

    def upper_bound(self, name: Predicate, bound: AtMost) -> Iterator[Statement]:
        link, filler, data = self.link(bound.role, tested=True), self.tested(bound.filler), bound.role.data
        if bound.count == 0:
            yield EdgeRule(features(name), frozenset([link]), features(filler), BOTTOM, self.origins)
            return
        yield UpperBound(name, link, filler, bound.count, data, self.origins)
        too_many = frozenset([link, many(bound.count + 1)])
        yield EdgeRule(features(name), too_many, features(filler), BOTTOM, self.origins, unnamed_only=True)
        if bound.count == 1:
            head = (SAME_VALUE if data else SAME)(Variable("y0"), Variable("y1"))
            rule = counting_rule(head, name, link, filler, 2, by="name")
        elif bound.count < MOST_COUNTED_FILLERS:
            by = distinct_by(data=data, unique_names=self.unique_names)
            rule = counting_rule(BOTTOM(X), name, link, filler, bound.count + 1, by=by)
        else:
            self.unusable("so many fillers are not counted by a rule", [BOTTOM], [name, link.predicate])
            return
        yield DatalogRule(rule.head, rule.body, rule.conditions, origins=self.origins)

    def _conditions(self, name: Predicate, expression: Filler) -> Iterator[Statement]:
        match expression:
            case And():
                yield Clause(self.tests(expression), name)
            case Or(operands):
                yield from (Clause(self.tests(operand), name) for operand in operands)
            case Some(role, filler):
                yield self._some(name, role, filler)
            case HasValue(role, value):
                yield self._some(name, role, _enumeration(value))
            case HasSelf(role):
                yield Clause(features(SelfLoop(self.link(role, tested=True).predicate)), name)
            case OneOf(individuals):
                yield from (DatalogRule(name(individual), ()) for individual in individuals)
            case Only() | Not() | AtMost() | AtLeast():
                yield Clause(features(name_of(expression, asserted=True)), name)
                yield from self._beyond_horn(name, expression)
            case _ if isinstance(expression, DATA_RANGES) and not datatypes.membership(expression, X)[1]:
                self.unusable("SPARQL cannot test this data range exactly", [name])

    def _some(self, name: Predicate, role: Role, filler: Filler) -> EdgeRule:
        far = features(*map(self.tested, _conjuncts(filler)))
        return EdgeRule(NONE, frozenset([self.link(role, tested=True)]), far, name)

    def _beyond_horn(self, name: Predicate, expression: Only | Not | AtMost | AtLeast) -> Iterator[Statement]:
        """On the left, each of these says that an individual is in `name` or in the expression's complement."""
        if isinstance(expression, Not):
            operand = self.asserted(expression.operand)
            yield LeftNegation(name, operand)
            yield self._either(name, [operand], f"a complement on the left {_CASES}")
            return
        role, filler = expression.role, expression.filler
        link = self.link(role, tested=True)
        if isinstance(expression, Only):
            yield LeftUniversal(name, link, self.tested(filler), role.data, self.origins)
        elif isinstance(expression, AtMost):
            yield from self._at_most(name, expression)
        else:
            tested = self.tested(filler)
            enough = frozenset([link, many(expression.count)])
            yield EdgeRule(NONE, enough, features(tested), name, unnamed_only=True)
            countable = expression.count <= MOST_COUNTED_FILLERS
            if countable:
                by = distinct_by(data=role.data, unique_names=self.unique_names)
                yield counting_rule(name(X), TOP, link, tested, expression.count, by=by)
            options = (frozenset([name]), frozenset([SAME_VALUE if role.data else SAME]))
            exact = link if countable and self.unique_names and not role.data else None
            reason = f"an at-least restriction on the left {_CASES}"
            yield Disjunction(frozenset([link.predicate, tested]), options, reason, self.origins, counted=exact)

    def _at_most(self, name: Predicate, bound: AtMost) -> Iterator[Statement]:
        anything = ANY_LITERAL if bound.role.data else THING
        for count in range(min(bound.count, 64) + 1):
            for filler in dict.fromkeys([bound.filler, anything]):
                yield Clause(features(name_of(AtMost(count, bound.role, filler), asserted=True)), name)
        yield Clause(features(self.tested(Only(bound.role, NOTHING))), name)
        more = self.asserted(AtLeast(bound.count + 1, bound.role, bound.filler))
        yield self._either(name, [more], f"an at-most restriction on the left {_CASES}")

    def _either(self, name: Predicate, otherwise: Iterable[Predicate], reason: str) -> Disjunction:
        return Disjunction(frozenset(), (frozenset([name]), frozenset(otherwise)), reason, self.origins)


def _conjuncts(expression: Filler) -> Iterator[Filler]:
    match expression:
        case And(operands):
            for operand in operands:
                yield from _conjuncts(operand)
        case Exactly(count, role, filler):
            yield from (AtLeast(count, role, filler), AtMost(count, role, filler))
        case _ if expression != THING:
            yield expression


def _enumeration(value: Constant) -> Filler:
    return DataOneOf((value,)) if isinstance(value, Literal) else OneOf((value,))
