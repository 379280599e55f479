"""Rolling up: the OWL axioms that say exactly what a rule says, where there are such.

Rules that roll up join the ontology, whose rewriting is compact and ends on every Horn input.
"""

from collections.abc import Container, Sequence

from owlrewrite.logic import axioms as ax
from owlrewrite.logic.concepts import ANY_LITERAL, NOTHING, THING, And, Concept, HasSelf, HasValue, Role, Some
from owlrewrite.logic.rule_parts import frontier, pieces, without_equalities
from owlrewrite.logic.rules import BOTTOM, DIFFERENT, SAME, TOP, Atom, ExistentialRule, variables_of
from owlrewrite.logic.terms import Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import is_reserved

MAX_DEPTH = 30
"""A deeper tree stays a rule, since what reads class expressions recurses on them."""


class _Inexpressible(Exception):
    """The rule has no equivalent in OWL."""


def as_axioms(rule: ExistentialRule, data_properties: Container[Iri] = ()) -> tuple[ax.Axiom, ...] | None:
    """Axioms that are equivalent to the rule, or `None`.

    A property is an object property unless it is one of `data_properties`, or has a literal as its value.
    """
    roller = _Roller(data_properties)
    try:
        return tuple(dict.fromkeys(roller.axiom(piece) for piece in pieces(without_equalities(rule))))
    except _Inexpressible:
        return None


