"""Random data and plans over a small vocabulary."""

from random import Random

import pyoxigraph as ox
import rdflib
from hypothesis import strategies as st

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import call, different, not_literal
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra as a
from owlrewrite.stores.rdflib_terms import RdflibTerms
from owlrewrite.syntax.oxigraph_terms import quads

EX = "http://example.org/"
randoms = st.integers(0, 2**48).map(Random)


def iris(names):
    return [Iri(EX + name) for name in names]


NODES, PROPERTIES, CLASSES = iris("abcde"), iris("pqr"), iris("ABC")
LITERALS = [Literal("m"), Literal("M")]
ABSENT = Iri(EX + "absent")
VARIABLES = X, Y, Z, W = [Variable(name) for name in "xyzw"]
RELATIONS = [Predicate(name, arity) for name, arity in [("u", 1), ("v", 1), ("s", 2), ("t", 2), ("n", 3), ("b", 0)]]


def oxigraph(statements):
    store = ox.Store()
    store.extend(quads(statements))
    return store


def graph(triples, into=None):
    into = rdflib.Graph() if into is None else into
    for triple in RdflibTerms().rows(triples):
        into.add(triple)
    return into


def data(r, most=25, literals=True):
    objects = NODES * 2 + LITERALS * literals

    def triple():
        if r.random() < 0.3:
            return r.choice(NODES), RDF.type, r.choice(CLASSES)
        return r.choice(NODES), r.choice(PROPERTIES), r.choice(objects)

    return sorted({triple() for _ in range(r.randint(most // 4, most))})


def term(r):
    return r.choice(VARIABLES if r.random() < 0.85 else [*NODES, ABSENT])


def some(r, variables):
    return [variable for variable in sorted(variables) if r.random() < 0.65]


def path(r, depth=2):
    if depth == 0 or r.random() < 0.2:
        return r.choice(PROPERTIES) if r.random() < 0.95 else paths.NegatedSet((PROPERTIES[0], RDF.type))
    kind = r.choice([paths.Sequence, paths.Alternative, paths.Inverse, paths.ZeroOrOne, *[paths.OneOrMore] * 2, None])
    if kind in (paths.Sequence, paths.Alternative):
        return kind((path(r, depth - 1), path(r, depth - 1)))
    return (kind or paths.ZeroOrMore)(path(r, depth - 1))


def leaf(r, derived):
    if derived and r.random() < 0.55:
        relation = r.choice(RELATIONS)
        return a.Derived(relation, tuple(term(r) for _ in range(relation.arity)))
    match r.randrange(12):
        case 0 | 1:
            return a.Members(term(r), tuple(r.sample(CLASSES, r.randint(1, 3))))
        case 2 | 3:
            return a.Walk(term(r), path(r), term(r))
        case 4:
            columns = tuple(r.sample(VARIABLES, r.randint(1, 2)))
            rows = (tuple(r.choice([*NODES, ABSENT]) for _ in columns) for _ in range(r.randint(1, 5)))
            return a.Values(columns, tuple(rows))
        case 5:
            return a.Scan(term(r), RDF.type, r.choice(CLASSES))
        case 6 if r.random() < 0.5:
            return a.Scan(term(r), r.choice(VARIABLES), term(r))
    return a.Scan(term(r), r.choice(PROPERTIES), term(r))


def plan(r, depth=3, derived=False, negation=True):
    if depth == 0 or r.random() < 0.1:
        return leaf(r, derived)
    part = plan(r, depth - 1, derived, negation)
    others = [plan(r, r.randrange(depth), derived, negation) for _ in range(r.randint(1, 2))]
    own, free = sorted(part.variables), sorted(set(VARIABLES) - part.variables)
    match r.randrange(11):
        case 0 | 1:
            kept = some(r, own) if r.random() < 0.5 else own
            return a.union([part, *(binding(r, other, kept) for other in others)], kept)
        case 2 | 3:
            return a.project(part, some(r, own))
        case 4 if own:
            one = r.choice(own)
            tests = [not_literal(one), different(one, r.choice(own + NODES)), call("STRENDS", one, LITERALS[0])]
            return a.where(part, r.choice(tests[:2] * 3 + tests))
        case 5 if free:
            return a.bind(part, r.choice(free), r.choice([*own, r.choice(NODES), *(call("UCASE", v) for v in own[:1])]))
        case 6 if negation:
            return a.without(part, others[0])
    return a.join([part, *others])


def binding(r, part, variables):
    """A plan like this one that has all these variables."""
    for variable in sorted(set(variables) - part.variables):
        own = sorted(part.variables)
        if r.random() < 0.3:
            part = a.bind(part, variable, r.choice([*own, r.choice(NODES)]))
        else:
            part = a.join([part, a.Scan(r.choice(own or NODES), r.choice(PROPERTIES), variable)])
    return part


def fixpoint(r):
    definitions = []
    for relation in RELATIONS:
        columns = tuple(VARIABLES[: relation.arity])
        arms = [binding(r, plan(r, r.randint(0, 2), bool(n), False), columns) for n in range(r.randint(1, 3))]
        if relation.arity == 2 and r.random() < 0.6:
            arms.append(a.join([a.Derived(relation, (X, Z)), a.Derived(relation, (Z, Y))]))
        if relation.arity == 2 and r.random() < 0.3:
            arms.append(a.Derived(relation, (Y, X)))
        definitions.append(a.Definition(relation, columns, a.union(arms, columns)))
    return a.Fixpoint(tuple(definitions), plan(r, r.randint(0, 2), derived=True))


def bag(r, columns, counted):
    parts = (binding(r, plan(r), columns) for _ in range(r.choice([0, 1, 1, 1, 1, 2])))
    return a.Bag(tuple(columns), tuple(parts), counted)
