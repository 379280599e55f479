from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.concepts import ANY_LITERAL, NOTHING, THING, And, HasSelf, HasValue, Role, Some
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, ExistentialRule, Predicate, variables_of
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.rewriting.normal_form.rules_to_axioms import as_axioms
from tests.oracles.written_rules import name, rules

A, B, K = name("a"), name("b"), name("k")
R, S, AGE = Role(name("r")), Role(name("s")), Role(name("age"), data=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r(X,Y), a(Y), b(X) :- a(X).", [ax.SubClassOf(A, Some(R, A)), ax.SubClassOf(A, B)]),
        ("a(Y) :- r(X,Y), s(X,k).", [ax.SubClassOf(Some(R.inverted(), HasValue(S, K)), A)]),
        ("a(X) :- b(Y), X = Y.", [ax.SubClassOf(B, A)]),
        ("r(Y,X) :- s(X,Y).", [ax.SubPropertyOf(S.inverted(), R)]),
        ("r(X,Z) :- r(Y,Z), r(X,Y).", [ax.Characteristic(ax.Trait.TRANSITIVE, R)]),
        ("r(X,Z) :- r(X,Y), s(Z,Y).", [ax.SubPropertyChain((R, S.inverted()), R)]),
        ("! :- a(X), b(X).", [ax.SubClassOf(And((A, B)), NOTHING)]),
        ("! :- r(X,Y), s(X,Y).", [ax.DisjointProperties((R, S))]),
        ("X = Y :- r(X,Z), r(Y,Z).", [ax.Characteristic(ax.Trait.INVERSE_FUNCTIONAL, R)]),
        ("r(k,X), a(X), age(k,'9').", [ax.ClassAssertion(Some(R, A), K), ax.PropertyAssertion(AGE, K, Literal("9"))]),
        ("age(X,Y) :- a(X).", [ax.SubClassOf(A, Some(AGE, ANY_LITERAL))]),
    ],
)
def test_rules_that_owl_can_say(text, expected):
    assert as_axioms(rules(text)[0], {AGE.iri}) == tuple(expected)


@pytest.mark.parametrize(
    "text",
    [
        "p(X,Y,Z) :- r(X,Y).",
        "r(X,Y) :- a(X), b(Y).",
        "r(X,Y), s(X,Y) :- a(X).",
        "r(X,W) :- s(X,Y), r(Y,Z), s(Z,W).",
        "r(X,Z) :- r(X,Y), r(Z,Y).",
        "a(Y) :- age(X,Y).",
        "a(X) :- age(X,Y), age(Z,Y).",
        "a(X).",
        "a(X0) :- " + ", ".join(f"r(X{i},X{i + 1})" for i in range(150)) + ".",
    ],
)
def test_rules_that_it_cannot(text):
    assert as_axioms(rules(text)[0], {AGE.iri}) is None


DOMAIN = [K, name("l"), name("m")]
PREDICATES = [Predicate(A, 1), Predicate(B, 1), Predicate(R.iri, 2), Predicate(S.iri, 2)]
GROUND = [predicate(*terms) for predicate in PREDICATES for terms in product(DOMAIN, repeat=predicate.arity)]


def satisfies_rule(model, rule):
    def true(atoms, values):
        atoms = [atom.substituted(values) for atom in atoms]
        return all(a in model or a.predicate == TOP or (a.predicate == SAME and len(set(a.terms)) == 1) for a in atoms)

    def valuations(variables):
        return [dict(zip(variables, values, strict=True)) for values in product(DOMAIN, repeat=len(variables))]

    return all(
        any(true(rule.head, more | values) for more in valuations(variables_of(rule.head)))
        for values in valuations(variables_of(rule.body))
        if true(rule.body, values)
    )


def satisfies_axiom(model, axiom):
    def pairs(role):
        return {a.terms[:: -1 if role.inverse else 1] for a in model if a.predicate.name == role.iri}

    def members(concept):
        match concept:
            case And(operands):
                return set.intersection(*map(members, operands))
            case Some(role, filler):
                return {x for x, y in pairs(role) if y in members(filler)}
            case HasValue(role, value):
                return {x for x, y in pairs(role) if y == value}
            case HasSelf(role):
                return {x for x, y in pairs(role) if y == x}
        return set(DOMAIN) if concept == THING else {a.terms[0] for a in model if a.predicate.name == concept}

    def composed(chain):
        rest = composed(chain[1:]) if chain[1:] else {(x, x) for x in DOMAIN}
        return {(x, z) for x, y in pairs(chain[0]) for middle, z in rest if middle == y}

    match axiom:
        case ax.SubClassOf(sub, sup):
            return members(sub) <= members(sup)
        case ax.SubPropertyOf(sub, sup):
            return pairs(sub) <= pairs(sup)
        case ax.SubPropertyChain(chain, sup):
            return composed(chain) <= pairs(sup)
        case ax.DisjointProperties(roles):
            return not set.intersection(*map(pairs, roles))
        case ax.ClassAssertion(concept, individual):
            return individual in members(concept)
        case ax.PropertyAssertion(role, subject, value):
            return (subject, value) in pairs(role)
    role, back = axiom.role, axiom.role.inverted()
    return {
        ax.Trait.TRANSITIVE: composed((role, role)) <= pairs(role),
        ax.Trait.ASYMMETRIC: not pairs(role) & pairs(back),
        ax.Trait.IRREFLEXIVE: not members(HasSelf(role)),
        ax.Trait.FUNCTIONAL: len(dict(pairs(role))) == len(pairs(role)),
        ax.Trait.INVERSE_FUNCTIONAL: len(dict(pairs(back))) == len(pairs(back)),
    }[axiom.trait]


terms = st.sampled_from([*map(Variable, "XYZXY"), K])
atoms = st.builds(
    lambda predicate, one, other: predicate(*(one, other)[: predicate.arity]),
    st.sampled_from([*PREDICATES, *PREDICATES, SAME, TOP, BOTTOM]),
    terms,
    terms,
)


@settings(max_examples=400)
@given(st.lists(atoms, max_size=3), st.lists(atoms, min_size=1, max_size=2), st.randoms(use_true_random=True))
def test_the_axioms_have_the_models_of_the_rule(body, head, random):
    rule = ExistentialRule(tuple(body), tuple(head))
    axioms = as_axioms(rule)
    for density in [0.1, 0.3, 0.5, 0.8] * 2 if axioms is not None else []:
        model = {atom for atom in GROUND if random.random() < density}
        assert satisfies_rule(model, rule) == all(satisfies_axiom(model, axiom) for axiom in axioms)
