"""Rules for a variable in class or property position. They add named classes and properties only."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rules import TOP, DatalogRule, ExistentialRule, Predicate, X, Y
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import RDF, is_reserved
from owlrewrite.rewriting.unfolding.stored import NODE, STORED, TRIPLE, TYPE

_C, _D = Variable("any class"), Variable("stored class")
_ABOVE = Predicate("above", 2)


def named_among(predicates: Iterable[Predicate], arity: int) -> list[Predicate]:
    """The user's own classes or properties among the predicates."""
    return sorted(p for p in predicates if p.storable and p.arity == arity and not is_reserved(p.name))


def variable_predicate_rules(rules: Sequence[DatalogRule], goals: Collection[Predicate]) -> list[DatalogRule]:
    """The rules for `TYPE` and `TRIPLE` over a program, as far as they are among the goals."""
    return [*(_type_rules(rules) if TYPE in goals else ()), *(_triple_rules(rules) if TRIPLE in goals else ())]


def _type_rules(rules: Sequence[DatalogRule]) -> Iterator[DatalogRule]:
    """Joins the hierarchy, as one table, with the stored types; and each other rule with the classes above it."""
    supers, others = defaultdict(list), []
    for rule in rules:
        if rule.head.predicate.arity == 1:
            is_inclusion = [atom.terms for atom in rule.body] == [rule.head.terms] and not rule.conditions
            if is_inclusion and isinstance(rule.head.terms[0], Variable) and rule.body[0].predicate != TOP:
                supers[rule.body[0].predicate].append(rule.head.predicate)
            else:
                others.append(rule)

    def above(predicate: Predicate) -> list[Iri]:
        return [p.iri for p in named_among(reachable([predicate], lambda p: supers.get(p, ())), 1)]

    yield DatalogRule(TYPE(X, _C), (STORED(X, RDF.type, _D), _ABOVE(_D, _C)))
    for sub in named_among(supers, 1):
        yield from (DatalogRule(_ABOVE(sub.iri, iri), ()) for iri in above(sub) if iri != sub.name)
    for head in dict.fromkeys(rule.head.predicate for rule in others):
        yield from (DatalogRule(_classes(head)(iri), ()) for iri in above(head))
    for rule in others:
        yield replace(rule, head=TYPE(rule.head.terms[0], _C), body=(*rule.body, _classes(rule.head.predicate)(_C)))


def _triple_rules(rules: Sequence[DatalogRule]) -> Iterator[DatalogRule]:
    yield DatalogRule(TRIPLE(X, _C, Y), (STORED(X, _C, Y),))
    yield DatalogRule(TRIPLE(X, RDF.type, Y), (TYPE(X, Y),))
    for role in named_among({rule.head.predicate for rule in rules}, 2):
        yield DatalogRule(TRIPLE(X, role.iri, Y), (role(X, Y),))


def one_by_one(predicates: Collection[Predicate]) -> Iterator[ExistentialRule]:
    """The same as existential rules: one rule for each name, and one that makes what is invented a node."""
    if NODE in predicates:
        yield ExistentialRule((TOP(X),), (NODE(X),))
    for concept in named_among(predicates, 1) if TYPE in predicates else ():
        yield ExistentialRule((concept(X),), (TYPE(X, concept.iri),))
    for role in [TYPE, *named_among(predicates, 2)] if TRIPLE in predicates else ():
        yield ExistentialRule((role(X, Y),), (TRIPLE(X, role.iri, Y),))


def _classes(predicate: Predicate) -> Predicate:
    return Predicate(f"classes above {predicate.name}", 1)
