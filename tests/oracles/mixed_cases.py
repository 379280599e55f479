"""Random cases in which all of OWL 2 DL, keys and SWRL mix freely. Each seed picks a few features."""

import random
from dataclasses import fields, is_dataclass, replace
from typing import NamedTuple

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, XSD
from tests.oracles.finite_models import VALUE
from tests.oracles.ontologies import CLASSES, PROPERTIES, Generator, sparql
from tests.oracles.public_api import functional

NAMES = [Iri(f"urn:{name}") for name in "abc"]
DATA_PROPERTIES = [Iri(f"urn:{name}") for name in "uv"]
FEATURES = [
    "cases",
    "chains",
    "counting",
    "data",
    "disjoint",
    "functional",
    "keys",
    "negation",
    "nominals",
    "odd",
    "rules",
    "same",
    "self",
    "values",
]
CLASS, PROPERTY = Variable("class"), Variable("property")

_NUMBERS = [Literal(str(number), XSD.integer) for number in (1, 2, 3)]
_LITERALS = [*_NUMBERS, *_NUMBERS, Literal("true", XSD.boolean), Literal("false", XSD.boolean), Literal("a")]
_ODD_LITERALS = [
    Literal("01", XSD.integer),
    Literal("1.0", XSD.decimal),
    Literal("+2", XSD.int),
    Literal("1.5", XSD.decimal),
    Literal("1", XSD.double),
    Literal("1", XSD.boolean),
    Literal("a", XSD.token),
]


class Case(NamedTuple):
    axioms: tuple
    facts: tuple
    columns: tuple
    patterns: tuple
    unique_names: bool = False
    existential: bool = True
    counted: bool = False

    @property
    def triples(self):
        """The facts, the ontology's plain assertions, which a store holds too, and the names."""
        assertions = (axiom for axiom in self.axioms if isinstance(axiom, ax.ClassAssertion))
        told = [(a.individual, RDF.type, a.concept) for a in assertions if isinstance(a.concept, Iri)]
        return [*self.facts, *told, *((name, RDF.type, OWL.NamedIndividual) for name in NAMES)]

    @property
    def query(self):
        return sparql(self.columns, self.patterns, distinct=not self.counted)

    def __str__(self):
        data = " ".join(f"{s} {p} {o} ." for s, p, o in self.facts)
        options = f"unique_names={self.unique_names} existential={self.existential}"
        text = "\n".join([*map(functional, self.axioms), data, self.query, options]).replace(RDF.type, "a")
        for prefix, namespace in (("", "urn:"), ("xsd", XSD.prefix), ("owl", OWL.prefix)):
            text = text.replace(f"<{namespace}", f"{prefix}:")
        return text.replace(">", "")


