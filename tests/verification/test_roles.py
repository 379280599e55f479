"""Hierarchies of chained properties, with their domains and ranges, against the least model of the facts."""

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.verification import verify
from owlrewrite.verification.classification import Classifier
from tests.verification.generators import iris
from tests.verification.notation import query, x, y
from tests.verification.semantics import Interpretation
from tests.verification.test_oracles import outcomes

NAMES, CLASSES, ROLES = iris("a b c d e f"), iris("A B C"), iris("p q r s t")


def test_chains_agree_with_the_least_model():
    assert outcomes(against_the_least_model, 150)["several chained roles"] >= 75


def against_the_least_model(random):
    axioms = [role_axiom(random) for _ in range(random.randint(3, 8))]
    axioms += [class_axiom(random) for _ in range(random.randint(2, 7))]
    axioms += [ax.PropertyAssertion(any_role(random), *random.choices(NAMES, k=2)) for _ in range(7)]
    axioms += [ax.ClassAssertion(random.choice(CLASSES), random.choice(NAMES))]
    model, role = least_model(axioms), random.choice(ROLES)
    result = verify(axioms, (), [query((x, y), (role, x, y))])
    assert (result.rows, result.gaps) == (model.roles[role], ())
    concepts = [*CLASSES, *(co.Some(any_role(random), random.choice(CLASSES)) for _ in range(4))]
    expected = {name: {concept for concept in concepts if name in model.members(concept)} for name in NAMES}
    assert Classifier(axioms).types(NAMES, concepts) == expected
    chained = {axiom.sup.iri for axiom in axioms if isinstance(axiom, ax.SubPropertyChain)}
    return "several chained roles" if len(chained) > 1 else "fewer"


def any_role(random, roles=ROLES):
    return co.Role(random.choice(roles), random.random() < 0.25)


def role_axiom(random):
    """Each role is implied by earlier ones, so the chains are regular."""
    rank = random.randrange(1, len(ROLES))
    sup, one, other = co.Role(ROLES[rank]), any_role(random, ROLES[:rank]), any_role(random, ROLES[:rank])
    chains = [(sup, sup), (sup, sup), (sup, one), (one, sup), (one, other), (sup, one, other)]
    inclusions = [ax.SubPropertyOf(one, sup)] * 4 + [ax.SubPropertyOf(sup, sup.inverted())]
    return random.choice([*inclusions, *(ax.SubPropertyChain(chain, sup) for chain in chains)])


def class_axiom(random):
    role, (one, other) = any_role(random), random.choices(CLASSES, k=2)
    return random.choice(
        (
            ax.Domain(role, one),
            ax.Range(role, one),
            ax.SubClassOf(one, other),
            ax.SubClassOf(one, co.Only(role, other)),
            ax.SubClassOf(co.Some(role, one), other),
        )
    )


def least_model(axioms):
    classes, roles = {iri: set() for iri in CLASSES}, {iri: set() for iri in ROLES}
    model, size = Interpretation(frozenset(NAMES), {name: name for name in NAMES}, classes, roles), -1
    while size < (size := sum(map(len, [*classes.values(), *roles.values()]))):
        for axiom in axioms:
            apply(axiom, model)
    return model


def apply(axiom, model):
    def relate(role, pairs):
        model.roles[role.iri] |= {(end, start) if role.inverse else (start, end) for start, end in pairs}

    match axiom:
        case ax.PropertyAssertion(role, subject, value):
            relate(role, [(subject, value)])
        case ax.SubPropertyOf(sub, sup):
            relate(sup, model.pairs(sub))
        case ax.SubPropertyChain(chain, sup):
            paths = model.pairs(chain[0])
            for role in chain[1:]:
                paths = {(start, end) for start, here in paths for there, end in model.pairs(role) if here == there}
            relate(sup, paths)
        case ax.ClassAssertion(concept, name):
            model.classes[concept].add(name)
        case ax.Domain(role, concept):
            model.classes[concept] |= {start for start, _ in model.pairs(role)}
        case ax.Range(role, concept):
            model.classes[concept] |= {end for _, end in model.pairs(role)}
        case ax.SubClassOf(sub, co.Only(role, concept)):
            model.classes[concept] |= {end for start, end in model.pairs(role) if start in model.members(sub)}
        case ax.SubClassOf(sub, sup):
            model.classes[sup] |= model.members(sub)
