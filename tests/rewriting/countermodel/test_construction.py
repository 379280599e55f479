"""Rewritings that are called complete, against a search for data on which they miss a row. The seeds are fixed."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import RDF
from tests.oracles import ontologies as g
from tests.oracles.finite_models import Undecided
from tests.oracles.missed_rows import missed_row
from tests.oracles.public_api import functional, reasoner_of

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")

ATOMS, ROLES, NAMES = g.CLASSES[:2], [c.Role(iri) for iri in g.PROPERTIES[:2]], g.NAMES[:3]
VIEWS, GOAL = [Iri(f"urn:V{number}") for number in range(4)], Iri("urn:Goal")
X, Y, Z = map(Variable, "xyz")
CONSTRUCTORS = {
    "FLE": "and some some only only",
    "ALE": "and some some only only not",
    "ALN": "and and only only only not min max max",
    "ALEN": "and some only only not min max",
}


class Case(NamedTuple):
    axioms: list
    query: tuple
    classes: list
    properties: list
    options: dict

    def __str__(self):
        return "\n".join([*map(functional, self.axioms), g.sparql(*self.query), str(self.options)])


class Terminologies:
    """A goal and views over one or two roles. Most views are made of the goal's parts, so that they bear on it."""

    def __init__(self, random, logic):
        self.random, self.constructors = random, CONSTRUCTORS[logic].split()
        self.roles = ROLES[: random.randint(1, 2)]

    def concept(self, depth):
        choice = self.random.choice
        kind, role = choice([*self.constructors, "name"]), choice(self.roles)
        if kind == "not":
            return c.Not(choice(ATOMS))
        if kind in ("min", "max"):
            return (c.AtLeast if kind == "min" else c.AtMost)(self.random.randint(1, 2), role, c.THING)
        if kind == "name" or not depth:
            return choice([*ATOMS, *ATOMS, c.THING]) if depth or self.random.random() < 0.5 else self.concept(1)
        if kind == "and":
            return c.And((self.concept(depth), self.concept(depth - 1)))
        return (c.Some if kind == "some" else c.Only)(role, self.concept(depth - 1))

    def variant(self, concept):
        """A part of the concept, with some of its quantifiers and leaves changed."""
        choice, chance = self.random.choice, self.random.random()
        if isinstance(concept, c.And):
            return self.variant(choice(concept.operands))
        if not isinstance(concept, c.Some | c.Only):
            return concept if chance < 0.6 else self.concept(0)
        if chance < 0.25:
            return self.variant(concept.filler)
        kind = choice([c.Only, c.Only, c.Some]) if "some" in self.constructors else c.Only
        return kind(concept.role, self.variant(concept.filler))

    def axioms(self):
        goal = self.concept(3)
        axioms = [ax.EquivalentClasses((GOAL, goal))]
        for view in VIEWS:
            concept = self.variant(goal) if self.random.random() < 0.6 else self.concept(self.random.randint(0, 2))
            if self.random.random() < 0.2:
                concept = c.Only(self.random.choice(self.roles), concept)
            axioms.append(ax.EquivalentClasses((view, concept)))
        return axioms

    def query(self):
        one, other = (self.random.choice(self.roles).iri for _ in range(2))
        goal, named = (X, RDF.type, GOAL), self.random.choice([*ATOMS, *VIEWS, GOAL])
        others = [
            ([X], [goal, (X, RDF.type, named)]),
            ([X], [(X, one, Y), (Y, RDF.type, GOAL)]),
            ([Y], [goal, (Y, one, X), (X, other, Z), (Z, RDF.type, named)]),
            ([X], [(X, one, Y), (Y, RDF.type, named), (Y, other, Z), (Z, RDF.type, GOAL)]),
            ([X, Y], [goal, (Y, RDF.type, named)]),
            ([X, Y], [goal, (X, one, Z), (Y, one, Z)]),
            ([Y], [goal, (X, one, Y), (Y, other, X)]),
            ([], [goal]),
        ]
        return ([X], [goal]) if self.random.random() < 0.5 else self.random.choice(others)


