"""Random ontologies, rules and queries, against a naive chase where they are Horn, and else against finite models.

The seeds are fixed. Each comparison returns the qualities of its case, and each test asserts a floor on how many cases
were kept, got a complete result, and had an answer that only reasoning gives.
"""

import random
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import pytest

from owlrewrite.logic.rules import SAME, TOP, ExistentialRule, as_triple
from owlrewrite.logic.terms import Variable
from tests.oracles import ontologies as g
from tests.oracles.finite_models import Undecided, certain_rows
from tests.oracles.least_model import Model, TooLarge
from tests.oracles.naive_chase import naive_answers, naive_chase, random_case
from tests.oracles.public_api import dlgp, functional, graph_of, reasoner_of, rows_of

pytestmark = pytest.mark.filterwarnings("ignore::owlrewrite.OwlRewriteWarning")

LARGER_SIZES = (5, 8, 12)
"""Tried before the product is blamed for a missing row, or for missing an inconsistency."""
MOST_DRAWS = 15


class Case(NamedTuple):
    axioms: list
    triples: list
    columns: list
    patterns: list

    @property
    def query(self):
        return g.sparql(self.columns, self.patterns)

    def __str__(self):
        return "\n".join([*map(functional, self.axioms), str(self.triples[: -len(g.NAMES)]), self.query])


def draw(seed, features):
    """Most random queries gain nothing from reasoning. So for three seeds in four, look for one that does."""
    generator = g.Generator(random.Random(seed), features)
    axioms, triples, (columns, patterns) = generator.axioms(), generator.data(), generator.query()
    if seed % 4:
        told = Model([], triples, g.NAMES, depth=0)
        with suppress(TooLarge, Undecided):
            answers = rough_answers(axioms, triples, features)
            for _ in range(MOST_DRAWS):
                if answers(columns, patterns) - told.answers(columns, patterns):
                    break
                columns, patterns = generator.query()
    return Case(axioms, triples, columns, patterns)


def rough_answers(axioms, triples, features):
    """A quick guess at a query's answers, which only serves to choose the query."""
    if "cases" in features:
        return lambda *query: certain_rows(axioms, triples, g.NAMES, *query, sizes=(4,)) or set()
    return Model(axioms, triples, g.NAMES, depth=3).answers


def assert_floors(compare, seeds, **floors):
    seen = Counter()
    for seed in seeds:
        try:
            seen.update(compare(seed))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert all(seen[quality] >= floor for quality, floor in floors.items()), seen


def qualities(expected, plain, result, rewriting=None):
    """`inferred`: reasoning adds a row, and the result is complete. `rewritten`: so is the rewriting."""
    adds = bool(set(expected) - set(plain))
    found = {
        "kept": True,
        "complete": result.complete,
        "inferred": adds and result.complete,
        "rewritten": adds and rewriting is not None and rewriting.complete,
    }
    return [quality for quality, holds in found.items() if holds]


def assert_agrees(rows, complete, expected, case):
    """No row is false or repeated, and a complete result lacks none."""
    assert len(rows) == len(set(rows)), str(case)
    assert set(rows) <= expected, f"a false row\n{case}"
    assert set(rows) == expected or not complete, f"a missing row\n{case}"


def least_model(case):
    """The model and its answers; `None` if it is too large, or if they still change with its depth."""
    try:
        shallow, deep = (Model(case.axioms, case.triples, g.NAMES, depth) for depth in (5, 8))
        rows = [model.answers(case.columns, case.patterns) for model in (shallow, deep)]
    except TooLarge:
        return None
    return (deep, rows[0]) if rows[0] == rows[1] and shallow.inconsistent == deep.inconsistent else None


def individuals_only(rows):
    """A path of length zero matches classes too, as it does in any store."""
    return [row for row in rows if set(row) <= set(g.NAMES)]


def compare_with_least_model(case, features):
    if not (found := least_model(case)):
        return []
    (model, expected), reasoner = found, reasoner_of(case.axioms)
    may_have_gaps = "values" in features or "nominals" in features
    with graph_of(reasoner, case.triples) as graph:
        consistent = graph.check().consistent
        assert consistent is (not model.inconsistent) or (may_have_gaps and consistent is None), str(case)
        if model.inconsistent:
            return ["kept", "inconsistent"]
        result = graph.query(case.query)
        assert result.complete or may_have_gaps, str(case)
        assert_agrees(individuals_only(rows_of(result)), result.complete, expected, case)
    plain = g.run_alone(case.query, case.triples)
    if "same" in features:  # a rewriting is for data with no owl:sameAs
        return qualities(expected, plain, result)
    rewritings = [compact := reasoner.rewrite(case.query)]
    if compact.complete and len(compact.sparql) <= 3000:  # a longer one would be slow to run as a union
        rewritings.append(reasoner.rewrite(case.query, form="ucq"))
    for rewriting in rewritings:
        assert_agrees(individuals_only(g.run_alone(rewriting.sparql, case.triples)), rewriting.complete, expected, case)
    return qualities(expected, plain, result, compact)


HORN = {
    "plain": {"inferred": 14, "rewritten": 14},
    "chains": {"inferred": 11, "rewritten": 11},
    "chains cycles": {"inferred": 24, "rewritten": 23},
    "chains cycles self functional": {"inferred": 26, "rewritten": 12},
    "functional same": {"inferred": 12},
    "self negation": {"inferred": 16, "rewritten": 14, "inconsistent": 2},
    "chains paths": {"inferred": 10, "rewritten": 10},
    "chains functional self paths negation": {"inferred": 14, "rewritten": 5, "inconsistent": 2},
    "values same": {"inferred": 10},
    "nominals same": {"inferred": 10},
    "values nominals functional chains paths negation": {"inferred": 9, "rewritten": 2},
}


