"""Classification against methods that share nothing with it, and on the cases that need care."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.logic.vocabulary import OWL
from owlrewrite.verification import INCONSISTENT, Schema, check_consistency
from owlrewrite.verification.classification import Classifier
from tests.verification.generators import BASIC, Generator, iris
from tests.verification.notation import EITHER, A, B, C, Goal, a, b, between, c, fact, number, p, q, r, s, t
from tests.verification.test_oracles import SMALL, WORLDS, as_concept, outcomes, satisfiable_by_type_elimination


def hints(random, truth, supers):
    """Some of the true pairs as known, and for some subs a bound that holds the true ones."""
    known = {sub: [sup for sup in supers if sup in above and random.random() < 0.3] for sub, above in truth.items()}
    bounded = [sub for sub in truth if random.random() < 0.4]
    possible = {sub: [sup for sup in supers if sup in truth[sub] or random.random() < 0.5] for sub in bounded}
    return random.choice(((known, possible), ({}, {})))


def asks_in_two_steps(random, ask, truth, supers):
    """A part of the question first, so that the whole rests on what was kept. Says if there was no gap."""
    some = random.sample(supers, len(supers) // 2)
    part = {sub: truth[sub] & set(some) for sub in truth if random.random() < 0.5}
    for expected, asked in ((part, some), (truth, supers)):
        with collecting_gaps() as gaps:
            found = ask(expected, asked, *hints(random, expected, asked))
            if gaps.take():
                assert all(found[sub] <= expected[sub] for sub in expected)
                return False
        assert found == expected
    return True


def test_alci_hierarchies_agree_with_type_elimination():
    assert outcomes(against_type_elimination, 40)["some hold"] >= 20


def against_type_elimination(random):
    generator = Generator(random, classes=iris("A B"), roles=iris("r r"), constructors=BASIC)
    axioms = [generator.inclusion() for _ in range(2)]
    everywhere = co.And(tuple(map(as_concept, axioms)))
    concepts = [*generator.classes, generator.concept(1), generator.concept(2)]
    truth = {
        sub: {sup for sup in concepts if not satisfiable_by_type_elimination(co.And((sub, co.Not(sup))), everywhere)}
        for sub in concepts
    }
    assert asks_in_two_steps(random, Classifier(axioms).subsumers, truth, concepts)
    return "some hold" if any(1 < len(above) < len(truth) for above in truth.values()) else "trivial"


def test_a_closed_domain_agrees_with_enumeration():
    assert outcomes(against_enumeration, 15)["compared"] >= 8


def against_enumeration(random):
    unique_names = random.random() < 0.5
    generator = Generator(random, **SMALL)
    axioms, enough = [ax.SubClassOf(co.THING, co.OneOf(SMALL["names"]))], random.choice((10, 100, 300))
    models = [world for world in WORLDS if len(world.domain) == 2 or not unique_names]
    while len(models) > enough:
        axioms.append(generator.axiom())
        models = [model for model in models if model.satisfies(axioms[-1])]
    if not models or Schema(axioms, unique_names=unique_names).satisfiable(co.THING).gaps:
        return "left out"
    concepts = [*generator.classes, co.NOTHING, *(generator.concept() for _ in range(5))]
    roles = [co.Role(iri, inverse) for iri in generator.roles for inverse in (False, True)]
    members = [{concept: model.members(concept) for concept in concepts} for model in models]
    above = {sub: {sup for sup in concepts if all(m[sub] <= m[sup] for m in members)} for sub in concepts}
    types = {
        name: {sup for sup in concepts if all(m.names[name] in of[sup] for m, of in zip(models, members, strict=True))}
        for name in generator.names
    }
    super_roles = {sub: {sup for sup in roles if all(m.pairs(sub) <= m.pairs(sup) for m in models)} for sub in roles}
    classifier = Classifier(axioms, unique_names=unique_names)
    for ask, truth in random.sample([(classifier.subsumers, above), (classifier.types, types)], 2):
        assert asks_in_two_steps(random, ask, truth, concepts)
    assert classifier.super_roles(roles, hints(random, super_roles, roles)[0]) == super_roles
    return "compared"


def test_what_is_read_off_infinite_models_agrees_with_a_test_of_each_pair():
    assert outcomes(against_single_tests, 30)["compared"] >= 20


def against_single_tests(random):
    generator = Generator(
        random,
        classes=iris("A B C D"),
        constructors=random.choice((BASIC, (*BASIC, "most", "least"), Generator.constructors)),
    )
    axioms = [generator.axiom() for _ in range(random.randint(3, 8))]
    axioms.append(ax.SubClassOf(A, co.Some(generator.role(), A)))
    concepts = [*generator.classes, *(generator.concept(random.randint(1, 3)) for _ in range(5))]
    subs = {**{concept: concept for concept in concepts}, **{name: co.OneOf((name,)) for name in generator.names}}
    if not check_consistency(axioms, budget=20_000).consistent:
        return "left out"
    verdicts = {
        (sub, sup): Schema(axioms, budget=20_000).subsumes(sup, subs[sub]).holds for sub in subs for sup in concepts
    }
    if None in verdicts.values():
        return "left out"
    classifier = Classifier(axioms, budget=100_000)
    for ask, asked in ((classifier.subsumers, concepts), (classifier.types, generator.names)):
        truth = {sub: {sup for sup in concepts if verdicts[sub, sup]} for sub in asked}
        if not asks_in_two_steps(random, ask, truth, concepts):
            return "undecided"
    return "compared"


def test_a_node_that_an_earlier_model_blocks_keeps_its_successors():
    axioms = [ax.SubClassOf(B, co.Some(s, C)), ax.SubClassOf(C, co.Some(s, B))]
    axioms += [ax.SubClassOf(each, co.Some(r, B)) for each in (A, Goal)]
    classifier, deep = Classifier(axioms), co.Some(r, co.Some(s, co.Some(s, B)))
    for sub in (A, Goal):
        assert classifier.subsumers([sub], [deep, co.Not(deep), co.Some(r, co.Some(s, B))]) == {sub: {deep}}


def test_a_definition_that_no_label_shows():
    axioms = [ax.EquivalentClasses((Goal, co.Only(r, B))), ax.SubClassOf(A, co.Only(r, C)), ax.SubClassOf(C, B)]
    assert Classifier(axioms).subsumers([A, B], [Goal]) == {A: {Goal}, B: set()}


def test_facts_bear_on_classes_through_nominals():
    axioms = [ax.SubClassOf(A, co.HasValue(r, a)), ax.SubClassOf(co.Some(r, B), Goal)]
    assert Classifier(axioms, [fact(a, B)]).subsumers([A], [Goal]) == {A: {Goal}}
    assert Classifier(axioms).subsumers([A], [Goal]) == {A: set()}


def test_types_by_cases_and_of_a_stranger():
    classifier = Classifier([*EITHER, ax.SubClassOf(co.THING, co.Or((B, co.Not(C))))], [fact(a, A), fact(b, r, a)])
    assert classifier.types([a, b, c], [B, C, Goal, co.Some(r, Goal), co.THING]) == {
        a: {B, Goal, co.THING},
        b: {co.Some(r, Goal), co.THING},
        c: {co.THING},
    }


def test_a_proof_counts_though_a_guess_then_merges_its_individual():
    axioms = [ax.ClassAssertion(co.OneOf((a, b)), c), ax.SubClassOf(co.THING, co.OneOf((a, b)))]
    few = co.AtMost(2, r, co.THING)
    assert Classifier(axioms).types([c], [few]) == {c: {few}}
    axioms = [ax.ClassAssertion(A, a), ax.ClassAssertion(A, b), *axioms]
    assert Classifier(axioms).types([c], [few, A, B]) == {c: {few, A}}


def test_inconsistent_facts_are_a_gap():
    classifier = Classifier([*EITHER, ax.SubClassOf(Goal, co.NOTHING)], [fact(a, A)])
    with collecting_gaps() as gaps:
        classifier.types([a], [iris("Other")[0]])
        assert gaps.take() == (INCONSISTENT,)


def test_a_property_is_below_another_by_a_chain():
    axioms = [ax.SubClassOf(co.Some(r, co.THING), co.HasSelf(s)), ax.SubPropertyChain((s, r), t)]
    assert Classifier(axioms).super_roles([r, s, t]) == {r: {r, t}, s: {s}, t: {t}}


def test_a_property_is_below_another_by_counting():
    axioms = [
        ax.SubPropertyOf(r, t),
        ax.SubPropertyOf(s, t),
        ax.Characteristic(ax.Trait.FUNCTIONAL, t),
        ax.Domain(r, co.Some(s, co.THING)),
    ]
    assert Classifier(axioms).super_roles([r, s, t]) == {r: {r, s, t}, s: {s, t}, t: {t}}


@pytest.mark.parametrize(("highest", "above"), [(1, {p, q}), (2, {p, q}), (3, {p})])
def test_a_data_property_is_below_another_that_has_all_its_values(highest, above):
    axioms = [ax.Range(p, between(1, highest)), ax.Domain(p, co.AtLeast(2, q, between(1, 2)))]
    assert Classifier(axioms).super_roles([p, q, r]) == {p: above, q: {q}, r: {r}}


def test_an_empty_property_is_below_all_of_its_kind_and_the_universal_one_above():
    top = co.Role(OWL.topObjectProperty)
    found = Classifier([ax.Domain(r, co.NOTHING), ax.Range(p, co.DataOneOf((number(1),)))]).super_roles([r, s, top, p])
    assert found[r] == {r, s, top, r.inverted(), s.inverted(), top.inverted()}
    assert found[s] == {s, top, top.inverted()}


def pigeons(hard, count):
    """Makes a class unsatisfiable in a way that takes exponentially many guesses to see."""
    seats = [iris(" ".join(f"in{pigeon}-{hole}" for hole in range(count))) for pigeon in range(count + 1)]
    axioms = [ax.SubClassOf(hard, co.Or(holes)) for holes in seats]
    return axioms + [ax.DisjointClasses(pair) for hole in zip(*seats, strict=True) for pair in combinations(hole, 2)]


def test_hard_pairs_starve_no_others_and_are_one_gap():
    hard, other = iris("Hard Other")
    classifier = Classifier([*pigeons(hard, 10), *EITHER], budget=20_000)
    with collecting_gaps() as gaps:
        found = classifier.subsumers([hard, A, B, other], [Goal, B, other])
        assert found == {hard: set(), A: {Goal}, B: {B, Goal}, other: {other}}
        assert [gap.reason.split(" within ")[0] for gap in gaps.take()] == ["case analysis left 3 pairs undecided"]
    assert classifier.subsumers([A], [Goal, B]) == {A: {Goal}}


def test_a_hard_class_starves_no_other_types():
    (hard,) = iris("Hard")
    classifier = Classifier([*pigeons(hard, 10), *EITHER], [fact(a, A), fact(a, r, b)], budget=20_000)
    with collecting_gaps() as gaps:
        found = classifier.types([a, b], [co.Not(hard), co.Or((B, C)), co.Only(r, C)])
        assert found == {a: {co.Or((B, C))}, b: set()}
        assert [gap.reason.split(" within ")[0] for gap in gaps.take()] == ["case analysis left 2 pairs undecided"]


def test_hard_facts_leave_what_holds_without_them():
    (hard,) = iris("Hard")
    axioms = [*pigeons(hard, 10), *EITHER, ax.SubClassOf(A, co.HasValue(r, a))]
    with collecting_gaps() as gaps:
        assert Classifier(axioms, [fact(a, hard)], budget=20_000).subsumers([A], [Goal, B]) == {A: {Goal}}
        assert ["no model of the facts" in gap.reason for gap in gaps.take()] == [True]


def test_many_unnamed_individuals_whose_labels_grow_fit_a_linear_budget():
    axioms = [ax.SubClassOf(A, co.Some(r, B)), ax.SubClassOf(B, co.Some(s, C)), ax.SubClassOf(co.Some(s, C), Goal)]
    names = iris(" ".join(f"n{n}" for n in range(1_000)))
    facts = [each for name in names for each in (fact(name, A), fact(name, t, a))]
    found = Classifier(axioms, facts, budget=100_000).types(names, [co.Some(r, Goal), B])
    assert found == {name: {co.Some(r, Goal)} for name in names}


def test_the_budget_grows_with_the_hierarchy():
    classes = iris(" ".join(f"C{n}" for n in range(1_000)))
    axioms = [ax.SubClassOf(each, co.Some(r, co.Or((A, B)))) for each in classes]
    found = Classifier(axioms, budget=5_000).subsumers(classes, classes)
    assert found == {each: {each} for each in classes}


def test_an_axiom_that_was_left_out_is_a_gap_each_time_that_a_model_is_relied_on():
    odd = ax.DisjointProperties((co.Role(OWL.topObjectProperty), r))
    classifier = Classifier([odd, *EITHER])
    assert classifier.subsumers([A], [Goal]) == {A: {Goal}}
    for _ in range(2):
        with collecting_gaps() as gaps:
            assert classifier.subsumers([A], [B]) == {A: set()}
            assert [gap.axiom for gap in gaps.take()] == [odd]


def test_too_many_facts_are_a_gap_only_where_they_matter():
    classifier = Classifier(EITHER, [fact(each, A) for each in iris(" ".join(map(str, range(99))))], budget=1_000)
    assert classifier.subsumers([A], [B, Goal]) == {A: {Goal}}
    with collecting_gaps() as gaps:
        classifier.types([a], [Goal])
        assert "at most 40 facts" in gaps.take()[0].reason


def test_threads_share_a_classifier():
    classifier = Classifier([*EITHER, ax.SubClassOf(B, co.HasValue(r, a))], [fact(a, A)])
    supers = [co.AtMost(count, r, co.THING) for count in range(40)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda sup: classifier.subsumers([A], [sup, Goal]), supers))
    assert found == [{A: {Goal}}] * len(supers)