class MixedGenerator(Generator):
    """With chains only r is composite. Most cases keep to a few names, so that their axioms meet more often."""

    def __init__(self, seed):
        chance = random.Random(seed)
        super().__init__(chance, set(chance.sample(FEATURES, chance.choice([1, 2, 2, 2, 3, 3, 4, 6]))))
        if "odd" in self.features or chance.random() < 0.1:
            self.features.add("data")
        self.properties = PROPERTIES if "chains" in self.features else PROPERTIES[: chance.choice([1, 1, 2, 2, 3])]
        self.classes = CLASSES[: chance.choice([3, 3, 4])]
        self.one_of = chance.choice

    def case(self):
        chance = self.random.random
        axioms = [self.root(), *(self.axiom() for _ in range(self.random.randint(1, 5)))]
        unique_names = "same" not in self.features and chance() < 0.35
        case = Case(tuple(dict.fromkeys(filter(_is_well_formed, axioms))), self.facts(), (), (), unique_names)
        return self.asked(case._replace(existential=chance() > 0.08))

    def asked(self, case):
        """The case with a new query."""
        columns, patterns = self.query()
        plain = all(verb in (*PROPERTIES, RDF.type) and target != CLASS for _, verb, target in patterns)
        counted = bool(columns) and plain and self.random.random() < 0.15
        return case._replace(columns=tuple(columns), patterns=tuple(patterns), counted=counted)

    def pick(self, *options):
        """The seed's features get as much weight as all that is plain, however few they are."""
        plain = [option for option in options if not isinstance(option, tuple)]
        special = [option[1] for option in options if isinstance(option, tuple) and option[0] in self.features]
        return self.one_of(special if special and self.random.random() < 0.5 else plain)()

    def name(self):
        return self.one_of([NAMES[0], *NAMES])

    def named(self):
        return self.one_of(self.classes)

    def role(self, simple=False):
        properties = self.properties[:2] if simple and "chains" in self.features else self.properties
        return c.Role(self.one_of(properties), self.random.random() < 0.3)

    def data_role(self):
        return c.Role(DATA_PROPERTIES[self.random.random() < 0.3], data=True)

    def literal(self):
        return self.one_of(_ODD_LITERALS if "odd" in self.features and self.random.random() < 0.5 else _LITERALS)

    def numbers(self):
        least, most = sorted(self.random.choices(_NUMBERS, k=2))
        facets = (XSD.minInclusive, least), (XSD.maxInclusive, most)
        datatype = XSD.integer if self.random.random() < 0.85 else XSD.decimal
        return c.Datatype(datatype, self.one_of([facets, facets, facets[:1], facets[1:]]))

    def data_range(self):
        return self.pick(
            *[self.numbers] * 4,
            lambda: c.ANY_LITERAL,
            lambda: c.Datatype(self.one_of([XSD.boolean, XSD.boolean, XSD.integer, XSD.string])),
            lambda: c.DataOneOf((self.literal(), self.literal())),
            lambda: c.DataNot(self.numbers()),
        )

    def enumeration(self):
        return c.OneOf(tuple(self.random.sample(NAMES, self.random.randint(1, 2))))

    def bound(self, kind, counts, filler):
        return kind(self.one_of(counts), self.role(simple=True), filler if self.random.random() < 0.5 else c.THING)

    def data_bound(self, kind, counts):
        return kind(self.one_of(counts), self.data_role(), self.one_of([c.ANY_LITERAL, self.data_range()]))

    def data_only(self):
        return c.Only(self.data_role(), self.data_range())

    def either_side(self, inner):
        return [
            self.named,
            self.named,
            lambda: c.Some(self.role(), inner()),
            lambda: c.Some(self.role(), inner()),
            lambda: c.And((inner(), inner())),
            ("self", lambda: c.HasSelf(self.role(simple=True))),
            ("values", lambda: c.HasValue(self.role(), self.name())),
            ("nominals", self.enumeration),
            ("counting", lambda: self.bound(c.AtLeast, [2, 2, 3], inner())),
            ("data", lambda: c.Some(self.data_role(), self.data_range())),
            ("data", lambda: c.HasValue(self.data_role(), self.literal())),
        ]

    def left(self, depth=2):
        if not depth:
            return self.one_of([*self.classes, c.THING])

        def inner():
            return self.left(self.random.randrange(depth))

        return self.pick(
            *self.either_side(inner),
            self.named,
            lambda: self.one_of([c.THING, c.Or((self.named(), inner()))]),
            ("cases", lambda: c.Only(self.role(), inner())),
            ("cases", lambda: self.one_of([c.Not(inner()), self.bound(c.AtMost, [0, 1], inner())])),
            (
                "data",
                lambda: self.one_of([c.Only(self.data_role(), self.data_range()), self.data_bound(c.AtLeast, [2])]),
            ),
        )

    def right(self, depth=2):
        if not depth:
            return self.one_of([*self.classes, c.THING])

        def inner():
            return self.right(self.random.randrange(depth + 1) if depth > 1 else 0)

        return self.pick(
            *self.either_side(inner),
            lambda: c.Only(self.role(), inner()),
            ("functional", lambda: self.bound(c.AtMost, [1], self.left(0))),
            ("counting", lambda: self.bound(c.AtMost, [1, 2, 2], self.left(0))),
            ("negation", lambda: c.Not(self.left(1))),
            ("cases", lambda: c.Or((inner(), inner()))),
            ("data", self.data_only),
            ("data", lambda: self.data_bound(self.one_of([c.AtLeast, c.AtMost]), [1, 2])),
        )

    def root(self):
        """The data has a member of the first class, so there is an unnamed individual of which something is said."""
        child = c.Some(self.role(), c.And((self.one_of(self.classes[1:]), self.right(1), self.right())))
        return ax.SubClassOf(CLASSES[0], c.And((child, self.right(1))) if self.random.random() < 0.3 else child)

    def axiom(self):
        def trait(kind, simple=True):
            return lambda: ax.Characteristic(kind, self.role(simple))

        return self.pick(
            *[lambda: ax.SubClassOf(self.named(), self.right())] * 3,
            *[lambda: ax.SubClassOf(self.left(), self.named())] * 2,
            lambda: ax.SubClassOf(self.left(), self.right()),
            lambda: ax.SubClassOf(c.Some(self.role(), self.left()), self.named()),
            lambda: ax.EquivalentClasses((self.named(), self.left())),
            self.inclusion,
            ("chains", self.chain),
            ("functional", trait(ax.Trait.FUNCTIONAL)),
            ("self", trait(ax.Trait.REFLEXIVE, simple=False)),
            ("disjoint", trait(ax.Trait.ASYMMETRIC)),
            ("disjoint", trait(ax.Trait.IRREFLEXIVE)),
            ("disjoint", lambda: ax.DisjointProperties((self.role(simple=True), self.role(simple=True)))),
            ("negation", lambda: ax.DisjointClasses((self.named(), self.named()))),
            ("nominals", lambda: ax.ClassAssertion(self.right(), self.name())),
            ("data", self.data_axiom),
            ("keys", self.key),
            ("rules", self.rule),
        )

    def chain(self):
        sup, one, other = c.Role(PROPERTIES[2]), self.role(simple=True), self.role(simple=True)
        return ax.SubPropertyChain(self.one_of([(one, other), (sup, one), (one, sup), (sup, sup), (sup, sup)]), sup)

    def data_axiom(self):
        one, other = (c.Role(iri, data=True) for iri in self.random.sample(DATA_PROPERTIES, 2))
        return self.pick(
            lambda: ax.Characteristic(ax.Trait.FUNCTIONAL, one),
            lambda: ax.SubPropertyOf(one, other),
            lambda: ax.DisjointProperties((one, other)),
            lambda: ax.Range(one, self.data_range()),
            lambda: ax.Domain(one, self.named()),
        )

    def key(self):
        role = self.data_role() if "data" in self.features else self.role(simple=True)
        return ax.HasKey(self.left(0), (role,))

    def rule(self):
        terms = [Variable(name) for name in "xyz"[: self.random.randint(1, 3)]]

        def atom(equality):
            pair = self.one_of(terms), self.one_of(terms)
            return self.pick(
                *[lambda: ax.SwrlAtom(self.named(), pair[:1])] * 3,
                *[lambda: ax.SwrlAtom(c.Role(self.one_of(self.properties)), pair)] * 3,
                lambda: ax.SwrlAtom(c.Role(equality), pair),
            )

        body = [atom(OWL.differentFrom) for _ in range(self.random.randint(1, 3))]
        head = atom(OWL.sameAs)
        bound = {term for each in body if each.predicate != c.Role(OWL.differentFrom) for term in each.terms}
        body += [ax.SwrlAtom(self.left(0), (term,)) for term in terms if term not in bound]
        return ax.SwrlRule(tuple(body), (head,))

    def facts(self):
        one_of, count = self.one_of, self.random.randint
        facts = [(self.name(), RDF.type, CLASSES[0])]
        facts += [(self.name(), RDF.type, self.named()) for _ in range(count(0, 3))]
        facts += [(self.name(), one_of(self.properties), self.name()) for _ in range(count(0, 3))]
        if "data" in self.features:
            facts += [(self.name(), self.data_role().iri, self.literal()) for _ in range(count(0, 3))]
        if "same" in self.features:
            one, other = self.random.sample(NAMES, 2)
            facts.append((one, one_of([OWL.sameAs, OWL.sameAs, OWL.differentFrom]), other))
        return tuple(dict.fromkeys(facts))

    def query(self):
        x, y, _ = variables = [Variable(name) for name in "xyz"]
        if (chance := self.random.random()) < 0.25:
            return [x, CLASS], [(x, RDF.type, CLASS)]
        if chance < 0.33:
            return self.one_of([[x, PROPERTY, y], [x, PROPERTY], [PROPERTY, y]]), [(x, PROPERTY, y)]
        variables = variables[: self.one_of([1, 2, 2, 2, 3])]

        def term():
            return self.one_of(NAMES if self.random.random() < 0.08 else variables)

        patterns = [(term(), self.one_of(self.properties), term()) for _ in range(self.one_of([0, 1, 1, 2, 2, 3]))]
        patterns += [(term(), RDF.type, self.named()) for _ in range(self.random.randint(not patterns, 1))]
        if "data" in self.features and self.random.random() < 0.5:  # a query joins literals by their spelling
            joins = "odd" not in self.features and self.random.random() < 0.5
            patterns = patterns[:1] + [(term(), self.data_role().iri, VALUE) for _ in range(1 + joins)]
        used = list(dict.fromkeys(term for pattern in patterns for term in pattern if isinstance(term, Variable)))
        return self.random.sample(used, min(len(used), self.one_of([0, 1, 1, 1, 2]))), patterns


