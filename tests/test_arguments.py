"""What a program gives the API, and the truth values that it gets back."""

import pytest
import rdflib

from owlrewrite import Reasoner
from owlrewrite.errors import InputError
from owlrewrite.logic.axioms import SubClassOf
from owlrewrite.logic.concepts import And, Role, Some
from owlrewrite.logic.rules import ConjunctiveQuery, Predicate
from owlrewrite.verification import Schema, check_consistency, verify
from tests.written import EX, TURTLE, complete, short

E = rdflib.Namespace(EX)
PETS = "SubClassOf(:Cat :Pet) SubClassOf(:Cat ObjectSomeValuesFrom(:eats :Plant)) DisjointClasses(:Pet :Plant)"
QUERY = "SELECT ?x { ?x a :Pet }"


def parsed(turtle):
    return rdflib.Graph().parse(data=TURTLE + turtle)


def test_a_verdict_is_true_only_if_it_is_yes(world):
    reasoner = world.reasoner(PETS)
    graph = reasoner.over(world.data(":tom a :Cat ."))
    assert graph.check() and not reasoner.over(world.data(":tom a :Cat , :Plant .")).check()
    assert reasoner.containment("SELECT ?x { ?x a :Cat }", QUERY)
    assert not reasoner.containment(QUERY, "SELECT ?x { ?x a :Cat }")
    assert graph.explain(QUERY, E.tom) and not graph.explain(QUERY, E.nobody)
    fragments = world.reasoner("SubClassOf(:A ObjectUnionOf(:B :C))").classify().fragments
    assert not fragments["Horn"] and reasoner.classify().fragments["Horn"]


def test_an_unknown_verdict_is_false(world):
    reasoner = world.reasoner("SubClassOf(:Cat ObjectUnionOf(:Pet :Plant)) DisjointClasses(:Pet :Plant)", budget=1)
    graph = reasoner.over(world.data(":tom a :Cat ."))
    verdicts = {
        "consistent": graph.check(),
        "follows": graph.explain(QUERY, E.tom),
        "holds": reasoner.containment("SELECT ?x { ?x a :Pet } LIMIT 1", QUERY),
    }
    tableau = {
        "consistent": check_consistency(reasoner.axioms, parsed(":tom a :Cat ."), budget=1),
        "holds": Schema(reasoner.axioms, budget=1).subsumes(E.Pet, E.Cat),
    }
    for name, verdict in (*verdicts.items(), *tableau.items()):
        assert getattr(verdict, name) is None and not verdict


def test_explain_takes_names_as_a_query_has_them(world):
    graph = world.graph(PETS, ':tom a :Cat ; :code "GO:1" , "Re: cats" .')
    for answer in (":tom", f"<{EX}tom>", EX + "tom", {"x": ":tom"}, [":tom"]):
        assert graph.explain(QUERY, answer).follows is True
    assert graph.explain(f"PREFIX my: <{EX}> {QUERY}", "my:tom").follows is True
    assert graph.explain(QUERY, ":nobody").follows is graph.explain(QUERY, rdflib.Literal(":tom")).follows is False
    assert all(graph.explain("SELECT ?v { :tom :code ?v }", text).follows for text in ("GO:1", "Re: cats"))
    with pytest.raises(InputError, match="prefix of my:tom is not declared"):
        graph.explain(QUERY, "my:tom")


