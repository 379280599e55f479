import json
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.ontology.fragments import classify_axioms
from owlrewrite.ontology.fragments.horn import horn_fault
from owlrewrite.ontology.ontology import Ontology
from tests.ontology import strategies
from tests.ontology.samples import functional, manchester, shown


def short(names):
    return " ".join(name.split()[-1] for name in names)


@pytest.mark.parametrize(
    ("frames", "expected"),
    [
        ("Class: A SubClassOf: B", "core R F FLE ALE ALN ALNE QL EL RL Horn"),
        ("Class: A SubClassOf: not B", "core R F ALE ALN ALNE QL RL Horn"),
        ("Class: A SubClassOf: r some owl:Thing", "core R F FLE ALE ALN ALNE QL EL Horn"),
        ("Class: A SubClassOf: r some B", "R FLE ALE ALNE QL EL Horn"),
        ("Class: A SubClassOf: inverse r some B", "R QL Horn"),
        ("Class: A SubClassOf: r only B", "FLE ALE ALN ALNE RL Horn"),
        ("Class: A SubClassOf: r max 1", "ALN ALNE RL Horn"),
        ("Class: A SubClassOf: r max 2", "ALN ALNE"),
        ("Class: A SubClassOf: r min 2 B", "Horn"),
        ("Class: A SubClassOf: B or C", ""),
        ("Class: A SubClassOf: B or not C", "Horn"),
        ("Class: B or C SubClassOf: A", "core R F RL Horn"),
        ("Class: A EquivalentTo: B and r some C", "FLE ALE ALNE EL Horn"),
        ("Class: A EquivalentTo: r only B", "FLE ALE ALN ALNE"),
        ("Class: A EquivalentTo: r value a", "EL RL Horn"),
        ("Class: A SubClassOf: {a, b}", ""),
        ("Class: A HasKey: r", "EL RL Horn"),
        ("ObjectProperty: r Domain: A Range: B", "core R F FLE ALE ALN ALNE QL EL RL Horn"),
        ("ObjectProperty: r Characteristics: Functional", "F ALN ALNE RL Horn"),
        ("ObjectProperty: r Characteristics: Reflexive", "QL EL Horn"),
        ("ObjectProperty: r Characteristics: Transitive", "EL RL Horn"),
        ("ObjectProperty: r Characteristics: Transitive, Functional", "Horn"),
        ("ObjectProperty: r InverseOf: s", "R QL RL Horn"),
        ("ObjectProperty: r SubPropertyChain: r o s", "EL RL Horn"),
        ("ObjectProperty: r SubPropertyChain: s o r o s", "Horn"),
        ("ObjectProperty: r SubPropertyChain: s o t SubPropertyOf: s", "Horn"),
        ("ObjectProperty: r SubPropertyChain: s o t Range: A", "RL Horn"),
        ("ObjectProperty: r SubPropertyChain: s o t Range: A SuperPropertyOf: t", "EL RL Horn"),
        ("DataProperty: d Range: xsd:double", "core R F FLE ALE ALN ALNE RL Horn"),
        ("DataProperty: d Range: owl:real", "core R F FLE ALE ALN ALNE QL EL Horn"),
        ("Individual: _:a Types: A", "core R F FLE ALE ALN ALNE RL Horn"),
        ("Rule: r(?x, ?y), A(?y) -> A(?x)", "Horn"),
    ],
)
def test_fragments(load, frames, expected):
    assert short(classify_axioms(load(manchester(frames))).holding) == expected


@pytest.mark.parametrize(
    ("axioms", "cyclic", "general"),
    [
        ("SubClassOf(:A :B) EquivalentClasses(:B :C) EquivalentClasses(:C ObjectAllValuesFrom(:r :D))", [], []),
        (
            "SubClassOf(:A ObjectAllValuesFrom(:r :B)) EquivalentClasses(:A :B) SubClassOf(:C :A)",
            ["A SubClassOf r only B"],
            [],
        ),
        ("SubClassOf(:A :B) EquivalentClasses(:A ObjectAllValuesFrom(:r :C))", [], ["A EquivalentTo r only C"]),
        ("SubClassOf(ObjectAllValuesFrom(:r :A) :A)", [], ["r only A SubClassOf A"]),
    ],
)
def test_whether_definitions_are_acyclic(load, axioms, cyclic, general):
    verdict = classify_axioms(load(functional(axioms)))["ALN"]
    assert (verdict.acyclic, shown(verdict.cyclic), shown(verdict.general)) == (not cyclic, cyclic, general)


