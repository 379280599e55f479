"""ALN-CARIN expansion, from "Query Expansion in Description Logics and CARIN" (Rousset).

We reach its result another way: the expansions of Figure 2 are Horn rules, and the tableau does the case analysis.
The examples have the paper's shapes, with dishes and their ingredients.
"""

import pytest

from tests.papers.examples import ALN_FLE_RULES, CASES, ROLL_UP

MENU = """
    EquivalentClasses(:Snack ObjectIntersectionOf(:Dish ObjectMaxCardinality(1 :contains)))
    EquivalentClasses(:Certified
        ObjectIntersectionOf(:Dish ObjectMinCardinality(1 :cookedBy) ObjectAllValuesFrom(:cookedBy :VeganCook)))
    EquivalentClasses(:Herb ObjectIntersectionOf(:Plant ObjectAllValuesFrom(:grownIn :Garden)))
    EquivalentClasses(:AllPlants ObjectAllValuesFrom(:contains :Plant))
"""
VEGAN_RULES = """
    :Vegan(X) :- :Dish(X), :AllPlants(X).
    :Vegan(X) :- :Dish(X), :cookedBy(X, Y), :VeganCook(Y).
"""
SOURCES = [":Snack", ":Certified", ":Herb", ":contains"]
VEGAN = "SELECT ?x { ?x a :Vegan }"
DISHES = """
    :pesto a :Snack ; :contains :basil .  :basil a :Herb .  :stew a :Certified .
    :jerky a :Snack ; :contains :beef .   :mystery a :Snack .  :pizza :contains :basil .
"""


def test_example_0_1_closes_a_bound_with_its_one_known_filler(example):
    menu = example(MENU, DISHES, VEGAN_RULES, sources=SOURCES, unique_names=True)
    assert ALN_FLE_RULES in menu.rewrites(VEGAN, ["pesto", "stew"])


def test_example_0_1_has_two_expansions(example):
    menu = example(MENU, "", VEGAN_RULES, sources=SOURCES, unique_names=True)
    assert ALN_FLE_RULES in menu.has_union(VEGAN, "X: Snack(X), contains(X, Y), Herb(Y)", "X: Certified(X)")


def test_example_0_2_a_tree_follows_from_its_descriptive_support(example):
    axioms = """EquivalentClasses(:Banquet ObjectIntersectionOf(:Meal ObjectMinCardinality(1 :serves)
        ObjectAllValuesFrom(:serves
            ObjectIntersectionOf(ObjectMinCardinality(1 :contains) ObjectAllValuesFrom(:contains :Spice)))))"""
    meals = example(axioms, ":feast a :Banquet . :lunch a :Meal .", sources=[":Banquet", ":Meal"])
    query = "SELECT DISTINCT ?x { ?x a :Meal ; :serves ?y . ?y :contains ?z . ?z a :Spice }"
    assert ROLL_UP in meals.has_union(query, "X: Banquet(X)")
    meals.rewrites(query, ["feast"])


def test_proposition_0_1_no_concept_gives_a_loop(example):
    axioms = "SubClassOf(:Dough ObjectIntersectionOf(ObjectMinCardinality(1 :from) ObjectAllValuesFrom(:from :Dough)))"
    example(axioms, ":starter a :Dough .").rewrites("ASK { ?y :from ?y }", False)


def test_example_0_3_needs_case_analysis(example):
    """A salad has at most one ingredient, or else it has one, which is a plant."""
    axioms = """EquivalentClasses(:Salad ObjectIntersectionOf(:Dish ObjectAllValuesFrom(:contains :Plant)))
        EquivalentClasses(:Plain ObjectMaxCardinality(1 :contains))"""
    rules = ":Light(X) :- :Dish(X), :Plain(X).  :Light(X) :- :Dish(X), :contains(X, Y), :Plant(Y)."
    menu = example(axioms, ":slaw a :Salad . :pie a :Dish . :egg a :Dish , :Plain .", rules)
    assert CASES in menu.needs_the_data("SELECT ?x { ?x a :Light }", ["egg", "slaw"], rewritten=["egg"])


def test_two_successors_in_a_query_may_be_one_individual(example):
    """Figure 1 would ask for at least two."""
    axioms = """SubClassOf(:Chutney ObjectIntersectionOf(ObjectMinCardinality(1 :contains)
        ObjectAllValuesFrom(:contains ObjectIntersectionOf(:Sweet :Sour))))"""
    query = "SELECT DISTINCT ?x { ?x :contains ?y , ?z . ?y a :Sweet . ?z a :Sour }"
    example(axioms, ":relish a :Chutney .").rewrites(query, ["relish"])


TWO_EACH = """
    :dip :contains :mint , :dill .  :tea :contains :sage , :lime .  :sage owl:differentFrom :lime .
    :oil :contains :mint .
"""
DISTINCT_FILLERS = pytest.mark.parametrize(("unique_names", "rows"), [(True, ["dip", "tea"]), (False, ["tea"])])


@DISTINCT_FILLERS
def test_role_atoms_reach_a_lower_bound_only_if_their_fillers_differ(example, unique_names, rows):
    """Figure 2 leaves the condition out."""
    axioms = "SubClassOf(ObjectMinCardinality(2 :contains) :Blend)"
    menu = example(axioms, TWO_EACH, unique_names=unique_names)
    menu.answers("SELECT ?x { ?x a :Blend }", rows)


@DISTINCT_FILLERS
def test_role_atoms_close_an_upper_bound_only_if_their_fillers_differ(example, unique_names, rows):
    """Figure 2 leaves the condition out."""
    axioms = """SubClassOf(:Duo ObjectMaxCardinality(2 :contains))
        SubClassOf(ObjectAllValuesFrom(:contains :Plant) :Vegan)"""
    data = TWO_EACH + "".join(f":{x} a :Duo ." for x in ("dip", "tea", "oil"))
    data += "".join(f":{x} a :Plant ." for x in ("mint", "dill", "sage", "lime"))
    menu = example(axioms, data, unique_names=unique_names)
    assert ALN_FLE_RULES in menu.answers(VEGAN, rows)


def test_an_unsatisfiable_expansion_is_dropped(example):
    axioms = """SubClassOf(:Raw ObjectIntersectionOf(:Cold ObjectMaxCardinality(0 :cookedBy)))
        SubClassOf(:Roast ObjectIntersectionOf(:Dish ObjectMinCardinality(1 :cookedBy))) SubClassOf(:Salad :Dish)"""
    menu = example(axioms, sources=[":Raw", ":Roast", ":Salad"])
    menu.has_union("SELECT ?x { ?x a :Cold , :Dish }", "X: Raw(X), Salad(X)")