@pytest.mark.parametrize("features", HORN)
def test_horn_answers_and_consistency_are_those_of_the_least_model(features):
    mix = features.split()
    assert_floors(
        lambda seed: compare_with_least_model(draw(seed, mix), mix), range(40), kept=36, complete=33, **HORN[features]
    )


def compare_counts(seed):
    case = draw(seed, ("chains", "functional", "same"))
    if not case.columns or not (found := least_model(case)):
        return []
    (model, certain), columns = found, case.columns
    hidden = sorted({term for pattern in case.patterns for term in pattern if isinstance(term, Variable)} - {*columns})
    expected = Counter(row[: len(columns)] for row in model.answers([*columns, *hidden], case.patterns))
    unnamed = certain - expected.keys()
    expected.update(unnamed)
    with graph_of(reasoner_of(case.axioms), case.triples) as graph:
        result = graph.query(g.sparql(columns, case.patterns, distinct=False))
        assert Counter(rows_of(result)) == expected, str(case)
    seen = qualities(expected, g.run_alone(case.query, case.triples), result)
    if unnamed:
        seen.append("unnamed")
    if max(expected.values(), default=0) > 1:
        seen.append("repeated")
    return seen


def test_named_matches_count_once_each_and_an_unnamed_one_adds_a_single_row():
    assert_floors(compare_counts, range(100), kept=75, inferred=22, repeated=6, unnamed=3)


def compare_with_finite_models(case, features, unique_names):
    reasoner = reasoner_of(case.axioms, unique_names=unique_names, budget=100_000)

    def truth(**options):
        axioms, triples, columns, patterns = case
        return certain_rows(axioms, triples, g.NAMES, columns, patterns, unique_names=unique_names, **options)

    with graph_of(reasoner, case.triples) as graph:
        consistent = graph.check().consistent
        result = None if consistent is False else graph.query(case.query)
        rows = None if result is None else rows_of(result)
    try:
        expected = truth()
        if consistent is not False and (expected is None or expected - set(rows)):
            expected = truth(sizes=LARGER_SIZES)
    except Undecided:
        return []
    assert consistent in (expected is not None, None), str(case)
    if expected is None:
        return ["kept", "inconsistent"]
    assert_agrees(rows, result.complete, expected, case)
    rewriting = None
    if "same" not in features:  # a rewriting is for data with no owl:sameAs
        rewriting = reasoner.rewrite(case.query)
        assert_agrees(g.run_alone(rewriting.sparql, case.triples), rewriting.complete, expected, case)
    return qualities(expected, g.run_alone(case.query, case.triples), result, rewriting)


BEYOND_HORN = {
    "cases": {"inferred": 10, "rewritten": 4},
    "cases negation chains": {"inferred": 10, "rewritten": 4, "inconsistent": 2},
    "cases chains cycles": {"inferred": 26, "rewritten": 20},
    "cases counting functional": {"inferred": 11, "rewritten": 3, "inconsistent": 1},
    "cases self same": {"inferred": 20},
    "cases values nominals": {"inferred": 10},
    "cases nominals": {"inferred": 11, "rewritten": 2},
    "cases counting functional values nominals self chains negation": {"inferred": 13, "inconsistent": 3},
}


@pytest.mark.parametrize("features", BEYOND_HORN)
def test_no_row_has_a_countermodel_and_each_that_a_complete_result_lacks_has_one(features):
    mix = features.split()

    def compare(seed):
        return compare_with_finite_models(draw(seed, mix), mix, unique_names=seed % 3 == 0 and "same" not in mix)

    assert_floors(compare, range(40), kept=36, complete=33, **BEYOND_HORN[features])


def compare_rules(seed, special):
    rules, facts, query = random_case(random.Random(seed), special)
    model, ended = naive_chase(rules, facts)
    if not ended or not all(atom.predicate.storable for atom in query.atoms):
        return []
    triples = [as_triple(fact) for fact in facts if fact.predicate.storable]
    rules += [ExistentialRule((), (fact,)) for fact in facts if not fact.predicate.storable]
    reasoner = reasoner_of(rules=rules, budget=20_000)
    text, expected = g.sparql(query.answer, list(map(as_triple, query.atoms))), naive_answers(query, model)
    case = "\n".join([*map(dlgp, rules), str(triples), text])
    with graph_of(reasoner, triples) as graph:
        result = graph.query(text)
        assert_agrees(rows_of(result), result.complete, expected, case)
    rewriting = None
    if SAME not in special:
        rewriting = reasoner.rewrite(text)
        assert_agrees(g.run_alone(rewriting.sparql, triples), rewriting.complete, expected, case)
    return qualities(expected, g.run_alone(text, triples), result, rewriting)


def test_rules_give_the_answers_of_a_naive_chase_whichever_way_they_take():
    assert_floors(lambda seed: compare_rules(seed, ()), range(150), kept=110, complete=110, inferred=11, rewritten=6)


def test_rules_with_equality_give_the_answers_of_a_naive_chase():
    assert_floors(lambda seed: compare_rules(seed, (TOP, SAME)), range(150), kept=105, complete=105, inferred=14)