def terminology(seed, logic, *, mixed=False):
    """With `mixed`, it has one or two axioms of any other kind as well."""
    draws = random.Random(f"{logic} {seed}")
    generator = Terminologies(draws, logic)
    axioms, query, classes = generator.axioms(), generator.query(), [*ATOMS, *VIEWS, GOAL]
    if mixed:
        others = g.Generator(draws, draws.sample(["cases", "negation", "functional", "self", "values"], 2))
        inclusion = ax.SubClassOf(draws.choice([generator.concept(1), *classes]), draws.choice(classes))
        axioms += draws.sample([others.axiom(), others.axiom(), inclusion], draws.randint(1, 2))
    options = {"unique_names": "N" in logic or draws.random() < 0.5}
    properties = [role.iri for role in generator.roles]
    if draws.random() < 0.3:
        classes = draws.sample(classes, 5)
        options["sources"] = [name[1:-1] for name in (*classes, *properties)]
    return Case(axioms, query, classes, properties, options)


def inclusions(seed):
    """Small inclusions, of which several lead to the goal. Many of these do need case analysis."""
    draws = random.Random(seed)
    logic, choice = draws.choice(list(CONSTRUCTORS)), draws.choice
    generator = Terminologies(draws, logic)
    properties, views = [role.iri for role in generator.roles], VIEWS[:2]
    if draws.random() < 0.3:
        generator.roles = [*generator.roles, ROLES[0].inverted()]
    left, right, named = lambda: generator.concept(draws.randint(0, 2)), lambda: generator.concept(1), [*ATOMS, *views]
    kinds = [
        lambda: ax.SubClassOf(left(), GOAL),
        lambda: ax.SubClassOf(left(), choice(named)),
        lambda: ax.SubClassOf(choice(named), right()),
        lambda: ax.SubClassOf(choice(views), generator.concept(2)),
        lambda: ax.EquivalentClasses((choice(named), left())),
        lambda: ax.SubPropertyOf(choice(generator.roles), choice(generator.roles)),
    ]
    axioms = [choice([kinds[0](), ax.EquivalentClasses((GOAL, left()))])]
    axioms += [kind() for kind in draws.choices(kinds, [3, 2, 3, 2, 2, 0.5], k=draws.randint(1, 3))]
    options = {"unique_names": "N" in logic or draws.random() < 0.5}
    axioms = [a for a in axioms if not isinstance(a, ax.EquivalentClasses) or len(a.operands) == 2]
    return Case(axioms, generator.query(), [*named, GOAL], properties, options)


def ontology(seed, features):
    generator = g.Generator(random.Random(seed), features.split())
    return Case(generator.axioms(), generator.query(), g.CLASSES, g.PROPERTIES, {"unique_names": seed % 3 > 0})


def verdict(case, *, tries, despite_gaps=False):
    """Whether the rewriting is called complete, and data on which it misses a row, if the search finds some."""
    rewriting = reasoner_of(case.axioms, budget=100_000, **case.options).rewrite(g.sparql(*case.query))
    if not (rewriting.complete or despite_gaps):
        return False, None
    names = g.NAMES if any(g.NAMES[-1] in str(part) for part in (case.axioms, case.query)) else NAMES
    inputs = rewriting.sparql, case.axioms, case.query, case.classes, case.properties, names
    try:
        found = missed_row(random.Random(0), *inputs, unique_names=case.options["unique_names"], tries=tries)
    except Undecided:
        found = None
    return rewriting.complete, found


def assert_none_is_missed(cases, least_complete):
    seen = Counter()
    for case in cases:
        complete, missed = verdict(case, tries=3)
        assert not missed, f"{case}\n{missed}"
        seen[complete] += 1
    assert seen[True] >= least_complete, seen


@pytest.mark.parametrize("logic", CONSTRUCTORS)
def test_a_complete_rewriting_of_a_terminology_misses_no_row(logic):
    assert_none_is_missed((terminology(seed, logic) for seed in range(20)), 12)


@pytest.mark.parametrize("logic", CONSTRUCTORS)
def test_nor_does_it_beside_other_axioms(logic):
    assert_none_is_missed((terminology(seed, logic, mixed=True) for seed in range(12)), 4)


def test_nor_does_it_with_general_inclusions():
    assert_none_is_missed(map(inclusions, range(60)), 25)
