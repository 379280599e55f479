"""The canonical model by itself, with no rewriting of the axioms and no tableau. `long_run` has its random cases."""

import pyoxigraph
import pytest
import rdflib

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.bounds import data_models
from owlrewrite.answering.bounds.reading import FactReader
from owlrewrite.answering.translate_pattern import translate_pattern
from tests.written import EX, complete

SOME_R = "SubClassOf(:A ObjectSomeValuesFrom(:r :B))"
COLLEGE = """EquivalentClasses(:Person ObjectUnionOf(:Man :Woman)) DisjointClasses(:Man :Woman)
SubClassOf(:WomensCollege ObjectAllValuesFrom(:student ObjectComplementOf(:Man)))
ObjectPropertyRange(:student :Person)"""
BUSY = "EquivalentClasses(:Busy ObjectMinCardinality(3 :likes))"
RULE = "DLSafeRule(Body({}) Head({}))".format
X, Y = "Variable(:x)", "Variable(:y)"

DECIDED = {
    "a case whose others are excluded": (
        COLLEGE,
        ":w a :WomensCollege ; :student :a . :m :student :b .",
        "?x a :Woman",
        "a",
    ),
    "what holds in every case": (
        "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B ObjectAllValuesFrom(:r :D)) "
        "SubClassOf(:C ObjectAllValuesFrom(:r :D))",
        ":a a :A ; :r :b .",
        "?x a :D",
        "b",
    ),
    "names that may be one": (BUSY, ":a :likes :p, :q, :r .", "?x a :Busy", ""),
    "names that differ": (
        BUSY + " DifferentIndividuals(:p :q :r)",
        ":a :likes :p, :q, :r . :b :likes :p, :q .",
        "?x a :Busy",
        "a",
    ),
    "a filler from an enumeration": (
        "SubClassOf(:A ObjectSomeValuesFrom(:r :E)) EquivalentClasses(:E ObjectOneOf(:p :q))",
        ":a a :A ; :r :q . :b a :A .",
        "?x :r :q",
        "a",
    ),
    "a functional property": (SOME_R + " FunctionalObjectProperty(:r)", ":a a :A ; :r :b, :c .", "?x a :B", "b c"),
    "a fork at an unnamed individual": (
        SOME_R,
        ":a a :A ; :s :a . :b a :A ; :s :a .",
        "?x :r ?u ; :s ?y . ?y :r ?u",
        "a",
    ),
    "a detour": (
        SOME_R + " SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:r) :s) :t)",
        ":a a :A ; :s :b . :c :s :b .",
        "?x :t :b",
        "a",
    ),
    "a cycle of a transitive property": (
        "TransitiveObjectProperty(:r)",
        ":a :r :b . :b :r :c . :c :r :b, :d .",
        "?x :r ?x",
        "b c",
    ),
    "a constant below an unnamed individual": (
        SOME_R + " SubClassOf(:B ObjectHasValue(:s :k)) SubClassOf(ObjectSomeValuesFrom(:s :K) :C)",
        ":a a :A . :k a :K .",
        "?x :r [ a :C ]",
        "a",
    ),
    "a class expression with a class of the data's": (
        SOME_R,
        ":a a :A . :b :r :c . :c a :Undeclared .",
        "?x a [ owl:onProperty :r ; owl:someValuesFrom :Undeclared ]",
        "b",
    ),
    "a union in the query": (
        "SubClassOf(:A ObjectUnionOf(:B :C))",
        ":a a :A . :d a :D .",
        "?x a [ owl:unionOf (:B :C) ]",
        "a",
    ),
    "the domain of a data property": ("DataPropertyDomain(:u :A)", ":a :u 1 . :b :u 2 .", "?x a :A ; :u 1", "a"),
    "a rule after an axiom and before one": (
        f"{SOME_R} SubClassOf(ObjectSomeValuesFrom(:s :D) :E) "
        + RULE(f"ClassAtom(ObjectSomeValuesFrom(:r :B) {X}) ObjectPropertyAtom(:t {X} {Y})", f"ClassAtom(:D {Y})"),
        ":a a :A ; :t :b . :c :s :b .",
        "?x a :E",
        "c",
    ),
    "a rule with a value in its head": (
        RULE(f"ClassAtom(:A {X})", f'DataPropertyAtom(:u {X} "v")'),
        ":a a :A .",
        '?x :u "v"',
        "a",
    ),
    "every individual, where no model is known": (
        "SubClassOf(:A ObjectAllValuesFrom(owl:topObjectProperty :A))",
        ":a a :A . :b a :A .",
        "?x a :A",
        "a b",
    ),
    "a key": ("HasKey(:A () (:u))", ":a a :A ; :u 1 ; :r :c . :b a :A ; :u 1.0 .", "?x :r :c", "a b"),
}

