"""Looks for data on which a rewriting misses a certain row.

Random data seldom has a row that only case analysis gives. So the search takes a row and some edges, and adds every
fact that keeps the data consistent and the row out of the rewriting's answers. Certain answers only grow with the
data, so if any of the steps missed the row, the last one does.
"""

from itertools import product

import pyoxigraph
from pysat.solvers import Minisat22

from owlrewrite.logic import concepts as c
from owlrewrite.logic.vocabulary import OWL, RDF
from tests.oracles.finite_models import FiniteModels, Formula, certain_rows
from tests.oracles.ontologies import store_of

FIRST_SIZE, LARGER_SIZES = 6, (9, 13)


def missed_row(random, text, axioms, query, classes, properties, names, *, unique_names, tries):
    """Data over these classes and properties, and a row of it that the SPARQL text lacks; or `None`."""
    declared = [(name, RDF.type, OWL.NamedIndividual) for name in names]
    members, edges = list(product(names, [RDF.type], classes)), list(product(names, properties, names))
    with Minisat22() as solver:
        models = FiniteModels(Formula(solver), axioms, declared, names, FIRST_SIZE, unique_names)
        literals = {fact: _literal(models, fact) for fact in (*members, *edges)}
        matched = models.matches(*query, query="the only one")
        for _ in range(tries if models.formula.satisfiable() else 0):
            row, store = tuple(random.choice(names) for _ in query[0]), store_of(declared)
            offered = _offers(random, members, edges)
            if _has_row(store, text, row):
                continue
            data = []
            for fact in offered:
                if models.formula.satisfiable(*(literals[each] for each in (*data, fact))):
                    store.add(_quad(fact))
                    if _has_row(store, text, row):
                        store.remove(_quad(fact))
                    else:
                        data.append(fact)
            if not models.formula.satisfiable(-matched[row], *map(literals.get, data)):
                options = {"unique_names": unique_names, "sizes": LARGER_SIZES}
                if row in certain_rows(axioms, [*data, *declared], names, *query, **options):
                    return data, row
    return None


def _offers(random, members, edges):
    """All the facts, with some edges first, since a row that is derived too early leaves them no room."""
    members, edges = random.sample(members, len(members)), random.sample(edges, len(edges))
    first = random.choice([1, 2, 3, 4, 6, len(edges)])
    rest = [*members, *edges[first:]]
    return [*edges[:first], *(rest if random.random() < 0.6 else random.sample(rest, len(rest)))]


def _literal(models, fact):
    subject, verb, target = fact
    concept = target if verb == RDF.type else c.HasValue(c.Role(verb), target)
    f = models.formula
    return f.any(f.all([models.denotes(subject, x), models.member(concept, x)]) for x in models.elements)


def _quad(fact):
    return pyoxigraph.Quad(*(pyoxigraph.NamedNode(term[1:-1]) for term in fact))


def _has_row(store, text, row):
    result = store.query(text)
    if isinstance(result, pyoxigraph.QueryBoolean):
        return bool(result)
    return row in {tuple(map(str, found)) for found in result}