def test_a_verdict_names_the_axioms_that_break_it(load):
    ontology = load(manchester('Class: A Annotations: rdfs:label "an a" SubClassOf: B, B and r only C'))
    fragments = classify_axioms(ontology)
    assert json.loads(json.dumps(fragments.as_json()))["fragments"]["OWL 2 QL"] == {
        "holds": False,
        "covered": 1,
        "breaches": [{"axiom": "'an a' SubClassOf B and (r only C)", "reason": "`r only C` cannot be a superclass"}],
    }
    assert short(fragments.of(ontology.axioms[1])) == "FLE ALE ALN ALNE RL Horn"


def test_smaller_fragments_lie_in_larger_ones():
    larger = {"core": "R F", "FLE": "ALE", "ALE": "ALNE", "ALN": "ALNE"}
    larger |= dict.fromkeys(["R", "F", "QL", "EL", "RL"], "Horn")
    met = Counter()

    @settings(max_examples=150)
    @given(pair=strategies.axioms)
    def check(pair):
        held = set(short(classify_axioms(Ontology((pair[0],))).holding).split())
        assert {name for smaller in held for name in larger.get(smaller, "").split()} <= held
        met.update(held)

    check()
    assert min(met[name] for name in larger) >= 10


def extension(concept, model):
    """The instances of a class in a model: its domain, and what each name stands for."""
    domain, names = model

    def having(test, role, filler):
        inside = extension(filler, model)
        pairs = {pair[::-1] if role.inverse else pair for pair in names[role.iri]}
        return {x for x in domain if test(sum((x, y) in pairs for y in inside))}

    match concept:
        case c.THING | c.NOTHING:
            return set(domain) if concept == c.THING else set()
        case c.And(operands) | c.Or(operands):
            return (set.intersection if isinstance(concept, c.And) else set.union)(
                *(extension(o, model) for o in operands)
            )
        case c.Not(operand):
            return set(domain) - extension(operand, model)
        case c.OneOf(members):
            return {x for member in members for x in names[member]}
        case c.HasSelf(role):
            return {x for x, y in names[role.iri] if x == y}
        case c.HasValue(role, value):
            return having(bool, role, c.OneOf((value,)))
        case c.Some(role, filler):
            return having(bool, role, filler)
        case c.Only(role, filler):
            return having(lambda n: n == 0, role, c.Not(filler))
        case c.Cardinality(count, role, filler):
            tests = {c.AtLeast: count.__le__, c.AtMost: count.__ge__, c.Exactly: count.__eq__}
            return having(tests[type(concept)], role, filler)
    return set(names[concept])


def random_model(random):
    domain = range(random.randint(1, 3))
    names = {name: {x for x in domain if random.random() < 0.5} for name in strategies.CLASSES}
    names |= {
        name: {p for p in product(domain, domain) if random.random() < 0.5} for name in strategies.OBJECT_PROPERTIES
    }
    return domain, names | {name: {random.choice(domain)} for name in strategies.INDIVIDUALS}


def product_of(one, other):
    names = {name: set(product(one[1][name], other[1][name])) for name in one[1]}
    for name in strategies.OBJECT_PROPERTIES:
        names[name] = {tuple(zip(*pairs, strict=True)) for pairs in names[name]}
    return list(product(one[0], other[0])), names


def test_the_models_of_a_horn_axiom_are_closed_under_products():
    horn = []

    @settings(max_examples=200)
    @given(sub=strategies.object_concepts, sup=strategies.object_concepts, random=st.randoms(use_true_random=True))
    def check(sub, sup, random):
        def satisfied(model):
            return extension(sub[0], model) <= extension(sup[0], model)

        axiom = ax.SubClassOf(sub[0], sup[0])
        models = list(filter(satisfied, (random_model(random) for _ in range(12))))
        if len(models) > 1 and not horn_fault(axiom):
            assert all(satisfied(product_of(one, other)) for one, other in pairwise(models))
            horn.append(axiom)

    check()
    assert len(horn) >= 40