UNBOUNDED = {
    "an individual that no axiom has met": (
        "SubClassOf(:A ObjectAllValuesFrom(owl:topObjectProperty :A))",
        ":a a :A . :b :other :a .",
        "?x a :A",
    ),
    "a contradiction": ("DisjointClasses(:A :B)", ":a a :A, :B .", "?x a :A"),
    "a path through an unnamed individual": (SOME_R + " SymmetricObjectProperty(:r)", ":a a :A .", "?x :r+ ?x"),
    "a join on a value from a small range": (
        "SubClassOf(:A DataSomeValuesFrom(:u xsd:boolean))",
        ":a a :A ; :v true, false .",
        "?x :u ?y ; :v ?y",
    ),
    "every value of a small range": ("SubClassOf(:A DataMinCardinality(2 :u xsd:boolean))", ":a a :A .", "?x :u true"),
}


def bounds(world, axioms, data, pattern):
    session = world.graph(axioms, data)._sessions.current()
    abox = Abox(session.knowledge, session.execution)
    (parsed,) = session.knowledge.parse(f"SELECT DISTINCT ?x {{ {pattern} }}").patterns
    return session.request(lambda: abox.bounds(translate_pattern(parsed, abox.knowledge, abox.present).certain))


@pytest.mark.parametrize("name", DECIDED)
def test_the_bounds_meet(world, name):
    *case, expected = DECIDED[name]
    found, gaps = bounds(world, *case)
    assert (found.possible, gaps) == (set(), ())
    assert found.certain == {(f"<{EX}{each}>",) for each in expected.split()}


@pytest.mark.parametrize("name", UNBOUNDED)
def test_no_upper_bound_is_claimed(world, name):
    found, gaps = bounds(world, *UNBOUNDED[name])
    assert found.possible is None
    assert gaps


def test_more_facts_than_the_tableau_takes(world, each_engine):
    students = " ".join(f":{'wm'[n % 2]} :student :s{n} ; :likes :h{n % 5} ." for n in range(3_000))
    data = world.data(f":w a :WomensCollege . {students}")
    graph = world.reasoner(f"{COLLEGE} {BUSY}", budget=50_000).over(data, engine=each_engine)
    assert complete(graph.query("SELECT ?x { ?x a :Woman }")) == sorted(f"s{n}" for n in range(0, 3_000, 2))
    assert complete(graph.query("SELECT ?x { ?x a :Busy }")) == []
    assert graph.check().consistent is True


def test_check_explains_a_contradiction_that_needs_cases_among_many_facts(world):
    students = " ".join(f":m :student :s{n} ." for n in range(3_000))
    axioms = f"{COLLEGE} SubClassOf(:Monk ObjectComplementOf(:Woman))"
    verdict = world.graph(axioms, f":w a :WomensCollege ; :student :b . :b a :Monk . {students}", budget=50_000).check()
    assert verdict.consistent is False
    assert [len(violation.facts) for violation in verdict.violations] == [3]


def test_a_model_does_not_hide_a_value_outside_its_range(world):
    graph = world.graph(f"{COLLEGE} DataPropertyRange(:age xsd:integer)", ':m :student :a . :a :age "old" .')
    assert graph.check().consistent is False


@pytest.mark.parametrize("is_rdflib", [True, False])
def test_the_model_of_a_live_store_is_kept_until_its_facts_change(world, monkeypatch, is_rdflib):
    def add(turtle):
        return data.parse(world.data(turtle)) if is_rdflib else data.load(path=world.data(turtle))

    data, built, build = rdflib.Graph() if is_rdflib else pyoxigraph.Store(), [], FactReader.individuals
    monkeypatch.setattr(FactReader, "individuals", lambda *given: built.append(1) or build(*given))
    add(":w a :WomensCollege ; :student :a . :m :student :b .")
    graph = world.reasoner(COLLEGE).over(data)
    assert complete(graph.query("SELECT ?x { ?x a :Woman }")) == ["a"]
    assert complete(graph.query("SELECT ?x { ?x a :Man }")) == []
    assert len(built) == 1
    add(":a :room 7 .")
    assert complete(graph.query("SELECT ?x { ?x a :Woman ; :room 7 }")) == ["a"]
    add(":w :student :b .")
    assert complete(graph.query("SELECT ?x { ?x a :Woman }")) == ["a", "b"]


def test_a_store_past_the_limit_is_not_read(world, monkeypatch):
    monkeypatch.setattr(data_models, "MODEL_TRIPLES_PER_STEP", 0)
    found, gaps = bounds(world, COLLEGE, ":w a :WomensCollege ; :student :a .", "?x a :Woman")
    assert (found.certain, found.possible) == (set(), None)
    assert "a model is built for at most 0 triples" in gaps[0].reason
