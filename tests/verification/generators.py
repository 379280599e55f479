"""Random concepts, axioms and queries."""

from dataclasses import dataclass
from itertools import product
from random import Random

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.logic.rules import ConjunctiveQuery, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL
from tests.verification.semantics import Interpretation


def iris(names):
    return tuple(Iri(f"http://example.org/{name}") for name in names.split())


VARIABLES = tuple(map(Variable, "xyzw"))
BASIC = ("name", "not", "and", "or", "some", "some", "only", "only")
FULL = (*BASIC, "least", "most", "most", "one", "value", "self", "everywhere")


@dataclass
class Generator:
    """Only the last role is ever made transitive or the end of a chain, and it is never counted."""

    random: Random
    names: tuple = iris("a b c")
    classes: tuple = iris("A B C")
    roles: tuple = iris("r s t")
    constructors: tuple = FULL

    def role(self, simple=False):
        return co.Role(self.random.choice(self.roles[:-1] if simple else self.roles), self.random.random() < 0.3)

    def concept(self, depth=2):
        pick = self.random.choice
        if depth == 0:
            return pick((*self.classes, *self.classes, co.Not(pick(self.classes)), co.THING))
        inner, other = self.concept(self.random.randrange(depth)), self.concept(depth - 1)
        return {
            "name": pick(self.classes),
            "not": co.Not(other),
            "and": co.And((inner, other)),
            "or": co.Or((inner, other)),
            "some": co.Some(self.role(), other),
            "only": co.Only(self.role(), other),
            "least": co.AtLeast(pick((2, 2, 3)), self.role(simple=True), inner),
            "most": co.AtMost(pick((1, 1, 2)), self.role(simple=True), inner),
            "one": co.OneOf((pick(self.names), pick(self.names))),
            "value": co.HasValue(self.role(), pick(self.names)),
            "self": co.HasSelf(self.role(simple=True)),
            "everywhere": pick((co.Some, co.Only))(co.Role(OWL.topObjectProperty), inner),
        }[pick(self.constructors)]

    def inclusion(self):
        pick = self.random.choice
        if self.random.random() < 0.3:
            return ax.EquivalentClasses((pick(self.classes), self.concept()))
        return ax.SubClassOf(self.concept(pick((0, 0, 1, 2))), self.concept(pick((1, 2))))

    def role_axiom(self):
        last, simple = co.Role(self.roles[-1]), self.role(simple=True)
        return self.random.choice(
            (
                ax.SubPropertyOf(simple, self.role()),
                ax.SubPropertyOf(simple, self.role()),
                ax.SubPropertyOf(last, last.inverted()),
                ax.SubPropertyChain((last, last), last),
                ax.SubPropertyChain(self.random.choice(((last, simple), (simple, last), (simple, simple))), last),
                ax.DisjointProperties((simple, self.role(simple=True))),
            )
        )

    def assertion(self):
        one, other = self.random.choice(self.names), self.random.choice(self.names)
        typed, related = ax.ClassAssertion(self.concept(self.random.randrange(3)), one), self.role()
        different = ax.DifferentIndividuals(self.random.sample(self.names, 2))
        return self.random.choice((typed, typed, typed, *[ax.PropertyAssertion(related, one, other)] * 2, different))

    def rule(self):
        def atom():
            terms = self.random.choices((*VARIABLES[:2], *VARIABLES[:3], self.names[0]), k=2)
            relation = self.random.choice((self.role(), self.role(), co.Role(OWL.sameAs), co.Role(OWL.differentFrom)))
            unary = ax.SwrlAtom(self.concept(self.random.randrange(2)), (terms[0],))
            return self.random.choice((unary, ax.SwrlAtom(relation, tuple(terms))))

        return ax.SwrlRule((atom(), atom()), (atom(),))

    def axiom(self):
        return self.random.choices((self.inclusion, self.assertion, self.role_axiom, self.rule), (8, 7, 3, 1))[0]()

    def query(self, arity):
        terms = (*VARIABLES[: self.random.randint(2, 4)] * 3, self.names[0])
        predicates = [Predicate(iri, 1) for iri in self.classes] + [Predicate(iri, 2) for iri in self.roles] * 2
        atoms = [p(*self.random.choices(terms, k=p.arity)) for p in self.random.choices(predicates, k=4)]
        atoms = atoms[: self.random.randint(1, 4)]
        variables = variables_of(atoms) or self.names
        return ConjunctiveQuery(tuple(self.random.choices(variables, k=arity)), tuple(atoms))

    def interpretation(self, size):
        random, domain = self.random, frozenset(range(size))
        return Interpretation(
            domain,
            {name: random.randrange(size) for name in self.names},
            {iri: {x for x in domain if random.random() < 0.5} for iri in self.classes},
            {iri: {pair for pair in product(domain, repeat=2) if random.random() < 0.3} for iri in self.roles},
        )
