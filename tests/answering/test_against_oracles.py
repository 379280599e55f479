"""Rewriting against a naive chase for Horn axioms, and its verdicts against the tableau for the others."""

import random
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from owlrewrite.answering.knowledge_base import KnowledgeBase, Options
from owlrewrite.answering.rewriter import Rewriter
from owlrewrite.logic.rules import SAME, TOP, ConjunctiveQuery, ExistentialRule, Predicate, as_triple
from owlrewrite.logic.terms import Variable
from owlrewrite.logic.vocabulary import OWL, RDF
from owlrewrite.ontology.ontology import Ontology
from owlrewrite.services.consistency import check
from owlrewrite.syntax.sparql.parser import parse_query
from owlrewrite.verification.answers import verify
from owlrewrite.verification.consistency import check_consistency
from tests.oracles import ontologies as g
from tests.oracles.least_model import Model, TooLarge
from tests.oracles.naive_chase import naive_answers, naive_chase, random_case

SEEDS = st.integers(0, 2**32)
ALWAYS_COMPLETE = [(), ("chains",), ("functional", "same"), ("self", "negation"), ("chains", "paths")]
ALWAYS_COMPLETE += [("chains", "functional", "self", "paths", "negation")]
WITH_CONSTANTS = [("values", "same"), ("values", "nominals", "functional", "chains", "paths", "negation")]


def least_model(axioms, triples, columns, patterns):
    """`None` if the model is too large, or if its answers still change with its depth."""
    try:
        shallow, deep = (Model(axioms, triples, g.NAMES, depth) for depth in (5, 8))
        rows = [model.answers(columns, patterns) for model in (shallow, deep)]
    except TooLarge:
        return None
    return (deep, rows[0]) if rows[0] == rows[1] and shallow.inconsistent == deep.inconsistent else None


def individuals_only(rows):
    """A path of length zero matches classes too, as it does in any store."""
    return [row for row in rows if set(row) <= set(g.NAMES)]


def compare_with_chase(seed, features):
    generator = g.Generator(random.Random(seed), features)
    axioms, triples, (columns, patterns) = generator.axioms(), generator.data(), generator.query()
    assume(found := least_model(axioms, triples, columns, patterns))
    (model, expected), known, text = found, g.knowledge(axioms), g.sparql(columns, patterns)
    case = "\n".join([*map(known.show, axioms), str(triples[:-4]), text])
    session = g.session(known, triples)
    assert check(session).consistent in (not model.inconsistent, *[None] * (features in WITH_CONSTANTS)), case
    if model.inconsistent:
        return
    rows, gaps = g.answered(session, text)
    rows = individuals_only(rows)
    assert not gaps or features in WITH_CONSTANTS, (case, gaps)
    assert set(rows) <= expected if gaps else sorted(rows) == sorted(expected), case
    for form in ["compact", "ucq"] * ("same" not in features):
        rewriting = Rewriter(known).rewrite(parse_query(text), form, "sparql", "")
        rows = set(individuals_only(g.run_alone(rewriting.sparql, triples)))
        assert rows <= expected if rewriting.gaps else rows == expected, f"{case}\n{rewriting}"
        if rewriting.gaps or len(rewriting.sparql) > 3000:  # as a union it would be too long to run quickly
            break


@pytest.mark.parametrize("features", ALWAYS_COMPLETE + WITH_CONSTANTS, ids="-".join)
@settings(max_examples=60)
@given(SEEDS)
def test_horn_answers_and_consistency_are_those_of_the_least_model(features, seed):
    compare_with_chase(seed, features)


def compare_counts(seed, features):
    generator = g.Generator(random.Random(seed), features)
    axioms, triples, (columns, patterns) = generator.axioms(), generator.data(), generator.query()
    assume(columns and (found := least_model(axioms, triples, columns, patterns)))
    hidden = sorted({term for pattern in patterns for term in pattern if isinstance(term, Variable)} - {*columns})
    expected = Counter(row[: len(columns)] for row in found[0].answers([*columns, *hidden], patterns))
    expected.update(found[1] - expected.keys())
    rows, _ = g.answered(g.session(g.knowledge(axioms), triples), g.sparql(columns, patterns, distinct=False))
    assert Counter(rows) == expected


@settings(max_examples=80)
@given(SEEDS)
def test_named_matches_count_once_each_and_an_unnamed_one_adds_a_single_row(seed):
    compare_counts(seed, ("chains", "functional", "same"))


def compare_with_tableau(seed, features):
    generator = g.Generator(random.Random(seed), features)
    axioms, triples, (columns, patterns) = generator.axioms(), generator.data(), generator.query()
    unique = generator.random.random() < 0.5
    facts = [(s, p, OWL.Thing if o == OWL.NamedIndividual else o) for s, p, o in triples]
    known, text = g.knowledge(axioms, unique_names=unique), g.sparql(columns, patterns)
    case = "\n".join([*map(known.show, axioms), f"{triples[:-4]} {unique=}", text])
    consistent = check_consistency(axioms, facts, unique_names=unique, budget=100_000).consistent
    assume(consistent is not None)
    session = g.session(known, triples)
    assert check(session).consistent in (consistent, None), case
    if not consistent:
        return
    atoms = tuple(Predicate(o, 1)(s) if p == RDF.type else Predicate(p, 2)(s, o) for s, p, o in patterns)
    truth = verify(axioms, facts, [ConjunctiveQuery(tuple(columns), atoms)], unique_names=unique, budget=100_000)
    assume(not truth.gaps)
    rewriting = Rewriter(known).rewrite(parse_query(text), "compact", "sparql", "")
    for rows, gaps in (g.answered(session, text), (g.run_alone(rewriting.sparql, triples), rewriting.gaps)):
        assert set(rows) <= truth.rows if gaps else set(rows) == truth.rows, case


@pytest.mark.parametrize(
    "features", [("cases",), ("cases", "negation", "chains"), ("cases", "counting", "functional")], ids="-".join
)
@settings(max_examples=60)
@given(SEEDS)
def test_a_result_without_gaps_has_every_answer_that_case_analysis_finds(features, seed):
    compare_with_tableau(seed, features)


def compare_rules(seed, special):
    rules, facts, query = random_case(random.Random(seed), special)
    model, ended = naive_chase(rules, facts)
    assume(ended and all(atom.predicate.storable for atom in query.atoms))
    triples = [as_triple(fact) for fact in facts if fact.predicate.storable]
    rules += [ExistentialRule((), (fact,), place="fact") for fact in facts if not fact.predicate.storable]
    known = KnowledgeBase(Ontology(), tuple(rules), Options(budget=20_000))
    text, expected = g.sparql(query.answer, list(map(as_triple, query.atoms))), naive_answers(query, model)
    results = [g.answered(g.session(known, triples), text)]
    if SAME not in special:
        rewriting = Rewriter(known).rewrite(parse_query(text), "compact", "sparql", "")
        results.append((g.run_alone(rewriting.sparql, triples), rewriting.gaps))
    for rows, gaps in results:
        assert set(rows) <= expected if gaps else set(rows) == expected, "\n".join(
            [*map(known.show, rules), str(triples), text]
        )


@pytest.mark.parametrize("special", [(), (TOP, SAME)], ids=["plain", "with equality"])
@settings(max_examples=80)
@given(SEEDS)
def test_rules_give_the_answers_of_a_naive_chase_whichever_way_they_take(special, seed):
    compare_rules(seed, special)
