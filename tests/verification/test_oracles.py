"""The tableau against methods that share nothing with it."""

from itertools import product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.logic.rules import ConjunctiveQuery, Predicate
from owlrewrite.verification import INCONSISTENT, Schema, check_consistency, verify
from tests.verification.generators import BASIC, VARIABLES, Generator, iris
from tests.verification.semantics import interpretations

SEEDS = st.integers(0, 2**32).map(Random)
SMALL = {"names": iris("a b"), "classes": iris("A B"), "roles": iris("r t")}
WORLDS = list(interpretations(**SMALL))


@settings(max_examples=100)
@given(SEEDS)
def test_a_model_that_we_know_is_never_contradicted(random):
    generator = Generator(random)
    model = generator.interpretation(random.randint(2, 5))
    axioms = [axiom for axiom in (generator.axiom() for _ in range(25)) if model.satisfies(axiom)]
    query = generator.query(random.randrange(3))
    result = verify(axioms, (), [query], budget=30_000)
    assert INCONSISTENT not in result.gaps
    assert result.rows <= model.answers(query)


@settings(max_examples=30)
@given(SEEDS, st.booleans())
def test_a_closed_domain_agrees_with_enumeration(random, unique_names):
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


@settings(max_examples=100)
@given(SEEDS)
def test_alci_agrees_with_type_elimination(random):
    generator = Generator(random, classes=iris("A B"), roles=iris("r r"), constructors=BASIC)
    axioms, sub, sup = [generator.inclusion() for _ in range(3)], generator.concept(), generator.concept(1)
    everywhere = co.And(tuple(map(as_concept, axioms)))
    subsumed = not satisfiable_by_type_elimination(co.And((sub, co.Not(sup))), everywhere)
    assert Schema(axioms).subsumes(sup, sub).holds is subsumed
    goal, name = iris("Goal a")
    query = ConjunctiveQuery(VARIABLES[:1], (Predicate(goal, 1)(VARIABLES[0]),))
    result = verify([*axioms, ax.SubClassOf(sup, goal), ax.ClassAssertion(sub, name)], (), [query])
    assert (result.rows == {(name,)} or result.gaps == (INCONSISTENT,)) is subsumed


@settings(max_examples=50)
@given(SEEDS)
def test_evidence_suffices_by_itself(random):
    generator = Generator(random)
    axioms, query = [generator.axiom() for _ in range(10)], generator.query(1)
    verdict = check_consistency(axioms, budget=30_000)
    if verdict.consistent is False:
        assert check_consistency(verdict.axioms).consistent is False
        core = check_consistency(verdict.axioms).axioms
        assert all(check_consistency([a for a in core if a != axiom]).consistent is not False for axiom in core)
    elif verdict.consistent:
        result = verify(axioms, (), [query], budget=30_000)
        for row in result.rows:
            mentioned = [ax.ClassAssertion(co.THING, name) for name in generator.names]
            assert row in verify([*result.support(row).axioms, *mentioned], (), [query]).rows