def test_the_tableau_takes_the_terms_and_graphs_of_rdflib(world):
    axioms = world.reasoner(PETS).axioms
    schema = Schema([*axioms, SubClassOf(E.Catnip, And((E.Cat, E.Plant)))])
    assert schema.subsumes(E.Pet, E.Cat) and schema.subsumes(E.Cat, E.Pet).holds is False
    assert schema.subsumes(Some(Role(E.eats), E.Plant), f"<{EX}Cat>")
    assert schema.satisfiable(E.Cat) and not schema.satisfiable(E.Catnip)
    assert schema.unsatisfiable([E.Cat, E.Catnip]) == ((E.Catnip,), ())
    facts = parsed(':tom a :Cat ; :age 3 ; :name "Tom"@en . [] a :Plant . :kit a :Cat .')
    assert check_consistency(axioms, facts)
    assert check_consistency(axioms, parsed(":tom a :Cat , :Plant .")).consistent is False
    x = rdflib.Variable("x")
    pets = ConjunctiveQuery((x,), (Predicate(E.Pet, 1)(x),))
    found = verify(axioms, facts, [pets], {(E.kit,)})
    assert found and found.rows == {(f"<{EX}tom>",)} and len(found.support((E.tom,)).facts) == 1
    assert not verify(axioms, [], [pets])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Schema([]).subsumes("Pet", E.Cat), "'Pet' is no term"),
        (lambda: Schema([]).satisfiable(rdflib.Literal(1)), "neither the IRI of a class"),
        (lambda: Schema([]).unsatisfiable([EX + "Cat"]), "is no term"),
        (lambda: Schema(parsed(":A rdfs:subClassOf :B .")), "expected axioms"),
        (lambda: Schema("pets.owl"), "expected axioms"),
        (lambda: check_consistency([], "data.ttl"), "rdflib.Graph, or triples"),
        (lambda: check_consistency([], [(E.a, E.p)]), "is no triple"),
        (lambda: check_consistency([], [(E.a, E.p, 3)]), "3 is no term"),
        (lambda: verify([], [], [QUERY]), "ConjunctiveQuery"),
    ],
)
def test_the_tableau_refuses_what_it_cannot_read(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


NUMBERS = ":a :n 1 . :b :n 2 , 3 ."


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x :n ?v } GROUP BY ?x HAVING(SUM(?v) > ?k)",
        "SELECT ?x { ?x :n ?v } GROUP BY ?x HAVING(COUNT(?v) -?k = 0 && BOUND(?k))",
        "SELECT ?x { ?x :n ?v } GROUP BY ?x HAVING(SUM(?v * ?k) > 2 * ?k)",
        "SELECT ?x { ?x :n ?v } GROUP BY ?x ORDER BY (SUM(?v) * -?k) LIMIT 1",
        "SELECT ?x (SUM(?v) + ?k AS ?n) { ?x :n ?v } GROUP BY ?x",
        "SELECT ?k (COUNT(*) AS ?n) { ?x :n ?k }",
        "SELECT ?k (COUNT(*) AS ?n) { ?x :n ?v } GROUP BY ?k",
        "SELECT ?x { { SELECT ?x { ?x :n ?v } GROUP BY ?x HAVING(MAX(?v) > ?k) } }",
        "SELECT ?x ?k { ?x :n ?v } VALUES ?k { 1 2 }",
        "SELECT ?x { ?x :n ?v } VALUES ?k { 1 2 }",
        "SELECT ?x ?w { ?x :n ?v OPTIONAL { ?x :n ?w FILTER(?w > ?k) } }",
        "SELECT ?x ?w { ?x :n ?v BIND(?v + ?k AS ?w) }",
        "SELECT ?x { ?x :n ?v FILTER NOT EXISTS { ?x :n ?k } }",
        "CONSTRUCT WHERE { ?x :n ?k }",
        "CONSTRUCT { ?x :m ?k } WHERE { ?x :n ?v }",
    ],
)
def test_initial_bindings_reach_as_far_as_in_rdflib(each_engine, world, query):
    given = {"initBindings": {"k": rdflib.Literal(1)}, "initNs": {"": E}}
    expected = short(parsed(NUMBERS).query(query, **given))
    graph = Reasoner(()).over(world.data(NUMBERS), engine=each_engine)
    assert expected and complete(graph.query(query, **given)) == expected


def test_initial_bindings_reach_an_empty_group_and_may_be_blank():
    data = parsed("[] :n 1 . :b :n 2 .")
    graph, blank = Reasoner(()).over(data), data.value(None, E.n, rdflib.Literal(1))
    assert complete(graph.query("SELECT (COUNT(*) + ?k AS ?n) { ?x :n 9 }", initBindings={"k": 5})) == ["5"]
    query = "SELECT (SUM(?v) AS ?n) { ?x :n ?v } GROUP BY ?x HAVING(?x = ?k)"
    assert complete(graph.query(query, initBindings={"k": blank})) == ["1"]