class _Roller:
    def __init__(self, data_properties: Container[Iri]) -> None:
        self.data_properties = data_properties

    def axiom(self, rule: ExistentialRule) -> ax.Axiom:
        """For a rule whose head is one piece."""
        body, head, shared = rule.body, rule.head, frontier(rule)
        if not body:
            return self.assertion(head)
        if any(atom.predicate == BOTTOM for atom in head):
            return self.constraint(body)
        if len(shared) == 1:
            return ax.SubClassOf(self.tree(body, shared[0]), self.tree(head, shared[0]))
        if len(shared) == 2 and len(head) == 1:
            return self.functionality(body, head[0]) if head[0].predicate == SAME else self.inclusion(body, head[0])
        raise _Inexpressible

    def assertion(self, head: Sequence[Atom]) -> ax.Axiom:
        first = head[0]
        if first.predicate.arity == 2 and not variables_of(head):
            subject, value = first.terms
            if isinstance(subject, Literal | Variable) or isinstance(value, Variable):
                raise _Inexpressible
            if first.predicate in (SAME, DIFFERENT) and not isinstance(value, Literal):
                return (ax.SameIndividual if first.predicate == SAME else ax.DifferentIndividuals)((subject, value))
            return ax.PropertyAssertion(self.role(first, subject), subject, value)
        for root in (term for atom in head for term in atom.terms):
            if not isinstance(root, Variable | Literal):
                return ax.ClassAssertion(self.tree(head, root), root)
        raise _Inexpressible

    def constraint(self, body: Sequence[Atom]) -> ax.Axiom:
        variables = variables_of(body)
        if len(body) == len(variables) == 2 and all(sorted(atom.terms) == sorted(variables) for atom in body):
            one, other = (self.role(atom, variables[0]) for atom in body)
            if one == other.inverted():
                return ax.Characteristic(ax.Trait.ASYMMETRIC, one)
            if one.data == other.data:
                return ax.DisjointProperties((one, other))
        if len(body) == len(variables) == 1 and body[0].terms == variables * 2:
            return ax.Characteristic(ax.Trait.IRREFLEXIVE, self.object_role(body[0], variables[0]))
        if not variables:
            raise _Inexpressible
        return ax.SubClassOf(self.tree(body, variables[0]), NOTHING)

    def functionality(self, body: Sequence[Atom], equality: Atom) -> ax.Axiom:
        centres = [variable for variable in variables_of(body) if variable not in equality.terms]
        if len(body) == 2 and len(centres) == 1 and all(centres[0] in atom.terms for atom in body):
            one, other = (self.role(atom, centres[0]) for atom in body)
            if one == other:
                trait = ax.Trait.INVERSE_FUNCTIONAL if one.inverse else ax.Trait.FUNCTIONAL
                return ax.Characteristic(trait, one._replace(inverse=False))
        raise _Inexpressible

    def inclusion(self, body: Sequence[Atom], head: Atom) -> ax.Axiom:
        """The body must be a simple path between the two variables of the head."""
        sup = self.role(head, head.terms[0])
        chain, visited, pending = list[Role](), [head.terms[0]], list(body)
        while pending:
            steps = [atom for atom in pending if visited[-1] in atom.terms]
            if len(steps) != 1:
                raise _Inexpressible
            chain.append(self.role(steps[0], visited[-1]))
            visited.append(_other_end(steps[0], visited[-1]))
            pending.remove(steps[0])
        if visited[-1] != head.terms[1] or len(variables_of(body)) != len(visited):
            raise _Inexpressible
        if len(chain) == 1 and chain[0].data == sup.data:
            return ax.SubPropertyOf(chain[0], sup)
        if any(role.data for role in (sup, *chain)):
            raise _Inexpressible
        if chain == [sup, sup]:
            return ax.Characteristic(ax.Trait.TRANSITIVE, sup)
        inner = chain[1:] if chain[0] == sup else chain[:-1] if chain[-1] == sup else chain
        if any(role.iri == sup.iri for role in inner):
            raise _Inexpressible
        return ax.SubPropertyChain(tuple(chain), sup)

    def tree(self, atoms: Sequence[Atom], root: Term) -> Concept:
        """The atoms as a description of the root. Constants are leaves, however often they occur."""
        pending = list(atoms)
        concept = self.subtree(pending, root, {root}, MAX_DEPTH)
        if pending:
            raise _Inexpressible
        return concept

    def subtree(self, pending: list[Atom], node: Term, visited: set[Term], depth: int) -> Concept:
        if not depth:
            raise _Inexpressible
        here = [atom for atom in pending if node in atom.terms]
        pending[:] = [atom for atom in pending if node not in atom.terms]
        conjuncts = {self.conjunct(atom, pending, node, visited, depth) for atom in here} - {THING}
        return And(tuple(conjuncts)) if len(conjuncts) > 1 else next(iter(conjuncts), THING)

    def conjunct(self, atom: Atom, pending: list[Atom], node: Term, visited: set[Term], depth: int) -> Concept:
        name = atom.predicate.name
        if atom.predicate.arity == 1 and isinstance(name, Iri):
            if is_reserved(name) and atom.predicate not in (TOP, BOTTOM):
                raise _Inexpressible
            return name
        role, other = self.role(atom, node), _other_end(atom, node)
        if other == node:
            return HasSelf(self.object_role(atom, node))
        if not isinstance(other, Variable):
            if role.data != isinstance(other, Literal):
                raise _Inexpressible
            return HasValue(role, other)
        if other in visited:
            raise _Inexpressible
        visited.add(other)
        if role.data:
            # Any other atom on the value stays pending, or finds it visited.
            return Some(role, ANY_LITERAL)
        return Some(role, self.subtree(pending, other, visited, depth - 1))

    def role(self, atom: Atom, start: Term) -> Role:
        """The atom's property, as seen from one of its ends."""
        name = atom.predicate.name
        if atom.predicate.arity != 2 or not isinstance(name, Iri) or is_reserved(name):
            raise _Inexpressible
        role = Role(name, atom.terms[0] != start, name in self.data_properties or isinstance(atom.terms[1], Literal))
        if role.data and role.inverse:
            raise _Inexpressible
        return role

    def object_role(self, atom: Atom, start: Term) -> Role:
        if (role := self.role(atom, start)).data:
            raise _Inexpressible
        return role


def _other_end(edge: Atom, end: Term) -> Term:
    return edge.terms[edge.terms[0] == end]