def _is_well_formed(axiom):
    return not isinstance(axiom, c.Operands) or len(axiom.operands) > 1


def smaller(case):
    """The cases that lack one axiom, fact or pattern, or have one simpler axiom."""
    for part in ("axioms", "facts", "patterns"):
        items = getattr(case, part)
        for index in range(len(items)):
            less = case._replace(**{part: items[:index] + items[index + 1 :]})
            if less.patterns and all(any(column in pattern for pattern in less.patterns) for column in less.columns):
                yield less
    for index, axiom in enumerate(case.axioms):
        for simpler in _simpler(axiom):
            yield case._replace(axioms=(*case.axioms[:index], simpler, *case.axioms[index + 1 :]))


def _simpler(part):
    if isinstance(part, ax.EquivalentClasses):
        yield from (ax.SubClassOf(*part.operands), ax.SubClassOf(*part.operands[::-1]))
    elif isinstance(part, c.And | c.Or):
        yield from part.operands
        for index, operand in enumerate(part.operands):
            yield from (type(part)((*part.operands[:index], s, *part.operands[index + 1 :])) for s in _simpler(operand))
    elif is_dataclass(part):
        if hasattr(part, "filler") and not part.role.data:
            yield part.filler
        for field in fields(part):
            yield from (replace(part, **{field.name: simpler}) for simpler in _simpler(getattr(part, field.name)))
