"""The upper bound with no data: against finite models, and on small ontologies whose bounds are known."""

import random

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.rules import X, Y
from owlrewrite.logic.vocabulary import RDF
from tests.answering.test_against_oracles import LARGER_SIZES, Case
from tests.oracles import ontologies as g
from tests.oracles.finite_models import Undecided, certain_rows
from tests.oracles.public_api import reasoner_of

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")


class CaseSplits(g.Generator):
    """Ontologies in which an axiom has cases, and others exclude a case or draw the same from several."""

    def split(self):
        whole, one, other, rest = self.random.sample(g.CLASSES, 4)
        role = self.role(simple=True)
        union = self.pick(
            lambda: c.Or((one, other)),
            lambda: c.Or((one, c.Some(role, other))),
            lambda: c.Or((one, other, self.right(1))),
            lambda: c.Only(role, c.Or((one, other))),
            lambda: c.Some(role, c.Or((one, other))),
            ("counting", lambda: c.And((c.AtMost(2, role, c.THING), c.Some(role, one)))),
            ("nominals", lambda: c.Some(role, c.And((one, c.OneOf(tuple(self.random.sample(g.NAMES, 2))))))),
        )
        test = self.pick(
            lambda: c.Not(one),
            lambda: c.Not(c.Some(role, one)),
            lambda: c.Only(role, one),
            ("counting", lambda: c.AtMost(1, role, self.left(0))),
            ("counting", lambda: c.AtLeast(2, role, self.left(0))),
        )
        split = self.pick(
            lambda: ax.SubClassOf(self.random.choice([whole, c.THING, self.left()]), union),
            lambda: ax.SubClassOf(self.random.choice([whole, c.Some(self.role(), c.THING)]), union),
            lambda: ax.EquivalentClasses((whole, union)),
            lambda: ax.SubClassOf(test, other),
            lambda: ax.EquivalentClasses((other, c.And((whole, test)))),
        )
        case = self.random.choice([one, other])
        follow_ups = [
            ax.SubClassOf(rest, c.Not(case)),
            ax.SubClassOf(c.Some(self.role(), c.THING), c.Not(case)),
            ax.SubClassOf(rest, c.Only(role, c.Not(case))),
            ax.SubClassOf(c.And((case, whole)), rest),
            ax.SubClassOf(c.Some(role, case), rest),
        ]
        return [split, *self.random.sample(follow_ups, self.random.randint(1, 2))]

    def axioms(self):
        count = self.random.randint
        splits = [axiom for _ in range(count(1, 2)) for axiom in self.split()]
        return [*splits, *(self.axiom() for _ in range(count(0, 2)))]

    def data(self):
        return [*super().data(), *((self.random.choice(g.NAMES), g.PROPERTIES[0], name) for name in g.NAMES[:2])]


def compare_bounds(seed, features):
    generator, unique_names = CaseSplits(random.Random(seed), features), seed % 3 > 0
    axioms, triples = generator.axioms(), generator.data()
    reasoner = reasoner_of(axioms, unique_names=unique_names, budget=100_000)
    queries = [([X], [(X, RDF.type, name)]) for name in g.CLASSES]
    queries += [([X, Y], [(X, g.PROPERTIES[0], Y)]), generator.query()]
    return [q for query in queries for q in compare_case(Case(axioms, triples, *query), reasoner, unique_names)]


def compare_case(case, reasoner, unique_names):
    """`closed`: only the upper bound proves the lower complete. `needed`: it has an answer that the lower lacks."""
    lower, upper = (reasoner.rewrite(case.query, bound=bound) for bound in ("lower", "upper"))
    least, most = (set(g.run_alone(each.sparql, case.triples)) for each in (lower, upper))

    def truth(**options):
        axioms, triples, columns, patterns = case
        return certain_rows(axioms, triples, g.NAMES, columns, patterns, unique_names=unique_names, **options)

    try:
        expected = truth()
        if expected and (expected - most or (lower.complete and expected - least)):
            expected = truth(sizes=LARGER_SIZES)
    except Undecided:
        return []
    if expected is None:
        return []
    assert least <= expected, str(case)
    assert least == expected or not lower.complete, f"the lower bound lacks a row\n{case}"
    assert expected <= most or not upper.complete, f"the upper bound lacks a row\n{case}"
    assert (least == most and upper.complete) or not lower.complete, str(case)
    found = {
        "kept": True,
        "bounded": upper.complete,
        "closed": lower.complete and bool(reasoner.explain(case.query, limit=0).gaps),
        "needed": upper.complete and expected != least,
    }
    return [quality for quality, holds in found.items() if holds]
