"""The tableau against methods that share nothing with it."""

from collections import Counter
from itertools import product
from random import Random

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.logic.rules import ConjunctiveQuery, Predicate
from owlrewrite.verification import INCONSISTENT, Schema, check_consistency, verify
from tests.verification.generators import BASIC, VARIABLES, Generator, iris
from tests.verification.semantics import interpretations

X = VARIABLES[0]
SMALL = {"names": iris("a b"), "classes": iris("A B"), "roles": iris("r t")}
WORLDS = list(interpretations(**SMALL))


def outcomes(check, cases):
    """Runs the check on seeded random input, and counts what it says of each case."""
    return Counter(check(Random(seed)) for seed in range(cases))


def test_a_model_that_we_know_is_never_contradicted():
    assert outcomes(against_a_known_model, 100)["answered"] >= 5


def test_a_closed_domain_agrees_with_enumeration():
    seen = outcomes(against_enumeration, 30)
    assert seen["compared answers"] >= 15
    assert seen["inconsistent"] >= 5


def test_alci_agrees_with_type_elimination():
    seen = outcomes(against_type_elimination, 100)
    assert seen["subsumed"] >= 25
    assert seen["not subsumed"] >= 25


def test_evidence_suffices_by_itself():
    seen = outcomes(evidence_by_itself, 50)
    assert seen["contradiction"] >= 10
    assert seen["support"] >= 10


def against_a_known_model(random):
    generator = Generator(random)
    model = generator.interpretation(random.randint(2, 5))
    axioms = [axiom for axiom in (generator.axiom() for _ in range(25)) if model.satisfies(axiom)]
    query = generator.query(random.randrange(3))
    result = verify(axioms, (), [query], budget=30_000)
    assert INCONSISTENT not in result.gaps
    assert result.rows <= model.answers(query)
    return "answered" if result.rows else "no rows"


def against_enumeration(random):
    unique_names = random.random() < 0.5
    generator = Generator(random, **SMALL)
    axioms, enough = [], random.choice((10, 100, 300))
    models = [world for world in WORLDS if len(world.domain) == 2 or not unique_names]
    while len(models) > enough:
        axioms.append(generator.axiom())
        models = [model for model in models if model.satisfies(axioms[-1])]
    axioms += [ax.SubClassOf(co.THING, co.OneOf(SMALL["names"]))]
    verdict = check_consistency(axioms, unique_names=unique_names)
    assert verdict.consistent is bool(models) or (models and "regular" in verdict.gaps[0].reason)
    if models and verdict.consistent:
        arity = random.randrange(3)
        queries = [generator.query(arity) for _ in range(random.randint(1, 2))]
        certain = set(product(SMALL["names"], repeat=arity))
        for model in models:
            certain &= certain and set().union(*map(model.answers, queries))
        assert verify(axioms, (), queries, unique_names=unique_names).rows == certain
        return "compared answers"
    return "irregular" if models else "inconsistent"


def satisfiable_by_type_elimination(concept, everywhere):
    """For ALCI. A type gives a truth value to each class name and each existential restriction."""
    basics = {}

    def truth(concept, kind):
        match concept:
            case co.And(operands) | co.Or(operands):
                return (all if isinstance(concept, co.And) else any)([truth(each, kind) for each in operands])
            case co.Not(operand):
                return not truth(operand, kind)
            case co.Only(role, filler):
                return not truth(co.Some(role, co.Not(filler)), kind)
            case co.Some(_, filler) if concept not in basics:
                truth(filler, kind)
        return concept == co.THING or basics.setdefault(concept, len(basics)) in kind

    truth(co.And((concept, everywhere)), ())
    kinds = [{n for n, bit in enumerate(bits) if bit} for bits in product((0, 1), repeat=len(basics))]
    somes = {number: basic for basic, number in basics.items() if isinstance(basic, co.Some)}
    alive = [(k, {n for n, some in somes.items() if truth(some.filler, k)}) for k in kinds if truth(everywhere, k)]
    along = {role: {n for n in somes if somes[n].role == role} for s in somes.values() for role in both_ways(s.role)}

    def has_witness(kind, fills, number):
        forth, back = map(along.get, both_ways(somes[number].role))
        return any(number in theirs and theirs & forth <= kind and fills & back <= other for other, theirs in alive)

    while True:
        kept = [(kind, fills) for kind, fills in alive if all(has_witness(kind, fills, n) for n in kind & set(somes))]
        if len(kept) == len(alive):
            return any(truth(concept, kind) for kind, _ in alive)
        alive = kept


def both_ways(role):
    return role, role.inverted()


def as_concept(axiom):
    sides = axiom.operands if isinstance(axiom, ax.EquivalentClasses) else (axiom.sub, axiom.sup)
    forth, back = (co.Or((co.Not(one), other)) for one, other in ((sides[0], sides[-1]), (sides[-1], sides[0])))
    return co.And((forth, back)) if isinstance(axiom, ax.EquivalentClasses) else forth


def against_type_elimination(random):
    generator = Generator(random, classes=iris("A B"), roles=iris("r r"), constructors=BASIC)
    axioms, sub, sup = [generator.inclusion() for _ in range(3)], generator.concept(), generator.concept(1)
    everywhere = co.And(tuple(map(as_concept, axioms)))
    subsumed = not satisfiable_by_type_elimination(co.And((sub, co.Not(sup))), everywhere)
    assert Schema(axioms).subsumes(sup, sub).holds is subsumed
    goal, name = iris("Goal a")
    query = ConjunctiveQuery(VARIABLES[:1], (Predicate(goal, 1)(VARIABLES[0]),))
    result = verify([*axioms, ax.SubClassOf(sup, goal), ax.ClassAssertion(sub, name)], (), [query])
    assert (result.rows == {(name,)} or result.gaps == (INCONSISTENT,)) is subsumed
    return "subsumed" if subsumed else "not subsumed"


def evidence_by_itself(random):
    generator = Generator(random)
    axioms = [generator.axiom() for _ in range(10)]
    queries = [generator.query(1), *(ConjunctiveQuery((X,), (Predicate(iri, 1)(X),)) for iri in generator.classes)]
    verdict = check_consistency(axioms, budget=30_000)
    if verdict.consistent is False:
        assert check_consistency(verdict.axioms).consistent is False
        core = check_consistency(verdict.axioms).axioms
        assert all(check_consistency([a for a in core if a != axiom]).consistent is not False for axiom in core)
        return "contradiction"
    if verdict.consistent:
        result = verify(axioms, (), queries, budget=30_000)
        for row in result.rows:
            mentioned = [ax.ClassAssertion(co.THING, name) for name in generator.names]
            assert row in verify([*result.support(row).axioms, *mentioned], (), queries).rows
        return "support" if result.rows else "no rows"
    return "undecided"
