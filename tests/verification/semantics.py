"""OWL's direct semantics over a finite interpretation, straight from the definitions."""

from dataclasses import dataclass
from itertools import combinations, product

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as co
from owlrewrite.logic.rules import variables_of
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL


@dataclass
class Interpretation:
    domain: frozenset
    names: dict
    classes: dict
    roles: dict

    def pairs(self, role):
        if role.iri == OWL.topObjectProperty:
            return set(product(self.domain, repeat=2))
        if role.iri in (OWL.sameAs, OWL.differentFrom):
            return {(x, y) for x in self.domain for y in self.domain if (x == y) == (role.iri == OWL.sameAs)}
        return {(y, x) for x, y in self.roles[role.iri]} if role.inverse else self.roles[role.iri]

    def counting(self, role, filler, test):
        pairs, members = self.pairs(role), self.members(filler)
        return {x for x in self.domain if test(sum((x, y) in pairs for y in members))}

    def members(self, concept):
        match concept:
            case Iri():
                return self.domain if concept == co.THING else self.classes.get(concept, set())
            case co.And(operands):
                return self.domain.intersection(*map(self.members, operands))
            case co.Or(operands):
                return set().union(*map(self.members, operands))
            case co.Not(operand):
                return self.domain - self.members(operand)
            case co.OneOf(individuals):
                return {self.names[individual] for individual in individuals}
            case co.Some(role, filler):
                return self.counting(role, filler, bool)
            case co.Only(role, filler):
                return self.counting(role, co.Not(filler), lambda n: n == 0)
            case co.HasValue(role, value):
                return self.counting(role, co.OneOf((value,)), bool)
            case co.HasSelf(role):
                return {x for x, y in self.pairs(role) if x == y}
            case co.AtLeast(count, role, filler):
                return self.counting(role, filler, lambda n: n >= count)
            case co.AtMost(count, role, filler):
                return self.counting(role, filler, lambda n: n <= count)
        raise NotImplementedError(concept)

    def satisfies(self, axiom):
        match axiom:
            case ax.SubClassOf(sub, sup):
                return self.members(sub) <= self.members(sup)
            case ax.EquivalentClasses(operands):
                return all(self.members(a) == self.members(b) for a, b in combinations(operands, 2))
            case ax.SubPropertyOf(sub, sup):
                return self.pairs(sub) <= self.pairs(sup)
            case ax.SubPropertyChain((first, second), sup):
                joined = {(x, z) for x, y in self.pairs(first) for w, z in self.pairs(second) if y == w}
                return joined <= self.pairs(sup)
            case ax.DisjointProperties(operands):
                return not self.pairs(operands[0]) & self.pairs(operands[-1])
            case ax.ClassAssertion(concept, individual):
                return self.names[individual] in self.members(concept)
            case ax.PropertyAssertion(role, subject, value):
                return (self.names[subject], self.names[value]) in self.pairs(role)
            case ax.DifferentIndividuals(operands):
                return self.names[operands[0]] != self.names[operands[-1]]
            case ax.SwrlRule(body, head):
                variables = sorted({t for atom in body + head for t in atom.terms if isinstance(t, Variable)})
                named = set(self.names.values())
                return all(
                    self.holds(head, place) or not self.holds(body, place)
                    for values in product(named, repeat=len(variables))
                    for place in [self.names | dict(zip(variables, values, strict=True))]
                )
        raise NotImplementedError(axiom)

    def holds(self, atoms, place):
        return all(
            place[atom.terms[0]] in self.members(atom.predicate)
            if len(atom.terms) == 1
            else tuple(map(place.get, atom.terms)) in self.pairs(atom.predicate)
            for atom in atoms
        )

    def answers(self, query):
        atoms = [ax.SwrlAtom(p.name if p.arity == 1 else co.Role(p.name), terms) for p, terms in query.atoms]
        variables, found = variables_of(query.atoms), set()
        for values in product(self.domain, repeat=len(variables)):
            place = self.names | dict(zip(variables, values, strict=True))
            if self.holds(atoms, place):
                found.add(tuple(place[term] for term in query.answer))
        rows = product(self.names, repeat=len(query.answer))
        return {row for row in rows if tuple(map(self.names.get, row)) in found}


def subsets(items):
    items = list(items)
    return [set(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def interpretations(names, classes, roles):
    """All in which each element has a name."""
    for values in product(range(len(names)), repeat=len(names)):
        domain = frozenset(values)
        if list(dict.fromkeys(values)) == list(range(len(domain))):
            for members in product(subsets(domain), repeat=len(classes)):
                for pairs in product(subsets(product(domain, repeat=2)), repeat=len(roles)):
                    keyed = ((names, values), (classes, members), (roles, pairs))
                    yield Interpretation(domain, *(dict(zip(*each, strict=True)) for each in keyed))
