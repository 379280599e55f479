"""Answers that follow only by cases, and switches for the parts that find them."""

import random

import pytest

from owlrewrite.answering import solve_pattern
from owlrewrite.answering.abox import Abox
from owlrewrite.answering.bounds import narrowing
from owlrewrite.answering.candidates import decide
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.vocabulary import RDF
from tests.answering.test_against_oracles import LARGER_SIZES, Case
from tests.oracles import ontologies as g
from tests.oracles.finite_models import Undecided, certain_rows
from tests.oracles.public_api import graph_of, reasoner_of, rows_of

PREFIX = """@prefix : <urn:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
CASES = """Prefix: : <urn:>
ObjectProperty: likes
ObjectProperty: knows
DataProperty: note
Class: Cat
Class: Dog
Class: Pet SubClassOf: Cat or Dog
Class: Happy
Class: Fan EquivalentTo: likes some (Cat and knows some Dog) SubClassOf: Happy
"""


def by_cases(name):
    """Facts that make it happy, whichever kind of pet the second is."""
    first, second, third = (f":{name}{number}" for number in (1, 2, 3))
    return f"""
        :{name} :likes {first}, {second} . {first} a :Cat ; :knows {second} .
        {second} a :Pet ; :knows {third} . {third} a :Dog .
    """


UNDECIDED = by_cases("a") + by_cases("b") + ":sure a :Happy ; :note 1 . :a :note 1 . :b :note 2 ."


def names(rows):
    return sorted(" ".join(str(term).removeprefix("urn:") for term in row) for row in rows)


def skip_rewriting(monkeypatch):
    monkeypatch.setattr(Abox, "worth_of_rewriting", lambda _: 1)


def switch_off_narrowing(monkeypatch):
    """Leaves the lower bound and one model."""
    monkeypatch.setattr(narrowing, "_narrowed", lambda *_: ())


def switch_off_tableau(monkeypatch):
    def unverified(_abox, compiled):
        report(Gap("the tableau is switched off"))
        return compiled

    monkeypatch.setattr(solve_pattern, "verified", unverified)
    for name in ("decided", "realised"):
        monkeypatch.setattr(decide, name, lambda _abox, _brief, found: found)


MIXES = ["cases", "cases negation chains", "cases counting functional", "cases same", "cases nominals values"]


def draw_with_cases(seed):
    """A random case with a union that an individual falls under. Its arms may both lead to a class of the query."""
    generator = g.Generator(choices := random.Random(seed), MIXES[seed % len(MIXES)].split())
    union, *arms, goal = choices.sample(g.CLASSES, 4)
    axioms = [*generator.axioms()[:3], ax.SubClassOf(union, c.Or(tuple(arms)))]
    triples = [(choices.choice(g.NAMES), RDF.type, union), *generator.data()]
    if seed % 2:
        axioms += [ax.SubClassOf(choices.choice([arm, arm, c.Some(generator.role(), arm)]), goal) for arm in arms]
    else:  # the shape of `by_cases`, which may lack a fact
        (one, two, three, four), (p, q) = choices.sample(g.NAMES, 4), choices.choices(g.PROPERTIES, k=2)
        axioms.append(ax.SubClassOf(c.Some(c.Role(p), c.And((arms[0], c.Some(c.Role(q), arms[1])))), goal))
        facts = [(one, p, two), (one, p, three), (two, q, three), (three, q, four), (three, RDF.type, union)]
        facts += [(two, RDF.type, arms[0]), (four, RDF.type, arms[1])]
        triples = [*choices.sample(facts, choices.choice([6, 7, 7])), *triples[-len(g.NAMES) - 1 :]]
    columns, patterns = generator.query()
    member = ((columns or g.NAMES)[0], RDF.type, choices.choice([goal, goal, goal, *arms]))
    patterns = [*patterns[: choices.choice([0, 0, 1, 2])], member]
    used = {term for pattern in patterns for term in pattern}
    return Case(list(dict.fromkeys(axioms)), triples, [column for column in columns if column in used], patterns)


def compare(seed, switches):
    """Checks, under each set of switches, that rows ⊆ certain answers ⊆ rows and possible rows.

    Returns the qualities of the case: a possible row is `hidden` if it is certain, and else `spurious`.
    """
    case, unique_names = draw_with_cases(seed), seed % 3 == 0 and "same" not in MIXES[seed % len(MIXES)]
    results = {name: _bounds(case, unique_names, own) for name, own in switches.items()}

    def truth(**options):
        axioms, triples, columns, patterns = case
        return certain_rows(axioms, triples, g.NAMES, columns, patterns, unique_names=unique_names, **options)

    try:
        expected = truth()
        if expected and any(upper is not None and not expected <= upper for _, upper in results.values()):
            expected = truth(sizes=LARGER_SIZES)
    except Undecided:
        return []
    if expected is None:
        return []
    qualities = ["kept"]
    for name, (rows, upper) in results.items():
        assert rows <= expected, f"{name}: a false row\n{case}"
        if upper is not None:
            assert expected <= upper, f"{name}: a row beyond the possible ones\n{case}"
            found = {
                "complete": upper == rows,
                "hidden": expected != rows,
                "spurious": upper != expected,
            }
            qualities += [f"{name}: {quality}" for quality, holds in found.items() if holds]
    return qualities


def _bounds(case, unique_names, switches):
    with pytest.MonkeyPatch.context() as monkeypatch:
        for switch in switches:
            switch(monkeypatch)
        with graph_of(reasoner_of(case.axioms, unique_names=unique_names, budget=100_000), case.triples) as graph:
            result = graph.query(case.query)
    rows = set(rows_of(result))
    assert result.complete == (result.possible == []), str(case)
    if result.possible is None:
        return rows, None
    possible = {() if row is True else tuple(term.n3() for term in row) for row in result.possible}
    assert rows.isdisjoint(possible), str(case)
    return rows, rows | possible
